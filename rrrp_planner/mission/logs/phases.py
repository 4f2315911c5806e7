"""A flight's seconds, sorted by what the aircraft was doing."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from rrrp_planner.mission.errors import MissionError
from rrrp_planner.mission.logs.flights import Flight, runs
from rrrp_planner.model.energy import MeasuredEnergy
from rrrp_planner.model.tour import Array

SHORTEST_CRUISE = 20  # s in one flight
SPEED_BAND = 0.2  # share of a requested speed
LEAST_RISE = 5.0  # m; a smaller change of height may be the barometer's
_MOVING = 1.5  # m/s over the ground
_LEVEL = 0.5  # m/s up or down
_STEADY = 0.5  # m/s²; speeding up and braking take and give power that holding a speed does not
_SHORTEST_HOVER = 5  # s at a stretch; anything briefer is a corner
_SETTLED = 0.75  # of the power of a flight's easier seconds: no aircraft hovers on less
_SPEED_STEP = 2.0  # m/s between the points of a power curve
_SHORTEST_STEADY = 10  # s near one speed in one flight


@dataclass(frozen=True)
class Vertical:
    """One climb or descent, straight up or down, from its start to its stop."""

    rise: float  # m, negative for a descent
    power: Array


@dataclass(frozen=True)
class Steady:
    """A flight's level seconds near one speed."""

    speed: float
    power: Array


@dataclass(frozen=True)
class Phases:
    """One flight's power, second by second, by what the aircraft was doing."""

    name: str
    cruise: Array
    slow: Array  # not cruising: hovering, climbing, descending or turning on the spot
    hover: Array  # the part of `slow` that is steady and level
    speed: float | None  # typical of the cruise, if it is known
    verticals: Sequence[Vertical] = ()  # also part of `slow`
    steady: Mapping[int, Steady] = field(default_factory=dict)  # by step of speed

    @property
    def cruises(self) -> bool:
        """Whether there is enough cruise to count."""
        return len(self.cruise) >= SHORTEST_CRUISE

    @property
    def seconds(self) -> int:
        """The time that the fit uses."""
        return len(self.cruise) + len(self.slow)

    @property
    def joules(self) -> float:
        """The energy drawn in that time."""
        return float(self.cruise.sum() + self.slow.sum())

    def going(self, direction: int) -> list[Vertical]:
        """Return the climbs for 1, and the descents for -1."""
        return [vertical for vertical in self.verticals if vertical.rise * direction > 0]

    def predicted_joules(self, energy: MeasuredEnergy) -> float:
        """Return the energy that a model expects."""
        joules = energy.cruise_power * len(self.cruise) + energy.hover_power * len(self.slow)
        for vertical in self.verticals:
            if power := energy.climb_power if vertical.rise > 0 else energy.descent_power:
                joules += (power - energy.hover_power) * len(vertical.power)
        return joules


def phases_of(flight: Flight, speed: float | None = None) -> Phases:
    """Sort a flight's seconds. With a `speed`, only flight near that speed counts as cruise."""
    if flight.speed is None:
        if speed is not None:
            raise MissionError(f"{flight.name}: it has no speed to select by. Leave out --speed.")
        return Phases(flight.name, flight.power, flight.power[:0], flight.power[:0], None)
    slow = flight.speed < (_MOVING if speed is None else min(_MOVING, speed / 2))
    cruise = ~slow if speed is None else np.abs(flight.speed - speed) <= SPEED_BAND * speed
    level = np.abs(flight.climb) < _LEVEL
    # A touchdown too brief to end the flight is as still and level as a hover.
    hover = slow & level & (flight.power > _SETTLED * np.percentile(flight.power, 25))
    for start, end in runs(hover):
        hover[start:end] = end - start >= _SHORTEST_HOVER
    typical = float(np.median(flight.speed[cruise])) if cruise.any() else None
    power, verticals = flight.power, _verticals(flight, slow)
    steady = _steady(flight.speed, power, ~slow & level)
    return Phases(flight.name, power[cruise], power[slow], power[hover], typical, verticals, steady)


def _verticals(flight: Flight, slow: Array) -> list[Vertical]:
    found = []
    for direction in (1, -1):
        # Half the limit of level flight, so that PX4's last metres at 0.3 m/s are in its descent.
        for start, end in runs(slow & (direction * flight.climb >= _LEVEL / 2)):
            rise = float(flight.climb[start:end].sum())
            if abs(rise) >= LEAST_RISE:
                found.append(Vertical(rise, flight.power[start:end]))
    return found


def _steady(speed: Array, power: Array, level: Array) -> dict[int, Steady]:
    steps = np.where(
        level & (np.abs(np.gradient(speed)) < _STEADY), np.rint(speed / _SPEED_STEP), 0
    )
    return {
        int(step): Steady(float(speed[steps == step].mean()), power[steps == step])
        for step, seconds in zip(*np.unique(steps, return_counts=True), strict=True)
        if step and seconds >= _SHORTEST_STEADY
    }

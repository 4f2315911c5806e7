"""The path, the time and the energy of any leg. Nothing else works them out."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from rrrp_planner.model.airframe import Airframe
from rrrp_planner.model.airspace import NO_WAY, STRAIGHT, Airspace
from rrrp_planner.model.risk import risk_model
from rrrp_planner.model.tour import Array, Point, flat
from rrrp_planner.model.wind import CALM, Wind

_FINAL_APPROACH = 50.0  # metres from a pad, within which a UAV that is low need not climb again
_NEVER = 1e7  # seconds for a leg with no way round the zones
_HEADINGS = 360
_COMPASS = np.exp(2j * np.pi * np.arange(_HEADINGS) / _HEADINGS)
# Five winds with these weights have the mean, variance and kurtosis of a normal one.
_SPREAD = math.sqrt(3.0)
_WEIGHTS = np.array([1 / 3, 1 / 6, 1 / 6, 1 / 6, 1 / 6])


@dataclass(slots=True)
class Legs:
    """Many legs. They add up, part by part, to longer flights.

    ``effort`` is the mean energy, in seconds of cruising in calm air. ``doubt`` is how much it
    changes with one standard deviation of the wind: the real part for one of the wind's axes, and
    the imaginary part for the other. So a leg out and a leg back can cancel.
    """

    time: Array
    effort: Array
    doubt: Array

    def __add__(self, other: Legs) -> Legs:
        return Legs(self.time + other.time, self.effort + other.effort, self.doubt + other.doubt)

    def __mul__(self, factor: Array | float) -> Legs:
        return Legs(self.time * factor, self.effort * factor, self.doubt * factor)

    def __getitem__(self, which: Any) -> Legs:
        return Legs(self.time[which], self.effort[which], self.doubt[which])


class FlightModel:
    """One aircraft in one wind. Places are east + i north, and arrays broadcast.

    ``pace`` is its real speed over its stated speed.
    """

    def __init__(self, airframe: Airframe, airspace: Airspace, wind: Wind, pace: float) -> None:
        self.airframe, self.airspace, self.wind, self.pace = airframe, airspace, wind, pace
        self.speed, self._calm = airframe.speed * pace, wind == CALM
        self._cruise_power = risk_model(airframe.energy, airframe.speed).cruise_power
        first, second = wind.axes
        self._winds = wind.velocity + _SPREAD * np.array([0, first, -first, second, -second])
        self._hovering = self._over_winds(1.0, airframe.power(np.abs(self._winds)))

    def hover(self, seconds: Array | float) -> Legs:
        """Return staying in one place."""
        return self._hovering * seconds

    def straight_up(self, rise: float) -> Legs:
        """Return a climb on the spot, or a descent."""
        return self._lifted(self.hover(0.0), rise, self.airframe.vertical_time(rise))

    def legs(self, start: Any, end: Any, rise: Any = 0.0, speed: Array | None = None) -> Legs:
        """Return the legs of a tour, on which height changes evenly. ``speed`` is as stated."""
        level = self._level(start, end, speed, rough=False)
        if not np.any(rise):
            return level
        cruise = self.speed if speed is None else speed * self.pace
        sloping = np.hypot(level.time, rise / cruise)
        return self._lifted(level, rise, np.maximum(sloping, self.airframe.vertical_time(rise)))

    def straight_time(self, span: Array) -> Array:
        """Return the seconds of level flights, with no regard to zones."""
        return np.asarray(self._by_heading.time[() if self._calm else _heading(span)] * abs(span))

    def launches(self, ground: Any, end: Any, rise: Any, rough: bool = False) -> Legs:
        """Return flights from a pad or a site: straight up to the transit height, and on."""
        height = self.airframe.transit_height
        return self.crossings(ground, end, rise - height, rough) + self.climb

    def landings(self, start: Any, ground: Any, rise: Any, rough: bool = False) -> Legs:
        """Return flights to a pad or a site: to the transit height above it, and straight down."""
        height = self.airframe.transit_height
        if not height:
            return self.crossings(start, ground, rise, rough)
        near = np.abs(ground - start) < _FINAL_APPROACH
        down = np.where(near, np.minimum(np.maximum(-rise, 0.0), height), height)
        return self.crossings(start, ground, rise + down, rough) + self.descent * (down / height)

    def crossings(self, start: Any, end: Any, rise: Any, rough: bool = False) -> Legs:
        """Return flights off the tour, between places in the air."""
        level = self._level(start, end, None, rough)
        if not (rise.any() if isinstance(rise, np.ndarray) else rise):
            return level
        vertical = self.airframe.vertical_time(rise)
        glides = self.airframe.glides
        return self._lifted(
            level, rise, np.maximum(level.time, vertical) if glides else level.time + vertical
        )

    def launch(self, ground: Point, end: Point) -> Legs:
        """Return `launches` for one pair of points."""
        return self.launches(np.array([flat(ground)]), flat(end), end[2] - ground[2])[0]

    def landing(self, start: Point, ground: Point) -> Legs:
        """Return `landings` for one pair of points."""
        return self.landings(np.array([flat(start)]), flat(ground), ground[2] - start[2])[0]

    def crossing(self, start: Point, end: Point) -> Legs:
        """Return `crossings` for one pair of points."""
        return self.crossings(np.array([flat(start)]), flat(end), end[2] - start[2])[0]

    def overhead(self, ground: Point) -> Point:
        """Return the point at the transit height above a pad or a site."""
        return (ground[0], ground[1], ground[2] + self.airframe.transit_height)

    def launch_path(self, ground: Point, end: Point) -> list[Point]:
        """Return the points to fly through for one of `launches`."""
        lifted = self.overhead(ground)
        return [*([lifted] if lifted != ground else []), *self.crossing_path(lifted, end)]

    @cached_property
    def climb(self) -> Legs:
        """The climb from the ground to the transit height."""
        return self.straight_up(self.airframe.transit_height)

    @cached_property
    def descent(self) -> Legs:
        """The descent from the transit height to the ground."""
        return self.straight_up(-self.airframe.transit_height)

    def leg_path(self, start: Point, end: Point) -> list[Point]:
        """Return the points to fly through for one of `legs`, ending with ``end``."""
        places, marks = self._way(start, end)
        heights = np.interp(marks, [0.0, max(marks[-1], 1e-9)], [start[2], end[2]])
        return [*_points(places[1:-1], heights[1:-1]), end]

    @cached_property
    def slowest(self) -> float:
        """The lowest ground speed on any heading."""
        return float(1 / self._by_heading.time.max())

    def crossing_path(self, start: Point, end: Point) -> list[Point]:
        """Return the points of one of `crossings`. It climbs at its start, or sinks at its end."""
        places, marks = self._way(start, end)
        rise, length = end[2] - start[2], marks[-1]
        if abs(rise) < 0.5 or length < 0.5:
            return self.leg_path(start, end)
        run = 1e-6
        if self.airframe.glides:
            level = self.crossings(np.array([flat(start)]), flat(end), 0.0).time[0]
            run = max(min(float(self.airframe.vertical_time(rise) / level), 1.0) * length, run)
        turn = run if rise > 0 else length - run
        stations = np.union1d(marks, [turn])
        levels = [start[2], max(start[2], end[2]), end[2]]
        heights = np.interp(stations, [0.0, turn, length], levels)
        return [*_points(np.interp(stations, marks, places)[1:-1], heights[1:-1]), end]

    def _way(self, start: Point, end: Point) -> tuple[list[complex], list[float]]:
        places = [flat(start), *(self.airspace.way(flat(start), flat(end)) or [flat(end)])]
        return places, [0.0, *accumulate(abs(b - a) for a, b in pairwise(places))]

    def _lifted(self, level: Legs, rise: Any, time: Array) -> Legs:
        legs = level + self.hover(time - level.time)
        lift = self.airframe.lift_energy(rise) / self._cruise_power
        return Legs(legs.time, legs.effort + lift, legs.doubt)

    def _level(self, start: Any, end: Any, speed: Array | None, rough: bool) -> Legs:
        if self.airspace.is_open:
            return self._straight(np.asarray(end - start), speed)
        start, end = np.broadcast_arrays(start, end)
        shape, start, end = start.shape, start.ravel(), end.ravel()
        first, last = self.airspace.turns(start, end, rough)
        legs, around = self._straight(end - start, speed), np.flatnonzero(first > STRAIGHT)
        if len(around):
            ends = start[around], first[around], last[around], end[around]
            longer = self._around(*ends, None if speed is None else speed[around])
            legs.time[around], legs.effort[around] = longer.time, longer.effort
            legs.doubt[around] = longer.doubt
        legs.time[first == NO_WAY] = legs.effort[first == NO_WAY] = _NEVER
        return Legs(*(part.reshape(shape) for part in (legs.time, legs.effort, legs.doubt)))

    def _around(
        self, start: Array, first: Array, last: Array, end: Array, speed: Array | None
    ) -> Legs:
        corners = self.airspace.corners
        pairs, pair = np.unique(first * len(corners) + last, return_inverse=True)
        if speed is not None:  # each leg may have its own, so no two share a price
            pairs, pair = pairs[pair], np.arange(len(pair))
        ways = [self.airspace.between(*divmod(n, len(corners))) for n in pairs.tolist()]
        counts = np.array([len(way) for way in ways])
        begins = np.cumsum(counts) - counts
        middles = np.concatenate(ways)
        middles[1:] -= middles[:-1].copy()
        middles[begins] = 0
        spans = np.concatenate([corners[first] - start, end - corners[last], middles])
        speeds = None if speed is None else np.concatenate([speed, speed, np.repeat(speed, counts)])
        parts, n = self._straight(spans, speeds), len(start)
        return Legs(
            *(
                part[:n] + part[n : 2 * n] + np.add.reduceat(part[2 * n :], begins)[pair]
                for part in (parts.time, parts.effort, parts.doubt)
            )
        )

    def _straight(self, span: Array, speed: Array | None) -> Legs:
        length = np.abs(span)
        if speed is not None:
            heading = np.where(length > 0, span, 1) / np.where(length > 0, length, 1)
            return self._per_metre(heading, speed * self.pace) * length
        return (self._by_heading if self._calm else self._by_heading[_heading(span)]) * length

    @cached_property
    def _by_heading(self) -> Legs:
        """The flight of one metre, on each heading or on all alike."""
        legs = self._per_metre(_COMPASS[: 1 if self._calm else None], self.speed)
        return legs[0] if self._calm else legs

    def _per_metre(self, heading: Array, speed: Array | float) -> Legs:
        winds = self._winds[:, None]
        made_good = self.airframe.ground_speed(heading, speed, winds)
        # A wind that is only possible must not make a leg's mean endless.
        made_good = np.maximum(made_good, made_good[0] / 3)
        power = self.airframe.power(np.abs(made_good * heading - winds))
        return self._over_winds(1 / made_good[0], power / made_good)

    def _over_winds(self, time: Array | float, joules: Array) -> Legs:
        effort = joules / self._cruise_power
        doubt = (effort[1] - effort[2] + 1j * (effort[3] - effort[4])) / (2 * _SPREAD)
        return Legs(np.asarray(time), np.asarray(_WEIGHTS @ effort), np.asarray(doubt))


@lru_cache(maxsize=512)
def flight_model(airframe: Airframe, airspace: Airspace, wind: Wind, pace: float) -> FlightModel:
    """Return a flight model, shared among all who ask for the same."""
    return FlightModel(airframe, airspace, wind, pace)


def _heading(span: Array) -> Array:
    return np.asarray(np.rint(np.arctan2(span.imag, span.real) * (_HEADINGS / 2 / np.pi)), np.intp)


def _points(places: Any, heights: Array) -> list[Point]:
    pairs = zip(places, heights.tolist(), strict=True)
    return [(float(place.real), float(place.imag), height) for place, height in pairs]

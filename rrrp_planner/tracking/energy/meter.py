"""Turns a UAV's motion into the charge that the model says it has used."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rrrp_planner.model.airframe import Airframe

_PIECE = 10.0  # seconds over which motion is averaged, since noise in it would pass for speed
_MOVING = 1.5  # m/s; a slower UAV may be down without anyone knowing yet
_STILL_FALLING = 60.0  # seconds after a fall of the reading in which a still UAV is hovering
_FLYING_WATTS = 0.35  # of the least modelled power; less is no measurement of flight
_GRAIN, _FASTEST = 0.05, 60.0  # m/s, of the table of power
_WATTS_LAST = 30.0  # seconds for which one measurement of power may stand


class Use(NamedTuple):
    """Shares of the battery used between two readings.

    ``least`` is what the aircraft takes at its best airspeed, or 0 if it may not be flying.
    """

    modelled: float
    least: float = 0.0
    measured: float | None = None
    moving: bool = False  # its motion or its watts show that it is flying


class Piece(NamedTuple):
    """Some seconds of mean motion. ``wanted_speed`` is None unless it was the same throughout."""

    end: float
    seconds: float
    velocity: complex
    climb_rate: float
    wanted_speed: float | None


class Meter:
    """Integrates modelled power in the believed wind, and measured power where there is any."""

    time: float  # up to which use has been counted
    rate: float  # modelled charge a second
    watts: float | None = None  # the last measurement
    watts_work: bool = False  # they have shown flight, so they are not a dead sensor's zeros
    wind: complex = 0j
    _piece: Piece  # the last whole one
    _moving: bool = False
    _piece_began: float
    _moved_at: float
    _shift: complex
    _rise: float
    _wanted: float | None
    _owed: float  # modelled charge that was used, and has not been counted yet
    _fell_at: float

    def __init__(self, airframe: Airframe, capacity: float) -> None:
        self.airframe, self.capacity = airframe, capacity
        self.least_power, self._level, self._up, self._down = _table(airframe)
        self._piece = Piece(0.0, 0.0, complex(airframe.speed), 0.0, None)  # until it is seen
        self.rate = self._rate()
        self.restart(-math.inf)

    @property
    def flying(self) -> bool | None:
        """Whether the measured watts are those of flight, or None if there are none."""
        return None if self.watts is None else self.watts > _FLYING_WATTS * self.least_power

    def restart(self, time: float) -> None:
        """Begin to count at a take-off."""
        self.time = self._moved_at = self._piece_began = time
        self._shift, self._rise, self._wanted = 0j, 0.0, None
        self._owed, self._fell_at = 0.0, -math.inf

    def set_wind(self, wind: complex) -> float:
        """Change the wind, and return the modelled power now over what it was."""
        before, self.wind = self.rate, wind
        self.rate = self._rate()
        return self.rate / before

    def move(
        self, time: float, velocity: complex, climb_rate: float, wanted_speed: float | None
    ) -> Piece | None:
        """Take in the mean motion since the last position, and return a piece if one has ended."""
        if self._moved_at == -math.inf:
            self._moved_at = self._piece_began = time
        seconds = time - self._moved_at
        if seconds <= 0:
            return None
        first = self._moved_at == self._piece_began
        self._wanted = wanted_speed if first or self._wanted is not None else None
        self._shift += velocity * seconds
        self._rise += climb_rate * seconds
        self._moved_at, seconds = time, time - self._piece_began
        if seconds < _PIECE:
            return None
        velocity, climb_rate = self._shift / seconds, self._rise / seconds
        self._piece = Piece(time, seconds, velocity, climb_rate, self._wanted)
        self._moving = math.hypot(abs(velocity), climb_rate) > _MOVING
        guess, self.rate = self.rate, self._rate()
        # Readings during the piece were counted at the rate of the one before.
        self._owed += (self.rate - guess) * min(max(self.time - self._piece_began, 0.0), _PIECE * 3)
        self._shift, self._rise, self._piece_began = 0j, 0.0, time
        return self._piece

    def take(self, time: float, watts: float | None, falling: bool) -> Use:
        """Return what has been used since the last call. ``falling`` is of the reading."""
        seconds = max(0.0, time - self.time) if self.time > -math.inf else 0.0
        due = self._owed + self.rate * seconds
        modelled = max(due, 0.0)
        before = self.watts if self.flying else watts
        self.time, self.watts, self._owed = max(time, self.time), watts, due - modelled
        if falling:
            self._fell_at = time
        least = self.least_power * seconds / self.capacity
        if watts is None or before is None or not self.flying or seconds > _WATTS_LAST:
            flying = self._moving or time < self._fell_at + _STILL_FALLING
            return Use(modelled, least if flying else 0.0, None, self._moving)
        self.watts_work = True
        return Use(modelled, least, (before + watts) / 2 * seconds / self.capacity, True)

    def _rate(self) -> float:
        airframe, piece = self.airframe, self._piece
        climb_rate = min(max(piece.climb_rate, -airframe.descent_speed), airframe.climb_speed)
        # A position that has jumped is no flight at that speed.
        jumped = abs(piece.velocity) > 2 * airframe.speed + 10
        velocity = airframe.speed if jumped else piece.velocity
        airspeed = min(round(abs(velocity - self.wind) / _GRAIN), len(self._level) - 1)
        lift = climb_rate * (self._up if climb_rate > 0 else -self._down)
        return max(self._level[airspeed] + lift, self.least_power / 2) / self.capacity


@lru_cache(maxsize=256)
def _table(airframe: Airframe) -> tuple[float, list[float], float, float]:
    """Return the least watts, level watts by airspeed, and what 1 m/s up or down adds."""
    least = float(airframe.power(np.linspace(0.0, airframe.speed, 20)).min())
    up, down = airframe.lift_energy(np.array([1.0, -1.0])).tolist()
    return least, airframe.power(np.arange(0.0, _FASTEST, _GRAIN)).tolist(), up, down

"""What a vehicle's positions say by themselves: their rate, their noise and whether it is still."""

from __future__ import annotations

import math
from dataclasses import dataclass

from rrrp_planner.model.tour import Point, flat

_FIRST_NOISE = 4.0  # metres: between a good receiver and a poor one
_LEAST_NOISE = 0.3  # metres
_MEDIAN_MISS = 1.177  # of a normal error in the plane, in standard deviations
_MEDIAN_HEIGHT_MISS = 0.674  # and of one on a line
_DRIFT_TIME = 60.0  # seconds over which the position of a standing vehicle may drift


@dataclass(slots=True)
class Spot:
    """The mean of the reports since they last moved. One stray report is excused."""

    since: float = math.inf
    place: complex = 0j
    height: float = 0.0
    count: int = 0
    strayed: bool = False

    @property
    def point(self) -> Point:
        """The mean as a point."""
        return (self.place.real, self.place.imag, self.height)

    def update(self, fix: Fix, place: complex, height: float, radius: float, up: float) -> bool:
        """Take in a report, and tell whether it has moved more than ``radius``, or ``up``."""
        across, above = abs(place - self.place) / radius, abs(height - self.height) / up
        limit, count = 1.0 if self.strayed else 2.0, self.count
        if across > limit or above > limit or not count:
            self.since, self.place, self.height = fix.time, place, height
            self.count, self.strayed = 1, False
            return count > 0
        self.strayed = across > 1.0 or above > 1.0
        if not self.strayed:
            self.count += 1
            gain = 1 / self.count
            if gain < 0.2 and gain * _DRIFT_TIME < fix.elapsed:
                gain = min(0.2, fix.elapsed / _DRIFT_TIME)
            self.place += gain * (place - self.place)
            self.height += gain * (height - self.height)
        return False


class Fix:
    """A vehicle's latest position, and what its positions so far have shown."""

    heard: bool = False
    time: float = -math.inf
    position: Point
    place: complex  # the position seen from above
    elapsed: float = 0.0  # seconds since the position before
    velocity: complex = 0j
    climb_rate: float = 0.0
    interval: float = 0.0  # the usual seconds between reports
    silent_from: float = -math.inf
    was_silent: bool = False  # until this position came
    noise: float = _FIRST_NOISE  # standard deviations of a report, in metres
    height_noise: float = _FIRST_NOISE
    samples: int = 0  # on which the noise was measured
    still: Spot
    still_radius: float = _FIRST_NOISE  # how far a vehicle that stands may seem to move
    still_height: float = _FIRST_NOISE

    def __init__(self, position: Point, silence_timeout: float) -> None:
        self.position, self.place, self.still = position, flat(position), Spot()
        self.patience = self._timeout = silence_timeout  # the seconds of quiet that are a silence

    def set_interval(self, interval: float) -> None:
        """Note the usual seconds between reports. One that reports rarely may be quiet longer."""
        self.interval, self.patience = interval, max(self._timeout, 2.5 * interval)

    def update(self, time: float, position: Point, most_noise: float = math.inf) -> None:
        """Take in a position. Scatter beyond ``most_noise`` comes from turns between reports."""
        x, y, height = position
        place, before = complex(x, y), self.elapsed
        elapsed = time - self.time if self.heard else 0.0
        self.was_silent = self.heard and time > self.silent_from
        if elapsed > 0:
            if elapsed != self.interval:
                # One gap must not make the next silence pass for the usual rate.
                usual = self.interval or min(elapsed, 2 * self._timeout)
                self.set_interval(usual + 0.2 * (min(elapsed, 2 * usual) - usual))
            velocity = (place - self.place) / elapsed
            climb_rate = (height - self.position[2]) / elapsed
            if before > 0 and not self.was_silent:
                # A metre of noise in three reports changes the velocity by this much.
                jitter = math.hypot(1 / elapsed, 1 / elapsed + 1 / before, 1 / before)
                across, up = abs(velocity - self.velocity), abs(climb_rate - self.climb_rate)
                self._learn_noise(across / jitter, up / jitter, most_noise)
            self.velocity, self.climb_rate = velocity, climb_rate
        self.time, self.position, self.place, self.elapsed = time, position, place, elapsed
        self.heard, self.silent_from = True, time + self.patience
        self.still_radius, self.still_height = 1 + 3.5 * self.noise, 1 + 3.5 * self.height_noise
        self.still.update(self, place, height, self.still_radius, self.still_height)

    def time_to_show(self, speed: float) -> float:
        """Return the seconds that motion at a speed may take to stand out from the noise."""
        return 2.0 + 4 * self.still_radius / max(speed, 1e-3)

    def is_standing(self, speed: float) -> bool:
        """Tell whether it has been still for longer than it could seem to be, at a speed."""
        stood = self.time - self.still.since
        return stood > 2.0 and stood > self.time_to_show(speed)

    def _learn_noise(self, across: float, up: float, most: float) -> None:
        """Step towards the median miss, which the occasional turn or glitch does not move."""
        self.samples += 1
        step = 1.02 if self.samples > 73 else 1.0 + 1.5 / (self.samples + 2)
        if across > _MEDIAN_MISS * self.noise and self.noise < most:
            self.noise *= step
        elif self.noise > _LEAST_NOISE:
            self.noise /= step
        if up > _MEDIAN_HEIGHT_MISS * self.height_noise and self.height_noise < 2 * most:
            self.height_noise *= step
        elif self.height_noise > _LEAST_NOISE:
            self.height_noise /= step

"""Cuts a flight into straight stretches, each with the power that it took."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from rrrp_planner.model.battery import Battery
from rrrp_planner.tracking.energy.meter import Piece, Use

_TURN = 2.5  # m/s by which the velocity changes when a stretch ends
_SHORTEST, _USUAL, _LONGEST = 15.0, 40.0, 240.0  # seconds
_GOOD_ENOUGH = 0.06  # relative error of the power; a rough gauge needs a long stretch for it
_USELESS = 0.15  # beyond this error, noise would pass for wind
_SAME_VELOCITY, _SAME_POWER, _REPEAT_AFTER = 0.7, 0.04, 120.0  # m/s, a share, and seconds
_WATTS_ERROR = 0.02
_FINEST_GAUGE = 0.0002
_SAG_SPAN = 0.25  # the modelled charge within which a sag comes and goes


@dataclass(frozen=True)
class Stretch:
    """Steady flight. ``watts`` is None if nothing shows it, and ``error`` is relative to it."""

    seconds: float
    velocity: complex
    climb_rate: float
    wanted_speed: float | None
    watts: float | None
    error: float


class _Sums:
    """What adds up over pieces: motion, energy, and the terms of a line through the readings."""

    def __init__(self) -> None:
        self.seconds, self.shift, self.rise = 0.0, 0j, 0.0
        self.wanted: float | None = None
        self.measured, self.measured_for = 0.0, 0.0
        self.readings: list[tuple[float, float]] = []
        self.allowance = 0.0


class Stretches:
    """Collects one UAV's evidence of the wind."""

    def __init__(self, full: Battery) -> None:
        self._capacity, self._cruise_rate = full.capacity, full.rate
        self.clear()

    def clear(self) -> None:
        """Drop what has been collected, since it was not all flight."""
        self._stretch, self._piece = _Sums(), _Sums()
        self._last: Stretch | None = None
        self._saved_up = 0.0

    def count(self, seconds: float, use: Use) -> None:
        """Take in the energy that has been measured since the last reading."""
        if use.measured is not None:
            self._piece.measured += use.measured
            self._piece.measured_for += seconds

    def see(self, time: float, reading: float, allowance: float) -> None:
        """Take in a trusted reading, which may have sagged by up to ``allowance``."""
        self._piece.readings.append((time, reading))
        self._piece.allowance = max(self._piece.allowance, allowance)

    def distrust(self) -> None:
        """Drop the readings, and keep the motion and the watts."""
        self._stretch.readings, self._piece.readings = [], []

    def add(self, piece: Piece, noise: float) -> Stretch | None:
        """End a piece, and return the stretch before it if that is complete.

        Waiting for the next piece keeps a turn or a landing at the end out of the stretch.
        """
        sums, done = self._stretch, None
        if sums.seconds:
            turned = abs(piece.velocity - sums.shift / sums.seconds) > _TURN
            if turned or sums.seconds >= _USUAL:
                done = self._finish(noise)
                if turned or done.error < _GOOD_ENOUGH or sums.seconds >= _LONGEST:
                    sums = self._stretch = _Sums()
                else:
                    done = None
        part, self._piece = self._piece, _Sums()
        sums.wanted = piece.wanted_speed if sums.wanted is not None or not sums.seconds else None
        sums.seconds += piece.seconds
        sums.shift += piece.velocity * piece.seconds
        sums.rise += piece.climb_rate * piece.seconds
        sums.measured += part.measured
        sums.measured_for += part.measured_for
        sums.readings += part.readings
        sums.allowance = max(sums.allowance, part.allowance)
        return self._if_news(done) if done and done.seconds >= _SHORTEST else None

    def _if_news(self, stretch: Stretch) -> Stretch | None:
        """Save up stretches that only repeat the last, since weighing one takes time."""
        last, seconds = self._last, self._saved_up + stretch.seconds
        if (
            last
            and abs(stretch.velocity - last.velocity) < _SAME_VELOCITY
            and math.isclose(stretch.watts or 0.0, last.watts or 0.0, rel_tol=_SAME_POWER)
        ):
            if seconds < _REPEAT_AFTER:
                self._saved_up = seconds
                return None
            stretch = replace(stretch, seconds=seconds)
        self._last, self._saved_up = stretch, 0.0
        return stretch

    def _finish(self, noise: float) -> Stretch:
        sums, seconds = self._stretch, self._stretch.seconds
        watts, error = None, 0.0
        if sums.measured_for > seconds / 2:
            watts, error = sums.measured / sums.measured_for * self._capacity, _WATTS_ERROR
        elif len(sums.readings) > 1:
            rate, spread = _fall_rate(sums.readings)
            # Taken against the measured rate, the error would favour readings that fell by chance.
            unsure = max(noise, _FINEST_GAUGE) / spread / self._cruise_rate
            error = math.hypot(unsure, 2 * sums.allowance / _SAG_SPAN)
            watts = rate * self._capacity if rate > 0 and error < _USELESS else None
        elif sums.readings:
            error = math.inf
        velocity, climb_rate = sums.shift / seconds, sums.rise / seconds
        return Stretch(seconds, velocity, climb_rate, sums.wanted, watts, error)


def _fall_rate(readings: list[tuple[float, float]]) -> tuple[float, float]:
    """Return the least-squares fall in a second, and what divides the noise to give its error."""
    middle = sum(time for time, _ in readings) / len(readings)
    squares = max(sum((time - middle) ** 2 for time, _ in readings), 1e-9)
    return -sum((time - middle) * reading for time, reading in readings) / squares, squares**0.5

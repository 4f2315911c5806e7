"""Cuts a flight into straight stretches, each with the power that it took."""

from __future__ import annotations

import math
from typing import NamedTuple

from rrrp_planner.model.battery import Battery
from rrrp_planner.tracking.energy.meter import Piece, Use

_TURN = 2.5  # m/s by which the velocity changes when a stretch ends
_SHORTEST, _LONGEST = 15.0, 240.0  # seconds
_GOOD_ENOUGH = 0.06  # relative error of the power; a rough gauge needs a long stretch for it
_USELESS = 0.15  # beyond this error, noise would pass for wind
_SAME_VELOCITY, _SAME_POWER, _REPEAT_AFTER = 0.7, 0.04, 120.0  # m/s, a share, and seconds
_WATTS_ERROR = 0.02
_FINEST_GAUGE = 0.0002


class Stretch(NamedTuple):
    """Steady flight. ``watts`` is 0 if nothing shows it, and ``error`` is relative to it."""

    motion: Piece
    watts: float
    error: float


class Stretches:
    """Collects one UAV's evidence of the wind. Samples are times with a value."""

    _motion: Piece | None  # of the stretch so far
    _readings: list[tuple[float, float]]
    _measured: list[tuple[float, float]]  # the charge that watts show since the sample before
    _rounding: float = 0.0  # the error of a coarse gauge, whose steps are seen late
    _last: Stretch | None
    _steady_for: float  # seconds of stretches like the last that have been handed on
    _saved_up: float  # and that have not

    def __init__(self, full: Battery) -> None:
        self._capacity, self._cruise_rate = full.capacity, full.rate
        self.clear()

    def clear(self) -> None:
        """Drop what has been collected, since it was not all flight."""
        self._motion, self._readings, self._measured = None, [], []
        self._last, self._steady_for, self._saved_up = None, 0.0, 0.0

    def see(self, time: float, reading: float | None, changed: bool, use: Use) -> None:
        """Take in a reading, or None if it is no measure of the charge."""
        if use.measured is None or not self._motion:
            self._measured.clear()
        else:
            self._measured.append((time, use.measured))
        if reading is None or not self._motion:
            self._readings.clear()
        if reading is not None and changed:
            self._readings.append((time, reading))
        elif not changed:
            self._rounding = use.modelled / 12**0.5

    def add(self, piece: Piece, noise: float) -> Stretch | None:
        """Take in a piece, and return the stretch before it if that is complete.

        Waiting for the next piece keeps a turn or a landing at the end out of the stretch.
        """
        so_far, self._motion = self._motion, piece
        if so_far is None:
            return None
        turned = abs(piece.velocity - so_far.velocity) > _TURN
        done = self._measure(so_far, noise) if so_far.seconds >= _SHORTEST else None
        if not (turned or (done and (done.error < _GOOD_ENOUGH or so_far.seconds >= _LONGEST))):
            self._motion = _joined(so_far, piece)
            return None
        self._readings = [each for each in self._readings if each[0] >= so_far.end]
        self._measured = [each for each in self._measured if each[0] >= so_far.end]
        return done and self._if_news(done)

    def _if_news(self, stretch: Stretch) -> Stretch | None:
        """Hand on stretches that repeat the last less and less often, since weighing is slow."""
        last, motion = self._last, stretch.motion
        if not (
            last
            and abs(motion.velocity - last.motion.velocity) < _SAME_VELOCITY
            and math.isclose(stretch.watts, last.watts, rel_tol=_SAME_POWER + 2 * stretch.error)
        ):
            self._steady_for = self._saved_up = 0.0
        seconds = self._saved_up = self._saved_up + motion.seconds
        if seconds < min(self._steady_for, _REPEAT_AFTER):
            return None
        self._last, self._steady_for, self._saved_up = stretch, self._steady_for + seconds, 0.0
        return stretch._replace(motion=motion._replace(seconds=seconds))

    def _measure(self, motion: Piece, noise: float) -> Stretch:
        measured = [each for each in self._measured if each[0] <= motion.end]
        if measured and measured[-1][0] > measured[0][0]:
            rate = sum(used for _, used in measured[1:]) / (measured[-1][0] - measured[0][0])
            return Stretch(motion, rate * self._capacity, _WATTS_ERROR)
        readings = [each for each in self._readings if each[0] <= motion.end]
        if len(readings) < 2:
            return Stretch(motion, 0.0, math.inf if self._readings else 0.0)
        middle = sum(time for time, _ in readings) / len(readings)
        squares = max(sum((time - middle) ** 2 for time, _ in readings), 1e-9)
        rate = sum((middle - time) * reading for time, reading in readings) / squares
        # Taken against the measured rate, the error would favour readings that fell by chance.
        error = max(noise, self._rounding, _FINEST_GAUGE) / squares**0.5 / self._cruise_rate
        return Stretch(motion, max(rate, 0.0) * self._capacity if error < _USELESS else 0.0, error)


def _joined(first: Piece, second: Piece) -> Piece:
    seconds = first.seconds + second.seconds
    share = second.seconds / seconds
    return Piece(
        second.end,
        seconds,
        first.velocity + share * (second.velocity - first.velocity),
        first.climb_rate + share * (second.climb_rate - first.climb_rate),
        first.wanted_speed and second.wanted_speed,
    )

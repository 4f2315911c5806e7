"""What a battery's raw readings show with no model: their noise, their step and their trend."""

from __future__ import annotations

import math
from collections import deque

_KEPT = 150  # readings, at most one for each _SPACING
_SPACING = 0.5  # seconds
_FEWEST_SAMPLES, _SAMPLES = 5, 41  # the noise is their median, so that jumps do not count
_MEDIAN_OF_NORMAL = 0.6745  # of its size, in standard deviations
_COARSEST_STEP = 0.1
_LEAST_JUMP = 0.04
_SHORTEST_LOOK = 3.0  # seconds of readings that a trend needs
_SURE = 3.0  # standard deviations
_LEVEL = 0.25  # of the fall in flight; even a voltage gauge's plateau is steeper


class Readings:
    """The recent readings of one battery."""

    time: float = -math.inf
    last: float = math.nan
    noise: float = 0.0
    step: float = 0.01  # the least by which the reading changes
    trend_after: float = -math.inf  # readings up to then are left out of the trend
    _recent: deque[tuple[float, float]]
    _changes: deque[tuple[float, float]]
    _kinks: deque[float]
    _steps: deque[float]
    _count: int = 0

    def __init__(self) -> None:
        self._recent, self._changes = deque(maxlen=_KEPT), deque(maxlen=2)
        self._kinks, self._steps = deque(maxlen=_SAMPLES), deque(maxlen=_SAMPLES)

    @property
    def jump(self) -> float:
        """The least change that neither noise nor rounding explains."""
        return _LEAST_JUMP + 5 * self.noise + self.step / 2

    def add(self, time: float, reading: float) -> None:
        """Take in a reading."""
        if reading != self.last:
            self._measure(time, reading)
        if not self._recent or time >= self._recent[-1][0] + _SPACING:
            self._recent.append((time, reading))
        self.time, self.last = time, reading

    def lowest_since(self, time: float) -> float:
        """Return the lowest reading from the last one before a time onwards."""
        return min(reading for _, reading in self._since(time))

    def trend(self, rate: float) -> int | None:
        """Return 1, 0 or -1 for rising, level or falling; None until the readings can tell.

        ``rate`` is the least that the reading would fall in a second of flight.
        """
        look = max(_SHORTEST_LOOK, 1.2 * self.step / rate)
        while self.time > self.trend_after:
            window = [e for e in self._since(self.time - look) if e[0] > self.trend_after]
            times, readings = zip(*window, strict=True)
            few = max(1, len(times) // 3) if self.noise > self.step / 4 else 1
            change = (sum(readings[-few:]) - sum(readings[:few])) / few
            flight = rate * (sum(times[-few:]) - sum(times[:few])) / few
            unsure = _SURE * self.noise * (2 / few) ** 0.5 + 1e-9
            if change > unsure:
                return 1
            whole = times[0] <= self.time - look
            if change < -max(_LEVEL * flight, unsure) and (whole or unsure > self.step):
                return -1
            if not whole:
                break
            if change + flight > unsure and unsure < flight:
                return 0
            look *= 1.5  # noise hides the answer
        return None

    def _since(self, time: float) -> list[tuple[float, float]]:
        found = [(self.time, self.last)]
        for entry in reversed(self._recent):
            if found[-1][0] <= time:
                break
            if entry[0] < self.time:
                found.append(entry)
        return found[::-1]

    def _measure(self, time: float, reading: float) -> None:
        """Learn the noise from how far each new value lies off the line through the last two."""
        if self._changes:
            self._steps.append(abs(reading - self._changes[-1][1]))
            self._count += 1
        if len(self._changes) == 2:
            (early, first), (late, second) = self._changes
            share = (late - early) / max(time - early, 1e-9)
            kink = second - first - share * (reading - first)
            self._kinks.append(abs(kink) / math.hypot(1.0, share, 1.0 - share))
        self._changes.append((time, reading))
        if self._steps and (self._count < 8 or self._count % 8 == 0):
            self.step = min(*self._steps, _COARSEST_STEP)
            if len(self._kinks) >= _FEWEST_SAMPLES:
                self.noise = sorted(self._kinks)[len(self._kinks) // 2] / _MEDIAN_OF_NORMAL

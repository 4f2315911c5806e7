"""When a vehicle is where on its tour, at each leg's speed and with its holds."""

from __future__ import annotations

from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from rrrp_planner.model.tour import Array, Tour


class Leg(NamedTuple):
    """The way to one visit: the progress and the clock at each end, and the speed between."""

    first: float
    last: float
    leaves: float
    arrives: float
    speed: float


class Schedule:
    """Converts between progress and the schedule's *clock*, which is 0 on leaving visit 0."""

    def __init__(self, tour: Tour, leg_times: Array) -> None:
        self._tour, self._count = tour, tour.visits_per_cycle
        holds, lengths = np.roll(tour.cycle_holds(), -1), np.diff(tour.marks)
        self._marks: list[float] = tour.marks.tolist()
        self._holds: list[float] = holds.tolist()  # at the end of each leg
        self._held: list[float] = [0.0, *np.cumsum(holds).tolist()]
        self._leaves: list[float] = [0.0, *np.cumsum(leg_times + holds).tolist()]
        speeds = np.where(lengths > 0, lengths / np.maximum(leg_times, 1e-9), 1.0)
        self._speeds: list[float] = speeds.tolist()
        self.lap_time, self.has_holds = self._leaves[-1], any(tour.holds)

    def leg(self, visit: int) -> Leg:
        """Return the leg that leads to a visit."""
        index, mark = (visit - 1) % self._count, self._tour.mark
        leaves, arrives = self.departure(visit - 1), self.departure(visit) - self._holds[index]
        return Leg(mark(visit - 1), mark(visit), leaves, arrives, self._speeds[index])

    def departure(self, visit: int) -> float:
        """Return the clock on leaving a visit."""
        lap, index = divmod(visit, self._count)
        return lap * self.lap_time + self._leaves[index]

    def unserved(self, clock: float) -> int:
        """Return the first visit that has not been left."""
        lap, index, _ = self._find(clock + 1e-6)
        return int(lap) * self._count + index + 1

    def clock(self, progress: float) -> float:
        """Return the clock at some progress. At a node, that is when its hold is over."""
        lap, within = divmod(progress, self._tour.cycle)
        index = bisect_right(self._marks, within, hi=self._count) - 1
        seconds = (within - self._marks[index]) / self._speeds[index]
        return lap * self.lap_time + self._leaves[index] + seconds

    def progress(self, clock: float) -> float:
        """Return the progress at a clock."""
        lap, index, seconds = self._find(clock)
        along = self._marks[index] + seconds * self._speeds[index]
        return lap * self._tour.cycle + min(along, self._marks[index + 1])

    def held(self, clock: float) -> float:
        """Return how much of the time up to a clock has been spent in holds."""
        if not self.has_holds:
            return 0.0
        lap, index, seconds = self._find(clock)
        left = self._leaves[index + 1] - self._leaves[index] - seconds
        return lap * self._held[-1] + self._held[index] + max(0.0, self._holds[index] - left)

    def _find(self, clock: float) -> tuple[float, int, float]:
        """Return the lap, the leg within it, and the seconds since that leg began."""
        lap, within = divmod(clock, self.lap_time)
        index = bisect_right(self._leaves, within, hi=self._count) - 1
        return lap, index, within - self._leaves[index]

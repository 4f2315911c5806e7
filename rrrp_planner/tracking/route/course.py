"""A tour as it is really travelled: round the zones, at each leg's speed, and with its holds."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from rrrp_planner.model.flight import FlightModel
from rrrp_planner.model.tour import Tour


class FlownTour:
    """The ``path`` of a tour, with a corner wherever a leg bends round a zone.

    *Distance* is measured along that path, and is the tour's progress if nothing bends it.
    """

    def __init__(self, tour: Tour, flight: FlightModel | None = None) -> None:
        self.tour = self.path = tour
        self._corners = list(range(tour.visits_per_cycle + 1))  # of the path, for each visit
        if flight and not flight.airspace.is_open:
            points, self._corners = [tour.point(0)], [0]
            for visit in range(tour.visits_per_cycle):
                points += flight.leg_path(tour.point(visit), tour.point(visit + 1))
                self._corners.append(len(points) - 1)
            self.path = Tour(points[:-1])
        self.marks: list[float] = self.path.marks[self._corners].tolist()
        self._level = len(set(tour.heights.tolist())) == 1
        self.steep: list[bool] = (
            np.abs(np.diff(self.path.heights)) > np.abs(np.diff(self.path.places))
        ).tolist()

    def corner(self, visit: int) -> int:
        """Return the visit of ``path`` that a visit of the tour is."""
        lap, index = divmod(visit, self.tour.visits_per_cycle)
        return lap * self.path.visits_per_cycle + self._corners[index]

    def mark(self, visit: int) -> float:
        """Return the distance at which a visit happens."""
        lap, index = divmod(visit, self.tour.visits_per_cycle)
        return lap * self.path.cycle + self.marks[index]

    def next_visit(self, distance: float) -> int:
        """Return the first visit that lies beyond a distance."""
        lap, corner = divmod(self.path.next_visit(distance), self.path.visits_per_cycle)
        return lap * self.tour.visits_per_cycle + bisect_left(self._corners, corner)

    def height(self, distance: float) -> float:
        """Return the height at a distance."""
        return self.tour.points[0][2] if self._level else self.path.position(distance)[2]

    def progress(self, distance: float) -> float:
        """Return the tour's progress at a distance."""
        return (
            distance if self.path is self.tour else _convert(distance, self.marks, self.tour.marks)
        )

    def distance(self, progress: float) -> float:
        """Return the distance at some progress of the tour."""
        return (
            progress if self.path is self.tour else _convert(progress, self.tour.marks, self.marks)
        )


class TourTimes:
    """When a vehicle is where on its course. The *clock* reads 0 as it leaves visit 0."""

    def __init__(self, course: FlownTour, leg_times: Sequence[float]) -> None:
        tour = course.tour
        self._count, self._cycle = tour.visits_per_cycle, max(course.path.cycle, 1e-9)
        self._marks = course.marks
        self._leaves, self._arrives, self._holds_by = [0.0], [-tour.hold(0)], [0.0]
        for visit, seconds in enumerate(leg_times, start=1):
            self._arrives.append(self._leaves[-1] + seconds)
            self._leaves.append(self._arrives[-1] + tour.hold(visit))
            self._holds_by.append(self._holds_by[-1] + tour.hold(visit))
        self._lap = max(self._leaves[-1], 1e-9)
        lengths = (end - start for start, end in pairwise(self._marks))
        self._speeds = [d / t if d > 0 else 1.0 for d, t in zip(lengths, leg_times, strict=True)]
        self.has_holds = any(tour.holds)

    def arrival(self, visit: int) -> float:
        """Return the clock on reaching a visit."""
        lap, index = divmod(visit, self._count)
        return lap * self._lap + self._arrives[index]

    def departure(self, visit: int) -> float:
        """Return the clock on leaving a visit."""
        lap, index = divmod(visit, self._count)
        return lap * self._lap + self._leaves[index]

    def speed(self, visit: int) -> float:
        """Return the speed along the leg that leads to a visit."""
        return self._speeds[(visit - 1) % self._count]

    def unserved(self, clock: float) -> int:
        """Return the first visit that has not been left."""
        lap, within = divmod(clock + 1e-6, self._lap)
        return int(lap) * self._count + min(bisect_right(self._leaves, within), self._count)

    def clock(self, distance: float) -> float:
        """Return the clock at a distance. At a node, that is when its hold is over."""
        lap, within = divmod(distance, self._cycle)
        leg = min(bisect_right(self._marks, within), self._count) - 1
        return lap * self._lap + self._leaves[leg] + (within - self._marks[leg]) / self._speeds[leg]

    def distance(self, clock: float) -> float:
        """Return the distance at a clock."""
        lap, within = divmod(clock, self._lap)
        leg = min(bisect_right(self._leaves, within), self._count) - 1
        along = self._marks[leg] + (within - self._leaves[leg]) * self._speeds[leg]
        return lap * self._cycle + min(along, self._marks[leg + 1])

    def held(self, clock: float) -> float:
        """Return how much of a clock's time has been spent in holds."""
        if not self.has_holds:
            return 0.0
        lap, within = divmod(clock, self._lap)
        leg = min(bisect_right(self._leaves, within), self._count) - 1
        holding = max(0.0, within - self._arrives[leg + 1])
        return lap * self._holds_by[-1] + self._holds_by[leg] + holding


def _convert(
    value: float, marks: Sequence[float] | np.ndarray, to: Sequence[float] | np.ndarray
) -> float:
    lap, within = divmod(value, marks[-1])
    return float(lap * to[-1] + np.interp(within, marks, to))

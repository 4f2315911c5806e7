"""A patrol as an endless path, addressed by the distance travelled along it."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Point = tuple[float, float, float]
Array = NDArray[Any]


def flat(point: Sequence[float]) -> complex:
    """Return east + i north, the form that all horizontal geometry uses."""
    return complex(point[0], point[1])


def distance_to_segment(place: complex, start: complex, end: complex) -> float:
    """Return the horizontal distance from a place to a straight segment."""
    if end == start:
        return abs(place - start)
    share = min(1.0, max(0.0, ((place - start) / (end - start)).real))
    return abs(place - start - share * (end - start))


class Tour:
    """The points of a patrol and the cycle that they repeat.

    *Progress* is the distance along the patrol since the first point, over all laps.
    A *visit* counts arrivals at points: visit 0 is the first point, and numbers keep rising.

    Parameters
    ----------
    points
        ``(x, y)`` or ``(x, y, z)`` in the mission frame. One point is a fixed position.
    back_and_forth
        Turn round at the last point, instead of closing the loop.
    task_nodes
        How many of the points the user asked for, when the rest only trace roads.
    holds
        For each point, the seconds to stay there on every visit.
    speeds
        For each point, the speed of a leg that leads to it; None is the vehicle's own.
    """

    def __init__(
        self,
        points: Sequence[Sequence[float]],
        back_and_forth: bool = False,
        task_nodes: int | None = None,
        holds: Sequence[float] | None = None,
        speeds: Sequence[float | None] | None = None,
    ) -> None:
        self.points: tuple[Point, ...] = tuple(
            (float(p[0]), float(p[1]), float(p[2]) if len(p) > 2 else 0.0) for p in points
        )
        self.back_and_forth = back_and_forth
        self.task_nodes = len(self.points) if task_nodes is None else task_nodes
        self.holds = tuple(map(float, holds or [0.0] * len(self.points)))
        self.speeds = tuple(speeds or [None] * len(self.points))
        self.as_drawn = (
            self  # or the tour that this one was made from, by adding points to its legs
        )
        self.has_speeds = any(self.speeds)
        order = list(range(len(self.points)))
        self._order = order + order[-2:0:-1] if back_and_forth else order
        self.visits_per_cycle = len(self._order)

        corners = np.array(self.points)[[*self._order, 0]]
        steps = np.diff(corners, axis=0)
        self.places: Array = corners[:, 0] + 1j * corners[:, 1]
        self.heights: Array = corners[:, 2]
        self.marks: Array = np.append(0.0, np.cumsum(np.linalg.norm(steps, axis=1)))
        for array in (self.places, self.heights, self.marks):
            array.flags.writeable = False
        self.top = float(self.heights.max())
        self.cycle = float(self.marks[-1])
        self.horizontal_length = float(np.hypot(steps[:, 0], steps[:, 1]).sum())
        # Lists are several times faster than arrays for the one-at-a-time look-ups.
        self._marks: list[float] = self.marks.tolist()
        self._places: list[complex] = self.places.tolist()

    def __eq__(self, other: object) -> bool:
        facts = ("points", "back_and_forth", "task_nodes", "holds", "speeds")
        return isinstance(other, Tour) and all(getattr(self, f) == getattr(other, f) for f in facts)

    def __hash__(self) -> int:
        return hash((len(self.points), self.cycle))  # cheap, for caches to key on

    def __repr__(self) -> str:
        return f"Tour({self.points}, {self.back_and_forth}, {self.task_nodes})"

    def node(self, visit: int) -> int:
        """Return the index in ``points`` that a visit goes to."""
        return self._order[visit % self.visits_per_cycle]

    def point(self, visit: int) -> Point:
        """Return the point that a visit goes to."""
        return self.points[self.node(visit)]

    def place(self, visit: int) -> complex:
        """Return the horizontal position of a visit."""
        return self._places[visit % self.visits_per_cycle]

    def hold(self, visit: int) -> float:
        """Return the seconds to stay at a visit."""
        return self.holds[self.node(visit)]

    def leg_speed(self, visit: int, usual: float) -> float:
        """Return the speed of the leg that leads to a visit, for a vehicle of ``usual`` speed."""
        return self.speeds[self.node(visit)] or usual

    def cycle_holds(self) -> Array:
        """Return `hold` for the visits of one cycle."""
        return np.asarray(np.array(self.holds)[self._order])

    def cycle_speeds(self, usual: float) -> Array:
        """Return the speeds of one cycle's legs, starting with the leg from visit 0."""
        speeds = np.array([speed or usual for speed in self.speeds])
        return np.asarray(speeds[[*self._order[1:], 0]])

    def mark(self, visit: int) -> float:
        """Return the progress at which a visit happens."""
        lap, index = divmod(visit, self.visits_per_cycle)
        return lap * self.cycle + self._marks[index]

    def marks_of(self, visits: Array) -> Array:
        """Return `mark` for many visits."""
        laps, indices = np.divmod(visits, self.visits_per_cycle)
        return np.asarray(laps * self.cycle + self.marks[indices])

    def next_visit(self, progress: float) -> int:
        """Return the first visit that lies beyond this progress."""
        if self.cycle == 0.0:
            return 1
        # The micrometre keeps next_visit(mark(v)) beyond v in spite of rounding.
        lap, within = divmod(progress + 1e-6, self.cycle)
        return int(lap) * self.visits_per_cycle + bisect_right(self._marks, within)

    def next_visits(self, progress: Array) -> Array:
        """Return `next_visit` for many values of progress."""
        laps, within = np.divmod(progress + 1e-6, self.cycle)
        indices = np.searchsorted(self.marks, within, side="right")
        return np.asarray(laps.astype(np.int64) * self.visits_per_cycle + indices)

    def position(self, progress: float) -> Point:
        """Return the position at this progress."""
        if self.cycle == 0.0:
            return self.points[0]
        visit = self.next_visit(progress)
        start, end = self.mark(visit - 1), self.mark(visit)
        share = (progress - start) / (end - start) if end > start else 0.0
        (ax, ay, az), (bx, by, bz) = self.point(visit - 1), self.point(visit)
        return (ax + share * (bx - ax), ay + share * (by - ay), az + share * (bz - az))

"""The line that a UGV follows, and how it gets onto a new one."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

import numpy as np

from rrrp_planner.model.road_graph import SPACING, RoadGraph, project
from rrrp_planner.model.tour import Array, Point, distance_to_segment, flat

NEAR = 6.0  # metres within which a UGV may be at a place, for all that its position can tell
CORRIDOR = 1.5  # metres by which it may cut a corner


class Way:
    """Points to drive through. A *mark* is the metres along it from the first point."""

    def __init__(self, points: Sequence[Point]) -> None:
        self.points = np.array(points, float)
        self._places: Array = self.points[:, 0] + 1j * self.points[:, 1]
        self.marks: Array = np.append(0.0, np.cumsum(np.abs(np.diff(self._places))))
        self.length = float(self.marks[-1])

    def point(self, mark: float) -> Point:
        """Return the point at a mark."""
        x, y, z = self.points_at(mark).tolist()
        return (x, y, z)

    def points_at(self, marks: Array | float) -> Array:
        """Return the points at some marks, as rows."""
        return np.stack([np.interp(marks, self.marks, axis) for axis in self.points.T], axis=-1)

    def passes(self, place: complex, first: float, last: float) -> tuple[Array, Array]:
        """Return the mark nearest to a place on each piece between two marks, and the distance."""
        inner = self.marks[bisect_right(self.marks, first) : bisect_left(self.marks, last)]
        marks = np.concatenate([[first], inner, [last]])
        corners = np.interp(marks, self.marks, self._places)
        shares, distances = project(place, corners[:-1], corners[1:])
        return marks[:-1] + shares * np.diff(marks), distances

    def straight_on(self, mark: float, enough: float, last: float) -> float:
        """Return the farthest corner, up to `last`, that can be driven to in a straight line.

        It looks no farther than the first corner that is `enough` metres on.
        """
        start, aim = flat(self.point(mark)), last
        passed: list[complex] = []
        for index in range(bisect_right(self.marks, mark), len(self.marks)):
            corner = min(float(self.marks[index]), last)
            end = complex(np.interp(corner, self.marks, self._places))
            if any(distance_to_segment(place, start, end) > CORRIDOR for place in passed):
                break
            aim = corner
            passed.append(end)
            if corner >= min(last, mark + enough):
                break
        return aim


def way_onto(
    roads: RoadGraph, here: Point, path: Way, goal: int, exactly: bool
) -> tuple[list[Point], int]:
    """Return the points that lead by road to a path, and the index at which the path goes on.

    The path is joined by its point `goal`, where the UGV is to stand. If the UGV has only just
    overshot that and cannot simply turn back, it stands where it is instead, unless `exactly`.
    """
    points, marks = path.points[: goal + 1], path.marks[: goal + 1]
    places = points[:, 0] + 1j * points[:, 1]
    nearest = roads.nearest(places)[:, 0]
    aside = np.abs(roads.places[nearest] - places)
    starts = roads.ahead_of(here)
    metres = np.array([to + roads.metres_from(start)[nearest] + aside for start, to in starts])
    # The path knows of blocked roads and this search does not, so its own metres count double.
    costs = 2 * (metres + aside) - marks
    start, joined = np.unravel_index(costs.argmin(), costs.shape)
    direct = abs(places[-1] - flat(here))
    by_road = metres[start, joined] + marks[-1] - marks[joined]
    if direct < SPACING / 2 and by_road > direct + NEAR and not exactly:
        return [here], goal + 1
    way = roads.path(starts[start][0], int(nearest[joined]))
    return [here, roads.on_road(here), *map(roads.point, way)], int(joined)

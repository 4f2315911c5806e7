"""How much of one leg of a tour a simulated UAV has really flown."""

from __future__ import annotations

import math
from itertools import accumulate, pairwise

from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.tour import Point, flat

REACH = 5.0  # metres from a node or a leg within which a UAV has been there


class Leg:
    """The way to one visit, round any zones, and the time that it takes in calm air."""

    def __init__(self, uav: Uav, mission: Mission, visit: int) -> None:
        start, end = uav.tour.point(visit - 1), uav.tour.point(visit)
        way = [flat(start), *(mission.airspace.way(flat(start), flat(end)) or [flat(end)])]
        marks = [0.0, *accumulate(abs(b - a) for a, b in pairwise(way))]
        level, rise = marks[-1], end[2] - start[2]
        heights = [start[2] + rise * mark / (level or 1.0) for mark in marks[:-1]] + [end[2]]
        self._points = [(at.real, at.imag, z) for at, z in zip(way, heights, strict=True)]
        self.length = math.hypot(level, rise)
        self.seconds = max(
            self.length / uav.tour.leg_speed(visit, uav.speed),
            level / (uav.max_airspeed or math.inf),
            rise / uav.climb_speed,
            -rise / uav.descent_speed,
        )

    def mark(self, point: Point) -> float | None:
        """Return how far along the leg a point is, or None if it is not on it."""
        passed = 0.0
        for start, end in pairwise(self._points):
            length, before = math.dist(start, end), math.dist(start, point)
            along = (length**2 + before**2 - math.dist(end, point) ** 2) / (2 * length or 1.0)
            nearest = min(max(along, 0.0), length)
            if before**2 - along**2 + (along - nearest) ** 2 <= REACH**2:
                return passed + nearest
            passed += length
        return None


class Coverage:
    """The parts of a leg that have been flown forwards. A metre that is flown twice counts once."""

    def __init__(self, leg: Leg) -> None:
        self.leg = leg
        self._spans: list[list[float]] = []
        self._last: tuple[Point | None, float | None] = (None, None)  # a point and its mark

    def note(self, start: Point, stop: Point) -> bool:
        """Take in a straight piece of flight, and tell whether it went along the leg."""
        first = self._last[1] if start == self._last[0] else self.leg.mark(start)
        last = self.leg.mark(stop)
        self._last = (stop, last)
        if first is None or last is None or last <= first:
            return False
        if self._spans and self._spans[-1][1] == first:
            self._spans[-1][1] = last
        else:
            self._spans.append([first, last])
        return True

    @property
    def begins_at(self) -> float:
        """The metres along the leg at which it was first flown; its length if it never was."""
        return min((first for first, _ in self._spans), default=self.leg.length)

    @property
    def metres(self) -> float:
        """The metres flown. A gap no longer than a cut corner is none."""
        flown = reached = 0.0
        for first, last in sorted([*self._spans, [self.leg.length] * 2]):
            flown += max(0.0, last - (reached if first <= reached + REACH else first))
            reached = max(reached, last)
        return flown

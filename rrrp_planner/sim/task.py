"""The work that a simulated UAV gets done, judged from where it flies."""

from __future__ import annotations

import math
from itertools import pairwise

from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.tour import Point, flat

_REACH = 5.0  # metres from a node within which a UAV has been there


class Task:
    """Counts the nodes served, and values each at the time that its leg and hold should take.

    The Follower says when it is done with a node. Unless the UAV was seen there, that is a skip.
    """

    def __init__(self, uav: Uav, mission: Mission, start: Point, time: float) -> None:
        tour = self._tour = uav.tour
        self.visit = tour.next_visit(uav.start_distance)  # the next to serve
        self.nodes_visited = 0
        self.skipped_nodes = 0
        self._legs = [_leg_seconds(uav, mission, n) for n in range(tour.visits_per_cycle)]
        self._served_at = [time] * len(tour.points)
        self._longest_wait = 0.0
        self._unreached = self.visit  # the first visit whose node it has not been at
        self._held = 0.0
        self._done = 0.0
        self._joining = uav.start_at is not None  # the way to a first node is no leg of the tour
        self._done -= self.seconds(start)

    @property
    def seconds_done(self) -> float:
        """The task time of the nodes that it has served."""
        return self._done

    def seconds(self, position: Point) -> float:
        """Return the task time so far, with credit for how near the UAV is to its next node."""
        tour, visit = self._tour, self.visit
        length = math.dist(tour.point(visit - 1), tour.point(visit))
        share = max(0.0, 1 - math.dist(position, tour.point(visit)) / length) if length else 0.0
        return max(0.0, self._done + share * self._leg() + self._held)

    def longest_wait(self, time: float) -> float:
        """Return the longest that any node has gone unserved, since the start or its last visit."""
        return max(self._longest_wait, time - min(self._served_at))

    def note_flight(self, start: Point, stop: Point, seconds: float) -> None:
        """Take in a straight piece of flight on the tour."""
        tour = self._tour
        last = self.visit + tour.visits_per_cycle
        while self._unreached <= last and _passes(start, stop, tour.point(self._unreached)):
            self._unreached += 1
        if start == stop and math.dist(stop, tour.point(self.visit)) <= _REACH:
            self._held = min(self._held + seconds, tour.hold(self.visit))

    def move_on_to(self, visit: int, position: Point, time: float) -> None:
        """Settle the nodes before the one that the Follower now makes for."""
        self.note_flight(position, position, 0.0)
        if self._joining and self._unreached == self.visit:  # it may join its tour anywhere
            self.visit = self._unreached = visit
        while self.visit < visit:
            if self._unreached > self.visit:
                self._serve(time)
            else:
                self.skipped_nodes += 1
            self.visit, self._held = self.visit + 1, 0.0
        self._unreached = max(self._unreached, self.visit)

    def _leg(self) -> float:
        return 0.0 if self._joining else self._legs[self.visit % len(self._legs)]

    def _serve(self, time: float) -> None:
        node = self._tour.node(self.visit)
        self._longest_wait = max(self._longest_wait, time - self._served_at[node])
        self._served_at[node] = time
        self._done += self._leg() + self._held
        self._joining = False
        self.nodes_visited += 1


def _passes(start: Point, stop: Point, node: Point) -> bool:
    length, before, after = math.dist(start, stop), math.dist(start, node), math.dist(stop, node)
    if min(before, after) <= _REACH:
        return True
    along = (length**2 + before**2 - after**2) / (2 * length) if length else 0.0
    return 0 < along < length and before**2 - along**2 <= _REACH**2


def _leg_seconds(uav: Uav, mission: Mission, visit: int) -> float:
    """Return the time of the leg to a visit in calm air, round any zones."""
    start, end = uav.tour.point(visit - 1), uav.tour.point(visit)
    way = [flat(start), *(mission.airspace.way(flat(start), flat(end)) or [flat(end)])]
    length, rise = sum(abs(b - a) for a, b in pairwise(way)), end[2] - start[2]
    return max(
        math.hypot(length, rise) / uav.tour.leg_speed(visit, uav.speed),
        length / (uav.max_airspeed or math.inf),
        rise / uav.climb_speed,
        -rise / uav.descent_speed,
    )

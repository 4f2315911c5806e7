"""The work that a simulated UAV gets done, judged from where it flies."""

from __future__ import annotations

import math

from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.tour import Point
from rrrp_planner.sim.coverage import REACH, Coverage, Leg


class Waits:
    """The longest that each of some nodes or legs has gone unserved."""

    def __init__(self, count: int, time: float) -> None:
        self._served_at, self._longest = [time] * count, [0.0] * count

    def serve(self, index: int, time: float) -> None:
        """Note a visit."""
        self._longest[index] = max(self._longest[index], time - self._served_at[index])
        self._served_at[index] = time

    def at(self, time: float) -> list[float]:
        """Return the waits, with those that have not yet ended."""
        pairs = zip(self._longest, self._served_at, strict=True)
        return [max(longest, time - served_at) for longest, served_at in pairs]


class Task:
    """Counts the nodes served, and values each at the time that its leg and hold should take.

    With ``cover: legs``, a leg is worth only the part of it that was flown. The Follower says when
    it is done with a node. Unless the UAV was seen there, that is a skip. Leg n leads from node n.
    """

    def __init__(self, uav: Uav, mission: Mission, start: Point, time: float) -> None:
        tour = self._tour = uav.tour
        self.visit = tour.next_visit(uav.start_distance)  # the next to serve
        self.nodes_visited = 0
        self.skipped_nodes = 0
        self.worked_at = time  # when it last served a node or flew along a leg
        self._legs = [Leg(uav, mission, n) for n in range(tour.visits_per_cycle)]
        self.lap_seconds = sum(leg.seconds + tour.hold(n) for n, leg in enumerate(self._legs))
        self.node_waits = Waits(len(tour.points), time)
        self.leg_waits = Waits(max(len(tour.points) - tour.back_and_forth, 1), time)
        self._every_metre = uav.cover == "legs"
        self._coverage = self._begin_leg()
        self._flown = self._passed = 0.0  # metres of the legs that are behind it
        self._unreached = self.visit  # the first visit whose node it has not been at
        self._held = 0.0
        self._last_piece = (start, start)
        self._done = 0.0
        self._joining = uav.start_at is not None  # the way to a first node is no leg of the tour
        self._done -= self.seconds(start)

    @property
    def metres(self) -> tuple[float, float]:
        """The metres of its legs that it has flown, and those that it has got past."""
        flown = self._coverage.metres
        return self._flown + flown, self._passed + flown

    def seconds(self, position: Point) -> float:
        """Return the task time so far, with credit for how near the UAV is to its next node."""
        tour, visit = self._tour, self.visit
        length = math.dist(tour.point(visit - 1), tour.point(visit))
        share = max(0.0, 1 - math.dist(position, tour.point(visit)) / length) if length else 0.0
        return max(0.0, self._done + self._leg_seconds(share) + self._held)

    def note_flight(self, start: Point, stop: Point, time: float, seconds: float) -> None:
        """Take in a straight piece of flight on the tour."""
        tour, self._last_piece = self._tour, (start, stop)
        last = self.visit + tour.visits_per_cycle
        while self._unreached <= last and _passes(start, stop, tour.point(self._unreached)):
            self._unreached += 1
        holds = start == stop and math.dist(stop, tour.point(self.visit)) <= REACH
        if holds and self._held < tour.hold(self.visit):
            self._held, self.worked_at = min(self._held + seconds, tour.hold(self.visit)), time
        elif start != stop and self._coverage.note(start, stop):
            self.worked_at = time

    def move_on_to(self, visit: int, position: Point, time: float) -> None:
        """Settle the nodes before the one that the Follower now makes for."""
        last_piece = self._last_piece
        self.note_flight(position, position, time, 0.0)
        if self._joining and self._unreached == self.visit:  # it may join its tour anywhere
            self.visit = self._unreached = visit
            self._coverage = self._begin_leg()
        while self.visit < visit:
            self._settle_leg(time)
            if self._unreached > self.visit:
                self._serve(time)
            else:
                self._done += self._leg_seconds(0.0)
                self.skipped_nodes += 1
            self.visit, self._held = self.visit + 1, 0.0
            self._coverage = self._begin_leg()
            # The Follower says that a node is served only after the piece that flew past it.
            if _passes(*last_piece, node := self._tour.point(self.visit - 1)):
                self._coverage.note(node, last_piece[1])
        self._unreached = max(self._unreached, self.visit)

    def _begin_leg(self) -> Coverage:
        return Coverage(self._legs[self.visit % len(self._legs)])

    def _leg_seconds(self, share: float) -> float:
        """Return what this leg has been worth, for a UAV that is a share of the way to its end."""
        leg = self._coverage.leg
        if self._every_metre:
            return leg.seconds * self._coverage.metres / (leg.length or 1.0)
        return 0.0 if self._joining else share * leg.seconds

    def _settle_leg(self, time: float) -> None:
        tour, coverage = self._tour, self._coverage
        flown, length = coverage.metres, coverage.leg.length
        is_first = not self.nodes_visited + self.skipped_nodes  # which it may begin anywhere
        self._flown += flown
        self._passed += max(length - is_first * coverage.begins_at, flown)
        if flown >= length - 1e-6:
            ends = tour.node(self.visit - 1), tour.node(self.visit)
            self.leg_waits.serve(min(ends) if tour.back_and_forth else ends[0], time)

    def _serve(self, time: float) -> None:
        self.node_waits.serve(self._tour.node(self.visit), time)
        self._done += self._leg_seconds(1.0) + self._held
        self._joining, self.worked_at = False, time
        self.nodes_visited += 1


def _passes(start: Point, stop: Point, node: Point) -> bool:
    length, before, after = math.dist(start, stop), math.dist(start, node), math.dist(stop, node)
    if min(before, after) <= REACH:
        return True
    along = (length**2 + before**2 - after**2) / (2 * length) if length else 0.0
    return 0 < along < length and before**2 - along**2 <= REACH**2

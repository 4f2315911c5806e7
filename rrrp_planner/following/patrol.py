"""A UAV's place on its tour, and when to leave it."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise

from rrrp_planner.following.command import SAME_PLACE, Command
from rrrp_planner.following.observation import Observation
from rrrp_planner.following.route import PathFlyer, Waypoint, join, nearest_on
from rrrp_planner.mission import Uav
from rrrp_planner.model.flight import FlightModel
from rrrp_planner.model.timetable import timetable
from rrrp_planner.model.tour import Point, flat
from rrrp_planner.planning.plan import Step

_ON_TOUR = 30.0  # metres from a leg within which a UAV is flying it
_MOMENT = 15.0  # seconds by which the planner's idea of the next node may be out
_QUEUED = 64  # waypoints kept ready, which is more than are passed between two calls


class TourFlyer:
    """Flies TOUR steps. ``visit`` is the next visit to serve."""

    def __init__(self, uav: Uav, flight: FlightModel) -> None:
        self._uav, self._tour, self._flight = uav, uav.tour, flight
        self.visit = self._tour.next_visit(uav.start_distance)
        self._queued = self.visit  # the last visit in the route
        self._route: PathFlyer | None = None
        self._legs: dict[int, list[Waypoint]] = {}
        self._served: dict[int, float] = {}  # when each node was last left, in this sortie
        self._guessed = True  # `visit` rests on one position, so the planner knows better
        self._on_leg = False
        self._covered_to: Point | None = None  # with `cover: legs`, how far it has flown this leg

    def locate(self, now: Observation) -> None:
        """Find where on its tour a UAV has started: of legs about as near, the earliest."""
        tour = self._tour
        if now.landed:
            self.visit = tour.next_visit(self._uav.start_distance - 1e-3) if tour.cycle else 0
            return
        first = tour.next_visit(self._uav.start_distance)
        visits = range(first, first + tour.visits_per_cycle)
        gaps = {v: math.dist(now.position, self._foot(v, now.position)) for v in visits}
        least = min(gaps.values())
        self.visit = next(visit for visit in visits if gaps[visit] <= least + SAME_PLACE)
        self._on_leg = gaps[self.visit] <= _ON_TOUR
        if self._on_leg:
            flown = math.dist(now.position, tour.point(self.visit - 1))
            self._served[tour.node(self.visit - 1)] = now.time - flown / self._uav.speed
            self._note_cover(now.position)

    def leave(self) -> None:
        """Note that the UAV is doing something else. A hold that was begun is served again."""
        self._route, self._on_leg = None, False
        self._served.clear()

    def fly(self, step: Step, now: Observation) -> Command | None:
        """Return the command for a TOUR step, or None once it has ended."""
        route = self._route = self._route or self._begin(step, now)
        last_visit = self.visit + self._tour.visits_per_cycle
        if self._on_leg:
            self._note_cover(now.position)
        while not self._has_ended(step, now):
            while len(route.waypoints) < _QUEUED:
                self._queued += 1
                route.waypoints.extend(self._leg_to(self._queued))
            waypoint = route.advance(now) if self.visit < last_visit else None
            if waypoint is None:
                return route.command(now, step.last_node)
            if waypoint.node >= 0:
                self._served[waypoint.node] = now.time
                self.visit += 1
                self._note_cover(waypoint.position)
            self._on_leg |= waypoint.node >= 0 or waypoint.position == self._covered_to
        return None

    def is_finishing(self, step: Step, now: Observation) -> bool:
        """Tell whether a TOUR step has only moments to go."""
        flying_it = step.last_node >= 0 and self._route is not None and not now.landed
        return flying_it and self._time_to_serve(step.last_node, now) <= _MOMENT

    def _time_to_serve(self, node: int, now: Observation) -> float:
        """Return the seconds until a node is next left, in calm air."""
        tour, table = self._tour, timetable(self._tour, self._flight)
        visits = range(self.visit, self.visit + tour.visits_per_cycle)
        visit = next((v for v in visits if tour.node(v) == node), self.visit)
        later = float(table.time(visit) - table.time(self.visit))
        if self._route and self._route.hold_ends is not None:
            return self._route.hold_ends - now.time + later
        goal = tour.point(self.visit)
        level = math.dist(now.position, goal) / tour.leg_speed(self.visit, self._uav.speed)
        vertical = float(self._flight.airframe.vertical_time(goal[2] - now.position[2]))
        return max(level, vertical) + tour.hold(self.visit) + later

    def _has_ended(self, step: Step, now: Observation) -> bool:
        if step.last_node < 0:
            return now.time >= step.until
        served = self._served.get(step.last_node)
        if served is None:
            return False
        # The lap that is meant is the one just flown or a later one, whichever is nearer in time.
        return step.until <= (served + now.time + self._time_to_serve(step.last_node, now)) / 2

    def _begin(self, step: Step, now: Observation) -> PathFlyer:
        tour = self._tour
        behind = math.dist(now.position, tour.point(self.visit - 1)) / self._uav.speed
        just_passed = step.first_node in self._served and behind <= _MOMENT
        knows_better = just_passed or (self._covered_to is not None and not self._guessed)
        if step.first_node >= 0 and (now.landed or self._guessed) and not knows_better:
            self._go_to(step.first_node)
        self._guessed, self._queued = False, self.visit
        goal = self._leg_to(self.visit)[-1]
        way_back = [] if self._on_leg else self._way_back(step, goal, now)
        waypoints = [Waypoint(point, self._uav.speed) for point in way_back]
        if way_back and way_back[-1] == goal.position:
            waypoints[-1] = replace(goal, speed=self._uav.speed)
        else:
            *turns, _ = self._flight.leg_path([now.position, *way_back][-1], goal.position)
            waypoints += [*(Waypoint(turn, goal.speed) for turn in turns), goal]
        return PathFlyer(self._flight, now.position, waypoints)

    def _way_back(self, step: Step, goal: Waypoint, now: Observation) -> list[Point]:
        """Return the points that lead to where the UAV rejoins its tour."""
        if self._covered_to is None and step.path and step.first_node in (-1, goal.node):
            elsewhere = now.landed and abs(flat(step.path[0]) - flat(now.position)) > _ON_TOUR
            if not elsewhere:  # than where its UGV was to let it go
                return join(self._flight, now.position, step.path)
        start = self._flight.overhead(now.position) if now.landed else now.position
        return self._flight.crossing_path(start, self._covered_to or goal.position)

    def _note_cover(self, position: Point) -> None:
        if (
            self._uav.cover == "legs"
            and math.dist(position, foot := self._foot(self.visit, position)) <= _ON_TOUR
        ):
            self._covered_to = foot

    def _go_to(self, node: int) -> None:
        """Make the nearest visit to a node the next; in a tie the earlier, which skips nothing."""
        count = self._tour.visits_per_cycle
        visits = range(self.visit - count, self.visit + count)
        to_node = (visit for visit in visits if self._tour.node(visit) == node)
        visit = min(to_node, key=lambda v: abs(v - self.visit), default=self.visit)
        if visit != self.visit:
            self.leave()
            self._covered_to = None
            self.visit = visit if visit >= 0 else visit + count

    def _leg_to(self, visit: int) -> list[Waypoint]:
        tour, index = self._tour, visit % self._tour.visits_per_cycle
        if index not in self._legs:
            speed = tour.leg_speed(visit, self._uav.speed)
            *turns, end = self._flight.leg_path(tour.point(visit - 1), tour.point(visit))
            node = Waypoint(end, speed, tour.hold(visit), tour.node(visit))
            self._legs[index] = [*(Waypoint(turn, speed) for turn in turns), node]
        return self._legs[index]

    def _foot(self, visit: int, position: Point) -> Point:
        """Return the point of the leg to a visit that is nearest to a position."""
        points = [self._tour.point(visit - 1), *(w.position for w in self._leg_to(visit))]
        feet = (nearest_on(a, b, position) for a, b in pairwise(points))
        return min(feet, key=lambda foot: math.dist(position, foot))

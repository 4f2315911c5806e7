"""Flying through waypoints, on positions that are noisy and calls that are far apart."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from rrrp_planner.following.command import Command, CommandKind
from rrrp_planner.following.observation import Observation
from rrrp_planner.model.flight import FlightModel
from rrrp_planner.model.tour import Point, flat

_REACHED = 2.0  # metres from a waypoint at which it counts as reached
_CORNER_CUT = 3.0  # metres by which a turn may be cut, so as not to stand until the next call
_OVERREACH = 1.1  # aim a little further than it can fly, in case the next call is late
# A position with an error may never come within _REACHED. So a UAV has also arrived when it is
# within _NEARBY metres and, for _SETTLING seconds, has gained less than _HEADWAY of its speed.
_NEARBY, _SETTLING, _HEADWAY = 12.0, 4.0, 0.02
_ON_PATH = 30.0  # metres to the side of a path within which it is joined, and not begun again


@dataclass(frozen=True)
class Waypoint:
    """A point to fly through, and the speed of the leg to it."""

    position: Point
    speed: float
    hold: float = 0.0
    node: int = -1  # its index in the tour, if it is a task node


class PathFlyer:
    """The waypoints that are still to come."""

    def __init__(self, flight: FlightModel, start: Point, waypoints: Iterable[Waypoint]) -> None:
        self.waypoints = deque(waypoints)
        self.hold_ends: float | None = None
        self._flight, self._leg_start = flight, start
        self._last = self.waypoints[-1]
        self._flown_from, self._time = start, -math.inf
        self._aimed_past, self._aim = 0, (start, start)
        self._closest, self._closest_at = math.inf, 0.0

    @classmethod
    def along(cls, flight: FlightModel, start: Point, path: Sequence[Point]) -> PathFlyer:
        """Return the rest of a path at cruise speed, from wherever ``start`` is on it."""
        return cls(flight, start, (Waypoint(p, flight.speed) for p in join(flight, start, path)))

    def advance(self, now: Observation) -> Waypoint | None:
        """Remove and return the next waypoint if it has been served. Call until None."""
        if self.waypoints and not now.landed:
            waypoint = self.waypoints[0]
            if now.time < self._time:  # the clock has jumped back, so begin any hold again
                self.hold_ends, self._closest = None, math.inf
            self._time = now.time
            if self.hold_ends is None and self._has_reached(waypoint, now):
                # The hold counts from the middle of the waypoint, not from the edge.
                rest = math.dist(now.position, waypoint.position) / waypoint.speed
                self.hold_ends = now.time + (waypoint.hold + rest if waypoint.hold else 0.0)
            if self.hold_ends is not None and now.time >= self.hold_ends:
                self.hold_ends, self._closest = None, math.inf
                self._aimed_past -= 1
                self._last, self._leg_start = self.waypoints.popleft(), waypoint.position
                return waypoint
        self._flown_from = now.position
        return None

    def ends_within_a_call(self, now: Observation) -> bool:
        """Tell whether no more than the last few metres are left."""
        if len(self.waypoints) != 1:
            return not self.waypoints
        end = self.waypoints[0]
        near = math.dist(now.position, end.position) <= min(end.speed * now.interval, _NEARBY)
        return near and end.position[2] - now.position[2] <= _CORNER_CUT

    def command(self, now: Observation, stop_at_node: int = -1) -> Command:
        """Aim at the next waypoint, or past it if the UAV would get there before the next call."""
        self._keep_out_of_zones(now.position)
        first = self.waypoints[0] if self.waypoints else self._last
        target, self._aimed_past = first.position, 0
        reach = _OVERREACH * first.speed * now.interval - math.dist(now.position, target)
        passed: list[Point] = []
        ahead = iter(self.waypoints)
        corner = next(ahead, first)
        for following in ahead:
            stops = corner.hold > 0 or corner.node == stop_at_node >= 0
            if reach <= 0 or now.landed or stops or following.speed != first.speed:
                break
            passed.append(corner.position)
            length = math.dist(corner.position, following.position)
            aim = _between(corner.position, following.position, reach / max(length, reach))
            if not self._may_cut(now.position, aim, passed):
                break
            target, corner, reach, self._aimed_past = aim, following, reach - length, len(passed)
        self._aim = now.position, target
        until = math.inf if self.hold_ends is None else self.hold_ends
        return Command(CommandKind.FLY, target, first.speed, until=until)

    def _keep_out_of_zones(self, position: Point) -> None:
        """Find a new way if the wind or a pilot has put a zone between the UAV and its waypoint."""
        goal = self.waypoints[0] if self.waypoints else self._last
        if math.dist(position, nearest_on(self._leg_start, goal.position, position)) > _CORNER_CUT:
            self._leg_start = position
            turns = join(self._flight, position, [goal.position])[:-1]
            if turns:
                self.waypoints = self.waypoints or deque([goal])
                self.waypoints.extendleft(Waypoint(turn, goal.speed) for turn in reversed(turns))
                self.hold_ends, self._closest = None, math.inf

    def _may_cut(self, start: Point, end: Point, corners: list[Point]) -> bool:
        close = all(math.dist(c, nearest_on(start, end, c)) <= _CORNER_CUT for c in corners)
        return close and not self._flight.airspace.crossed(flat(start), flat(end))

    def _has_reached(self, waypoint: Waypoint, now: Observation) -> bool:
        point = waypoint.position
        nearest = nearest_on(self._flown_from, now.position, point)
        flown_past = self._aimed_past > 0 and (
            _share(*self._aim, now.position) >= _share(*self._aim, point)
        )
        distance, stride = math.dist(now.position, point), waypoint.speed * now.interval
        # One that is called often, and is still closing fast, can get nearer than _REACHED.
        closing = stride < distance < math.dist(self._flown_from, point) - stride / 2
        if flown_past or (math.dist(nearest, point) <= _REACHED and not closing):
            self._flown_from = nearest  # what was flown before this cannot serve the next one
            return True
        if distance < self._closest - _HEADWAY * waypoint.speed * _SETTLING:
            self._closest, self._closest_at = distance, now.time
        return distance <= _NEARBY and now.time - self._closest_at >= _SETTLING


def join(flight: FlightModel, start: Point, path: Sequence[Point]) -> list[Point]:
    """Return a path without the points already passed, and with a way to it round any zone."""
    first, least = 0, _ON_PATH
    for index in range(1, len(path)):
        foot = nearest_on(path[index - 1], path[index], start)
        aside = math.dist(start, foot)
        if aside < min(least, math.dist(path[index - 1], foot)):
            first, least = index, aside
    if flight.airspace.crossed(flat(start), flat(path[first])):
        return [*flight.leg_path(start, path[first]), *path[first + 1 :]]
    return list(path[first:])


def nearest_on(start: Point, end: Point, point: Point) -> Point:
    """Return the point of a segment that is nearest to another."""
    return _between(start, end, min(1.0, max(0.0, _share(start, end, point))))


def _share(start: Point, end: Point, point: Point) -> float:
    along = sum((p - a) * (b - a) for a, b, p in zip(start, end, point, strict=True))
    return along / max(math.dist(start, end) ** 2, 1e-12)


def _between(start: Point, end: Point, share: float) -> Point:
    x, y, z = (a + share * (b - a) for a, b in zip(start, end, strict=True))
    return (x, y, z)

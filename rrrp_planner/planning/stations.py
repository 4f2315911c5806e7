"""The mission as the Planner sees it: in its own order, and with more points on some tours."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from operator import attrgetter

from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.tour import Point, Tour

_SPACING = 100.0  # metres, at most, between the places at which a UAV may leave a leg
_AFTER_HOLD = 5.0  # metres past a hold: a UAV rejoins there, so as not to serve the hold twice


@dataclass(frozen=True)
class Stations:
    """How the points of a UAV's tour in the Planner stand to those that its user gave."""

    ahead: tuple[int, ...]  # for each visit of a cycle, the user's node that is served next
    is_node: tuple[bool, ...]  # and whether that is this very point

    def node_ahead(self, visit: int) -> int:
        """Return the user's node that a visit goes to, or leads on to."""
        return self.ahead[visit % len(self.ahead)]

    def node_at(self, visit: int | None) -> int:
        """Return the user's node that a visit goes to, or -1 if it is none."""
        return (
            self.node_ahead(visit)
            if visit is not None and self.is_node[visit % len(self.ahead)]
            else -1
        )


def as_planned(mission: Mission) -> tuple[Mission, dict[str, Stations]]:
    """Return a mission sorted by name, so that no plan depends on how its vehicles were listed.

    A UAV that must cover its legs gets points all along them. Each is a place to leave and rejoin.
    """
    by_name = attrgetter("name")
    refined = [_refined(uav, mission) for uav in sorted(mission.uavs, key=by_name)]
    ugvs = tuple(sorted(mission.ugvs, key=by_name))
    planned = replace(mission, uavs=tuple(uav for uav, _ in refined), ugvs=ugvs)
    return planned, {uav.name: stations for uav, stations in refined}


def _refined(uav: Uav, mission: Mission) -> tuple[Uav, Stations]:
    tour, visits = uav.tour, range(uav.tour.visits_per_cycle)
    if uav.cover == "nodes" or tour.cycle == 0.0:
        return uav, Stations(tuple(map(tour.node, visits)), (True,) * len(visits))
    rows: list[tuple[Point, float, float | None, int, bool]] = []
    for visit in visits:
        start, node, goal = tour.point(visit), tour.node(visit), tour.node(visit + 1)
        rows.append((start, tour.hold(visit), tour.speeds[node], node, True))
        corners = [start, *mission.flight(uav).leg_path(start, tour.point(visit + 1))]
        between = [
            p
            for a, b in pairwise(corners)
            for p in _along(a, b, a is start and tour.hold(visit) > 0)
        ]
        rows += [(point, 0.0, tour.speeds[goal], goal, False) for point in between[:-1]]
    points, holds, speeds, ahead, is_node = zip(*rows, strict=True)
    refined = Tour(points, holds=holds, speeds=speeds)
    refined.as_drawn = tour
    return replace(uav, tour=refined), Stations(ahead, is_node)


def _along(start: Point, end: Point, after_hold: bool) -> list[Point]:
    """Return points from just after the start of a straight line to its end."""
    length = math.dist(start, end)
    count = max(math.ceil(length / _SPACING), 1)
    shares = [n / count for n in range(1, count + 1)]
    if after_hold and length > 2 * _AFTER_HOLD:
        shares.insert(0, _AFTER_HOLD / length)
    (ax, ay, az), (bx, by, bz) = start, end
    return [(ax + s * (bx - ax), ay + s * (by - ay), az + s * (bz - az)) for s in shares]

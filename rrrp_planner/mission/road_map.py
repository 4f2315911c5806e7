"""A mission's roads in its frame, and the tours that follow them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from rrrp_planner.mission import limits
from rrrp_planner.mission.entry import Entry
from rrrp_planner.mission.errors import show
from rrrp_planner.mission.placement import Placement
from rrrp_planner.mission.road_keys import Roads
from rrrp_planner.mission.routes.route import Place, Route
from rrrp_planner.model.road_graph import RoadGraph
from rrrp_planner.model.roads import NoRoadError, OffRoadError, Road, RoadNetwork
from rrrp_planner.model.tour import Tour

_LOOSE_END = 1.0  # metres by which a drawn road may miss the one that it meets


class RoadMap:
    """Finds tours along the roads that a rover can drive."""

    def __init__(self, roads: Roads, placement: Placement) -> None:
        self._roads, self._placement = roads, placement
        self.snap_distance = roads.snap_distance
        self.notices: list[str] = []

    @cached_property
    def graph(self) -> RoadGraph | None:
        """The roads that a rover can drive, if any."""
        graph = self._network.graph if self._roads.drivable else None
        return graph if graph and len(graph.links) else None

    def tour(self, entry: Entry, stops: Sequence[Place], back_and_forth: bool) -> Tour:
        """Return the shortest tour through the stops, with their holds and speeds."""
        if len(stops) > limits.ROAD_STOPS:
            raise entry.error(
                f"{len(stops):,} task nodes pass the limit of {limits.ROAD_STOPS:,} for a tour "
                "on roads. Keep only the places to visit, or thin a file with 'spacing'."
            )
        # A road's points have one speed each, so a way back at other speeds needs its own points.
        unroll = back_and_forth and not entry.is_block and len({stop.speed for stop in stops}) > 1
        try:
            return self._drive(self._network, stops, back_and_forth, unroll)
        except (OffRoadError, NoRoadError) as error:
            problem = self._explain(error, entry, stops)
        if not self._roads.may_break_rules:
            raise entry.error(problem)
        try:
            tour = self._drive(
                self._network_of(self._roads.drawing.routes), stops, back_and_forth, unroll
            )
        except (OffRoadError, NoRoadError):
            raise entry.error(problem) from None
        self.notices.append(
            f"{entry.place}: this tour uses the lines of {self._roads.drawing.file} as they are "
            f"drawn, even steps and roundabouts backwards, because by the map's rules {problem}"
        )
        return tour

    def _drive(
        self, network: RoadNetwork, stops: Sequence[Place], back_and_forth: bool, unroll: bool
    ) -> Tour:
        reach, there_and_back = self._roads.snap_distance, [*stops, *stops[-2:0:-1]]
        points = [stop[:3] for stop in (there_and_back if unroll else stops)]
        bare = network.tour(points, back_and_forth and not unroll, reach)
        holds: list[float] = [0.0] * len(bare.points)
        speeds = [stops[0].speed] * len(bare.points)
        if any(stop.hold or stop.speed for stop in stops):
            # A shortest road meets its stop only at its end, so the next match is that visit.
            at = 0
            for stop in there_and_back if back_and_forth and not bare.back_and_forth else stops:
                (snapped,) = network.tour([stop[:3]], False, reach).points
                start, at = at, [*bare.points, snapped].index(snapped, at)
                holds[at % len(holds)] += stop.hold
                for point in range(start + 1, at + 1):
                    speeds[point % len(speeds)] = stop.speed
        return Tour(bare.points, bare.back_and_forth, len(stops), holds, speeds)

    @cached_property
    def _network(self) -> RoadNetwork:
        return self._network_of(self._roads.drivable)

    def _network_of(self, routes: Sequence[Route]) -> RoadNetwork:
        drawing, place = self._roads.drawing, self._placement.points
        lines = [Road(place(drawing, route.places), route.one_way) for route in routes]
        # A node with no edge stays in, so that a tour through it fails instead of moving it.
        lines += [Road([point]) for point in place(drawing, [*drawing.nodes.values()])]
        if not lines:
            raise OffRoadError(0, float("inf"))
        return RoadNetwork(lines, 0.0 if drawing.nodes or drawing.is_graph else _LOOSE_END)

    def _explain(
        self, error: OffRoadError | NoRoadError, entry: Entry, stops: Sequence[Place]
    ) -> str:
        node = f"task node {_node(entry, stops, error.stop)} is unreachable"
        if isinstance(error, NoRoadError):
            problem = (
                f"{node} by road from task node {_node(entry, stops, error.start)}. Add a road "
                "between them, and check one-way roads. Lines that cross are joined only where "
                "they share a point."
            )
        elif self._roads.drivable or self._roads.drawing.nodes:
            problem = (
                f"{node}: it is {error.distance:,.1f} m from the nearest road. Move it, add a "
                f"road, or raise roads.snap_distance from {self._roads.snap_distance:g}."
            )
        else:
            problem = f"{node}: no road is left."
        if len(self._roads.drivable) < len(self._roads.drawing.routes):
            problem += " Ways such as steps are left out, unless roads.allow lists them."
        return problem


def _node(entry: Entry, stops: Sequence[Place], index: int) -> str:
    """Return how a message names a task node: by index, name if it has one, and position."""
    index = min(index, 2 * (len(stops) - 1) - index)  # it may be on the way back
    given = None if entry.is_block else entry.value[index]
    name = f"{show(given)}, " if isinstance(given, str | int) else ""
    return f"{index} ({name}at [{stops[index].x:.1f}, {stops[index].y:.1f}])"

"""Road networks, and the tour that visits task nodes by the shortest roads."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, islice, pairwise
from typing import Any

import numpy as np

from rrrp_planner.model.road_graph import SAME_PLACE, Link, RoadGraph, project
from rrrp_planner.model.tour import Array, Point, Tour, flat

_MOST_JOINS = 8  # for one loose end
_STRIP = 256


@dataclass(frozen=True)
class Road:
    """A line to drive along: both ways, or only from its first point to its last."""

    points: Sequence[Point]
    one_way: bool = False


@dataclass(eq=False)
class OffRoadError(ValueError):
    """A task node is too far from every road."""

    stop: int
    distance: float


@dataclass(eq=False)
class NoRoadError(ValueError):
    """No road leads from one task node to the next."""

    start: int
    stop: int


class RoadNetwork:
    """Roads that meet where they share a point, so that a bridge is not a junction.

    A road's loose end also joins any road that passes within `join_within` metres of it.
    """

    def __init__(self, roads: Iterable[Road], join_within: float = 0.0) -> None:
        self._links: dict[Link, None] = {}  # a set that keeps its order
        self._points: list[Point] = []
        self._known: dict[tuple[float, float], int] = {}
        segments: dict[tuple[int, int], None] = {}
        for road in roads:
            nodes = [self._node(point) for point in road.points]
            for start, end in pairwise(nodes if len(nodes) > 1 else nodes * 2):
                segments[min(start, end), max(start, end)] = None
                self._link(start, end, both_ways=not road.one_way)
        self._segments = list(segments)
        places = np.array([flat(point) for point in self._points])
        self._starts, self._ends = places[np.array(self._segments).T]
        self._cuts: dict[int, dict[int, float]] = defaultdict(dict)
        self._replaced: set[Link] = set()
        if join_within > 0:
            self._join_loose_ends(join_within)
        # A segment that has been cut stays in `_links` beside its pieces, to record its direction.
        pieces = [link for link in self._links if link not in self._replaced]
        self.graph = RoadGraph(self._points, pieces)

    def tour(self, stops: Sequence[Point], back_and_forth: bool, snap_distance: float) -> Tour:
        """Return the tour through the road points nearest to the stops, in their order."""
        nodes = []
        for index, stop in enumerate(stops):
            shares, distances = self._project(flat(stop), slice(None))
            # Where a road passes over the end of another, a stop at that end is not a junction.
            best = int((distances + SAME_PLACE * ((shares > 0) & (shares < 1))).argmin())
            if distances[best] > snap_distance + SAME_PLACE:
                raise OffRoadError(index, float(distances[best]))
            nodes.append(self._cut(best, float(shares[best])))

        order = list(range(len(stops)))
        if not back_and_forth:
            return self._as_tour(self._drive(nodes, [*order, 0])[:-1] or nodes[:1], False, stops)
        out, back = self._drive(nodes, order), self._drive(nodes, order[::-1])
        if all((b, a) in self._links for a, b in pairwise(out)) and math.isclose(
            self._length(out), self._length(back)
        ):
            return self._as_tour(out, True, stops)
        return self._as_tour(out + back[1:-1], False, stops)  # one-way roads make the way back

    def _drive(self, nodes: Sequence[int], order: Sequence[int]) -> list[int]:
        import networkx  # slow to import, and most missions have no tours on roads

        graph = self._searched
        graph.add_nodes_from(nodes)
        new = islice(self._links, graph.number_of_edges(), None)
        graph.add_weighted_edges_from((*link, self._length(link)) for link in new)
        path = [nodes[order[0]]]
        for start, stop in pairwise(order):
            try:
                path += networkx.bidirectional_dijkstra(graph, path[-1], nodes[stop])[1][1:]
            except networkx.NetworkXNoPath:
                raise NoRoadError(start, stop) from None
        return [node for node, _ in groupby(path)]

    @cached_property
    def _searched(self) -> Any:
        """Tours are found by networkx, as stored missions rely on its choice among equal ways."""
        import networkx

        return networkx.DiGraph()

    def _as_tour(self, path: Sequence[int], back_and_forth: bool, stops: Sequence[Point]) -> Tour:
        return Tour([self._points[node] for node in path], back_and_forth, task_nodes=len(stops))

    def _length(self, path: Sequence[int]) -> float:
        return sum(math.dist(self._points[a], self._points[b]) for a, b in pairwise(path))

    def _node(self, point: Point) -> int:
        node = self._known.setdefault((round(point[0], 3), round(point[1], 3)), len(self._points))
        if node == len(self._points):
            self._points.append(point)
        return node

    def _link(self, start: int, end: int, both_ways: bool = False) -> None:
        self._links[start, end] = None
        if both_ways:
            self._links[end, start] = None

    def _project(self, place: complex, among: Array | slice) -> tuple[Array, Array]:
        """Return how far along each of some segments a place lies, and how far from it."""
        return project(place, self._starts[among], self._ends[among])

    def _cut(self, segment: int, share: float) -> int:
        """Return a node part-way along a segment, linked in the directions that it allows."""
        start, end = self._segments[segment]
        (ax, ay, az), (bx, by, bz) = self._points[start], self._points[end]
        node = self._node((ax + share * (bx - ax), ay + share * (by - ay), az + share * (bz - az)))
        if node not in (start, end):
            cuts = self._cuts[segment]
            cuts[node] = share
            along = [start, *sorted(cuts, key=cuts.__getitem__), end]
            before, after = along[along.index(node) - 1], along[along.index(node) + 1]
            for way, (first, last) in ((1, (start, end)), (-1, (end, start))):
                if (first, last) in self._links:
                    self._replaced.add((before, after) if way > 0 else (after, before))
                    for link in pairwise((before, node, after)[::way]):
                        self._link(*link)
        return node

    def _join_loose_ends(self, within: float) -> None:
        uses = Counter(node for segment in self._segments for node in segment)
        xs, ys = (np.sort([part(self._starts), part(self._ends)], 0) for part in (np.real, np.imag))
        west, east, south, north = xs[0] - within, xs[1] + within, ys[0] - within, ys[1] + within
        loose = sorted(
            (self._points[node][:2], node, own)
            for own, segment in enumerate(self._segments)
            for node in segment
            if uses[node] == 1
        )
        for index, ((x, y), node, own) in enumerate(loose):
            if index % _STRIP == 0:  # ends go west to east, and share one coarse search
                last_x = loose[index : index + _STRIP][-1][0][0]
                strip = np.flatnonzero((west <= last_x) & (x <= east))
            near = strip[(south[strip] <= y) & (y <= north[strip]) & (strip != own)]
            shares, distances = self._project(complex(x, y), near)
            # Not only the nearest is joined, as that may be the end's own road or a stub.
            for at in np.argsort(distances)[:_MOST_JOINS]:
                if distances[at] <= within:
                    self._link(node, self._cut(int(near[at]), float(shares[at])), both_ways=True)

"""The roads as a directed graph, for UGVs that the planner drives."""

from __future__ import annotations

import copy
import hashlib
import math
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import cKDTree

from rrrp_planner.model.tour import Array, Point, Tour, flat

Link = tuple[int, int]  # from one point of a graph to the next

SPACING = 50.0  # metres, at most, between the points at which a UGV can be told to stand
SAME_PLACE = 1e-3  # metres
_CACHED_POINTS = 4_000_000  # in all the searches that a graph remembers, at 12 bytes each
_CACHED_CLOSURES = 8


class RoadGraph:
    """Points, and the straight links that may be driven between them.

    A two-way road has a link in each direction. Nothing here changes once it is made, and the
    arrays that it returns are read-only.

    Attributes
    ----------
    points, places
        Each point as a row (x, y, z), and as east + i north.
    links, lengths
        Each link as a row (from, to), and its metres. They include the closed ones.
    closed
        The links that no way may use: see `without`.
    """

    def __init__(self, points: Array | Sequence[Point], links: Array | Sequence[Link]) -> None:
        self.points: Array = np.array(points, float).reshape(-1, 3)
        self.places: Array = self.points[:, 0] + 1j * self.points[:, 1]
        tails, heads = np.asarray(links, np.int64).reshape(-1, 2).T
        keys = np.sort((tails * len(self.points) + heads)[tails != heads])
        keys = keys[np.diff(keys, prepend=-1) > 0]  # many times quicker than np.unique
        self.links: Array = np.column_stack(np.divmod(keys, len(self.points))).astype(np.int32)
        steps = self.points[self.links[:, 1]] - self.points[self.links[:, 0]]
        self.lengths: Array = np.linalg.norm(steps, axis=1)
        for array in (self.points, self.places, self.links, self.lengths):
            array.flags.writeable = False
        self.closed: frozenset[Link] = frozenset()
        self._digest = hashlib.sha256(self.points.tobytes() + self.links.tobytes()).digest()
        # The graphs that `without` makes share all of these, so one bound holds for them all.
        self._whole = self
        self._matrix = lru_cache(2 * _CACHED_CLOSURES)(self._make_matrix)
        self._search = lru_cache(min(_CACHED_POINTS // len(self.points) + 2, 4096))(self._dijkstra)

    def __eq__(self, other: object) -> bool:
        same = isinstance(other, RoadGraph) and self._digest == other._digest
        return same and self.closed == getattr(other, "closed", None)

    def __hash__(self) -> int:
        return hash((self._digest, self.closed))

    def __reduce__(self) -> tuple[Any, ...]:
        return RoadGraph, (self.points, self.links), {"closed": self.closed}

    def __copy__(self) -> RoadGraph:
        twin = object.__new__(RoadGraph)
        vars(twin).update(vars(self))
        return twin

    def __repr__(self) -> str:
        return f"RoadGraph({len(self.points)} points, {self._digest.hex()[:16]})"

    def point(self, index: int) -> Point:
        """Return one of the points as plain numbers."""
        x, y, z = self.points[index].tolist()
        return (x, y, z)

    def nearest(self, places: Array | complex, count: int = 1) -> Array:
        """Return the indices of the points nearest to each place, nearest first, on a last axis.

        That axis is shorter than `count` if the graph has fewer points.
        """
        ranks = list(range(1, min(count, len(self.points)) + 1))
        return np.asarray(self._whole._point_tree.query(_pairs(places), ranks)[1])

    def metres_from(self, index: int, limit: float = math.inf) -> Array:
        """Return the metres by road from one point to every point: infinite if over `limit`."""
        return self._search(self.closed, int(index), False, limit)[0]

    def metres_to(self, index: int, limit: float = math.inf) -> Array:
        """Return the metres by road from every point to one point: infinite if over `limit`."""
        return self._search(self.closed, int(index), True, limit)[0]

    def path(self, start: int, end: int, limit: float = math.inf) -> list[int]:
        """Return the points of the shortest way, with both ends, or none if there is no way.

        It needs no search after ``metres_from(start, limit)``.
        """
        metres, previous = self._search(self.closed, int(start), False, limit)
        if math.isinf(metres[end]):
            return []
        backwards = [int(end)]
        while backwards[-1] != start:
            backwards.append(int(previous[backwards[-1]]))
        return backwards[::-1]

    def ahead_of(self, position: Sequence[float], slack: float = 0.0) -> list[tuple[int, float]]:
        """Return the points that a UGV can drive to first, with the metres to each, nearest first.

        They are the ends of the road that it is on, less those that are closed to it or against
        a one-way rule. An end within `slack` metres is always given, as the UGV may be there.
        """
        link, share = self._nearest_link(flat(position))
        (tail, head), length = self.links[link].tolist(), float(self.lengths[link])
        ends = ((tail, head, (1 - share) * length), (head, tail, share * length))
        ahead = [
            (end, metres)
            for start, end, metres in ends
            if metres <= slack + SAME_PLACE or self.is_open((start, end))
        ]
        return sorted(ahead, key=lambda end: end[1])

    def on_road(self, position: Sequence[float]) -> Point:
        """Return the nearest position that is on a road."""
        link, share = self._nearest_link(flat(position))
        tail, head = self.points[self.links[link]]
        x, y, z = (tail + share * (head - tail)).tolist()
        return (x, y, z)

    def links_near(self, place: complex, metres: float) -> list[Link]:
        """Return the links, in each direction, that pass within so many metres of a place."""
        links, _, distances = self._project(place, metres)
        return [(tail, head) for tail, head in self.links[links[distances <= metres]].tolist()]

    def is_open(self, link: Link) -> bool:
        """Tell whether a UGV may drive straight from one point to another."""
        matrix = self._matrix(self.closed, False)
        return link[1] in matrix.indices[matrix.indptr[link[0]] : matrix.indptr[link[0] + 1]]

    def without(self, closed: Iterable[Link], both_ways: bool = False) -> RoadGraph:
        """Return the same points with some more links closed. It is cheap to call again."""
        links = {(int(tail), int(head)) for tail, head in closed}
        graph = copy.copy(self)
        graph.closed = self.closed | links | {(head, tail) for tail, head in links if both_ways}
        return graph

    def part_with(self, index: int) -> RoadGraph:
        """Return the roads that can be reached from a point, and that lead back to it."""
        parts = self._whole._parts
        return self._whole._part(int(parts[index]))

    def through(self, positions: Iterable[Sequence[float]]) -> RoadGraph:
        """Return the same roads with a point at each of some positions, and one every `SPACING`."""
        if not len(self.links):
            return self
        cuts = set()
        for position in positions:
            link, share = self._nearest_link(flat(position))
            tail, head = self.links[link].tolist()
            if min(share, 1 - share) * self.lengths[link] > SAME_PLACE:
                cuts.add((tail, head, share) if tail < head else (head, tail, 1 - share))
        return _subdivided(_cut(self, *np.array(sorted(cuts)).reshape(-1, 3).T))

    @cached_property
    def _point_tree(self) -> Any:
        return cKDTree(self.points[:, :2])

    @cached_property
    def _link_tree(self) -> tuple[Any, float]:
        """A tree of the links' middles, and how far a link can reach from its middle."""
        middles = self.places[self.links].mean(axis=1)
        return cKDTree(_pairs(middles), balanced_tree=False), float(self.lengths.max()) / 2

    @cached_property
    def _parts(self) -> Array:
        matrix = self._matrix(frozenset(), False)
        return np.asarray(connected_components(matrix, connection="strong")[1])

    @cached_property
    def _part(self) -> Any:
        @lru_cache(None)
        def part(label: int) -> RoadGraph:
            kept = self._parts == label
            links = (np.cumsum(kept) - 1)[self.links[kept[self.links].all(axis=1)]]
            return self if kept.all() else RoadGraph(self.points[kept], links)

        return part

    def _project(self, place: complex, metres: float) -> tuple[Array, Array, Array]:
        """Return the links that may be so near, how far along each a place is, and how far off."""
        tree, reach = self._whole._link_tree
        links = np.array(sorted(tree.query_ball_point(_pairs(place), metres + reach)), int)
        tails, heads = self.places[self.links[links]].T
        return (links, *project(place, tails, heads))

    def _nearest_link(self, place: complex) -> tuple[int, float]:
        to_a_middle = self._whole._link_tree[0].query(_pairs(place))[0]
        links, shares, distances = self._project(place, to_a_middle + SAME_PLACE)
        # Where a road passes over the end of another, a place at that end is on the other.
        best = (distances + SAME_PLACE * ((shares > 0) & (shares < 1))).argmin()
        return int(links[best]), float(shares[best])

    def _make_matrix(self, closed: frozenset[Link], backwards: bool) -> Any:
        count = len(self.points)
        keys = self.links[:, 0].astype(np.int64) * count + self.links[:, 1]
        kept = ~np.isin(keys, [tail * count + head for tail, head in closed])
        tails, heads = self.links[kept].T[:: -1 if backwards else 1]
        lengths = np.maximum(self.lengths[kept], 1e-9)  # as a zero would be no link
        return csr_matrix((lengths, (tails, heads)), shape=(count, count))

    def _dijkstra(
        self, closed: frozenset[Link], index: int, backwards: bool, limit: float
    ) -> tuple[Array, Array]:
        matrix = self._matrix(closed, backwards)
        metres, previous = dijkstra(matrix, indices=index, return_predecessors=True, limit=limit)
        metres.flags.writeable = False
        return metres, previous


def project(place: complex, tails: Array, heads: Array) -> tuple[Array, Array]:
    """Return the share of each segment at which it is nearest to a place, and the distance."""
    offsets, spans = place - tails, heads - tails
    shares = np.clip((offsets / np.where(spans == 0, 1, spans)).real, 0, 1)
    return shares, np.abs(offsets - shares * spans)


@lru_cache(maxsize=64)
def line_of(tour: Tour) -> RoadGraph:
    """Return a tour as a two-way road, with a junction wherever it comes back to a point."""
    corners = np.column_stack([tour.places.real, tour.places.imag, tour.heights])
    _, first, order = np.unique(tour.places.round(3), return_index=True, return_inverse=True)
    links = np.column_stack([order[:-1], order[1:]])
    return RoadGraph(corners[first], np.vstack([links, links[:, ::-1]]))


@lru_cache(maxsize=16)
def with_stops(roads: RoadGraph, stops: frozenset[Point]) -> RoadGraph:
    """Return ``roads.through(stops)``, which copies of a mission then share."""
    return roads.through(stops)


def _pairs(places: Array | complex) -> Array:
    places = np.asarray(places)
    return np.stack([places.real, places.imag], axis=-1)


def _subdivided(graph: RoadGraph) -> RoadGraph:
    count = len(graph.points)
    ends = np.sort(graph.links, axis=1).astype(np.int64)
    _, once = np.unique(ends[:, 0] * count + ends[:, 1], return_index=True)
    extra = np.maximum(np.ceil(graph.lengths[once] / SPACING - 1e-9).astype(int) - 1, 0)
    low, high = np.repeat(ends[once], extra, axis=0).T
    return _cut(graph, low, high, (_counting(extra) + 1) / np.repeat(extra + 1, extra))


def _cut(graph: RoadGraph, low: Array, high: Array, shares: Array) -> RoadGraph:
    """Return a graph with new points, each at a share of the road between two old ones.

    The roads are given by their lower and higher index, in order, and so are the shares of each.
    """
    if not len(shares):
        return graph
    count, low, high = len(graph.points), low.astype(np.int64), high.astype(np.int64)
    new = graph.points[low] + shares[:, None] * (graph.points[high] - graph.points[low])
    tails, heads = graph.links.astype(np.int64).T
    roads = np.minimum(tails, heads) * count + np.maximum(tails, heads)
    first, end = (np.searchsorted(low * count + high, roads, side) for side in ("left", "right"))
    # Each link becomes a chain from its lower end, which is turned round if the link leads there.
    link, piece = np.repeat(np.arange(len(roads)), end - first + 1), _counting(end - first + 1)
    cut = count + first[link] + piece
    lower = np.where(piece == 0, roads[link] // count, cut - 1)
    higher = np.where(piece == (end - first)[link], roads[link] % count, cut)
    chains = np.column_stack([lower, higher])
    links = np.where((tails < heads)[link, None], chains, chains[:, ::-1])
    return RoadGraph(np.vstack([graph.points, new]), links)


def _counting(lengths: Array) -> Array:
    """Return 0, 1, 2 and so on up to each of some lengths, end to end."""
    return np.asarray(np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths))

"""An airspace with zones: shortest ways over the graph of corners that see each other."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import shortest_path
from shapely.geometry import LineString, Point, Polygon, box
from shapely.ops import unary_union
from shapely.validation import make_valid

from rrrp_planner.model.airspace import NO_WAY, STRAIGHT, Airspace
from rrrp_planner.model.tour import Array
from rrrp_planner.model.walls import Walls, covers, cross, rings_of
from rrrp_planner.model.zones import Zone

_WORLD = 1e6  # metres: how far the ground beyond an inclusion fence is taken to reach
_GRAZE = 0.02  # metres by which a way along a margin may cut into it
_MITRE = 2  # shapely's join style, which adds the fewest corners
_ROUGH = 8  # times the usual cell
_REMEMBERED_WAYS = 1_000_003  # a prime, so that cells in a row do not share a place
_REMEMBERED_VIEWS = 50_000


class ZonedAirspace(Airspace):
    """Ways keep ``margin`` metres from every zone, except to leave or reach a place within that."""

    is_open = False

    def __init__(self, zones: tuple[Zone, ...], margin: float) -> None:
        self._zones = [(zone, _forbidden_by(zone)) for zone in zones]
        self._forbidden = unary_union([area for _, area in self._zones])
        # The wider buffer pays for simplifying, which leaves far fewer corners.
        padded = self._forbidden.buffer(1.2 * margin + 2 * _GRAZE, join_style=_MITRE, mitre_limit=2)
        padded = self._padded = padded.simplify(0.18 * margin)
        self._solid = padded.buffer(-_GRAZE, join_style=_MITRE)
        rings = rings_of(padded)
        self._edge, self._walls = Walls(rings), Walls(rings_of(self._solid))
        here, before, after = (
            np.concatenate([np.empty(0, complex), *(np.roll(ring, shift) for ring in rings)])
            for shift in (0, 1, -1)
        )
        juts = (cross(here - before, after - here) > 0) & (np.abs(here) < _WORLD)
        self.corners = here[juts]
        self._sides = (before - here)[juts], (after - here)[juts]
        self._distance, self._previous = self._link_corners()
        # No cell is wide enough to hold places on both sides of a zone.
        self._cell = max(1.6 * margin, 2.0)
        self._keys = np.full(_REMEMBERED_WAYS, -1, np.int64)
        self._turns = np.empty((2, _REMEMBERED_WAYS), np.int32)
        self._way = lru_cache(maxsize=_REMEMBERED_VIEWS // 10)(self._find_way)
        self._views: dict[int, Array] = {}
        self._between: dict[tuple[int, int], Array] = {}

    def forbids(self, places: Array | complex) -> Array:
        """Tell which places lie in a zone."""
        return covers(self._forbidden, np.asarray(places, complex))

    def crowds(self, places: Array | complex) -> Array:
        """Tell which places lie in a zone or within its margin."""
        return covers(self._solid, np.asarray(places, complex))

    def crossed(self, start: complex, end: complex) -> list[Zone]:
        """Return the zones that a straight line breaks."""
        a, b = (start.real, start.imag), (end.real, end.imag)
        line = Point(a) if a == b else LineString([a, b])
        return [zone for zone, area in self._zones if area.intersects(line)]

    def way(self, start: complex, end: complex) -> list[complex] | None:
        """Return the turns of the shortest way and then ``end``, or None if there is no way."""
        way = self._way(start, end)
        return None if way is None else list(way)

    def _find_way(self, start: complex, end: complex) -> list[complex] | None:
        ends = self._outside(np.array([start, end]))
        turns: list[complex] = []
        if self._walls.block(ends[:1], ends[1:])[0]:
            views = self._look(ends)
            (first,), (last,) = self._best_turns(ends[0], views[0], ends[1:], views[1:])
            if first == NO_WAY:
                return None
            turns = self.between(first, last).tolist()
        way = [start, complex(ends[0]), *turns, complex(ends[1]), end]
        return [place for n, place in enumerate(way[1:]) if place != way[n]] or [end]

    def turns(self, starts: Array, ends: Array, rough: bool = False) -> tuple[Array, Array]:
        """Return the first and the last corner of each way, worked out once for each two cells."""
        cells = self._cells(starts, rough), self._cells(ends, rough)
        keys = (cells[0] << 31) + cells[1]
        slots = keys % _REMEMBERED_WAYS
        turns, unknown = self._turns[:, slots], np.flatnonzero(self._keys[slots] != keys)
        if len(unknown):
            _, first, same = np.unique(keys[unknown], return_index=True, return_inverse=True)
            new = unknown[first]
            found = self._find_turns(starts[new], ends[new], cells[0][new], cells[1][new])
            turns[:, unknown] = found[:, same]
            self._keys[slots[new]], self._turns[:, slots[new]] = keys[new], found
        return turns[0], turns[1]

    def between(self, first: int, last: int) -> Array:
        """Return the corners from one to another along the shortest way."""
        if (first, last) not in self._between:
            way = [last]
            while way[-1] != first:
                way.append(int(self._previous[first, way[-1]]))
            self._between[first, last] = self.corners[way[::-1]]
        return self._between[first, last]

    def _cells(self, places: Array, rough: bool) -> Array:
        scaled = np.ascontiguousarray(places, complex).view(float) * (
            1 / self._cell / (_ROUGH if rough else 1)
        )
        whole = (scaled + 2.0**24).astype(np.int64) & 0x7FFF
        return np.asarray((whole[::2] << 16) + (whole[1::2] << 1) + rough)

    def _outside(self, places: Array) -> Array:
        """Move each place that is within a margin to the nearest one that is not."""
        inside = covers(self._padded, places)
        if inside.any():
            places = places.astype(complex)
            places[inside] = self._edge.nearest(places[inside])
        return places

    def _grazing(self, offsets: Array) -> Array:
        """Tell which lines from the corners only graze them. A shortest way has no others."""
        return np.asarray(cross(offsets, self._sides[0]) * cross(offsets, self._sides[1]) >= -1e-3)

    def _link_corners(self) -> tuple[Array, Array]:
        count = len(self.corners)
        if count == 0:
            return np.empty((0, 0)), np.empty((0, 0), int)
        grazing = self._grazing(self.corners[:, None] - self.corners)
        a, b = np.nonzero(np.triu(grazing & grazing.T, 1))
        seen = ~self._walls.block(self.corners[a], self.corners[b])
        a, b = a[seen], b[seen]
        links = csr_matrix((np.abs(self.corners[a] - self.corners[b]), (a, b)), (count, count))
        distance, previous = shortest_path(links, "D", directed=False, return_predecessors=True)
        return distance, previous

    def _look(self, places: Array) -> list[Array]:
        """Return, for each place, the corners at which a way from it could first turn."""
        place, corner = np.nonzero(self._grazing(places[:, None] - self.corners))
        seen = ~self._walls.block(places[place], self.corners[corner])
        return np.split(corner[seen], np.searchsorted(place[seen], np.arange(1, len(places))))

    def _views_from(self, places: Array, cells: list[int]) -> list[Array]:
        if len(self._views) > _REMEMBERED_VIEWS:
            self._views.clear()
        new = {cell: n for n, cell in enumerate(cells) if cell not in self._views}
        if new:
            self._views.update(zip(new, self._look(places[list(new.values())]), strict=True))
        return [self._views[cell] for cell in cells]

    def _find_turns(self, starts: Array, ends: Array, from_cells: Array, to_cells: Array) -> Array:
        starts, ends = self._outside(starts), self._outside(ends)
        turns = np.full((2, len(starts)), STRAIGHT)
        blocked = np.flatnonzero(self._walls.block(starts, ends))
        # A way is the same in both directions, so search from the side with fewer places.
        swap = len(np.unique(to_cells[blocked])) < len(np.unique(from_cells[blocked]))
        if swap:
            starts, ends, from_cells, to_cells = ends, starts, to_cells, from_cells
        near = self._views_from(starts[blocked], from_cells[blocked].tolist())
        far = self._views_from(ends[blocked], to_cells[blocked].tolist())
        for cell in np.unique(from_cells[blocked]):
            group = np.flatnonzero(from_cells[blocked] == cell)
            ways, views = blocked[group], [far[n] for n in group]
            turns[:, ways] = self._best_turns(starts[ways[0]], near[group[0]], ends[ways], views)
        return turns[::-1] if swap else turns

    def _best_turns(self, start: complex, view: Array, ends: Array, views: list[Array]) -> Array:
        turns = np.full((2, len(ends)), NO_WAY)
        last = np.concatenate(views)
        if len(view) == 0 or len(last) == 0:
            return turns
        way = np.repeat(np.arange(len(ends)), [len(seen) for seen in views])
        to_corners = np.abs(self.corners[view] - start)[:, None] + self._distance[view]
        length = to_corners.min(axis=0)[last] + np.abs(self.corners[last] - ends[way])
        order = np.lexsort((length, way))
        best = order[np.diff(way[order], prepend=-1) > 0]
        best = best[np.isfinite(length[best])]
        turns[:, way[best]] = view[to_corners[:, last[best]].argmin(axis=0)], last[best]
        return turns


def _forbidden_by(zone: Zone) -> Any:
    # An outline that crosses itself stands for all that it encloses.
    area = make_valid(Polygon(zone.outline)).buffer(1e-6, join_style=_MITRE)
    return box(-_WORLD, -_WORLD, _WORLD, _WORLD).difference(area) if zone.inclusion else area

"""The ground, as far as a mission tells of it: how high it is, and where the roads are."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.spatial import cKDTree

from rrrp_planner.model.road_graph import RoadGraph, project
from rrrp_planner.model.tour import Array, Point, Tour, flat

VERGE = 8.0  # metres from the middle of a road, within which a UGV might hit a UAV on the ground
_STRIDE = 30.0  # metres between the places of a path at which the ground is looked up


class Terrain:
    """The ground is taken to be as high as the nearest point that is known to lie on it."""

    def __init__(self, roads: tuple[Tour | RoadGraph, ...], spots: tuple[Point, ...]) -> None:
        known = [np.reshape(each, (-1, 3)) for each in (*(road.points for road in roads), spots)]
        points = np.unique(np.concatenate(known), axis=0)
        if len(points) == 0:  # nothing tells of the ground, so it is level with the origin
            points = np.zeros((1, 3))
        self._tree, self._heights = cKDTree(points[:, :2]), points[:, 2]
        self.lowest, self.highest = float(self._heights.min()), float(self._heights.max())
        self._graphs = [road for road in roads if isinstance(road, RoadGraph) and len(road.links)]
        tours = [road.places for road in roads if isinstance(road, Tour)]
        self._tails = np.concatenate([[], *(places[:-1] for places in tours)])
        self._heads = np.concatenate([[], *(places[1:] for places in tours)])

    def heights(self, places: Array | complex) -> Array:
        """Return the height of the ground at places."""
        _, nearest = self._tree.query(np.asarray(places, complex)[..., None].view(float))
        return np.asarray(self._heights[nearest])

    def cleared(self, path: Sequence[Point], height: float) -> list[Point]:
        """Return a path with the same ends, raised if need be to a height over the ground between.

        Where the path is under the ground, the guess at the ground must be wrong.
        """
        if min(point[2] for point in path) >= self.highest + height:
            return list(path)
        x, y, z = np.array(path).T
        marks = np.append(0.0, np.cumsum(np.hypot(np.diff(x), np.diff(y))))
        along = np.arange(_STRIDE, marks[-1] - _STRIDE, _STRIDE)
        ground = self.heights(np.interp(along, marks, x + 1j * y))
        above = np.interp(along, marks, z) - ground
        if not (low := (above > 0) & (above < height - 1.0)).any():
            return list(path)
        level = float(ground[low].max()) + height
        raised = ((east, north, max(up, level)) for east, north, up in path)
        return list(dict.fromkeys([path[0], *raised, path[-1]]))

    def under(self, point: Point) -> Point:
        """Return the ground under a point. It is never above the point."""
        return (point[0], point[1], min(float(self.heights(flat(point))), point[2]))

    def clearance(self, tour: Tour) -> float:
        """Return how high above the ground a tour's lowest point is."""
        tour = tour.as_drawn
        return max(float((tour.heights - self.heights(tour.places)).min()), 0.0)

    def is_on_road(self, place: complex) -> bool:
        """Tell whether a UGV may drive past a place, or stand there."""
        on_tour = project(place, self._tails, self._heads)[1].min(initial=np.inf) < VERGE
        return bool(on_tour) or any(graph.links_near(place, VERGE) for graph in self._graphs)


@lru_cache(maxsize=8)
def terrain_of(roads: tuple[Tour | RoadGraph, ...], spots: tuple[Point, ...]) -> Terrain:
    """Return the terrain that some roads and places on the ground show. It is shared."""
    return Terrain(roads, spots)

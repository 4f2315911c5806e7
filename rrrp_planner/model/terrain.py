"""The height of the ground, as far as a mission tells it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np
from scipy.spatial import cKDTree

from rrrp_planner.model.tour import Array, Point, Tour, flat


class Terrain:
    """The ground is taken to be as high as the nearest point that is known to lie on it."""

    def __init__(self, known: Iterable[Sequence[float]]) -> None:
        points = np.unique(np.array(list(known), float), axis=0)
        self._tree, self._heights = cKDTree(points[:, :2]), points[:, 2]

    def heights(self, places: Array | complex) -> Array:
        """Return the height of the ground at places."""
        _, nearest = self._tree.query(np.stack([np.real(places), np.imag(places)], axis=-1))
        return np.asarray(self._heights[nearest])

    def under(self, point: Point) -> Point:
        """Return the ground under a point. It is never above the point."""
        return (point[0], point[1], min(float(self.heights(flat(point))), point[2]))

    def clearance(self, tour: Tour) -> float:
        """Return how high above the ground a tour's lowest point is."""
        return max(float((tour.heights - self.heights(tour.places)).min()), 0.0)


@lru_cache(maxsize=8)
def terrain_of(roads: tuple[Tour, ...], spots: tuple[Point, ...]) -> Terrain:
    """Return the terrain that UGVs' tours and some places on the ground show."""
    return Terrain([*(point for road in roads for point in road.points), *spots])

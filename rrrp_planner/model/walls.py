"""The outline of an area, tested against thousands of straight lines at once."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely
from shapely.geometry.polygon import orient

from rrrp_planner.model.tour import Array

_BUNDLE = 12  # neighbouring walls that share one bounding circle
_BATCH = 4096  # lines at a time, which bounds the memory


def cross(a: Array, b: Array) -> Array:
    """Return the cross product: positive where b points to the left of a."""
    return np.asarray(a.real * b.imag - a.imag * b.real)


def covers(area: Any, places: Array) -> Array:
    """Tell which places lie in a shapely geometry."""
    if hasattr(shapely, "contains_xy"):
        shapely.prepare(area)
        return np.asarray(shapely.contains_xy(area, places.real, places.imag))
    from shapely.vectorized import contains  # shapely 1.8, as in Ubuntu 22.04

    x, y = (np.ascontiguousarray(part).ravel() for part in (places.real, places.imag))
    return np.asarray(contains(area, x, y)).reshape(places.shape)


def rings_of(area: Any) -> list[Array]:
    """Return the corners of every ring of an area, in the order that keeps it on the left."""
    polygons = [orient(part) for part in getattr(area, "geoms", [area]) if not part.is_empty]
    rings = [ring for part in polygons for ring in (part.exterior, *part.interiors)]
    return [np.array(ring.coords)[:-1] @ np.array([1, 1j]) for ring in rings]


class Walls:
    """The edges of some rings. Shapely 1.8 can test only one line at a time, which is too slow."""

    def __init__(self, rings: list[Array]) -> None:
        bundles = [
            np.append(ring, ring[0])[np.minimum(first + np.arange(_BUNDLE + 1), len(ring))]
            for ring in rings
            for first in range(0, len(ring), _BUNDLE)
        ]
        self._corners = np.array(bundles, complex).reshape(-1, _BUNDLE + 1)
        self._centres = self._corners.mean(axis=1)
        self._radii = np.abs(self._corners - self._centres[:, None]).max(axis=1)

    def block(self, starts: Array, ends: Array) -> Array:
        """Tell which straight lines cross a wall."""
        blocked = np.zeros(len(starts), bool)
        for first in range(0, len(starts), _BATCH):
            part = slice(first, first + _BATCH)
            blocked[first + self._crossing(starts[part], ends[part])] = True
        return blocked

    def nearest(self, places: Array) -> Array:
        """Return the point of the walls that is nearest to each place."""
        starts, spans = self._corners[:, :-1].ravel(), np.diff(self._corners).ravel()
        shares = ((places[:, None] - starts) / np.where(spans == 0, 1, spans)).real
        points = starts + np.clip(shares, 0.0, 1.0) * spans
        best = np.abs(points - places[:, None]).argmin(axis=1)
        return np.asarray(points[np.arange(len(places)), best])

    def _crossing(self, starts: Array, ends: Array) -> Array:
        lengths = np.abs(ends - starts)
        unturn = np.conj(ends - starts) / np.maximum(lengths, 1e-9)
        # In each line's own frame, it runs from zero along the real axis.
        centres = (self._centres - starts[:, None]) * unturn[:, None]
        line, bundle = np.nonzero(np.abs(centres.imag) <= self._radii)
        along, radii = centres.real[line, bundle], self._radii[bundle]
        near = (along >= -radii) & (along <= lengths[line] + radii)
        line, bundle = line[near], bundle[near]
        corners = (self._corners[bundle] - starts[line, None]) * unturn[line, None]
        above = corners.imag > 0
        row, wall = np.nonzero(above[:, :-1] != above[:, 1:])
        a, b, line = corners[row, wall], corners[row, wall + 1], line[row]
        meets = a.real + (b.real - a.real) * a.imag / (a.imag - b.imag)
        return np.asarray(line[(meets > 0) & (meets < lengths[line])])

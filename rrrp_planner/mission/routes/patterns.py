"""The paths of scans, for files that store only the outline to be scanned."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence

import numpy as np

from rrrp_planner.mission.errors import MissionError
from rrrp_planner.mission.routes.route import Place, check_count
from rrrp_planner.model.geodesy import LocalFrame
from rrrp_planner.model.tour import Array, flat

_MITRE = 2  # shapely's join style that keeps one corner for each corner


def lap_around(outline: Sequence[Place], distance: float) -> list[Place]:
    """Return the corners of a clockwise lap outside an outline, from beside its first corner."""
    from shapely.geometry import Polygon  # slow to import, and few missions need it
    from shapely.geometry.polygon import orient

    frame, corners = _in_metres(outline)
    grown = Polygon(np.c_[corners.real, corners.imag]).buffer(
        distance, join_style=_MITRE, mitre_limit=100
    )
    if grown.geom_type != "Polygon" or grown.is_empty:
        raise MissionError("its outline crosses itself or encloses nothing. Draw it again.")
    lap = [flat(corner) for corner in orient(grown, -1).exterior.coords[:-1]]
    first = min(range(len(lap)), key=lambda at: abs(lap[at] - corners[0]))
    return _in_degrees(frame, lap[first:] + lap[:first])


def rows_over(
    outline: Sequence[Place], spacing: float, bearing: float, overshoot: float
) -> list[Place]:
    """Return the ends of rows that cover an outline, in the order flown.

    The first row runs along `bearing`, in degrees from north, and each next one is to its right.
    """
    frame, corners = _in_metres(outline)
    forward = cmath.rect(1, math.radians(90 - bearing))
    starts = corners / forward  # the rows now run along the real axis
    ends = np.roll(starts, -1)
    width = float(np.ptp(starts.imag))
    if width < 0.01:
        raise MissionError("its outline encloses nothing. Draw it again.")
    count = max(1, math.ceil(width / spacing - 0.01))
    check_count(2 * count)
    middle = starts.imag.min() + width / 2
    path = []
    for row in range(count):
        side = middle + ((count - 1) / 2 - row) * spacing
        cut = (starts.imag <= side) != (ends.imag <= side)
        a, b = starts[cut], ends[cut]
        along = (a + (b - a) * (side - a.imag) / (b - a).imag).real
        stretch = [along.min() - overshoot, along.max() + overshoot]
        path += [complex(x, side) * forward for x in (stretch[::-1] if row % 2 else stretch)]
    return _in_degrees(frame, path)


def _in_metres(outline: Sequence[Place]) -> tuple[LocalFrame, Array]:
    if len(outline) < 3 or any(abs(place.y) > 90 or abs(place.x) > 360 for place in outline):
        raise MissionError("its outline needs three or more corners on Earth. Draw it again.")
    frame = LocalFrame(outline[0].y, outline[0].x)
    return frame, np.array([flat(frame.to_local(place.y, place.x, 0.0)) for place in outline])


def _in_degrees(frame: LocalFrame, path: Sequence[complex]) -> list[Place]:
    positions = (frame.to_geographic((place.real, place.imag, 0.0)) for place in path)
    return [Place(lon, lat, degrees=True) for lat, lon, _ in positions]

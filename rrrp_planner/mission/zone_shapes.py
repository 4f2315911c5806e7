"""An area of a drawing as a zone in the mission frame."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from rrrp_planner.mission import limits
from rrrp_planner.mission.drawing import Drawing
from rrrp_planner.mission.errors import MissionError
from rrrp_planner.mission.placement import Placement
from rrrp_planner.mission.routes.route import Area
from rrrp_planner.model.tour import flat
from rrrp_planner.model.zones import Zone

_LEAST_AREA = 0.01  # square metres


def zone_of(area: Area, drawing: Drawing, placement: Placement) -> Zone:
    """Return the whole of an area's outline or circle."""
    name = zone_name(area, drawing)
    corners = [placement.point(drawing, place)[:2] for place in area.places]
    if area.radius is not None:
        if not 0 < area.radius <= limits.DISTANCE:
            raise MissionError(f"its radius is {area.radius:g} m. Correct it.")
        return Zone.circle(flat(corners[0]), area.radius, area.inclusion, name)
    check_encloses(corners)
    return Zone(tuple(corners[:-1] if corners[0] == corners[-1] else corners), area.inclusion, name)


def zone_name(area: Area, drawing: Drawing) -> str:
    """Return how messages name the zone."""
    return f"({area.name} of {Path(drawing.file).name})" if drawing.file else area.name


def check_encloses(corners: Sequence[tuple[float, float]]) -> None:
    """Refuse corners, in metres, that lie in one line."""
    from shapely.geometry import MultiPoint  # slow to import, and most missions have no zones

    if len(corners) < 3 or MultiPoint(corners).convex_hull.area < _LEAST_AREA:
        raise MissionError("it encloses nothing. Give three or more corners that are not in line.")

"""The fences and rally points of a QGroundControl plan. A broken one gets only a remark."""

from __future__ import annotations

from typing import Any

from rrrp_planner.mission.errors import MissionError, show
from rrrp_planner.mission.routes.json_text import member, word
from rrrp_planner.mission.routes.mavlink_fences import on_ground
from rrrp_planner.mission.routes.remarks import Remark, forgiving, unread
from rrrp_planner.mission.routes.route import Area, Place, RouteFile, coordinate

_FENCE_KEYS = ("polygons", "circles", "polygon", "breachreturn", "version")


def read_fences(document: dict[str, Any], home: Place | None = None) -> RouteFile:
    """Return a plan's fences and rally points, and no route."""
    areas, rally_points = [], {}
    remarks: list[Remark] = []
    with forgiving("geoFence", remarks):
        fence = member(document, "geofence", dict)
        remarks += unread("fence key", (key for key in fence if key not in _FENCE_KEYS))
        # Version 1 of the format has one polygon, which is to stay inside.
        old = [{"polygon": fence["polygon"]}] if fence.get("polygon") else []
        for kind, shapes in (("polygon", old), ("circle", [])):
            for number, shape in enumerate(shapes + member(fence, f"{kind}s", list), 1):
                with forgiving(name := f"{kind} {number}", remarks):
                    areas.append(_area(member({kind: shape}, kind, dict), kind, name))
    with forgiving("rallyPoints", remarks):
        points = member(member(document, "rallypoints", dict), "points", list)
        for number, point in enumerate(points, 1):
            with forgiving(name := f"rally point {number}", remarks):
                rally_points[name] = on_ground(place_at(point), home)
    return RouteFile([], areas=areas, rally_points=rally_points, remarks=remarks)


def _area(shape: dict[str, Any], kind: str, name: str) -> Area:
    inclusion = word(shape, "inclusion") not in ("false", "0")
    if kind == "polygon":
        return Area(
            [place_at(corner) for corner in member(shape, kind, list)], name, None, inclusion
        )
    circle = member(shape, kind, dict)
    radius = coordinate(circle.get("radius"), "its radius")
    return Area([place_at(circle.get("center"))], name, radius, inclusion)


def place_at(position: Any) -> Place:
    """Return the place of a [latitude, longitude]."""
    if not isinstance(position, list) or len(position) < 2:
        raise MissionError(f"a point is {show(position)}. Correct it to [latitude, longitude].")
    lat, lon = (coordinate(value, "a coordinate") for value in position[:2])
    return Place(lon, lat, degrees=True)

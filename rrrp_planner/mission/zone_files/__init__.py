"""Zone files of every supported format, from one drawn polygon to a country's official list."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from rrrp_planner.mission.errors import MissionError
from rrrp_planner.mission.routes import geojson, kmz, qgc_plan, waypoints
from rrrp_planner.mission.routes.formats import parse_file
from rrrp_planner.mission.routes.kml import links_in
from rrrp_planner.mission.routes.remarks import NOT_USED
from rrrp_planner.mission.routes.route import RouteFile
from rrrp_planner.mission.text import read_bytes
from rrrp_planner.mission.zone_files import ardupilot, geozones, kml
from rrrp_planner.mission.zone_files.feature import Feature

__all__: list[str] = []

_MOST_BYTES = 128 * 2**20
_MOST_VALUES = 6_000_000  # JSON lists and objects, or XML elements


def read_zone_file(path: Path) -> tuple[RouteFile, list[Feature]]:
    """Return an autopilot's fences and rally points, or else the features of a map."""
    kind, document = parse_file(read_bytes(path, _MOST_BYTES), _MOST_VALUES)
    contents, features = _read(kind, document, path)
    for item, problem, _ in contents.remarks:
        if problem.startswith(NOT_USED) and not item.startswith("rally"):
            raise MissionError(f"{item}: {problem.removeprefix(NOT_USED)}")
    if not contents.areas and not features:
        if contents.remarks and kind in ("kml", "kmz"):
            raise MissionError(f"its zones are elsewhere: {contents.remarks[0].problem}")
        raise MissionError("it has no zones. Add polygons or a fence to it, or name another file.")
    return replace(contents, routes=[]), features


def _read(kind: str, document: Any, path: Path) -> tuple[RouteFile, list[Feature]]:
    if kind in ("geojson", "ed269"):
        projection = geojson.projection_of(document) if kind == "geojson" else None
        return RouteFile([], projection=projection), geozones.features_in(document)
    if kind in ("kml", "kmz"):
        roots = [document] if kind == "kml" else kmz.documents(document, _MOST_BYTES, _MOST_VALUES)
        links = [remark for root in roots for remark in links_in(root)]
        return RouteFile([], remarks=links), [f for root in roots for f in kml.features_in(root)]
    if kind == "plan":
        return qgc_plan.read_zones(document), []
    if kind == "waypoints":
        return waypoints.read_waypoints(document), []
    if kind == "text" and (outline := ardupilot.read_outline(document, path.suffix.lower())):
        return RouteFile([], areas=[outline]), []
    raise MissionError(
        "its format is not known as one for zones. Export it as ED-269, ED-318, GeoJSON or KML, or "
        "as a fence in a plan, a waypoint file or a .fen file."
    )

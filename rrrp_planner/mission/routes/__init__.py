"""Route files of every supported format, told apart by what is in them."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from rrrp_planner.mission import limits
from rrrp_planner.mission.errors import MissionError, show
from rrrp_planner.mission.routes import (
    csv_route,
    geojson,
    gpx,
    kml,
    kmz,
    nav2_waypoints,
    osm,
    qgc_plan,
    waypoints,
)
from rrrp_planner.mission.routes.json_text import parse_json
from rrrp_planner.mission.routes.route import RouteFile
from rrrp_planner.mission.routes.xml_text import parse_xml
from rrrp_planner.mission.text import decode, read_bytes
from rrrp_planner.mission.yaml_text import parse_yaml

__all__: list[str] = []

# On any early line, so that a remark above JSON or XML is reported by their parsers.
# A table's title, such as [Route 1], does not match.
_OPENING = re.compile(r"""^[ \t]*(\{\s*["'}]|\A\{|\A\[\s*[^\w\s]|\A<|<\?xml)""", re.MULTILINE)
_XML = {"gpx": "gpx", "osm": "osm"} | dict.fromkeys(
    ("kml", "document", "folder", "placemark"), "kml"
)
_JSON = {"type": "geojson", "mission": "plan", "geofence": "plan"}  # by a key at the top
_JSON |= dict.fromkeys(nav2_waypoints.LISTS, "list")

_ROUTES: dict[str, Callable[[Any], RouteFile]] = {
    "plan": qgc_plan.read_plan,
    "waypoints": waypoints.read_waypoints,
    "geojson": geojson.read_geojson,
    "kml": kmz.read_document,
    "kmz": kmz.read_kmz,
    "gpx": gpx.read_gpx,
    "osm": osm.read_osm,
    "list": nav2_waypoints.read_waypoint_list,
}
_ZONES: dict[str, Callable[[Any], RouteFile]] = {
    "plan": qgc_plan.read_zones,
    "waypoints": waypoints.read_waypoints,
    "geojson": geojson.read_zones,
    "kml": kml.read_zones,
    "kmz": kmz.read_zones,
}


def read_route_file(path: Path, columns: Sequence[str] | None = None) -> RouteFile:
    """Return what a file holds, which is at least one route with a point in it."""
    kind, document = _open(path)
    if columns and kind != "table":
        raise MissionError("this is not a CSV file, so 'columns' does not apply. Remove it.")
    contents = csv_route.read_csv(document, columns) if kind == "table" else _ROUTES[kind](document)
    routes = [route for route in contents.routes if route.places]
    if not routes:
        raise MissionError(
            "it has no waypoints. Take-off, landing, home, camera and fence items do not count. "
            "Add waypoints or a line to it, or name another under 'file'."
        )
    return replace(contents, routes=routes)


def read_zone_file(path: Path) -> RouteFile:
    """Return the areas in a file, of which there is at least one."""
    kind, document = _open(path)
    contents = _ZONES[kind](document) if kind in _ZONES else RouteFile([])
    if not contents.areas:
        raise MissionError(
            "it has no zones. Give GeoJSON or KML with polygons, or a plan or waypoint file with "
            "a fence."
        )
    return replace(contents, routes=[])


def _open(path: Path) -> tuple[str, Any]:
    """Return a file's format, and its contents in the form that the format's reader takes."""
    data = read_bytes(path, limits.ROUTE_BYTES)
    if data.startswith(kmz.MARK):
        return "kmz", data
    text = decode(data)
    opening = _OPENING.search(text.lstrip()[:4096])
    start = opening[1][0] if opening else ""
    if start == "<":
        root = parse_xml(text)
        if root.tag not in _XML:
            raise MissionError(f"this XML is {show(root.tag)}. Export it as KML, GPX or OSM.")
        return _XML[root.tag], root
    if start != "{" and waypoints.HEADER.search(text[:4096]):
        return "waypoints", text
    if nav2_waypoints.OPENING.search(text[:4096]):
        return "list", parse_yaml(text)
    if not start:
        return "table", text
    document = parse_json(text)
    for key, kind in _JSON.items():
        if isinstance(document, dict) and key in document:
            return kind, document
    raise MissionError("this JSON is neither a QGroundControl plan nor GeoJSON. Export it as one.")

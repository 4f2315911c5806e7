"""Route files of every supported format."""

from __future__ import annotations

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
    kmz,
    nav2_waypoints,
    open_rmf,
    osm,
    qgc_plan,
    ugcs,
    waypoints,
)
from rrrp_planner.mission.routes.formats import parse_file
from rrrp_planner.mission.routes.route import RouteFile
from rrrp_planner.mission.text import read_bytes

__all__: list[str] = []

_READERS: dict[str, Callable[[Any], RouteFile]] = {
    "plan": qgc_plan.read_plan,
    "waypoints": waypoints.read_waypoints,
    "geojson": geojson.read_geojson,
    "kml": kmz.read_document,
    "kmz": kmz.read_kmz,
    "gpx": gpx.read_gpx,
    "osm": osm.read_osm,
    "list": nav2_waypoints.read_waypoint_list,
    "ugcs": ugcs.read_ugcs,
    "rmf": open_rmf.read_graph,
}


def read_route_file(path: Path, columns: Sequence[str] | None = None) -> RouteFile:
    """Return what a file holds, which is at least one route with a point in it."""
    kind, document = parse_file(read_bytes(path, limits.ROUTE_BYTES))
    if kind == "ed269":
        raise MissionError("this is a file of ED-269 zones, not a route. Name it under 'keep_out'.")
    if kind in ("xml", "json"):
        what = f"XML, which is {show(document.tag)}," if kind == "xml" else "JSON"
        raise MissionError(
            f"the format of this {what} is not known. Export it as a QGroundControl plan, UgCS "
            "JSON, GeoJSON, KML, GPX or OSM."
        )
    if columns and kind != "text":
        raise MissionError("this is not a CSV file, so 'columns' does not apply. Remove it.")
    contents = csv_route.read_csv(document, columns) if kind == "text" else _READERS[kind](document)
    routes = [route for route in contents.routes if route.places or route.fault]
    if not routes:
        raise MissionError(
            "it has no waypoints. Take-off, landing, home, camera and fence items do not count. "
            "Add waypoints or a line to it, or name another under 'file'."
        )
    return replace(contents, routes=routes)

"""GeoJSON lines, polygons and points, and Nav2's route graphs."""

from __future__ import annotations

import re

from rrrp_planner.mission.errors import MissionError, show, within
from rrrp_planner.mission.routes.geojson_shapes import (
    Json,
    features_of,
    lines_of,
    points_of,
)
from rrrp_planner.mission.routes.json_text import label, member, word
from rrrp_planner.mission.routes.remarks import BESIDE_LINES, Remark, unread
from rrrp_planner.mission.routes.route import (
    Place,
    Route,
    RouteFile,
    line_of,
)

_LON_LAT_SYSTEMS = ("crs84", "crs84h", ":4326", "/4326", ":4979", ":4258", ":4269")
_GRAPH_KEYS = ("startid", "endid", "overridable")


def read_geojson(document: Json) -> RouteFile:
    """Return a file's lines; if it has none, its points in order."""
    features = features_of(document)
    if any("startid" in properties for _, properties in features):
        return _nav2_graph(features).remarking(_unread(features, _GRAPH_KEYS))

    routes: list[Route] = []
    remarks: list[Remark] = []
    for number, (geometry, properties) in enumerate(features, 1):
        one_way = word(properties, "oneway")  # OpenStreetMap's tag; -1 runs against the line
        name, tags = label(properties.get("name")), _osm_tags(properties)
        for line in lines_of(geometry):
            with within(f"feature {number}"):
                places = line_of(line, remarks=remarks)[:: -1 if one_way == "-1" else 1]
            routes.append(Route(places, name, None, one_way in ("yes", "true", "1", "-1"), tags))
    points = [point for geometry, _ in features for point in points_of(geometry)]
    if not any("highway" in route.tags for route in routes):  # a map has rules of its own
        remarks += _unread(features, ("oneway", "junction"))
        remarks += [Remark("its points", BESIDE_LINES)] * bool(routes and points)
    routes = routes or [Route(line_of(points, remarks=remarks))]
    return RouteFile(routes, projection=projection_of(document), remarks=remarks)


def projection_of(document: Json) -> str | None:
    """Return the system that a file declares, unless it is longitude and latitude."""
    system = label(member(member(document, "crs", dict), "properties", dict).get("name"))
    return system if system and not system.lower().endswith(_LON_LAT_SYSTEMS) else None


def _unread(features: list[tuple[Json, Json]], known: tuple[str, ...]) -> list[Remark]:
    keys = (key for _, properties in features for key, value in properties.items() if value)
    return unread("property", (key for key in keys if key not in known))


def _osm_tags(properties: Json) -> dict[str, str]:
    """Gather the tags from where each of OpenStreetMap's converters puts them."""
    nested = properties.get("tags")
    tags = {
        "highway": properties.get("fclass"),
        **dict(re.findall(r'"([\w:]+)"=>"([^"]*)"', word(properties, "other_tags"))),
        **(nested if isinstance(nested, dict) else {}),
    }
    tags |= {key: value for key, value in properties.items() if value is not None}
    return {key: text for key in tags if (text := word(tags, key))}


def _nav2_graph(features: list[tuple[Json, Json]]) -> RouteFile:
    """Read nodes and one-way edges. They are map-frame metres, whatever system is declared."""
    nodes: dict[str, Place] = {}
    for geometry, properties in features:
        if word(geometry, "type") == "point":
            name = label(properties.get("id"))
            if name in nodes:
                raise MissionError(f"duplicate node id {show(name)}. Give each node its own.")
            with within(f"node {show(name)}"):
                nodes[name] = Place(*line_of(points_of(geometry))[0][:3])
    edges = []
    for _, properties in features:
        if "startid" in properties:
            ends = [label(properties.get(key)) for key in ("startid", "endid")]
            if unknown := [end for end in ends if end not in nodes]:
                raise MissionError(
                    f"an edge names node {show(unknown[0])}, which the graph does not have. "
                    "Add the node or remove the edge."
                )
            edges.append(Route([nodes[end] for end in ends], one_way=True))
    return RouteFile(edges, nodes, is_graph=True)

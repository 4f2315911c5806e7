"""OpenStreetMap's XML."""

from __future__ import annotations

from itertools import groupby
from xml.etree.ElementTree import Element

from rrrp_planner.mission.errors import show, within
from rrrp_planner.mission.routes.osm_rules import FORD, is_ford
from rrrp_planner.mission.routes.remarks import Remark
from rrrp_planner.mission.routes.route import Route, RouteFile, check_count, line_of
from rrrp_planner.mission.text import fold

_OPEN_BARRIERS = ("", "no", "entrance", "cattle_grid", "height_restrictor")
_CUT = "the file lacks some of its nodes, so it ends where they do. Export a larger area."
_BARRIER = "a barrier here is taken to be open. If the rover cannot pass, delete that road."
_TURN = "a turn restriction is not obeyed. Add task nodes to choose the way at that junction."


def read_osm(root: Element) -> RouteFile:
    """Return the highways, with their tags."""
    nodes = {node.get("id"): node for node in root.iterfind("node") if _exists(node)}
    ways = [way for way in root.iterfind("way") if _exists(way) and "highway" in _tags(way)]
    check_count(sum(map(len, ways)))
    routes, remarks = [], []
    for way in ways:
        name, tags = f"way {show(way.get('id'))}", _tags(way)
        # Overpass may put each position on the way itself.
        points = [nodes.get(nd.get("ref"), nd) for nd in way.iterfind("nd")]
        for placed, run in groupby(points, key=lambda point: "lat" in point.attrib):
            if not placed:
                remarks.append(Remark(name, _CUT))
                continue
            with within(name):
                places = line_of((point.get("lon"), point.get("lat")) for point in run)
            routes.append(Route(places, tags.get("name", ""), tags=tags))
        for point in (point for point in points if len(point)):
            node, marked = f"node {show(point.get('id'))}", _tags(point)
            remarks += [Remark(node, _BARRIER)] * (marked.get("barrier", "") not in _OPEN_BARRIERS)
            remarks += [Remark(node, FORD)] * is_ford(marked)
    remarks += (
        Remark(f"relation {show(relation.get('id'))}", _TURN)
        for relation in root.iterfind("relation")
        if _exists(relation) and _tags(relation).get("type") == "restriction"
    )
    return RouteFile(routes, remarks=remarks, is_graph=True)


def _exists(element: Element) -> bool:
    """An editor keeps what was deleted until it is uploaded."""
    return (
        fold(element.get("action", "")) != "delete" and fold(element.get("visible", "")) != "false"
    )


def _tags(element: Element) -> dict[str, str]:
    return {fold(tag.get("k", "")): fold(tag.get("v", "")) for tag in element.iterfind("tag")}

"""GPX routes and tracks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element

from rrrp_planner.mission.errors import MissionError, within
from rrrp_planner.mission.routes.remarks import Remark, unread
from rrrp_planner.mission.routes.route import Place, Route, RouteFile, check_count, line_of

_KNOWN = ("ele", "type", "text", "magvar", "geoidheight", "atemp")


def read_gpx(root: Element) -> RouteFile:
    """Return a document's routes and tracks, with each track's segments joined."""
    check_count(sum(element.tag in ("rtept", "trkpt", "wpt") for element in root.iter()))
    routes = []
    remarks = unread("element", _extras(root))
    for number, line in enumerate((child for child in root if child.tag in ("rte", "trk")), 1):
        with within(f"route {number}"):
            places = _places(line.iter(f"{line.tag}pt"), remarks)
        routes.append(Route(places, line.findtext("name", "").strip()))
    if any(route.places for route in routes):
        return RouteFile(routes, remarks=remarks)
    loose = _places(root.findall("wpt"), remarks)
    if len(loose) > 1:
        raise MissionError(
            "it holds only loose waypoints (wpt), which have no order. Join them into a route "
            "or a track, or list them under 'tour' as {lat: ..., lon: ...}."
        )
    return RouteFile([Route(loose)])


def _extras(root: Element) -> Iterator[str]:
    """Yield the tags of what the points hold besides a height."""
    for point in (element for element in root.iter() if element.tag in ("rtept", "trkpt")):
        for part in point.iter():
            if part.tag not in _KNOWN and (part.text or "").strip():
                yield part.tag


def _places(points: Iterable[Element], remarks: list[Remark]) -> list[Place]:
    positions = (
        (point.get("lon"), point.get("lat"), *point.findtext("ele", "").split()[:1])
        for point in points
    )
    return line_of(positions, remarks=remarks)

"""Telling the format of a route or zone file by what is in it."""

from __future__ import annotations

import re
from typing import Any

from rrrp_planner.mission import limits
from rrrp_planner.mission.routes import kmz, nav2_waypoints, open_rmf, ugcs, waypoints
from rrrp_planner.mission.routes.json_text import parse_json
from rrrp_planner.mission.routes.xml_text import parse_xml
from rrrp_planner.mission.text import decode
from rrrp_planner.mission.yaml_text import parse_yaml

# On any early line, so that a remark above JSON or XML is reported by their parsers.
# A table's title, such as [Route 1], does not match.
_OPENING = re.compile(r"""^[ \t]*(\{\s*["'}]|\A\{|\A\[\s*[^\w\s]|\A<|<\?xml)""", re.MULTILINE)
_XML = {"gpx": "gpx", "osm": "osm"} | dict.fromkeys(
    ("kml", "document", "folder", "placemark"), "kml"
)
_ED269 = re.compile('"horizontalProjection"|"UASZoneList"|"restriction"', re.IGNORECASE)


def parse_file(data: bytes, most_values: int = limits.VALUES) -> tuple[str, Any]:
    """Return a file's format, and its contents in the form that the format's reader takes.

    What is of no known format is "xml", "json" or "text".
    """
    if data.startswith(kmz.MARK):
        return "kmz", data
    text = decode(data)
    opening = _OPENING.search(text.lstrip()[:4096])
    start = opening[1][0] if opening else ""
    if start == "<":
        root = parse_xml(text, most_values)
        return _XML.get(root.tag, "xml"), root
    if start != "{" and waypoints.HEADER.search(text[:4096]):
        return "waypoints", text
    if nav2_waypoints.OPENING.search(text[:4096]):
        return "list", parse_yaml(text)
    if open_rmf.OPENING.search(text[: 2**20]):
        return "rmf", parse_yaml(text)
    if not start:
        return "text", text
    document = parse_json(text, most_values)
    kind = _json_format(document) if isinstance(document, dict) else None
    return kind or ("ed269" if _ED269.search(text) else "json"), document


def _json_format(document: dict[str, Any]) -> str | None:
    mission = document.get("mission")
    if ugcs.routes_in(document):
        return "ugcs"
    if "type" in document:
        return "geojson"
    if "geofence" in document or (isinstance(mission, dict) and "items" in mission):
        return "plan"
    if any(key in document for key in nav2_waypoints.LISTS):
        return "list"
    return "rmf" if isinstance(document.get("levels"), dict) else None

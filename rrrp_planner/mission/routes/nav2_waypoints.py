"""Waypoint lists in YAML or JSON: Nav2's GPS logger and RViz panel, and lists of ROS poses."""

from __future__ import annotations

import re
from typing import Any

from rrrp_planner.mission.errors import MissionError, show, within
from rrrp_planner.mission.routes.remarks import Remark, unread
from rrrp_planner.mission.routes.route import Place, Route, RouteFile, check_count, coordinate
from rrrp_planner.mission.text import fold

LISTS = ("waypoints", "poses", "goals")
# The key must open a list or a block, as a table may have "Waypoints:" for its title.
OPENING = re.compile(
    r"^ *(waypoints|poses|goals) *: *(\[|(#.*)?\n( *(#.*)?\n){0,50}( *-\s| +\w+ *:))",
    re.IGNORECASE | re.MULTILINE,
)
_AXES = (("longitude", "latitude", "altitude"), ("lon", "lat", "alt"), ("x", "y", "z"))
_WRAPPERS = ("pose", "position")
_WANTED = "Give it latitude and longitude, x and y, or a pose."


def read_waypoint_list(document: Any) -> RouteFile:
    """Return the points of the first list in a document, in the order written."""
    unused: list[str] = []
    listed = _find(document, unused)
    if not isinstance(listed, list | dict):
        raise MissionError("it has no list under 'waypoints'. Add one, or name another file.")
    check_count(len(listed))
    places, remarks = [], []
    for number, item in enumerate(listed.values() if isinstance(listed, dict) else listed, 1):
        with within(name := f"waypoint {number}"):
            if isinstance(item, list) and len(item) > 2:
                problem = "only x and y are read, as the rest may be a heading. Write {x, y, z}."
                remarks.append(Remark(name, problem, about_heights=True))
                item = item[:2]
            places.append(_place(item, unused))
    return RouteFile([Route(places)], remarks=[*remarks, *unread("key", unused)])


def _find(node: Any, unused: list[str]) -> Any:
    """Return the list, which a ROS parameter file keeps under its node's name."""
    keys = _keys(node)
    for key, value in keys.items():
        found = value if key in LISTS else _find(value, unused)
        if found is not None:
            unused += (other for other in keys if other != key)
            return found
    return None


def _place(item: Any, unused: list[str]) -> Place:
    if isinstance(item, list) and len(item) in (2, 3):
        item = dict(zip("xyz", item, strict=False))
    keys = _keys(item)
    for east, north, up in _AXES:
        if east in keys and north in keys:
            unused += (key for key in keys if key not in (east, north, up))
            x, y, z = (coordinate(keys.get(key, 0.0), f"its {key}") for key in (east, north, up))
            degrees = east != "x"
            return Place(x, y, z, degrees, above_sea=degrees and z != 0)
    for wrapper in _WRAPPERS:
        if wrapper in keys:
            unused += (key for key in keys if key != wrapper)
            return _place(keys[wrapper], unused)
    raise MissionError(f"it is {show(item)} with no position. {_WANTED}")


def _keys(node: Any) -> dict[str, Any]:
    return {fold(key): value for key, value in node.items()} if isinstance(node, dict) else {}

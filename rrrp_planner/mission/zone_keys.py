"""The ``keep_out`` list."""

from __future__ import annotations

from dataclasses import replace

from rrrp_planner.mission import limits
from rrrp_planner.mission.drawing import Drawing
from rrrp_planner.mission.entry import Entry
from rrrp_planner.mission.errors import show
from rrrp_planner.mission.road_keys import read_point
from rrrp_planner.mission.route_keys import RouteFiles
from rrrp_planner.mission.routes.remarks import Remark
from rrrp_planner.mission.routes.route import Area, Place
from rrrp_planner.mission.text import fold

_KINDS = {
    "polygon": ("polygon",),
    "centre": ("centre", "radius"),
    "file": ("file", "units", "ignore"),
}
_ZONE = "{polygon: [POINT, ...]}, {centre: POINT, radius: METRES} or {file: PATH}"


def read_keep_out(entry: Entry, files: RouteFiles, nodes: dict[str, Place]) -> list[Drawing]:
    """Return a drawing with the areas of each item."""
    items = entry.items(f"a list of zones, each {_ZONE}", 0, limits.ZONES)
    return [_read_zone(item, files, nodes) for item in items]


def _read_zone(entry: Entry, files: RouteFiles, nodes: dict[str, Place]) -> Drawing:
    given = entry.block([key for keys in _KINDS.values() for key in keys])
    kinds = [kind for kind in _KINDS if kind in given]
    if len(kinds) != 1:
        raise entry.error(f"a zone is one of {_ZONE}. Write one of those.")
    block = entry.block(_KINDS[kinds[0]])
    if "file" in block:
        drawing = files.zones(block)
        return _ignoring(drawing, block["ignore"]) if "ignore" in block else drawing
    if "centre" in block:
        radius = block.require("radius", "120").number(0.1, limits.DISTANCE, "m")
        items = [block["centre"]]
    else:
        radius = None
        items = block["polygon"].items("three or more points", 3, limits.ZONE_CORNERS)
    corners = [read_point(item, nodes)._replace(z=0.0, above_sea=False) for item in items]
    return Drawing(entry.place, [], {}, areas=[Area(corners, entry.path, radius)])


def _ignoring(drawing: Drawing, entry: Entry) -> Drawing:
    """Return a file without the zones that the mission lists by identifier or name."""
    items = entry.items("a list of the identifiers or names of zones", 0, limits.ZONES)
    names = {fold(text): text for text in (item.text("a zone's identifier") for item in items)}
    kept, found = [], set()
    for feature in drawing.features:
        found |= (matches := names.keys() & map(fold, feature.labels))
        kept += [] if matches else [feature]
    listed = "the mission ignores this zone, so UAVs may fly in it."
    unknown = "no zone has this identifier or name, so ignoring it has no effect. Check it."
    remarks = (Remark(show(names[key]), listed if key in found else unknown) for key in names)
    return replace(drawing, features=kept, remarks=[*drawing.remarks, *remarks])

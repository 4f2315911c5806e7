"""The ``roads`` block."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from rrrp_planner.mission import limits
from rrrp_planner.mission.drawing import Drawing
from rrrp_planner.mission.entry import Block, Entry, number
from rrrp_planner.mission.errors import MissionError, show, show_some
from rrrp_planner.mission.route_keys import FILE_KEYS, RouteFiles, read_place
from rrrp_planner.mission.routes.osm_rules import drivable
from rrrp_planner.mission.routes.remarks import Remark
from rrrp_planner.mission.routes.route import Place, Route
from rrrp_planner.mission.text import fold

_FILE_KEYS = (*FILE_KEYS, "allow", "avoid")
_LISTED_KEYS = ("nodes", "edges", "one_way")
SNAP_DISTANCE = 50.0


@dataclass(frozen=True)
class Roads:
    """Every line that was given, and those that a rover can drive."""

    drawing: Drawing
    drivable: Sequence[Route]
    snap_distance: float  # how far from a road a task node may be
    may_break_rules: bool  # whether a tour with no other way falls back on the lines as drawn


def read_roads(entry: Entry, files: RouteFiles) -> Roads:
    """Return the roads."""
    block = entry.block((*_FILE_KEYS, *_LISTED_KEYS, "snap_distance"))
    for key in _LISTED_KEYS if "file" in block else _FILE_KEYS:
        if key in block:
            raise block[key].error("roads are either a 'file' or 'nodes' and 'edges'. Keep one.")
    drawing = files.roads(block) if "file" in block else _listed(block)
    if sum(len(route.places) for route in drawing.routes) > limits.ROAD_POINTS:
        raise MissionError(
            f"{drawing.place}: the roads pass the limit of {limits.ROAD_POINTS:,} points. "
            "Cut them down to the site."
        )
    keys = block.read(
        {"allow": _kinds, "avoid": _kinds, "snap_distance": number(0, limits.DISTANCE, "m")}
    )
    allow, avoid = keys.get("allow", []), keys.get("avoid", [])
    if both := [kind for kind in allow if kind in avoid]:
        raise block["avoid"].error(f"{show(both[0])} is under 'allow' too. Remove one.")
    roads, remarks = drivable(drawing.routes, allow, avoid)
    kinds = {route.tags.get("highway") for route in drawing.routes}
    problem = "no way has this highway tag, so listing it has no effect. Check its spelling."
    remarks += (Remark(show(kind), problem) for kind in (*allow, *avoid) if kind not in kinds)
    if any(place.hold or place.speed for place in drawing.places):
        remarks.append(Remark("", "roads have no holds or speeds. Give those in a UGV's tour."))
    return Roads(
        replace(drawing, remarks=[*drawing.remarks, *remarks]),
        roads,
        keys.get("snap_distance", SNAP_DISTANCE),
        # Version 1 of the format accepts any tour that a file's lines allow, whatever their tags.
        may_break_rules=not (drawing.is_graph or allow or avoid) and roads != drawing.routes,
    )


def _kinds(entry: Entry) -> list[str]:
    items = entry.items("a list of values of the highway tag, as in [steps, footway]", 0, 100)
    return [fold(item.text("a value of the highway tag, such as steps")) for item in items]


def read_point(entry: Entry, nodes: dict[str, Place]) -> Place:
    """Read a point, or the name of a road node."""
    named = nodes and isinstance(entry.value, str | int)
    return named_node(entry, nodes) if named else read_place(entry)


def named_node(entry: Entry, nodes: dict[str, Place]) -> Place:
    """Read the name of a road node."""
    name = entry.text("the name of a road node")
    if name not in nodes:
        raise entry.error(f"no road node is called {show(name)}. Use one of {show_some(nodes)}.")
    return nodes[name]


def _listed(block: Block) -> Drawing:
    nodes = _nodes(block.require("nodes", "{depot: [0, 0], gate: [400, 0]}"))
    if "one_way" not in block:
        block.require("edges", "[[depot, gate]]")
    routes = []
    for key in [key for key in ("edges", "one_way") if key in block]:
        for edge in block[key].items("a list of roads, as in [[a, b]]", 1, limits.ROAD_POINTS):
            names = edge.items("two or more node names, as in [a, b]", 2, limits.ROAD_POINTS)
            places = [named_node(name, nodes) for name in names]
            routes.append(Route(places, one_way=key == "one_way"))
    return Drawing(block.entry.place, routes, nodes)


def _nodes(entry: Entry) -> dict[str, Place]:
    if not entry.is_block:
        items = entry.items("names and points, as in {depot: [0, 0]}", 1, limits.ROAD_POINTS)
        return {str(index): read_place(item) for index, item in enumerate(items)}
    nodes = {}
    for key, value in entry.value.items():
        line = getattr(key, "line", entry.line)
        name = Entry(key, entry.path, line).text("a name for each node")
        if name in nodes:
            raise entry.error(f"duplicate node {show(name)}. Rename one.")
        nodes[name] = read_place(Entry(value, f"{entry.path}[{show(name)}]", line))
    return nodes

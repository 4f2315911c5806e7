"""The ``roads`` block."""

from __future__ import annotations

from rrrp_planner.mission import limits
from rrrp_planner.mission.entry import Block, Entry
from rrrp_planner.mission.errors import MissionError, show, show_some
from rrrp_planner.mission.route_keys import FILE_KEYS, Drawing, RouteFiles, read_place
from rrrp_planner.mission.routes.route import Place, Route

_LISTED_KEYS = ("nodes", "edges", "one_way")
_SNAP_DISTANCE = 50.0


def read_roads(entry: Entry, files: RouteFiles) -> tuple[Drawing, float]:
    """Return the roads, and how far from them a task node may be."""
    block = entry.block((*FILE_KEYS, *_LISTED_KEYS, "snap_distance"))
    for key in _LISTED_KEYS if "file" in block else FILE_KEYS:
        if key in block:
            raise block[key].error("roads are either a 'file' or 'nodes' and 'edges'. Keep one.")
    roads = files.roads(block) if "file" in block else _listed(block)
    if sum(len(route.places) for route in roads.routes) > limits.ROAD_POINTS:
        raise MissionError(
            f"{roads.place}: the roads pass the limit of {limits.ROAD_POINTS:,} points. "
            "Cut them down to the site."
        )
    if "snap_distance" in block:
        return roads, block["snap_distance"].number(0, limits.DISTANCE, "m")
    return roads, _SNAP_DISTANCE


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

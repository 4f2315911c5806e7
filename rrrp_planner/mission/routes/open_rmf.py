"""Open-RMF's navigation graphs, and the building files that they are made from."""

from __future__ import annotations

import math
import re
from typing import Any, NamedTuple

from rrrp_planner.mission.errors import MissionError, show, within
from rrrp_planner.mission.routes.json_text import label, member, objects, word
from rrrp_planner.mission.routes.remarks import Remark
from rrrp_planner.mission.routes.route import Place, Route, RouteFile, check_count, coordinate
from rrrp_planner.mission.text import fold

Block = dict[str, Any]

# The key must open a block, as a table may have "Levels:" for its title.
OPENING = re.compile(
    r"^levels *: *(\{|(#.*)?\n( *(#.*)?\n){0,50} +\S.*:)", re.IGNORECASE | re.MULTILINE
)
_GENERATE = "Give the graph that 'building_map_generator nav' makes of it."
_SPEED = "a lane's speed limit is not used. Give the UGV a speed that every lane allows."
_DOOR = "the time to pass a door is not counted. Add a hold to the UGV's tour."


class _Lane(NamedTuple):
    start: int
    end: int
    settings: Block


def read_graph(document: Block) -> RouteFile:
    """Return the lanes of one level and one fleet, and their vertices by name or number."""
    document = _folded(document)
    levels = member(document, "levels", dict)
    levels = {name: _folded(member(levels, name, dict)) for name in levels}
    driven = [name for name, level in levels.items() if level.get("lanes")]
    if not driven:
        raise MissionError("no level has lanes, so it is no Open-RMF graph. Draw lanes in it.")
    reference = fold(label(document.get("reference_level_name")) or next(iter(levels)))
    name = next((name for name in driven if fold(name) == reference), driven[0])
    problem = f"only the level {show(name)} is read. For another, remove the rest from a copy."
    remarks = [Remark(f"level {show(other)}", problem) for other in driven if other != name]
    with within(f"level {show(name)}"):
        level = levels[name]
        vertices = _rows(level, "vertices", 2)
        places = [Place(coordinate(x, "an x"), coordinate(y, "a y")) for x, y, *_ in vertices]
        lanes = [_lane(row, len(places)) for row in _rows(level, "lanes", 2)]
        # A building gives each vertex a height and a name, where a graph gives it a block.
        if any(len(row) > 3 for row in vertices):
            places = _placed(places, document, level, fold(name) == reference)
            lanes = _of_first_fleet(lanes, remarks)
    for lane in lanes:
        item = f"the lane from vertex {lane.start} to {lane.end}"
        remarks += [Remark(item, _SPEED)] * (word(lane.settings, "speed_limit").strip("0.") != "")
        remarks += [Remark(item, _DOOR)] * bool(word(lane.settings, "door_name"))
    routes = [Route([places[a], places[b]], one_way=not _is_two_way(how)) for a, b, how in lanes]
    used = sorted({end for lane in lanes for end in lane[:2]})
    nodes = {str(at): places[at] for at in used}
    nodes |= {name: places[at] for at in used if (name := _name(vertices[at]))}
    return RouteFile(routes, nodes, is_graph=True, remarks=remarks)


def _folded(block: Any) -> Block:
    return {fold(key): value for key, value in block.items()} if isinstance(block, dict) else {}


def _rows(level: Block, key: str, least: int) -> list[list[Any]]:
    rows = member(level, key, list)
    check_count(len(rows))
    if not all(isinstance(row, list) and len(row) >= least for row in rows):
        raise MissionError(f"each of its {key} must be a list of {least} or more. Save it again.")
    return rows


def _lane(row: list[Any], vertices: int) -> _Lane:
    start, end = (coordinate(value, "a vertex's number") for value in row[:2])
    if not all(0 <= at < vertices and at.is_integer() for at in (start, end)):
        raise MissionError(
            f"a line joins the vertices {start:g} and {end:g}, and there are {vertices}, counted "
            "from 0. Save it again."
        )
    settings = _folded(next(iter(objects({"lanes": row[2:3]}, "lanes")), {}))
    # A building writes each value after a number for its type.
    plain = {key: v[-1] if isinstance(v, list) and v else v for key, v in settings.items()}
    return _Lane(int(start), int(end), plain)


def _is_two_way(settings: Block) -> bool:
    return "true" in (word(settings, "bidirectional"), word(settings, "is_bidirectional"))


def _name(vertex: list[Any]) -> str:
    return label(vertex[3] if len(vertex) > 3 else _folded(vertex[-1]).get("name"))


def _of_first_fleet(lanes: list[_Lane], remarks: list[Remark]) -> list[_Lane]:
    graphs = [word(lane.settings, "graph_idx") or "0" for lane in lanes]
    first, *others = sorted(set(graphs))
    problem = f"only the lanes of graph {show(first)} are read. {_GENERATE}"
    remarks += (Remark(f"graph {show(other)}", problem) for other in others)
    return [lane for lane, graph in zip(lanes, graphs, strict=True) if graph == first]


def _placed(places: list[Place], building: Block, level: Block, is_reference: bool) -> list[Place]:
    """Return a building's vertices in metres or degrees. On a drawing they are pixels, y down."""
    system = word(building, "coordinate_system") or "reference_image"
    if system in ("wgs84", "cartesian_meters"):
        return [place._replace(degrees=system == "wgs84") for place in places]
    scales = []
    for row in _rows(level, "measurements", 3):
        start, end, settings = _lane(row, len(places))
        if pixels := math.dist(places[start][:2], places[end][:2]):
            scales.append(coordinate(settings.get("distance"), "a measurement") / pixels)
    if system != "reference_image" or not is_reference or not scales:
        raise MissionError(f"its vertices are not metres, and it does not scale them. {_GENERATE}")
    scale = sum(scales) / len(scales)
    return [Place(place.x * scale, -place.y * scale) for place in places]

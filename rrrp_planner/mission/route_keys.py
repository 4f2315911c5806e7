"""Places as a mission file gives them: listed, or as ``{file: ...}`` with its options."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from os.path import expanduser, lexists
from pathlib import Path
from typing import Any

from rrrp_planner.mission import limits
from rrrp_planner.mission.drawing import Drawing
from rrrp_planner.mission.entry import Block, Entry
from rrrp_planner.mission.errors import MissionError, show, show_some, within
from rrrp_planner.mission.routes import read_route_file
from rrrp_planner.mission.routes.csv_route import COLUMNS
from rrrp_planner.mission.routes.route import Place, Route, RouteFile
from rrrp_planner.mission.text import fold
from rrrp_planner.mission.zone_files import read_zone_file

FILE_KEYS = ("file", "units", "columns", "altitude", "height")
_POINT = "a point as [x, y] or [x, y, z] in metres, or as {lat: ..., lon: ...}"
_HEIGHT = (-limits.HEIGHT, limits.HEIGHT, "m")


def read_place(entry: Entry) -> Place:
    """Read one point."""
    if not entry.is_block:
        x, y, *z = entry.items(_POINT, 2, 3)
        reach = (-limits.COORDINATE, limits.COORDINATE, "m")
        return Place(x.number(*reach), y.number(*reach), z[0].number(*_HEIGHT) if z else 0.0)
    block = entry.block(("lat", "lon", "alt", "height"))
    if "alt" in block and "height" in block:
        raise entry.error("give alt (above sea level) or height (above the origin), not both.")
    return read_geographic(block)


def read_geographic(block: Block) -> Place:
    """Read lat and lon, and alt or height if there is one."""
    lat = block.require("lat", "46.8").number(-90, 90, "degrees")
    lon = block.require("lon", "8.2").number(-180, 180, "degrees")
    z = next((block[key].number(*_HEIGHT) for key in ("alt", "height") if key in block), 0.0)
    return Place(lon, lat, z, degrees=True, above_sea="alt" in block)


class RouteFiles:
    """The files that one mission names, each read once however many vehicles use it."""

    def __init__(self, base_dir: Path) -> None:
        self._base_dir = base_dir
        self._read: dict[tuple[Path, tuple[str, ...] | None], RouteFile] = {}

    def tour(self, block: Block) -> Drawing:
        """Return the one route that a tour's block selects."""
        spacing = block["spacing"].number(0, limits.DISTANCE, "m") if "spacing" in block else 0.0
        drawing, path, columns = self._named(block)
        with within(drawing.place):
            contents = self._routes(path, columns)
            if contents.nodes:
                raise MissionError(
                    "this is a graph of Nav2 or Open-RMF: a road network, not a tour. Name it "
                    "under 'roads', where it needs no 'units', and list the task nodes under "
                    "'tour'."
                )
            route = _select(contents.routes, block)
            contents = _with_routes(contents, [route])
        return _filled(replace(drawing, spacing=spacing), block, contents)

    def roads(self, block: Block) -> Drawing:
        """Return all the lines of a file."""
        drawing, path, columns = self._named(block)
        with within(drawing.place):
            contents = self._routes(path, columns)
            contents = _with_routes(contents, contents.routes)
            if all(len(route.places) < 2 for route in contents.routes):
                raise MissionError("it has no lines to serve as roads. Name another under 'file'.")
        return _filled(drawing, block, contents)

    def zones(self, block: Block) -> Drawing:
        """Return all the areas and features of a file."""
        drawing, path, _ = self._named(block)
        with within(drawing.place):
            contents, features = read_zone_file(path)
        if "units" in block and not _in_degrees(block):
            features = [replace(feature, degrees=False) for feature in features]
        return replace(_filled(drawing, block, contents), features=features)

    def _named(self, block: Block) -> tuple[Drawing, Path, tuple[str, ...] | None]:
        """Return an empty drawing of a block's file, its path, and any columns."""
        entry = block.require("file", "survey.plan")
        name = entry.text("the path of a file, relative to the mission file")
        columns = _columns(block["columns"]) if "columns" in block else None
        path = self._locate(name)
        file = str(path) if name.isprintable() else show(name)
        return Drawing(f"{entry.place}: {file}", [], {}, file), path, columns

    def _routes(self, path: Path, columns: tuple[str, ...] | None) -> RouteFile:
        if (path, columns) not in self._read:
            self._read[path, columns] = read_route_file(path, columns)
        return self._read[path, columns]

    def _locate(self, name: str) -> Path:
        path = self._base_dir / expanduser(name)
        return path if lexists(path) else self._base_dir / expanduser(name.replace("\\", "/"))


def _columns(entry: Entry) -> tuple[str, ...]:
    items = entry.items("the file's columns in order, as in [lat, lon, skip, z]", 2, 100)
    names = tuple(COLUMNS.get(item.choice([*COLUMNS, "skip"]), "") for item in items)
    if twice := [name for name in names if name and names.count(name) > 1]:
        raise entry.error(f"duplicate column {show(twice[0])}. Write 'skip' for one of them.")
    return names


def _select(routes: Sequence[Route], block: Block) -> Route:
    if "route" not in block and len(routes) == 1:
        return routes[0]
    matches: list[Route] = []
    problem = "it holds several routes"
    if "route" in block:
        wanted = fold(block["route"].text("a route's name, or its number counted from 1"))
        matches = [route for route in routes if fold(route.name) == wanted]
        if len(matches) != 1:
            matches = [route for n, route in enumerate(routes, 1) if str(n) == wanted] or matches
        problem = f"{len(matches) or 'none'} of its routes match {show(wanted)}"
    if len(matches) == 1:
        return matches[0]
    names = show_some(route.name or f"{len(route.places)} points, no name" for route in routes)
    raise MissionError(
        f"{problem} ({len(routes)} in all: {names}). Choose one with 'route' beside 'file', by "
        "its name or its number, as in 'route: 1'."
    )


def _with_routes(contents: RouteFile, routes: Sequence[Route]) -> RouteFile:
    """Return a file with only some of its routes, and the remarks on those."""
    if faults := [route.fault for route in routes if route.fault]:
        raise MissionError(faults[0])
    return replace(contents, routes=routes).remarking(r for route in routes for r in route.remarks)


def _in_degrees(block: Block) -> bool:
    return block["units"].choice(("degrees", "metres", "meters")) == "degrees"


def _filled(drawing: Drawing, block: Block, contents: RouteFile) -> Drawing:
    """Return a drawing of a file, by the keys that say how its numbers are meant."""
    changes: dict[str, Any] = {}
    if "units" in block:
        changes["degrees"] = _in_degrees(block)
        if not changes["degrees"]:
            changes["above_sea"] = False
    elif contents.projection:
        raise MissionError(
            f"{drawing.place}: it declares the system {show(contents.projection)}, so its "
            "numbers are not degrees. If they are metres in the mission frame, add 'units: metres' "
            "beside 'file'; otherwise export it in WGS84 (EPSG:4326)."
        )
    units = dict(changes)  # the keys for heights are about the route alone
    if "altitude" in block:
        changes["above_sea"] = block["altitude"].choice(("amsl", "relative")) == "amsl"
    if "height" in block:
        if "altitude" in block:
            raise block["altitude"].error("'height' replaces the file's heights. Remove one key.")
        changes.update(z=block["height"].number(*_HEIGHT), above_sea=False)
    routes, nodes = contents.routes, contents.nodes
    if changes:
        routes = [replace(r, places=[p._replace(**changes) for p in r.places]) for r in routes]
        nodes = {name: node._replace(**changes) for name, node in nodes.items()}
    units_and_no_height = {**units, "z": 0.0, "above_sea": False}
    return replace(
        drawing,
        routes=routes,
        nodes=nodes,
        units_given="units" in block,
        heights_given="altitude" in block or "height" in block,
        is_graph=contents.is_graph,
        areas=[
            replace(area, places=[p._replace(**units_and_no_height) for p in area.places])
            for area in contents.areas
        ],
        rally_points={name: p._replace(**units) for name, p in contents.rally_points.items()},
        remarks=contents.remarks,
    )

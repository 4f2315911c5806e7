"""Routes as tables with one point in each row."""

from __future__ import annotations

from collections.abc import Sequence
from copy import deepcopy

import numpy as np

from rrrp_planner.mission import limits
from rrrp_planner.mission.errors import MissionError, show
from rrrp_planner.mission.number_text import parse_number
from rrrp_planner.mission.routes.csv_timing import timed, timing_columns
from rrrp_planner.mission.routes.remarks import forgiving, unread
from rrrp_planner.mission.routes.route import Place, Route, RouteFile, with_leaving_speeds
from rrrp_planner.mission.table import Table, read_table, words

_LABELS = {
    "lat": ("lat", "latitude"),
    "lon": ("lon", "lng", "long", "longitude"),
    "x": ("x", "east", "easting"),
    "y": ("y", "north", "northing"),
    "z": ("z", "up", "height", "alt", "altitude"),
    "elevation": ("ele", "elevation", "amsl"),
    "route": ("route", "track"),
}
COLUMNS = {label: name for name, labels in _LABELS.items() for label in labels}
_METRES = {"m": 1.0, "ft": 0.3048, "feet": 0.3048, "km": 1000.0, "cm": 0.01, "mm": 0.001}
_METRES |= dict.fromkeys(("metre", "metres", "meter", "meters"), 1.0)
_ABOVE_SEA = {"elevation", "amsl", "msl", "sea"}
_ABOVE_START = {"takeoff", "home", "rel", "relative"}
# Words that may stand beside a column's name. With any other, as in home_lat, it is not read.
_QUALIFIERS = {"deg", "degree", "degrees", "decimal", "dd", "wgs84", "gps", "pos", "position", "wp"}
_QUALIFIERS |= {"agl", "rel", "relative", "amsl", "msl", *_METRES}


def read_csv(text: str, order: Sequence[str] | None) -> RouteFile:
    """Return a table's routes; `order` names its columns if it has no header that does."""
    qualifiers: dict[str, list[str]] = {}
    timing: list[str] = []
    unused: list[str] = []

    def by_header(row: list[str]) -> dict[str, int] | None:
        labels = [words(cell) for cell in row]
        names = _column_names(labels)
        if not (columns := _wanted(names)):
            return None
        if twice := [name for name in columns if names.count(name) > 1]:
            raise MissionError(f"duplicate column {show(twice[0])}. Remove or rename one.")
        qualifiers.update({name: labels[index] for name, index in columns.items()})
        timing.extend(more := timing_columns(row))
        unused.extend(
            cell for at, cell in enumerate(row) if not names[at] and at not in more.values()
        )
        return columns | more

    def by_order(row: list[str]) -> dict[str, int] | None:
        columns = _wanted(order or ()) or {}
        cells = [row[index] for index in list(columns.values())[:2] if index < len(row)]
        if len(cells) < 2 or any(parse_number(cell.replace(",", ".")) is None for cell in cells):
            return None
        if any(row[len(order or ()) :]):
            raise MissionError(
                f"its rows have {len(row)} columns, more than 'columns' names. Name them all, "
                "with 'skip' for those not needed."
            )
        return columns

    table = read_table(text, by_order if order else by_header, limits.FILE_POINTS, not order)
    if table is None and order:
        raise MissionError("no row has numbers for lat and lon, or x and y. Check 'columns'.")
    if table is None:
        raise MissionError(
            "this is not a route file of a known format, nor a table with a header "
            "that names lat and lon, or x and y. For a table, add that header or give the order "
            "beside 'file', as in 'columns: [lat, lon]'."
        )
    whole = deepcopy(table) if timing else table
    for name in timing:
        del table.cells[name]
    for name, unit in table.take_units(_is_unit).items():
        if not _QUALIFIERS.issuperset(words(unit)):
            raise MissionError(f"the first {name} is {show(unit)}. Correct or remove its row.")
        qualifiers.setdefault(name, []).extend(words(unit))
    places, remarks = _places(table, qualifiers), unread("column", unused)
    if timing and places:
        with forgiving("the table's timing", remarks):
            places = timed(places, whole, timing, remarks)
    grouped: dict[str, list[Place]] = {}
    routes = table.cells.get("route", [""] * len(table.lines))
    for name, place in zip(routes, places, strict=True):
        grouped.setdefault(name, []).append(place)
    lines = [Route(with_leaving_speeds(places), name) for name, places in grouped.items()]
    return RouteFile(lines, remarks=remarks)


def _column_names(labels: list[list[str]]) -> list[str]:
    """Name each column. Of several heights, as flight logs have, the surest one keeps the name."""
    names = [_column_name(label) for label in labels]
    ranks = {at: _height_rank(labels[at]) for at, name in enumerate(names) if name == "z"}
    best = max(ranks.values(), default=0)
    return ["other height" if ranks.get(at, best) < best else name for at, name in enumerate(names)]


def _height_rank(label: list[str]) -> int:
    return 2 if _ABOVE_START.intersection(label) else 1 if _ABOVE_SEA.intersection(label) else 0


def _column_name(label: list[str]) -> str:
    label = label[: label.index("above")] if "above" in label else label
    for at, word in enumerate(label):
        if word in COLUMNS:
            return COLUMNS[word] if _QUALIFIERS.issuperset(label[:at] + label[at + 1 :]) else ""
    return ""


def _is_unit(name: str, text: str) -> bool:
    return name != "route" and text.lower() in (("°", "deg") if name in ("lat", "lon") else _METRES)


def _wanted(names: Sequence[str]) -> dict[str, int] | None:
    """Return the columns to read: east, north, and then any height and route."""
    pair = next((p for p in (("lon", "lat"), ("x", "y")) if set(p) <= set(names)), None)
    height = [name for name in ("z", "elevation") if name in names][:1]
    route = ["route"] * ("route" in names)
    return {name: names.index(name) for name in (*pair, *height, *route)} if pair else None


def _places(table: Table, qualifiers: dict[str, list[str]]) -> list[Place]:
    names = list(table.cells)
    names[2:] = [name for name in names[2:] if name != "route" and any(table.cells[name])]
    degrees = "lat" in names
    columns = table.numbers(names, small=degrees)
    for name, values in columns.items():
        if np.isnan(values).any():
            line = table.lines[np.isnan(values).argmax()]
            raise MissionError(f"line {line} has no {name}. Fill it in, or remove the row.")
    east, north, up = np.zeros((3, len(table.lines))).tolist()
    for axis, name in zip((east, north, up), names, strict=False):
        scale = next((_METRES[word] for word in qualifiers.get(name, ()) if word in _METRES), 1.0)
        axis[:] = [value * scale for value in columns[name].tolist()]
    above_sea = not _ABOVE_SEA.isdisjoint([*names, *qualifiers.get("z", ())])
    return [Place(x, y, z, degrees, above_sea) for x, y, z in zip(east, north, up, strict=True)]

"""Mission Planner's waypoint files, which begin ``QGC WPL 110``."""

from __future__ import annotations

import re
from dataclasses import replace

from rrrp_planner.mission import limits
from rrrp_planner.mission.errors import MissionError
from rrrp_planner.mission.number_text import parse_number
from rrrp_planner.mission.routes.mavlink import read_items
from rrrp_planner.mission.routes.mavlink_item import SEA_FRAMES, WAYPOINT, Item, home_at
from rrrp_planner.mission.routes.route import RouteFile, coordinate

HEADER = re.compile(r'^[ \t"]*QGC[ \t]+WPL[ \t]+(\d+).*', re.IGNORECASE | re.MULTILINE)


def read_waypoints(text: str) -> RouteFile:
    """Return the patrol in the rows below the header."""
    header = HEADER.search(text)
    if not header or header[1] not in ("110", "120"):
        raise MissionError("this version of the format is not supported. Save it as QGC WPL 110.")
    items: list[Item] = []
    first_line = text.count("\n", 0, header.end()) + 1
    for number, line in enumerate(text[header.end() :].split("\n"), first_line):
        if row := line.partition("#")[0].replace('"', "").strip(" \t,;"):
            items.append(_item(row, f"line {number}"))
        if len(items) > limits.TOUR_POINTS:
            raise MissionError(f"it passes the limit of {limits.TOUR_POINTS:,} rows. Thin them.")

    home = None
    if items and _is_home(row_0 := items[0]):
        home = home_at(row_0.lat, row_0.lon, row_0.alt or 0.0)
        items[0] = replace(row_0, command=0)  # kept, as a jump may name it
    return read_items(items, home)


def _is_home(item: Item) -> bool:
    """Tell ArduPilot's home row from a first row that is flown, as other autopilots have."""
    on_ground = item.frame in SEA_FRAMES or not item.alt
    return item.id == 0 and item.command in (0, WAYPOINT) and on_ground


def _item(row: str, place: str) -> Item:
    cells = row.replace(";", " ").split()
    if row.count(",") == 11 and (len(cells) != 12 or cells[0].endswith(",")):
        cells = [cell.strip() for cell in row.split(",")]
    if len(cells) != 12:
        raise MissionError(
            f"{place} has {len(cells)} columns, and a waypoint row has 12. "
            "Correct it, or save the mission again."
        )
    number, command, frame, param1, param2, lat, lon, alt = (
        _value(cells, column, place) for column in (0, 3, 2, 4, 5, 8, 9, 10)
    )
    return Item(
        place,
        number,
        command,
        frame,
        param1,
        param2,
        param3=parse_number(cells[6].replace(",", ".")) or 0.0,
        lat=lat,
        lon=lon,
        alt=None if cells[10].lower() == "nan" else alt,
        continues=cells[11] != "0",
    )


def _value(cells: list[str], column: int, place: str) -> float:
    cell = cells[column]
    return 0.0 if cell.lower() == "nan" else coordinate(cell, f"{place}, column {column + 1}")

"""ArduPilot's fence files and Mission Planner's polygons: rows of latitude and longitude."""

from __future__ import annotations

import re

from rrrp_planner.mission.errors import MissionError
from rrrp_planner.mission.number_text import parse_number
from rrrp_planner.mission.routes.route import Area, Place, check_count


def read_outline(text: str, suffix: str) -> Area | None:
    """Return the outline in a text, or None if the text is of another format.

    A fence is to stay inside, and begins with its return point. A polygon is to keep out of.
    """
    rows = [
        (number, row)
        for number, line in enumerate(text.split("\n"), 1)
        if (row := line.partition("#")[0].replace('"', "").strip(" \t,;"))
    ]
    check_count(len(rows))
    places = []
    for number, row in rows:
        if place := _place(row):
            places.append(place)
        elif places or suffix in (".fen", ".poly"):
            raise MissionError(f"line {number} is not a latitude and a longitude. Correct it.")
        else:
            return None
    if suffix == ".fen" or (len(places) > 4 and places[1] == places[-1]):
        # Without its return point, a closed fence would lose a corner.
        starts_with_corner = places[:1] == places[-1:] and places[1:2] != places[-1:]
        return Area(places if starts_with_corner else places[1:], "the fence", inclusion=True)
    if suffix == ".poly":
        return Area(places, "the polygon")
    raise MissionError(
        "these rows do not say on which side UAVs must stay. End the file's name with .fen for a "
        "fence to stay inside, or with .poly for a polygon to keep out of."
    )


def _place(row: str) -> Place | None:
    cells = re.split(r",?[\s;]+" if re.search(r"[\s;]", row) else ",", row)
    lat, lon, *more = (*(parse_number(cell.replace(",", ".")) for cell in cells), None)
    return None if lat is None or lon is None or len(more) > 1 else Place(lon, lat, degrees=True)

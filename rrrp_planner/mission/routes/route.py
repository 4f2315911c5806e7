"""What every route reader returns: places as the file gives them, not yet in the mission frame."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from rrrp_planner.mission import limits
from rrrp_planner.mission.errors import MissionError, show
from rrrp_planner.mission.number_text import parse_number


class Place(NamedTuple):
    """East and north in metres, or longitude and latitude if `degrees`."""

    x: float
    y: float
    z: float = 0.0
    degrees: bool = False
    above_sea: bool = False  # otherwise z is a height in the mission frame
    hold: float = 0.0  # seconds to stay here
    speed: float | None = None  # of the leg that leads here


@dataclass(frozen=True)
class Route:
    """Places in order."""

    places: Sequence[Place]
    name: str = ""
    home: Place | None = None
    one_way: bool = False


@dataclass(frozen=True)
class Area:
    """A polygon, or a circle round one place: to keep out of or, if `inclusion`, to stay in."""

    places: Sequence[Place]
    name: str = ""
    radius: float | None = None
    inclusion: bool = False


@dataclass(frozen=True)
class RouteFile:
    """All that a file holds."""

    routes: Sequence[Route]
    nodes: dict[str, Place] = field(default_factory=dict)  # only a graph has them
    projection: str | None = None  # a declared system that is not longitude and latitude


def check_count(points: int) -> None:
    """Refuse a file with too many points, before the time is spent to read them."""
    if points > limits.FILE_POINTS:
        raise MissionError(
            f"it passes the limit of {limits.FILE_POINTS:,} points in one file. "
            "Simplify it, or export a smaller part."
        )


def coordinate(value: object, what: str) -> float:
    """Return a finite number from a JSON value or an XML text."""
    if isinstance(value, str):
        number = parse_number(value, "," if "," in value else ".")
    else:
        number = value if isinstance(value, float) else None
    if number is None or not math.isfinite(number):
        raise MissionError(f"{what} is {show(value)}. Correct it to a number.")
    return number


def line_of(positions: Iterable[Sequence[object]], above_sea: bool = True) -> list[Place]:
    """Return a drawn or recorded line from (longitude, latitude[, height]) positions."""
    rows = []
    for number, position in enumerate(positions, 1):
        if len(position) < 2:
            raise MissionError(f"point {number} needs both longitude and latitude. Correct it.")
        rows.append([coordinate(v, f"a coordinate of point {number}") for v in position[:3]])
    # Drawing tools write 0 for no height, and receivers leave it out now and then.
    heights = [row[2] for row in rows if len(row) > 2]
    above_sea = above_sea and any(heights)
    height = heights[0] if heights else 0.0
    places = []
    for row in rows:
        height = row[2] if len(row) > 2 else height
        places.append(Place(row[0], row[1], height, degrees=True, above_sea=above_sea))
    # A receiver that stands still repeats its position.
    return [next(run) for _, run in groupby(places, key=lambda place: place[:2])]

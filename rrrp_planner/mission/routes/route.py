"""What every route reader returns: places as the file gives them, not yet in the mission frame."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import NamedTuple

from rrrp_planner.mission import limits
from rrrp_planner.mission.errors import MissionError, show
from rrrp_planner.mission.number_text import parse_number
from rrrp_planner.mission.routes.remarks import Remark

_STEP = 2.0  # metres; less than this between two heights at one place is a receiver's noise


class Place(NamedTuple):
    """East and north in metres, or longitude and latitude if `degrees`."""

    x: float
    y: float
    z: float = 0.0
    degrees: bool = False
    above_sea: bool = False  # otherwise z is a height in the mission frame
    hold: float = 0.0  # seconds to stay here
    speed: float | None = None  # of the leg that leads here
    circling: float = 0.0  # metres flown round it, which take time like a hold
    arc: float = 0.0  # degrees that the leg to it turns clockwise


@dataclass(frozen=True)
class Route:
    """Places in order."""

    places: Sequence[Place]
    name: str = ""
    home: Place | None = None
    one_way: bool = False
    tags: Mapping[str, str] = field(default_factory=dict)  # OpenStreetMap's, in lower case
    is_survey: bool = False  # the work is done along its legs, and not only at its places
    remarks: Sequence[Remark] = ()  # those that lapse if another route of the file is chosen
    fault: str = ""  # why it cannot be read, which matters only if it is chosen


class Level(NamedTuple):
    """The floor or the ceiling of a zone."""

    metres: float
    above_sea: bool  # otherwise above the ground

    def __str__(self) -> str:
        return f"{self.metres:,.0f} m above {'the sea' if self.above_sea else 'the ground'}"


@dataclass(frozen=True)
class Area:
    """A polygon, or a circle round one place: to keep out of or, if `inclusion`, to stay in."""

    places: Sequence[Place]
    name: str = ""
    radius: float | None = None
    inclusion: bool = False
    holes: Sequence[Sequence[Place]] = ()
    floor: Level | None = None
    ceiling: Level | None = None
    notes: Sequence[str] = ()  # for the user, if UAVs keep out of it
    is_mark: bool = False  # a pin or an open line, which encloses nothing


@dataclass(frozen=True)
class RouteFile:
    """All that a file holds."""

    routes: Sequence[Route]
    nodes: dict[str, Place] = field(default_factory=dict)  # only a graph has them
    projection: str | None = None  # a declared system that is not longitude and latitude
    is_graph: bool = False  # it says where its lines meet, so ends that are only near do not
    areas: Sequence[Area] = ()
    rally_points: Mapping[str, Place] = field(default_factory=dict)
    remarks: Sequence[Remark] = ()

    def remarking(self, remarks: Iterable[Remark]) -> RouteFile:
        """Return the same with more remarks."""
        return replace(self, remarks=[*self.remarks, *remarks])


def with_leaving_speeds(places: Sequence[Place]) -> list[Place]:
    """Move each speed on by one place, for formats that give the speed of the leg from a point."""
    if not any(place.speed for place in places):
        return list(places)
    return [place._replace(speed=places[at - 1].speed) for at, place in enumerate(places)]


def dropped_step(item: str, kept: Place, dropped: Iterable[Place]) -> list[Remark]:
    """Return a remark if places that are dropped as repeats lie well above or below one."""
    problem = "a point straight above or below it is left out. Move that point aside by a metre."
    steep = any(abs(place.z - kept.z) >= _STEP for place in dropped)
    return [Remark(item, problem, about_heights=True)] if steep else []


def is_closed(places: Sequence[Place]) -> bool:
    """Tell whether a line goes round something and ends where it began."""
    return len(places) > 3 and places[0][:2] == places[-1][:2]


def is_vertical(places: Sequence[Place]) -> bool:
    """Tell whether places lie straight above one another, and far enough apart to be meant so."""
    upright = bool(places) and all(place[:2] == places[0][:2] for place in places)
    return upright and any(abs(place.z - places[0].z) >= _STEP for place in places)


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


def line_of(
    positions: Iterable[Sequence[object]],
    above_sea: bool = True,
    remarks: list[Remark] | None = None,
) -> list[Place]:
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
    if is_vertical(places):
        return places
    kept = []
    for _, run in groupby(places, key=lambda place: place[:2]):  # a receiver at rest repeats itself
        first, *repeats = run
        kept.append(first)
        if remarks is not None:
            remarks += dropped_step(f"node {len(kept) - 1}", first, repeats)
    return kept

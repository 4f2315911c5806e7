"""QGroundControl's .plan files."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from rrrp_planner.mission.errors import MissionError, show, within
from rrrp_planner.mission.routes.json_text import member, objects, word
from rrrp_planner.mission.routes.mavlink import read_items
from rrrp_planner.mission.routes.mavlink_item import LAND, TERRAIN_FRAMES, Item, home_at
from rrrp_planner.mission.routes.qgc_fences import read_fences
from rrrp_planner.mission.routes.qgc_structure import NO_ZONE, scan_items
from rrrp_planner.mission.routes.remarks import Remark
from rrrp_planner.mission.routes.route import Place, RouteFile, coordinate

_ABOVE_TERRAIN = ("3", "4")  # values of AltitudeMode
_PX4, _ROVER = "12", "10"  # values of firmwareType and vehicleType


def read_plan(document: dict[str, Any]) -> RouteFile:
    """Return the patrol in a plan."""
    mission = member(document, "mission", dict)
    home = _home(document)
    entries = {f"item {n}": entry for n, entry in enumerate(objects(mission, "items"), 1)}
    scans = [place for place, entry in entries.items() if _is_structure_scan(entry)]
    parts = {at: list(_items(entry, at)) for at, entry in entries.items() if at not in scans}
    is_alone = len(scans) == 1 and not any(item.is_node for part in parts.values() for item in part)
    for place in scans:
        with within(f"{place}, a StructureScan"):
            parts[place] = scan_items(entries[place], place, is_alone)
    items = [item for place in entries for item in parts[place]]
    zero_keeps = word(mission, "firmwaretype") != _PX4 and word(mission, "vehicletype") != _ROVER
    flown, fences = read_items(items, home, zero_keeps), read_fences(document, home)
    return replace(
        flown.remarking([*fences.remarks, *(Remark(place, NO_ZONE) for place in scans)]),
        areas=[*flown.areas, *fences.areas],
        rally_points={**flown.rally_points, **fences.rally_points},
    )


def read_zones(document: dict[str, Any]) -> RouteFile:
    """Return the fences and rally points of a plan whose mission is not flown."""
    return read_fences(document, _home(document))


def _home(document: dict[str, Any]) -> Place | None:
    position = member(member(document, "mission", dict), "plannedhomeposition", list)
    return home_at(*[*_values(position, "plannedHomePosition"), 0.0, 0.0, 0.0][:3])


def _is_structure_scan(entry: dict[str, Any]) -> bool:
    return word(entry, "complexitemtype") == "structurescan"


def _items(entry: dict[str, Any], place: str) -> Iterator[Item]:
    if word(entry, "type") != "complexitem":
        yield _simple_item(entry, place)
    elif word(entry, "complexitemtype").endswith("landingpattern"):
        yield Item(place, None, LAND)
    else:
        flown = objects(member(entry, "transectstylecomplexitem", dict), "items")
        if not flown:
            raise MissionError(
                f"{place} is a {show(entry.get('complexitemtype'))} pattern, for which the file "
                "stores no waypoints. Upload the plan to a vehicle, download it again and save "
                "that, or replace the pattern with waypoints or a survey."
            )
        for number, nested in enumerate(flown, 1):
            yield replace(_simple_item(nested, f"{place}.{number}"), in_pattern=True)


def _simple_item(entry: dict[str, Any], place: str) -> Item:
    params = member(entry, "params", list)
    if len(params) == 4:  # older files keep the position apart
        params = params + member(entry, "coordinate", list)
    if len(params) != 7:
        raise MissionError(f"{place} has {len(params)} params, not 7. Save the plan again.")
    param1, param2, lat, lon, alt = _values(params[:2] + params[4:], f"a parameter of {place}")
    jump_id = entry.get("dojumpid")
    item = Item(
        place,
        None if jump_id is None else coordinate(jump_id, f"the doJumpId of {place}"),
        coordinate(entry.get("command"), f"the command of {place}"),
        coordinate(entry.get("frame"), f"the frame of {place}"),
        param1,
        param2,
        params[2] if isinstance(params[2], float) else 0.0,
        lat,
        lon,
        None if params[6] is None else alt,
        continues=word(entry, "autocontinue") != "false",
    )
    # With no terrain data at hand, QGroundControl saves only the height that the user typed.
    typed = entry.get("altitude")
    if item.alt is None and isinstance(typed, float):
        above_terrain = word(entry, "altitudemode") in _ABOVE_TERRAIN
        return replace(item, alt=typed, frame=TERRAIN_FRAMES[0] if above_terrain else item.frame)
    return item


def _values(values: list[Any], what: str) -> list[float]:
    return [0.0 if value is None else coordinate(value, what) for value in values]

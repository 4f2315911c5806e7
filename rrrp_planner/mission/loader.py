"""The mission file: its top level and its vehicles."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, get_args

from rrrp_planner.mission import limits
from rrrp_planner.mission.charge_keys import check_charging
from rrrp_planner.mission.doubts import doubts_about
from rrrp_planner.mission.entry import Block, Entry, Reader, choice, number
from rrrp_planner.mission.errors import MissionError, show, within
from rrrp_planner.mission.on_call import check_roads, depot_place
from rrrp_planner.mission.planner_block import DAY, read_planner
from rrrp_planner.mission.routes.remarks import Remark, sentences
from rrrp_planner.mission.site import Site
from rrrp_planner.mission.source_keys import check_sources, read_name
from rrrp_planner.mission.spec import Approach, Mission, Vehicle, WindForecast
from rrrp_planner.mission.text import decode, read_bytes
from rrrp_planner.mission.vehicle_keys import DEFAULTS, UAV_KEYS, UGV_KEYS, read_uav, read_ugv
from rrrp_planner.mission.yaml_text import parse_yaml
from rrrp_planner.mission.zoning import check_spots, with_rally_points, with_zones


def _wind(entry: Entry) -> WindForecast:
    block = entry.block(("speed", "from", "sd"))
    return WindForecast(
        block.require("speed", "4").number(0, 50, "m/s"),
        block.require("from", "250").number(0, 360, "degrees clockwise from north"),
        **block.read({"sd": number(0, 50, "m/s")}),
    )


_MISSION: dict[str, Reader] = {
    "recharge_time": number(0.1, DAY, "s"),
    "landing_time": number(0, DAY, "s"),
    "takeoff_time": number(0, DAY, "s"),
    "planner": read_planner,
    "wind": _wind,
    "separation": number(0, 1000, "m"),
    "zone_margin": number(0.01, 1000, "m"),
    "approach": choice(get_args(Approach)),
    "transit_height": number(0, 1000, "m"),
}
_TOP_KEYS = (
    *("version", "uavs", "ugvs", *_MISSION, *DEFAULTS),
    *("origin", "roads", "keep_out", "landing_sites"),
)


def load_mission(path: str | PathLike[str]) -> Mission:
    """Read a mission file and the route files that it names.

    Raises
    ------
    MissionError
        If a file is missing, unreadable or wrong. The message gives the place and a remedy.
    """
    file = Path(path)
    with within(file):
        data = parse_yaml(decode(read_bytes(file, limits.MISSION_BYTES)))
        if data is None:
            raise MissionError("the file holds no mission. It needs at least 'uavs' and 'ugvs'.")
        return mission_from_dict(data, base_dir=file.parent)


def mission_from_dict(data: Mapping[str, Any], base_dir: str | PathLike[str] = ".") -> Mission:
    """Build a mission from a mission file's keys; route files are relative to `base_dir`.

    Raises
    ------
    MissionError
        As `load_mission` does.
    """
    root = Entry(data)
    _check_version(root)
    top = root.block(_TOP_KEYS)
    settings, defaults = top.read(_MISSION), top.read(DEFAULTS)
    uav_blocks = _vehicle_blocks(top, "uavs", UAV_KEYS)
    ugv_blocks = _vehicle_blocks(top, "ugvs", UGV_KEYS)
    blocks = uav_blocks + ugv_blocks
    _check_names(blocks)

    tours = [block.require("tour", "[[0, 0], [500, 0], [500, 300]]") for block in blocks]
    landing_sites = _landing_sites(top)
    spots = [*landing_sites, *(block["start_at"] for block in uav_blocks if "start_at" in block)]
    depots = [depot_place(block) for block in ugv_blocks if "depot" in block]
    site = Site(top, tours, [*spots, *depots], Path(base_dir))
    remarks: list[Remark] = []
    uavs = tuple(read_uav(block, defaults, site, remarks) for block in uav_blocks)
    ugvs = tuple(read_ugv(block, defaults, site) for block in ugv_blocks)
    fleet: list[Vehicle] = [*uavs, *ugvs]
    check_sources(list(zip(blocks, fleet, strict=True)), site)
    mission = Mission(
        uavs=uavs,
        ugvs=ugvs,
        origin=site.origin,
        notices=tuple(site.notices),
        roads=site.road_map.graph if site.road_map and any(ugv.speed for ugv in ugvs) else None,
        landing_sites=tuple(map(site.point, landing_sites)),
        **settings,
    )
    check_charging(mission, top, uav_blocks)
    on_call = [(ugv, block) for ugv, block in zip(ugvs, ugv_blocks, strict=True) if ugv.on_call]
    on_roads = [notice for ugv, block in on_call for notice in check_roads(mission, ugv, block)]
    flown = [site.drawing(block["tour"]) for block in uav_blocks]
    mission = with_zones(mission, site, flown)
    check_spots(mission, site, spots)
    mission = with_rally_points(mission, site, flown)
    notices = [*mission.notices, *on_roads, *doubts_about(mission), *sentences("", remarks)]
    return replace(mission, notices=tuple(dict.fromkeys(notices)))


def _landing_sites(top: Block) -> list[Entry]:
    if "landing_sites" not in top:
        return []
    wanted = "a list of points, as in [[0, 60], [30, 60]]"
    return top["landing_sites"].items(wanted, 0, limits.LANDING_SITES)


def _check_version(root: Entry) -> None:
    """Look at the version first, as a newer file's keys would otherwise be called unknown."""
    for key, value in root.value.items() if root.is_block else ():
        if isinstance(key, str) and key.lower() == "version":
            entry = Entry(value, "version", getattr(key, "line", None))
            if (version := entry.integer(1, 1000)) != 1:
                raise entry.error(
                    f"this release reads version 1, not {version}. "
                    "Upgrade rrrp_planner, or write 'version: 1'."
                )


def _vehicle_blocks(top: Block, key: str, keys: tuple[str, ...]) -> list[Block]:
    name = f"name: {key[:-1]}1"
    listed = top.require(key, f"[{{{name}, ...}}]")
    items = listed.items(f"a list of vehicles, each starting '- {name}'", 1, limits.VEHICLES)
    return [item.block(keys) for item in items]


def _check_names(blocks: list[Block]) -> None:
    places: dict[str, str] = {}
    for block in blocks:
        name = read_name(block.require("name", "alpha"))
        if name in places:
            raise block["name"].error(
                f"duplicate vehicle name {show(name)}, first used at {places[name]}. Rename one."
            )
        places[name] = block["name"].place

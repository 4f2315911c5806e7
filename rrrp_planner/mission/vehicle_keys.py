"""The blocks that describe a UAV and a UGV."""

from __future__ import annotations

from contextlib import suppress
from typing import Any, get_args

from rrrp_planner.mission import limits
from rrrp_planner.mission.charge_keys import read_curve
from rrrp_planner.mission.energy_block import read_aircraft, read_energy_keys
from rrrp_planner.mission.entry import Block, Entry, Reader, choice, number
from rrrp_planner.mission.errors import MissionError
from rrrp_planner.mission.on_call import put_on_call
from rrrp_planner.mission.planner_block import DAY
from rrrp_planner.mission.routes.remarks import Remark
from rrrp_planner.mission.site import Site
from rrrp_planner.mission.source_keys import SOURCE_KEYS, read_name
from rrrp_planner.mission.spec import Cover, Uav, Ugv, Vehicle
from rrrp_planner.model.tour import Tour

_SPEED = (*limits.SPEED, "m/s")
_PAD_REACH = (-100.0, 100.0, "m")
_PATROLS = ("loop", "back_and_forth")
_SURVEY = (
    "its tour is a survey, so every metre of it is flown, as with 'cover: legs'. Write "
    "'cover: nodes' if only its points matter."
)


def _patrol(entry: Entry) -> str:
    """Read a patrol that is not one UGV's own."""
    if entry.value == "on_call":
        raise entry.error("only a UGV can be on call. Write 'patrol: on_call' under each such UGV.")
    return str(entry.choice(_PATROLS))


def _pad_offsets(entry: Entry) -> tuple[tuple[float, float], ...]:
    items = entry.items("one [forward, left] for each pad, as in [[1, 0]]", 1, limits.VEHICLES)
    pairs = (item.items("a pair [forward, left] in metres", 2, 2) for item in items)
    return tuple((forward.number(*_PAD_REACH), left.number(*_PAD_REACH)) for forward, left in pairs)


_INHERITED: dict[str, Reader] = {  # by UAVs, each whole; an energy block is merged key by key
    "reserve": lambda entry: entry.fraction(zero=True, one=False),
    "charge_curve": read_curve,
    "climb_speed": number(*_SPEED),
    "descent_speed": number(*_SPEED),
    "cover": choice(get_args(Cover)),
    "max_wind": number(0.1, 50, "m/s"),
}
# These may stand at the top level, for every vehicle that does not give its own.
DEFAULTS: dict[str, Reader] = {
    "energy": read_energy_keys,
    **_INHERITED,
    "patrol": _patrol,
    "source": SOURCE_KEYS["source"],
}
_UAV: dict[str, Reader] = {
    "start_charge": lambda entry: entry.fraction(zero=False, one=True),
    "max_airspeed": number(*_SPEED),
    "longest_sortie": number(1, DAY, "s"),
}
_UGV: dict[str, Reader] = {
    "pads": lambda entry: entry.integer(1, limits.VEHICLES),
    "pad_offsets": _pad_offsets,
    "stops_to_charge": Entry.flag,
    "battery_wh": number(*limits.BATTERY, "Wh"),
    "reserve": DEFAULTS["reserve"],
    "power": number(0, 1e6, "W"),
}
_VEHICLE_KEYS = ("name", "speed", "tour", "patrol", "start_distance", *SOURCE_KEYS)
UAV_KEYS = (*_VEHICLE_KEYS, "battery_wh", "energy", "flight_time", *_INHERITED, "start_at", *_UAV)
UGV_KEYS = (*_VEHICLE_KEYS, *_UGV, "depot")


def read_uav(block: Block, defaults: dict[str, Any], site: Site, remarks: list[Remark]) -> Uav:
    """Return a UAV; `defaults` are the top-level keys that it may inherit."""
    speed = block.require("speed", "9.8").number(*_SPEED)
    keys = {**defaults, **block.read(DEFAULTS)}
    tour = site.tour(block["tour"], keys.get("patrol") == "back_and_forth", speed, on_ground=False)
    if tour.cycle == 0:
        raise block["tour"].error("a UAV's tour has no length. Give two or more different places.")
    if "cover" not in keys and site.drawing(block["tour"]).routes[0].is_survey:
        keys["cover"] = "legs"
        remarks.append(Remark(read_name(block["name"]), _SURVEY))
    uav = Uav(
        **_shared_fields(block, defaults, tour, site),
        speed=speed,
        **read_aircraft(block, defaults.get("energy", {}), speed, remarks),
        **{key: value for key, value in keys.items() if key in _INHERITED},
        **block.read({**_UAV, "start_at": site.point}),
    )
    if uav.max_airspeed is not None and uav.max_airspeed < speed:
        raise block["max_airspeed"].error(
            f"{uav.max_airspeed:g} is below the speed of {speed:g} m/s, which the UAV could then "
            "not reach in calm air. Raise max_airspeed or lower speed."
        )
    if uav.start_charge <= uav.reserve:
        raise block["start_charge"].error(
            f"{uav.start_charge:g} is not above the reserve of {uav.reserve:g}, so the UAV would "
            "start empty. Raise start_charge or lower reserve."
        )
    return uav


def read_ugv(block: Block, defaults: dict[str, Any], site: Site) -> Ugv:
    """Return a UGV, which inherits only `patrol` and `source`."""
    speed = block.read({"speed": _ugv_speed}).get("speed", limits.SPEED[0])
    patrol = {**defaults, **block.read({"patrol": choice((*_PATROLS, "on_call"))})}.get("patrol")
    on_call = patrol == "on_call"
    if "depot" in block and not on_call:
        raise block["depot"].error(
            "only a UGV that the planner drives can be sent to a depot. Add 'patrol: on_call', "
            "or remove depot."
        )
    tour = site.tour(block["tour"], on_call or patrol == "back_and_forth", speed, on_ground=True)
    if tour.horizontal_length > 0 or on_call:
        speed = block.require("speed", "4.5").number(*_SPEED)
    else:
        speed, tour = 0.0, Tour(tour.points[:1])
    ugv = Ugv(**_shared_fields(block, defaults, tour, site), speed=speed, **block.read(_UGV))
    if ugv.pad_offsets and not len(ugv.pad_offsets) == len(set(ugv.pad_offsets)) == ugv.pads:
        raise block["pad_offsets"].error(
            f"it gives {len(set(ugv.pad_offsets))} different places, and pads is {ugv.pads}. "
            "Give each pad one place of its own."
        )
    return put_on_call(ugv, block, site) if on_call else ugv


def _ugv_speed(entry: Entry) -> float:
    """Read a speed that may also be 0, as for a fixed charger."""
    with suppress(MissionError):
        return max(entry.number(0, limits.SPEED[1]), limits.SPEED[0])
    return entry.number(*_SPEED)


def _shared_fields(
    block: Block, defaults: dict[str, Any], tour: Tour, site: Site
) -> dict[str, Any]:
    return {
        "name": read_name(block["name"]),
        "tour": tour,
        "source": defaults.get("source", Vehicle.source),
        **block.read(SOURCE_KEYS),
        **block.read({"start_distance": lambda entry: site.along(block["tour"], tour, entry)}),
    }

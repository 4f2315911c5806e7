"""The planner's part of the state file, key by key.

These keys are the format: a class may change, and they stay. Times are on the Planner's own clock.

``now``, ``offset``
    The latest time, or null before the first; and the Planner's clock less the caller's.
``risk_tolerance``, ``recalled``, ``next_id``
    The operator's settings (null is the mission's tolerance), and the first unused id.
``uavs``
    By name: ``stay`` and ``booking``, each null or as `_BOOKING` lists; ``published``; ``spot``;
    and the plain values that `_ITINERARY` lists.
``tracking``
    What `Tracker.save` returns.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from rrrp_planner.mission import Mission
from rrrp_planner.planning.bookings.booking import Booking, Rest
from rrrp_planner.planning.bookings.itinerary import Itinerary, Published
from rrrp_planner.planning.choice import Spot
from rrrp_planner.planning.memory import Memory
from rrrp_planner.planning.plan import Action
from rrrp_planner.tracking import Tracker

Saved = dict[str, Any]

# Each maps a key of the file to the attribute that holds it today.
_BOOKING = {
    "id": "id",
    "ugv": "ugv",
    "pad": "pad",
    "from_node": "from_node",
    "turns_at": "turns_at",
    "resume_visit": "resume_visit",
    "depart_time": "depart_time",
    "start": "start",
    "end": "end",
    "position": "position",
    "release_position": "release_position",
    "due_at_resume": "due_at_resume",
    "delay": "delay",
    "risk": "risk",
    "weight": "weight",
    "committed": "committed",
    "reason": "reason",
    "launch": "launch",
    "arrival_charge": "arrival_charge",
    "target_charge": "target_charge",
    "joules": "joules",
    "aside": "aside",
    "parks": "parks",
    "found": "found",
    "blind": "blind",
}
_REST = {"point": "point", "site": "site", "since": "since", "until": "until", "charge": "charge"}
_SPOT = {"point": "point", "site": "site"}
_ITINERARY = {
    "held_weight": "held_weight",
    "ready_since": "ready_since",
    "held_since": "held_since",
    "take_off_at": "take_off_at",
    "ground_id": "ground_id",
    "cleared_id": "cleared_id",
    "recharge_now": "urgent",
}


def to_saved(memory: Memory) -> Saved:
    """Return a memory as plain values, all of them finite."""
    return {
        "now": memory.now if math.isfinite(memory.now) else None,
        "offset": memory.offset,
        "risk_tolerance": memory.risk_tolerance,
        "recalled": memory.recalled,
        "next_id": memory.next_id,
        "uavs": {name: _save_itinerary(each) for name, each in memory.itineraries.items()},
        "tracking": memory.tracker.save(),
    }


def from_saved(saved: Saved, mission: Mission, tracker: Tracker) -> Memory:
    """Undo `to_saved`."""
    return Memory(
        tracker=tracker,
        itineraries={uav.name: _load_itinerary(saved["uavs"][uav.name]) for uav in mission.uavs},
        next_id=saved["next_id"],
        risk_tolerance=saved["risk_tolerance"],
        recalled=saved["recalled"],
        now=-math.inf if saved["now"] is None else saved["now"],
        offset=saved["offset"],
    )


def upgraded_from_version_1(old: Saved, mission: Mission) -> Saved:
    """Return the state of a version 1 file in this schema."""
    uavs = {
        uav.name: {
            "stay": None,  # the first plan tells a stay from a booking, by where the UAV is
            "booking": old["vehicles"][uav.name]["booking"],
            "published": old["standing"].get(uav.name),
            "spot": None,
            "held_weight": old["vehicles"][uav.name]["held_weight"],
        }
        for uav in mission.uavs
    }
    kept = {key: old[key] for key in ("now", "offset", "risk_tolerance", "next_id")}
    return {**kept, "recalled": False, "uavs": uavs}


def _save_itinerary(itinerary: Itinerary) -> Saved:
    last = itinerary.published
    return {
        "stay": _save_booking(itinerary.stay),
        "booking": _save_booking(itinerary.booking),
        "published": last
        and {"id": last.id, "action": last.action.value, "valid_until": last.valid_until},
        "spot": itinerary.spot and _values(itinerary.spot, _SPOT),
        **_values(itinerary, _ITINERARY),
    }


def _load_itinerary(saved: Saved) -> Itinerary:
    last = saved["published"]
    return Itinerary(
        stay=_load_booking(saved["stay"]),
        booking=_load_booking(saved["booking"]),
        published=last and Published(last["id"], Action(last["action"]), last["valid_until"]),
        spot=saved["spot"] and Spot(**_attributes(saved["spot"], _SPOT)),
        **_attributes(saved, _ITINERARY),
    )


def _save_booking(booking: Booking | None) -> Saved | None:
    if booking is None:
        return None
    return {**_values(booking, _BOOKING), "rest": booking.rest and _values(booking.rest, _REST)}


def _load_booking(saved: Saved | None) -> Booking | None:
    if saved is None:
        return None
    rest = Rest(**_attributes(saved["rest"], _REST)) if saved.get("rest") else None
    return Booking(**_attributes(saved, _BOOKING), rest=rest)


def _values(source: object, keys: Mapping[str, str]) -> Saved:
    return {key: getattr(source, attribute) for key, attribute in keys.items()}


def _attributes(saved: Saved, keys: Mapping[str, str]) -> Saved:
    """Return the attributes that a file gives; those that it lacks keep their defaults."""
    given = {attribute: saved[key] for key, attribute in keys.items() if key in saved}
    return {name: tuple(v) if isinstance(v, list) else v for name, v in given.items()}

"""Reads the Planner's part of state files of versions 1 and 2. These keys are released.

In them, UGVs go by their index in the user's own mission, and visits count the user's own points.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.saving import restored
from rrrp_planner.planning.booking import Booking
from rrrp_planner.planning.itinerary import Itinerary, Published
from rrrp_planner.planning.memory import Memory
from rrrp_planner.tracking import Tracker

Facts = Mapping[str, Any]


def released_memory(version: int, state: Facts, mission: Mission, listed: Mission) -> Memory:
    """Return the memory for a ``mission`` as planned, from a state of its ``listed`` form."""
    memory = Memory(mission, state["next_id"])
    memory.tracker = Tracker.restore_released(mission, listed, version, state)
    memory.now = -math.inf if state["now"] is None else state["now"]
    memory.offset, memory.risk_tolerance = state["offset"], state["risk_tolerance"]
    memory.recalled = state.get("recalled", False)
    for uav in mission.uavs:
        facts = state["uavs"][uav.name] if version == 2 else _of_version_1(state, uav.name)
        stay, booking = (
            facts[key] and _booking(facts[key], uav, mission, listed) for key in ("stay", "booking")
        )
        x, y, z = facts["spot"]["point"] if facts["spot"] else (0.0, 0.0, 0.0)
        memory.itineraries[uav.name] = Itinerary(
            stay=stay,
            booking=booking,
            published=facts["published"] and restored(Published, facts["published"]),
            spot=facts["spot"] and (x, y, z),
            ground_id=facts.get("ground_id", 0),
            held_weight=facts["held_weight"],
            held_since=facts.get("held_since"),
            urgent=facts.get("recharge_now", False),
            take_off_due=facts.get("take_off_at"),
        )
    return memory


def _of_version_1(state: Facts, name: str) -> Facts:
    # The first plan tells a stay from a booking, by where the UAV is.
    return {
        **state["vehicles"][name],
        "stay": None,
        "spot": None,
        "published": state["standing"].get(name),
    }


def _booking(facts: Facts, uav: Uav, mission: Mission, listed: Mission) -> Booking:
    tour = next(each.tour for each in listed.uavs if each.name == uav.name)

    def planned(visit: int) -> int:
        return visit if tour == uav.tour else uav.tour.next_visit(tour.mark(visit) - 0.01)

    visit = facts["resume_visit"] - 1 if facts["from_node"] else None
    changed = {
        "ugv": [ugv.name for ugv in mission.ugvs].index(listed.ugvs[facts["ugv"]].name),
        "depart_from": facts.get("turns_at") if visit is None else tour.point(visit),
        "depart_visit": None if visit is None else planned(visit),
        "resume_visit": planned(facts["resume_visit"]),
        "cleared": facts["committed"] and not facts.get("aside"),
    }
    booking: Booking = restored(Booking, {**facts, **changed})
    return booking

"""Reads what the first release saved of its fleet."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from rrrp_planner.mission import Mission
from rrrp_planner.model.tour import Tour
from rrrp_planner.tracking.saved import (
    Down,
    Saved,
    SavedErrand,
    SavedSortie,
    SavedUav,
    SavedUgv,
    Seen,
)

_ON_ERRAND = ("outbound", "waiting", "charging")


def from_version_1(state: Mapping[str, Any], mission: Mission) -> dict[str, Any]:
    """Return the "state" object of a version 1 file in the schema of `saved`."""
    vehicles = state["vehicles"]
    gauges = {uav.name: vehicles[uav.name]["gauge"] for uav in mission.uavs}
    saved = Saved(
        uavs={uav.name: _uav(vehicles[uav.name], uav.tour) for uav in mission.uavs},
        ugvs={ugv.name: _ugv(vehicles[ugv.name]) for ugv in mission.ugvs},
        energy=None,
        energy_version_1={"gauges": gauges, "stays": state["stays"]},
    )
    return dict(saved)


def _ugv(facts: Mapping[str, Any]) -> SavedUgv:
    return SavedUgv(in_service=facts["in_service"], seen=_seen(facts.get("seen")))


def _seen(seen: Mapping[str, Any] | None) -> Seen | None:
    if not seen:
        return None
    speed, diffusion, measured_time = seen["pace"]
    return Seen(
        time=seen["time"],
        position=seen["position"],
        report_interval=seen["interval"],
        noise=seen["noise"],
        height_noise=seen["noise"],
        route_noise=seen["noise"],
        progress=seen["progress"],
        heading_for=seen["heading_for"],
        held_for=0.0,
        speed=speed,
        diffusion=diffusion,
        measured_time=measured_time,
    )


def _uav(facts: Mapping[str, Any], tour: Tour) -> SavedUav:
    booking, seen, pad = facts["booking"], _seen(facts.get("seen")), facts["pad_under"]
    has_left = bool(booking) and facts["phase"] in _ON_ERRAND
    resume_visit = 0
    if has_left:
        resume_visit = booking["resume_visit"]
    elif seen:
        heading_for = seen["heading_for"]
        resume_visit = tour.next_visit(seen["progress"]) if heading_for is None else heading_for
    sortie = SavedSortie(
        since=facts["took_off_at"],
        charge=facts["took_off_with"],
        first_visit=facts["resumed_at"],
        repeats=0 if facts["resumed_at"] is None else 1 + facts["hopped"],
    )
    return SavedUav(
        in_service=facts["in_service"],
        seen=seen,
        phase=facts["phase"] if pad is None else "charging",
        down=None if pad is None else Down(since=facts["docked_at"], ugv=pad),
        errand=_errand(booking) if booking else None,
        has_left=has_left,
        has_rested=False,
        finished_id=None,
        resume_visit=resume_visit,
        left_tour_at=facts["left_tour_at"],
        sortie=sortie if math.isfinite(facts["took_off_at"]) else None,
        height_above_tour=0.0,
        height_on_pad=0.0,
    )


def _errand(booking: Mapping[str, Any]) -> SavedErrand:
    return SavedErrand(
        id=booking["id"],
        from_node=booking["from_node"],
        resume_visit=booking["resume_visit"],
        depart_time=booking["depart_time"],
        site=None,
        rest_until=0.0,
        ugv=booking["ugv"],
        pad=booking["pad"],
        position=booking["position"],
        start=booking["start"],
        end=booking["end"],
        charge=1.0,
    )

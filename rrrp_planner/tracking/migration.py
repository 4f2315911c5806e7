"""Reads what state files of versions 1 and 2 hold of the fleet. These keys are released.

Times are on the Planner's clock. UGVs are given by their index in the user's own mission, and
visits count arrivals at the points of the user's own tours.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from rrrp_planner.mission import Mission
from rrrp_planner.model.saving import restored
from rrrp_planner.model.tour import Tour
from rrrp_planner.tracking.energy import EnergyTracker
from rrrp_planner.tracking.energy.migration import restore_version_1, restore_version_2
from rrrp_planner.tracking.phases import Sortie
from rrrp_planner.tracking.state import Detour, Phase
from rrrp_planner.tracking.uav_track import UavTrack
from rrrp_planner.tracking.ugv.patrolling import PatrollingTrack
from rrrp_planner.tracking.ugv.track import UgvTrack

Facts = Mapping[str, Any]

_LEARNED_OVER = 150.0  # the seconds of driving or flying that a saved speed counts for
_TIMES = ("depart_time", "rest_until", "start", "end")  # of a detour; null is never


def restore(
    listed: Mission,
    version: int,
    state: Facts,
    tracks: Mapping[str, UavTrack | UgvTrack],
    energy: EnergyTracker,
) -> None:
    """Put the "state" object of a file into new tracks, and into their ``energy``."""
    saved = _from_version_1(state, listed) if version == 1 else state["tracking"]
    if first := saved["energy_version_1"]:
        restore_version_1(energy, first["gauges"], first["stays"])
    else:
        names = ([vehicle.name for vehicle in each] for each in (listed.uavs, listed.ugvs))
        restore_version_2(energy, saved["energy"], *names)
    by_name = {name: track for name, track in tracks.items() if isinstance(track, UgvTrack)}
    ugvs = [by_name[ugv.name] for ugv in listed.ugvs]
    for ugv in ugvs:
        _restore_vehicle(ugv, saved["ugvs"][ugv.name], ugv.tour)
    for uav in listed.uavs:
        track = tracks[uav.name]
        assert isinstance(track, UavTrack)
        _restore_uav(track, saved["uavs"][uav.name], uav.tour, ugvs)


def _visit(visit: int, listed: Tour, tour: Tour) -> int:
    """Return the visit of a tour that is as far along as one of the listed tour."""
    return visit if listed == tour else tour.next_visit(listed.mark(visit) - 0.01)


def _restore_vehicle(track: UavTrack | UgvTrack, saved: Facts, listed: Tour) -> None:
    track.in_service, seen, fix = saved["in_service"], saved["seen"], track.fix
    if not seen:
        return
    fix.set_interval(seen["report_interval"])
    fix.noise, fix.height_noise, fix.samples = seen["noise"], seen["height_noise"], 10
    fix.update(seen["time"], tuple(seen["position"]))
    if not isinstance(track, UavTrack | PatrollingTrack):
        return
    patrol, pace, locator = track.patrol, track.patrol.pace, track.patrol.locator
    pace.speed, pace.diffusion = seen["speed"], seen["diffusion"]
    pace.measured_time = seen["measured_time"]
    if seconds := min(pace.measured_time, _LEARNED_OVER):
        pace.metres, pace.seconds = [pace.speed * seconds], [seconds]
    locator.noise, locator.reports = seen["route_noise"], 20
    locator.put_at(seen["progress"])
    locator.visit -= 1  # the file does not say that the node just behind it was surely served
    if seen["heading_for"] is not None and not seen["held_for"]:
        locator.head_for(_visit(seen["heading_for"], listed, track.tour), fix.place)
    patrol.set_clock(seen["held_for"])


def _restore_uav(track: UavTrack, saved: Facts, listed: Tour, ugvs: list[UgvTrack]) -> None:
    phases, tour = track.phases, track.tour
    _restore_vehicle(track, saved, listed)
    phases.phase, phases.finished_id = Phase(saved["phase"]), saved["finished_id"]
    phases.resume_visit = _visit(saved["resume_visit"], listed, tour)
    phases.left_tour_at = saved["left_tour_at"]
    if old := saved["sortie"]:
        visit = None if old["first_visit"] is None else _visit(old["first_visit"], listed, tour)
        phases.sortie = Sortie(old["since"], old["charge"], visit, old["repeats"])
    if old := saved["errand"]:
        never = {key: math.inf for key in _TIMES if old.get(key, 0.0) is None}
        ugv = None if old["ugv"] is None else ugvs[old["ugv"]].index
        detour = {
            **old,
            **never,
            "ugv": ugv,
            "resume_visit": _visit(old["resume_visit"], listed, tour),
        }
        phases.orders = restored(Detour, detour)
        if phases.orders and saved["has_left"]:
            phases.outbound.begin(phases.orders)
            phases.outbound.rested = saved["has_rested"]
    if down := saved["down"]:
        phases.contact.set_down(down["since"], None if down["ugv"] is None else ugvs[down["ugv"]])


def _from_version_1(state: Facts, listed: Mission) -> Facts:
    """Return the fleet of a version 1 file as version 2 has it."""
    vehicles = state["vehicles"]
    gauges = {uav.name: vehicles[uav.name]["gauge"] for uav in listed.uavs}
    return {
        "uavs": {uav.name: _uav_1(vehicles[uav.name], uav.tour) for uav in listed.uavs},
        "ugvs": {ugv.name: _vehicle_1(vehicles[ugv.name]) for ugv in listed.ugvs},
        "energy_version_1": {"gauges": gauges, "stays": state["stays"]},
    }


def _vehicle_1(facts: Facts) -> Facts:
    if seen := facts.get("seen"):
        pace = dict(zip(("speed", "diffusion", "measured_time"), seen["pace"], strict=True))
        noise = {"height_noise": seen["noise"], "route_noise": seen["noise"]}
        seen = {**seen, **pace, **noise, "report_interval": seen["interval"], "held_for": 0.0}
    return {"in_service": facts["in_service"], "seen": seen}


def _uav_1(facts: Facts, tour: Tour) -> Facts:
    booking, seen, pad = facts["booking"], facts.get("seen"), facts["pad_under"]
    has_left = bool(booking) and facts["phase"] in ("outbound", "waiting", "charging")
    resume_visit = 0
    if has_left:
        resume_visit = booking["resume_visit"]
    elif seen:
        heading_for = seen["heading_for"]
        resume_visit = tour.next_visit(seen["progress"]) if heading_for is None else heading_for
    sortie = {
        "since": facts["took_off_at"],
        "charge": facts["took_off_with"],
        "first_visit": facts["resumed_at"],
        "repeats": 0 if facts["resumed_at"] is None else 1 + facts["hopped"],
    }
    return {
        **_vehicle_1(facts),
        "phase": facts["phase"] if pad is None else "charging",
        "down": None if pad is None else {"since": facts["docked_at"], "ugv": pad},
        "errand": booking,
        "has_left": has_left,
        "has_rested": False,
        "finished_id": None,
        "resume_visit": resume_visit,
        "left_tour_at": facts["left_tour_at"],
        "sortie": sortie if math.isfinite(facts["took_off_at"]) else None,
    }

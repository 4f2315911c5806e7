"""Turns tracks into the schema of `saved`, and back."""

from __future__ import annotations

import math
import sys
from collections.abc import Mapping, Sequence
from typing import Any

from rrrp_planner.model import saving
from rrrp_planner.model.tour import Point
from rrrp_planner.tracking.contact.landing import Touchdown
from rrrp_planner.tracking.energy import EnergyTracker
from rrrp_planner.tracking.energy.migration import restore_version_1, restore_version_2
from rrrp_planner.tracking.phases import FlightSoFar
from rrrp_planner.tracking.saved import (
    Down,
    Saved,
    SavedErrand,
    SavedSortie,
    SavedUav,
    SavedUgv,
    Seen,
)
from rrrp_planner.tracking.state import Detour, Phase
from rrrp_planner.tracking.uav_track import UavTrack
from rrrp_planner.tracking.ugv_track import UgvTrack


def describe(uavs: Sequence[UavTrack], ugvs: Sequence[UgvTrack], energy: EnergyTracker) -> Saved:
    """Return all that is known."""
    return Saved(
        uavs={track.name: _describe_uav(track) for track in uavs},
        ugvs={t.name: SavedUgv(in_service=t.in_service, seen=_describe_seen(t)) for t in ugvs},
        energy=saving.saved(energy),
        energy_version_1=None,
    )


def resume(
    saved: Mapping[str, Any],
    uavs: Sequence[UavTrack],
    ugvs: Sequence[UgvTrack],
    energy: EnergyTracker,
) -> None:
    """Put what `describe` returned into new tracks."""
    if released := saved["energy_version_1"]:
        restore_version_1(energy, released["gauges"], released["stays"])
    elif "log_drains" in saved["energy"]["weather"]:
        restore_version_2(energy, saved["energy"], [t.name for t in uavs], [t.name for t in ugvs])
    else:
        saving.restored(EnergyTracker, saved["energy"], energy)
    for ugv in ugvs:
        _resume_vehicle(ugv, saved["ugvs"][ugv.name])
    for uav in uavs:
        _resume_uav(uav, saved["uavs"][uav.name], ugvs)


def _describe_seen(track: UavTrack | UgvTrack) -> Seen | None:
    fix, patrol, locator = track.fix, track.patrol, track.patrol.locator
    if not fix.heard:
        return None
    return Seen(
        time=float(fix.time),
        position=list(fix.position),
        report_interval=float(fix.interval),
        noise=fix.noise,
        height_noise=fix.height_noise,
        route_noise=locator.noise,
        progress=patrol.course.progress(locator.distance),
        heading_for=locator.approach.visit if locator.approach else None,
        held_for=patrol.held_for,
        speed=patrol.pace.speed,
        diffusion=patrol.pace.diffusion,
        measured_time=patrol.pace.measured_time,
    )


def _describe_uav(track: UavTrack) -> SavedUav:
    phases, down, sortie = track.phases, track.footing.down, track.phases.sortie
    return SavedUav(
        in_service=track.in_service,
        seen=_describe_seen(track),
        phase=phases.phase.value,
        down=Down(since=float(down.since), ugv=down.ugv.index if down.ugv else None)
        if down
        else None,
        errand=_describe_errand(phases.errand) if phases.errand else None,
        has_left=phases.trip is not None,
        has_rested=phases.trip is not None and phases.trip.rested,
        finished_id=phases.finished_id,
        resume_visit=int(phases.resume_visit),
        left_tour_at=float(phases.left_tour_at),
        sortie=None
        if sortie is None
        else SavedSortie(
            since=float(sortie.since),
            charge=sortie.charge,
            first_visit=None if sortie.first_visit is None else int(sortie.first_visit),
            repeats=sortie.repeats,
        ),
        height_above_tour=track.patrol.lift,
        height_on_pad=track.footing.landing.pad_height,
    )


def _describe_errand(errand: Detour) -> SavedErrand:
    return SavedErrand(
        id=errand.id,
        from_node=bool(errand.from_node),
        resume_visit=int(errand.resume_visit),
        depart_time=_finite(errand.depart_time),
        site=list(map(float, errand.site)) if errand.site else None,
        rest_until=_finite(errand.rest_until),
        ugv=None if errand.ugv is None else int(errand.ugv),
        pad=int(errand.pad),
        position=list(map(float, errand.position)),
        start=_finite(errand.start),
        end=_finite(errand.end),
        charge=float(errand.charge),
    )


def _resume_vehicle(track: UavTrack | UgvTrack, saved: SavedUgv) -> None:
    track.in_service = saved["in_service"]
    if seen := saved["seen"]:
        fix, patrol = track.fix, track.patrol
        fix.resume(seen["report_interval"], seen["noise"], seen["height_noise"])
        fix.update(seen["time"], _point(seen["position"]))
        patrol.pace.resume(seen["speed"], seen["diffusion"], seen["measured_time"])
        patrol.resume(seen["progress"], seen["route_noise"], seen["heading_for"], seen["held_for"])


def _resume_uav(track: UavTrack, saved: SavedUav, ugvs: Sequence[UgvTrack]) -> None:
    track.patrol.lift, track.footing.landing.pad_height = (
        saved["height_above_tour"],
        saved["height_on_pad"],
    )
    _resume_vehicle(track, saved)
    phases = track.phases
    if saved["seen"]:
        track.footing.settled_at = -math.inf
    phases.phase, phases.finished_id = Phase(saved["phase"]), saved["finished_id"]
    phases.resume_visit, phases.left_tour_at = saved["resume_visit"], saved["left_tour_at"]
    if sortie := saved["sortie"]:
        phases.sortie = FlightSoFar(
            sortie["since"], sortie["charge"], sortie["first_visit"], sortie["repeats"]
        )
    if saved["errand"]:
        phases.errand = _errand(saved["errand"])
        if saved["has_left"]:
            phases.trip = phases.trip_for(phases.errand, track.fix.place)
            phases.trip.rested = saved["has_rested"]
    if down := saved["down"]:
        ugv = None if down["ugv"] is None else ugvs[down["ugv"]]
        track.footing.set_down(Touchdown(down["since"], ugv), phases.trip)


def _errand(saved: SavedErrand) -> Detour:
    return Detour(
        id=saved["id"],
        from_node=saved["from_node"],
        resume_visit=saved["resume_visit"],
        depart_time=_time(saved["depart_time"]),
        site=_point(saved["site"]) if saved["site"] else None,
        rest_until=_time(saved["rest_until"]),
        ugv=saved["ugv"],
        pad=saved["pad"],
        position=_point(saved["position"]),
        start=_time(saved["start"]),
        end=_time(saved["end"]),
        charge=saved["charge"],
    )


def _point(values: Sequence[float]) -> Point:
    x, y, z = map(float, values)
    return (x, y, z)


def _finite(time: float) -> float | None:
    return None if time == math.inf else max(float(time), -sys.float_info.max)


def _time(saved: float | None) -> float:
    return math.inf if saved is None else saved

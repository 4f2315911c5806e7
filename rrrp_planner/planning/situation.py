"""What a plan must take as given: UAVs on pads, on the ground or silent, and pads that are dead."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from rrrp_planner.mission import Mission
from rrrp_planner.model.flight import OVERHEAD
from rrrp_planner.planning import tuning
from rrrp_planner.planning.bookings.booking import Booking
from rrrp_planner.planning.bookings.calendar import Calendar
from rrrp_planner.planning.bookings.itinerary import Itinerary
from rrrp_planner.planning.bookings.stays import PadStay, blocked_until, expect_stay
from rrrp_planner.planning.choice import Choice, Outcome
from rrrp_planner.planning.edges.charging import Tariff, tariffs
from rrrp_planner.planning.edges.reach import Reach
from rrrp_planner.planning.edges.sortie import Sortie, after_take_off, from_here, has_left
from rrrp_planner.planning.plan import Action
from rrrp_planner.planning.scene import Scene
from rrrp_planner.tracking.state import Health, Phase, UavState


@dataclass
class Situation:
    """``calendar`` holds all that is given. Each UAV has a sortie or is ``unplanned``."""

    calendar: Calendar
    stays: dict[str, PadStay] = field(default_factory=dict)
    sorties: dict[str, Sortie] = field(default_factory=dict)
    unplanned: dict[str, Choice] = field(default_factory=dict)


def assess(
    scene: Scene,
    itineraries: Mapping[str, Itinerary],
    reaches: Mapping[str, Reach | None],
    equal_slots: bool,
    patience: float,
) -> Situation:
    """Return the situation. With less than full ``patience``, stays are cut and dead pads used."""
    prices = tariffs(scene, reaches)
    situation = Situation(_empty_calendar(scene, prices, equal_slots))
    calendar = situation.calendar
    for state in sorted(scene.fleet.uavs, key=lambda s: s.stay.since if s.stay else math.inf):
        name, itinerary = state.uav.name, itineraries[state.uav.name]
        if state.stay or itinerary.stay:
            target = prices[name].target if name in prices else 1.0
            expected = expect_stay(scene, state, itinerary, target, calendar, patience)
            _keep_pad(scene, state, expected, situation)
        elif state.phase is Phase.RESTING:
            _keep_site(scene, state, itinerary.booking, calendar)
    for index, ugv in enumerate(scene.fleet.ugvs if patience == 1.0 else ()):
        for pad in (n for n, each in enumerate(ugv.pads) if each.dead):
            calendar.close(index, pad, scene.now)
    for state in scene.fleet.uavs:
        name, itinerary = state.uav.name, itineraries[state.uav.name]
        stay = situation.stays.get(name)
        if name in prices and (state.available or _on_time(scene, stay)):
            situation.sorties[name] = _sortie(
                scene, state, itinerary, stay, prices[name], reaches[name]
            )
        else:
            kept = _keep_booking(scene, state, itinerary.booking, calendar)
            situation.unplanned[name] = Choice(Outcome.UNPLANNED, kept)
    return situation


def _empty_calendar(scene: Scene, prices: Mapping[str, Tariff], equal_slots: bool) -> Calendar:
    stays = [tariff.stay for tariff in prices.values()] or [scene.mission.pad_time]
    if equal_slots:
        return Calendar(scene.mission, scene.now, max(stays), gap=0.0)
    intervals = [state.report_interval for state in scene.fleet.uavs if state.available]
    gap = _changeover(scene.mission) + round(float(np.median(intervals or [0.0])) / 2)
    return Calendar(scene.mission, scene.now, min(stays) + gap, gap)


def _changeover(mission: Mission) -> int:
    """Return the seconds in which one UAV gets clear of a pad and the next comes in."""
    aside, seconds = tuning.WAITING_RINGS[0] * mission.separation, 0.0
    for uav in mission.uavs:
        up = min(OVERHEAD, uav.tour.top - mission.ugvs[0].tour.top)
        flight = mission.flight(uav)
        vertical = flight.airframe.vertical_time(np.array([up, -up])).sum()
        seconds = max(seconds, 2 * aside / flight.speed + float(vertical))
    return math.ceil(seconds)


def _keep_pad(scene: Scene, state: UavState, stay: PadStay, situation: Situation) -> None:
    booking, now = stay.booking, scene.now
    if state.stay and not state.available:
        until = blocked_until(scene, state, booking)
        if now > until:
            return
        if not _on_time(scene, stay) or state.health is Health.OUT_OF_SERVICE:
            situation.calendar.close(booking.ugv, booking.pad, now, until)
    if stay.overdue:  # a UAV that waits for it must set down while it can still take off again
        situation.calendar.close(booking.ugv, booking.pad, now, now + tuning.OVERDUE_HOLD)
    situation.stays[state.uav.name] = stay
    situation.calendar.add(state.uav.name, replace(booking, parks=scene.recalled))


def _keep_site(scene: Scene, state: UavState, booking: Booking | None, calendar: Calendar) -> None:
    site = scene.site_at(state.position)
    if site is None:
        return
    until = math.inf
    if booking and booking.rest and has_left(state, booking) and not scene.recalled:
        until = max(booking.rest.until, scene.now) + scene.mission.takeoff_time
    calendar.claim_site(state.uav.name, site, -math.inf, until)


def _on_time(scene: Scene, stay: PadStay | None) -> bool:
    """Tell whether a silent UAV may still be on its pad as booked, and hear its next orders."""
    return stay is not None and scene.now <= stay.booking.end


def _sortie(
    scene: Scene,
    state: UavState,
    itinerary: Itinerary,
    stay: PadStay | None,
    tariff: Tariff,
    reach: Reach | None,
) -> Sortie:
    if stay:
        begins, origin = stay.booking.end, stay.booking.release_position
        # What it has yet to learn of its drain will be as unknown when it takes off.
        doubt = max(state.recharged.drain_variance, state.battery.drain_variance)
        battery = replace(state.recharged, charge=stay.charge, drain_variance=doubt)
        battery = after_take_off(scene, state, battery)
    else:
        begins, origin, battery = from_here(scene, state)
    return Sortie(
        scene=scene,
        state=state,
        tariff=tariff,
        reach=reach,
        begins=begins,
        origin=origin,
        next_visit=stay.booking.resume_visit if stay else state.next_visit,
        battery=battery,
        booking=itinerary.booking,
        stay=stay.booking if stay else None,
        held_weight=itinerary.held_weight,
        urgent=itinerary.urgent,
        landing=itinerary.published is not None and itinerary.published.action is Action.LAND,
        spot=itinerary.spot,
    )


def _keep_booking(
    scene: Scene, state: UavState, booking: Booking | None, calendar: Calendar
) -> Booking | None:
    """Keep a silent UAV's booking until its release: it may well be carrying it out."""
    if booking is None or state.health is Health.OUT_OF_SERVICE or scene.now > booking.end:
        return None
    if booking.pad not in calendar.free_pads(booking.ugv, booking.start, booking.end, gap=0.0):
        length = booking.end - booking.start
        ugv, wanted = np.array([booking.ugv]), np.array([booking.start])
        start = float(calendar.openings(ugv, wanted, length).start[0])
        if start == math.inf:
            return None
        motion = scene.motion.with_stops(calendar.stops())
        booking = replace(
            booking,
            pad=calendar.free_pads(booking.ugv, start, start + length)[0],
            start=start,
            end=start + length,
            position=motion.point(booking.ugv, start),
            release_position=motion.release_point(booking.ugv, start, start + length),
            delay=booking.delay + start - booking.start,
        )
    calendar.add(state.uav.name, booking)
    return replace(booking, reason="silent: its booking is kept until the release time")

"""Turns the detour that the solver has chosen into a booking."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from rrrp_planner.model.tour import Point
from rrrp_planner.planning.booking import Booking, Rest
from rrrp_planner.planning.calendar import Calendar
from rrrp_planner.planning.graph import departures
from rrrp_planner.planning.graph.detours import Detours
from rrrp_planner.planning.params import TOLERANCE
from rrrp_planner.planning.sortie import Sortie


def booking_of(
    sortie: Sortie,
    detour: Detours,
    spots: Sequence[Point],
    calendar: Calendar,
    likely: Sequence[Booking],
) -> Booking:
    """Return the booking of one detour, with no pad yet. ``spots`` are those it may rest at."""
    scene, departure, old = sortie.scene, detour.departure, sortie.booking
    ugv, start, end = int(detour.ugv), float(detour.start), float(detour.end)
    visit, resume = int(departure.visit), int(departure.resume_visit)
    place, back = complex(detour.meeting.place), float(detour.back_time)
    position = (place.real, place.imag, float(detour.meeting.height))
    due = end + back - float(detour.delay)
    if old and sortie.has_left and visit == departures.AT_ONCE:
        due = old.due_at_resume
    if ugv in scene.on_call:
        others = [*calendar.bookings.get(ugv, ()), *(b for b in likely if b.ugv == ugv)]
        goal = sortie.uav.tour.point(resume)
        if old and detour.standing and old.position == position:  # later bookings count on it
            release = old.release_position
        else:
            release = scene.on_call[ugv].carries_to(position, goal, start, end, others)
        back = float(sortie.flight.launch(release, goal).time)
    else:
        release = calendar.motion(likely).release_point(ugv, start, end)
    booking = Booking(
        ugv=ugv,
        pad=0,
        depart_from=_departure_point(sortie, visit),
        depart_visit=visit if visit >= 0 else None,
        depart_time=float(departure.depart_time),
        rest=_rest(sortie, detour, spots),
        start=start,
        end=end,
        position=position,
        release_position=release,
        resume_visit=resume,
        due_at_resume=due,
        delay=end + back - due,
        risk=float(detour.approach.risk),
        arrival_charge=float(detour.approach.charge),
        target_charge=sortie.charging.target,
        joules=float(detour.joules),
        idle=float(detour.idle),
        priced_at=scene.now,
        reason="diverted: its rendezvous was no longer safe" if sortie.committed else "",
    )
    return _retimed(sortie, old, booking) if old and detour.standing else booking


def _retimed(sortie: Sortie, old: Booking, new: Booking) -> Booking:
    """Return a booking that is the old one at new times, under the old one's id."""
    scene, in_air = sortie.scene, not sortie.is_down
    if new.rest and not old.rest and sortie.has_left and in_air:
        return new  # it turns back from its pad, and a follower does no step of one id twice
    if sortie.is_landing and old.start < new.start <= scene.now + 2 * TOLERANCE:
        new = replace(new, start=old.start, end=max(old.end, new.end - scene.mission.landing_time))
    new = replace(new, id=old.id, aside=old.aside, alternate=old.alternate, reason="")
    if new.at_once and in_air:  # it may be moments short of its departure
        new = replace(new, depart_from=old.depart_from, depart_visit=old.depart_visit)
        return replace(new, committed=True)
    return replace(new, committed=sortie.committed)


def _departure_point(sortie: Sortie, visit: int) -> Point | None:
    if visit == departures.SCOUTING:
        return departures.turning_point(sortie)
    return None if visit == departures.AT_ONCE else sortie.uav.tour.point(visit)


def _rest(sortie: Sortie, detour: Detours, spots: Sequence[Point]) -> Rest | None:
    spot, approach = int(detour.departure.spot), detour.approach
    if spot == departures.NO_REST:
        return None
    to_pad = (approach.effort + sortie.lift_off.effort) * sortie.battery.rate
    return Rest(
        point=sortie.state.position if spot == departures.RESTS_HERE else spots[spot],
        since=float(detour.departure.rest_from),
        until=float(approach.sets_out - sortie.lift_off.time),
        charge=float(approach.charge + to_pad),
    )

"""The recharging detours open to one UAV: the edges of the paper's graph, before pricing."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rrrp_planner.model.tour import Array
from rrrp_planner.model.ugv_motion import UgvMotion
from rrrp_planner.planning import tuning
from rrrp_planner.planning.bookings.calendar import Calendar
from rrrp_planner.planning.edges.approaches import Approaches, price_approaches
from rrrp_planner.planning.edges.columns import Columns
from rrrp_planner.planning.edges.departures import NO_REST, Departures, Search, find_departures
from rrrp_planner.planning.edges.meetings import Meetings, find_meetings, full_stay, least_stay
from rrrp_planner.planning.edges.rests import with_rests
from rrrp_planner.planning.edges.sortie import Sortie
from rrrp_planner.planning.landing import worth_flying


@dataclass(frozen=True)
class Stays(Columns):
    """Times on a pad."""

    end: Array
    charge: Array  # that the UAV leaves with
    joules: Array  # from the UGV's battery
    idle_before: Array  # seconds for which the pad stands empty
    fits: Array


@dataclass(frozen=True)
class Detours(Columns):
    """One entry a detour. Times are absolute, and durations in seconds."""

    start: Array
    ugv: Array
    departure: Departures
    approach: Approaches
    stay: Stays
    back_time: Array  # from the release to the resume node
    back_effort: Array
    due_at_resume: Array
    delay: Array
    wasted_effort: Array  # beyond that of the leg which the detour replaces


def find_detours(
    sortie: Sortie, motion: UgvMotion, calendar: Calendar, search: Search
) -> tuple[Detours, bool]:
    """Return the detours that can be flown and booked, and whether some were not looked at."""
    flying, thinned = find_departures(sortie, search)
    departures = with_rests(sortie, flying, calendar, search)
    meetings = find_meetings(sortie, departures, motion, calendar, search)
    approach = price_approaches(sortie, meetings, motion)
    stay = _stays(sortie, meetings, approach, calendar)
    bookable = (
        approach.in_time
        & stay.fits
        & _site_is_free(sortie, meetings, approach, calendar)
        & _ugv_can_spare(sortie, meetings, stay, motion, calendar)
        & _clear_of_zones(sortie, meetings, stay, motion)
    )
    if bookable.any() and approach.risk[bookable].min() > tuning.UNLIKELY:
        approach = price_approaches(sortie, meetings, motion, rescues=True)
    kept = np.flatnonzero(bookable & worth_flying(sortie, approach, stay.end))
    detours = _with_returns(
        sortie, meetings.take(kept), approach.take(kept), stay.take(kept), motion
    )
    return detours, thinned or len(search.ugvs) > tuning.MOST_UGVS


def is_standing(sortie: Sortie, detours: Detours) -> Array:
    """Tell which detours are the UAV's present booking, perhaps retimed."""
    booking, departure = sortie.booking, detours.departure
    if booking is None:
        return np.zeros(len(detours), bool)
    same = (detours.ugv == booking.ugv) & (departure.resume_visit == booking.resume_visit)
    if sortie.has_left:
        return np.asarray(same & departure.at_once)
    rests = (departure.site != NO_REST) == (booking.rest is not None)
    if booking.rest and booking.rest.site is not None and not booking.at_once:
        rests &= departure.site == booking.rest.site
    leaves = (departure.from_node == booking.from_node) & (departure.at_once == booking.at_once)
    return np.asarray(same & rests & leaves)


def _stays(sortie: Sortie, meetings: Meetings, approach: Approaches, calendar: Calendar) -> Stays:
    mission, start, ugv = sortie.scene.mission, meetings.start, meetings.ugv
    opening = calendar.openings(ugv, start, least_stay(sortie, ugv, approach.charge))
    end = np.minimum(start + full_stay(sortie, ugv, approach.charge), opening.free_until)
    charge = np.full(len(start), sortie.tariff.target)
    if sortie.charger.partial:
        charging = np.maximum(end - start - mission.landing_time - mission.takeoff_time, 0.0)
        charge = sortie.charger.charge_after(approach.charge, charging / sortie.scene.slowness[ugv])
    added = np.maximum(charge - approach.charge, 0.0)
    return Stays(
        end=end,
        charge=charge,
        joules=added * sortie.battery.capacity / tuning.CHARGING_EFFICIENCY,
        idle_before=start - np.clip(opening.free_from, calendar.now, start),
        fits=opening.start == start,
    )


def _site_is_free(
    sortie: Sortie, meetings: Meetings, approach: Approaches, calendar: Calendar
) -> Array:
    departure, free = meetings.departure, np.ones(len(meetings), bool)
    for site in np.unique(departure.site[departure.site >= 0]).tolist():
        alone = calendar.site_is_free(sortie.name, site, departure.rest_from, approach.sets_out)
        free &= alone | (departure.site != site)
    return free


def _ugv_can_spare(
    sortie: Sortie, meetings: Meetings, stay: Stays, motion: UgvMotion, calendar: Calendar
) -> Array | bool:
    """Tell which recharges leave the UGV's own battery above its reserve."""
    scene, ugv = sortie.scene, meetings.ugv
    if np.isinf(scene.spare_joules).all():
        return True
    watts = np.array([u.power for u in scene.mission.ugvs])
    margin = (
        tuning.UGV_MARGIN * 3600.0 * np.array([u.battery_wh or 0.0 for u in scene.mission.ugvs])
    )
    if sortie.booking:
        margin[sortie.booking.ugv] = 0.0
    driving = motion.driving(ugv, meetings.start) + motion.driven(ugv, stay.end - meetings.start)
    left = (scene.spare_joules - calendar.joules - margin)[ugv]
    return np.asarray(stay.joules + (watts * scene.routes.moves)[ugv] * driving <= left)


def _clear_of_zones(
    sortie: Sortie, meetings: Meetings, stay: Stays, motion: UgvMotion
) -> Array | bool:
    """Tell which pads are outside the zones for both the landing and the take-off."""
    mission, ugv, start = sortie.scene.mission, meetings.ugv, meetings.start
    airspace = sortie.flight.airspace
    if airspace.is_open:
        return True
    end, slack = np.minimum(stay.end, start + 1e6), tuning.ZONE_SLACK
    after = (mission.landing_time + slack, end - start - mission.takeoff_time - slack, end - start)
    times = np.array([start - slack, start, *(start + motion.driven(ugv, a) for a in after)])
    moving = airspace.crowds(motion.place(ugv, times)).any(axis=0)
    return ~np.where(motion.routes.moves[ugv], moving, airspace.forbids(motion.place(ugv, start)))


def _with_returns(
    sortie: Sortie, meetings: Meetings, approach: Approaches, stay: Stays, motion: UgvMotion
) -> Detours:
    """Add the flight back to the tour, and so the delay."""
    tour, departure, ugv = sortie.uav.tour, meetings.departure, meetings.ugv
    resume = departure.resume_visit
    index = resume % tour.visits_per_cycle
    released = meetings.start + motion.driven(ugv, stay.end - meetings.start)
    rise = tour.heights[index] - motion.height(ugv, released)
    back = sortie.flight.transits(motion.place(ugv, released), tour.places[index], rise)
    due = sortie.due_at(resume)
    if sortie.has_left and sortie.booking:
        due = np.where(departure.from_node, due, sortie.booking.due_at_resume)
    skipped = sortie.timetable.legs.effort[(resume - 1) % tour.visits_per_cycle]
    hold = sortie.flight.hover(tour.hold(sortie.next_visit)).effort
    skipped = np.where(departure.from_node, skipped, sortie.to_next.effort - hold)
    take_off = sortie.flight.hover(sortie.scene.mission.takeoff_time).effort
    return Detours(
        start=meetings.start,
        ugv=ugv,
        departure=departure,
        approach=approach,
        stay=stay,
        back_time=back.time,
        back_effort=back.effort,
        due_at_resume=due,
        delay=stay.end + back.time - due,
        wasted_effort=departure.off_tour + approach.effort + take_off + back.effort - skipped,
    )

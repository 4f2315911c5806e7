"""The recharging detours open to one UAV: the edges of the paper's graph, before pricing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rrrp_planner.model.tour import Array
from rrrp_planner.model.ugv_motion import UgvMotion
from rrrp_planner.planning.booking import Booking
from rrrp_planner.planning.calendar import Calendar
from rrrp_planner.planning.graph.approaches import Approaches, price_approaches
from rrrp_planner.planning.graph.charging import joules_to_charge
from rrrp_planner.planning.graph.columns import Columns
from rrrp_planner.planning.graph.departures import (
    AT_ONCE,
    SCOUTING,
    Departures,
    Search,
    find_departures,
)
from rrrp_planner.planning.graph.meetings import Meetings, claimed_time, patrol_meetings, stay_time
from rrrp_planner.planning.landing import worth_flying
from rrrp_planner.planning.on_call.meetings import called_meetings
from rrrp_planner.planning.params import TOLERANCE
from rrrp_planner.planning.sortie import Sortie

_ZONE_SLACK = 10.0  # seconds round a landing or a take-off, for which a moving pad must be clear
_UGV_MARGIN = 0.01  # of a UGV's battery, left by a new booking so that it is not soon withdrawn
_SORTIE_MARGIN = 0.03  # of ``longest_sortie``, for a flight that takes longer than planned


@dataclass(frozen=True)
class Detours(Columns):
    """One entry a detour. Times are absolute, and durations in seconds."""

    start: Array
    end: Array
    ugv: Array
    departure: Departures
    meeting: Meetings
    approach: Approaches
    joules: Array  # from the UGV's battery
    back_time: Array  # from the release to the visit at which the tour is resumed
    back_effort: Array
    delay: Array
    wasted_effort: Array  # beyond that of the tour which the detour replaces
    idle: Array  # for which the pad is free before the stay
    overrun: Array  # of the UAV's ``longest_sortie``
    standing: Array  # it is the UAV's present booking, perhaps retimed


def find_detours(
    sortie: Sortie,
    calendar: Calendar,
    search: Search,
    likely: Sequence[Booking],
    rescues: bool,
) -> tuple[Detours, bool]:
    """Return the detours that can be flown and booked, and whether some were not looked at.

    ``likely`` bookings hold no pad yet, but a UGV on call must still be able to keep them.
    """
    scene, motion = sortie.scene, calendar.motion(likely)
    departures, thinned = find_departures(sortie, search)
    called = [ugv for ugv in search.ugvs.tolist() if ugv in scene.on_call] if scene.on_call else []
    parts = called_meetings(sortie, departures, called, calendar, search, likely)
    if len(patrols := np.setdiff1d(search.ugvs, called) if called else search.ugvs) or not parts:
        parts.append(patrol_meetings(sortie, departures, patrols, motion, calendar, search))
    meeting = Meetings.joined(parts)
    departure, ugv, start = departures.take(meeting.row), meeting.ugv, meeting.start
    approach = price_approaches(sortie, departure, meeting, motion, calendar, rescues)
    end = start + stay_time(sortie, ugv, approach.charge)
    joules = joules_to_charge(sortie.battery, approach.charge, sortie.charging.target)
    standing = _is_standing(sortie, departure, ugv)
    release, height = _release(sortie, meeting, end, motion)
    opens = calendar.openings(ugv, start, claimed_time(sortie, ugv, approach.charge))
    overrun = _overrun(sortie, approach, standing)
    bookable = (
        approach.in_time
        & (opens <= start + TOLERANCE * standing * (calendar.gap > 0))
        & _spot_is_free(sortie, departure, approach, calendar, search)
        & _ugv_can_spare(sortie, meeting, end, joules, motion, calendar)
        & _clear_of_zones(sortie, meeting, end, motion)
        & ((overrun == 0) | (rescues & (departure.visit == AT_ONCE)))
        & worth_flying(sortie, approach.risk, approach.last_risk, end)
    )

    tour, resume = sortie.uav.tour, departure.resume_visit
    index = resume % tour.visits_per_cycle
    back = sortie.flight.launches(release, tour.places[index], tour.heights[index] - height)
    hold = sortie.flight.hover(sortie.timetable.holds(resume)).effort
    skipped = sortie.along_tour(resume).effort - hold - (departure.sums[0] - departure.off_tour)
    take_off = sortie.flight.hover(scene.mission.takeoff_time).effort
    wasted = departure.off_tour + approach.effort + take_off + back.effort - skipped
    delay = end + back.time - sortie.due_at(resume)
    detours = Detours(
        start,
        end,
        ugv,
        departure,
        meeting,
        approach,
        joules,
        back.time,
        back.effort,
        delay,
        wasted,
        calendar.idle_before(ugv, start),
        overrun,
        standing,
    )
    thinned |= bool(called) or len(patrols) > scene.params.most_ugvs
    return detours.take(np.flatnonzero(bookable)), thinned


def _is_standing(sortie: Sortie, departure: Departures, ugv: Array) -> Array:
    booking = sortie.booking
    if booking is None:
        return np.zeros(len(ugv), bool)
    visit = SCOUTING if booking.depart_visit is None else booking.depart_visit
    same = departure.visit == (AT_ONCE if sortie.has_left or booking.at_once else visit)
    if sortie.uav.cover == "legs" and not sortie.is_down:  # it has only just passed that place
        passed = (departure.resume_visit == visit) & (visit < sortie.next_visit)
        same |= passed & (departure.visit == AT_ONCE)
    return np.asarray(same & (ugv == booking.ugv))


def _release(
    sortie: Sortie, meeting: Meetings, end: Array, motion: UgvMotion
) -> tuple[Array, Array | float]:
    """Return the places and the heights at which stays end."""
    ugv, routes = meeting.ugv, sortie.scene.routes
    drives_on = (routes.moves & ~routes.stoppers)[ugv]
    if not drives_on.any():
        return meeting.place, meeting.height
    place = np.where(drives_on, motion.place(ugv, end), meeting.place)
    return place, np.where(drives_on, motion.height(ugv, end), meeting.height)


def _spot_is_free(
    sortie: Sortie, departure: Departures, approach: Approaches, calendar: Calendar, search: Search
) -> Array:
    free = np.ones(len(departure), bool)
    for index, spot in enumerate(search.spots):
        alone = calendar.ground_is_free(sortie.name, spot, departure.rest_from, approach.sets_out)
        free &= alone | (departure.spot != index)
    return free


def _overrun(sortie: Sortie, approach: Approaches, standing: Array) -> Array:
    """Return the seconds by which flights are too long for ``longest_sortie``."""
    if (longest := sortie.uav.longest_sortie) is None:
        return np.zeros(len(standing))
    margin = np.where(standing, 0.5, 1.0) * (_SORTIE_MARGIN * longest + 2 * TOLERANCE)
    return np.asarray(np.maximum(approach.airborne + margin - sortie.seconds_allowed, 0.0))


def _ugv_can_spare(
    sortie: Sortie,
    meeting: Meetings,
    end: Array,
    joules: Array,
    motion: UgvMotion,
    calendar: Calendar,
) -> Array | bool:
    """Tell which recharges leave a patrolling UGV's own battery above its reserve."""
    scene, ugv = sortie.scene, meeting.ugv
    if np.isinf(scene.spare_joules[ugv]).all():
        return True
    left, watts = scene.spare_joules.copy(), np.array([each.power for each in scene.mission.ugvs])
    for index, each in enumerate(scene.mission.ugvs):
        is_new = sortie.booking is None or sortie.booking.ugv != index
        left[index] -= _UGV_MARGIN * 3600.0 * (each.battery_wh or 0.0) * is_new
        left[index] -= sum(booking.joules for booking in calendar.bookings.get(index, ()))
    driving = motion.driving(ugv, meeting.start) + motion.driven(ugv, end - meeting.start)
    return np.asarray(joules + (watts * scene.routes.moves)[ugv] * driving <= left[ugv])


def _clear_of_zones(
    sortie: Sortie, meeting: Meetings, end: Array, motion: UgvMotion
) -> Array | bool:
    """Tell which pads are outside the zones for both the landing and the take-off."""
    mission, ugv, start = sortie.scene.mission, meeting.ugv, meeting.start
    airspace = sortie.flight.airspace
    if airspace.is_open:
        return True
    clear, moves = ~airspace.forbids(meeting.place), motion.routes.moves[ugv]
    ugv, start, stay = ugv[moves], start[moves], (end - start)[moves]
    after = (mission.landing_time + _ZONE_SLACK, stay - mission.takeoff_time - _ZONE_SLACK, stay)
    times = np.array(
        [start - _ZONE_SLACK, start, *(start + motion.driven(ugv, each) for each in after)]
    )
    clear[moves] = ~airspace.crowds(motion.place(ugv, times)).any(axis=0)
    return clear

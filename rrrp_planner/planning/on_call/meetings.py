"""The places on the roads at which a UAV is best met, from each of its departures."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rrrp_planner.model.tour import Array, flat
from rrrp_planner.planning.booking import Booking
from rrrp_planner.planning.calendar import Calendar
from rrrp_planner.planning.graph.departures import NO_REST, Departures, Search, usable_effort
from rrrp_planner.planning.graph.meetings import (
    REST_SLACK,
    Meetings,
    claimed_time,
    standing_start,
    stay_time,
)
from rrrp_planner.planning.on_call.roads import UgvOnCall
from rrrp_planner.planning.params import CHARGING_EFFICIENCY
from rrrp_planner.planning.sortie import Sortie

_ALONG_LEG = np.linspace(0.0, 1.0, 5)[
    :, None
]  # the roads nearest to these parts of a leg are tried
_OTHER_PLACES = 120  # from all over the roads in reach, for when the UGV cannot get that near


def called_meetings(
    sortie: Sortie,
    departures: Departures,
    ugvs: Sequence[int],
    calendar: Calendar,
    search: Search,
    likely: Sequence[Booking],
) -> list[Meetings]:
    """Return the meetings with each of the UGVs on call that are nearest to a UAV's tour."""
    scene, booked = sortie.scene, sortie.booking.ugv if sortie.booking else -1

    def metres(ugv: int) -> float:
        return float(np.abs(departures.place - flat(scene.fleet.ugvs[ugv].position)).min()) * (
            ugv != booked
        )

    nearest = sorted(ugvs, key=metres)[: scene.params.most_ugvs]
    return [_meetings(sortie, departures, ugv, calendar, search, likely) for ugv in sorted(nearest)]


def _meetings(
    sortie: Sortie,
    departures: Departures,
    ugv: int,
    calendar: Calendar,
    search: Search,
    likely: Sequence[Booking],
) -> Meetings:
    """Return, for each departure: the place of least delay, the soonest, and the one booked."""
    on_call = sortie.scene.on_call[ugv]
    tour, battery, booking = sortie.uav.tour, sortie.battery, sortie.booking
    others = [*calendar.bookings.get(ugv, ()), *(b for b in likely if b.ugv == ugv)]
    legs = on_call.legs(others)
    resume = tour.places[departures.resume_visit % tour.visits_per_cycle]
    is_new = booking is None or booking.ugv != ugv

    def needs(used: Array) -> tuple[Array, Array]:
        arrival = battery.charge - used * battery.rate
        joules = (
            np.maximum(sortie.charging.target - arrival, 0.0)
            * battery.capacity
            / CHARGING_EFFICIENCY
        )
        return stay_time(sortie, np.array(ugv), arrival), joules

    pool = _places(sortie, on_call, departures, resume, others)
    places, ready = on_call.roads.places[pool], departures.ready[:, None]
    flying = np.abs(departures.place[:, None] - places) / sortie.flight.speed
    stay, joules = needs(
        departures.sums[0, :, None] + flying.min(axis=1, keepdims=True, initial=1e6)
    )
    start = on_call.earliest(legs, pool, ready + flying, stay, joules, is_new)[0]
    # After a rest the wait is on the ground, so the nearest place is the safest.
    airborne = np.where(
        departures.spot[:, None] == NO_REST, start - ready, np.where(start < np.inf, flying, np.inf)
    )
    back = np.abs(resume[:, None] - places) / sortie.flight.speed
    chosen = np.zeros(start.shape, bool)
    for score in (start + back + 1e-3 * flying, airborne + 1e-3 * flying) if len(pool) else ():
        chosen[np.arange(len(start)), score.argmin(axis=1)] = True
    if booking and not is_new:
        chosen[:, pool == on_call.index(booking.position)] = True
    row, column = np.nonzero(chosen & (start < np.inf))

    point, leaving = pool[column], departures.take(row)
    place = on_call.roads.places[point]
    height = on_call.roads.points[point, 2]
    rests = leaving.spot != NO_REST
    out = sortie.flight.landings(leaving.place, place, height - leaving.height)
    stay, joules = needs(leaving.sums[0] + out.effort)
    meet = np.maximum(leaving.ready + out.time + REST_SLACK * rests, search.not_before)
    claimed = claimed_time(
        sortie, np.array(ugv), battery.charge - (leaving.sums[0] + out.effort) * battery.rate
    )
    same = np.full(len(row), ugv)
    start = calendar.openings(
        same, on_call.earliest(legs, point, meet, stay, joules, is_new)[0], claimed
    )
    wanted = np.array([start, standing_start(sortie, ugv, meet - REST_SLACK * rests)])
    start, arrival, driving = on_call.earliest(legs, point, wanted, stay, joules, is_new)
    found = np.nonzero(
        start < np.where(rests, np.inf, leaving.ready + usable_effort(sortie) - leaving.sums[0])
    )
    pair = found[1]
    return Meetings(
        start[found],
        row[pair],
        same[pair],
        place[pair],
        height[pair],
        start[found] - arrival[found],
        on_call.lateness_sd(driving[found]),
    )


def _places(
    sortie: Sortie,
    on_call: UgvOnCall,
    departures: Departures,
    resume: Array,
    others: Sequence[Booking],
) -> Array:
    """Return the points of the roads that are worth trying."""
    roads, mission, booking = on_call.roads, sortie.scene.mission, sortie.booking
    under = departures.place + (resume - departures.place) * _ALONG_LEG
    ends = [flat(b.release_position) for b in others] + [
        flat(b.position) for b in (*others, booking) if b
    ]
    soon = on_call.seconds(None, slice(None)) < sortie.begins - sortie.scene.now + sortie.endurance
    in_reach = np.flatnonzero(soon)
    sample = in_reach[:: len(in_reach) // _OTHER_PLACES + 1]
    pool = np.unique(
        np.concatenate([roads.nearest(np.append(under, ends))[:, 0], sample, [on_call.here]])
    )
    barred = mission.airspace.crowds(roads.places[pool])
    for site in mission.landing_sites:  # a UAV must be able to rest there while another docks
        barred |= (np.abs(roads.places[pool] - flat(site)) < 2 * mission.separation) & (
            pool != on_call.here
        )
    return np.asarray(pool[~barred])

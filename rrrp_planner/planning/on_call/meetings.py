"""The places on the roads at which a UAV is best met, from each of its departures."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

import numpy as np

from rrrp_planner.model.tour import Array, flat
from rrrp_planner.planning.booking import Booking
from rrrp_planner.planning.calendar import Calendar
from rrrp_planner.planning.graph.charging import joules_to_charge
from rrrp_planner.planning.graph.departures import NO_REST, Departures, Search, usable_effort
from rrrp_planner.planning.graph.meetings import (
    REST_SLACK,
    Meetings,
    claimed_time,
    standing_start,
    stay_time,
)
from rrrp_planner.planning.on_call.roads import Gap
from rrrp_planner.planning.sortie import Sortie

_ALONG_LEG = np.linspace(0.0, 1.0, 5)  # the roads nearest to these parts of a leg are tried
_OTHER_PLACES = 120  # from all over the roads in reach, for when the UGV cannot get that near
_TIE = 1e-3  # of the flight to a place, added so that the nearer of two equal places wins


def called_meetings(
    sortie: Sortie,
    departures: Departures,
    ugvs: Sequence[int],
    calendar: Calendar,
    search: Search,
    likely: Sequence[Booking],
) -> list[Meetings]:
    """Return the meetings with the booked UGV, and with those on call that are nearest."""

    def metres(ugv: int) -> float:
        if sortie.booking and sortie.booking.ugv == ugv:
            return 0.0
        return float(np.abs(departures.place - flat(sortie.scene.fleet.ugvs[ugv].position)).min())

    nearest = sorted(sorted(ugvs, key=metres)[: sortie.scene.params.most_ugvs])
    return [_Call(sortie, ugv, calendar, likely).meetings(departures, search) for ugv in nearest]


class _Call:
    """One UAV's call on one UGV, which must still keep its bookings with the others."""

    def __init__(
        self, sortie: Sortie, ugv: int, calendar: Calendar, likely: Sequence[Booking]
    ) -> None:
        self._sortie = sortie
        self._index = ugv
        self._ugv = sortie.scene.on_call[ugv]
        self._calendar = calendar
        self._own = sortie.booking if sortie.booking and sortie.booking.ugv == ugv else None
        self._others = [*calendar.bookings.get(ugv, ()), *(b for b in likely if b.ugv == ugv)]
        # Of two that are planned together only the later UGV makes way, or both would move.
        everyones = chain((b for b in likely if b.ugv < ugv), *calendar.bookings.values())
        self._elsewhere = [booking.position for booking in everyones if booking.ugv != ugv]
        self._gaps: list[Gap] = self._ugv.gaps(self._others)

    def meetings(self, departures: Departures, search: Search) -> Meetings:
        """Return the meetings at the best places: as soon as may be, and at the booked time."""
        sortie = self._sortie
        row, point = self._best_places(departures)
        leaving = departures.take(row)
        place = self._ugv.roads.places[point]
        height = self._ugv.roads.points[point, 2]
        ugv = np.full(len(row), self._index)
        out = sortie.flight.landings(leaving.place, place, height - leaving.height)
        charge = self._charge_after(leaving.sums[0] + out.effort)
        rests = leaving.spot != NO_REST
        meet = np.maximum(leaving.ready + out.time + REST_SLACK * rests, search.not_before)

        soonest = self._earliest(point, meet, charge)[0]
        soonest = self._calendar.openings(ugv, soonest, claimed_time(sortie, ugv, charge))
        booked = standing_start(sortie, ugv, meet - REST_SLACK * rests)
        start, arrival, driving = self._earliest(point, np.array([soonest, booked]), charge)
        latest = np.where(rests, np.inf, leaving.ready + usable_effort(sortie) - leaving.sums[0])
        found = np.nonzero(start < latest)
        pair = found[1]
        return Meetings(
            start=start[found],
            row=row[pair],
            ugv=ugv[pair],
            place=place[pair],
            height=height[pair],
            ugv_early=start[found] - arrival[found],
            ugv_sd=self._ugv.lateness_sd(driving[found]),
        )

    def _best_places(self, departures: Departures) -> tuple[Array, Array]:
        """Return each departure with three points: the least delay, the soonest, and the booked."""
        tour = self._sortie.uav.tour
        straight_time = self._sortie.flight.straight_time
        resume = tour.places[departures.resume_visit % tour.visits_per_cycle]
        points = self._worth_trying(departures.place, resume)
        if len(points) == 0:
            return points, points
        places = self._ugv.roads.places[points]
        out = straight_time(places - departures.place[:, None])
        back = straight_time(resume[:, None] - places)
        ready = departures.ready[:, None]
        charge = self._charge_after(departures.sums[0] + out.min(axis=1))[:, None]
        start = self._earliest(points, ready + out, charge)[0]
        possible = start < np.inf
        # After a rest the wait is on the ground, so the nearest place is the safest.
        airborne = np.where(possible & (departures.spot[:, None] != NO_REST), out, start - ready)
        chosen = np.zeros(start.shape, bool)
        for seconds in (start + back, airborne):
            chosen[np.arange(len(start)), (seconds + _TIE * out).argmin(axis=1)] = True
        if self._own:
            chosen[:, points == self._ugv.index(self._own.position)] = True
        row, column = np.nonzero(chosen & possible)
        return row, points[column]

    def _worth_trying(self, leaves: Array, resumes: Array) -> Array:
        """Return the points near the tour, those that the UGV goes to anyway, and some others."""
        sortie, ugv = self._sortie, self._ugv
        mission = sortie.scene.mission
        near_tour = ugv.roads.nearest(leaves + (resumes - leaves) * _ALONG_LEG[:, None]).ravel()
        bookings = [*self._others, self._own] if self._own else self._others
        stops = [ugv.index(place) for b in bookings for place in (b.position, b.release_position)]
        seconds = sortie.begins - sortie.scene.now + sortie.endurance
        in_reach = np.flatnonzero(ugv.seconds(None, slice(None)) < seconds)
        others = in_reach[:: len(in_reach) // _OTHER_PLACES + 1]
        points = np.unique(np.concatenate([near_tour, others, [ugv.here, *stops]]))
        places = ugv.roads.places[points]
        barred = mission.airspace.crowds(places)
        # Other UAVs must be able to land at the sites, and on the other UGVs, while this one docks.
        room = 2 * mission.separation
        for site in mission.landing_sites:
            barred |= (np.abs(places - flat(site)) < room) & (points != ugv.here)
        settled = ugv.index(self._own.position) if self._own and sortie.committed else -1
        for pad in () if ugv.state.motion.stopped_for else self._elsewhere:
            barred |= (np.abs(places - flat(pad)) < room) & (points != settled)
        return np.asarray(points[~barred])

    def _charge_after(self, effort: Array) -> Array:
        return np.asarray(self._sortie.battery.charge - effort * self._sortie.battery.rate)

    def _earliest(self, points: Array, wanted: Array, charge: Array) -> tuple[Array, Array, Array]:
        sortie = self._sortie
        stay = stay_time(sortie, np.array(self._index), charge)
        joules = joules_to_charge(sortie.battery, charge, sortie.charging.target)
        if self._ugv.refill_is_overdue and not sortie.is_down:  # an empty pad beats a field
            joules = np.where(points == self._ugv.here, -np.inf, joules)
        return self._ugv.earliest(self._gaps, points, wanted, stay, joules, self._own)

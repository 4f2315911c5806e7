"""When each pad and each landing site is taken."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from rrrp_planner.mission import Mission
from rrrp_planner.model.intervals import TOUCHING, Interval, merged, padded
from rrrp_planner.model.tour import Array
from rrrp_planner.planning import tuning
from rrrp_planner.planning.bookings.booking import Booking


class Openings(NamedTuple):
    """When stays can start, and the free time of the pad round them. Infinite if never."""

    start: Array
    free_from: Array
    free_until: Array


class Calendar:
    """Stays are intervals, which keep ``gap`` apart so that one UAV is gone before the next comes.

    ``pitch`` is the spacing of slots. They are counted from time zero, so no replan moves them.
    """

    def __init__(self, mission: Mission, now: float, pitch: float, gap: float) -> None:
        self.now, self.pitch, self.gap = now, pitch, gap
        self.fixes_stops = True  # whether a new stop must come after those of UAVs in the air
        self._mission = mission
        count = len(mission.ugvs)
        self.pads = np.array([ugv.pads for ugv in mission.ugvs])
        self.joules = np.zeros(count)  # promised from each UGV's battery
        self._taken: list[dict[int, tuple[Interval, ...]]] = [{} for _ in range(count)]
        self._bookings: list[tuple[Booking, ...]] = [()] * count
        self._sites: dict[int, tuple[tuple[str, float, float], ...]] = {}
        self._free: list[list[Interval]] = [[(-math.inf, math.inf)]] * count
        self._arrays: tuple[Array, Array] | None = None

    def copy(self) -> Calendar:
        """Return a calendar that can be changed without changing this one."""
        other = copy.copy(self)
        other.joules, other._sites = self.joules.copy(), dict(self._sites)
        other._taken, other._bookings = list(self._taken), list(self._bookings)
        other._free = list(self._free)
        return other

    def add(self, uav: str, booking: Booking) -> None:
        """Enter a booking: its pad, its site, its energy and its UGV's stop."""
        self._bookings[booking.ugv] += (booking,)
        self.joules[booking.ugv] += booking.joules
        end = math.inf if booking.parks else max(booking.end, self.now + 1e-3)
        self.close(booking.ugv, booking.pad, max(booking.start, self.now), end)
        if booking.rest and booking.rest.site is not None:
            leaves = booking.rest.until + self._mission.takeoff_time + self.gap
            self.claim_site(uav, booking.rest.site, booking.rest.since - self.gap, leaves)

    def close(self, ugv: int, pad: int, begin: float, end: float = math.inf) -> None:
        """Keep new bookings off a pad."""
        taken = self._taken[ugv]
        self._taken[ugv] = {**taken, pad: (*taken.get(pad, ()), (begin, end))}
        self._free[ugv], self._arrays = self._find_free(ugv), None

    def claim_site(self, uav: str, site: int, begin: float, end: float = math.inf) -> None:
        """Keep other UAVs off a landing site."""
        self._sites[site] = (*self._sites.get(site, ()), (uav, begin, end))

    def site_is_free(self, uav: str, site: int, begin: Array | float, end: Array | float) -> Array:
        """Tell whether no other UAV has a site between two times."""
        free = np.ones(np.shape(begin), bool)
        for other, since, until in self._sites.get(site, ()):
            if other != uav:
                free &= np.less_equal(end, since) | np.greater_equal(begin, until)
        return free

    def site_free_from(self, uav: str, site: int) -> float:
        """Return when the last other UAV has left a site."""
        ends = (end for other, _, end in self._sites.get(site, ()) if other != uav)
        return max(ends, default=-math.inf)

    def free_pads(self, ugv: int, start: float, end: float, gap: float | None = None) -> list[int]:
        """Return the pads that a stay could have, the most lately used first."""
        gap = (self.gap if gap is None else gap) - 2 * TOUCHING
        used = {}
        for pad in range(self.pads[ugv]):
            taken = self._taken[ugv].get(pad, ())
            if all(start >= until + gap or end + gap <= since for since, until in taken):
                used[pad] = max((until for _, until in taken if until <= start), default=-math.inf)
        return sorted(used, key=lambda pad: -used[pad])

    def is_booked(self, ugv: int) -> bool:
        """Tell whether any UAV has a pad of a UGV, now or later."""
        return bool(self._bookings[ugv])

    def has_room_for(self, uav: str, booking: Booking) -> bool:
        """Tell whether a booking's pad and site are free."""
        rest, pads = booking.rest, self.free_pads(booking.ugv, booking.start, booking.end, 0.0)
        if (
            rest
            and rest.site is not None
            and not self.site_is_free(uav, rest.site, rest.since, rest.until)
        ):
            return False
        return booking.pad in pads

    def openings(self, ugv: Array, start: Array, length: Array | float) -> Openings:
        """Return the earliest time, from each start, at which a pad is free for so long."""
        if self._arrays is None:
            spells = [self._crowded(n) for n in range(len(self.pads))]
            self._arrays = padded(self._free, math.inf), padded(spells)
        free, crowded = self._arrays
        found = _first_fit(free[ugv], start, length)
        if crowded.size:
            start = found.start
            for begin, end in crowded.transpose(1, 2, 0):
                start = np.where((start > begin[ugv]) & (start < end[ugv]), end[ugv], start)
            found = _first_fit(free[ugv], start, length)
        return found

    def stops(self, likely: Iterable[Booking] = ()) -> list[list[Interval]]:
        """Return when each UGV stands still: for these bookings, and for some not yet entered."""
        stops: list[list[Interval]] = [[] for _ in self._bookings]
        for booking in (*(b for bookings in self._bookings for b in bookings), *likely):
            if self._mission.ugvs[booking.ugv].stops_to_charge:
                # A UGV is told to drive on only once its UAV has been seen to leave.
                stops[booking.ugv].append((booking.start, booking.end + tuning.TIMING_TOLERANCE))
        return stops

    def _find_free(self, ugv: int) -> list[Interval]:
        """Return the spells in which some pad could be booked."""
        taken, first = self._taken[ugv], -math.inf
        if self._mission.ugvs[ugv].stops_to_charge and self._mission.ugvs[ugv].tour.cycle:
            # An earlier stop would move a rendezvous that a UAV in the air is counting on.
            firm = (
                b.start
                for b in self._bookings[ugv]
                if b.rest is None and (self.fixes_stops or b.committed)
            )
            first = max(firm, default=first)
        free = [(first, math.inf)] if len(taken) < self.pads[ugv] else []
        for intervals in taken.values():
            begin = first
            for since, until in [*merged(intervals), (math.inf, math.inf)]:
                if begin < since - self.gap:
                    free.append((begin, since - self.gap))
                begin = max(begin, until + self.gap)
        return sorted(free, reverse=True) or [(math.inf, math.inf)]

    def _crowded(self, ugv: int) -> list[Interval]:
        """Return when a landing would meet a landing or a take-off on another pad of a UGV."""
        if self.pads[ugv] == 1 or self.gap == 0:
            return []
        landing, takeoff = self._mission.landing_time, self._mission.takeoff_time
        return merged(
            (begin - landing - self.gap + TOUCHING, end + self.gap)
            for b in self._bookings[ugv]
            for begin, end in ((b.start, b.start + landing), (b.end - takeoff, b.end))
        )


def _first_fit(free: Array, start: Array, length: Array | float) -> Openings:
    begins, ends = free[..., 0], free[..., 1]
    starts = np.where(begins <= start[:, None] + TOUCHING, start[:, None], begins)
    starts = np.where(starts + np.reshape(length, (-1, 1)) <= ends + TOUCHING, starts, np.inf)
    best = np.arange(len(start)), starts.argmin(axis=1)
    return Openings(starts[best], begins[best], ends[best])

"""When each pad and each place on the ground is taken."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from rrrp_planner.model.intervals import TOUCHING, Interval, merged, padded
from rrrp_planner.model.tour import Array, Point, flat
from rrrp_planner.model.ugv_motion import UgvMotion
from rrrp_planner.planning.booking import Booking, Choice
from rrrp_planner.planning.params import TOLERANCE
from rrrp_planner.planning.scene import Scene

_SITE_RADIUS = 3.0  # metres; sites may be closer together than open ground allows
_ALWAYS = [(-math.inf, math.inf)]


class Claim(NamedTuple):
    """A time for which a pad is kept from all UAVs but ``uav``."""

    uav: str
    pad: int
    begin: float
    end: float


class GroundClaim(NamedTuple):
    """The same for a place on the ground."""

    uav: str
    place: complex
    begin: float
    end: float


class Calendar:
    """Stays keep ``gap`` seconds apart, so that one UAV is gone before the next comes.

    ``doubts`` holds the UGVs whose pads all have a UAV on them that is overdue, and by how much.
    ``clearances`` are the stays that UAVs in the air have been cleared for, whatever they get now.
    """

    def __init__(self, scene: Scene, gap: float) -> None:
        self.gap, self._scene = gap, scene
        self.bookings: dict[int, tuple[Booking, ...]] = {}  # by UGV, as are the next three
        self.doubts: dict[int, float] = {}
        self._claims: dict[int, tuple[Claim, ...]] = {}
        self.clearances: dict[int, tuple[Claim, ...]] = {}
        self.ground: tuple[GroundClaim, ...] = ()
        self._viewer: str | None = None

    def copy(self) -> Calendar:
        """Return a calendar that can be changed without changing this one."""
        other = copy.copy(self)
        other.bookings, other._claims = dict(self.bookings), dict(self._claims)
        return other

    def seen_by(
        self, uav: str, barred: Mapping[tuple[int, int], float], leaves: int = -1
    ) -> Calendar:
        """Return the calendar for one UAV: with the others' `clearances`, and with bars on pads.

        It ``leaves`` a UGV at once, so its own stay there is not in its way.
        """
        view = self.copy()
        view._viewer = uav
        if leaves in self._claims:
            view._claims[leaves] = tuple(c for c in self._claims[leaves] if c.uav != uav)
            if not view._claims[leaves]:
                view.doubts = {ugv: late for ugv, late in view.doubts.items() if ugv != leaves}
        for (ugv, pad), until in barred.items():
            view.close("", ugv, pad, -math.inf, until - self.gap)
        return view

    def enter(self, uav: str, choice: Choice, for_good: bool = False) -> None:
        """Take the pad and the ground that a choice needs."""
        if choice.spot:
            self.claim_ground(uav, choice.spot, -math.inf)
        if booking := choice.booking:
            self.bookings[booking.ugv] = (*self.bookings.get(booking.ugv, ()), booking)
            self.close(
                uav, booking.ugv, booking.pad, booking.start, math.inf if for_good else booking.end
            )
            if rest := booking.rest:
                self.claim_ground(uav, rest.point, rest.since, rest.until)

    def close(self, uav: str, ugv: int, pad: int, begin: float, end: float = math.inf) -> None:
        """Keep other UAVs off a pad."""
        self._claims[ugv] = (*self._claims.get(ugv, ()), Claim(uav, pad, begin, end))

    def claim_ground(self, uav: str, point: Point, begin: float, end: float = math.inf) -> None:
        """Keep other UAVs off a place, and for somewhat longer, as a take-off may be late."""
        slack = self.gap + self._scene.mission.takeoff_time + 3 * self._scene.params.leeway
        self.ground = (*self.ground, GroundClaim(uav, flat(point), begin - self.gap, end + slack))

    def claims_on(self, point: Point, uav: str) -> list[GroundClaim]:
        """Return the claims of other UAVs than one, which a landing at a point would break."""
        mission, place = self._scene.mission, flat(point)
        room = _SITE_RADIUS if point in mission.landing_sites else 1.5 * mission.separation
        return [c for c in self.ground if c.uav != uav and abs(c.place - place) <= room]

    def ground_is_free(
        self, uav: str, point: Point, begin: Array | float, end: Array | float
    ) -> Array:
        """Tell whether no other UAV has a place between two times."""
        free = np.ones(np.shape(begin), bool)
        for claim in self.claims_on(point, uav):
            free &= np.less_equal(end, claim.begin) | np.greater_equal(begin, claim.end)
        return free

    def free_pads(self, ugv: int, start: float, end: float, gap: float) -> list[int]:
        """Return the pads that a stay could have, those that have been free for longest first."""
        free_from = dict.fromkeys(range(self._scene.mission.ugvs[ugv].pads), -math.inf)
        gap -= 2 * TOUCHING
        for claim in self._claims_on(ugv):
            if start >= claim.end + gap and claim.pad in free_from:
                free_from[claim.pad] = max(free_from[claim.pad], claim.end)
            elif start < claim.end + gap and end + gap > claim.begin:
                free_from.pop(claim.pad, None)
        return sorted(free_from, key=free_from.__getitem__)

    def has_room(self, ugv: int, pad: int, start: float, end: float) -> bool:
        """Tell whether a stay can have a pad, if it may start a moment late."""
        late = start + TOLERANCE * (self.gap > 0)
        if pad not in self.free_pads(ugv, late, end - (late - start), self.gap):
            return False
        return not any(begin < start and late < until for begin, until in self._crowded(ugv))

    def openings(self, ugv: Array, start: Array, length: Array | float) -> Array:
        """Return the earliest time, from each start, at which a pad is free for so long."""
        ugvs, which = np.unique(ugv, return_inverse=True)
        spells = [self._free(each) for each in ugvs.tolist()]
        if all(each is _ALWAYS for each in spells):
            return start
        free = padded(spells, math.inf)[which]
        start = _first_fit(free, start, length)
        crowded = padded([self._crowded(each) for each in ugvs.tolist()])
        for begin, end in crowded.transpose(1, 2, 0):
            start = np.where((start > begin[which]) & (start < end[which]), end[which], start)
        return _first_fit(free, start, length) if crowded.size else start

    def idle_before(self, ugv: Array, start: Array) -> Array:
        """Return for how long a pad has been free, as each of some stays starts."""
        ugvs, which = np.unique(ugv, return_inverse=True)
        begins = padded([self._free(each) for each in ugvs.tolist()], math.inf)[which, :, 0]
        begins = np.where(begins <= start[:, None] + TOLERANCE, begins, -np.inf)
        return np.asarray(np.maximum(start - begins.max(axis=1, initial=self._scene.now), 0.0))

    def stops(self, likely: Iterable[Booking] = ()) -> list[list[Interval]]:
        """Return when each UGV stands still: for these bookings, and for some not yet entered."""
        stoppers = self._scene.routes.stoppers
        stops: list[list[Interval]] = [[] for _ in stoppers]
        for booking in (*(b for bookings in self.bookings.values() for b in bookings), *likely):
            if stoppers[booking.ugv]:
                # A UGV is told to drive on only once its UAV has been seen to leave.
                stops[booking.ugv].append((booking.start, booking.end + TOLERANCE))
        return stops

    def motion(self, likely: Iterable[Booking] = ()) -> UgvMotion:
        """Return the patrolling UGVs' motion with those `stops`."""
        scene = self._scene
        return (
            scene.motion.with_stops(self.stops(likely))
            if scene.routes.has_stoppers
            else scene.motion
        )

    def _claims_on(self, ugv: int) -> tuple[Claim, ...]:
        others = (c for c in self.clearances.get(ugv, ()) if self._viewer not in (None, c.uav))
        return (*self._claims.get(ugv, ()), *others)

    def _free(self, ugv: int) -> list[Interval]:
        """Return the spells in which some pad could be booked."""
        if not (claims := self._claims_on(ugv)):
            return _ALWAYS
        first = -math.inf
        if self._scene.routes.stoppers[ugv]:
            # An earlier stop would move a rendezvous that a UAV in the air is on its way to.
            firm = (b.start for b in self.bookings.get(ugv, ()) if b.committed and not b.rest)
            first = max(firm, default=first)
        free = []
        for pad in range(self._scene.mission.ugvs[ugv].pads):
            begin = first
            taken = merged((c.begin, c.end) for c in claims if c.pad == pad)
            for since, until in [*taken, (math.inf, math.inf)]:
                if begin < since - self.gap:
                    free.append((begin, since - self.gap))
                begin = max(begin, until + self.gap)
        return free or [(math.inf, math.inf)]

    def _crowded(self, ugv: int) -> list[Interval]:
        """Return when a landing would meet one on another pad of a UGV. Take-offs can wait."""
        mission = self._scene.mission
        if mission.ugvs[ugv].pads == 1 or self.gap == 0:
            return []
        apart, now = mission.landing_time + self.gap - TOUCHING, self._scene.now
        starts = (b.start for b in self.bookings.get(ugv, ()) if b.start + apart > now)
        return merged((start - apart, start + apart) for start in starts)


def _first_fit(free: Array, start: Array, length: Array | float) -> Array:
    begins, ends = free[..., 0], free[..., 1]
    starts = np.where(begins <= start[:, None] + TOUCHING, start[:, None], begins)
    fits = starts + np.reshape(length, (-1, 1)) <= ends + TOUCHING
    return np.asarray(np.where(fits, starts, np.inf).min(axis=1))

"""The one allocator: it builds the graph, solves the RRRP, and settles the stays that overlap."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from itertools import zip_longest
from statistics import median

import numpy as np

from rrrp_planner.planning.booking import Booking, Choice, Outcome
from rrrp_planner.planning.calendar import Calendar
from rrrp_planner.planning.graph.departures import Search
from rrrp_planner.planning.graph.edges import Edges, edges_of
from rrrp_planner.planning.graph.policy import Policy
from rrrp_planner.planning.params import TAKE_OFF_WINDOW, TOLERANCE
from rrrp_planner.planning.rrrp import solve_rrrp
from rrrp_planner.planning.situation import Situation
from rrrp_planner.planning.sortie import Sortie

_SLOTS = (6, 32)  # the least and the most to try for each detour


class Allocation:
    """A choice for every UAV, no two of which want one pad or one place at one time.

    The UAVs are served in order of right: those that are committed, those that must land again on
    the pad that they hold, those that have waited long if it is to be ``fair``, those whose
    bookings are ``unchanged`` or in a queue, the rest, and last those that fail to take off.

    With ``aligned``, the rest get only whole slots, which cannot overlap. That wastes a little
    time, but lets the solver see the whole of a tight schedule at once.
    """

    def __init__(
        self,
        situation: Situation,
        policy: Policy,
        unchanged: Collection[str],
        fair: bool = False,
        aligned: bool = False,
    ) -> None:
        self.situation, self.scene, self._policy = situation, situation.scene, policy
        self.calendar = situation.calendar.copy()
        self.choices: dict[str, Choice] = dict(situation.unplanned)
        self.optimal = True
        self.kept: set[str] = set()
        self.moved = False  # the UAVs were not all settled by one solve
        self.wanted: dict[str, list[int]] = {}  # the UGVs that were tried for each UAV
        self._spent = 0.0
        sorties = list(situation.sorties.values())
        stuck = [s for s in sorties if s.is_stuck]
        # The bookings that have yet to be entered, and will most likely be.
        self._likely = {s.name: s.booking for s in sorties if s.booking}
        for sortie in stuck:
            self._likely.pop(sortie.name, None)
        self._settle([s for s in sorties if s.committed], aligned=False)
        self._settle(
            [s for s in sorties if s.stay and s.itinerary.urgent and not s.is_stuck], False
        )
        later = {*self.choices, *(s.name for s in stuck)}
        rest = [s for s in sorties if s.name not in later]
        if fair:
            self._serve_queues([s for s in rest if s.has_waited_long], unchanged)
            rest = [s for s in rest if s.name not in self.choices]
        if not aligned:
            self._keep([s for s in rest if s.name in unchanged and not s.charging.pad_price])
            self._serve_queues([s for s in rest if s.booking and s.charging.pad_price], unchanged)
        self._settle([s for s in rest if s.name not in self.choices], aligned)
        self._settle(stuck, aligned=False)

    @property
    def danger(self) -> float:
        """By how much the UAVs in the air exceed the risk budget, or must give up their work."""
        flying = (s for s in self.situation.sorties.values() if not s.is_down)
        choices = ((self.choices[s.name], s.grounded) for s in flying)
        total = sum(
            c.severity + self.scene.budget * (c.outcome is Outcome.PARK and not grounded)
            for c, grounded in choices
        )
        return max(total - self.scene.budget * (1 + 1e-9), 0.0)

    def _serve_queues(self, sorties: Sequence[Sortie], unchanged: Collection[str]) -> None:
        """Where pads are short, settle the heads of the queues first, so that turns are kept."""
        queues: dict[int, list[Sortie]] = defaultdict(list)
        for sortie in sorted(sorties, key=lambda s: self._likely[s.name].start):
            queues[self._likely[sortie.name].ugv].append(sortie)
        for row in zip_longest(*queues.values()):
            heads = [sortie for sortie in row if sortie]
            self._keep([s for s in heads if s.name in unchanged])
            self._settle([s for s in heads if s.name not in self.choices], aligned=False)
            self.optimal, self.moved = False, True

    def _keep(self, sorties: Sequence[Sortie]) -> None:
        """Enter the standing bookings that still fit, with no new pricing."""
        for sortie in sorted(sorties, key=lambda s: self._likely[s.name].start):
            booking = self._likely[sortie.name]
            choice = Choice(Outcome.RECHARGE, booking, 0.0, booking.weight, booking.weight)
            others = self.calendar.seen_by(sortie.name, {})
            if self._fits(sortie, choice, others):
                self._enter(sortie, choice)
                self.kept.add(sortie.name)
                self.optimal = False

    def _settle(self, sorties: Sequence[Sortie], aligned: bool) -> None:
        """Solve the RRRP, fix its stays from the earliest on, and solve again for the rest."""
        rounds = 0
        while sorties:
            calendar, search = self.calendar.copy(), self._search(sorties)
            fleet = self._graph(sorties, calendar, search, aligned)
            if aligned:
                search = replace(
                    search, anchors=_anchors(fleet), off_grid=False, pitch=self._pitch(sorties, max)
                )
                fleet = self._graph(sorties, calendar, search, aligned)
            left = self.scene.budget - self._spent
            picks, proven = solve_rrrp(
                fleet, calendar, search, left if left > 0 else self.scene.share * len(sorties)
            )
            sorties = self._fix(fleet, picks, first_round=rounds == 0)
            self.optimal &= proven and not (sorties or aligned)
            self.moved |= bool(sorties)
            rounds += 1

    def _search(self, sorties: Sequence[Sortie]) -> Search:
        slots = min(max(math.ceil(self.scene.uavs_per_pad) + 2, _SLOTS[0]), _SLOTS[1])
        busy = np.array(sorted(self.calendar.bookings), int)
        free = self.calendar.openings(busy, np.full(len(busy), self.scene.now), 0.0)
        # Slots begin where a queue does, so that they leave no gaps. The paper's never move.
        queued, paper = (self.scene.now < free) & (free < math.inf), self._policy.equal_slots
        return Search(
            anchors={} if paper else dict(zip(busy[queued].tolist(), free[queued], strict=True)),
            ugvs=self.scene.offered,
            slots=slots,
            pitch=self._pitch(sorties, max if paper else min),
        )

    def _pitch(self, sorties: Sequence[Sortie], pick: Callable[[list[float]], float]) -> float:
        return round(pick([sortie.charging.stay for sortie in sorties]), 3) + self.calendar.gap

    def _graph(
        self, sorties: Sequence[Sortie], calendar: Calendar, search: Search, aligned: bool
    ) -> list[Edges]:
        # Only a UGV that stops for its UAVs, or drives to them, is bound by likely bookings.
        stoppers, on_call = self.scene.routes.stoppers, {} if aligned else self.scene.on_call
        binding = {n: b for n, b in self._likely.items() if stoppers[b.ugv] or b.ugv in on_call}
        fleet, suspect = [], self.situation.suspect_pads
        for sortie in sorties:
            likely = [b for name, b in binding.items() if name != sortie.name]
            if (own := sortie.booking) and sortie.committed:
                others = (b for name, b in self._likely.items() if name != sortie.name)
                beside = [b for b in likely if b.ugv != own.ugv and b.ugv in on_call]
                likely = [b for b in others if b.ugv == own.ugv and b.start < own.start] + beside
            fleet.append(edges_of(sortie, self._policy, calendar, search, likely, suspect))
            self.wanted[sortie.name] = fleet[-1].ugvs
        return fleet

    def _fix(self, fleet: Sequence[Edges], picks: Sequence[int], first_round: bool) -> list[Sortie]:
        """Enter the picks that fit, earliest first, and return the UAVs that must choose again."""
        fixed, again, unsettled = Calendar(self.scene, self.calendar.gap), [], set()
        starts = [
            e.detours.start[pick] if pick < e.no_pad else math.inf
            for e, pick in zip(fleet, picks, strict=True)
        ]
        for n in np.argsort(starts, kind="stable").tolist():
            edges, sortie, choice = fleet[n], fleet[n].sortie, fleet[n].choice(picks[n], fixed)
            booking, is_first = choice.booking, not (fixed.bookings or fixed.ground)
            if booking:
                self._likely[sortie.name] = booking
                fits = booking.ugv not in unsettled and self._fits(sortie, choice, fixed)
            else:  # it may have lost only for want of slots, so it tries again among fewer
                crowded_out = (
                    choice.outcome is not Outcome.FLY_ON and edges.is_safe() and not sortie.grounded
                )
                fits = not (crowded_out and fixed.bookings) and self._fits(sortie, choice, fixed)
            if fits or (is_first and not (first_round and booking)):
                fixed.enter(sortie.name, choice, sortie.grounded)
                self._enter(sortie, choice)
            else:
                again.append(sortie)
                unsettled |= {booking.ugv} if booking else set()
        return again

    def _fits(self, sortie: Sortie, choice: Choice, others: Calendar) -> bool:
        """Tell whether a choice is still as it was priced, now that some others are fixed."""
        booking, name, scene = choice.booking, sortie.name, self.scene
        if booking is None:
            return not (choice.spot and others.claims_on(choice.spot, name))
        ugv, end = booking.ugv, math.inf if sortie.grounded else booking.end
        rest = None if sortie.on_ground else booking.rest
        if rest and not others.ground_is_free(name, rest.point, rest.since, rest.until):
            return False
        if not others.has_room(ugv, booking.pad, max(booking.start, scene.now), end):
            return False
        if booking.rest:  # it may now be able to move up
            idle = self.calendar.idle_before(np.array([ugv]), np.array([booking.start]))[0]
            if abs(idle - booking.idle) > 2 * TOLERANCE and idle > 2 * TOLERANCE:
                return False
        with_it = [*self.calendar.bookings.get(ugv, ()), booking]
        if ugv in scene.on_call:
            return ugv not in others.bookings or scene.on_call[ugv].can_keep(with_it)
        watts = scene.mission.ugvs[ugv].power * scene.routes.moves[ugv]
        joules = sum(b.joules for b in with_it) + watts * (booking.end - scene.now)
        if ugv in others.bookings and joules > scene.spare_joules[ugv]:
            return False
        if not scene.routes.stoppers[ugv] or booking.start <= scene.now:
            return True
        earlier = (b for n, b in self._likely.items() if n != name and b.start < booking.start)
        place = self.calendar.motion(earlier).point(ugv, booking.start)
        return math.dist(place, booking.position) <= TOLERANCE * sortie.uav.speed

    def _enter(self, sortie: Sortie, choice: Choice) -> None:
        self.choices[sortie.name] = choice
        self.calendar.enter(sortie.name, choice, sortie.grounded)
        self._likely.pop(sortie.name, None)
        self._spent += max(choice.severity, sortie.itinerary.held_weight * sortie.committed)


def unchanged(situation: Situation, news: Collection[str]) -> set[str]:
    """Return the UAVs whose bookings are far off, and have had no news since they were priced.

    If that is all of them, the one priced longest ago is left out, so that every plan solves.
    """
    scene = situation.scene
    ages = {
        name: (scene.now - sortie.booking.priced_at) * (not sortie.is_climbing_out)
        for name, sortie in situation.sorties.items()
        if sortie.booking and _stands(sortie, sortie.booking, situation, news)
    }
    if ages and len(ages) == len(situation.sorties):
        del ages[max(ages, key=ages.__getitem__)]
    return set(ages)


def _stands(sortie: Sortie, booking: Booking, situation: Situation, news: Collection[str]) -> bool:
    scene, ugv = sortie.scene, sortie.scene.fleet.ugvs[booking.ugv]
    if ugv.ugv.name in news or "" in news or not ugv.available:
        return False
    troubled = sortie.itinerary.setbacks or sortie.itinerary.late or sortie.grounded
    risky = booking.weight > scene.budget
    suspect = (booking.ugv, booking.pad) in situation.suspect_pads
    if troubled or risky or suspect or booking.ugv in situation.calendar.doubts:
        return False
    # As its motors start, little is known of a new battery, and to turn back is no safer.
    if sortie.is_climbing_out and sortie.is_charged and not booking.at_once:
        return not sortie.itinerary.urgent
    if sortie.name in news or booking.priced_at < (sortie.itinerary.lifted_at or -math.inf):
        return False
    if sortie.has_left:
        next_step = booking.rest.until if booking.rest and sortie.on_ground else scene.now
    elif sortie.is_down:
        next_step = sortie.stay.ready if sortie.stay else scene.now
    else:
        passed = booking.depart_visit is None or booking.depart_visit < sortie.next_visit
        next_step = scene.now if passed else booking.depart_time
    ahead = next_step - TAKE_OFF_WINDOW - booking.priced_at
    return scene.now - booking.priced_at < scene.params.reprice_after * ahead


def _anchors(fleet: Sequence[Edges]) -> dict[int, float]:
    """Return, for each UGV, a first slot that about half of the UAVs can be in time for."""
    earliest: dict[int, list[float]] = {}
    for detours in (edges.detours for edges in fleet):
        for ugv in np.unique(detours.ugv).tolist():
            earliest.setdefault(ugv, []).append(float(detours.start[detours.ugv == ugv].min()))
    return {ugv: median(starts) for ugv, starts in earliest.items()}

"""Keeps committed rendezvous true to the facts, and changes them only for safety."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from rrrp_planner.planning import tuning
from rrrp_planner.planning.bookings.booking import Booking
from rrrp_planner.planning.bookings.calendar import Calendar
from rrrp_planner.planning.choice import Choice, Outcome
from rrrp_planner.planning.edges.departures import NO_REST, Search
from rrrp_planner.planning.edges.edges import Edges, make_edges
from rrrp_planner.planning.edges.policy import Policy
from rrrp_planner.planning.edges.sortie import Sortie
from rrrp_planner.planning.queueing import enter, unchanged, with_choices
from rrrp_planner.tracking.state import Phase


def review(
    sorties: Sequence[Sortie], policy: Policy, calendar: Calendar, cleared: Collection[int]
) -> dict[str, Choice]:
    """Retime the rendezvous that UAVs are bound to, and divert the UAVs that are in danger.

    ``cleared`` holds the bookings whose UAVs have been let down onto their pads.
    """
    bound = _bound(sorties)
    unbound = [s.booking for s in sorties if s.booking and all(s is not b for b in bound)]
    choices: dict[str, Choice] = {}
    so_far = calendar.copy()
    for sortie in bound:
        choice = _coming_down(sortie, so_far) if _booking(sortie).id in cleared else None
        if (
            choice := choice
            or unchanged(sortie, so_far)
            or _retime(sortie, policy, so_far, unbound)
        ):
            choices[sortie.name] = choice
            enter(so_far, sortie.name, choice)
    for sortie in sorted(
        bound, key=lambda s: -choices[s.name].rank if s.name in choices else -math.inf
    ):
        kept, scene = choices.get(sortie.name), sortie.scene
        over = sum(choice.rank for choice in choices.values()) > scene.budget
        withdrawn = _booking(sortie).ugv not in scene.offered
        if kept is None or withdrawn or (over and kept.rank > scene.share):
            others = with_choices(calendar, choices, but=sortie.name)
            choices[sortie.name] = _divert(sortie, policy, others, kept, withdrawn)
    return choices


def _bound(sorties: Sequence[Sortie]) -> list[Sortie]:
    """Return the UAVs whose rendezvous only safety may change, earliest first."""
    promised = [b for s in sorties if s.committed and (b := _booking(s)).rest is None]

    def is_bound(sortie: Sortie) -> bool:
        booking, scene = sortie.booking, sortie.scene
        if sortie.committed or booking is None or booking.resume_visit <= sortie.next_visit:
            return sortie.committed
        if sortie.urgent or sortie.is_down:
            return False
        # Late in a sortie, a UGV that has fallen silent may still be the best chance.
        if scene.motion.silent[booking.ugv]:
            return booking.depart_time - scene.now < tuning.SILENT_UGV_TRUST * sortie.endurance
        # The place of a promised rendezvous rests on every stop before it.
        return bool(scene.routes.stoppers[booking.ugv]) and any(
            other.ugv == booking.ugv and other.start > booking.start for other in promised
        )

    return sorted(filter(is_bound, sorties), key=lambda sortie: _booking(sortie).start)


def _coming_down(sortie: Sortie, calendar: Calendar) -> Choice | None:
    """Return the booking as it is, if the UAV is landing on its pad and is not overdue."""
    booking, scene = _booking(sortie), sortie.scene
    due = (
        booking.start
        + scene.mission.landing_time
        + sortie.state.report_interval
        + tuning.TIMING_TOLERANCE
    )
    landing = sortie.state.phase is Phase.WAITING and booking.start <= scene.now <= due
    if landing and booking.pad in calendar.free_pads(booking.ugv, scene.now, booking.end, gap=0.0):
        return Choice(Outcome.RECHARGE, booking, 0.0, booking.weight, booking.weight)
    return None


def _retime(
    sortie: Sortie, policy: Policy, calendar: Calendar, unbound: Sequence[Booking]
) -> Choice | None:
    """Return the same rendezvous: unchanged if it holds, or else as early as its turn allows."""
    old = _booking(sortie)
    ahead = [other for other in unbound if other.ugv == old.ugv and other.start < old.start]
    visits = np.array([] if sortie.has_left else [old.resume_visit - 1], int)
    search = Search(np.array([old.ugv]), tuning.START_TIMES, off_grid=True, visits=visits)
    stands = _ugv_is_standing_for(sortie, calendar)
    stop = [replace(old, end=old.end + sortie.endurance)] if stands else []
    edges = make_edges(sortie, policy, calendar, [*ahead, *stop], search)
    same = _same_rendezvous(edges)
    if len(same) == 0:
        return None
    starts = edges.detours.start[same]
    nearest = edges.choice(int(same[np.argmin(np.abs(starts - old.start))]), calendar)
    earliest = edges.choice(int(same[np.argmin(starts)]), calendar)
    assert nearest.booking and earliest.booking
    if stands:  # a later start would set the UGV driving, perhaps from under the UAV
        late = replace(earliest.booking, start=min(old.start, earliest.booking.start), pad=old.pad)
        if calendar.has_room_for(sortie.name, late):
            return _as_retimed(replace(earliest, booking=late), old)
    sooner = earliest.booking.start
    in_turn = all(other.end <= sooner for other in ahead)
    # One that is waiting for a pad takes it as soon as it is free.
    waits = old.rest is not None or old.aside is not None
    called = waits and in_turn and sooner < old.start - tuning.TIMING_TOLERANCE
    if not called and _holds(sortie, old, nearest.booking, calendar):
        new = nearest.booking
        kept = replace(
            old,
            priced_at=new.priced_at,
            risk=new.risk,
            weight=new.weight,
            arrival_charge=new.arrival_charge,
        )
        return replace(nearest, booking=replace(kept, committed=True, parks=new.parks))
    return _as_retimed(earliest if in_turn else nearest, old)


def _ugv_is_standing_for(sortie: Sortie, calendar: Calendar) -> bool:
    booking, scene = _booking(sortie), sortie.scene
    due = booking.start <= scene.now + tuning.LATENCY and sortie.has_left and booking.rest is None
    return bool(
        due and scene.routes.stoppers[booking.ugv] and calendar.has_room_for(sortie.name, booking)
    )


def _same_rendezvous(edges: Edges) -> np.ndarray:
    """Return the safe edges that keep the booking, those that keep its rest as it is first."""
    sortie, rest = edges.sortie, _booking(edges.sortie).rest
    same = edges.standing & edges.within(
        sortie.scene.budget, np.where(edges.standing, edges.rank, np.inf)
    )
    found = np.flatnonzero(same[:-1])
    site = NO_REST if rest is None else rest.site
    return found[np.lexsort((edges.cost[found], edges.detours.departure.site[found] != site))]


def _holds(sortie: Sortie, old: Booking, new: Booking, calendar: Calendar) -> bool:
    if (old.rest and old.rest.site) != (new.rest and new.rest.site) or bool(old.rest) != bool(
        new.rest
    ):
        return False
    slips = (
        math.dist(new.position, old.position) / sortie.flight.speed,
        abs(new.start - old.start),
        abs(new.end - old.end) / 2,
        abs(new.rest.until - old.rest.until) if old.rest and new.rest else 0.0,
    )
    free = calendar.free_pads(old.ugv, old.start, old.end, gap=0.0)
    return max(slips) <= tuning.TIMING_TOLERANCE and old.pad in free


def _divert(
    sortie: Sortie, policy: Policy, calendar: Calendar, kept: Choice | None, withdrawn: bool
) -> Choice:
    """Return another choice if one is clearly safer, or else the one that was kept."""
    edges, scene = make_edges(sortie, policy, calendar), sortie.scene
    pick = edges.cheapest(edges.within(scene.share / 2))
    if kept:
        good_enough = max(kept.rank / 2, kept.rank - 1.0, scene.budget if withdrawn else 0.0)
        if edges.rank[pick] >= good_enough and not (withdrawn and sortie.is_down):
            return kept
    choice = edges.choice(pick, calendar)
    if edges.standing[pick]:
        return _as_retimed(choice, _booking(sortie))
    reason = "diverted: its rendezvous was no longer safe"
    return replace(choice, booking=choice.booking and replace(choice.booking, reason=reason))


def _as_retimed(choice: Choice, old: Booking) -> Choice:
    assert choice.booking
    booking = replace(
        choice.booking,
        id=old.id,
        from_node=old.from_node,
        turns_at=old.turns_at,
        depart_time=choice.booking.depart_time if choice.booking.from_node else old.depart_time,
        aside=old.aside,
        committed=True,
        reason="retimed",
    )
    return replace(choice, booking=booking)


def _booking(sortie: Sortie) -> Booking:
    assert sortie.booking
    return sortie.booking

"""Shares the pads among the UAVs that are free to choose, as intervals that do not overlap."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rrrp_planner.planning import tuning
from rrrp_planner.planning.bookings.calendar import Calendar
from rrrp_planner.planning.choice import Choice
from rrrp_planner.planning.edges.edges import Edges, make_edges
from rrrp_planner.planning.edges.policy import Policy
from rrrp_planner.planning.edges.sortie import Sortie
from rrrp_planner.planning.selection import Selection, select


@dataclass(frozen=True)
class Allocation:
    """A choice for each UAV by name, no two of which want one pad or site at one time."""

    choices: dict[str, Choice]
    optimal: bool = False

    def merit(self, budget: float) -> tuple[float, float]:
        """Return the rank beyond a budget, and then the cost. Less is better."""
        choices = self.choices.values()
        excess = sum(choice.rank for choice in choices) - budget * (1 + 1e-9)
        return max(0.0, excess), sum(choice.cost for choice in choices)


def allocate(
    sorties: Sequence[Sortie], policy: Policy, calendar: Calendar, budget: float
) -> Allocation:
    """Solve the RRRP and place its stays. If they fit badly, try a queue instead."""
    if not sorties:
        return Allocation({}, optimal=True)
    standing = [sortie.booking for sortie in sorties if sortie.booking]
    fleet = [
        make_edges(sortie, policy, calendar, (b for b in standing if b is not sortie.booking))
        for sortie in sorties
    ]
    selection = select(fleet, calendar, budget, steady=not policy.equal_slots)
    placed = _place(fleet, selection, policy, calendar)
    excess, cost = placed.merit(min(selection.budget, _unavoidable(fleet, budget)))
    dear = cost > min(selection.cost + calendar.pitch, tuning.GROUNDED_COST)
    if len(fleet) == 1 or not (excess > 0 or (dear and len(fleet) <= tuning.SMALL_FLEET)):
        return placed
    if policy.equal_slots and placed.optimal:
        return placed
    queued = _queue(fleet, policy, calendar, budget / len(fleet))
    return min(placed, queued, key=lambda each: each.merit(_unavoidable(fleet, budget)))


def with_choices(calendar: Calendar, choices: Mapping[str, Choice], but: str = "") -> Calendar:
    """Return a copy of a calendar with all the choices entered, but that of one UAV."""
    calendar = calendar.copy()
    for name, choice in choices.items():
        if name != but:
            enter(calendar, name, choice)
    return calendar


def enter(calendar: Calendar, name: str, choice: Choice) -> None:
    """Take the pad and the site that a choice needs."""
    if choice.booking:
        calendar.add(name, choice.booking)
    elif choice.spot and choice.spot.site is not None:
        calendar.claim_site(name, choice.spot.site, calendar.now)


def _unavoidable(fleet: Iterable[Edges], budget: float) -> float:
    """Return the budget, or more if some UAVs are in danger even with all the pads to themselves."""
    least = np.array([edges.rank.min() for edges in fleet])
    share = next(iter(fleet)).sortie.scene.share
    return budget if least.sum() <= budget else float(np.maximum(least, share).sum())


def _place(
    fleet: Sequence[Edges], selection: Selection, policy: Policy, calendar: Calendar
) -> Allocation:
    """Book the picks in turn. One that no longer fits takes the best edge that does."""
    picks = list(zip(fleet, selection.picks, strict=True))
    slack = selection.budget - sum(edges.rank[pick] for edges, pick in picks)
    calendar, choices, moved = calendar.copy(), {}, False
    for edges, pick in sorted(picks, key=lambda pair: _turn(*pair)):
        if len(fleet) > 1 and not _still_holds(edges, pick, calendar):
            cost, rank = edges.cost[pick], edges.rank[pick]
            edges, pick = _pick_again(edges, pick, policy, calendar, rank + max(slack, 0.0))
            moved |= bool(abs(edges.cost[pick] - cost) > 1e-6)
            slack += rank - edges.rank[pick]
        choices[edges.sortie.name] = choice = edges.choice(pick, calendar)
        enter(calendar, edges.sortie.name, choice)
    return Allocation(choices, selection.optimal and not moved)


def _turn(edges: Edges, pick: int) -> tuple[bool, float]:
    """Standing bookings go first, in their old order; but stops must be made in time order."""
    sortie = edges.sortie
    if pick == edges.no_pad:
        return True, np.inf if sortie.is_down else 0.0
    if sortie.scene.routes.stoppers.any() or sortie.tariff.pad_price:
        return False, float(edges.detours.start[pick])
    if sortie.booking and edges.standing[pick]:
        return False, sortie.booking.start
    return True, float(edges.detours.start[pick])


def _still_holds(edges: Edges, pick: int, calendar: Calendar) -> bool:
    """Tell whether the bookings made since an edge was priced leave it as it was."""
    sortie, scene = edges.sortie, edges.sortie.scene
    if pick == edges.no_pad:
        return not (edges.fallback.spot or (sortie.is_down and edges.no_pad))
    detour = edges.detours.take([pick])
    ugv = int(detour.ugv[0])
    entangled = scene.routes.stoppers[ugv] or np.isfinite(scene.spare_joules[ugv])
    if entangled or sortie.tariff.pad_price or scene.recalled or detour.departure.site[0] >= 0:
        return False
    opening = calendar.openings(detour.ugv, detour.start, detour.stay.end - detour.start)
    return bool(opening.start[0] == detour.start[0])


def _pick_again(
    old: Edges, pick: int, policy: Policy, calendar: Calendar, allowance: float
) -> tuple[Edges, int]:
    """Return the edges as they are after the bookings so far, and the one to take."""
    edges = make_edges(old.sortie, policy, calendar)
    if pick != old.no_pad and not old.sortie.charger.partial:
        before, detours = old.detours.take(pick), edges.detours
        if old.sortie.scene.routes.stoppers[before.ugv]:
            # Another time would change the order of the stops, and so every later rendezvous.
            same = detours.departure.resume_visit == before.departure.resume_visit
            close = (
                same & (detours.ugv == before.ugv) & (detours.start < before.start + calendar.pitch)
            )
            if (close := np.append(close, False) & (edges.rank <= allowance)).any():
                return edges, edges.cheapest(close)
    return edges, edges.cheapest(edges.within(allowance, edges.rank_with_inertia))


def _queue(fleet: Sequence[Edges], policy: Policy, calendar: Calendar, share: float) -> Allocation:
    """Serve the UAV that can wait least first, each as soon as may be; then let them put it off.

    This finds a safe order wherever a simple one exists, which the slots can miss.
    """
    sorties = [edges.sortie for edges in sorted(fleet, key=lambda e: _deadline(e, share))]
    choices: dict[str, Choice] = {}
    so_far = calendar.copy()
    for sortie in sorties:
        edges = make_edges(sortie, policy, so_far)
        ends = np.append(edges.detours.stay.end, tuning.GROUNDED_COST + calendar.now)
        pick = int(np.argmin(np.where(edges.within(share), ends + 1e-6 * edges.cost, np.inf)))
        choices[sortie.name] = edges.choice(pick, so_far)
        enter(so_far, sortie.name, choices[sortie.name])
    for sortie in reversed(sorties):
        others = with_choices(calendar, choices, but=sortie.name)
        edges = make_edges(sortie, policy, others)
        better = edges.choice(edges.cheapest(edges.within(share)), others)
        choices[sortie.name] = min(
            choices[sortie.name], better, key=lambda c: (max(c.rank, share), c.cost)
        )
    return Allocation(choices)


def _deadline(edges: Edges, share: float) -> tuple[bool, float]:
    """Return whether the UAV is safe where it is, and the latest start that is safe for it."""
    starts = edges.detours.start[edges.within(share)[:-1]]
    return edges.sortie.on_ground, float(starts.max(initial=-np.inf))

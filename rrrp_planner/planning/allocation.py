"""Shares the pads among the UAVs that are free to choose, as intervals that do not overlap."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rrrp_planner.planning.bookings.calendar import Calendar
from rrrp_planner.planning.choice import Choice, Outcome
from rrrp_planner.planning.edges.edges import Edges, make_edges
from rrrp_planner.planning.edges.policy import Policy
from rrrp_planner.planning.edges.sortie import Sortie
from rrrp_planner.planning.queueing import (
    enter,
    first_come_first_served,
    most_urgent_first,
    unchanged,
)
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
    """Solve the RRRP and place its stays, or queue for busy pads. If that is unsafe, stagger."""
    if not sorties:
        return Allocation({}, optimal=True)
    share = budget / len(sorties)
    if any(sortie.tariff.pad_price for sortie in sorties) and not policy.equal_slots:
        first = Allocation(first_come_first_served(sorties, policy, calendar, share))
    else:
        first = _solved(sorties, policy, calendar, budget)
    if len(sorties) == 1 or policy.equal_slots or first.merit(budget)[0] == 0.0:
        return first
    fleet = _edges_alone(sorties, policy, calendar)
    least = np.array([edges.rank.min() for edges in fleet])
    if least.sum() > budget:  # some are in danger even with all the pads to themselves
        budget = float(np.maximum(least, share).sum())
    if first.merit(budget)[0] == 0.0:
        return first
    staggered = Allocation(most_urgent_first(fleet, policy, calendar, share))
    return min(first, staggered, key=lambda each: each.merit(budget))


def _solved(
    sorties: Sequence[Sortie], policy: Policy, calendar: Calendar, budget: float
) -> Allocation:
    """Solve the RRRP for the UAVs whose bookings are not settled, and place its stays."""
    calendar, kept = calendar.copy(), {}
    for sortie in sorties if not policy.equal_slots else ():
        if choice := unchanged(sortie, calendar):
            kept[sortie.name] = choice
            enter(calendar, sortie.name, choice)
    fleet = _edges_alone([s for s in sorties if s.name not in kept], policy, calendar)
    if not fleet:
        return Allocation(kept)
    budget = max(budget - sum(c.rank for c in kept.values()), budget * len(fleet) / len(sorties))
    selection = select(fleet, calendar, budget, steady=not policy.equal_slots)
    placed = _place(fleet, selection, policy, calendar)
    return Allocation({**kept, **placed.choices}, placed.optimal and not kept)


def _edges_alone(sorties: Sequence[Sortie], policy: Policy, calendar: Calendar) -> list[Edges]:
    """Return each UAV's edges as if the others took no pad, though their UGVs stop for them."""
    standing = [sortie.booking for sortie in sorties if sortie.booking]
    return [
        make_edges(sortie, policy, calendar, (b for b in standing if b is not sortie.booking))
        for sortie in sorties
    ]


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
    if sortie.scene.routes.stoppers.any():
        return False, float(edges.detours.start[pick])
    if sortie.booking and edges.standing[pick]:
        return False, sortie.booking.start
    return True, float(edges.detours.start[pick])


def _still_holds(edges: Edges, pick: int, calendar: Calendar) -> bool:
    """Tell whether the bookings made since an edge was priced leave it as it was."""
    scene = edges.sortie.scene
    if pick == edges.no_pad:
        return edges.fallback.outcome is Outcome.FLY_ON
    detour = edges.detours.take([pick])
    ugv = int(detour.ugv[0])
    entangled = scene.routes.stoppers[ugv] or np.isfinite(scene.spare_joules[ugv])
    if entangled or scene.recalled or detour.departure.site[0] >= 0:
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

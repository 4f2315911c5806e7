"""The RRRP itself: one edge for each UAV, at least cost within the budget and the slots."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rrrp_planner.model.tour import Array
from rrrp_planner.planning import tuning
from rrrp_planner.planning.bookings.calendar import Calendar
from rrrp_planner.planning.edges.edges import Edges
from rrrp_planner.solvers import Problem, Solution, solve


@dataclass(frozen=True)
class Selection:
    """An edge for each UAV. Stays in neighbouring slots may still overlap."""

    picks: list[int]
    cost: float
    budget: float  # that it had to keep to; more than was given, if nothing could keep to that
    optimal: bool


def select(fleet: Sequence[Edges], calendar: Calendar, budget: float, steady: bool) -> Selection:
    """Return the cheapest edges within the budget, or else the safest.

    With ``steady``, a UAV changes to a riskier edge only if that leaves room in the budget.
    """
    scene = fleet[0].sortie.scene
    most = max(tuning.MOST_EDGES, tuning.ALL_EDGES // len(fleet))
    kept = [_shortlist(edges, most) if steady else np.arange(len(edges.cost)) for edges in fleet]
    # The weight of a UAV's last recharge stays charged to it, or the UAVs could take turns to
    # spend the whole budget.
    weights = [
        np.maximum(e.rank_with_inertia if steady else e.rank, min(e.sortie.held_weight, budget))
        for e in fleet
    ]
    solution, picks = _solve(fleet, kept, weights, calendar, budget)
    if solution.status == "over_budget":
        weights = [edges.rank for edges in fleet]
        fair = min(budget, scene.share * len(fleet))
        solution, picks = _solve(fleet, kept, weights, calendar, fair)
    if solution.status == "over_budget":
        kept, budget = _spare_the_rest(fleet, kept, picks, budget)
        solution, picks = _solve(fleet, kept, weights, calendar, budget * (1 + 1e-12))
    optimal = solution.status == "optimal" and _saw_enough(fleet, kept, picks)
    return Selection(picks, solution.cost, budget, optimal)


def make_problem(
    fleet: Sequence[Edges],
    kept: Sequence[Array],
    weights: Sequence[Array],
    calendar: Calendar,
    budget: float,
) -> Problem:
    """Return the Problem over the ``kept`` edges of each UAV.

    A detour that starts between slots takes the nearest, so two in one slot overlap; but two in
    neighbouring slots may overlap as well.
    """

    def column(arrays: Sequence[Array]) -> Array:
        return np.concatenate([array[keep] for array, keep in zip(arrays, kept, strict=True)])

    ugv = column([np.append(edges.detours.ugv, -1) for edges in fleet])
    start = column([np.append(edges.detours.start, 0.0) for edges in fleet])
    on_pad = np.flatnonzero(ugv >= 0)
    cell = np.rint(start[on_pad] / calendar.pitch).astype(np.int64)
    _, first, inverse = np.unique(
        cell * len(calendar.pads) + ugv[on_pad], return_index=True, return_inverse=True
    )
    slot = np.full(len(ugv), -1)
    slot[on_pad] = inverse
    capacity = np.ones(len(first), int)
    for index in np.flatnonzero(calendar.pads[ugv[on_pad[first]]] > 1):
        which, time = ugv[on_pad[first[index]]], cell[first[index]] * calendar.pitch
        free = calendar.free_pads(which, time, time + calendar.pitch - calendar.gap)
        capacity[index] = max(1, len(free))
    return Problem(
        uav=np.repeat(np.arange(len(fleet)), [len(keep) for keep in kept]),
        slot=slot,
        cost=column([edges.cost for edges in fleet]),
        weight=column(weights),
        capacity=capacity,
        budget=budget,
    )


def _solve(
    fleet: Sequence[Edges],
    kept: Sequence[Array],
    weights: Sequence[Array],
    calendar: Calendar,
    budget: float,
) -> tuple[Solution, list[int]]:
    problem = make_problem(fleet, kept, weights, calendar, budget)
    settings = fleet[0].sortie.scene.mission.planner
    solution = solve(problem, algorithm=settings.algorithm, time_limit=settings.time_limit)
    if solution.status == "over_capacity":  # ``bicriteria`` may overfill a pad
        solution = solve(problem, algorithm="local_search", time_limit=settings.time_limit)
    return solution, np.concatenate(kept)[list(solution.edges)].tolist()


def _shortlist(edges: Edges, most: int) -> Array:
    """Return the edges worth solving over: the cheapest, the cheapest safe, and the safest."""
    if edges.no_pad <= 2 * most:
        return np.arange(edges.no_pad + 1)
    cost, rank = edges.cost[:-1], edges.rank[:-1]
    safe = rank < edges.sortie.scene.share / 100
    orders = (cost, np.where(safe, cost, np.inf), rank + 1e-15 * cost)
    kept = np.unique([np.argpartition(order, most)[:most] for order in orders])
    return np.append(kept, edges.no_pad)


def _spare_the_rest(
    fleet: Sequence[Edges], kept: Sequence[Array], safest: Sequence[int], budget: float
) -> tuple[list[Array], float]:
    """Hold the endangered to their safest edges, and give the rest the shares they would have."""
    share = fleet[0].sortie.scene.share
    least = np.array([edges.rank[pick] for edges, pick in zip(fleet, safest, strict=True)])
    fewer = [
        keep[edges.rank[keep] <= rank] if rank > share else keep
        for edges, keep, rank in zip(fleet, kept, least, strict=True)
    ]
    return fewer, budget if least.sum() <= budget else float(np.maximum(least, share).sum())


def _saw_enough(fleet: Sequence[Edges], kept: Sequence[Array], picks: Sequence[int]) -> bool:
    """Tell whether leaving edges out cannot have hidden a cheaper plan."""
    if any(edges.thinned for edges in fleet):
        return False
    whole = all(len(keep) == len(edges.cost) for edges, keep in zip(fleet, kept, strict=True))
    return whole or all(
        edges.cost[pick] <= edges.cost[edges.within(edges.sortie.scene.budget)].min()
        for edges, pick in zip(fleet, picks, strict=True)
    )

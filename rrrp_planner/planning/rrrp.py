"""The RRRP itself: one edge for each UAV, at least cost within the budget and the slots."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rrrp_planner.model.tour import Array
from rrrp_planner.planning.calendar import Calendar
from rrrp_planner.planning.graph.departures import Search
from rrrp_planner.planning.graph.edges import Edges
from rrrp_planner.solvers import Problem, Solution, solve

_ALL_EDGES = 5000  # a whole fleet's, which are solved over in milliseconds
_LEAST_EDGES = 40  # of each kind for each UAV, however large the fleet
_AS_SAFE = 1.1  # times the least risk: a UAV in danger takes the cheapest of such edges


def solve_rrrp(
    fleet: Sequence[Edges], calendar: Calendar, search: Search, budget: float
) -> tuple[list[int], bool]:
    """Return the cheapest edges within the budget or else the safest, and whether that is proven.

    Stays in neighbouring slots may still overlap.
    """
    share, most = fleet[0].sortie.scene.share, max(_LEAST_EDGES, _ALL_EDGES // len(fleet))
    kept = [_shortlist(edges, most) for edges in fleet]

    def attempt(weights: Sequence[Array], within: float) -> tuple[Solution, list[int]]:
        problem = make_problem(fleet, kept, weights, calendar, search, within * (1 + 1e-12))
        settings = fleet[0].sortie.scene.mission.planner
        solution = solve(problem, algorithm=settings.algorithm, time_limit=settings.time_limit)
        if solution.status == "over_capacity":  # ``bicriteria`` may overfill a pad
            solution = solve(problem, algorithm="local_search", time_limit=settings.time_limit)
        return solution, np.concatenate(kept)[list(solution.edges)].tolist()

    # The weight of a UAV's last recharge stays charged to it, or the UAVs could take turns to
    # spend the whole budget.
    weights = [np.maximum(e.severity, min(e.sortie.itinerary.held_weight, budget)) for e in fleet]
    solution, picks = attempt(weights, budget)
    if solution.status == "over_budget":
        weights = [edges.severity for edges in fleet]
        solution, picks = attempt(weights, min(budget, share * len(fleet)))
    if solution.status == "over_budget":
        # Those in danger are held to their safest edges, and the rest keep the shares they had.
        least = [float(edges.severity[pick]) for edges, pick in zip(fleet, picks, strict=True)]
        for n in (n for n, severity in enumerate(least) if severity > share):
            slack = _AS_SAFE if sum(least) > budget and least[n] < 1 else 1.0
            kept[n], weights[n] = kept[n][weights[n][kept[n]] <= slack * least[n]], 0 * weights[n]
        safe = [severity for severity in least if severity <= share]
        solution, picks = attempt(
            weights, budget - sum(least) + sum(safe) if sum(least) <= budget else share * len(safe)
        )
        return picks, False
    return picks, solution.status == "optimal" and _saw_enough(fleet, kept, picks)


def make_problem(
    fleet: Sequence[Edges],
    kept: Sequence[Array],
    weights: Sequence[Array],
    calendar: Calendar,
    search: Search,
    budget: float,
) -> Problem:
    """Return the Problem over the ``kept`` edges of each UAV. A detour takes the nearest slot."""

    def column(arrays: Sequence[Array]) -> Array:
        return np.concatenate([array[keep] for array, keep in zip(arrays, kept, strict=True)])

    ugvs = fleet[0].sortie.scene.mission.ugvs
    ugv = column([np.append(edges.detours.ugv, -1) for edges in fleet])
    start = column([np.append(edges.detours.start, 0.0) for edges in fleet])
    anchors, on_pad = np.zeros(len(ugvs)), np.flatnonzero(ugv >= 0)
    anchors[list(search.anchors)] = list(search.anchors.values())
    cell = np.rint((start - anchors[ugv])[on_pad] / search.pitch).astype(np.int64)
    _, first, inverse = np.unique(
        cell * len(ugvs) + ugv[on_pad], return_index=True, return_inverse=True
    )
    slot, capacity = np.full(len(ugv), -1), np.ones(len(first), int)
    slot[on_pad] = inverse
    for index, which in enumerate(ugv[on_pad[first]].tolist()):
        if ugvs[which].pads > 1:
            time = anchors[which] + cell[first[index]] * search.pitch
            free = calendar.free_pads(which, time, time + search.pitch - calendar.gap, calendar.gap)
            capacity[index] = max(len(free), 1)
    return Problem(
        uav=np.repeat(np.arange(len(fleet)), [len(keep) for keep in kept]),
        slot=slot,
        cost=column([edges.cost for edges in fleet]),
        weight=column(weights),
        capacity=capacity,
        budget=budget,
    )


def _shortlist(edges: Edges, most: int) -> Array:
    """Return the edges worth solving over: the cheapest, the cheapest safe, and the safest."""
    if edges.no_pad <= 2 * most:
        return np.arange(edges.no_pad + 1)
    cost, severity = edges.cost[:-1], edges.severity[:-1]
    safe = severity < edges.sortie.scene.share / 100
    orders = (cost, np.where(safe, cost, np.inf), severity + 1e-15 * cost)
    return np.append(
        np.unique([np.argpartition(order, most)[:most] for order in orders]), edges.no_pad
    )


def _saw_enough(fleet: Sequence[Edges], kept: Sequence[Array], picks: Sequence[int]) -> bool:
    """Tell whether leaving edges out cannot have hidden a cheaper plan."""
    if any(edges.thinned for edges in fleet):
        return False
    whole = all(len(keep) == len(edges.cost) for edges, keep in zip(fleet, kept, strict=True))
    return whole or all(
        edges.cost[pick] <= edges.cost[edges.severity <= edges.sortie.scene.budget].min()
        for edges, pick in zip(fleet, picks, strict=True)
    )

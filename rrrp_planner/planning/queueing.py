"""Two ways of serving UAVs one after another, for when the pads are too busy for slots."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from rrrp_planner.planning.bookings.calendar import Calendar
from rrrp_planner.planning.choice import Choice, Outcome
from rrrp_planner.planning.edges.edges import Edges, make_edges
from rrrp_planner.planning.edges.policy import Policy
from rrrp_planner.planning.edges.sortie import Sortie


def first_come_first_served(
    sorties: Sequence[Sortie], policy: Policy, calendar: Calendar, share: float
) -> dict[str, Choice]:
    """Let each UAV take its cheapest edge, in the order of the standing bookings.

    A UAV joins the back of this queue as it docks, so all get their turns.
    """

    def place_in_queue(sortie: Sortie) -> tuple[float, float]:
        empty_at = (
            sortie.begins + (sortie.battery.charge - sortie.uav.reserve) / sortie.battery.rate
        )
        return sortie.booking.start if sortie.booking else math.inf, empty_at

    calendar, choices = calendar.copy(), {}
    for sortie in sorted(sorties, key=place_in_queue):
        if not (choice := unchanged(sortie, calendar)):
            edges = make_edges(sortie, policy, calendar)
            pick = edges.cheapest(edges.within(share, edges.rank_with_inertia))
            choice = edges.choice(pick, calendar)
        choices[sortie.name] = choice
        enter(calendar, sortie.name, choice)
    return choices


def most_urgent_first(
    fleet: Sequence[Edges], policy: Policy, calendar: Calendar, share: float
) -> dict[str, Choice]:
    """Serve the UAV that can wait least first, each as soon as may be; then let them put it off.

    This staggers the recharges, and finds a safe order wherever a simple one exists.
    """
    sorties = [edges.sortie for edges in sorted(fleet, key=lambda e: _deadline(e, share))]
    choices = _soonest(sorties, policy, calendar, share, with_tasks=True)
    if any(choice.rank > share for choice in choices.values()):
        choices = _soonest(sorties, policy, calendar, share, with_tasks=False)
    # Each stop is already allowed for in the ones after it, so it may be moved among them.
    calendar = calendar.copy()
    calendar.fixes_stops = False
    for sortie in reversed(sorties):
        others = with_choices(calendar, choices, but=sortie.name)
        edges = make_edges(sortie, policy, others)
        later = edges.choice(edges.cheapest(edges.within(share)), others)
        choices[sortie.name] = min(
            choices[sortie.name], later, key=lambda choice: (max(choice.rank, share), choice.cost)
        )
    return choices


def _soonest(
    sorties: Sequence[Sortie], policy: Policy, calendar: Calendar, share: float, with_tasks: bool
) -> dict[str, Choice]:
    """Give each UAV the safe stay that ends first; ``with_tasks``, after a node if charged."""
    calendar, choices = calendar.copy(), {}
    for sortie in sorties:
        edges = make_edges(sortie, policy, calendar)
        idle = edges.detours.departure.at_once & with_tasks & sortie.is_charged
        order = np.lexsort((edges.cost[:-1], edges.detours.stay.end, idle))
        safe = edges.within(share)
        pick = next((int(n) for n in order if safe[n]), edges.no_pad)
        choices[sortie.name] = edges.choice(pick, calendar)
        enter(calendar, sortie.name, choices[sortie.name])
    return choices


def unchanged(sortie: Sortie, calendar: Calendar) -> Choice | None:
    """Return the UAV's booking as it is, if that is settled and still fits."""
    booking = sortie.booking
    if booking and sortie.is_settled and calendar.has_room_for(sortie.name, booking):
        return Choice(Outcome.RECHARGE, booking, 0.0, booking.weight, booking.weight)
    return None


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


def _deadline(edges: Edges, share: float) -> tuple[bool, float]:
    """Return whether the UAV is safe where it is, and the latest start that is safe for it."""
    starts = edges.detours.start[edges.within(share)[:-1]]
    return edges.sortie.on_ground, float(starts.max(initial=-np.inf))

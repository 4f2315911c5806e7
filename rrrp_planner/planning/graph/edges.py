"""One UAV's side of the bipartite graph: its priced detours, and one edge that takes no pad."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rrrp_planner.model.tour import Array, Point
from rrrp_planner.planning.booking import FIELD_REST, RESCUE, Booking, Choice, Outcome
from rrrp_planner.planning.calendar import Calendar
from rrrp_planner.planning.deadlines import barred_pads, is_uncharged
from rrrp_planner.planning.graph.bookings import booking_of
from rrrp_planner.planning.graph.departures import AT_ONCE, Search
from rrrp_planner.planning.graph.detours import Detours, find_detours
from rrrp_planner.planning.graph.policy import Policy
from rrrp_planner.planning.landing import (
    field_severity,
    open_ground,
    resting_sites,
    severity_of,
    without_a_pad,
)
from rrrp_planner.planning.params import TOLERANCE
from rrrp_planner.planning.sortie import Sortie
from rrrp_planner.tracking.state import GaugeFault, Health

_DIVERSION = 1e5  # seconds: more than any detour can gain, so only safety breaks a commitment
_OVERRUN = 100.0  # seconds of delay that are worth one second beyond ``longest_sortie``


@dataclass(frozen=True)
class Edges:
    """``cost``, ``weight`` and ``severity`` have an entry for each detour, then for `no_pad`."""

    sortie: Sortie
    calendar: Calendar  # as this UAV sees it
    likely: Sequence[Booking]
    spots: tuple[Point, ...]
    ugvs: list[int]  # those that were tried
    detours: Detours
    fallback: Choice
    cost: Array
    weight: Array
    severity: Array
    thinned: bool  # some detours were not looked at

    @property
    def no_pad(self) -> int:
        """The index of the edge that stands for ``fallback``."""
        return len(self.detours)

    def is_safe(self) -> bool:
        """Tell whether the UAV can go on with its work, within its share of the risk."""
        working = self.severity if self.fallback.outcome is Outcome.FLY_ON else self.severity[:-1]
        allowed = self.sortie.scene.budget if self.sortie.is_down else self.sortie.scene.share
        return bool(working.min(initial=np.inf) <= allowed)

    def choice(self, edge: int, fixed: Calendar) -> Choice:
        """Return what an edge stands for, on a pad that the stays ``fixed`` since leave free."""
        sortie, detour = self.sortie, self.detours.take(edge) if edge < self.no_pad else None
        if detour is None:
            return replace(self.fallback, severity=self.fallback.severity * (not sortie.is_down))
        booking = booking_of(sortie, detour, self.spots, self.calendar, self.likely)
        weight, severity = float(self.weight[edge]), float(self.severity[edge])
        booking = replace(booking, pad=self._pad(booking, fixed), weight=weight)
        outcome = Outcome.RESCUE if severity >= RESCUE else Outcome.RECHARGE
        return Choice(outcome, booking, float(self.cost[edge]), weight, severity)

    def _pad(self, booking: Booking, fixed: Calendar) -> int:
        """Return a free pad of the booking's UGV, and the one that was told if that can be."""
        ugv, start, old, gap = booking.ugv, booking.start, self.sortie.booking, self.calendar.gap
        end = math.inf if self.sortie.grounded else booking.end
        pads = self.calendar.free_pads(ugv, start + TOLERANCE, end - TOLERANCE, gap) or [0]
        pads = [pad for pad in pads if fixed.has_room(ugv, pad, start, end)] or pads
        return old.pad if old and old.ugv == ugv and old.pad in pads else pads[0]


def edges_of(
    sortie: Sortie,
    policy: Policy,
    calendar: Calendar,
    usual: Search,
    likely: Sequence[Booking],
    suspect_pads: Sequence[tuple[int, int]],
) -> Edges:
    """Return a UAV's edges. The search is widened, step by step, until one of them is safe.

    A committed UAV first tries its own rendezvous. Next come the pads and the sites that nothing
    is known against. Last come the suspect pads, a wait on open ground, a sortie that is too
    long, and the reserve.
    """
    scene, booking = sortie.scene, sortie.booking
    barred = barred_pads(sortie.itinerary, sortie.state, scene) if sortie.itinerary.setbacks else {}
    suspect, leaves = dict.fromkeys([*suspect_pads, *barred], math.inf), -1
    if sortie.stay and is_uncharged(sortie.state):
        leaves = sortie.stay.booking.ugv
    elif sortie.stay:  # it is not in its own way
        suspect.pop((sortie.stay.booking.ugv, sortie.stay.booking.pad), None)
    wary, bold = (calendar.seen_by(sortie.name, pads, leaves) for pads in (suspect, barred))
    search = _search(sortie, policy, usual, wary)

    if booking and sortie.committed and booking.ugv in search.ugvs:
        same = _own_rendezvous(sortie, booking, usual, likely, calendar.gap)
        if (edges := _priced(sortie, policy, bold, same, likely, standing_only=True)).is_safe():
            return edges
    if not sortie.committed and (edges := _priced(sortie, policy, wary, search, likely)).is_safe():
        return edges
    if booking and not sortie.is_down and scene.fleet.ugvs[booking.ugv].health is Health.SILENT:
        search = replace(search, ugvs=np.append(search.ugvs, booking.ugv))
    if len(search.ugvs) and not (sortie.is_down or sortie.grounded):
        rest = booking and booking.rest and booking.rest.point
        if not (rest and rest in search.spots and not scene.is_site(rest)):
            search = replace(search, spots=(*search.spots, *open_ground(sortie, calendar)))
    return _priced(sortie, policy, bold, search, likely, rescues=True)


def _own_rendezvous(
    sortie: Sortie, booking: Booking, usual: Search, likely: Sequence[Booking], gap: float
) -> Search:
    """Return the search for a new time for a booking, which does not jump the queue."""
    visits = [] if sortie.has_left or booking.depart_visit is None else [booking.depart_visit]
    ahead = (b.end + gap for b in likely if b.ugv == booking.ugv and b.end <= booking.start)
    in_turn = min(max(ahead, default=-math.inf), booking.start)
    same = replace(usual, ugvs=np.array([booking.ugv]), visits=np.array(visits, int))
    return replace(same, not_before=in_turn, off_grid=True)


def _search(sortie: Sortie, policy: Policy, usual: Search, calendar: Calendar) -> Search:
    itinerary, state = sortie.itinerary, sortie.state
    frozen = is_uncharged(state) and GaugeFault.FROZEN in state.faults
    stays_down = sortie.is_down and (sortie.grounded or frozen) and not itinerary.urgent
    if stays_down or state.health is Health.OUT_OF_SERVICE:
        return replace(usual, ugvs=usual.ugvs[:0])
    if sortie.grounded:
        return usual
    spots = resting_sites(sortie, calendar)
    rest = sortie.booking and sortie.booking.rest
    if rest and rest.point not in spots and not (sortie.on_ground and sortie.has_left):
        spots.append(rest.point)
    usual = replace(usual, spots=tuple(spots))
    return usual if itinerary.urgent else policy.search(sortie, usual)


def _priced(
    sortie: Sortie,
    policy: Policy,
    calendar: Calendar,
    search: Search,
    likely: Sequence[Booking],
    standing_only: bool = False,
    rescues: bool = False,
) -> Edges:
    """Return the edges that a search finds. There is always one, so every Problem is solvable."""
    detours, thinned = find_detours(sortie, calendar, search, likely, rescues)
    prices = policy.price(sortie, detours)
    cost, weight = prices.cost, prices.weight
    if sortie.itinerary.urgent or sortie.grounded:  # as soon as may be; delay only breaks ties
        cost = detours.start - sortie.scene.now + 1e-3 * detours.delay
        cost[sortie.is_down & (detours.departure.visit != AT_ONCE)] = np.inf
    if sortie.booking and search.off_grid:  # so that a gain of moments does not move it
        cost = cost - TOLERANCE * (detours.standing & (detours.start == sortie.booking.start))
    cost = cost + _OVERRUN * detours.overrun
    if sortie.committed:
        cost = cost + _DIVERSION * ~detours.standing
    if not (allowed := np.isfinite(cost) & (detours.standing | (not standing_only))).all():
        detours, cost, weight = detours.take(allowed), cost[allowed], weight[allowed]
    severity = _severities(sortie, detours, weight, search.spots)
    severities = severity if len(severity) or not standing_only else np.zeros(1)
    fallback = without_a_pad(sortie, calendar, prices.no_recharge_risk, severities)
    ugvs = search.ugvs.tolist()
    if len(ugvs) > sortie.scene.params.most_ugvs:
        ugvs = list(sortie.reach.ugvs if sortie.reach else ())
    return Edges(
        sortie=sortie,
        calendar=calendar,
        likely=likely,
        spots=search.spots,
        ugvs=ugvs,
        detours=detours,
        fallback=fallback,
        cost=np.append(cost, fallback.cost),
        weight=np.append(weight, fallback.weight),
        severity=np.append(severity, fallback.severity),
        thinned=thinned,
    )


def _severities(sortie: Sortie, detours: Detours, weight: Array, spots: Sequence[Point]) -> Array:
    scene, approach = sortie.scene, detours.approach
    severity = severity_of(approach.risk, approach.last_risk, approach.charge, weight)
    for index, spot in enumerate(spots):
        if not scene.is_site(spot):  # all safe ways of doing so are alike, so the cheapest is taken
            in_field = np.maximum(severity, scene.share / 2) + field_severity(sortie, spot)
            severity = np.where(detours.departure.spot == index, in_field + scene.budget, severity)
    if sortie.committed:  # another rendezvous must be twice as safe
        diverts = ~detours.standing & (severity > scene.share / 2)
        severity = severity + diverts * np.minimum(severity, FIELD_REST)
    return severity

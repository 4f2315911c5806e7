"""One UAV's side of the bipartite graph: its priced detours, and one edge that takes no pad."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rrrp_planner.model.tour import Array
from rrrp_planner.model.ugv_motion import UgvMotion
from rrrp_planner.planning import tuning
from rrrp_planner.planning.bookings.booking import Booking, Rest
from rrrp_planner.planning.bookings.calendar import Calendar
from rrrp_planner.planning.choice import RANKS, Choice, Outcome, weight_of
from rrrp_planner.planning.edges.departures import BESIDE_PAD, NO_REST, RESTS_HERE, Search
from rrrp_planner.planning.edges.detours import Detours, find_detours, is_standing
from rrrp_planner.planning.edges.policy import Policy
from rrrp_planner.planning.edges.sortie import Sortie
from rrrp_planner.planning.landing import needs_to_wait_beside, without_a_pad


@dataclass(frozen=True)
class Edges:
    """``cost``, ``weight`` and ``rank`` have an entry for each detour, and then for `no_pad`."""

    sortie: Sortie
    motion: UgvMotion
    detours: Detours
    fallback: Choice
    cost: Array
    weight: Array
    rank: Array
    thinned: bool  # some detours were not looked at

    @property
    def no_pad(self) -> int:
        """The index of the edge that stands for ``fallback``."""
        return len(self.detours)

    @cached_property
    def standing(self) -> Array:
        """Which edges are the UAV's present booking, perhaps retimed."""
        return np.append(is_standing(self.sortie, self.detours), False)

    @cached_property
    def rank_with_inertia(self) -> Array:
        """The ranks, with any risk beyond that of the standing booking counted several times."""
        if not self.standing.any() or self.sortie.is_down:
            return self.rank
        beyond = np.maximum(self.rank - self.rank[self.standing].min(), 0.0)
        return np.where(self.standing, self.rank, self.rank + (tuning.RISKIER_CHANGE - 1) * beyond)

    def within(self, allowance: float, rank: Array | None = None) -> Array:
        """Tell which edges are within an allowance of rank, or else the safest."""
        rank = self.rank if rank is None else rank
        return np.asarray(rank <= max(allowance, rank.min()))

    def cheapest(self, among: Array) -> int:
        """Return the cheapest of some edges."""
        return int(np.argmin(np.where(among, self.cost, np.inf)))

    def choice(self, edge: int, calendar: Calendar) -> Choice:
        """Return what an edge stands for."""
        if edge == self.no_pad:
            return replace(self.fallback, rank=float(self.rank[edge]) * (not self.sortie.is_down))
        rescue = self.rank[edge] >= RANKS[Outcome.RESCUE]
        return Choice(
            Outcome.RESCUE if rescue else Outcome.RECHARGE,
            self._booking(self.detours.take(edge), float(self.weight[edge]), calendar),
            float(self.cost[edge]),
            float(self.weight[edge]),
            float(self.rank[edge]),
        )

    def _booking(self, detour: Detours, weight: float, calendar: Calendar) -> Booking:
        """Return a detour's booking, on the pad that the UAV already has if that is free."""
        departure, standing = detour.departure, self.sortie.booking
        ugv, start, end = int(detour.ugv), float(detour.start), float(detour.stay.end)
        parks = self.sortie.scene.recalled
        turn = (float(departure.place.real), float(departure.place.imag), float(departure.height))
        pads = calendar.free_pads(ugv, start, np.inf if parks else end)
        return Booking(
            ugv=ugv,
            pad=standing.pad
            if standing and standing.ugv == ugv and standing.pad in pads
            else pads[0],
            from_node=bool(departure.from_node),
            turns_at=turn if departure.scouts else None,
            resume_visit=int(departure.resume_visit),
            depart_time=float(departure.depart_time),
            start=start,
            end=end,
            position=self.motion.point(ugv, start),
            release_position=self.motion.release_point(ugv, start, end),
            due_at_resume=float(detour.due_at_resume),
            delay=float(detour.delay),
            risk=float(detour.approach.risk),
            weight=weight,
            priced_at=self.sortie.scene.now,
            launch=float(departure.launch),
            rest=self._rest(detour),
            arrival_charge=float(detour.approach.charge),
            target_charge=float(detour.stay.charge),
            joules=float(detour.stay.joules),
            parks=parks,
        )

    def _rest(self, detour: Detours) -> Rest | None:
        sortie, departure, approach = self.sortie, detour.departure, detour.approach
        site, here = int(departure.site), sortie.state.position
        if site == NO_REST:
            return None
        places = {RESTS_HERE: here, BESIDE_PAD: sortie.beside_pad}
        point = places.get(site) or sortie.scene.mission.landing_sites[site]
        return Rest(
            point=point,
            site=sortie.scene.site_at(point) if site < 0 else site,
            since=sortie.scene.now if site == RESTS_HERE else float(departure.rest_from),
            until=float(approach.sets_out - departure.lift_off),
            charge=float(approach.charge + approach.effort * sortie.battery.rate),
        )


def make_edges(
    sortie: Sortie,
    policy: Policy,
    calendar: Calendar,
    likely: Iterable[Booking] = (),
    search: Search | None = None,
) -> Edges:
    """Return a UAV's edges against a calendar. There is always one, so every Problem is solvable.

    ``likely`` bookings hold no pad yet, but will delay a UGV that stops for them.
    """
    scene, motion = sortie.scene, sortie.scene.motion
    if scene.routes.stoppers.any():
        likely = list(likely)
        motion = motion.with_stops(calendar.stops(likely))
    if search is None and (sortie.urgent or scene.recalled):
        search = Search(scene.offered, tuning.START_TIMES, off_grid=True)
    search = search or policy.search(sortie, calendar.pitch)
    detours, thinned = find_detours(sortie, motion, calendar, search)
    prices = policy.price(sortie, detours, motion)
    cost = _soonest_first(sortie, detours) if sortie.urgent or scene.recalled else prices.cost
    allowed = np.isfinite(cost) & (not (scene.recalled and sortie.is_down))
    if not allowed.all():
        detours = detours.take(allowed)
    weight, approach = prices.weight[allowed], detours.approach
    # Of two rescues, the better uses less of the reserve.
    rescue = RANKS[Outcome.RESCUE] + weight_of(approach.last_risk) + (1.0 - approach.charge)
    rank = np.where(approach.risk < tuning.UNLIKELY, weight, rescue)
    if sortie.beside_pad:  # all safe ways of doing so rank alike, so that the cheapest is taken
        set_down = tuning.SET_DOWN_RISK + scene.budget + np.maximum(rank, scene.share / 2)
        rank = np.where(detours.departure.site == BESIDE_PAD, set_down, rank)
    fallback = without_a_pad(sortie, calendar, prices.no_recharge_risk, rank)
    if place := needs_to_wait_beside(sortie, calendar, rank.min(initial=fallback.rank)):
        return make_edges(replace(sortie, beside_pad=place), policy, calendar, likely, search)
    last_rank = fallback.rank
    if fallback.outcome is Outcome.STAY_DOWN and len(rank):
        # It gives up a safe sortie only for a UAV in the air that has no other pad.
        last_rank = float(rank.min()) + scene.budget
    return Edges(
        sortie,
        motion,
        detours,
        fallback,
        cost=np.append(cost[allowed], fallback.cost),
        weight=np.append(weight, fallback.weight),
        rank=np.append(rank, last_rank),
        thinned=thinned,
    )


def _soonest_first(sortie: Sortie, detours: Detours) -> Array:
    """Return the cost when the operator wants the UAV down. Delay only breaks ties."""
    return np.asarray(detours.start - sortie.scene.now + 1e-3 * detours.delay)

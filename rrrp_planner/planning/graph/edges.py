"""One UAV's side of the bipartite graph: its priced detours, and one edge that takes no pad."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rrrp_planner.model.tour import Array, Point
from rrrp_planner.model.ugv_motion import UgvMotion
from rrrp_planner.planning.booking import FIELD_REST, RESCUE, Booking, Choice, Outcome, Rest
from rrrp_planner.planning.calendar import Calendar
from rrrp_planner.planning.deadlines import barred_pads, is_uncharged
from rrrp_planner.planning.graph.departures import (
    AT_ONCE,
    NO_REST,
    RESTS_HERE,
    SCOUTING,
    Search,
    turning_point,
)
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


@dataclass(frozen=True)
class Edges:
    """``cost``, ``weight`` and ``severity`` have an entry for each detour, then for `no_pad`."""

    sortie: Sortie
    calendar: Calendar  # as this UAV sees it
    motion: UgvMotion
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
        scene = self.sortie.scene
        return bool(
            working.min(initial=np.inf) <= (scene.budget if self.sortie.is_down else scene.share)
        )

    def choice(self, edge: int, fixed: Calendar) -> Choice:
        """Return what an edge stands for, on a pad that the stays ``fixed`` since leave free."""
        if edge == self.no_pad:
            return replace(
                self.fallback, severity=self.fallback.severity * (not self.sortie.is_down)
            )
        cost, weight, severity = (
            float(each[edge]) for each in (self.cost, self.weight, self.severity)
        )
        booking = self._booking(self.detours.take(edge), weight, fixed)
        return Choice(
            Outcome.RESCUE if severity >= RESCUE else Outcome.RECHARGE,
            booking,
            cost,
            weight,
            severity,
        )

    def _booking(self, detour: Detours, weight: float, fixed: Calendar) -> Booking:
        sortie, scene, departure = self.sortie, self.sortie.scene, detour.departure
        old = self.sortie.booking
        ugv = int(detour.ugv)
        start = float(detour.start)
        end = float(detour.end)
        visit = int(departure.visit)
        place, resume = complex(detour.meeting.place), int(departure.resume_visit)
        release = position = (place.real, place.imag, float(detour.meeting.height))
        due, back = end + float(detour.back_time - detour.delay), float(detour.back_time)
        if ugv in scene.on_call:
            charging = end - start - scene.mission.landing_time - scene.mission.takeoff_time
            others = [
                *self.calendar.bookings.get(ugv, ()),
                *(b for b in self.likely if b.ugv == ugv),
            ]
            release = scene.on_call[ugv].carries_to(
                position, sortie.uav.tour.point(resume), charging, end, others
            )
            back = float(sortie.flight.launch(release, sortie.uav.tour.point(resume)).time)
        else:
            release = self.motion.release_point(ugv, start, end)
        until = math.inf if sortie.grounded else end
        pads = self.calendar.free_pads(
            ugv, start + TOLERANCE, until - TOLERANCE, self.calendar.gap
        ) or [0]
        pads = [pad for pad in pads if fixed.has_room(ugv, pad, start, until)] or pads
        booking = Booking(
            ugv=ugv,
            pad=old.pad if old and old.ugv == ugv and old.pad in pads else pads[0],
            depart_from=self._departure_point(visit),
            depart_visit=visit if visit >= 0 else None,
            depart_time=float(departure.depart_time),
            rest=self._rest(detour),
            start=start,
            end=end,
            position=position,
            release_position=release,
            resume_visit=resume,
            due_at_resume=old.due_at_resume
            if old and sortie.has_left and visit == AT_ONCE
            else due,
            risk=float(detour.approach.risk),
            weight=weight,
            arrival_charge=float(detour.approach.charge),
            target_charge=sortie.charging.target,
            joules=float(detour.joules),
            priced_at=scene.now,
            reason="diverted: its rendezvous was no longer safe" if sortie.committed else "",
        )
        booking = replace(booking, delay=end + back - booking.due_at_resume)
        turns_back = (
            booking.rest and old and not old.rest and sortie.has_left and not sortie.is_down
        )
        if not (old and detour.standing) or turns_back:
            return booking
        if (
            sortie.is_landing and old.start < start <= scene.now + 2 * TOLERANCE
        ):  # it goes on as it began
            booking = replace(
                booking, start=old.start, end=max(old.end, end - scene.mission.landing_time)
            )
        booking = replace(
            booking,
            id=old.id,
            aside=old.aside,
            alternate=old.alternate,
            committed=sortie.committed,
            reason="",
        )
        if visit == AT_ONCE and not sortie.is_down:  # it may be moments short of its departure
            booking = replace(
                booking, depart_from=old.depart_from, depart_visit=old.depart_visit, committed=True
            )
        return booking

    def _departure_point(self, visit: int) -> Point | None:
        if visit == SCOUTING:
            return turning_point(self.sortie)
        return None if visit == AT_ONCE else self.sortie.uav.tour.point(visit)

    def _rest(self, detour: Detours) -> Rest | None:
        sortie, spot, approach = self.sortie, int(detour.departure.spot), detour.approach
        if spot == NO_REST:
            return None
        return Rest(
            point=sortie.state.position if spot == RESTS_HERE else self.spots[spot],
            since=float(detour.departure.rest_from),
            until=float(approach.sets_out - sortie.lift_off.time),
            charge=float(
                approach.charge + (approach.effort + sortie.lift_off.effort) * sortie.battery.rate
            ),
        )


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
    is known against. Last come the suspect pads, a wait on open ground, and the reserve.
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
        visits = [] if sortie.has_left or booking.depart_visit is None else [booking.depart_visit]
        ahead = (
            other.end + calendar.gap
            for other in likely
            if other.ugv == booking.ugv and other.end <= booking.start
        )
        in_turn = min(max(ahead, default=-math.inf), booking.start)
        same = replace(
            usual,
            ugvs=np.array([booking.ugv]),
            visits=np.array(visits, int),
            not_before=in_turn,
            off_grid=True,
        )
        if (edges := _priced(sortie, policy, bold, same, likely, standing_only=True)).is_safe():
            return edges
    if not sortie.committed and (edges := _priced(sortie, policy, wary, search, likely)).is_safe():
        return edges
    if booking and not sortie.is_down and scene.fleet.ugvs[booking.ugv].health is Health.SILENT:
        search = replace(search, ugvs=np.append(search.ugvs, booking.ugv))
    if len(search.ugvs) and not (sortie.is_down or sortie.grounded):
        rest = booking and booking.rest and booking.rest.point
        field = (
            []
            if rest in search.spots and rest and not scene.is_site(rest)
            else open_ground(sortie, calendar)
        )
        search = replace(search, spots=(*search.spots, *field))
    return _priced(sortie, policy, bold, search, likely, rescues=True)


def _search(sortie: Sortie, policy: Policy, usual: Search, calendar: Calendar) -> Search:
    itinerary, state = sortie.itinerary, sortie.state
    stays_put = is_uncharged(state) and GaugeFault.FROZEN in state.faults
    if state.health is Health.OUT_OF_SERVICE or (
        sortie.is_down and (sortie.grounded or stays_put) and not itinerary.urgent
    ):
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
    scene, motion = sortie.scene, calendar.motion(likely)
    detours, thinned = find_detours(sortie, calendar, motion, search, likely, rescues)
    prices = policy.price(sortie, detours)
    cost, weight = prices.cost, prices.weight
    if sortie.itinerary.urgent or sortie.grounded:  # as soon as may be; delay only breaks ties
        cost = np.where(
            sortie.is_down & (detours.departure.visit != AT_ONCE),
            np.inf,
            detours.start - scene.now + 1e-3 * detours.delay,
        )
    if sortie.booking and search.off_grid:  # so that a gain of moments does not move it
        cost = cost - TOLERANCE * (detours.standing & (detours.start == sortie.booking.start))
    if not (allowed := np.isfinite(cost) & (detours.standing | (not standing_only))).all():
        detours, cost, weight = detours.take(allowed), cost[allowed], weight[allowed]
    approach = detours.approach
    severity = severity_of(approach.risk, approach.last_risk, approach.charge, weight)
    for index, spot in enumerate(search.spots):
        if not scene.is_site(spot):  # all safe ways of doing so are alike, so the cheapest is taken
            in_field = (
                field_severity(sortie, spot) + scene.budget + np.maximum(severity, scene.share / 2)
            )
            severity = np.where(detours.departure.spot == index, in_field, severity)
    if sortie.committed:  # another rendezvous must be twice as safe
        cost = cost + _DIVERSION * ~detours.standing
        severity = np.where(
            detours.standing | (severity <= scene.share / 2),
            severity,
            severity + np.minimum(severity, FIELD_REST),
        )
    fallback = without_a_pad(
        sortie,
        calendar,
        prices.no_recharge_risk,
        severity if len(severity) or not standing_only else np.zeros(1),
    )
    return Edges(
        sortie,
        calendar,
        motion,
        likely,
        search.spots,
        search.ugvs.tolist()
        if len(search.ugvs) <= scene.params.most_ugvs
        else list(sortie.reach.ugvs if sortie.reach else ()),
        detours,
        fallback,
        cost=np.append(cost, fallback.cost),
        weight=np.append(weight, fallback.weight),
        severity=np.append(severity, fallback.severity),
        thinned=thinned,
    )

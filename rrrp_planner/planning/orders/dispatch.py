"""All that follows from a decision: the plan, what to remember, and what to tell tracking."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from rrrp_planner.planning.bookings.booking import Booking
from rrrp_planner.planning.bookings.itinerary import Itinerary, Published
from rrrp_planner.planning.choice import Outcome
from rrrp_planner.planning.orders.assignments import Writer
from rrrp_planner.planning.orders.steps import steps_of
from rrrp_planner.planning.orders.traffic import Traffic
from rrrp_planner.planning.plan import Action, Assignment, Reservation
from rrrp_planner.planning.verdict import Verdict
from rrrp_planner.tracking.state import Detour, Phase, UavState


@dataclass
class Dispatch:
    """By UAV name, or in the mission's order."""

    assignments: dict[str, Assignment] = field(default_factory=dict)
    other_rendezvous: list[Assignment] = field(default_factory=list)
    reservations: list[Reservation] = field(default_factory=list)
    itineraries: dict[str, Itinerary] = field(default_factory=dict)
    errands: dict[str, Detour | None] = field(default_factory=dict)


def dispatch(
    traffic: Traffic, verdict: Verdict, itineraries: Mapping[str, Itinerary], ids: Iterator[int]
) -> Dispatch:
    """Write every UAV's orders."""
    scene, result = traffic.decision.scene, Dispatch()
    for state in scene.fleet.uavs:
        name, before = state.uav.name, itineraries[state.uav.name]
        writer = Writer(traffic, state, before, verdict.troubles.get(name), ids)
        orders, others = writer.write()
        down = state.phase is Phase.RESTING or name in traffic.decision.situation.stays
        ground_id = (before.ground_id or next(ids)) if down else 0
        result.assignments[name] = replace(
            orders,
            issued_at=scene.now,
            steps=steps_of(traffic, state, orders, ground_id),
            charge_needed=writer.charge_needed(),
            expected_charge=writer.expected_charge(),
        )
        result.other_rendezvous += others
        after = result.itineraries[name] = _remembered(traffic, state, before, orders, ground_id)
        result.errands[name] = _errand(traffic, state, after, orders)
        result.reservations += [
            Reservation(
                uav=name,
                ugv=scene.mission.ugvs[booking.ugv].name,
                pad=booking.pad,
                start=booking.start,
                end=booking.end,
                committed=booking.committed,
            )
            for booking in (after.stay, after.booking)
            if booking
        ]
    return result


def _remembered(
    traffic: Traffic, state: UavState, before: Itinerary, orders: Assignment, ground_id: int
) -> Itinerary:
    scene, name = traffic.decision.scene, state.uav.name
    choice, stay = traffic.decision.choices[name], traffic.decision.situation.stays.get(name)
    booking, held_weight = choice.booking, before.held_weight
    if booking and booking.committed and not (before.booking and before.booking.committed):
        held_weight = booking.weight if booking.weight <= scene.budget else scene.share
    take_off, now = traffic.take_offs.get(name), scene.now
    vacate_at = traffic.clearances.vacate_at.get(stay.booking.id, math.inf) if stay else math.inf
    ready = (take_off.ready if take_off else vacate_at) <= now
    held = (
        choice.outcome is Outcome.STAY_DOWN
        and not scene.recalled
        and not (stay and stay.ready > now)
    )
    clearance = traffic.clearances.approaches.get(name)
    # Its time to close in will have come before any later plan could stop it.
    cleared = clearance and clearance.close_in <= scene.now + state.report_interval
    return Itinerary(
        stay=stay.booking if stay else None,
        booking=booking,
        published=Published(orders.id, orders.action, orders.valid_until),
        spot=choice.spot,
        held_weight=held_weight,
        ready_since=_since(before.ready_since, now) if ready else None,
        take_off_at=take_off.granted if take_off else None,
        held_since=_since(before.held_since, now) if held else None,
        ground_id=ground_id,
        cleared_id=booking.id if booking and cleared and not booking.rest else 0,
        urgent=before.urgent,
    )


def _since(began: float | None, now: float) -> float:
    return now if began is None else began


def _errand(
    traffic: Traffic, state: UavState, itinerary: Itinerary, orders: Assignment
) -> Detour | None:
    """Return where the UAV is to come down next, or where it is down."""
    booking: Booking | None = itinerary.stay or itinerary.booking
    if booking and booking.turns_at and state.phase is Phase.RESTING and not booking.committed:
        return None  # it is to take off for its tour
    if booking:
        return Detour(
            id=booking.id,
            from_node=booking.from_node,
            resume_visit=booking.resume_visit,
            depart_time=booking.depart_time,
            site=booking.rest.point if booking.rest else None,
            rest_until=booking.rest.until if booking.rest else 0.0,
            ugv=booking.ugv,
            pad=booking.pad,
            position=booking.position,
            start=booking.start,
            end=booking.end,
            charge=booking.target_charge,
        )
    if orders.action is not Action.LAND:
        return None
    scene, (x, y, z) = traffic.decision.scene, state.position_now
    parks = traffic.decision.choices[state.uav.name].outcome is Outcome.PARK
    here = (x, y, min(z, float(scene.routes.heights.min())))
    return Detour(
        id=orders.id,
        from_node=False,
        resume_visit=state.next_visit,
        depart_time=scene.now,
        site=itinerary.spot.point if parks and itinerary.spot else here,
        rest_until=math.inf,
    )

"""A decision made ready to fly: ids, paths, and who gives way to whom."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from rrrp_planner.planning.bookings.booking import Booking
from rrrp_planner.planning.bookings.itinerary import Itinerary
from rrrp_planner.planning.decision import Decision
from rrrp_planner.planning.edges.sortie import Sortie, has_left
from rrrp_planner.planning.orders.clearances import Clearances
from rrrp_planner.planning.orders.paths import Paths, paths_of
from rrrp_planner.planning.orders.take_offs import TakeOff, clear_take_offs
from rrrp_planner.planning.orders.waiting import with_waiting_places


@dataclass(frozen=True)
class Traffic:
    """All by UAV name."""

    decision: Decision
    paths: dict[str, Paths]
    take_offs: dict[str, TakeOff]
    clearances: Clearances


def direct_traffic(
    decision: Decision, itineraries: Mapping[str, Itinerary], ids: Iterator[int]
) -> Traffic:
    """Return the traffic of a decision. New bookings take their ids from ``ids``."""
    scene, situation = decision.scene, decision.situation
    stays = {
        name: stay
        if stay.booking.id
        else replace(stay, booking=replace(stay.booking, id=next(ids)))
        for name, stay in situation.stays.items()
    }
    choices = dict(decision.choices)
    for name, sortie in situation.sorties.items():
        if booking := choices[name].booking:
            choices[name] = replace(choices[name], booking=_confirmed(sortie, booking, ids))
    decision = replace(decision, situation=replace(situation, stays=stays), choices=choices)
    decision = replace(decision, choices=with_waiting_places(decision))
    states = {state.uav.name: state for state in scene.fleet.uavs}
    paths = {
        name: paths_of(scene, state, situation.sorties.get(name), decision.choices[name])
        for name, state in states.items()
    }
    take_offs = clear_take_offs(decision, paths, itineraries)
    return Traffic(decision, paths, take_offs, Clearances(decision, paths, take_offs, itineraries))


def _confirmed(sortie: Sortie, booking: Booking, ids: Iterator[int]) -> Booking:
    """Return a booking with its id, and committed if its time has come."""
    before = sortie.booking
    if not booking.id:
        same = before and not has_left(sortie.state, before) and before.is_same_detour(booking)
        booking = replace(booking, id=before.id if before and same else next(ids))
    if sortie.is_down:
        due = sortie.on_ground and booking.at_once
    else:
        due = booking.depart_time - sortie.scene.now <= sortie.commit_lead
    return replace(booking, committed=booking.committed or due, blind=not sortie.state.available)

"""What a plan says of itself: its chance of success over the horizon, its status, and why."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from rrrp_planner.model.airframe import NO_HEADWAY
from rrrp_planner.planning.bookings.itinerary import Itinerary
from rrrp_planner.planning.choice import HEAVIEST, Choice, Outcome, risk_of, weight_of
from rrrp_planner.planning.decision import Decision
from rrrp_planner.planning.edges.later_sorties import prospect
from rrrp_planner.planning.edges.sortie import Sortie
from rrrp_planner.planning.plan import PlanStatus
from rrrp_planner.tracking.state import Health

_EASY = 0.4  # of a battery: a round trip this short cannot be a dead end
_REASONS = {
    Outcome.RESCUE: "the best rescue: it needs the reserve",
    Outcome.AWAIT_UGV: "no pad within reach, unless a missing UGV returns",
    Outcome.LAND: "no pad can be reached",
    Outcome.PARK: "no pad can be had, so it goes to a landing site",
}


@dataclass(frozen=True)
class Trouble:
    """What stands between one UAV and the end of the horizon, beyond its next flight's risk."""

    reason: str
    weight: float = 0.0


@dataclass(frozen=True)
class Verdict:
    """The fields of a `Plan`, and the trouble of each UAV that has any."""

    success_probability: float
    status: PlanStatus
    reason: str
    troubles: dict[str, Trouble]


def judge(decision: Decision, itineraries: Mapping[str, Itinerary]) -> Verdict:
    """Return the verdict on a decision. Only UAVs that are being heard are counted."""
    scene, choices = decision.scene, decision.choices
    sorties = {n: s for n, s in decision.situation.sorties.items() if s.state.available}
    troubles = {
        name: trouble
        for name, sortie in sorties.items()
        if (trouble := _trouble(sortie, choices[name], itineraries[name]))
    }
    weights = {n: choices[n].weight + (troubles[n].weight if n in troubles else 0) for n in sorties}
    total = sum(weights.values())
    over = total > scene.budget * (1 + 1e-9)
    notes = ["recalled"] if scene.recalled else []
    for name, weight in weights.items():
        if name in troubles and not scene.recalled:
            notes.append(f"{name}: {troubles[name].reason}")
        elif over and weight > scene.share:
            notes.append(f"{name}: its safest choice still has a risk of {risk_of(weight):.2g}")
    vehicles = zip(scene.mission.vehicles, (*scene.fleet.uavs, *scene.fleet.ugvs), strict=True)
    notes += [
        f"{vehicle.name}: {state.health.value.replace('_', ' ')}"
        for vehicle, state in vehicles
        if not state.available and state.health is not Health.OK
    ]
    status = PlanStatus.OPTIMAL if decision.optimal and not troubles else PlanStatus.FEASIBLE
    return Verdict(
        success_probability=math.exp(-total) if weights else 0.0,
        status=PlanStatus.OVER_BUDGET if over else status,
        reason="; ".join(notes),
        troubles=troubles,
    )


def _trouble(sortie: Sortie, choice: Choice, itinerary: Itinerary) -> Trouble | None:
    scene = sortie.scene
    if scene.recalled and choice.outcome in (Outcome.RECHARGE, Outcome.PARK, Outcome.STAY_DOWN):
        return Trouble("recalled")
    if choice.outcome in _REASONS:
        return Trouble(_REASONS[choice.outcome], HEAVIEST * (choice.outcome is Outcome.PARK))
    rest = choice.booking and choice.booking.rest
    if rest and rest.site is None and not sortie.on_ground:
        reason = "no pad is free in time, so it must land beside one and wait; add a landing site"
        return Trouble(reason, HEAVIEST)
    dead_end = _dead_end(sortie)
    if choice.outcome is not Outcome.STAY_DOWN:
        return dead_end
    where = "on its pad" if sortie.stay else "on the ground"
    if dead_end:
        return Trouble(f"held {where}: {dead_end.reason}", dead_end.weight)
    if sortie.reach is None:
        return Trouble(f"held {where}: no pad is on offer for its next recharge", HEAVIEST)
    if scene.spare_joules[scene.offered].max() < sortie.battery.capacity:
        return Trouble(f"held {where}: no UGV can spare the energy for its next recharge", HEAVIEST)
    if not sortie.may_tour:
        return Trouble(f"held {where}: its charge did not rise", HEAVIEST)
    since = scene.now if itinerary.held_since is None else itinerary.held_since
    if scene.now - since > scene.mission.planner.horizon:
        return Trouble(f"held {where}: it has had no safe sortie for a whole horizon", HEAVIEST)
    return Trouble(f"held {where} until it has a safe sortie")


def _dead_end(sortie: Sortie) -> Trouble | None:
    """Return the first node within the horizon that no sortie can serve safely."""
    reach, tour, scene = sortie.reach, sortie.uav.tour, sortie.scene
    if reach is None or reach.round_trip.effort.max() < _EASY * sortie.endurance:
        return None
    trip = reach.round_trip
    risk = prospect(sortie, sortie.recharged, trip.effort, np.abs(trip.doubt)).risk
    weight = weight_of(risk) * sortie.repeats(sortie.begins + trip.time + sortie.tariff.stay)
    visits = sortie.next_visit + np.arange(tour.visits_per_cycle)
    dead = visits[weight[visits % tour.visits_per_cycle] > scene.budget]
    if len(dead) == 0:
        return None
    visit, index = int(dead[0]), int(dead[0]) % tour.visits_per_cycle
    # The patrol stops at the node before, however long the leg from there would take.
    if (
        visit > sortie.next_visit
        and sortie.due_at(dead[:1] - 1)[0] > scene.now + scene.mission.planner.horizon
    ):
        return None
    node = tour.node(visit)
    if sortie.flight.slowest <= NO_HEADWAY and trip.time[index] > sortie.endurance:
        reason = (
            f"node {node} is a dead end: the way there or back cannot be flown against the wind"
        )
    else:
        share = trip.effort[index] / sortie.endurance
        reason = (
            f"node {node} is a dead end: from a pad to it and back takes {share:.0%} of a charge"
        )
    return Trouble(reason, float(min(weight[index], HEAVIEST)))

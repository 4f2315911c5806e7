"""What a plan says of itself: its chance of success over the horizon, status, and its alarms."""

from __future__ import annotations

import math
from dataclasses import dataclass

from rrrp_planner.planning.allocation import Allocation
from rrrp_planner.planning.booking import Choice, outlasts, risk_of, weight_of
from rrrp_planner.planning.itinerary import Itinerary
from rrrp_planner.planning.plan import Alarm, PlanStatus
from rrrp_planner.planning.scene import Scene
from rrrp_planner.planning.troubles import Trouble, silent_trouble, trouble_of
from rrrp_planner.tracking.state import Health, Phase, UavState

_WAYWARD = (Health.SILENT, Health.OFF_ROUTE, Health.STOPPED)


@dataclass(frozen=True)
class Verdict:
    """The fields of a `Plan`; and by UAV, its trouble and the risk of its next flight to a pad."""

    success_probability: float
    status: PlanStatus
    reason: str
    alarms: tuple[Alarm, ...]
    troubles: dict[str, Trouble]
    risks: dict[str, float]


def judge(allocation: Allocation) -> Verdict:
    """Return the verdict on an allocation. A silent UAV counts only on its way to a pad."""
    scene, situation = allocation.scene, allocation.situation
    troubles, risks, weights, obedient = {}, {}, {}, True
    for state in scene.fleet.uavs:
        name = state.uav.name
        choice = allocation.choices[name]
        itinerary = situation.itineraries[name]
        sortie = situation.sorties.get(name)
        doubt = _doubt(state, itinerary, choice, scene)
        risks[name] = 1.0 - (1.0 - doubt) * (1.0 - (choice.booking.risk if choice.booking else 0.0))
        obedient &= not (itinerary.late or itinerary.setbacks or state.health in _WAYWARD)
        held = filter(None, (choice.booking, *itinerary.withdrawn))
        trouble = trouble_of(sortie, choice) if sortie else silent_trouble(state, held, scene)
        if trouble:
            troubles[name] = trouble
        if state.available or doubt:
            weights[name] = (
                choice.weight
                + (trouble.weight if trouble else 0.0)
                + (float(weight_of(doubt)) if doubt else 0.0)
            )
    total = sum(weights.values())
    over = total > scene.budget * (1 + 1e-9)
    notes = ["recalled"] if scene.recalled else []
    for name in (state.uav.name for state in scene.fleet.uavs):
        if name in troubles and troubles[name].reason != "recalled":
            notes.append(f"{name}: {troubles[name].reason}")
        elif over and weights.get(name, 0.0) > scene.share:
            notes.append(
                f"{name}: its safest choice still has a risk of {risk_of(weights[name]):.2g}"
            )
    vehicles = zip(scene.mission.vehicles, (*scene.fleet.uavs, *scene.fleet.ugvs), strict=True)
    notes += [
        f"{vehicle.name}: {state.health.value.replace('_', ' ')}"
        for vehicle, state in vehicles
        if not state.available and state.health is not Health.OK
    ]
    status = (
        PlanStatus.OPTIMAL
        if allocation.optimal and obedient and not troubles
        else PlanStatus.FEASIBLE
    )
    return Verdict(
        success_probability=math.exp(-total) if weights else 0.0,
        status=PlanStatus.OVER_BUDGET if over else status,
        reason="; ".join(notes),
        alarms=tuple(
            Alarm(vehicle=name, text=t.reason, danger=t.danger)
            for name, t in troubles.items()
            if t.alarm
        ),
        troubles=troubles,
        risks=risks,
    )


def _doubt(state: UavState, itinerary: Itinerary, choice: Choice, scene: Scene) -> float:
    """Return the chance that what keeps a UAV late or unheard in the air outlasts its battery."""
    if state.phase in (Phase.CHARGING, Phase.RESTING) or state.health is Health.OUT_OF_SERVICE:
        return 0.0
    if state.available:
        late = itinerary.late + scene.params.leeway * itinerary.is_overdue
        charge = state.battery.charge
    elif choice.booking and scene.now >= choice.booking.depart_time:
        late, charge = scene.now - state.time, state.recharged.charge
    else:
        return 0.0
    return float(outlasts(late, (charge - state.uav.reserve) / state.battery.rate)) if late else 0.0

"""What a plan says of itself: its chance of success over the horizon, status, and its alarms."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

from rrrp_planner.planning.allocation import Allocation
from rrrp_planner.planning.booking import Choice, outlasts, risk_of, weight_of
from rrrp_planner.planning.itinerary import Itinerary, is_down
from rrrp_planner.planning.plan import Alarm, PlanStatus
from rrrp_planner.planning.scene import Scene
from rrrp_planner.planning.troubles import Trouble, silent_trouble, trouble_of
from rrrp_planner.tracking.state import Health, UavState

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
    troubles, risks, weights, optimal = {}, {}, {}, allocation.optimal
    for state in scene.fleet.uavs:
        name = state.uav.name
        choice, itinerary = allocation.choices[name], situation.itineraries[name]
        doubt, sortie = _doubt(state, itinerary, choice, scene), situation.sorties.get(name)
        risks[name] = 1.0 - (1.0 - doubt) * (1.0 - (choice.booking.risk if choice.booking else 0.0))
        held = filter(None, (choice.booking, *itinerary.withdrawn))
        if trouble := trouble_of(sortie, choice) if sortie else silent_trouble(state, held, scene):
            troubles[name] = trouble
        if trouble or itinerary.late or itinerary.setbacks or state.health in _WAYWARD:
            optimal = False
        if state.available or doubt:
            weights[name] = choice.weight + float(weight_of(doubt))
            weights[name] += trouble.weight if trouble else 0.0
    total = sum(weights.values())
    over = total > scene.budget * (1 + 1e-9)
    status = PlanStatus.OPTIMAL if optimal else PlanStatus.FEASIBLE
    alarming = ((name, trouble) for name, trouble in troubles.items() if trouble.alarm)
    return Verdict(
        success_probability=math.exp(-total) if weights else 0.0,
        status=PlanStatus.OVER_BUDGET if over else status,
        reason="; ".join(_notes(scene, troubles, weights if over else {})),
        alarms=tuple(Alarm(vehicle=name, text=t.reason, danger=t.danger) for name, t in alarming),
        troubles=troubles,
        risks=risks,
    )


def _notes(scene: Scene, troubles: dict[str, Trouble], weights: dict[str, float]) -> Iterator[str]:
    """Yield the parts of a plan's reason."""
    if scene.recalled:
        yield "recalled"
    for name in (uav.name for uav in scene.mission.uavs):
        if name in troubles and troubles[name].reason != "recalled":
            yield f"{name}: {troubles[name].reason}"
        elif weights.get(name, 0.0) > scene.share:
            yield f"{name}: its safest choice still has a risk of {risk_of(weights[name]):.2g}"
    states = (*scene.fleet.uavs, *scene.fleet.ugvs)
    for vehicle, state in zip(scene.mission.vehicles, states, strict=True):
        if not state.available and state.health is not Health.OK:
            yield f"{vehicle.name}: {state.health.value.replace('_', ' ')}"


def _doubt(state: UavState, itinerary: Itinerary, choice: Choice, scene: Scene) -> float:
    """Return the chance that what keeps a UAV late or unheard in the air outlasts its battery."""
    if is_down(state) or state.health is Health.OUT_OF_SERVICE:
        return 0.0
    late, charge = itinerary.late + scene.params.leeway * itinerary.is_overdue, state.battery.charge
    if not state.available:
        has_left = choice.booking and scene.now >= choice.booking.depart_time
        late, charge = scene.now - state.time if has_left else 0.0, state.recharged.charge
    return float(outlasts(late, (charge - state.uav.reserve) / state.battery.rate)) if late else 0.0

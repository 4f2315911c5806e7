"""A UAV's orders as a way to draw on the map, and a list of what happens when."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from rrrp_planner.console.snapshot import DOWN
from rrrp_planner.console.wording import pad_name
from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.tour import Point
from rrrp_planner.planning.plan import Action, Assignment, Plan, Step, StepKind
from rrrp_planner.tracking.state import VehicleStatus


@dataclass
class NextSteps:
    """``legs`` are flown off the tour, ``stops`` are where it comes down, in order."""

    legs: list[list[Point]] = field(default_factory=list)
    stops: list[Point] = field(default_factory=list)
    agenda: list[tuple[float | None, str]] = field(default_factory=list)  # None is no set time


def itinerary(mission: Mission, uav: Uav, plan: Plan, status: VehicleStatus) -> NextSteps:
    """Return all that a plan books for a UAV. ``status`` is from about the time of the plan."""
    orders = plan.assignments[uav.name]
    stays = sorted((r.start, r.end) for r in plan.reservations if r.uav == uav.name)
    result, here = NextSteps(), status.position
    down = status.phase in DOWN
    for step in orders.steps or _steps_of(orders):
        if step.kind is StepKind.DOCK:
            start, end = stays.pop(0) if stays else (orders.rendezvous_time, orders.release_time)
            pad = pad_name(mission, step.ugv, step.pad)
            if not down:
                result.agenda.append((start, f"lands on {pad}"))
            to = f" to {step.charge:.0%}" if mission.charger(uav).partial else ""
            result.agenda.append((end, f"finishes charging{to}"))
        else:
            result.agenda += _agenda(step, down, mission)
            if step.path:
                result.legs.append([here, *step.path] if here else list(step.path))
            here = _end_of(step, uav) or here
        was_down, down = down, step.kind in (StepKind.DOCK, StepKind.LAND)
        if down and not was_down and here:
            result.stops.append(here)
    return result


def _agenda(step: Step, down: bool, mission: Mission) -> list[tuple[float | None, str]]:
    if step.kind is StepKind.LAND:
        at_site = step.path and step.path[-1] in mission.landing_sites
        return [] if down else [(None, "lands at a landing site" if at_site else "lands")]
    agenda = []
    if down:
        purpose = "for its tour" if step.kind is StepKind.TOUR else "for its pad"
        agenda.append((_finite(step.take_off_after), f"takes off {purpose}"))
    if step.kind is StepKind.TOUR:
        place = f" at point {step.last_node}" if step.last_node >= 0 else ""
        agenda.append((_finite(step.until), f"leaves its tour{place}"))
    return agenda


def _end_of(step: Step, uav: Uav) -> Point | None:
    if step.kind is StepKind.TOUR and 0 <= step.last_node < len(uav.tour.points):
        return uav.tour.points[step.last_node]
    return step.path[-1] if step.path else None


def _steps_of(orders: Assignment) -> list[Step]:
    """Return the steps that an assignment with none stands for."""
    if orders.action is not Action.RENDEZVOUS:
        return []
    steps = [
        Step(kind=StepKind.TOUR, id=0, last_node=orders.depart_node, until=orders.depart_time),
        Step(kind=StepKind.FLY, id=0, path=(orders.rendezvous_position,)),
        Step(kind=StepKind.DOCK, id=0, ugv=orders.ugv, pad=orders.pad),
    ]
    return steps if orders.depart_node >= 0 else steps[1:]


def _finite(time: float) -> float | None:
    return time if math.isfinite(time) else None

"""A vehicle's orders as a way to draw on the map, and a list of what happens when."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from rrrp_planner.console.snapshot import DOWN
from rrrp_planner.console.wording import awaits_clearance, duration, pad_name
from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.tour import Point
from rrrp_planner.planning.plan import Action, Assignment, Drive, Plan, Step, StepKind, StopKind
from rrrp_planner.tracking.state import VehicleStatus

_SAME_PLACE = 3.0  # metres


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
    result, here, time = NextSteps(), status.position, plan.time
    down, free_at = status.phase in DOWN, -math.inf
    for step in steps_of(orders):
        if step.kind is StepKind.DOCK:
            start, end = stays.pop(0) if stays else (orders.rendezvous_time, orders.release_time)
            pad = pad_name(mission, step.ugv, step.pad)
            if not down:
                result.agenda.append((start, f"lands on {pad}"))
            to = f" to {step.charge:.0%}" if mission.charger(uav).partial else ""
            result.agenda.append((_finite(end), f"finishes charging{to}"))
            time = end
        else:
            way = [here, *step.path] if here else list(step.path)
            if step.path:
                result.legs.append(way)
            elif step.kind is StepKind.LAND and here:
                way.append(mission.terrain.under(here))
            take_off = max(free_at, step.take_off_after) if down else None
            time = max(time, take_off or time) + _flying_time(uav, way)
            result.agenda += _agenda(step, take_off, time + mission.landing_time, mission)
            here = _end_of(step, uav) or here
            time = time if awaits_clearance(step) else max(time, step.until)
        # After a recharge the charge says when it is ready, and on the ground the clock does.
        free_at = max(step.until, plan.time) if step.kind is StepKind.LAND else -math.inf
        was_down, down = down, step.kind in (StepKind.DOCK, StepKind.LAND)
        if down and not was_down and here:
            result.stops.append(here)
    return result


def drive_itinerary(drive: Drive) -> NextSteps:
    """Return where a UGV on call is going."""
    result = NextSteps(legs=[list(drive.path)] if len(drive.path) > 1 else [])
    if result.legs and not drive.stops:
        result.agenda.append((_finite(drive.times[-1]), "arrives, and waits"))
    for stop in drive.stops:
        if stop.kind is StopKind.TAKE_OFF and drive.path[stop.index] in result.stops[-1:]:
            continue  # it stands where it is
        words = {
            StopKind.LANDING: f"gets to where {stop.uav} lands",
            StopKind.TAKE_OFF: f"gets to where {stop.uav} takes off",
            StopKind.DEPOT: f"stops at its depot for {duration(stop.duration)}",
        }
        result.stops.append(drive.path[stop.index])
        result.agenda.append((_finite(drive.times[stop.index]), words[stop.kind]))
    return result


def _agenda(
    step: Step, take_off: float | None, touchdown: float, mission: Mission
) -> list[tuple[float | None, str]]:
    """Return what happens in a step. ``take_off`` is None if the UAV is in the air before it."""
    if step.kind is StepKind.LAND:
        return (
            []
            if take_off is not None
            else [(_finite(touchdown), f"lands {ground_name(mission, step)}")]
        )
    agenda = []
    if take_off is not None:
        purpose = "for its tour" if step.kind is StepKind.TOUR else "for its pad"
        agenda.append((_finite(take_off), f"takes off {purpose}"))
    if step.kind is StepKind.TOUR:
        place = f" at point {step.last_node}" if step.last_node >= 0 else ""
        agenda.append((_finite(step.until), f"leaves its tour{place}"))
    return agenda


def _flying_time(uav: Uav, way: Sequence[Point]) -> float:
    """Return about how long a way takes in still air. The orders give no time for a landing."""
    seconds = 0.0
    for start, end in pairwise(way):
        rise = end[2] - start[2]
        vertical = rise / uav.climb_speed if rise > 0 else -rise / uav.descent_speed
        seconds += max(math.dist(start[:2], end[:2]) / uav.speed, vertical)
    return seconds


def ground_name(mission: Mission, land: Step) -> str:
    """Return where a LAND step sets down."""
    gaps = (
        math.dist(end[:2], site[:2]) for end in land.path[-1:] for site in mission.landing_sites
    )
    return "at a landing site" if any(gap < _SAME_PLACE for gap in gaps) else "on the ground"


def _end_of(step: Step, uav: Uav) -> Point | None:
    if step.kind is StepKind.TOUR and 0 <= step.last_node < len(uav.tour.points):
        return uav.tour.points[step.last_node]
    return step.path[-1] if step.path else None


def steps_of(orders: Assignment) -> Sequence[Step]:
    """Return an assignment's steps, or those that its rendezvous stands for if it has none."""
    if orders.steps or orders.action is not Action.RENDEZVOUS:
        return orders.steps
    steps = [
        Step(kind=StepKind.TOUR, id=0, last_node=orders.depart_node, until=orders.depart_time),
        Step(kind=StepKind.FLY, id=0, path=(orders.rendezvous_position,)),
        Step(kind=StepKind.DOCK, id=0, ugv=orders.ugv, pad=orders.pad),
    ]
    return steps if orders.depart_node >= 0 else steps[1:]


def _finite(time: float) -> float | None:
    return time if math.isfinite(time) else None

"""The planner's terms in an operator's words."""

from __future__ import annotations

import math
from collections.abc import Iterable

from rrrp_planner.console.snapshot import DOWN, Snapshot
from rrrp_planner.mission import Mission, Ugv
from rrrp_planner.planning.plan import Action, Assignment, Step, StepKind
from rrrp_planner.tracking.state import Cause, Event, Health, Phase, VehicleStatus

_PHASES = {
    Phase.TOURING: "On its tour",
    Phase.OUTBOUND: "Flying to {}",
    Phase.WAITING: "Landing on {}",
    Phase.CHARGING: "Docked on {}",
    Phase.RETURNING: "Returning to its tour",
    Phase.RESTING: "On the ground",
}
_PHASES_BY_GROUND = {Phase.OUTBOUND: "Flying to land", Phase.WAITING: "Landing on the ground"}
_UGVS = {Health.STOPPED: "Stopped", Health.OFF_ROUTE: "Off its road", Health.SILENT: "Not heard"}
_PLAIN_REASONS = ("recharge", "charging", "retimed", "rest at a landing site, then recharge")
# Any other cause reads well enough as "VEHICLE NAME_OF_THE_CAUSE".
_CAUSES = {
    Cause.START: "the planner started",
    Cause.PERIOD: "routine replanning",
    Cause.REVIEW: "a planned review",
    Cause.REQUEST: "a new plan was asked for",
    Cause.OPERATOR: "an operator's command",
    Cause.CLOCK_JUMPED: "the clock jumped",
    Cause.HEARD_AGAIN: "{} was heard again",
    Cause.OFF_SCHEDULE: "{} is off schedule",
    Cause.MOVING_AGAIN: "{} is moving again",
    Cause.MISSED_DEPARTURE: "{} missed its departure",
    Cause.CHARGE_CHANGED: "the charge of {} is not as expected",
    Cause.GAUGE_DOUBTED: "the battery readings of {} are in doubt",
    Cause.CHARGING_CHANGED: "{} is not charging as expected",
    Cause.WIND_CHANGED: "the wind changed",
}
_ON_ITS_DECK = 10.0  # metres from a UGV, allowing for the errors of two positions
_MOST_CAUSES = 4  # a line of the log must stay a line


def percent(chance: float) -> str:
    """Return a chance to two figures."""
    return "under 0.001%" if chance < 1e-5 else f"{float(f'{100 * chance:.2g}'):g}%"


def duration(seconds: float) -> str:
    """Return a time in the one unit that suits it."""
    if seconds < 100:
        return f"{max(0.0, seconds):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


def pad_name(mission: Mission, ugv: str, pad: int) -> str:
    """Return a UGV's name, with the pad's number if it has several."""
    several = any(each.name == ugv and each.pads > 1 for each in mission.ugvs)
    return f"{ugv} pad {pad}" if several and pad >= 0 else ugv


def describe_uav(status: VehicleStatus, orders: Assignment | None) -> str:
    """Return what a UAV is doing."""
    if status.position is None or status.phase is None:
        return "Not heard yet"
    if status.health is Health.SILENT:
        return "Last seen down" if status.phase in DOWN else "Last seen flying"
    steps = orders.steps if orders else ()
    if status.phase is not Phase.CHARGING and _lands_first(steps):
        return _PHASES_BY_GROUND.get(status.phase, _PHASES[status.phase])
    docks = [step.ugv for step in steps if step.kind is StepKind.DOCK]
    ugv = docks[0] if docks else orders and orders.ugv
    waits = status.phase is Phase.WAITING and steps and awaits_clearance(steps[0])
    return ("Waiting by {}" if waits else _PHASES[status.phase]).format(ugv or "a charger")


def awaits_clearance(step: Step) -> bool:
    """Return whether a step is a flight to a pad on which the UAV may not land yet."""
    return step.kind is StepKind.FLY and step.until == math.inf


def describe_ugv(ugv: Ugv, status: VehicleStatus, standing: bool) -> str:
    """Return what a UGV is doing."""
    if ugv.is_fixed:
        return "Fixed charger"
    if status.position is None:
        return "Not heard yet"
    if status.health in _UGVS:
        return _UGVS[status.health]
    if standing or (status.speed == 0.0 and not ugv.on_call):
        return "Standing, on call" if ugv.on_call else "Standing"
    return "Driving, on call" if ugv.on_call else "On its road"


def describe_offer(ugv: Ugv, snapshot: Snapshot, pad_in_doubt: bool) -> str:
    """Return why a UGV's pads are not simply free when none is booked, or else nothing."""
    status = snapshot.statuses[ugv.name]
    if status.health is Health.OUT_OF_SERVICE:
        return "Out of service"
    if status.health in (Health.SILENT, Health.UNHEARD):
        return "Not heard"
    if status.charge is not None and status.charge <= ugv.reserve:
        return "No energy to give"
    here = (status.position or ugv.tour.points[0])[:2]
    docked = (s.position for s in snapshot.statuses.values() if s.phase is Phase.CHARGING)
    if sum(math.dist(here, at[:2]) < _ON_ITS_DECK for at in docked if at) >= ugv.pads:
        return "Occupied"
    return "Pad in doubt" if pad_in_doubt else ""


def describe_orders(mission: Mission, new: Assignment, old: Assignment | None, now: float) -> str:
    """Return the gist of a UAV's orders, and of those that they replace, counted from now."""

    def meeting(orders: Assignment) -> str:
        pad, wait = pad_name(mission, orders.ugv, orders.pad), orders.rendezvous_time - now
        return f"{pad} in {duration(wait)}" if wait >= 1 else f"{pad} now"

    if new.action is Action.RENDEZVOUS:
        text = f"To recharge on {meeting(new)}"
    else:
        text = "To land" if new.action is Action.LAND else "No recharge booked"
    replaced = old and old.action is Action.RENDEZVOUS and old.rendezvous_time > now
    return f"{text} (was {meeting(old)})" if old and replaced else text


def special_reason(orders: Assignment) -> str:
    """Return the reason for some orders, unless it only repeats what their steps show."""
    return "" if orders.reason in _PLAIN_REASONS else orders.reason


def describe_causes(causes: Iterable[Event]) -> str:
    """Return why a plan was made."""
    texts = dict.fromkeys(
        _CAUSES.get(event.cause, "{} " + event.cause.replace("_", " ")).format(
            event.vehicle or "a vehicle"
        )
        for event in causes
    )
    shown, more = list(texts)[:_MOST_CAUSES], len(texts) - _MOST_CAUSES
    return ", ".join(shown) + (f" and {more} more" if more > 0 else "")


def _lands_first(steps: Iterable[Step]) -> bool:
    stops = (step.kind for step in steps if step.kind in (StepKind.LAND, StepKind.DOCK))
    return next(stops, None) is StepKind.LAND

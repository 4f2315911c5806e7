"""What an operator must be told, by severity."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from rrrp_planner.console.snapshot import DOWN, Snapshot
from rrrp_planner.console.wording import duration, percent, special_reason
from rrrp_planner.mission import Mission, Uav, Ugv
from rrrp_planner.model.word import Word
from rrrp_planner.planning.plan import Action, Assignment, PlanStatus, StepKind
from rrrp_planner.tracking.state import Health, Phase, VehicleStatus


class Level(Word):
    """How much something matters, most first."""

    CRITICAL = "critical"  # an aircraft may be lost
    WARNING = "warning"  # something is wrong, and the plan allows for it
    NOTICE = "notice"


@dataclass(frozen=True)
class Alert:
    """``kind`` tells whether it is still the same alert when its text changes."""

    level: Level
    vehicle: str  # empty if it concerns none
    kind: str
    text: str


_HEALTH = {
    Health.UNHEARD: "Not heard from yet",
    Health.SILENT: "Silent",
    Health.NO_BATTERY: "No battery reading",
    Health.OFF_ROUTE: "Off its route",
    Health.STOPPED: "Has stopped",
    Health.OUT_OF_SERVICE: "Out of service",
    Health.GAUGE_FAULT: "Its battery readings are in doubt",
}


def find_alerts(mission: Mission, snapshot: Snapshot) -> list[Alert]:
    """Return the alerts that stand, the gravest first."""
    alerts = list(_of_planner(snapshot))
    for uav in mission.uavs:
        alerts += _of_uav(uav, snapshot)
    for ugv in mission.ugvs:
        alerts += _of_ugv(ugv, snapshot.statuses[ugv.name])
    return sorted(alerts, key=lambda alert: list(Level).index(alert.level))


def _of_planner(snapshot: Snapshot) -> Iterator[Alert]:
    plan = snapshot.plan
    if plan is None:
        yield Alert(Level.WARNING, "", "no plan", "There is no plan yet")
    elif plan.status is PlanStatus.OVER_BUDGET:
        text = f"No plan keeps the risk under {percent(plan.risk_tolerance)}: {plan.reason}"
        yield Alert(Level.CRITICAL, "", "over budget", text)
    for level, texts in ((Level.CRITICAL, snapshot.errors), (Level.WARNING, snapshot.warnings)):
        yield from (Alert(level, "", _gist(text), f"Planner: {text}") for text in texts)
    if snapshot.recalled:
        yield Alert(Level.NOTICE, "", "recalled", "The fleet is recalled until you resume")


def _of_uav(uav: Uav, snapshot: Snapshot) -> Iterator[Alert]:
    name, status, orders = uav.name, snapshot.statuses[uav.name], snapshot.orders(uav.name)
    flying = status.position is not None and status.phase not in DOWN
    blind = flying and status.health in (Health.SILENT, Health.NO_BATTERY)
    yield from _of_health(name, status, Level.CRITICAL if blind else Level.WARNING)
    if not flying:
        if orders and snapshot.counts(name) and not snapshot.recalled:
            yield from _of_hold(name, status, orders)
        return
    if status.charge is not None:
        needed = snapshot.charge_needed(name) or 0.0
        if status.charge < uav.reserve:
            yield Alert(Level.CRITICAL, name, "reserve", "Flying on its reserve")
        elif status.charge < uav.reserve + needed:
            yield Alert(Level.CRITICAL, name, "short", "Will need its reserve to reach its pad")
    if orders and not blind:
        yield from _of_orders(name, orders, snapshot)


def _of_orders(name: str, orders: Assignment, snapshot: Snapshot) -> Iterator[Alert]:
    """Tell of what is wrong with a flying UAV's orders."""
    risk = snapshot.risk(name)
    if not snapshot.counts(name):
        yield Alert(Level.WARNING, name, "uncounted", "In the air, and not counted in the risk")
    elif orders.action is Action.LAND:
        if not (orders.steps and orders.steps[0].kind is StepKind.FLY):
            yield Alert(Level.CRITICAL, name, "land", f"Must land where it is: {orders.reason}")
        elif not snapshot.recalled:
            yield Alert(Level.WARNING, name, "park", f"Told to land: {orders.reason}")
    elif risk is None:
        yield Alert(Level.CRITICAL, name, "no pad", f"Has no pad: {orders.reason}")
    elif snapshot.plan and risk > snapshot.plan.risk_tolerance:
        yield Alert(Level.CRITICAL, name, "risk", f"Its own risk of {percent(risk)} is too high")


def _of_hold(name: str, status: VehicleStatus, orders: Assignment) -> Iterator[Alert]:
    """Tell of a UAV that is down with no take-off booked."""
    goes_on = any(step.kind in (StepKind.TOUR, StepKind.FLY) for step in orders.steps)
    if not goes_on and (reason := special_reason(orders)):
        level = Level.NOTICE if status.phase is Phase.CHARGING else Level.WARNING
        yield Alert(level, name, "held", f"Stays down: {reason}")


def _of_ugv(ugv: Ugv, status: VehicleStatus) -> Iterator[Alert]:
    yield from _of_health(ugv.name, status, Level.WARNING)
    if status.charge is not None and status.charge <= ugv.reserve:
        yield Alert(Level.WARNING, ugv.name, "reserve", "Its battery is down to its reserve")


def _of_health(name: str, status: VehicleStatus, level: Level) -> Iterator[Alert]:
    health = status.health
    for fault in status.faults:
        yield Alert(Level.WARNING, name, _gist(fault), fault)
    if health is Health.OK or (health is Health.GAUGE_FAULT and status.faults):
        return
    text = _HEALTH[health]
    if health is Health.SILENT and status.age is not None:
        text += f" for {duration(status.age)}"
    yield Alert(Level.NOTICE if health is Health.OUT_OF_SERVICE else level, name, health, text)


def _gist(text: str) -> str:
    """Return a text without its numbers, which may be counting up."""
    return "".join(filter(str.isalpha, text))

"""What an operator must be told, by severity."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from rrrp_planner.console.snapshot import Snapshot
from rrrp_planner.console.wording import duration, percent, special_reason
from rrrp_planner.mission import Mission, Uav, Ugv
from rrrp_planner.model.wind import Wind
from rrrp_planner.model.word import Word
from rrrp_planner.planning.plan import Action, Alarm, Assignment, Plan, PlanStatus, StepKind
from rrrp_planner.tracking.state import Health, Phase, VehicleStatus


class Level(Word):
    """How much something matters, most first."""

    CRITICAL = "critical"  # an aircraft may be lost
    WARNING = "warning"  # something is wrong, and the plan allows for it
    STOPPED = "stopped"  # no aircraft is at risk by it, but work is not being done
    NOTICE = "notice"


@dataclass(frozen=True)
class Alert:
    """``kind`` tells whether it is still the same alert when its text changes."""

    level: Level
    vehicle: str  # empty if it concerns none
    kind: str
    text: str


BLIND = (Health.SILENT, Health.NO_BATTERY)
_MOST_CALLED_SAFE = 0.05  # the highest risk that is ever shown as safe, whatever the limit is
_UNSETTLED, _STRONG = 3.0, 12.0  # m/s: the doubt of a wind that is changing, and a speed to fear
_HEALTH = {
    Health.UNHEARD: "Not heard from yet",
    Health.SILENT: "Silent",
    Health.NO_BATTERY: "No battery reading",
    Health.OFF_ROUTE: "Off its route",
    Health.STOPPED: "Has stopped",
    Health.OUT_OF_SERVICE: "Out of service",
    Health.GAUGE_FAULT: "Its battery readings are in doubt",
    Health.OVERDUE: "Has not done as it was told",
}


def find_alerts(mission: Mission, snapshot: Snapshot) -> list[Alert]:
    """Return the alerts that one snapshot gives cause for, the gravest first."""
    alerts = [_of_alarm(alarm) for alarm in (snapshot.plan.alarms if snapshot.plan else ())]
    alarmed = {alert.vehicle: alert.level for alert in reversed(gravest_first(alerts))}
    for uav in mission.uavs:
        alerts += _of_uav(uav, snapshot)
        # An alarm says better than the orders what is wrong, unless only they show a danger.
        alerts += [
            alert
            for alert in _of_orders(uav.name, snapshot)
            if uav.name not in alarmed
            or (alert.level is Level.CRITICAL and alarmed[uav.name] is not Level.CRITICAL)
        ]
    for ugv in mission.ugvs:
        alerts += _of_ugv(ugv, snapshot.statuses[ugv.name])
    of_risk = _of_risk(mission, snapshot.plan, snapshot, alerts) if snapshot.plan else ()
    return gravest_first([*alerts, *of_risk, *_of_wind(mission, snapshot), *_of_planner(snapshot)])


def gravest_first(alerts: Iterable[Alert]) -> list[Alert]:
    """Return alerts by level, with only the first of those that say the same."""
    distinct: dict[tuple[str, str], Alert] = {}
    for alert in sorted(alerts, key=lambda alert: list(Level).index(alert.level)):
        distinct.setdefault((alert.vehicle, alert.text), alert)
    return list(distinct.values())


def faulty_pad(alert: Alert) -> int | None:
    """Return the number of the pad that an alert is about, if it is about one."""
    match = re.match(r"pad (\d+) ", alert.text)
    return int(match[1]) if match else None


def highest_wind(wind: Wind) -> float:
    """Return the speed that the real wind is unlikely to exceed, if the estimate's doubt holds."""
    return wind.speed + 2 * wind.sd


def _of_alarm(alarm: Alarm) -> Alert:
    text = alarm.text.replace("recharge_now", '"Recharge now"')  # as the button has it
    return Alert(
        Level.CRITICAL if alarm.danger else Level.STOPPED, alarm.vehicle, _gist(text), text
    )


def _of_planner(snapshot: Snapshot) -> Iterator[Alert]:
    if snapshot.plan is None:
        yield Alert(Level.WARNING, "", "no plan", "There is no plan yet")
    for level, texts in ((Level.CRITICAL, snapshot.errors), (Level.WARNING, snapshot.warnings)):
        yield from (Alert(level, "", _gist(text), f"Planner: {text}") for text in texts)
    if snapshot.recalled:
        yield Alert(Level.NOTICE, "", "recalled", "The fleet is recalled until you resume")


def _of_wind(mission: Mission, snapshot: Snapshot) -> Iterator[Alert]:
    wind, strongest = snapshot.wind, highest_wind(snapshot.wind)
    flying = [uav for uav in mission.uavs if snapshot.is_flying(uav.name)]
    if flying and wind.sd > _UNSETTLED and strongest > _STRONG:
        text = f"The wind is not known well, and may be {strongest:.0f} m/s"
        yield Alert(Level.WARNING, "", "wind", text)
    for uav in flying:
        if wind.speed > (uav.max_wind or math.inf) or strongest > (uav.max_airspeed or math.inf):
            text = f"The wind may be {strongest:.0f} m/s, which is too strong for it"
            yield Alert(Level.WARNING, uav.name, "wind", text)


def _of_risk(
    mission: Mission, plan: Plan, snapshot: Snapshot, others: Sequence[Alert]
) -> Iterator[Alert]:
    """Tell of the plan's risk, which counts both an aircraft that runs out and one that is held."""
    risk, limit, usual = 1.0 - plan.success_probability, plan.risk_tolerance, mission.planner
    names = [uav.name for uav in mission.uavs if snapshot.counts(uav.name)]
    grounded = not any(snapshot.is_flying(name) or snapshot.goes_on(name) for name in names)
    levels = {alert.level for alert in others}
    if plan.status is PlanStatus.OVER_BUDGET:
        if Level.CRITICAL in levels or snapshot.flight_risk() > limit:
            level = Level.CRITICAL
        else:
            level = Level.STOPPED if grounded or Level.STOPPED in levels else Level.WARNING
        gist = f"No plan keeps the risk under {percent(limit)}"
        gist = "Not all of the work can go on" if level is Level.STOPPED else gist
        yield Alert(level, "", "over budget", ": ".join(filter(None, (gist, plan.reason))))
    elif not grounded and risk > min(usual.risk_tolerance, _MOST_CALLED_SAFE):
        text = f"The risk is {percent(risk)}, which only a limit of {percent(limit)} lets pass"
        yield Alert(Level.WARNING, "", "high risk", text)
    if limit > usual.risk_tolerance:
        text = f"The risk limit is raised from {percent(usual.risk_tolerance)} to {percent(limit)}"
        yield Alert(Level.NOTICE, "", "raised limit", text)


def _of_uav(uav: Uav, snapshot: Snapshot) -> Iterator[Alert]:
    name, status = uav.name, snapshot.statuses[uav.name]
    flying = snapshot.is_flying(name)
    blind = flying and status.health in BLIND
    yield from _of_health(name, status, Level.CRITICAL if blind else Level.WARNING)
    if not flying:
        return
    if status.charge is not None:
        needed = snapshot.charge_needed(name) or 0.0
        if status.charge < uav.reserve:
            yield Alert(Level.CRITICAL, name, "reserve", "Flying on its reserve")
        elif status.charge < uav.reserve + needed:
            yield Alert(Level.CRITICAL, name, "short", "Will need its reserve to reach its pad")


def _of_orders(name: str, snapshot: Snapshot) -> Iterator[Alert]:
    """Tell of what is wrong with a UAV's orders."""
    orders, risk = snapshot.orders(name), snapshot.risk(name)
    if not orders or snapshot.statuses[name].health in BLIND:
        return
    if not snapshot.is_flying(name):
        yield from _of_hold(name, orders, snapshot)
    elif not snapshot.counts(name):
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


def _of_hold(name: str, orders: Assignment, snapshot: Snapshot) -> Iterator[Alert]:
    """Tell of a UAV that is down with no take-off booked."""
    reason = special_reason(orders)
    if reason and snapshot.counts(name) and not (snapshot.recalled or snapshot.goes_on(name)):
        # On a pad, that is usual until the charge is enough for a sortie.
        within_budget = snapshot.plan and snapshot.plan.status is not PlanStatus.OVER_BUDGET
        usual = snapshot.statuses[name].phase is Phase.CHARGING and within_budget
        yield Alert(Level.NOTICE if usual else Level.STOPPED, name, "held", f"Stays down: {reason}")


def _of_ugv(ugv: Ugv, status: VehicleStatus) -> Iterator[Alert]:
    yield from _of_health(ugv.name, status, Level.WARNING)
    if status.charge is not None and status.charge <= ugv.reserve:
        yield Alert(Level.WARNING, ugv.name, "reserve", "Its battery is down to its reserve")


def _of_health(name: str, status: VehicleStatus, level: Level) -> Iterator[Alert]:
    health = status.health
    for fault in status.faults:
        yield Alert(Level.WARNING, name, _gist(fault), fault)
    if health is Health.OK or (health in (Health.GAUGE_FAULT, Health.OVERDUE) and status.faults):
        return
    text = _HEALTH[health]
    if health is Health.SILENT and status.age is not None:
        text += f" for {duration(status.age)}"
    yield Alert(Level.NOTICE if health is Health.OUT_OF_SERVICE else level, name, health, text)


def _gist(text: str) -> str:
    """Return a text without the numbers that may be counting up. That of a pad stays."""
    return "".join(re.findall(r"pad \d+|[^\W\d]", text))

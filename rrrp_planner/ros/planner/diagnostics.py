"""What /diagnostics says of the plan and of each vehicle."""

from __future__ import annotations

import time
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from rrrp_planner.mission import Mission
from rrrp_planner.planning.plan import Action, PlanStatus
from rrrp_planner.ros.fleet_status import level_of
from rrrp_planner.ros.intake import Input
from rrrp_planner.ros.messages import to_stamp
from rrrp_planner.ros.mission_clock import MissionClock, WallClock
from rrrp_planner.ros.planner.worker import Worker
from rrrp_planner.ros.sources import explain_silence
from rrrp_planner.ros.wording import describe_assignment, describe_plan, describe_wind
from rrrp_planner.tracking.state import Health

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
Finding = tuple[bytes, str]

# For each: the level, what it means, and the feed whose silence explains it.
_HEALTH = {
    Health.UNHEARD: (WARN, "never heard from", "position"),
    Health.SILENT: (ERROR, "silent", "position"),
    Health.NO_BATTERY: (ERROR, "no battery reading", "battery"),
    Health.OFF_ROUTE: (WARN, "off its route", None),
    Health.STOPPED: (WARN, "stopped", None),
    Health.OUT_OF_SERVICE: (WARN, "out of service", None),
    Health.GAUGE_FAULT: (WARN, "its battery's readings are doubted", None),
    Health.OVERDUE: (WARN, "overdue", None),
}
_CLOCK_PATIENCE = 3.0  # these are real seconds
_DISCOVERY = 10.0
_START_UP = 30.0
_DROP_MEMORY = 10.0
_EXPLANATION_LIFETIME = 3.0  # asking the ROS graph is slow
_NOTICE_LIFETIME = 60.0


class Diagnostics:
    """Builds the messages, and logs each change of a vehicle's health."""

    def __init__(
        self, node: Node, mission: Mission, clock: MissionClock, inputs: list[Input], worker: Worker
    ) -> None:
        self.overrun_limit = max(2.0, 3.0 * mission.planner.time_limit)
        self._node, self._clock, self._worker = node, clock, worker
        self._prefix = node.get_fully_qualified_name().lstrip("/")
        self._inputs: dict[str, dict[str, Input]] = {v.name: {} for v in mission.vehicles}
        for source in inputs:
            self._inputs[source.feed.vehicle][source.feed.kind] = source
        self._explanations: dict[tuple[str, str], tuple[float, str]] = {}
        self._logged: dict[str, Any] = {}
        self._started = self._clockless_at = time.monotonic()
        self._notice = (0.0, "")  # with its expiry

    def note_at_start(self, warning: str) -> None:
        """Show a warning for the first minute of planning."""
        self._notice = (time.monotonic() + _NOTICE_LIFETIME, warning)

    def report(self, now: float | None, findings: list[Finding]) -> Any:
        """Return a DiagnosticArray that includes the `planner_findings`."""
        if now is None:
            self._clockless_at = time.monotonic()
        vehicles = [self._vehicle(name, now or 0.0) for name in self._inputs]
        array = DiagnosticArray(status=[self._plan(now, findings), *vehicles])
        array.header.stamp = to_stamp(now or 0.0)
        return array

    def planner_findings(self, now: float | None) -> list[Finding]:
        """Return what is wrong with the planner itself, whatever its plan says."""
        worker, plan = self._worker, self._worker.plan
        findings: list[Finding] = []
        stands = "; the last plan stands" if plan else ""
        if worker.solve_error:
            findings.append((ERROR, f"planning failed with {worker.solve_error}{stands}"))
        if worker.solving_for > self.overrun_limit:
            findings.append(
                (ERROR, f"a solve has overrun, {worker.solving_for:.0f} s so far{stands}")
            )
        elif worker.last_solve > self.overrun_limit:
            findings.append((ERROR, f"the last solve overran: it took {worker.last_solve:.0f} s"))
        if now is None:
            findings.append((WARN, "use_sim_time is set, but nothing has come on /clock"))
        elif self._clock.stalled_for > _CLOCK_PATIENCE:
            findings.append((WARN, "/clock is paused"))
        elif isinstance(self._clock, WallClock) and self._node.count_publishers("/clock"):
            findings.append((WARN, "a simulator publishes /clock, but use_sim_time is not set"))
        if worker.save_error:
            findings.append((WARN, f"the state cannot be saved: {worker.save_error}"))
        expiry, notice = self._notice
        if notice and time.monotonic() < expiry:
            findings.append((WARN, notice))
        return findings

    def _plan(self, now: float | None, findings: list[Finding]) -> Any:
        plan, belief = self._worker.plan, self._worker.belief
        values: dict[str, Any] = {
            "plans": self._worker.plans_made,
            "recalled": belief.recalled,
            "wind": describe_wind(belief.wind),
        }
        if belief.recalled:
            findings = [*findings, (WARN, "the fleet is recalled")]
        if plan is None:
            findings = [*findings, (WARN, "waiting to hear from the fleet")]
        else:
            level = ERROR if plan.status is PlanStatus.OVER_BUDGET else OK
            findings = [*findings, (level, describe_plan(plan))]
            findings += [
                (level_of(a), a.text) for a in plan.alarms if a.vehicle not in self._inputs
            ]
            values.update(
                status=plan.status,
                success_probability=plan.success_probability,
                risk_tolerance=plan.risk_tolerance,
                solve_time=plan.solve_time,
                age=(now or 0.0) - plan.time,
                causes=", ".join(map(str, plan.causes)),
            )
        status = self._status("plan", "", findings, values)
        self._log_change("", (status.level, plan is None, now is None), status)
        return status

    def _vehicle(self, name: str, now: float) -> Any:
        state, plan = self._worker.belief.statuses[name], self._worker.plan
        health = state.health
        findings: list[Finding] = []
        if health is not Health.OK:
            level, text, kind = _HEALTH[health]
            findings.append((level, f"{text}: {self._explain(name, kind)}" if kind else text))
        alarms = [alarm for alarm in plan.alarms if alarm.vehicle == name] if plan else []
        findings += [(WARN, f) for f in state.faults if not any(f in a.text for a in alarms)]
        inputs = self._inputs[name].values()
        findings += [
            (WARN, f"dropping bad messages on {source.feed.topic}")
            for source in inputs
            if time.monotonic() - source.last_drop < _DROP_MEMORY
        ]
        dropped = state.dropped + sum(source.dropped for source in inputs)
        values: dict[str, Any] = {"health": health, "dropped": dropped}
        for key in ("phase", "charge", "drain", "speed", "next_node", "progress"):
            values[key] = getattr(state, key)
        if plan and (orders := plan.assignments.get(name)):
            values["assignment"] = describe_assignment(orders, now)
            if orders.action is Action.LAND:
                findings.append((ERROR, f"told to land: {orders.reason}"))
        if plan and (drive := plan.drives.get(name)):
            values["assignment"] = drive.reason
        findings += [(level_of(alarm), alarm.text) for alarm in alarms]
        status = self._status(name, name, findings or [(OK, "ok")], values)
        self._log_change(name, (health, len(state.faults), [a.danger for a in alarms]), status)
        return status

    def _explain(self, name: str, kind: str) -> str:
        expiry, text = self._explanations.get((name, kind), (0.0, ""))
        if time.monotonic() >= expiry:
            text = explain_silence(self._node, self._inputs[name][kind].feed)
            self._explanations[name, kind] = (time.monotonic() + _EXPLANATION_LIFETIME, text)
        return text

    def _status(
        self, title: str, hardware: str, findings: list[Finding], values: dict[str, Any]
    ) -> Any:
        findings = sorted(findings, key=lambda finding: finding[0], reverse=True)
        return DiagnosticStatus(
            level=findings[0][0],
            name=f"{self._prefix}: {title}",
            hardware_id=hardware,
            message="; ".join(text for _, text in findings),
            values=[
                KeyValue(key=key, value=f"{value:.6g}" if isinstance(value, float) else str(value))
                for key, value in values.items()
                if value is not None
            ],
        )

    def _log_change(self, name: str, state: Any, status: Any) -> None:
        # Discovery takes a few seconds, in which every vehicle is unheard. With no clock yet, the
        # simulator is still starting, or else the plan's own line says what is wrong.
        waited = time.monotonic() - (self._clockless_at if name else self._started)
        if self._worker.plan is None and waited < (_DISCOVERY if name else _START_UP):
            return
        first = name not in self._logged
        if first or self._logged[name] != state:
            self._logged[name] = state
            text = f"{name or 'plan'}: {status.message}"
            # A simulator is paused or ended on purpose, which is nothing to warn of.
            paused = not name and self._clock.stalled_for > _CLOCK_PATIENCE
            if status.level == ERROR or (status.level == WARN and not paused):
                self._node.get_logger().warning(text)
            elif not first:
                self._node.get_logger().info(text)

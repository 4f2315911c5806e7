"""The ``planner`` executable: the fleet's reports in, assignments out."""

from __future__ import annotations

import math
import threading
import time
from pathlib import Path
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node
from visualization_msgs.msg import MarkerArray

from rrrp_planner import msg
from rrrp_planner.ros.fleet_status import STATUS_QOS, FleetStatus, status_to_message
from rrrp_planner.ros.intake import Intake
from rrrp_planner.ros.messages import ORDERS_QOS
from rrrp_planner.ros.mission_clock import clock_of
from rrrp_planner.ros.planner.controls import Controls
from rrrp_planner.ros.planner.diagnostics import ERROR, WARN, Diagnostics, Finding
from rrrp_planner.ros.planner.markers import make_markers
from rrrp_planner.ros.planner.outputs import Outputs
from rrrp_planner.ros.planner.resumption import Resumption
from rrrp_planner.ros.planner.services import Services
from rrrp_planner.ros.planner.state_file import StateFile
from rrrp_planner.ros.planner.worker import Worker
from rrrp_planner.ros.polling import Poller
from rrrp_planner.ros.process import declare, declare_mission, run_node
from rrrp_planner.ros.sources import all_feeds_for

__all__ = ["main"]

_DISPLAY_PERIOD = 1.0  # real seconds between heartbeats, diagnostics and markers


class PlannerNode(Node):
    """Joins the intake, the worker and the outputs. Its callbacks never wait for a solve."""

    def __init__(self) -> None:
        # Otherwise rclpy would refuse a mistyped vehicle itself, without listing the right ones.
        super().__init__("rrrp_planner", allow_undeclared_parameters=True)
        self._started = time.time()
        mission = self._mission = declare_mission(self)
        self._frame_id = declare(self, "frame_id", "map", "The name of the mission frame.")
        simulated = self.get_parameter("use_sim_time").value
        clock = self._mission_clock = clock_of(self)
        feeds = [feed for vehicle in mission.vehicles for feed in all_feeds_for(vehicle, mission)]
        self._intake = Intake(self, feeds, clock)
        needed = [feed.topic for feed in self._intake.needed]
        self._state_file = StateFile(self, ["/clock"] if simulated else needed)
        outputs, logger = Outputs(self, mission, self._frame_id), self.get_logger()
        self._worker = Worker(mission, outputs, self._state_file.path, logger)
        self._controls = Controls(self, mission, self._worker)
        self._diagnostics = Diagnostics(self, mission, clock, self._intake.inputs, self._worker)
        self._resumption: Resumption | None = Resumption(
            mission, self._state_file, len(needed), logger
        )
        self._operator = Services(
            self, mission, self._worker, self._catch_up, self._diagnostics.overrun_limit
        )
        self._collecting = threading.Lock()
        self._heard: set[str] = set()  # topics
        self._collected = (-math.inf, -math.inf)  # on the mission's clock, and on the steady one
        self._displayed: tuple[float, list[Any]] = (-math.inf, [])

        self._status_out = self.create_publisher(msg.FleetStatus, "~/status", STATUS_QOS)
        self._diagnostics_out = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._markers_out = self.create_publisher(MarkerArray, "~/markers", ORDERS_QOS)
        logger.info(
            f"loaded {Path(self.get_parameter('mission').value).absolute()}, and listening for "
            + ", ".join(vehicle.name for vehicle in mission.vehicles)
        )
        for notice in mission.notices:
            logger.warning(notice)
        self._poller = Poller(self, clock.poll_period, self._poll)

    def destroy_node(self) -> None:
        """Save the state before going."""
        self._poller.stop()
        self._worker.stop()
        super().destroy_node()

    def _poll(self) -> None:
        with self._collecting:
            now, moment = self._mission_clock.now(), time.monotonic()
            moved = 0.0 if now is None else abs(now - self._collected[0])
            if max(moved, moment - self._collected[1]) >= self._intake.spacing:
                self._collect()
        worker = self._worker
        news = [worker.plans_made, *(status.health for status in worker.belief.statuses.values())]
        if moment - self._displayed[0] >= _DISPLAY_PERIOD or news != self._displayed[1]:
            self._displayed = (moment, news)
            self._display(now)
        self._operator.give_up_on_overdue()

    def _catch_up(self) -> bool:
        """Pass on the latest reports, and tell whether enough has been heard to plan."""
        with self._collecting:
            self._collect()
        return bool(self._heard) and not self._resumption

    def _collect(self) -> None:
        now, reports = self._intake.collect()
        self._collected = (-math.inf if now is None else now, time.monotonic())
        if now is None:
            return
        needed = [report for report in reports if not report.feed.optional]
        unheard = {report.feed.topic for report in needed} - self._heard
        self._heard |= unheard
        resumption = self._resumption
        planner = resumption.choose(now, needed) if resumption else None
        if planner or not resumption:
            self._state_file.note_publishers(at_once=bool(unheard or planner))
        self._worker.submit(now, reports)
        if resumption and planner:
            self._diagnostics.note_at_start(resumption.warning)
            self._controls.adopt(planner)
            self._worker.start(planner)
            self._resumption = None

    def _display(self, now: float | None) -> None:
        findings = self._diagnostics.planner_findings(now)
        self._diagnostics_out.publish(self._diagnostics.report(now, findings))
        status = self._fleet_status(now or 0.0, findings)
        if self._status_out.get_subscription_count():
            self._status_out.publish(status_to_message(status, self._frame_id))
        if self._markers_out.get_subscription_count():
            self._markers_out.publish(make_markers(self._mission, status, self._frame_id))

    def _fleet_status(self, now: float, findings: list[Finding]) -> FleetStatus:
        worker = self._worker
        return FleetStatus(
            time=now,
            started=self._started,
            vehicles=worker.belief.statuses_at(now),
            wind=worker.belief.wind,
            recalled=worker.belief.recalled,
            risk_tolerance=self.get_parameter("risk_tolerance").value,
            errors=tuple(text for level, text in findings if level == ERROR),
            warnings=tuple(text for level, text in findings if level == WARN),
            plans_made=worker.plans_made,
            plan=worker.plan,
        )


def main() -> int:
    """Run the planner until it is interrupted."""
    return run_node(PlannerNode)

"""Joins a Driver to ROS: the orders of its UGV, and the positions of the fleet."""

from __future__ import annotations

import math
import threading
import time
from typing import Any

from rclpy.node import Node

from rrrp_planner.following import DriveCommand, Driver
from rrrp_planner.mission import Mission
from rrrp_planner.model.tour import Point
from rrrp_planner.planning import Drive
from rrrp_planner.ros.intake import Intake, Report
from rrrp_planner.ros.mission_clock import clock_of
from rrrp_planner.ros.orders_inbox import listen_for_drives
from rrrp_planner.ros.process import UsageError
from rrrp_planner.ros.sources import all_feeds_for

_FRESH = 5.0  # seconds for which its own position, or a UAV's word that it is down, is believed
_LISTEN_FOR = 5.0  # real seconds at the start, to hear of any UAV that is over it or in its way


class DriverFeed:
    """Gives the commands for one UGV on call. Any thread may ask."""

    def __init__(self, node: Node, mission: Mission, ugv: str) -> None:
        try:
            self._driver = Driver(mission, ugv)
        except ValueError as error:
            raise UsageError(str(error)) from None
        self._name, self._logger, self._clock = ugv, node.get_logger(), clock_of(node)
        vehicles = [*mission.uavs, *(other for other in mission.ugvs if other.name == ugv)]
        feeds = [feed for vehicle in vehicles for feed in all_feeds_for(vehicle, mission)]
        wanted = [feed for feed in feeds if feed.kind in ("position", "landed")]
        self._intake = Intake(node, wanted, self._clock)
        self._latest: dict[str, dict[str, Report]] = {"position": {}, "landed": {}}
        self._guard, self._started, self._said = threading.Lock(), time.monotonic(), ""
        listen_for_drives(node, ugv, self._receive)

    @property
    def position(self) -> Point | None:
        """Where the UGV last was, if it has been heard."""
        report = self._latest["position"].get(self._name)
        return report.value if report else None

    def command(self) -> DriveCommand:
        """Return what to do now. The speed is 0 for as long as that cannot be told."""
        with self._guard:
            now, reports = self._intake.collect()
            for report in reports:
                self._latest[report.feed.kind][report.feed.vehicle] = report
            command = self._decide(math.nan if now is None else now)
        said = f"{self._name} {'drives' if command.speed else 'stands'}: {command.reason}"
        if said != self._said:
            self._said = said
            self._logger.info(said.removesuffix(": "))
        return command

    def _decide(self, now: float) -> DriveCommand:
        def fresh(kind: str) -> dict[str, Any]:
            return {n: r.value for n, r in self._latest[kind].items() if abs(now - r.time) < _FRESH}

        here = self.position or (0.0, 0.0, 0.0)
        if time.monotonic() - self._started < _LISTEN_FOR:
            return DriveCommand(here, 0.0, "it is listening for the fleet")
        if math.isnan(now):
            return DriveCommand(here, 0.0, "nothing has come on /clock")
        if self._name not in fresh("position"):
            topic = self._intake.needed[-1].topic
            return DriveCommand(here, 0.0, f"its position does not come on {topic}")
        uavs = {name: r.value for name, r in self._latest["position"].items() if name != self._name}
        return self._driver.command(now, here, uavs, fresh("landed"))

    def _receive(self, drive: Drive) -> None:
        with self._guard:
            self._driver.receive(drive)

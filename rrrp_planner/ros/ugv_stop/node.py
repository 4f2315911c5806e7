"""The ``ugv_stop`` executable: stops a real UGV for its recharges, through a twist_mux lock."""

from __future__ import annotations

import threading
import time
from typing import Any

from rclpy.node import Node
from std_msgs.msg import Bool

from rrrp_planner.msg import RendezvousPlan
from rrrp_planner.ros.intake import Intake
from rrrp_planner.ros.messages import ORDERS_QOS, assignments_from_message, schedule_topic
from rrrp_planner.ros.mission_clock import clock_of
from rrrp_planner.ros.polling import Poller
from rrrp_planner.ros.process import UsageError, declare, declare_mission, run_node
from rrrp_planner.ros.sources import feeds_for
from rrrp_planner.ros.ugv_stop.brake import Brake
from rrrp_planner.ros.wording import no_such

__all__ = ["main"]

# Real seconds. twist_mux closes a lock that is not renewed within its timeout.
_PERIOD = 0.1
_LISTEN_FOR = 5.0  # at the start, so that a UAV that is already on a pad is heard in time


class UgvStop(Node):
    """Publishes true on the lock while the UGV must stand, and false while it may drive."""

    def __init__(self) -> None:
        super().__init__("ugv_stop")
        mission = declare_mission(self)
        name = declare(self, "ugv", "", "The UGV's name in the mission file.")
        ugv = next((ugv for ugv in mission.ugvs if ugv.name == name), None)
        if ugv is None:
            raise UsageError(f"{no_such('UGV', name, mission.ugvs)}: add -p ugv:=NAME")
        if not ugv.stops_to_charge:
            raise UsageError(
                f"the planner expects {name} to keep driving: give it stops_to_charge: true in the "
                "mission, or do without this node"
            )
        self._brake, self._guard = Brake(mission, ugv), threading.Lock()
        self._mission_clock = clock_of(self)
        positions = [feeds_for(vehicle, mission)[0] for vehicle in (ugv, *mission.uavs)]
        self._intake = Intake(self, positions, self._mission_clock)
        self._lock_out = self.create_publisher(Bool, f"{name}/charging_lock", 1)
        self.create_subscription(
            RendezvousPlan, schedule_topic(name), self._on_schedule, ORDERS_QOS
        )
        self._started = time.monotonic()
        self._said: str | None = None
        self._poller = Poller(self, _PERIOD, self._poll)

    def destroy_node(self) -> None:
        """Stop publishing, which closes a lock that has a timeout."""
        self._poller.stop()
        super().destroy_node()

    def _on_schedule(self, message: Any) -> None:
        try:
            schedule = assignments_from_message(message)
        except ValueError as error:
            self.get_logger().warning(f"ignored a schedule: {error}")
            return
        with self._guard:
            self._brake.receive(self._mission_clock.now() or 0.0, schedule)

    def _poll(self) -> None:
        with self._guard:
            now, reports = self._intake.collect()
            for report in reports:
                self._brake.observe(report.feed.vehicle, report.time, report.value)
            reason = "nothing has come on /clock" if now is None else self._brake.reason(now)
        if time.monotonic() - self._started < _LISTEN_FOR:
            reason = "it is listening for the fleet"
        self._lock_out.publish(Bool(data=bool(reason)))
        if reason != self._said:
            self._said = reason
            self.get_logger().info(f"the UGV stands: {reason}" if reason else "the UGV may drive")


def main() -> int:
    """Hold and release the lock until interrupted."""
    return run_node(UgvStop)

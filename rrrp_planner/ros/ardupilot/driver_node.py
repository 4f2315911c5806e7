"""The ``ardupilot_driver`` executable: drives one ArduPilot Rover, and publishes its reports."""

from __future__ import annotations

import math
from typing import Any

from rclpy.node import Node
from rclpy.time import Time
from rosgraph_msgs.msg import Clock

from rrrp_planner.following import DriveCommand
from rrrp_planner.mission import Mission, Ugv
from rrrp_planner.model.tour import Point
from rrrp_planner.msg import RendezvousPlan
from rrrp_planner.ros.ardupilot.patrol import Patrol
from rrrp_planner.ros.ardupilot.rover import RoverLink
from rrrp_planner.ros.ardupilot.steering import STAND, Steering
from rrrp_planner.ros.autopilot.link import Output
from rrrp_planner.ros.autopilot.node import AutopilotNode
from rrrp_planner.ros.driver_feed import DriverFeed
from rrrp_planner.ros.intake import Intake
from rrrp_planner.ros.messages import (
    ORDERS_QOS,
    assignments_from_message,
    input_qos,
    schedule_topic,
)
from rrrp_planner.ros.mission_clock import clock_of
from rrrp_planner.ros.process import declare_mission, run_node
from rrrp_planner.ros.sources import feeds_for
from rrrp_planner.ros.ugv_stop.brake import Brake

__all__ = ["main"]

_LISTEN_FOR = 5.0  # seconds at the start, so that a UAV that is already on a pad is heard in time


class ArduPilotDriver(AutopilotNode):
    """Drives a UGV on its patrol, or where the planner calls it."""

    def __init__(self) -> None:
        super().__init__("ardupilot_driver")
        mission = declare_mission(self)
        ugv = self.choose("ugv", mission.ugvs, "UGVs")
        link = RoverLink(self, ugv, mission)
        feed = (
            DriverFeed(self, mission, ugv.name) if ugv.on_call else PatrolFeed(self, mission, ugv)
        )
        if self.get_parameter("use_sim_time").value:
            # The feed has taken /clock for itself, and the cycles need it too.
            self.create_subscription(Clock, "/clock", self._on_tick, input_qos())
        self.run(ugv.name, link, Steering(link.autopilot, feed.command))

    def destroy_node(self) -> None:
        """Stop the Rover now, and not when its last velocity lapses."""
        if self._control.active:
            self._link.send(Output(setpoint=STAND))
        super().destroy_node()

    def _on_tick(self, message: Any) -> None:
        clock: Any = self.get_clock()
        clock.set_ros_time_override(Time.from_msg(message.clock))


class PatrolFeed:
    """Joins a Patrol to ROS, and holds it for recharges if the UGV has ``stops_to_charge``."""

    def __init__(self, node: Node, mission: Mission, ugv: Ugv) -> None:
        self._ugv, self._logger, self._clock = ugv, node.get_logger(), clock_of(node)
        self._patrol, self._brake = Patrol(mission, ugv), Brake(mission, ugv)
        feeds = [feeds_for(vehicle, mission)[0] for vehicle in (ugv, *mission.uavs)]
        self._intake = Intake(node, feeds, self._clock)
        self._positions: dict[str, Point] = {}
        self._heard_since = math.inf
        node.create_subscription(
            RendezvousPlan, schedule_topic(ugv.name), self._on_schedule, ORDERS_QOS
        )

    def command(self) -> DriveCommand:
        """Return what to do now."""
        now, reports = self._intake.collect()
        for report in reports:
            self._positions[report.feed.vehicle] = report.value
            self._brake.observe(report.feed.vehicle, report.time, report.value)
            self._heard_since = min(self._heard_since, report.time)
        uavs = dict(self._positions)
        here = uavs.pop(self._ugv.name, None)
        if now is None or here is None or now - self._heard_since < _LISTEN_FOR:
            return DriveCommand(self._ugv.tour.points[0], 0.0, "it is listening for the fleet")
        command = self._patrol.command(now, here, uavs)
        reason = self._brake.reason(now) if self._ugv.stops_to_charge else ""
        return DriveCommand(here, 0.0, reason) if reason else command

    def _on_schedule(self, message: Any) -> None:
        try:
            self._brake.receive(self._clock.now() or 0.0, assignments_from_message(message))
        except ValueError as error:
            self._logger.warning(f"ignored a schedule: {error}")


def main() -> int:
    """Drive until interrupted."""
    return run_node(ArduPilotDriver)

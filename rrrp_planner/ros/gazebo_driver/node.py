"""The ``gazebo_driver`` executable: moves a world's models as their tours and orders say.

Each model needs Gazebo's VelocityControl, and must face east, since that takes its own axes.
"""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from geometry_msgs.msg import Twist, Vector3
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_msgs.msg import Bool

from rrrp_planner.model.tour import Array
from rrrp_planner.msg import RendezvousPlan
from rrrp_planner.ros.gazebo_driver.steering import Steering, chase
from rrrp_planner.ros.intake import Intake
from rrrp_planner.ros.messages import ORDERS_QOS, assignments_from_message, schedule_topic
from rrrp_planner.ros.mission_clock import SimulatedClock
from rrrp_planner.ros.orders_inbox import OrdersInbox
from rrrp_planner.ros.process import UsageError, declare_mission, run_node
from rrrp_planner.ros.sources import feeds_for
from rrrp_planner.sim.rover import Rover

__all__ = ["main"]

_PERIOD = 0.02  # real seconds


class GazeboDriver(Node):
    """Each UAV has a Follower, and each UGV chases a simulated one along its tour."""

    def __init__(self) -> None:
        super().__init__("gazebo_driver")
        mission = declare_mission(self)
        if others := [vehicle.name for vehicle in mission.vehicles if vehicle.source != "gazebo"]:
            raise UsageError(f"only Gazebo's models can be driven: give {others[0]} source: gazebo")
        feeds = [feed for vehicle in mission.vehicles for feed in feeds_for(vehicle, mission)]
        self._intake = Intake(self, feeds, SimulatedClock(self))
        self._latest: dict[tuple[str, str], Any] = {}
        self._time: float | None = None
        self._uavs = {uav.name: Steering(mission, uav) for uav in mission.uavs}
        self._rovers = {ugv.name: Rover(ugv) for ugv in mission.ugvs}
        self._velocities = {
            vehicle.name: self.create_publisher(Twist, f"/model/{vehicle.name}/cmd_vel", 1)
            for vehicle in mission.vehicles
        }
        self._switches = {
            (feed.vehicle, on): self.create_publisher(
                Bool, f"{feed.topic.removesuffix('/state')}/recharge/{word}", 1
            )
            for feed in feeds
            if feed.kind == "battery"
            for on, word in ((True, "start"), (False, "stop"))
        }
        for name, steering in self._uavs.items():
            OrdersInbox(self, name, steering.follower.receive)
        for name, rover in self._rovers.items():
            deliver = partial(self._on_schedule, rover)
            self.create_subscription(RendezvousPlan, schedule_topic(name), deliver, ORDERS_QOS)
        self.create_timer(_PERIOD, self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def _on_schedule(self, rover: Rover, message: Any) -> None:
        try:
            rover.schedule = assignments_from_message(message)
        except ValueError as error:
            self.get_logger().warning(f"ignored a schedule for {rover.spec.name}: {error}")

    def _tick(self) -> None:
        now, reports = self._intake.collect()
        for report in sorted(reports, key=lambda report: report.time):
            self._latest[report.feed.vehicle, report.feed.kind] = report.value
        if now is None or len(self._latest) < len(self._intake.needed):
            return
        before, self._time = self._time, now
        if before is None or now <= before:
            return
        ugvs = {name: self._latest[name, "position"] for name in self._rovers}
        motions = {name: self._drive(name, before, now) for name in self._rovers}
        for name, uav in self._uavs.items():
            position, charge = self._latest[name, "position"], self._latest[name, "battery"]
            self._send(name, uav.velocity(now, position, charge, ugvs, motions))
            # Again and again, because the bridge loses what comes before it has found Gazebo.
            self._switches[name, uav.docked].publish(Bool(data=True))

    def _drive(self, name: str, before: float, now: float) -> Array:
        rover = self._rovers[name]
        start = rover.position
        rover.advance(before, now)
        planned = np.subtract(rover.position, start) / (now - before)
        velocity = chase(self._latest[name, "position"], rover.position, planned)
        self._send(name, velocity)
        return velocity

    def _send(self, name: str, velocity: Array) -> None:
        east, north, up = velocity.tolist()
        self._velocities[name].publish(Twist(linear=Vector3(x=east, y=north, z=up)))


def main() -> int:
    """Drive the models until interrupted."""
    return run_node(GazeboDriver)

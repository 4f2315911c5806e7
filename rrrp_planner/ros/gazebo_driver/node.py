"""The ``gazebo_driver`` executable: moves a world's models as their tours and orders say.

It also switches their loads and chargers. Unless a vehicle has ``source: gazebo``, it reports for
that vehicle on the topics that the mission names, so a mission is flown as it is written.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Any

from geometry_msgs.msg import Twist, Vector3
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_msgs.msg import Bool

from rrrp_planner.mission import Mission, Uav, Ugv, Vehicle
from rrrp_planner.model.tour import Array
from rrrp_planner.msg import RendezvousPlan
from rrrp_planner.ros.fleet_sim.telemetry import Telemetry
from rrrp_planner.ros.gazebo_driver.charging import ChargerSwitch
from rrrp_planner.ros.gazebo_driver.steering import Pose, Tick, UavSteering, UgvSteering
from rrrp_planner.ros.intake import Intake
from rrrp_planner.ros.intake import Report as Reading
from rrrp_planner.ros.messages import ORDERS_QOS, assignments_from_message, schedule_topic
from rrrp_planner.ros.mission_clock import SimulatedClock
from rrrp_planner.ros.orders_inbox import OrdersInbox, listen_for_drives
from rrrp_planner.ros.process import UsageError, declare_mission, run_node
from rrrp_planner.ros.sources import Feed, feeds_for
from rrrp_planner.sim.called_rover import CalledRover
from rrrp_planner.sim.gazebo.conventions import as_model, model_topic, usable_share
from rrrp_planner.sim.rover import Rover
from rrrp_planner.sim.world import Report

__all__ = ["main"]

_PERIOD = 0.02  # real seconds
_REPORT_PERIOD = 0.5  # simulated seconds, as is the next
_CLOSING_TIME = 0.5
_TICKS_TO_CLOSE = 2.5  # with fewer, a model overshoots, since each command acts a tick late
_PATIENCE = 15.0  # real seconds between warnings that Gazebo is not heard


class GazeboDriver(Node):
    """Each UAV has a Follower, and each UGV chases a simulated one."""

    def __init__(self) -> None:
        super().__init__("gazebo_driver")
        mission = self._mission = declare_mission(self)
        if others := [vehicle.name for vehicle in mission.vehicles if vehicle.source == "px4"]:
            raise UsageError(f"{others[0]} has source px4, so PX4 moves it: see docs/autopilots.md")
        feeds = [feed for vehicle in mission.vehicles for feed in _feeds(vehicle, mission)]
        self._intake = Intake(self, feeds, SimulatedClock(self))
        self._latest: dict[tuple[str, str], Reading] = {}
        self._last: Tick | None = None
        self._reported_at = -math.inf
        self._uavs = {uav.name: UavSteering(mission, uav) for uav in mission.uavs}
        self._ugvs = {ugv.name: UgvSteering(mission, ugv) for ugv in mission.ugvs}
        self._chargers = {uav.name: ChargerSwitch(mission, uav) for uav in mission.uavs}
        vehicles: list[Uav | Ugv] = [*mission.uavs, *mission.ugvs]
        self._telemetry = {
            v.name: Telemetry(self, v, mission) for v in vehicles if v.source != "gazebo"
        }
        self._velocities = {
            v.name: self.create_publisher(Twist, model_topic(v.name, "cmd_vel"), 1)
            for v in vehicles
        }
        self._switches = {
            (feed.vehicle, switch, on): self.create_publisher(
                Bool, f"{feed.topic.removesuffix('/state')}/{switch}/{word}", 1
            )
            for feed in feeds
            if feed.kind == "battery"
            for switch in ("load", "recharge")
            for on, word in ((True, "start"), (False, "stop"))
        }
        for name, uav in self._uavs.items():
            OrdersInbox(self, name, uav.follower.receive)
        for name, ugv in self._ugvs.items():
            deliver = partial(self._on_schedule, ugv.rover)
            self.create_subscription(RendezvousPlan, schedule_topic(name), deliver, ORDERS_QOS)
            if isinstance(ugv.rover, CalledRover):
                listen_for_drives(self, name, ugv.rover.receive)
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(_PERIOD, self._tick, clock=steady)
        self.create_timer(_PATIENCE, self._warn_of_silence, clock=steady)

    def _on_schedule(self, rover: Rover, message: Any) -> None:
        try:
            rover.schedule = assignments_from_message(message)
        except ValueError as error:
            self.get_logger().warning(f"ignored a schedule for {rover.spec.name}: {error}")

    def _warn_of_silence(self) -> None:
        if silent := [f for f in self._intake.needed if (f.vehicle, f.kind) not in self._latest]:
            self.get_logger().warning(
                f"nothing moves until /clock and {silent[0].topic} are heard: is Gazebo playing, "
                "and are the world and the bridge those of this mission?"
            )

    def _tick(self) -> None:
        now, readings = self._intake.collect()
        for reading in sorted(readings, key=lambda reading: reading.time):
            self._latest[reading.feed.vehicle, reading.feed.kind] = reading
        if now is None or len(self._latest) < len(self._intake.needed):
            return
        last = self._last or Tick(now, 0.0, _CLOSING_TIME)
        # A fast clock or a busy computer puts the ticks far apart.
        closing = max(_CLOSING_TIME, _TICKS_TO_CLOSE * (now - last.time), 0.9 * last.closing_time)
        tick = self._last = Tick(now, now - last.time, closing)
        if tick.interval <= 0.0:
            return
        reports = [self._drive(ugv, tick) for ugv in self._mission.ugvs]
        reports += [self._fly(uav, tick) for uav in self._mission.uavs]
        if abs(now - self._reported_at) >= _REPORT_PERIOD:
            self._reported_at = now
            for report in reports:
                if report.name in self._telemetry:
                    self._telemetry[report.name].publish(report)

    def _drive(self, ugv: Ugv, tick: Tick) -> Report:
        pose, steering = self._latest[ugv.name, "position"].value, self._ugvs[ugv.name]
        self._send(ugv.name, *steering.steer(tick, pose, self._uavs))
        return Report(ugv.name, pose.position, steering.rover.charge, tick.time)

    def _fly(self, uav: Uav, tick: Tick) -> Report:
        name, steering = uav.name, self._uavs[uav.name]
        pose, battery = self._latest[name, "position"].value, self._latest[name, "battery"]
        charge = min(battery.value / usable_share(uav), 1.0)
        self._send(name, steering.steer(tick, pose, charge, self._ugvs))
        host = self._ugvs[steering.ugv].rover if steering.docked else None
        charges = self._chargers[name].is_on(tick.time, charge, host)
        # Again and again, because the bridge loses what comes before it has found Gazebo.
        self._switches[name, "load", not steering.landed].publish(Bool(data=True))
        self._switches[name, "recharge", charges].publish(Bool(data=True))
        # A battery that is switched off goes on reporting its last current.
        power = None if steering.landed or battery.supply.charging else battery.supply.power
        return Report(
            name, pose.position, charge, tick.time, power, steering.landed, steering.docked
        )

    def _send(self, name: str, velocity: Array, turn: float = 0.0) -> None:
        forward, left, up = velocity.tolist()
        twist = Twist(linear=Vector3(x=forward, y=left, z=up), angular=Vector3(z=float(turn)))
        self._velocities[name].publish(twist)


def _feeds(vehicle: Vehicle, mission: Mission) -> list[Feed]:
    """Return the feeds of a vehicle's model, with a Pose in place of the position."""
    model = vehicle if vehicle.source == "gazebo" else as_model(vehicle)
    position, *battery = feeds_for(model, mission)

    def read(message: Any) -> Pose:
        place = position.reader(message)
        if model.position_type == "navsat":
            return Pose(place)
        q = getattr(message.pose, "pose", message.pose).orientation
        yaw = math.atan2(2 * (q.w * q.z + q.x * q.y), 1 - 2 * (q.y**2 + q.z**2))
        return Pose(place, yaw + model.odom_origin.yaw)

    return [replace(position, reader=read), *battery]


def main() -> int:
    """Drive the models until interrupted."""
    return run_node(GazeboDriver)

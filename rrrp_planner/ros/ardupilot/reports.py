"""Publishes what ArduPilot says of a vehicle, on the topics where the planner looks for it."""

from __future__ import annotations

import cmath
import math
from typing import Any

from nav_msgs.msg import Odometry
from rclpy.node import Node
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Bool

from rrrp_planner.mission import Mission, Vehicle
from rrrp_planner.model.tour import Point
from rrrp_planner.ros.messages import to_point
from rrrp_planner.ros.polling import Unattended
from rrrp_planner.ros.sources import all_feeds_for

_NO_CELL = 65535  # in BATTERY_STATUS's voltages
_NO_HEADING = 65535


class Reports:
    """One vehicle's publishers."""

    def __init__(self, node: Node, vehicle: Vehicle, mission: Mission) -> None:
        self._node, self._name = node, vehicle.name
        self._publishers = {
            feed.kind: node.create_publisher(
                feed.message_type, feed.topic, 10, callback_group=Unattended()
            )
            for feed in all_feeds_for(vehicle, mission)
        }

    def position(self, position: Point, message: Any) -> None:
        """Publish a position in the mission frame, with the motion in its GLOBAL_POSITION_INT."""
        yaw = 0.0 if message.hdg == _NO_HEADING else math.radians(90 - message.hdg / 100)
        velocity = complex(message.vy, message.vx) / 100 * cmath.rect(1.0, -yaw)
        odometry = Odometry(child_frame_id=f"{self._name}/base_link")
        odometry.header.frame_id = "map"
        pose, linear = odometry.pose.pose, odometry.twist.twist.linear
        pose.position = to_point(position)
        pose.orientation.z, pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
        linear.x, linear.y, linear.z = velocity.real, velocity.imag, -message.vz / 100
        self._publish("position", odometry)

    def battery(self, message: Any, charging: bool) -> None:
        """Publish a BATTERY_STATUS."""
        percent, centiamps = message.battery_remaining, message.current_battery
        state = BatteryState(
            present=True,
            location=f"id{message.id}",
            percentage=percent / 100 if percent >= 0 else math.nan,
            voltage=volts_of(message),
            current=math.nan if centiamps == -1 else -centiamps / 100,
            power_supply_status=BatteryState.POWER_SUPPLY_STATUS_CHARGING
            if charging
            else BatteryState.POWER_SUPPLY_STATUS_DISCHARGING,
            **dict.fromkeys(("charge", "capacity", "design_capacity", "temperature"), math.nan),
        )
        self._publish("battery", state)

    def landed(self, landed: bool) -> None:
        """Publish whether an aircraft is on the ground."""
        if "landed" in self._publishers:
            self._publishers["landed"].publish(Bool(data=landed))

    def _publish(self, kind: Any, message: Any) -> None:
        if kind in self._publishers:
            message.header.stamp = self._node.get_clock().now().to_msg()
            self._publishers[kind].publish(message)


def volts_of(battery: Any) -> float:
    """Return the voltage in a BATTERY_STATUS, which is the sum of its cells."""
    cells = [*battery.voltages, *battery.voltages_ext]
    return float(sum(millivolts for millivolts in cells if millivolts != _NO_CELL) / 1000)

"""Publishes a simulated vehicle's reports, as the mission says that it would."""

from __future__ import annotations

import cmath
import math
from dataclasses import astuple
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from sensor_msgs.msg import BatteryState, NavSatFix
from std_msgs.msg import Bool

from rrrp_planner.mission import Mission, Uav, Ugv
from rrrp_planner.model.geodesy import LocalFrame
from rrrp_planner.model.tour import Point, flat
from rrrp_planner.ros.messages import to_point, to_stamp
from rrrp_planner.ros.polling import Unattended
from rrrp_planner.ros.process import UsageError
from rrrp_planner.ros.sources import all_feeds_for
from rrrp_planner.sim.world import Report

_VOLTAGE = 14.8  # the energy models know only watt-hours


class Telemetry:
    """One vehicle's publishers. They are reliable, which suits every kind of subscriber."""

    def __init__(self, node: Node, vehicle: Uav | Ugv, mission: Mission) -> None:
        if vehicle.source == "px4":
            raise UsageError(
                f"{vehicle.name} has source px4, which fleet_sim cannot imitate: change that, "
                "or run PX4 for the UAVs and set ugvs_only:=true"
            )
        self._vehicle = vehicle
        self._earth = LocalFrame(*astuple(mission.origin)) if mission.origin else None
        self._publishers = {
            feed.kind: node.create_publisher(
                feed.message_type, feed.topic, 10, callback_group=Unattended()
            )
            for feed in all_feeds_for(vehicle, mission)
            if feed.message_type in (Odometry, PoseStamped, NavSatFix, BatteryState, Bool)
        }
        self._last: tuple[float, Point] | None = None
        self._heading = 0.0

    def publish(self, report: Report) -> None:
        """Send as much of a report as the vehicle's source has topics for."""
        messages = {"position": self._position(report.time, report.position)}
        if report.charge is not None and self._vehicle.battery_wh:
            messages["battery"] = _battery(report, report.charge, self._vehicle.battery_wh)
        for message in messages.values():
            message.header.stamp = to_stamp(report.time)
        if report.landed is not None:
            messages["landed"] = Bool(data=bool(report.landed))
        for kind, publisher in self._publishers.items():
            if kind in messages:
                publisher.publish(messages[kind])

    def _position(self, time: float, position: Point) -> Any:
        vehicle, origin = self._vehicle, self._vehicle.odom_origin
        if vehicle.position_type == "navsat" and self._earth:
            lat, lon, alt = self._earth.to_geographic(position)
            fix = NavSatFix(latitude=float(lat), longitude=float(lon), altitude=alt - origin.z)
            fix.status.status = fix.status.STATUS_FIX
            return fix
        place = (flat(position) - complex(origin.x, origin.y)) * cmath.rect(1.0, -origin.yaw)
        local = (place.real, place.imag, position[2] - origin.z)
        odometry = Odometry(child_frame_id=f"{vehicle.name}/base_link")
        odometry.header.frame_id = f"{vehicle.name}/odom" if any(astuple(origin)) else "map"
        if self._last and time > self._last[0]:
            then, before = self._last
            step = place - flat(before)
            self._heading = cmath.phase(step) if step else self._heading
            velocity = (abs(step) / (time - then), 0.0, (local[2] - before[2]) / (time - then))
            linear = odometry.twist.twist.linear
            linear.x, linear.y, linear.z = map(float, velocity)
        self._last = (time, local)
        pose = odometry.pose.pose
        pose.position = to_point(local)
        pose.orientation.z = math.sin(self._heading / 2)
        pose.orientation.w = math.cos(self._heading / 2)
        if vehicle.position_type == "pose":
            return PoseStamped(header=odometry.header, pose=pose)
        return odometry


def _battery(report: Report, charge: float, battery_wh: float) -> Any:
    capacity = battery_wh / _VOLTAGE
    message = BatteryState(
        present=True,
        percentage=float(charge),
        voltage=_VOLTAGE,
        charge=float(charge * capacity),
        capacity=capacity,
        design_capacity=capacity,
        current=math.nan if report.power is None else -float(report.power) / _VOLTAGE,
        temperature=math.nan,
    )
    if report.charging:
        message.power_supply_status = message.POWER_SUPPLY_STATUS_CHARGING
    elif report.charging is not None:
        message.power_supply_status = message.POWER_SUPPLY_STATUS_DISCHARGING
    return message

"""The configuration of ros_gz_bridge."""

from __future__ import annotations

import yaml

from rrrp_planner.mission import Mission
from rrrp_planner.sim.gazebo.conventions import WRITTEN_BY, battery_topic, model_topic

_KEYS = ("topic_name", "ros_type_name", "gz_type_name", "direction")
_CLOCK = ("rosgraph_msgs/msg/Clock", "gz.msgs.Clock", "GZ_TO_ROS")
_ODOMETRY = ("nav_msgs/msg/Odometry", "gz.msgs.Odometry", "GZ_TO_ROS")
_BATTERY = ("sensor_msgs/msg/BatteryState", "gz.msgs.BatteryState", "GZ_TO_ROS")
_VELOCITY = ("geometry_msgs/msg/Twist", "gz.msgs.Twist", "ROS_TO_GZ")
_SWITCH = ("std_msgs/msg/Bool", "gz.msgs.Boolean", "ROS_TO_GZ")


def bridge_text(mission: Mission) -> str:
    """Return the YAML that bridges the clock and every model's topics."""
    topics = {"/clock": _CLOCK}
    for vehicle in mission.vehicles:
        topics[model_topic(vehicle.name, "odometry")] = _ODOMETRY
        topics[model_topic(vehicle.name, "cmd_vel")] = _VELOCITY
    for uav in mission.uavs:
        topics[battery_topic(uav.name, "state")] = _BATTERY
        for switch in ("recharge/start", "recharge/stop", "load/start", "load/stop"):
            topics[battery_topic(uav.name, switch)] = _SWITCH
    entries = [dict(zip(_KEYS, (topic, *kind), strict=True)) for topic, kind in topics.items()]
    return f"# {WRITTEN_BY}\n{yaml.safe_dump(entries, sort_keys=False)}"

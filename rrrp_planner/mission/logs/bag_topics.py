"""What the topics of a ROS bag mean: whose they are, and what their messages say."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection, Iterable
from typing import Any

from rrrp_planner.mission.logs.recording import Signal, fix_speed, track_speed, velocity_speed

Reading = tuple[float, ...]
_UNKNOWN = (math.nan,) * 3
# What follows a vehicle's namespace: its autopilot's own, or the name of a battery.
_AFTER_NAMESPACE = re.compile(r"/(fmu|mavros|ap|(\w*_)?(batt?|bms)(ery|eries)?[\d_]*(_\w*)?)(/|$)")
_NOT_MEASURED = re.compile(r"setpoint|target|goal|cmd|command|desired|home|origin|/fmu/in/")


def _battery_state(m: Any) -> tuple[str, float, float]:
    # MAVROS scales MAVLink's values for "unknown" like any others.
    unknown = abs(m.voltage - 65.535) < 1e-4 or abs(m.current - 0.01) < 1e-6
    # MAVROS names a pack in its location, and ArduPilot in the frame id.
    pack = m.location or m.header.frame_id
    return pack, m.voltage, math.nan if unknown else m.current


def _battery_status(m: Any) -> tuple[str, float, float]:
    return str(m.id), m.voltage_v, m.current_a if m.connected and m.current_a != -1 else math.nan


def _local_position(m: Any) -> Reading:
    return (m.vx, m.vy, -m.z) if m.v_xy_valid and m.z_valid else _UNKNOWN


def _xyz(point: Any) -> Reading:
    return point.x, point.y, point.z


def _fix(m: Any) -> Reading:
    return (m.latitude, m.longitude, m.altitude) if m.status.status >= 0 else _UNKNOWN


# Each gives the name of a pack, its volts and its amps.
BATTERIES = {
    "px4_msgs/msg/BatteryStatus": _battery_status,
    "sensor_msgs/msg/BatteryState": _battery_state,
}
# Best first. Each gives two horizontal values and a height, and a way to a speed from the two.
# Odometry's twist is not used, because it turns with the body and some sources leave it empty.
MOTIONS: dict[str, tuple[Callable[[Any], Reading], Callable[[Signal, Signal], Signal | None]]] = {
    "px4_msgs/msg/VehicleLocalPosition": (_local_position, velocity_speed),
    "px4_msgs/msg/VehicleOdometry": (lambda m: (*m.position[:2], -m.position[2]), track_speed),
    "nav_msgs/msg/Odometry": (lambda m: _xyz(m.pose.pose.position), track_speed),
    "geometry_msgs/msg/PoseStamped": (lambda m: _xyz(m.pose.position), track_speed),
    "px4_msgs/msg/VehicleGlobalPosition": (lambda m: (m.lat, m.lon, m.alt), fix_speed),
    "sensor_msgs/msg/NavSatFix": (_fix, fix_speed),
    "geometry_msgs/msg/TwistStamped": (
        lambda m: (m.twist.linear.x, m.twist.linear.y, math.nan),
        velocity_speed,
    ),
}


def stamp(message: Any) -> float:
    """Return the seconds on the clock of a message's sender."""
    if hasattr(message, "header"):
        return float(message.header.stamp.sec + message.header.stamp.nanosec / 1e9)
    return float(message.timestamp / 1e6)


def vehicle_of(battery_topic: str) -> str:
    """Return the namespace of a battery's vehicle: /uav1 for /uav1/mavros/battery."""
    end = _AFTER_NAMESPACE.search(battery_topic)
    return battery_topic[: end.start() if end else battery_topic.rfind("/")] or "/"


def motion_topics(types: dict[str, str], battery: str, others: Collection[str]) -> list[str]:
    """Return the topics that may say how a battery's vehicle moves, the likeliest first.

    `types` maps each topic to its type, and `others` are the namespaces of other vehicles.
    """
    vehicle = vehicle_of(battery)

    def is_own(topic: str) -> bool:
        parent = topic[: topic.rfind("/") + 1]
        below = [name for name in (vehicle, *others) if f"{name}/".startswith(parent)]
        return below == [vehicle] or _nearest(topic, [vehicle, *others]) == vehicle

    def rank(topic: str) -> tuple[int, int, bool, str]:
        shared = sum(
            topic.startswith(battery[: at + 1]) for at, c in enumerate(battery) if c == "/"
        )
        return -shared, list(MOTIONS).index(types[topic]), "local_position" not in topic, topic

    measured = (t for t in types if types[t] in MOTIONS and not _NOT_MEASURED.search(t))
    return sorted(filter(is_own, measured), key=rank)


def _nearest(topic: str, namespaces: Iterable[str]) -> str:
    holding = (name for name in namespaces if topic.startswith(name.rstrip("/") + "/"))
    return max(holding, key=len, default="")

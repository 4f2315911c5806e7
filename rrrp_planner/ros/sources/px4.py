"""PX4's own topics, as its uXRCE-DDS client publishes them.

Timestamps are never read: PX4 now and then sends time since boot among its epoch times.
"""

from __future__ import annotations

import importlib
import math
from dataclasses import astuple
from typing import Any

from pyproj import Geod

from rrrp_planner.mission import GeoOrigin, Vehicle
from rrrp_planner.model.geodesy import LocalFrame
from rrrp_planner.model.tour import Point
from rrrp_planner.ros.sources.battery import fraction, measured_power
from rrrp_planner.ros.sources.feed import SourceError, Supply, Unknown, check_geographic, finite

# PX4's local frame is azimuthal equidistant on this sphere, and differs from WGS84 by metres a km.
_SPHERE = Geod(a=6_371_000.0, b=6_371_000.0)
_CHARGING = 7  # a value of BatteryStatus.warning, whose name differs between releases


def px4_messages(vehicle: Vehicle) -> Any:
    """Return the module px4_msgs.msg."""
    try:
        return importlib.import_module("px4_msgs.msg")
    except ImportError as error:
        raise SourceError(
            f"{vehicle.name} has source: px4, which needs the ROS package px4_msgs ({error}). "
            "Clone https://github.com/PX4/px4_msgs into your workspace, on your firmware's branch "
            "(release/1.17 for PX4 1.17), then run colcon build and source install/setup.bash."
        ) from error


def px4_topic(vehicle: Vehicle, path: str, message_type: Any) -> str:
    """Return the full name of a topic such as ``out/battery_status``.

    A custom namespace is taken from ``topics.odometry``, so that it need be given only once.
    """
    namespace, found, _ = (vehicle.topics.odometry or "").rpartition("fmu/out/")
    if not found:
        namespace = f"/px4_{vehicle.px4_instance}/" if vehicle.px4_instance else "/"
    version = getattr(message_type, "MESSAGE_VERSION", 0)
    return f"{namespace}fmu/{path}" + (f"_v{version}" if version else "")


class Px4PositionReader:
    """Reads VehicleLocalPosition, and turns mission positions back into that vehicle's frame.

    Each estimator has its own zero, and may move it, so each message's own reference places it.
    """

    def __init__(self, origin: GeoOrigin) -> None:
        self._site = LocalFrame(*astuple(origin))
        self._reference = (math.nan, math.nan, math.nan)

    def __call__(self, message: Any) -> Point:
        if not (message.xy_valid and message.z_valid):
            raise Unknown("PX4's estimator has no valid position")
        north, east, down = finite(message.x, message.y, message.z)
        if not (message.xy_global and message.z_global):
            raise Unknown("PX4 has no geographic reference, which takes a GNSS fix")
        check_geographic(message.ref_lat, message.ref_lon)
        lat, lon, alt = self._reference = finite(message.ref_lat, message.ref_lon, message.ref_alt)
        bearing = math.degrees(math.atan2(east, north))
        lon, lat, _ = _SPHERE.fwd(lon, lat, bearing, math.hypot(east, north))
        return self._site.to_local(lat, lon, alt - down)

    def to_ned(self, point: Point) -> Point:
        """Return a mission position in the frame of the latest message read."""
        lat, lon, alt = self._site.to_geographic(point)
        ref_lat, ref_lon, ref_alt = self._reference
        bearing, _, distance = _SPHERE.inv(ref_lon, ref_lat, lon, lat)
        angle = math.radians(bearing)
        return (distance * math.cos(angle), distance * math.sin(angle), ref_alt - alt)


def read_px4_battery(message: Any) -> float:
    """Read BatteryStatus. PX4 sends only its first battery over DDS."""
    if not message.connected:
        raise Unknown("PX4 reports no battery connected")
    if message.remaining == -1.0:
        raise Unknown("PX4 reports its charge as unknown")
    return fraction(message.remaining, "remaining")


def read_px4_supply(message: Any) -> Supply:
    """Read BatteryStatus's power. Few batteries tell PX4 of charging, so silence says nothing."""
    amps = math.nan if message.current_a == -1.0 else message.current_a
    return Supply(measured_power(message.voltage_v, amps), message.warning == _CHARGING or None)

"""The topics and message types of each source."""

from __future__ import annotations

import importlib
from contextlib import suppress
from typing import NamedTuple

from geometry_msgs.msg import PoseStamped, TwistWithCovarianceStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState, NavSatFix
from std_msgs.msg import Bool

from rrrp_planner.mission import GeoOrigin, Mission, Uav, Ugv, Vehicle
from rrrp_planner.ros.sources import extras
from rrrp_planner.ros.sources.battery import (
    BatteryReader,
    GazeboBatteryReader,
    MavrosBatteryReader,
)
from rrrp_planner.ros.sources.feed import Feed, SourceError
from rrrp_planner.ros.sources.position import NavSatReader, PoseReader
from rrrp_planner.ros.sources.px4 import (
    Px4PositionReader,
    px4_messages,
    px4_topic,
    read_px4_battery,
    read_px4_supply,
)


class _Source(NamedTuple):
    """Default topics, with {} for the vehicle's name, and how the battery is read."""

    odometry: str
    pose: str
    navsat: str
    battery: str
    battery_reader: type[BatteryReader]
    battery_depth: int  # room for one message from each pack
    hint: str


_SOURCES = {
    "ros": _Source(
        odometry="{}/odom",
        pose="{}/pose",
        navsat="{}/fix",
        battery="{}/battery",
        battery_reader=BatteryReader,
        battery_depth=4,
        hint="is the vehicle running, with the same ROS_DOMAIN_ID?",
    ),
    "mavros": _Source(
        odometry="{}/mavros/local_position/odom",
        pose="{}/mavros/local_position/pose",
        navsat="{}/mavros/global_position/global",
        battery="{}/mavros/battery",
        battery_reader=MavrosBatteryReader,
        battery_depth=8,
        hint="is MAVROS running in this namespace? From 2.15 on, it adds mavros to that itself.",
    ),
    "gazebo": _Source(
        odometry="/model/{}/odometry",
        pose="/model/{}/pose",
        navsat="/model/{}/navsat",
        battery="/model/{}/battery/linear_battery/state",
        battery_reader=GazeboBatteryReader,
        battery_depth=1,  # a topic for each pack, and many messages a second
        hint="is ros_gz_bridge running, with this topic in its configuration?",
    ),
}
_POSITION_TYPES = {"odometry": Odometry, "pose": PoseStamped, "navsat": NavSatFix}
_PX4_HINT = "is the Micro XRCE-DDS Agent running, and is px4_instance right?"


def feeds_for(vehicle: Vehicle, mission: Mission) -> list[Feed]:
    """Return a vehicle's position feed and, for a UAV, its battery feed. Raises SourceError."""
    position, battery = _position_and_battery(vehicle, mission)
    return [position, battery] if isinstance(vehicle, Uav) else [position]


def all_feeds_for(vehicle: Vehicle, mission: Mission) -> list[Feed]:
    """Return `feeds_for`, and then the optional feeds that the vehicle's source may have."""
    position, battery = _position_and_battery(vehicle, mission)
    if isinstance(vehicle, Ugv):
        needed, optional = [position], [battery] if vehicle.battery_wh else []
    else:
        needed, optional = [position, battery], _extra_feeds(vehicle, battery.topic)
    for feed in optional:
        feed.optional = True
    return needed + optional


def _position_and_battery(vehicle: Vehicle, mission: Mission) -> tuple[Feed, Feed]:
    build = _px4_feeds if vehicle.source == "px4" else _standard_feeds
    position, battery = build(vehicle, mission)
    position.topic = vehicle.topics.odometry or position.topic
    battery.topic = vehicle.topics.battery or battery.topic
    return position, battery


def _extra_feeds(uav: Vehicle, battery_topic: str) -> list[Feed]:
    name = uav.name
    if uav.source == "ros":
        return [Feed(name, "landed", f"{name}/landed", Bool, extras.read_flag)]
    if uav.source == "mavros":
        return _mavros_extra_feeds(name, battery_topic)
    if uav.source == "px4":
        landed, wind = px4_messages(uav).VehicleLandDetected, px4_messages(uav).Wind
        landed_topic = px4_topic(uav, "out/vehicle_land_detected", landed)
        return [
            Feed(name, "landed", landed_topic, landed, extras.read_px4_landed),
            Feed(name, "wind", px4_topic(uav, "out/wind", wind), wind, extras.read_px4_wind),
        ]
    return []


def _mavros_extra_feeds(name: str, battery_topic: str) -> list[Feed]:
    # They lie beside the battery's topic, so that another namespace need not be given again.
    usual = battery_topic.endswith("/battery")
    folder = battery_topic.removesuffix("battery") if usual else f"{name}/mavros/"
    twist = TwistWithCovarianceStamped
    feeds = [Feed(name, "wind", f"{folder}wind_estimation", twist, extras.read_mavros_wind)]
    with suppress(ImportError):  # the planner's computer need not have MAVROS
        state = importlib.import_module("mavros_msgs.msg").ExtendedState
        topic = f"{folder}extended_state"
        feeds.append(Feed(name, "landed", topic, state, extras.read_mavros_landed))
    return feeds


def _standard_feeds(vehicle: Vehicle, mission: Mission) -> tuple[Feed, Feed]:
    name, source = vehicle.name, _SOURCES[vehicle.source]
    geographic = vehicle.position_type == "navsat"
    reader = NavSatReader(vehicle, _origin(mission)) if geographic else PoseReader(vehicle)
    topic = getattr(source, vehicle.position_type).format(name)
    position_type = _POSITION_TYPES[vehicle.position_type]
    battery = source.battery_reader(vehicle.packs)
    return (
        Feed(name, "position", topic, position_type, reader, hint=source.hint),
        Feed(
            name,
            "battery",
            source.battery.format(name),
            BatteryState,
            battery,
            depth=source.battery_depth,
            hint=source.hint,
            supply=battery.supply,
        ),
    )


def _px4_feeds(vehicle: Vehicle, mission: Mission) -> tuple[Feed, Feed]:
    messages = px4_messages(vehicle)
    position, battery = messages.VehicleLocalPosition, messages.BatteryStatus
    position_topic = px4_topic(vehicle, "out/vehicle_local_position", position)
    battery_topic = px4_topic(vehicle, "out/battery_status", battery)
    reader = Px4PositionReader(_origin(mission))
    return (
        Feed(vehicle.name, "position", position_topic, position, reader, hint=_PX4_HINT),
        Feed(
            vehicle.name,
            "battery",
            battery_topic,
            battery,
            read_px4_battery,
            hint=_PX4_HINT,
            supply=read_px4_supply,
        ),
    )


def _origin(mission: Mission) -> GeoOrigin:
    if mission.origin is None:
        raise SourceError("A vehicle reports latitude and longitude: give the mission an origin.")
    return mission.origin

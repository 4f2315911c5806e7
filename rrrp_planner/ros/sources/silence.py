"""The likely reason why a feed gives nothing, from the ROS graph."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSCompatibility, qos_check_compatible, qos_profile_sensor_data

from rrrp_planner.ros.sources.feed import Feed

_SETTING_FOR_TYPE = {
    "nav_msgs/msg/Odometry": "position_type: odometry",
    "geometry_msgs/msg/PoseStamped": "position_type: pose",
    "sensor_msgs/msg/NavSatFix": "position_type: navsat",
    "px4_msgs/msg/VehicleLocalPosition": "source: px4",
    "px4_msgs/msg/BatteryStatus": "source: px4",
}
_SHARED_MEMORY = Path("/dev/shm")
_VERSION_SUFFIX = re.compile(r"_v\d+$")


def explain_silence(node: Node, feed: Feed) -> str:
    """Return one sentence that names the topic, the likely cause and what to do."""
    topic, wanted = node.resolve_topic_name(feed.topic), _type_name(feed.message_type)
    publishers = node.get_publishers_info_by_topic(topic)
    if not publishers:
        return f"nothing publishes {topic}: {_suggest(node, feed, topic, wanted)}{_other_user()}"
    matching = [publisher for publisher in publishers if publisher.topic_type == wanted]
    if not matching:
        found = publishers[0].topic_type
        remedy = _SETTING_FOR_TYPE.get(found, "another topic under topics:")
        return f"{topic} carries {found}, not {wanted}: set {remedy} in the mission"
    checks = [qos_check_compatible(p.qos_profile, qos_profile_sensor_data) for p in matching]
    if all(verdict == QoSCompatibility.ERROR for verdict, _ in checks):
        return f"{topic} is published with a QoS that does not match: {checks[0][1]}"
    if feed.problem:
        return f"the last message on {topic} was of no use: {feed.problem}"
    cause = "the vehicle, its link or its simulator has stopped"
    if wanted.startswith("px4_msgs/"):
        cause += ", or px4_msgs is not from the firmware's release"
    return f"{topic} has a publisher but no messages: {cause}{_other_user()}"


def _suggest(node: Node, feed: Feed, topic: str, wanted: str) -> str:
    others = [
        name
        for name, types in node.get_topic_names_and_types()
        if wanted in types and node.count_publishers(name)
    ]
    for other in others:
        if _VERSION_SUFFIX.sub("", other) == _VERSION_SUFFIX.sub("", topic):
            return f"PX4 publishes {other}, so build px4_msgs from the firmware's release"
    # A topic that this node already reads belongs to another vehicle.
    taken = {subscription.topic_name for subscription in node.subscriptions}
    closest = get_close_matches(topic, [name for name in others if name not in taken], 1, 0.0)
    if closest:
        key = "odometry" if feed.kind == "position" else "battery"
        return f"{feed.hint} If {closest[0]} is this vehicle's, set topics.{key} to it"
    return feed.hint


def _other_user() -> str:
    """Warn if another user runs Fast DDS here, since its shared memory does not cross users."""
    if os.environ.get("FASTDDS_BUILTIN_TRANSPORTS") == "UDPv4":
        return ""
    with suppress(OSError):  # a segment may go at any moment
        if any(path.stat().st_uid != os.getuid() for path in _SHARED_MEMORY.glob("fast*s_*")):
            return (
                " (another user runs ROS 2 on this computer: if it comes from there, run this node "
                "as that user, or with FASTDDS_BUILTIN_TRANSPORTS=UDPv4)"
            )
    return ""


def _type_name(message_type: Any) -> str:
    return f"{message_type.__module__.partition('.')[0]}/msg/{message_type.__name__}"

"""The keys that say where a vehicle's reports come from."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import get_args

from rrrp_planner.mission import limits
from rrrp_planner.mission.entry import Block, Entry, Reader, choice, number
from rrrp_planner.mission.errors import show
from rrrp_planner.mission.site import Site
from rrrp_planner.mission.spec import OdomOrigin, PositionType, Source, Topics, Vehicle

_WORD = "[A-Za-z_][A-Za-z0-9_]*"
_ODOM_ORIGIN = {
    "x": number(-limits.COORDINATE, limits.COORDINATE, "m"),
    "y": number(-limits.COORDINATE, limits.COORDINATE, "m"),
    "z": number(-limits.HEIGHT, limits.HEIGHT, "m"),
    "yaw": number(-6.3, 6.3, "radians, not degrees"),
}


def read_name(entry: Entry) -> str:
    """Return a vehicle's name, which becomes part of its topics."""
    name = entry.text("a name such as uav1")
    if not re.fullmatch(_WORD, name) or len(name) > 100:
        raise entry.error(
            f"{show(name)} cannot be part of a ROS topic. Use up to 100 ASCII letters, digits "
            "and underscores, and do not start with a digit."
        )
    return name


def _topic(entry: Entry) -> str:
    wanted = "a ROS topic such as /uav1/odom: letters, digits and underscores between slashes"
    topic = entry.text(wanted)
    if len(topic) > 200 or not re.fullmatch(f"(~?/)?{_WORD}(/{_WORD})*", topic):
        raise entry.expected(wanted + ", no part starting with a digit")
    return topic


def _packs(entry: Entry) -> tuple[str, ...]:
    items = entry.items("a list of the packs that count, as in [id0, id1]", 1, 16)
    return tuple(item.text("a pack's location or frame_id, such as id0") for item in items)


_TOPICS = {"odometry": _topic, "battery": _topic}
SOURCE_KEYS: dict[str, Reader] = {
    "source": choice(get_args(Source)),
    "position_type": choice(get_args(PositionType)),
    "topics": lambda entry: Topics(**entry.block(_TOPICS).read(_TOPICS)),
    "odom_origin": lambda entry: OdomOrigin(**entry.block(_ODOM_ORIGIN).read(_ODOM_ORIGIN)),
    "packs": _packs,
    "px4_instance": lambda entry: entry.integer(0, 254),
}


def check_sources(fleet: Sequence[tuple[Block, Vehicle]], site: Site) -> None:
    """Refuse keys that contradict each other, and vehicles that would be taken for each other."""
    owners: dict[tuple[str, object], str] = {}
    for block, vehicle in fleet:
        _check_source(block, vehicle, site)
        for claim, remedy in _claims(block, vehicle):
            if claim in owners:
                raise block.entry.error(
                    f"{vehicle.name} and {owners[claim]} both use {claim[0]} {claim[1]}. {remedy}"
                )
            owners[claim] = vehicle.name


def _check_source(block: Block, vehicle: Vehicle, site: Site) -> None:
    px4 = vehicle.source == "px4"
    if px4 and vehicle.position_type != "odometry":
        raise block["position_type"].error("source px4 has its own message. Remove this key.")
    if px4 and vehicle.packs:
        raise block["packs"].error("PX4 sends only its first battery. Remove this key.")
    if not px4 and "px4_instance" in block:
        raise block["px4_instance"].error("only PX4 uses this. Add 'source: px4', or remove it.")
    if px4 or vehicle.position_type == "navsat":
        cause = "source px4" if px4 else "position_type navsat"
        if site.origin is None:
            raise block.entry.error(
                f"{cause} reports latitude and longitude, so the mission needs an origin. "
                "Add 'origin: {lat: ..., lon: ..., alt: ...}' at the top level."
            )
        # Taking it for 0 would put a tour at 40 m under the ground of any site above that.
        if not site.has_altitude:
            raise block.entry.error(
                f"{cause} reports altitude above sea level, and the mission does not say how high "
                f"the site is. Write 'origin: {{lat: {site.origin.lat:.7f}, lon: "
                f"{site.origin.lon:.7f}, alt: ...}}' with the ground's altitude in metres."
            )
        # A NavSatFix's altitude is above the ellipsoid, and z corrects it to above the sea.
        if vehicle.odom_origin != OdomOrigin(z=0.0 if px4 else vehicle.odom_origin.z):
            raise block["odom_origin"].error(
                f"{cause} is placed by latitude and longitude, so this would have no effect. "
                + ("Remove it." if px4 else "Remove x, y and yaw.")
            )


def _claims(block: Block, vehicle: Vehicle) -> list[tuple[tuple[str, object], str]]:
    """Return what no other vehicle may use, each with the remedy for a clash."""
    topics = (vehicle.topics.odometry, vehicle.topics.battery)
    claims: list[tuple[tuple[str, object], str]] = [
        (("the topic", topic), "Give each its own, under 'topics'.") for topic in topics if topic
    ]
    if vehicle.source == "px4" and not vehicle.topics.odometry:
        remedy = "Give each its own px4_instance (the number after PX4's -i), or its own 'topics'."
        claims.append((("the topics of PX4 instance", vehicle.px4_instance), remedy))
    return claims

"""Checks on the places where UAVs stand on the ground."""

from __future__ import annotations

from collections.abc import Iterable

from rrrp_planner.mission.entry import Entry
from rrrp_planner.model.airspace import Airspace
from rrrp_planner.model.tour import Point, flat
from rrrp_planner.model.zones import Zone


def check_outside_zones(airspace: Airspace, spots: Iterable[tuple[Entry, Point]]) -> None:
    """Refuse a landing site or a start from which no UAV may fly."""
    for entry, point in spots:
        if zones := airspace.crossed(flat(point), flat(point)):
            raise entry.error(
                f"this point is {where(zones[0])}, so no UAV may land or take off there. "
                "Move the point, or change the zone."
            )


def where(zone: Zone) -> str:
    """Return how a message says that a place breaks a zone."""
    return f"outside the fence {zone.name}" if zone.inclusion else f"inside the zone {zone.name}"

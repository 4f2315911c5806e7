"""The fences and rally points among MAVLink mission items."""

from __future__ import annotations

from collections.abc import Sequence

from rrrp_planner.mission.routes.mavlink_item import Item
from rrrp_planner.mission.routes.route import Area, Place

_POLYGON_IN, _POLYGON_OUT, _CIRCLE_IN, _CIRCLE_OUT, _RALLY = 5001, 5002, 5003, 5004, 5100
COMMANDS = {_POLYGON_IN, _POLYGON_OUT, _CIRCLE_IN, _CIRCLE_OUT, _RALLY}


def fences_of(items: Sequence[Item]) -> list[Area]:
    """Return the fences. Each corner of a polygon is an item that says how many there are."""
    fences = []
    corners: list[Place] = []
    for item, following in zip(items, [*items[1:], None], strict=False):
        place, inclusion = _place(item), item.command in (_POLYGON_IN, _CIRCLE_IN)
        if item.command in (_CIRCLE_IN, _CIRCLE_OUT):
            fences.append(Area([place], f"the circle at {item.place}", item.param1, inclusion))
        elif item.command in (_POLYGON_IN, _POLYGON_OUT):
            corners.append(place)
            if len(corners) == item.param1 or not following or following.command != item.command:
                fences.append(Area(corners, f"the polygon ending at {item.place}", None, inclusion))
                corners = []
    return fences


def rally_points_of(items: Sequence[Item], home: Place | None) -> dict[str, Place]:
    """Return the ground below each rally point, by its name."""
    return {
        f"the rally point at {item.place}": on_ground(_place(item), home)
        for item in items
        if item.command == _RALLY
    }


def on_ground(place: Place, home: Place | None) -> Place:
    """Return a place level with home. A rally point's own height is where the vehicle waits."""
    return place._replace(z=home.z, above_sea=home.above_sea) if home else place


def _place(item: Item) -> Place:
    return Place(item.lon, item.lat, degrees=True)

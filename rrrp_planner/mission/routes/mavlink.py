"""From a list of MAVLink mission items to the patrol that they fly."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rrrp_planner.mission.errors import MissionError
from rrrp_planner.mission.routes import mavlink_fences
from rrrp_planner.mission.routes import mavlink_item as mav
from rrrp_planner.mission.routes.mavlink_item import Item
from rrrp_planner.mission.routes.mavlink_jumps import Lap, laps_of
from rrrp_planner.mission.routes.mavlink_remarks import remarks_on
from rrrp_planner.mission.routes.remarks import Remark
from rrrp_planner.mission.routes.route import Place, Route, RouteFile


def read_items(items: Sequence[Item], home: Place | None, zero_keeps: bool = True) -> RouteFile:
    """Return the routes, fences and rally points of a mission.

    With `zero_keeps`, a waypoint at altitude 0 keeps the altitude before it, as on ArduCopter.
    """
    remarks: list[Remark] = []
    laps = laps_of(list(_with_kept_altitudes(items, remarks)) if zero_keeps else items)
    in_laps = {item.place for lap in laps for item in lap.items}
    outside = "this is outside the part that the mission repeats, so the tour leaves it out. "
    remarks += [
        Remark(item.place, outside + "Move it before the DO_JUMP or the return if it belongs.")
        for item in items
        if item.is_node and item.place not in in_laps
    ]
    return RouteFile(
        [_route(lap, home) for lap in laps],
        areas=mavlink_fences.fences_of(items),
        rally_points=mavlink_fences.rally_points_of(items, home),
        remarks=remarks + [remark for lap in laps for remark in remarks_on(lap)],
    )


def _with_kept_altitudes(items: Sequence[Item], remarks: list[Remark]) -> Iterator[Item]:
    problem = "its altitude is 0, so the one before is kept, as ArduCopter does. Give it its own."
    last = None
    for item in items:
        if item.is_node and item.alt == 0 and last:
            remarks.append(Remark(item.place, problem, about_heights=True))
            item = replace(item, alt=last.alt, frame=last.frame)
        elif item.alt and (item.is_node or item.command == mav.TAKE_OFF):
            last = item if item.frame in mav.GLOBAL_FRAMES else last
        yield item


def _route(lap: Lap, home: Place | None) -> Route:
    is_survey = any(item.surveys for item in lap.items)
    return Route(_places(lap, home), lap.name, home, is_survey=is_survey)


def _places(lap: Lap, home: Place | None) -> list[Place]:
    nodes = [item for item in lap.items if item.is_node]
    last = next((item for item in nodes if item.alt is not None), None)
    final_speed = _speed_after([*lap.before, *lap.items], None)
    speed = final_speed if lap.jumps_back else None  # a speed lasts into the next lap of a loop
    places: list[Place] = []
    early: list[Item] = []
    for item in lap.items:
        speed = _speed_after([item], speed)
        if item.is_node:
            last = last if item.alt is None else item
            level = replace(item, alt=last.alt, frame=last.frame) if last else item
            place = _place(level, home)._replace(speed=speed if places else speed or final_speed)
            places.append(place._replace(arc=item.param1) if item.command == mav.ARC else place)
        if places:
            places[-1] = _staying(places[-1], item)
        else:
            early.append(item)
    for item in early if places and lap.jumps_back else ():  # a jump leaves from the last node
        places[-1] = _staying(places[-1], item)
    return places


def _speed_after(items: Sequence[Item], speed: float | None) -> float | None:
    for item in items:
        if item.command == mav.CHANGE_SPEED and item.param1 in (0, 1):  # through the air, or ground
            speed = item.param2 if item.param2 > 0 else None if item.param2 == -2 else speed
    return speed


def _staying(place: Place, item: Item) -> Place:
    """Return a place with the time that an item spends there."""
    if item.command in mav.HOLDS and item.param1 > 0:
        return place._replace(hold=place.hold + item.param1)
    if item.command == mav.LOITER_TURNS and item.param3:
        metres = 2 * math.pi * abs(item.param3 * item.param1)
        return place._replace(circling=place.circling + metres)
    if item.command == mav.LOITER_TURNS:
        return place._replace(hold=place.hold + mav.USUAL_TURN * abs(item.param1))
    return place


def _place(item: Item, home: Place | None) -> Place:
    if item.frame not in mav.GLOBAL_FRAMES:
        raise MissionError(
            f"{item.place} is in MAVLink frame {item.frame:g}, which is not latitude and "
            "longitude. Save it in a global frame, or list its metres under 'tour'."
        )
    if item.frame in mav.SEA_FRAMES and item.alt is not None:
        return Place(item.lon, item.lat, item.alt, degrees=True, above_sea=True)
    ground = mavlink_fences.on_ground(Place(item.lon, item.lat, degrees=True), home)
    return ground._replace(z=ground.z + (item.alt or 0.0))

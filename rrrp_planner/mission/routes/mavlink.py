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
from rrrp_planner.mission.routes.remarks import CURVES, Remark, on_terrain
from rrrp_planner.mission.routes.route import Place, Route, RouteFile

_DELAY, _CONDITION_DELAY, _CHANGE_SPEED = 93, 112, 178
_HOLDS = {mav.WAYPOINT, mav.SPLINE, mav.LOITER_TIME, _DELAY}  # param1 is the seconds
_UP_OR_DOWN = {mav.RETURN, mav.LAND, 22, 23, 24, 84, 85}  # take-offs and landings
_READ = {*mav.DESTINATIONS, *mavlink_fences.COMMANDS, *_UP_OR_DOWN, _DELAY, _CHANGE_SPEED}
_HARMLESS = {
    *(0, mav.JUMP, mav.TAG, mav.JUMP_TO_TAG, 188, 189, 207, 215, 4501, 5000),  # flow and markers
    *(80, 114, 115, *range(195, 199), 201, 204, 205, 220, 1000, 1001),  # where it looks
    *(200, 202, 203, 206, 214, 260, *range(529, 535), *range(2000, 2004)),  # cameras
    *(*range(2500, 2504), 2510, 2511, *range(181, 185), 187, 405, 406),  # recording, switches
}
_USUAL_TURN = 18.0  # seconds for a circle of no stated radius, at ArduCopter's 20 degrees a second


def read_items(items: Sequence[Item], home: Place | None) -> RouteFile:
    """Return the routes, fences and rally points of a mission."""
    laps = laps_of(items)
    in_laps = {item.place for lap in laps for item in lap.items}
    outside = "this is outside the part that the mission repeats, so the tour leaves it out. "
    remarks = [
        Remark(item.place, outside + "Move it before the DO_JUMP or the return if it belongs.")
        for item in items
        if item.is_node and item.place not in in_laps
    ]
    return RouteFile(
        [Route(_places(lap, home), lap.name, home) for lap in laps],
        areas=mavlink_fences.fences_of(items),
        rally_points=mavlink_fences.rally_points_of(items, home),
        remarks=remarks + [remark for lap in laps for remark in _remarks(lap)],
    )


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
        if item.command == _CHANGE_SPEED and item.param1 in (0, 1):  # through the air, or ground
            speed = item.param2 if item.param2 > 0 else None if item.param2 == -2 else speed
    return speed


def _staying(place: Place, item: Item) -> Place:
    """Return a place with the time that an item spends there."""
    if item.command in _HOLDS and item.param1 > 0:
        return place._replace(hold=place.hold + item.param1)
    if item.command == mav.LOITER_TURNS and item.param3:
        metres = 2 * math.pi * abs(item.param3 * item.param1)
        return place._replace(circling=place.circling + metres)
    if item.command == mav.LOITER_TURNS:
        return place._replace(hold=place.hold + _USUAL_TURN * abs(item.param1))
    return place


def _place(item: Item, home: Place | None) -> Place:
    if item.frame not in (*mav.SEA_FRAMES, *mav.HOME_FRAMES, *mav.TERRAIN_FRAMES):
        raise MissionError(
            f"{item.place} is in MAVLink frame {item.frame:g}, which is not latitude and "
            "longitude. Save it in a global frame, or list its metres under 'tour'."
        )
    if item.frame in mav.SEA_FRAMES and item.alt is not None:
        return Place(item.lon, item.lat, item.alt, degrees=True, above_sea=True)
    ground = mavlink_fences.on_ground(Place(item.lon, item.lat, degrees=True), home)
    return ground._replace(z=ground.z + (item.alt or 0.0))


def _remarks(lap: Lap) -> Iterator[Remark]:
    nodes = [at for at, item in enumerate(lap.items) if item.is_node]
    height = None
    for at, item in enumerate(lap.items if nodes else ()):
        under_way = lap.jumps_back or nodes[0] <= at
        if item.command in _UP_OR_DOWN and under_way and (lap.jumps_back or at < nodes[-1]):
            problem = "the tour flies on past this landing or take-off. Remove it, or end there."
        elif item.command in (mav.JUMP, mav.JUMP_TO_TAG) and item.param2 > 0:
            closes_lap = lap.jumps_back and item is lap.items[-1]
            problem = "" if closes_lap else "this jump's count is not used. Write the repeats out."
        elif item.command in _HOLDS and item.param1 > 0 and not under_way:
            problem = "a wait before the first waypoint is not counted. Move it, if it belongs."
        elif (
            item.command in mav.DESTINATIONS
            and not item.is_node
            and item.alt not in (0, None, height)
            and under_way
        ):
            problem = "a change of height with no position is not read. Give it a position."
        else:
            problem = _problem(item)
        if problem:
            yield Remark(item.place, problem)
        if not item.continues and item.is_node:
            yield Remark(
                item.place, "the vehicle waits here until told to go on. Set autocontinue."
            )
        if item.is_node:
            height = item.alt
            if item.frame in mav.TERRAIN_FRAMES:
                yield on_terrain(item.place)
            if item.alt is None:
                problem = "there is no altitude, so a neighbour's is used. Give it one."
                yield Remark(item.place, problem, about_heights=True)


def _problem(item: Item) -> str:
    """Return what the tour misses of an item, wherever it stands."""
    command = item.command
    if command == mav.LOITER_FOREVER:
        return "the vehicle loiters here for ever, and the tour goes on. Use a timed loiter."
    if command == mav.LOITER_TURNS and not item.param3:
        return f"the turns have no radius, so each counts as {_USUAL_TURN:g} s. Give a radius."
    if command == mav.LOITER_TURNS:
        return "the turns count as a hold of the same time at the centre. Keep their circle clear."
    if command == mav.SPLINE:
        return CURVES
    if command == mav.ARC and item.param2 and not item.param1:
        return "the arc is taken as straight, since its angle is 0. Put the angle in param1."
    if command == _DELAY and item.param1 < 0:
        return "a wait for a time of day is not counted. Give it in seconds."
    if command == _CONDITION_DELAY:
        return "CONDITION_DELAY puts off commands and is not counted as a hold. Use NAV_DELAY."
    if command == _CHANGE_SPEED and item.param1 not in (0, 1):
        return "a vertical speed is not read. Give the UAV climb_speed and descent_speed."
    if command == _CHANGE_SPEED and item.param2 in (0, -1) and item.param3 > 0:
        return "a throttle setting is not read. Give a speed instead."
    if command not in _READ and command not in _HARMLESS:
        return f"MAVLink command {command:g} is not read. Remove it if it changes the flight."
    return ""

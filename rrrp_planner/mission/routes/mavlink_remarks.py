"""What a tour misses of the MAVLink items that make it."""

from __future__ import annotations

from collections.abc import Iterator

from rrrp_planner.mission.routes import mavlink_fences
from rrrp_planner.mission.routes import mavlink_item as mav
from rrrp_planner.mission.routes.mavlink_item import Item
from rrrp_planner.mission.routes.mavlink_jumps import Lap
from rrrp_planner.mission.routes.remarks import CURVES, Remark, on_terrain

_JUMPS = (mav.JUMP, mav.JUMP_TO_TAG)
_UP_OR_DOWN = {mav.RETURN, mav.LAND, mav.TAKE_OFF, 23, 24, 84, 85}  # take-offs and landings
_READ = {*mav.DESTINATIONS, *mavlink_fences.COMMANDS, *_UP_OR_DOWN, mav.DELAY, mav.CHANGE_SPEED}
_HARMLESS = {
    *(0, mav.JUMP, mav.TAG, mav.JUMP_TO_TAG, 188, 189, 207, 215, 4501, 5000),  # flow and markers
    *(80, 114, 115, *range(195, 199), 201, 204, 205, 220, 1000, 1001),  # where it looks
    *(200, 202, 203, 206, 214, 260, *range(529, 535), *range(2000, 2004)),  # cameras
    *(*range(2500, 2504), 2510, 2511, *range(181, 185), 187, 405, 406),  # recording, switches
}
_WAITS = "the vehicle waits here until it is told to go on. Set autocontinue."
_NO_ALTITUDE = "there is no altitude, so a neighbour's is used. Give it one."


def remarks_on(lap: Lap) -> Iterator[Remark]:
    """Yield a remark for each item that is not used, or only in part."""
    nodes = [item for item in lap.items if item.is_node]
    passed = 0
    for item in lap.items if nodes else ():
        passed += item.is_node
        last = nodes[passed - 1] if passed or lap.jumps_back else None
        more_to_come = lap.jumps_back or passed < len(nodes)
        closes_lap = lap.jumps_back and item is lap.items[-1] and item.command in _JUMPS
        if not closes_lap and (problem := _in_place(item, last, more_to_come) or _problem(item)):
            yield Remark(item.place, problem)
        if item.is_node and not item.continues:
            yield Remark(item.place, _WAITS)
        if item.is_node and item.frame in mav.TERRAIN_FRAMES:
            yield on_terrain(item.place)
        if item.is_node and item.alt is None:
            yield Remark(item.place, _NO_ALTITUDE, about_heights=True)


def _in_place(item: Item, last: Item | None, more_to_come: bool) -> str:
    """Return what the tour misses of an item because of where it stands: after node `last`."""
    if last is None:
        waits = item.command in mav.HOLDS and item.param1 > 0
        return "a wait before the first waypoint is not counted. Move it, if it belongs." * waits
    if item.command in _UP_OR_DOWN and more_to_come:
        return "the tour flies on past this landing or take-off. Remove it, or end there."
    if item.command in mav.DESTINATIONS and item.alt not in (0, None, last.alt):
        return "a change of height with no position is not read. Give it a position."
    return ""


def _problem(item: Item) -> str:
    """Return what the tour misses of an item, wherever it stands."""
    command = item.command
    if command == mav.LOITER_FOREVER:
        return "the vehicle loiters here for ever, and the tour goes on. Use a timed loiter."
    if command == mav.LOITER_TURNS and not item.param3:
        return f"the turns have no radius, so each counts as {mav.USUAL_TURN:g} s. Give a radius."
    if command == mav.LOITER_TURNS:
        return "the turns count as a hold of the same time at the centre. Keep their circle clear."
    if command in _JUMPS and item.param2 > 0:
        return "this jump's count is not used. Write the repeats out."
    if command == mav.SPLINE:
        return CURVES
    if command == mav.ARC and item.param2 and not item.param1:
        return "the arc is taken as straight, since its angle is 0. Put the angle in param1."
    if command == mav.DELAY and item.param1 < 0:
        return "a wait for a time of day is not counted. Give it in seconds."
    if command == mav.CONDITION_DELAY:
        return "CONDITION_DELAY puts off commands and is not counted as a hold. Use NAV_DELAY."
    if command == mav.CHANGE_SPEED and item.param1 not in (0, 1):
        return "a vertical speed is not read. Give the UAV climb_speed and descent_speed."
    if command == mav.CHANGE_SPEED and item.param2 in (0, -1) and item.param3 > 0:
        return "a throttle setting is not read. Give a speed instead."
    if command not in _READ and command not in _HARMLESS:
        return f"MAVLink command {command:g} is not read. Remove it if it changes the flight."
    return ""

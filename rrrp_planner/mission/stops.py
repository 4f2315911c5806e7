"""From the places of a route, once they are in the mission frame, to a tour."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence

from rrrp_planner.mission import limits
from rrrp_planner.mission.routes.remarks import Remark
from rrrp_planner.mission.routes.route import Place, dropped_step, is_vertical
from rrrp_planner.model.tour import Tour, flat

_ARC_STEP = 10.0  # degrees; chords of this are 0.13 % shorter than the arc
_RANGES = {
    "speed": (*limits.SPEED, "m/s"),
    "hold": (0.0, limits.HOLD, "s"),
    "arc": (-350.0, 350.0, "degrees"),  # towards 360, a circle through two points has no bound
}
_ON_THE_GROUND = 0.5  # metres
_TURNING_BACK = (
    "on the way back, each leg takes the speed that the file gives for arriving at its end. "
    "Use 'patrol: loop' with the way back drawn, to keep each stretch at its own speed."
)


def tidied(
    places: Sequence[Place], spacing: float, back_and_forth: bool, remarks: list[Remark]
) -> list[Place]:
    """Return a file's places with none to spare. One that is dropped hands on its hold."""
    vertical = is_vertical(places)

    def apart(a: Place, b: Place) -> float:
        return abs(a.z - b.z) if vertical else math.dist(a[:2], b[:2])

    stops = list(places[:1])
    for place in places[1:]:
        if apart(place, stops[-1]) >= spacing:
            stops.append(place)
        else:
            stops[-1] = _joined(stops[-1], place)
    if back_and_forth and len(stops) > 1:
        stops[0] = stops[0]._replace(speed=stops[1].speed)
        remarks += [Remark("", _TURNING_BACK)] * (len({stop.speed for stop in stops}) > 1)
    elif len(stops) > 1 and apart(stops[-1], stops[0]) == 0:
        last = stops.pop()  # a ring repeats its first point, and a loop closes by itself
        remarks += dropped_step("node 0", stops[0], [last])
        stops[0] = _joined(stops[0], last)._replace(speed=last.speed, arc=last.arc)
    return stops


def timed(stops: Sequence[Place], usual_speed: float, remarks: list[Remark]) -> list[Place]:
    """Return a file's stops with circling counted as a hold, and without what cannot be meant."""
    result = []
    for node, stop in enumerate(stops):
        if stop.circling:
            stop = stop._replace(hold=stop.hold + stop.circling / (stop.speed or usual_speed))
        for field, (low, high, unit) in _RANGES.items():
            if (value := getattr(stop, field)) and not low <= value <= high:
                problem = f"its {field} is not used, as it is not from {low:g} to {high:g} {unit}."
                remarks.append(Remark(f"node {node}", f"{problem} Correct it."))
                stop = stop._replace(**{field: Place._field_defaults[field]})
        result.append(stop)
    return result


def at_ground_level(stops: Sequence[Place]) -> list[Remark]:
    """Return remarks on a UAV's stops that have no height, as a file often leaves it out."""
    problem = (
        "a UAV would fly level with the origin here. Give the file heights, add 'height' beside "
        "'file', or give 'origin' the ground's alt."
    )
    low = (node for node, stop in enumerate(stops) if abs(stop.z) < _ON_THE_GROUND)
    return [Remark(f"node {node}", problem, about_heights=True) for node in low]


def tour_through(stops: Sequence[Place], back_and_forth: bool) -> Tour:
    """Return the tour straight from stop to stop, or along the arc that leads to one."""
    path = list(stops[:1])
    for stop in stops[1:]:
        path += [*_arc(path[-1], stop), stop]
    path += [] if back_and_forth else _arc(path[-1], stops[0])
    holds, speeds = [place.hold for place in path], [place.speed for place in path]
    return Tour([place[:3] for place in path], back_and_forth, len(stops), holds, speeds)


def _joined(kept: Place, dropped: Place) -> Place:
    return kept._replace(hold=kept.hold + dropped.hold, circling=kept.circling + dropped.circling)


def _arc(start: Place, end: Place) -> list[Place]:
    """Return the points between the ends of an arc."""
    if abs(end.arc) <= _ARC_STEP or start[:2] == end[:2]:
        return []
    steps, turn = math.ceil(abs(end.arc) / _ARC_STEP), -math.radians(end.arc)
    first, chord = flat(start[:2]), flat(end[:2]) - flat(start[:2])
    points = []
    for share in (step / steps for step in range(1, steps)):
        at = first + chord * (cmath.rect(1, share * turn) - 1) / (cmath.rect(1, turn) - 1)
        points.append(Place(at.real, at.imag, start.z + share * (end.z - start.z), speed=end.speed))
    return points

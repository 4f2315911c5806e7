"""The routes and missions that UgCS exports as JSON. Its positions are in radians."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from rrrp_planner.mission import limits
from rrrp_planner.mission.errors import MissionError, show, within
from rrrp_planner.mission.routes.json_text import label, member, number_in, objects, word
from rrrp_planner.mission.routes.patterns import rows_over
from rrrp_planner.mission.routes.remarks import CURVES, UNTIMED, Remark, on_terrain
from rrrp_planner.mission.routes.route import (
    Place,
    Route,
    RouteFile,
    check_count,
    with_leaving_speeds,
)

Json = dict[str, Any]

_HEIGHTS = (-limits.HEIGHT, limits.HEIGHT)
_ABOVE_SEA = ("wgs84", "amsl")  # UgCS shows the first as AMSL
_INSTANT = ("camera", "heading", "yaw", "poi")  # in the type of an action that takes no time
_ROWS = (
    "the file stores only the outline of this scan, so its rows are laid out here and may differ "
    "from those of UgCS. For the same rows, convert the route to waypoints in UgCS."
)


def routes_in(document: Json) -> list[Json]:
    """Return the UgCS routes of a JSON document, which are none if it is of another format."""
    mission = document.get("mission")
    listed = (mission if isinstance(mission, dict) else document).get("routes")
    routes = listed if isinstance(listed, list) else [document.get("route", document)]
    return [r for r in routes if isinstance(r, dict) and _has_segments(r, "version" in document)]


def _has_segments(route: Json, is_export: bool) -> bool:
    return "segments" in route and (is_export or "vehicleprofile" in route)


def read_ugcs(document: Json) -> RouteFile:
    """Return each route, with the remarks that concern it alone."""
    routes: list[Route] = []
    for number, route in enumerate(routes_in(document), 1):
        name = label(route.get("name"))
        try:
            with within(f"route {show(name) if name else number}"):
                routes.append(replace(_route(route), name=name))
        except MissionError as error:  # it matters only if the mission chooses this route
            routes.append(Route([], name, fault=str(error)))
        check_count(sum(len(route.places) for route in routes))
    return RouteFile(routes)


def _route(route: Json) -> Route:
    places: list[Place] = []
    remarks: list[Remark] = []
    segments = objects(route, "segments")
    for number, segment in enumerate(segments, 1):
        if word(segment, "type") in ("takeoff", "landing"):
            continue
        with within(name := f"segment {number}"):
            places += _timed(_path(segment, name, remarks), segment, name, remarks)
        check_count(len(places))
    is_survey = any(word(segment, "type") == "areascan" for segment in segments)
    return Route(with_leaving_speeds(places), is_survey=is_survey, remarks=remarks)


def _path(segment: Json, name: str, remarks: list[Remark]) -> list[Place]:
    kind, settings = word(segment, "type"), member(segment, "parameters", dict)
    if kind == "waypoint":
        point = member(segment, "point", dict)
        path, height = [_position(point)], number_in(point, "altitude", *_HEIGHTS)
        datum = word(point, "altitudetype") or word(settings, "altitudetype")
    elif kind in ("areascan", "perimeter"):
        outline = [_position(p) for p in objects(member(segment, "polygon", dict), "points")]
        path = _rows(outline, settings) if kind == "areascan" else _laps(outline, settings)
        remarks += [Remark(name, _ROWS)] * (kind == "areascan")
        height = number_in(settings, "height", *_HEIGHTS)
        datum = "amsl" if word(settings, "heightagl") == "false" else word(settings, "altitudetype")
    else:
        raise MissionError(
            f"the file stores no waypoints for a segment of the type {show(segment.get('type'))}. "
            "Convert the route to waypoints in UgCS, and export that."
        )
    if datum not in _ABOVE_SEA:
        remarks.append(on_terrain(name))
    return [place._replace(z=height, above_sea=datum in _ABOVE_SEA) for place in path]


def _position(point: Json) -> Place:
    lat = number_in(point, "latitude", -math.pi / 2, math.pi / 2, "radians")
    lon = number_in(point, "longitude", -2 * math.pi, 2 * math.pi, "radians")
    return Place(math.degrees(lon), math.degrees(lat), degrees=True)


def _rows(outline: list[Place], settings: Json) -> list[Place]:
    spacing = number_in(settings, "sideDistance", 0.01, limits.DISTANCE)
    bearing = number_in(settings, "directionAngle", -360, 360, "degrees", default=0.0)
    overshoot = number_in(settings, "overshoot", 0, limits.DISTANCE, default=0.0)
    turns = (0, 90) if word(settings, "doublegrid") == "true" else (0,)
    return [end for turn in turns for end in rows_over(outline, spacing, bearing + turn, overshoot)]


def _laps(outline: list[Place], settings: Json) -> list[Place]:
    corners = outline[:-1] if outline[:1] == outline[-1:] else outline
    if len(corners) < 2:
        raise MissionError("its polygon has no corners. Draw it again.")
    return corners * int(number_in(settings, "loops", 1, 100, default=1.0)) + corners[:1]


def _timed(path: list[Place], segment: Json, name: str, remarks: list[Remark]) -> list[Place]:
    """Return a segment's path with its speed and its waits."""
    settings, hold = member(segment, "parameters", dict), 0.0
    for action in objects(segment, "actions"):
        if word(action, "type") == "wait" and word(action, "waitforoperator") != "true":
            hold += number_in(action, "interval", 0, limits.HOLD, "s", default=0.0)
        elif not any(sign in word(action, "type") for sign in _INSTANT):
            remarks.append(Remark(name, UNTIMED))
    if word(settings, "wpturntype") == "spline":
        remarks.append(Remark(name, CURVES))
    speed = number_in(settings, "speed", 0, limits.SPEED[1], "m/s", default=0.0) or None
    once = word(settings, "actionexecution") == "only_at_start"
    return [
        place._replace(speed=speed, hold=0.0 if once and at else hold)
        for at, place in enumerate(path)
    ]

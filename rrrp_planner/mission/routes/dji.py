"""DJI's WPML: the waylines that an aircraft flies, and the template that they are made from."""

from __future__ import annotations

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from rrrp_planner.mission import limits
from rrrp_planner.mission.errors import MissionError, within
from rrrp_planner.mission.routes.dji_heights import Datum, datum_of
from rrrp_planner.mission.routes.remarks import CURVES, UNTIMED, Remark, unread
from rrrp_planner.mission.routes.route import (
    Place,
    Route,
    RouteFile,
    check_count,
    coordinate,
    with_leaving_speeds,
)
from rrrp_planner.mission.routes.xml_text import number_in, word_in

_SIGNS = {"missionconfig", "templatetype", "executeheightmode", "executeheight"}
_INSTANT = {
    *("takephoto", "startrecord", "stoprecord", "focus", "zoom", "customdirname", "setfocustype"),
    *("gimbalrotate", "gimbalevenlyrotate", "gimbalanglelock", "gimbalangleunlock"),
    *("starttimelapse", "stoptimelapse", "startcontinuousshooting", "stopcontinuousshooting"),
    *("startsmartoblique", "stopsmartoblique", "recordpointcloud"),
}
# The elements of a wayline and of a waypoint that are read here, or that change nothing.
_KNOWN = {
    *("placemark", "point", "index", "name", "description", "styleurl", "visibility", "isrisky"),
    *("templatetype", "templateid", "waylineid", "distance", "duration", "payloadparam"),
    *("executeheightmode", "waylinecoordinatesysparam", "executeheight", "ellipsoidheight"),
    *("height", "globalheight", "useglobalheight", "autoflightspeed", "waypointspeed"),
    *("useglobalspeed", "actiongroup", "startactiongroup", "waypointturnparam", "usestraightline"),
    *("useglobalturnparam", "globalwaypointturnmode", "globalusestraightline"),
    *("waypointheadingparam", "useglobalheadingparam", "globalwaypointheadingparam"),
    *("gimbalpitchmode", "gimbalpitchangle", "waypointgimbalheadingparam"),
}
_STOPS = (
    "the aircraft comes to a stop here, and the time to brake and speed up is not counted. "
    "Add a hover of a few seconds if the legs are short."
)


def is_dji(root: Element) -> bool:
    """Tell whether a KML document is part of a DJI mission."""
    return any(element.tag in _SIGNS for element in root.iter())


def read_dji(root: Element, template: Element | None) -> RouteFile:
    """Return a document's waylines as one route, since they are flown one after another."""
    check_count(sum(1 for _ in root.iter("placemark")))
    waylines = [part for part in root.iter() if part.find("placemark/point") is not None]
    if not waylines:
        raise MissionError(
            "it has no waypoints. Give the whole KMZ with its waylines.wpml, as DJI Pilot 2, "
            "FlightHub 2 or DJI Fly saves it."
        )
    places: list[Place] = []
    remarks: list[Remark] = []
    home = None
    for number, wayline in enumerate(waylines, 1):
        name = f"wayline {number}"
        datum = datum_of(wayline, template, name, remarks)
        prefix = f"{name}, " * (len(waylines) > 1)
        places += _places(wayline, datum, prefix, remarks)
        if home is None and datum.take_off is not None:  # only its altitude matters
            home = Place(places[0].x, places[0].y, datum.take_off, degrees=True, above_sea=True)
    route = Route(with_leaving_speeds(places), home=home, is_survey=_is_survey(root, template))
    return RouteFile([route], remarks=remarks)


def _is_survey(root: Element, template: Element | None) -> bool:
    """Tell a mapping mission by its template or, with none, by photos taken at intervals."""
    if template is not None and (kind := word_in(template, ".//templatetype")):
        return kind.startswith("mapping")
    triggers = (word_in(trigger, "actiontriggertype") for trigger in root.iter("actiontrigger"))
    return any(trigger.startswith("multiple") for trigger in triggers)


def _places(wayline: Element, datum: Datum, prefix: str, remarks: list[Remark]) -> list[Place]:
    """Return a wayline's waypoints, each with the speed at which the aircraft leaves it."""
    marks = enumerate(wayline.iterfind("placemark[point]"))
    indexed = sorted(((number_in(m, "index", at), m) for at, m in marks), key=lambda pair: pair[0])
    hovers = list(_hovers(wayline, prefix, remarks))
    if len(hovers) * len(indexed) > limits.VALUES * 10:
        raise MissionError("it has too many hovers to be a patrol. Export a smaller part.")
    places = []
    for index, mark in indexed:
        name = f"{prefix}waypoint index {index:g}"
        with within(name):
            place = _place(mark, wayline, datum)
        hold = sum(seconds for first, last, seconds in hovers if first <= index <= last)
        places.append(place._replace(hold=hold))
        remarks += (Remark(name, problem) for problem in _turn_problems(mark, wayline))
    parts = (part for parent in (wayline, *(mark for _, mark in indexed)) for part in parent)
    switched_on = (
        part for part in parts if len(part) or (part.text or "").strip() not in ("", "0")
    )
    remarks += unread("element", (part.tag for part in switched_on if part.tag not in _KNOWN))
    return places


def _place(mark: Element, wayline: Element, datum: Datum) -> Place:
    position = mark.findtext("point/coordinates", "").split(",")
    if len(position) not in (2, 3):
        raise MissionError("its coordinates are not longitude,latitude. Correct them.")
    lon, lat = (coordinate(value, "a coordinate") for value in position[:2])
    height = number_in(mark, "executeheight", None)
    if height is None:
        height = _setting(mark, "height", "useglobalheight", wayline, "globalheight")
    if height is None:
        raise MissionError("it has no height. Save the mission again.")
    speed = _setting(mark, "waypointspeed", "useglobalspeed", wayline, "autoflightspeed")
    return Place(lon, lat, height - datum.zero, True, datum.above_sea, speed=speed or None)


def _setting(mark: Element, own: str, switch: str, wayline: Element, shared: str) -> float | None:
    """Return a waypoint's own value, unless it has none or defers to the wayline's."""
    values = [number_in(mark, own, None), number_in(wayline, shared, None)]
    values = values[::-1] if word_in(mark, switch) == "1" else values
    return next((value for value in values if value is not None), None)


def _hovers(
    wayline: Element, prefix: str, remarks: list[Remark]
) -> Iterator[tuple[float, float, float]]:
    """Yield the first and last waypoint index of each hover, and its seconds."""
    for group in (part for part in wayline.iter() if part.find("action") is not None):
        first = number_in(group, "actiongroupstartindex", 0.0)
        last = max(first, number_in(group, "actiongroupendindex", first))
        on_arrival = word_in(group, "actiontrigger/actiontriggertype") in ("", "reachpoint")
        for action in group.iterfind("action"):
            kind = word_in(action, "actionactuatorfunc")
            if kind == "hover" and on_arrival:
                yield first, last, number_in(action, ".//hovertime", 0.0)
            elif kind not in _INSTANT or word_in(action, ".//gimbalrotatetimeenable") == "1":
                remarks.append(Remark(f"{prefix}waypoint index {first:g}", UNTIMED))


def _turn_problems(mark: Element, wayline: Element) -> Iterator[str]:
    mode = word_in(mark, "waypointturnparam/waypointturnmode")
    if word_in(mark, "useglobalturnparam") == "1":
        mode = word_in(wayline, "globalwaypointturnmode")
    if "stop" in mode:
        yield _STOPS
    if "withcontinuity" in mode and word_in(mark, "usestraightline") != "1":
        yield CURVES

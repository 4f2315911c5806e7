"""What OpenStreetMap's tags mean for a rover, in whichever format they come."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from rrrp_planner.mission.errors import show
from rrrp_planner.mission.routes.remarks import Remark
from rrrp_planner.mission.routes.route import Route

_ROADS = {
    *("trunk", "primary", "secondary", "tertiary", "unclassified", "residential", "road"),
    *("living_street", "service", "track", "pedestrian", "footway", "cycleway", "path"),
}
_NO_ROADS = {
    *("building", "waterway", "railway", "barrier", "power", "landuse", "natural", "leisure"),
    *("amenity", "boundary", "man_made"),
}
# Geofabrik's extracts write F for "from the first point" and T for "towards it".
_FORWARD, _BACKWARD = ("yes", "true", "1", "f"), ("-1", "reverse", "t")
_BOTH_WAYS = ("no", "false", "0", "b")
FORD = "a ford here is taken to be passable. If the rover cannot wade, delete that road."


def drivable(
    routes: Sequence[Route], allow: Collection[str], avoid: Collection[str]
) -> tuple[list[Route], list[Remark]]:
    """Return the lines that a rover can drive, in their directions, and remarks on the others.

    `allow` and `avoid` are values of the highway tag.
    """
    roads, remarks = [], []
    is_map = any("highway" in route.tags for route in routes)
    for number, route in enumerate(routes, 1):
        tags, name = route.tags, show(route.name) if route.name else f"road {number}"
        kind = tags.get("highway", "")
        if kind in avoid or (is_map and not kind and not _NO_ROADS.isdisjoint(tags)):
            continue
        if kind and kind not in allow and (obstacle := _obstacle(tags)):
            problem = (
                f"{obstacle} is left out of the roads. If the rover can drive it, add "
                f"\"allow: [{show(kind)}]\" beside 'file'."
            )
            remarks.append(Remark(name, problem))
            continue
        if (one_way := tags.get("oneway", "no")) not in (*_FORWARD, *_BACKWARD, *_BOTH_WAYS):
            problem = f"oneway {show(one_way)} is taken as two-way. Write yes, no or -1."
            remarks.append(Remark(name, problem))
        remarks += (Remark(name, problem) for problem in _doubts(tags))
        roads.append(route if route.one_way else _directed(route))
    return roads, remarks


def _obstacle(tags: Mapping[str, str]) -> str:
    kind = tags["highway"]
    if kind.removesuffix("_link").partition("_grade")[0] not in _ROADS:
        return f"highway {show(kind)}"
    if tags.get("vehicle", tags.get("access")) == "no":
        return "a way that is closed to vehicles"
    return "an impassable way" if tags.get("smoothness") == "impassable" else ""


def is_ford(tags: Mapping[str, str]) -> bool:
    """Tell whether a way or a node goes through water."""
    return tags.get("ford", "no") != "no" or tags.get("highway") == "ford"


def _doubts(tags: Mapping[str, str]) -> Iterator[str]:
    """Yield what speaks against a way that some rovers can drive, and may."""
    if "no" in (tags.get("motor_vehicle"), tags.get("motorcar")):
        yield "this is closed to motor vehicles, and is driven. If the rover may not, delete it."
    if is_ford(tags):
        yield FORD


def _directed(route: Route) -> Route:
    tags = route.tags
    implied = (
        tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
    )
    one_way = tags.get("oneway", "yes" if implied else "no")
    if one_way in _BACKWARD:
        return replace(route, places=route.places[::-1], one_way=True)
    return replace(route, one_way=one_way in _FORWARD)

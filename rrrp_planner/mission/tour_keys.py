"""A vehicle's ``tour``: a route file, or a list of points with their holds and speeds."""

from __future__ import annotations

from rrrp_planner.mission import limits
from rrrp_planner.mission.drawing import Drawing
from rrrp_planner.mission.entry import Entry, number
from rrrp_planner.mission.road_keys import read_point
from rrrp_planner.mission.route_keys import FILE_KEYS, RouteFiles
from rrrp_planner.mission.routes.route import Place, Route
from rrrp_planner.mission.text import fold

_TOUR = "a list of points, as in [[0, 0], [500, 0]], or {file: PATH}"
_TIMING = {"hold": number(0, limits.HOLD, "s"), "speed": number(*limits.SPEED, "m/s")}
_STOP_KEYS = ("at", *_TIMING)


def read_tour(entry: Entry, files: RouteFiles, nodes: dict[str, Place]) -> Drawing:
    """Return a drawing of one route; `nodes` are the named points of the roads."""
    if entry.is_block:
        return files.tour(entry.block((*FILE_KEYS, "route", "spacing")))
    places = [_stop(item, nodes) for item in entry.items(_TOUR, 1, limits.TOUR_POINTS)]
    return Drawing(entry.place, [Route(places)], {})


def _stop(item: Entry, nodes: dict[str, Place]) -> Place:
    if not (
        item.is_block and any(isinstance(k, str) and fold(k) in _STOP_KEYS for k in item.value)
    ):
        return read_point(item, nodes)
    if any(isinstance(key, str) and fold(key) == "lat" for key in item.value):
        raise item.error("put the point under 'at', as in {at: {lat: 47.1, lon: 8.2}, hold: 30}.")
    block = item.block(_STOP_KEYS)
    return read_point(block.require("at", "[900, 1200, 50]"), nodes)._replace(**block.read(_TIMING))

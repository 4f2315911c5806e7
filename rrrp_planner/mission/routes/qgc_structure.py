"""QGroundControl's structure scans, which store an outline and layers instead of waypoints."""

from __future__ import annotations

from typing import Any

from rrrp_planner.mission import limits
from rrrp_planner.mission.routes.json_text import member, number_in, word
from rrrp_planner.mission.routes.mavlink_item import HOME_FRAMES, WAYPOINT, Item
from rrrp_planner.mission.routes.patterns import lap_around
from rrrp_planner.mission.routes.qgc_fences import place_at
from rrrp_planner.mission.routes.route import check_count

NO_ZONE = "a way to or from a pad may cross the structure. List its outline under 'keep_out'."
_HEIGHTS = (-limits.HEIGHT, limits.HEIGHT)


def scan_items(scan: dict[str, Any], place: str, is_alone: bool) -> list[Item]:
    """Return the waypoints of a scan: a lap for each layer, at the middle of the camera's view.

    The entrance altitude is for coming from other waypoints, so a scan that `is_alone` skips it.
    """
    camera = member(scan, "cameracalc", dict)
    outline = [place_at(corner) for corner in member(scan, "polygon", list)]
    lap = lap_around(outline, number_in(camera, "DistanceToSurface", 0, limits.DISTANCE))
    layers = range(int(number_in(scan, "Layers", 1, 1000)))
    check_count(len(layers) * len(lap))
    step = number_in(camera, "AdjustedFootprintFrontal", 0, limits.HEIGHT)
    if word(scan, "startfromtop") == "false":
        start = number_in(scan, "ScanBottomAlt", *_HEIGHTS)
    else:
        start, step = number_in(scan, "StructureHeight", *_HEIGHTS), -step
    path = [(corner, start + step * (n + 0.5)) for n in layers for corner in (*lap, lap[0])]
    if is_alone:
        path += path[:1] * (len(layers) > 1)
    else:
        entrance = (lap[0], number_in(scan, "EntranceAltitude", *_HEIGHTS))
        path = [entrance, *path, entrance]
    frame = HOME_FRAMES[0]
    return [
        Item(f"{place}.{n}", None, WAYPOINT, frame, lat=at.y, lon=at.x, alt=alt, in_pattern=True)
        for n, (at, alt) in enumerate(path, 1)
    ]

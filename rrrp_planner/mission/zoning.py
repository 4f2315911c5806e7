"""A mission's zones and landing sites: its own, and those that its route files bring in.

A fault in the mission's own is an error. A route file is named for its route, so a fault in its
fences or rally points gives only a notice.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rrrp_planner.mission import limits
from rrrp_planner.mission.drawing import Drawing
from rrrp_planner.mission.entry import Entry
from rrrp_planner.mission.errors import MissionError, within
from rrrp_planner.mission.routes.remarks import Remark, forgiving
from rrrp_planner.mission.site import Site
from rrrp_planner.mission.spec import Mission, Uav
from rrrp_planner.mission.zone_shapes import zone_of
from rrrp_planner.model.airspace import Airspace
from rrrp_planner.model.tour import Point, flat
from rrrp_planner.model.zones import Zone

_SAME_SITE = 1.0  # metres


def with_zones(mission: Mission, site: Site, flown: Sequence[Drawing]) -> Mission:
    """Return a mission with its zones. `flown` holds the drawing of each UAV's tour."""
    zones: list[Zone] = []
    notices = list(mission.notices)
    for drawing in site.keep_out:
        for area in drawing.areas:
            with within(f"{drawing.place}: {area.name}" if drawing.file else drawing.place):
                _add(zones, zone_of(area, drawing, site.placement))
        if drawing.features:
            notices += _add_near(zones, drawing, mission, site)
    for drawing in _files(site, of_routes=True):
        remarks: list[Remark] = []
        for area in drawing.areas:
            with forgiving(area.name, remarks):
                zone = zone_of(area, drawing, site.placement)
                if zone.inclusion:
                    # Several files often hold copies of one fence.
                    own = [area.places in (a.places for a in other.areas) for other in flown]
                    _check_shared(zone, mission.uavs, own)
                _add(zones, zone)
        notices += drawing.notices(remarks)
    return replace(mission, zones=tuple(zones), notices=tuple(notices))


def with_rally_points(mission: Mission, site: Site, flown: Sequence[Drawing]) -> Mission:
    """Return a mission with the rally points of its files added to its landing sites."""
    sites, notices = list(mission.landing_sites), list(mission.notices)
    for_aircraft = {drawing.file for drawing in (*flown, *site.keep_out)}
    for drawing in _files(site, of_routes=False):
        remarks: list[Remark] = []
        for name, place in list(drawing.rally_points.items()):
            with forgiving(name, remarks):
                if drawing.file not in for_aircraft:
                    raise MissionError("no UAV flies this file. List it under landing_sites.")
                if len(sites) >= limits.LANDING_SITES:
                    raise MissionError(f"the limit is {limits.LANDING_SITES:,} sites. Keep fewer.")
                point = site.placement.point(drawing, place)
                _check_open(mission.airspace, point)
                if all(abs(flat(point) - flat(other)) > _SAME_SITE for other in sites):
                    sites.append(point)
        notices += drawing.notices(remarks)
    return replace(mission, landing_sites=tuple(sites), notices=tuple(notices))


def check_spots(mission: Mission, site: Site, spots: Sequence[Entry]) -> None:
    """Refuse a landing site or a start from which no UAV may fly."""
    for entry in spots:
        point = site.point(entry)
        with within(entry.place):
            _check_open(mission.airspace, point)


def where(zone: Zone) -> str:
    """Return how a message says that a place breaks a zone."""
    return f"outside the fence {zone.name}" if zone.inclusion else f"inside the zone {zone.name}"


def _files(site: Site, of_routes: bool) -> list[Drawing]:
    """Return one drawing for each file, or for each that is named for its routes."""
    return list(
        {d.file: d for d in site.drawings if d.file and (d.routes or not of_routes)}.values()
    )


def _add_near(zones: list[Zone], drawing: Drawing, mission: Mission, site: Site) -> list[str]:
    """Add the zones of a map that UAVs can reach, and return the notices on it."""
    # These need shapely, which is slow to import, and most missions have no zones.
    from rrrp_planner.mission.near_zones import NearZones
    from rrrp_planner.mission.vicinity import Vicinity

    near = NearZones(drawing, site.placement, Vicinity(mission, site.has_altitude))
    with within(drawing.place):
        for zone in near.zones:
            _add(zones, zone)
    return drawing.notices(near.remarks)


def _add(zones: list[Zone], zone: Zone) -> None:
    if any((other.outline, other.inclusion) == (zone.outline, zone.inclusion) for other in zones):
        return
    if sum(len(other.outline) for other in (*zones, zone)) > limits.ZONE_CORNERS:
        raise MissionError(
            f"the zones pass the limit of {limits.ZONE_CORNERS:,} corners. Simplify them, or keep "
            "only those near the site."
        )
    zones.append(zone)


def _check_shared(fence: Zone, uavs: Sequence[Uav], own: Sequence[bool]) -> None:
    """Zones hold for the whole fleet, so refuse a fence that cannot be meant for all of it."""
    from shapely.geometry import Polygon

    from rrrp_planner.model.walls import covers

    area = Polygon(fence.outline)
    for uav, is_own in zip(uavs, own, strict=True):
        inside = covers(area, np.array(uav.tour.places))
        if not (inside.any() if is_own else inside.all()):
            raise MissionError(
                f"a fence holds for every UAV, and the tour of {uav.name} goes outside this one. "
                "Detours may now cross it. Draw one fence round all the tours."
            )


def _check_open(airspace: Airspace, point: Point) -> None:
    if zones := airspace.crossed(flat(point), flat(point)):
        raise MissionError(
            f"it lies {where(zones[0])}, where no UAV may land or take off. "
            "Move it, or change the zone."
        )

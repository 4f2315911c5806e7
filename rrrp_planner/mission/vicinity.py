"""The ground and the heights that a mission's UAVs can reach."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from shapely.geometry import MultiPoint, MultiPolygon, Polygon, box
from shapely.validation import make_valid

from rrrp_planner.mission import limits
from rrrp_planner.mission.routes.route import Area, Level, Place
from rrrp_planner.mission.spec import Mission, Uav
from rrrp_planner.mission.zone_files.feature import Bounds
from rrrp_planner.model.geodesy import LocalFrame
from rrrp_planner.model.tour import Array

_LEAST_REACH = 5000.0  # metres
_DEGREE = 110_500.0  # metres; no degree of latitude is shorter
_LONGEST_EDGE = 0.02  # degrees; a longer edge bends by over a decimetre in the mission frame


class Vicinity:
    """The site, and as far round it as a UAV can fly and still come back."""

    def __init__(self, mission: Mission, has_altitude: bool) -> None:
        starts = [uav.start_at for uav in mission.uavs if uav.start_at]
        ground = [
            *mission.landing_sites,
            *starts,
            *(p for g in mission.ugvs for p in g.tour.points),
        ]
        air = [point for uav in mission.uavs for point in uav.tour.points]
        self.points = MultiPoint([point[:2] for point in (*ground, *air)])
        self.site = self.points.convex_hull
        farthest = max(_LEAST_REACH, *(_range(uav) / 2 for uav in mission.uavs))
        self.reach = min(farthest, limits.DISTANCE / 2)

        self._ground = min(z for *_, z in ground)
        transit = max(z for *_, z in ground) + max(map(mission.transit_height_of, mission.uavs))
        self.highest = max(transit, *(z for *_, z in air))

        origin = mission.origin
        self._sea = -origin.alt if origin and has_altitude else None
        self._frame = LocalFrame(origin.lat, origin.lon) if origin else LocalFrame(0.0, 0.0)
        west, south, east, north = self.site.bounds
        middle = ((west + east) / 2, (south + north) / 2, 0.0)
        self._lat, self._lon, _ = self._frame.to_geographic(middle)
        self._radius = math.hypot(east - west, north - south) / 2 + self.reach

    def height_of(self, level: Level) -> float | None:
        """Return a level's height in the mission frame, over the lowest ground, if it is known."""
        zero = self._sea if level.above_sea else self._ground
        return None if zero is None else zero + level.metres

    def may_touch(self, bounds: Bounds) -> bool:
        """Tell, quickly and generously, whether a zone is within reach."""
        west, south, east, north = self._window(bounds.radius)
        beside = any(bounds.west <= east + t and west + t <= bounds.east for t in (-360, 0, 360))
        return beside and bounds.south <= north and south <= bounds.north

    def can_place(self, bounds: Bounds) -> bool:
        """Tell whether all of a zone is near enough to the origin for the mission frame."""
        corners = ((lat, lon) for lat in bounds[1:4:2] for lon in bounds[0:3:2])
        return all(math.hypot(*self._frame.to_local(*at, 0.0)) <= limits.DISTANCE for at in corners)

    def parts_of(self, area: Area) -> list[Any]:
        """Return what is near of a polygon in degrees, as shapely polygons in metres.

        It is cut while in degrees, because some zones are as large as the world.
        """
        outline, *holes = (self._unbroken(ring) for ring in (area.places, *area.holes))
        shape, window = make_valid(Polygon(outline)), box(*self._window(0.0))
        is_cut = not window.covers(shape)
        shape = shape.intersection(window) if is_cut else shape
        for hole in (hole for hole in holes if len(hole) > 2):
            shape = polygonal(shape).difference(polygonal(make_valid(Polygon(hole))))

        def in_metres(ring: Any) -> list[tuple[float, float]]:
            rows = _subdivided(np.array(ring.coords)).tolist() if is_cut else ring.coords
            return [self._frame.to_local(lat, lon, 0.0)[:2] for lon, lat in rows]

        parts = (
            Polygon(in_metres(part.exterior), [in_metres(hole) for hole in part.interiors])
            for part in polygons_in(shape)
        )
        return [polygon for part in parts for polygon in polygons_in(make_valid(part))]

    def _window(self, further: float) -> tuple[float, float, float, float]:
        up = (self._radius + further) / _DEGREE
        across = min(up / math.cos(math.radians(min(abs(self._lat) + up, 90))), 180)
        south, north = max(self._lat - up, -90), min(self._lat + up, 90)
        return self._lon - across, south, self._lon + across, north

    def _unbroken(self, ring: Sequence[Place]) -> Array:
        """Return a ring's longitudes and latitudes with no jump at the date line."""
        points = np.array([place[:2] for place in ring], float).reshape(-1, 2)
        if len(points):
            steps = np.diff(points[:, 0], prepend=points[0, 0])
            jumps = (np.abs(steps) > 270) & (np.abs(steps) < 360)  # 360 is right round the world
            points[:, 0] -= 360 * np.cumsum(np.sign(steps) * jumps)
            middle = (points[:, 0].min() + points[:, 0].max()) / 2
            points[:, 0] += 360 * round((self._lon - middle) / 360)
        return points


def polygons_in(shape: Any) -> list[Any]:
    """Return the polygons of a shapely geometry, without its lines and points."""
    if hasattr(shape, "geoms"):
        return [polygon for part in shape.geoms for polygon in polygons_in(part)]
    return [shape] if shape.area > 0 else []


def polygonal(shape: Any) -> Any:
    """Return a shapely geometry without its lines and points."""
    return MultiPolygon(polygons_in(shape))


def _range(uav: Uav) -> float:
    power = uav.energy.mixture(uav.speed)
    return 3600 * uav.battery_wh * uav.speed / max(float(power.probability @ power.mean), 1.0)


def _subdivided(ring: Array) -> Array:
    edges = pairwise(ring)
    steps = np.ceil(np.abs(np.diff(ring, axis=0)).max(axis=1) / _LONGEST_EDGE).astype(int)
    parts = (np.linspace(a, b, n, False) for (a, b), n in zip(edges, steps, strict=True))
    return np.concatenate([*parts, ring[-1:]])

"""The ground, roads, tours and zones as triangles. A large map is too many parts for shapes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.spatial import Delaunay

from rrrp_planner.mission import Mission, Zone
from rrrp_planner.model.tour import Array, Point, Tour, flat
from rrrp_planner.sim.gazebo.conventions import WRITTEN_BY

Segment = tuple[Point, Point]

_ROAD_WIDTH = 6.0  # metres, as are the rest
_TOUR_WIDTH = 1.0
_BORDER = 100.0  # of ground round all that the mission names
_SUNK = 0.2  # the ground lies under the roads, or the two would flicker
_ALONG_A_ROAD = 25.0  # between the points at which the ground is pinned to it
_HEADROOM = 10.0  # of a zone's wall over the highest tour
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("unused", "<u2")])


def meshes_of(mission: Mission) -> dict[str, Array]:
    """Return triangles by the name of what they show. What the mission lacks is left out."""
    roads = _roads(mission)
    ground = _ground(mission, roads)
    tours = [leg for uav in mission.uavs for leg in _legs(uav.tour)]
    span = (ground[..., 2].min(), max(v.tour.top for v in mission.vehicles) + _HEADROOM)
    meshes = {
        "ground": ground,
        "roads": _ribbons(roads, _ROAD_WIDTH),
        "tours": _two_sided(_ribbons(tours, _TOUR_WIDTH)),
        "keep_out": _walls([zone for zone in mission.zones if not zone.inclusion], *span),
        "fences": _walls([zone for zone in mission.zones if zone.inclusion], *span),
    }
    return {name: triangles for name, triangles in meshes.items() if len(triangles)}


def as_stl(triangles: Array) -> bytes:
    """Return a binary STL file."""
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    facets = np.zeros(len(triangles), _FACET)
    facets["normal"] = normals / np.linalg.norm(normals, axis=1, keepdims=True).clip(1e-12)
    facets["corners"] = triangles
    return WRITTEN_BY.encode().ljust(80) + len(facets).to_bytes(4, "little") + facets.tobytes()


def _roads(mission: Mission) -> list[Segment]:
    """Return each stretch of the road map, and of whatever else a UGV drives on, once."""
    segments = [leg for ugv in mission.ugvs if not ugv.on_call for leg in _legs(ugv.tour)]
    graphs = [mission.all_roads_of(ugv) for ugv in mission.ugvs if ugv.on_call]
    for graph in dict.fromkeys(graphs or filter(None, [mission.roads])):
        segments += [(graph.point(start), graph.point(end)) for start, end in graph.links]
    return list(dict.fromkeys((min(ends), max(ends)) for ends in segments))


def _legs(tour: Tour) -> list[Segment]:
    return list(pairwise(tour.points if tour.back_and_forth else (*tour.points, tour.points[0])))


def _ground(mission: Mission, roads: Sequence[Segment]) -> Array:
    """Return a surface that passes under every road, site and start."""
    known = [*mission.landing_sites, *(uav.start_at for uav in mission.uavs if uav.start_at)]
    known += [ugv.tour.points[0] for ugv in mission.ugvs]
    for start, end in roads:
        known += np.linspace(start, end, 2 + int(math.dist(start, end) / _ALONG_A_ROAD)).tolist()
    places = [point[:2] for point in known]
    places += [point[:2] for uav in mission.uavs for point in uav.tour.points]
    places += [corner for zone in mission.zones for corner in zone.outline]
    (west, south), (east, north) = np.min(places, 0) - _BORDER, np.max(places, 0) + _BORDER
    corners = [
        mission.terrain.under((x, y, math.inf)) for x in (west, east) for y in (south, north)
    ]
    is_level = len({point[2] for point in known}) == 1
    points = np.array(corners if is_level else corners + known) - (0.0, 0.0, _SUNK)
    return np.asarray(points[Delaunay(points[:, :2]).simplices])


def _ribbons(segments: Sequence[Segment], width: float) -> Array:
    quads = []
    for start, end in segments:
        if ahead := flat(end) - flat(start):
            left = np.array([-ahead.imag, ahead.real, 0.0]) * width / 2 / abs(ahead)
            quads.append([start - left, end - left, end + left, start + left])
    return _halved(quads)


def _walls(zones: Sequence[Zone], low: float, high: float) -> Array:
    sides = [side for zone in zones for side in pairwise((*zone.outline, zone.outline[0]))]
    return _two_sided(_halved([[(*a, low), (*b, low), (*b, high), (*a, high)] for a, b in sides]))


def _halved(quads: Sequence[object]) -> Array:
    return np.array(quads, float).reshape(-1, 4, 3)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3, 3)


def _two_sided(triangles: Array) -> Array:
    """Gazebo draws only the side from which a triangle's corners run anticlockwise."""
    return np.concatenate([triangles, triangles[:, ::-1]])

"""From the ``origin``, ``roads`` and ``tour`` keys to tours in the mission frame."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

from rrrp_planner.mission import limits
from rrrp_planner.mission.entry import Block, Entry, number
from rrrp_planner.mission.errors import MissionError, show
from rrrp_planner.mission.placement import Placement
from rrrp_planner.mission.road_keys import read_point, read_roads
from rrrp_planner.mission.route_keys import FILE_KEYS, Drawing, RouteFiles
from rrrp_planner.mission.routes.route import Place, Route
from rrrp_planner.mission.text import fold
from rrrp_planner.mission.zone_keys import read_keep_out
from rrrp_planner.model.roads import NoRoadError, OffRoadError, Road, RoadNetwork
from rrrp_planner.model.tour import Point, Tour, flat
from rrrp_planner.model.zones import Zone

_TOUR = "a list of points, as in [[0, 0], [500, 0]], or {file: PATH}"
_LOOSE_END = 1.0  # metres by which a drawn road may miss the one that it meets


class Site:
    """The mission's origin and roads. It needs every tour at once, as they settle the origin."""

    def __init__(
        self, top: Block, tours: Sequence[Entry], spots: Sequence[Entry], base_dir: Path
    ) -> None:
        files = RouteFiles(base_dir)
        self._roads: Drawing | None = None
        if "roads" in top:
            self._roads, self._snap_distance = read_roads(top["roads"], files)
        self._nodes = self._roads.nodes if self._roads else {}
        self._drawings: dict[str, Drawing] = {}
        self._spacings: dict[str, float] = {}
        self._total = 0
        for entry in tours:
            drawing = self._drawings[entry.path] = self._read(entry, files)
            self._count(drawing, len(drawing.routes[0].places))
        for entry in spots:
            self._drawings[entry.path] = Drawing(
                entry.place, [Route([read_point(entry, self._nodes)])], {}
            )
        self._zones = (
            read_keep_out(top["keep_out"], files, self._nodes) if "keep_out" in top else []
        )
        drawings = [*self._drawings.values(), *filter(None, [self._roads]), *self._zones]
        self._placement = Placement(top, drawings)
        self.origin = self._placement.origin
        self.has_altitude = self._placement.has_altitude

    def point(self, entry: Entry) -> Point:
        """Return one of the spots."""
        drawing = self._drawings[entry.path]
        return self._placement.points(drawing, drawing.routes[0].places)[0]

    def zones(self) -> tuple[Zone, ...]:
        """Return the zones."""
        zones = []
        for drawing in self._zones:
            for area in drawing.areas:
                points = self._placement.points(drawing, area.places)
                if area.radius:
                    zones.append(
                        Zone.circle(flat(points[0]), area.radius, area.inclusion, area.name)
                    )
                else:
                    zones.append(Zone(tuple(p[:2] for p in points), area.inclusion, area.name))
        return tuple(zones)

    def tour(self, entry: Entry, back_and_forth: bool, on_ground: bool) -> Tour:
        """Return one of the tours; on the ground it follows the roads, if there are any."""
        drawing = self._drawings[entry.path]
        points = self._placement.points(drawing, drawing.routes[0].places)
        if drawing.from_file:
            points = _thinned(points, self._spacings[entry.path])
            if not back_and_forth and len(points) > 1 and points[-1][:2] == points[0][:2]:
                points.pop()  # a ring repeats its first point, and a loop closes by itself
        if not (on_ground and self._roads and len({point[:2] for point in points}) > 1):
            places = [] if drawing.from_file else drawing.routes[0].places
            return Tour(
                points, back_and_forth, None, [p.hold for p in places], [p.speed for p in places]
            )
        if len(points) > limits.ROAD_STOPS:
            raise entry.error(
                f"{len(points):,} task nodes pass the limit of {limits.ROAD_STOPS:,} for a tour "
                "on roads. Keep only the places to visit, or thin a file with 'spacing'."
            )
        try:
            tour = self._network.tour(points, back_and_forth, self._snap_distance)
        except OffRoadError as error:
            raise entry.error(
                f"task node {_node(entry, points, error.stop)} is unreachable: it is "
                f"{error.distance:,.1f} m from the nearest road. Move it, add a road, or raise "
                f"roads.snap_distance from {self._snap_distance:g}."
            ) from None
        except NoRoadError as error:
            raise entry.error(
                f"task node {_node(entry, points, error.stop)} is unreachable by road from task "
                f"node {_node(entry, points, error.start)}. Add a road between them, and check "
                "one-way roads. Lines that cross are joined only where they share a point."
            ) from None
        self._count(drawing, len(tour.points))
        return tour

    def _read(self, entry: Entry, files: RouteFiles) -> Drawing:
        if entry.is_block:
            block = entry.block((*FILE_KEYS, "route", "spacing"))
            spacing = block["spacing"].number(0, limits.DISTANCE, "m") if "spacing" in block else 0
            self._spacings[entry.path] = spacing
            return files.tour(block)
        places = [self._stop(item) for item in entry.items(_TOUR, 1, limits.TOUR_POINTS)]
        return Drawing(entry.place, [Route(places)], {})

    def _stop(self, item: Entry) -> Place:
        if not item.is_block or not {"at", "hold", "speed"} & {fold(str(k)) for k in item.value}:
            return read_point(item, self._nodes)
        block = item.block(("at", "hold", "speed"))
        timing = block.read(
            {"hold": number(0, limits.HOLD, "s"), "speed": number(*limits.SPEED, "m/s")}
        )
        return read_point(block.require("at", "[900, 1200, 50]"), self._nodes)._replace(**timing)

    def _count(self, drawing: Drawing, points: int) -> None:
        self._total += points
        if points > limits.TOUR_POINTS or self._total > limits.MISSION_POINTS:
            raise MissionError(
                f"{drawing.place}: its {points:,} points pass the limit of {limits.TOUR_POINTS:,} "
                f"in one tour or {limits.MISSION_POINTS:,} in all. Simplify the route."
            )

    @cached_property
    def _network(self) -> RoadNetwork:
        roads = self._roads
        assert roads is not None
        lines = [Road(self._placement.points(roads, r.places), r.one_way) for r in roads.routes]
        # A node with no edge stays in, so that a tour through it fails instead of moving it.
        lines += [Road([point]) for point in self._placement.points(roads, [*roads.nodes.values()])]
        return RoadNetwork(lines, join_within=0.0 if roads.nodes else _LOOSE_END)


def _thinned(points: list[Point], spacing: float) -> list[Point]:
    kept = points[:1]
    for point in points[1:]:
        if math.dist(point[:2], kept[-1][:2]) >= spacing:
            kept.append(point)
    return kept


def _node(entry: Entry, points: Sequence[Point], index: int) -> str:
    """Return how a message names a task node: by index, name if it has one, and position."""
    given = None if entry.is_block else entry.value[index]
    name = f"{show(given)}, " if isinstance(given, str | int) else ""
    return f"{index} ({name}at [{points[index][0]:.1f}, {points[index][1]:.1f}])"

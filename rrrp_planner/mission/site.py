"""Everything that a mission puts on the map: tours, roads, zones and landing sites."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from rrrp_planner.mission import limits
from rrrp_planner.mission.drawing import Drawing
from rrrp_planner.mission.entry import Block, Entry
from rrrp_planner.mission.errors import MissionError
from rrrp_planner.mission.placement import Placement
from rrrp_planner.mission.road_keys import read_point, read_roads
from rrrp_planner.mission.road_map import RoadMap
from rrrp_planner.mission.route_keys import RouteFiles
from rrrp_planner.mission.routes.remarks import Remark
from rrrp_planner.mission.routes.route import Route
from rrrp_planner.mission.stops import at_ground_level, tidied, timed, tour_through
from rrrp_planner.mission.tour_keys import read_tour
from rrrp_planner.mission.zone_keys import read_keep_out
from rrrp_planner.model.tour import Point, Tour


class Site:
    """It needs every place at once, as they settle the origin.

    `spots` are single points, such as landing sites.
    """

    def __init__(
        self, top: Block, tours: Sequence[Entry], spots: Sequence[Entry], base_dir: Path
    ) -> None:
        files = RouteFiles(base_dir)
        roads = read_roads(top["roads"], files) if "roads" in top else None
        nodes = roads.drawing.nodes if roads else {}
        self._drawings: dict[str, Drawing] = {}
        self._total = 0
        for entry in tours:
            drawing = self._drawings[entry.path] = read_tour(entry, files, nodes)
            self._count(drawing, len(drawing.routes[0].places))
        if roads:
            self._drawings["roads"] = roads.drawing
        for entry in spots:
            self._drawings[entry.path] = Drawing(
                entry.place, [Route([read_point(entry, nodes)])], {}
            )
        self.keep_out = read_keep_out(top["keep_out"], files, nodes) if "keep_out" in top else []
        self.drawings = [*self._drawings.values(), *self.keep_out]
        self.placement = Placement(top, self.drawings)
        self.origin, self.has_altitude = self.placement.origin, self.placement.has_altitude
        self.road_map = RoadMap(roads, self.placement) if roads else None
        self._notices = [notice for drawing in self.drawings for notice in drawing.notices()]

    @property
    def notices(self) -> list[str]:
        """What the files hold, and the tours made so far do not."""
        return self._notices + (self.road_map.notices if self.road_map else [])

    def drawing(self, entry: Entry) -> Drawing:
        """Return what one of the tours or spots was read as."""
        return self._drawings[entry.path]

    def point(self, entry: Entry) -> Point:
        """Return one of the spots."""
        drawing = self.drawing(entry)
        return self.placement.points(drawing, drawing.routes[0].places)[0]

    def tour(self, entry: Entry, back_and_forth: bool, speed: float, on_ground: bool) -> Tour:
        """Return one of the tours; on the ground it follows the roads, if there are any."""
        drawing = self.drawing(entry)
        stops = self.placement.placed(drawing, drawing.routes[0].places)
        if drawing.file:
            remarks: list[Remark] = []
            stops = timed(tidied(stops, drawing.spacing, back_and_forth, remarks), speed, remarks)
            self._notices += drawing.notices(
                remarks + ([] if on_ground else at_ground_level(stops))
            )
        if on_ground and self.road_map and len({stop[:2] for stop in stops}) > 1:
            tour = self.road_map.tour(entry, stops, back_and_forth)
            self._count(drawing, len(tour.points))
            return tour
        if sum(bool(stop.arc) for stop in stops) > limits.ARCS:
            raise entry.error(f"it passes the limit of {limits.ARCS:,} arcs. Simplify the route.")
        return tour_through(stops, back_and_forth)

    def along(self, entry: Entry, tour: Tour, distance: Entry) -> float:
        """Read a distance along a tour. Files and roads can shorten a tour unknown to the user."""
        if not (tour.cycle and (self.drawing(entry).file or self.road_map)):
            return distance.number(0, tour.cycle, "m, within one cycle of the tour")
        if (metres := distance.number(0, 100 * limits.COORDINATE, "m")) <= tour.cycle:
            return metres
        self._notices.append(
            f"{distance.place}: this is beyond the tour's cycle of {tour.cycle:,.0f} m, so it "
            "counts on into another lap. Lower it."
        )
        return metres % tour.cycle

    def _count(self, drawing: Drawing, points: int) -> None:
        self._total += points
        if points > limits.TOUR_POINTS or self._total > limits.MISSION_POINTS:
            raise MissionError(
                f"{drawing.place}: its {points:,} points pass the limit of {limits.TOUR_POINTS:,} "
                f"in one tour or {limits.MISSION_POINTS:,} in all. Simplify the route."
            )

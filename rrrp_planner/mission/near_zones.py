"""Which zones of a map concern a mission. One that is left out near the site gets a notice."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise
from typing import Any

from shapely.geometry import LineString, Point, Polygon, box
from shapely.ops import unary_union
from shapely.validation import make_valid

from rrrp_planner.mission import limits
from rrrp_planner.mission.drawing import Drawing
from rrrp_planner.mission.errors import MissionError
from rrrp_planner.mission.placement import Placement
from rrrp_planner.mission.routes.remarks import Remark
from rrrp_planner.mission.routes.route import Area, Place
from rrrp_planner.mission.vicinity import Vicinity, polygonal, polygons_in
from rrrp_planner.mission.zone_files.feature import Feature
from rrrp_planner.mission.zone_shapes import check_encloses, zone_name, zone_of
from rrrp_planner.model.zones import Zone

_HEADROOM = 5.0  # metres under a floor, for the error of an altimeter
_FEW_CORNERS = 1000  # of one file; with more, plans are slow
# The metres, and the share of its distance from the site, by which an outline may be moved out.
_COARSENINGS = ((1.0, 0.005), (2.0, 0.02), (5.0, 0.1))
_MITRE = 2  # shapely's join style, which adds the fewest corners
_HOLE = "no part of the mission is in the hole of this zone, so the hole is kept out of as well."
_FENCE_HOLE = "this fence has a hole. Remove the hole, and add it as a zone of its own."
_NO_AREA = "this encloses nothing, so it is no zone. Draw it as a polygon."


class NearZones:
    """The zones of one file that UAVs can reach, and remarks on them."""

    def __init__(self, drawing: Drawing, placement: Placement, vicinity: Vicinity) -> None:
        self._drawing, self._placement, self._vicinity = drawing, placement, vicinity
        self.zones: list[Zone] = []
        self.remarks: list[Remark] = []
        self._is_whole = self._is_drawn_for_the_site()
        self._marks: list[tuple[Feature, Area]] = []
        self._far = 0
        for feature in drawing.features:
            with self._about(feature):
                self._take(feature)
        self._check_marks()
        if not self._is_whole:
            self._coarsen()
        if self._far:
            self.remarks.append(Remark("", self._count_of_far()))

    def _is_drawn_for_the_site(self) -> bool:
        """Tell a small file with no official zones, which is used whole."""
        features = self._drawing.features
        boxes = [feature.bounds for feature in features if feature.bounds]
        return not any(feature.degrees for feature in features) or (
            not any(feature.is_official for feature in features)
            and sum(bounds.points - 1 for bounds in boxes) <= limits.ZONE_CORNERS
            and all(map(self._vicinity.can_place, boxes))
        )

    @contextmanager
    def _about(self, feature: Feature) -> Iterator[None]:
        try:
            yield
        except MissionError as error:
            raise MissionError(
                f"{self._drawing.place}: {feature.name}: {error} If it does not apply to you, list "
                "it under 'ignore' beside 'file'."
            ) from None

    def _take(self, feature: Feature) -> None:
        is_near = self._may_be_near(feature)
        if feature.only_informs and is_near:
            self.remarks.append(Remark(feature.name, "this only informs, so UAVs may fly in it."))
        elif not feature.only_informs and (is_near or self._is_whole):
            areas = [_in_units(area, feature.degrees) for area in feature.read()]
            self._marks += ((feature, area) for area in areas if area.is_mark)
            reached = [self._add(area) for area in areas if not area.is_mark]
            self._far += bool(reached) and not any(reached)
        else:
            self._far += 1

    def _may_be_near(self, feature: Feature) -> bool:
        # A fence that is far away forbids the whole site.
        if feature.inclusion or not feature.degrees or not (bounds := feature.bounds):
            return True
        if self._vicinity.may_touch(bounds):
            return True
        west, south, east, north = bounds[:4]
        swapped = bounds._replace(west=south, south=west, east=north, north=east)
        if self._vicinity.may_touch(swapped) and not self._vicinity.can_place(bounds):
            raise MissionError("its latitudes and longitudes seem swapped. Put longitude first.")
        return False

    def _add(self, area: Area) -> bool:
        """Keep an area unless it is overhead, and tell whether it is near."""
        if area.inclusion and area.holes:
            raise MissionError(_FENCE_HOLE)
        if not (shapes := self._shapes(area)):
            return False
        if area.inclusion or not self._is_overhead(area):
            self.remarks += (Remark(area.name, note) for note in area.notes)
            self.zones += shapes
        return True

    def _shapes(self, area: Area) -> list[Zone]:
        """Return the zones that make up the near part of an area."""
        site, reach = self._vicinity.site, self._vicinity.reach
        if area.inclusion or (self._is_whole and not area.holes):
            return [zone_of(area, self._drawing, self._placement)]
        if area.radius is not None:
            gap = Point(self._metres(area.places)[0]).distance(site) - abs(area.radius)
            return [zone_of(area, self._drawing, self._placement)] if gap <= reach else []
        if self._is_whole:
            zone = zone_of(area, self._drawing, self._placement)
            holes = [self._metres(hole) for hole in area.holes if len(hole) > 2]
            parts = polygons_in(make_valid(Polygon(zone.outline, holes)))
            if not any(self._is_in_use(hole) for part in parts for hole in part.interiors):
                self.remarks.append(Remark(area.name, _HOLE))
                return [zone]
        else:
            self._check_degrees(area)
            parts = [part for part in self._vicinity.parts_of(area) if part.distance(site) <= reach]
        name = zone_name(area, self._drawing)
        return [_zone(piece, name) for part in parts for piece in self._without_holes(part)]

    def _check_degrees(self, area: Area) -> None:
        for place in (place for ring in (area.places, *area.holes) for place in ring):
            if abs(place.y) > 90 or abs(place.x) > 360:
                self._placement.point(self._drawing, place)  # which refuses it, with advice
        check_encloses([(place.x * 1e5, place.y * 1e5) for place in area.places])  # about metres

    def _metres(self, places: Any) -> list[tuple[float, ...]]:
        return [self._placement.point(self._drawing, place)[:2] for place in places]

    def _is_in_use(self, hole: Any) -> bool:
        return bool(Polygon(hole).intersects(self._vicinity.points))

    def _without_holes(self, polygon: Any) -> list[Any]:
        """Cut a polygon through each hole that the mission is in. No UAV can get into the rest."""
        holes = [hole for hole in polygon.interiors if self._is_in_use(hole)]
        polygon = Polygon(polygon.exterior, holes)
        west, south, east, north = polygon.bounds
        cuts = sorted({west, east, *(Polygon(hole).representative_point().x for hole in holes)})
        strips = (box(a, south, b, north) for a, b in pairwise(cuts))
        pieces = (piece for strip in strips for piece in polygons_in(polygon.intersection(strip)))
        return list(pieces) if holes else [polygon]

    def _is_overhead(self, area: Area) -> bool:
        vicinity, remarks = self._vicinity, self.remarks
        if area.floor:
            floor, stated = vicinity.height_of(area.floor), f"this starts {area.floor}"
            if floor is not None and floor >= vicinity.highest + _HEADROOM:
                problem = "over every tour and the transit height, so it is left out. Check that"
                advice = "no slope and no autopilot's return takes a UAV so high."
                remarks.append(Remark(area.name, f"{stated}, {problem} {advice}"))
                return True
            if floor is None:
                problem = "and the site's altitude is not known, so UAVs keep out at every height."
                remarks.append(Remark(area.name, f"{stated}, {problem} Give 'origin' its alt."))
            elif floor > 2 * _HEADROOM:
                problem = f"which a UAV may come within {_HEADROOM:g} m of, so UAVs keep out at"
                remarks.append(Remark(area.name, f"{stated}, {problem} every height."))
        ceiling = vicinity.height_of(area.ceiling) if area.ceiling else None
        if ceiling is not None and ceiling < vicinity.highest:
            problem = "but UAVs keep out at every height, as one may have to land anywhere."
            remarks.append(Remark(area.name, f"this ends {area.ceiling}, {problem}"))
        return False

    def _check_marks(self) -> None:
        """Refuse an open line near the site, unless the zones cover it. A pin is only a label."""
        if not self._marks:
            return
        vicinity = self._vicinity
        outlines = (Polygon(zone.outline) for zone in self.zones if not zone.inclusion)
        covered = unary_union([make_valid(outline).buffer(1.0) for outline in outlines])
        for feature, mark in self._marks:
            with self._about(feature):
                if len(points := self._metres(mark.places)) > 1:
                    line = LineString(points)
                    if line.distance(vicinity.site) <= vicinity.reach and not covered.covers(line):
                        raise MissionError("this line is not closed. Draw it as a polygon.")
            self.remarks.append(Remark(mark.name, _NO_AREA))
        if not self.zones and len({f.name for f, _ in self._marks}) == len(self._drawing.features):
            raise MissionError(f"{self._drawing.place}: it has no zones, only points and lines.")

    def _coarsen(self) -> None:
        """Replace detailed outlines by simpler ones round them, most of all far from the site."""
        exact = self.zones
        for metres, share in _COARSENINGS:
            if sum(len(zone.outline) for zone in self.zones) <= _FEW_CORNERS:
                break
            self.zones = [self._coarse(zone, metres, share) for zone in exact]
        if self.zones != exact:
            problem = "outlines with many corners are widened into simpler ones, most when far off."
            self.remarks.append(Remark("", problem))

    def _coarse(self, zone: Zone, metres: float, share: float) -> Zone:
        if zone.inclusion:
            return zone
        exact = make_valid(Polygon(zone.outline))
        slack = max(metres, share * exact.distance(self._vicinity.site))
        # Simplifying first makes the buffer quick, and each step may cut in by its tolerance.
        grown = exact.simplify(slack / 4).buffer(1.3 * slack, join_style=_MITRE, mitre_limit=2)
        simple = grown.simplify(slack)
        if simple.geom_type != "Polygon" or len(simple.exterior.coords) > len(zone.outline):
            return zone
        added = Polygon(simple.exterior).difference(polygonal(exact))
        fits = simple.covers(exact) and not added.intersects(self._vicinity.points)
        return _zone(simple, zone.name) if fits else zone

    def _count_of_far(self) -> str:
        total, reach = len(self._drawing.features), self._vicinity.reach / 1000
        count = f"{self._far:,} of its {total:,} zones are left out, being over {reach:,.0f} km"
        doubt = " Check that it is the file for this place." * (self._far == total)
        return f"{count} from the site, which is farther than a UAV can fly and return.{doubt}"


def _in_units(area: Area, degrees: bool) -> Area:
    def level(ring: Any) -> list[Place]:
        return [Place(place.x, place.y, degrees=degrees) for place in ring]

    return replace(area, places=level(area.places), holes=[level(hole) for hole in area.holes])


def _zone(polygon: Any, name: str) -> Zone:
    return Zone(tuple(polygon.exterior.coords[:-1]), name=name)

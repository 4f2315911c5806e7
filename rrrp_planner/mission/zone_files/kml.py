"""Zones in KML: polygons, closed paths and solids."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial
from xml.etree.ElementTree import Element

from rrrp_planner.mission.errors import MissionError, show
from rrrp_planner.mission.routes import kml
from rrrp_planner.mission.routes.route import Area, Level, coordinate, is_closed, line_of
from rrrp_planner.mission.routes.xml_text import word_in
from rrrp_planner.mission.zone_files.feature import Bounds, Feature, bounds_of
from rrrp_planner.mission.zone_files.solids import footprints, is_wall

_SHAPES = (*kml.LINES, "point")


def features_in(root: Element) -> list[Feature]:
    """Return a feature for each placemark, and for each shape outside one."""
    features, count = [], 0
    for element, _ in kml.find(root, ("placemark", *_SHAPES), ""):
        if shapes := [shape for shape, _ in kml.find(element, _SHAPES, "")]:
            title = element.findtext("name", "").strip()
            name = show(title) if title else f"shape {count + 1}"
            read = partial(_areas, shapes, name)
            features.append(Feature(name, [title or name], _bounds(shapes), read))
            count += len(shapes)
    return features


def _bounds(shapes: list[Element]) -> Bounds | None:
    with suppress(MissionError):
        return bounds_of(map(kml.positions_of, shapes))
    return None


def _areas(shapes: list[Element], name: str) -> list[Area]:
    faces = [_face(shape, name) for shape in shapes]
    floor = _floor(shapes) if any(map(is_wall, faces)) else None
    return [replace(area, floor=floor) for area in footprints(faces)]


def _face(shape: Element, name: str) -> Area:
    outline, *holes = (
        line_of(position[:2] for position in kml.positions_of(ring))
        for ring in (shape, *shape.iterfind("innerboundaryis/linearring"))
    )
    encloses = shape.tag in ("polygon", "linearring") or is_closed(outline)
    return Area(outline, name, holes=holes, is_mark=not encloses)


def _floor(shapes: list[Element]) -> Level | None:
    """Return the underside of a solid, unless some face reaches down to the ground."""
    modes = {word_in(shape, ".//altitudemode") for shape in shapes}
    extruded = any(word_in(shape, "extrude") in ("1", "true") for shape in shapes)
    if extruded or modes not in ({"absolute"}, {"relativetoground"}):
        return None
    positions = (position for shape in shapes for position in kml.positions_of(shape))
    lowest = min(coordinate((*position, "0")[2], "a height") for position in positions)
    return Level(lowest, above_sea="absolute" in modes) if lowest > 0 else None

"""Zones in JSON: GeoJSON, ED-318, which extends it, and ED-269, which wraps its shapes."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from rrrp_planner.mission.errors import MissionError, show
from rrrp_planner.mission.routes.geojson_shapes import Json, lines_of, points_of, polygons_of
from rrrp_planner.mission.routes.json_text import label, member, objects, word
from rrrp_planner.mission.routes.route import Area, Place, coordinate, is_closed, line_of
from rrrp_planner.mission.zone_files import rules
from rrrp_planner.mission.zone_files.feature import Bounds, Feature, bounds_of
from rrrp_planner.mission.zone_files.solids import footprints

_RADIUS_KEYS = ("radius", "radius_m", "buffer", "bufferzone")
_LENGTHS = {"": 1.0, "m": 1.0, "km": 1000.0, "ft": rules.FOOT, "nm": 1852.0}
_UNKNOWN_RADIUS = 50_000.0  # metres; a circle whose radius cannot be read is taken to reach so far
_RADIUS_IN_METRES = (
    "its limits are in feet, and its radius is taken as metres, as publishers differ. If it is "
    "feet, ignore the zone and list a smaller circle."
)


def features_in(document: Any) -> list[Feature]:
    """Return a feature for each shape, with the limits and the properties that apply to it."""
    return [_feature(number, *found) for number, found in enumerate(_shapes(document, {}, {}), 1)]


def _shapes(node: Any, properties: Json, layer: Json) -> Iterator[tuple[Json, Json, Json]]:
    if isinstance(node, list) and node:
        for child in objects({"zones": node}, "zones"):
            yield from _shapes(child, properties, layer)
    elif not isinstance(node, dict):
        yield {}, properties, layer
    elif "horizontalprojection" in node:
        yield from _shapes(node["horizontalprojection"], properties, node)
    elif "geometry" in node or "restriction" in node or word(node, "type") == "feature":
        own = member(node, "properties", dict) if "properties" in node else node
        holders = (own.get("layer"), own.get("geometry"), own)
        limits = next((h for h in holders if isinstance(h, dict) and rules.has_limits(h)), {})
        yield from _shapes(node.get("geometry"), own, limits)
    elif "geometries" in node:
        yield from _shapes(node["geometries"], properties, member(node, "layer", dict) or layer)
    elif properties or "coordinates" in node or not (lists := _lists_of_zones(node)):
        yield node, properties, member(node, "layer", dict) or layer
    else:
        for zones in filter(None, lists):
            yield from _shapes(zones, properties, layer)


def _lists_of_zones(collection: Json) -> list[Any]:
    """Return the zones of a collection. ED-269 leaves the name of their list to each publisher."""
    found = []
    for key, value in collection.items():
        if key in ("features", "uaszonelist") or (
            isinstance(value, list) and any(isinstance(v, dict) and "geometry" in v for v in value)
        ):
            found.append(value)
        elif isinstance(value, dict):
            found += _lists_of_zones(value)
    return found


def _feature(number: int, shape: Json, properties: Json, layer: Json) -> Feature:
    title, identifier = rules.text_of(properties.get("name")), label(properties.get("identifier"))
    labels = [text for text in dict.fromkeys((identifier, title)) if text]
    name = " ".join(map(show, labels)) or f"feature {number}"
    restriction = rules.restriction_of(properties)
    inclusion = word(properties, "inclusion") == "true"
    # A drawn file may say "type: prohibited" too, but it has no identifiers.
    is_official = bool(layer or "extent" in shape or (restriction and identifier))
    blank = Area([], name, inclusion=inclusion)
    read = partial(_areas, shape, properties, layer, blank, is_official or bool(restriction))
    bounds = _bounds(shape, properties)
    informs = restriction == rules.INFORMS
    return Feature(name, labels or [name], bounds, read, inclusion, is_official, informs)


def _bounds(shape: Json, properties: Json) -> Bounds | None:
    radius = _UNKNOWN_RADIUS
    with suppress(MissionError):
        radius = _radius(shape, properties) or 0.0
    return bounds_of(_lines([shape.get("coordinates") or shape.get("center")]), radius)


def _lines(nested: list[Any]) -> Iterator[list[Any]]:
    """Yield the lists of positions in any geometry, whatever type it claims."""
    first = next((part for part in nested if isinstance(part, list) and part), [None])
    if isinstance(first[0], list):
        for part in nested:
            yield from _lines(part) if isinstance(part, list) else ()
    else:
        yield nested


def _radius(shape: Json, properties: Json) -> float | None:
    """Return the metres of a circle, or None if the shape is no circle."""
    extent = member(shape, "extent", dict) if word(shape, "type") == "point" else {}
    if extent or word(shape, "type") == "circle":
        if word(extent, "subtype") not in ("", "circle"):
            raise MissionError(f"its extent is {show(extent['subtype'])}. Draw it as a polygon.")
        return coordinate((extent or shape).get("radius"), "its radius")
    stated = [word(shape, "radius"), *(word(properties, key) for key in _RADIUS_KEYS)]
    if not any(stated) or "point" not in word(shape, "type"):
        return None
    text = next(filter(None, stated))
    number, unit = re.split(r"\s*(k?m|ft|nm|)$", text, maxsplit=1)[:2]
    return coordinate(number, "its radius") * _LENGTHS[unit]


def _areas(shape: Json, properties: Json, layer: Json, blank: Area, official: bool) -> list[Area]:
    kind, radius = word(shape, "type"), _radius(shape, properties)
    notes = list(rules.notes_on(properties))
    notes += [_RADIUS_IN_METRES] * (kind == "circle" and word(layer, "uomdimensions") == "ft")
    blank = replace(
        blank, floor=rules.floor_of(layer), ceiling=rules.ceiling_of(layer), notes=notes
    )
    if radius is not None:
        centre = member(shape, "center" if "center" in shape else "coordinates", list)
        centres = line_of([centre] if kind == "circle" else points_of(shape))
        found = [replace(blank, places=[at], radius=radius) for at in centres]
    elif kind.removeprefix("multi") == "polygon":
        polygons = (_rings(polygon) for polygon in polygons_of(shape) if polygon)
        found = footprints([replace(blank, places=ring, holes=holes) for ring, *holes in polygons])
    elif kind.removeprefix("multi") in ("linestring", "point") or not shape:
        lines = map(line_of, [*lines_of(shape), *([point] for point in points_of(shape))])
        found = [replace(blank, places=line, is_mark=not is_closed(line)) for line in lines]
    else:
        raise MissionError(f"{show(shape.get('type'))} is not a GeoJSON type. Correct it.")
    if official and (not found or any(area.is_mark for area in found)):
        raise MissionError("it has neither an outline nor a centre with a radius. Correct it.")
    return found or [replace(blank, is_mark=True)]


def _rings(polygon: list[Any]) -> list[list[Place]]:
    lines = (lines_of({"type": "linestring", "coordinates": ring})[0] for ring in polygon)
    return [line_of(position[:2] for position in line) for line in lines]

"""The features of a GeoJSON document, and the positions in each kind of geometry."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from rrrp_planner.mission.errors import MissionError, show
from rrrp_planner.mission.routes.json_text import member, objects, word
from rrrp_planner.mission.routes.route import check_count

Json = dict[str, Any]


def features_of(document: Json) -> list[tuple[Json, Json]]:
    """Return each geometry with the properties of its feature."""
    features = list(_features(document, {}))
    check_count(sum(len(points_of(shape)) + sum(map(len, _lines(shape))) for shape, _ in features))
    return features


def _features(node: Json, properties: Json) -> Iterator[tuple[Json, Json]]:
    kind = word(node, "type")
    if kind in ("featurecollection", "geometrycollection"):
        for child in objects(node, "features" if kind == "featurecollection" else "geometries"):
            yield from _features(child, properties)
    elif kind == "feature":
        yield from _features(member(node, "geometry", dict), member(node, "properties", dict))
    elif not node or kind.removeprefix("multi") in ("point", "linestring", "polygon"):
        yield node, properties
    else:
        raise MissionError(f"{show(node.get('type'))} is not a GeoJSON type. Correct it.")


def lines_of(geometry: Json) -> list[list[Any]]:
    """Return the positions of each line and each outer ring."""
    return [_lists(line) for line in _lines(geometry)]


def _lines(geometry: Json) -> list[list[Any]]:
    kind, coordinates = word(geometry, "type"), member(geometry, "coordinates", list)
    if kind == "linestring":
        return [coordinates]
    if kind == "multilinestring":
        return _rejoined(_lists(coordinates))
    return [ring for rings in polygons_of(geometry) for ring in _lists(rings)[:1]]  # then its holes


def polygons_of(geometry: Json) -> list[list[Any]]:
    """Return the rings of each polygon."""
    return _parts(geometry, "polygon")


def _rejoined(parts: list[list[Any]]) -> list[list[Any]]:
    """Join the parts that continue one another, as GeoJSON cuts a line at the date line."""
    lines: list[list[Any]] = []
    for part in filter(None, parts):
        if lines and _wrapped(lines[-1][-1]) == _wrapped(part[0]):
            lines[-1] += part[1:]
        else:
            lines.append(list(part))
    return lines


def _wrapped(position: Any) -> Any:
    if not isinstance(position, list):
        return position
    return [180.0, *position[1:2]] if position[:1] == [-180] else position[:2]


def points_of(geometry: Json) -> list[list[Any]]:
    """Return the position of each point."""
    return _parts(geometry, "point")


def _parts(geometry: Json, wanted: str) -> list[list[Any]]:
    kind, coordinates = word(geometry, "type"), member(geometry, "coordinates", list)
    return (
        [coordinates] if kind == wanted else _lists(coordinates) if kind == f"multi{wanted}" else []
    )


def _lists(values: list[Any]) -> list[list[Any]]:
    return [member({"coordinates": value}, "coordinates", list) for value in values]

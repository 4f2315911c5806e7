"""Zones drawn in three dimensions, as a floor, a lid and walls."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from rrrp_planner.mission.routes.route import Area


def is_wall(face: Area) -> bool:
    """Tell whether a polygon is only a line when seen from above."""
    return not face.is_mark and len({place[:2] for place in face.places}) == 2


def footprints(faces: Sequence[Area]) -> list[Area]:
    """Return the ground that some faces cover. Walls that enclose nothing are returned as well."""
    walls = [face for face in faces if is_wall(face)]
    if not walls:
        return list(faces)
    from shapely.geometry import LineString, Polygon  # slow to import, and few files need it
    from shapely.ops import polygonize, unary_union
    from shapely.validation import make_valid

    lids = {frozenset(p[:2] for p in face.places): face for face in faces if not is_wall(face)}
    lines = [LineString([place[:2] for place in wall.places]) for wall in walls]
    outlines = ([p[:2] for p in lid.places] for lid in lids.values() if not lid.is_mark)
    ground = [make_valid(Polygon(outline)) for outline in outlines if len(outline) > 2]
    found = list(lids.values())
    if not ground:
        ground = list(polygonize(unary_union(lines)))
        corner = walls[0].places[0]
        found += (
            replace(walls[0], places=[corner._replace(x=x, y=y) for x, y in part.exterior.coords])
            for part in ground
        )
    covered = unary_union(ground).buffer(1e-7)
    return found + [w for w, line in zip(walls, lines, strict=True) if not covered.covers(line)]

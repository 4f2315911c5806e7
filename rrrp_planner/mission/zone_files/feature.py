"""One zone of a file, located but not yet read. Most zones of a national file are never read."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rrrp_planner.mission.routes.route import Area
from rrrp_planner.model.tour import Array


class Bounds(NamedTuple):
    """The box round a zone's points, how many they are, and the metres that it reaches beyond."""

    west: float
    south: float
    east: float
    north: float
    points: int
    radius: float = 0.0


@dataclass(frozen=True)
class Feature:
    """A zone's names, where it is, and how to read it."""

    name: str  # for messages
    labels: Sequence[str]  # what a mission may call it
    bounds: Bounds | None  # None if even its place cannot be read
    read: Callable[[], Sequence[Area]]
    inclusion: bool = False
    is_official: bool = False  # it has the keys of ED-269 or ED-318
    only_informs: bool = False
    degrees: bool = True


def bounds_of(lines: Iterable[Sequence[Any]], radius: float = 0.0) -> Bounds | None:
    """Return the bounds of those positions of some lines that are on Earth, if any are."""
    points = np.concatenate([np.empty((0, 2)), *map(_readable, lines)])
    points = points[(np.abs(points) <= (360, 90)).all(axis=1)]
    if not len(points):
        return None
    (west, south), (east, north) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
    return Bounds(west, south, east, north, len(points), radius)


def _readable(line: Sequence[Any]) -> Array:
    try:
        return np.array([position[:2] for position in line], float).reshape(len(line), 2)
    except (ValueError, TypeError, LookupError):
        parts = [_readable([position]) for position in line] if len(line) > 1 else []
        return np.concatenate([np.empty((0, 2)), *parts])

"""Spans of time."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from rrrp_planner.model.tour import Array

Interval = tuple[float, float]
TOUCHING = 1e-6  # seconds of overlap that are only rounding


def merged(intervals: Iterable[Interval]) -> list[Interval]:
    """Return the union of open intervals, in order."""
    union: list[Interval] = []
    for begin, end in sorted(intervals):
        if union and begin < union[-1][1] - TOUCHING:
            union[-1] = (union[-1][0], max(union[-1][1], end))
        else:
            union.append((begin, end))
    return union


def padded(rows: Sequence[Sequence[Interval]], filler: float = 0.0) -> Array:
    """Return rows of intervals as one array, filled out with empty intervals at ``filler``."""
    array = np.full((len(rows), max(map(len, rows), default=0), 2), filler)
    for index, row in enumerate(rows):
        if row:
            array[index, : len(row)] = row
    return array

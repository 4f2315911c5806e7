"""A tour as it is really travelled, with a corner wherever a leg bends round a zone."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from rrrp_planner.model.flight import FlightModel
from rrrp_planner.model.tour import Point, Tour, flat


class Segment(NamedTuple):
    """A straight part of a course, from progress ``first`` to ``last`` in the first lap."""

    start: complex
    span: complex
    height: float
    rise: float
    first: float
    last: float
    steep: bool  # it climbs or descends further than it goes across

    def share(self, place: complex, height: float) -> float:
        """Return how far along it a position is, from 0 at its start to 1 at its end."""
        if self.steep:
            along = ((place - self.start) * self.span.conjugate()).real
            along += (height - self.height) * self.rise
            return along / (abs(self.span) ** 2 + self.rise**2)
        return ((place - self.start) / self.span).real


class Course:
    """The segments of a tour. Its progress is spread evenly over a leg that bends.

    Heights count only with a ``flight`` model and a steep segment, such as a mast has, because
    many aircraft keep a height of their own. Such a course is ``tall``.
    """

    def __init__(self, tour: Tour, flight: FlightModel | None = None) -> None:
        self.tour, self.cycle = tour, tour.cycle
        self.segments: list[Segment] = []
        for visit in range(tour.visits_per_cycle):
            start, end = tour.point(visit), tour.point(visit + 1)
            path = [start, end]
            if flight and not flight.airspace.is_open:
                path[1:] = flight.leg_path(start, end)
            self.segments += _segments(path, tour.mark(visit), tour.mark(visit + 1))
        self.tall = flight is not None and any(segment.steep for segment in self.segments)
        self._firsts = [segment.first for segment in self.segments]
        self._starts = np.array([segment.start for segment in self.segments])
        self._spans = np.array([segment.span or 1e-9 for segment in self.segments])

    def at(self, progress: float) -> tuple[Segment, float]:
        """Return the segment at some progress, and the progress at which that lap began."""
        within = progress % self.cycle
        return self.segments[bisect_right(self._firsts, within) - 1], progress - within

    def position(self, progress: float) -> Point:
        """Return the position at some progress."""
        segment, lap = self.at(progress)
        share = (progress - lap - segment.first) / (segment.last - segment.first)
        place = segment.start + share * segment.span
        return (place.real, place.imag, segment.height + share * segment.rise)

    def between(self, low: float, high: float) -> Iterator[tuple[Segment, float]]:
        """Yield `at` for each segment from one progress to another."""
        while low <= high:
            segment, lap = self.at(low)
            yield segment, lap
            low = max(low, lap + segment.last) + 1e-6

    def near(self, place: complex, most: float, margin: float) -> list[Segment]:
        """Return the segments within ``most`` metres of a place, and ``margin`` of the nearest."""
        offsets = place - self._starts
        misses = np.abs(offsets - np.clip((offsets / self._spans).real, 0, 1) * self._spans)
        near = np.flatnonzero(misses <= min(most, misses.min() + margin))
        return [self.segments[index] for index in near]


def _segments(path: list[Point], first: float, last: float) -> Iterator[Segment]:
    lengths = [0.0, *accumulate(math.dist(a, b) for a, b in pairwise(path))]
    marks = [first + (last - first) * length / (lengths[-1] or 1.0) for length in lengths]
    for (a, b), (low, high) in zip(pairwise(path), pairwise(marks), strict=True):
        span, rise = flat(b) - flat(a), b[2] - a[2]
        if high > low:
            yield Segment(flat(a), span, a[2], rise, low, high, abs(rise) > abs(span))

"""Matches one position to the places on a course where a vehicle may be."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rrrp_planner.tracking.route.course import FlownTour
from rrrp_planner.tracking.route.way import Way

MOST_GUESSES = 6
_LARGEST_OFFSET = 100.0  # metres by which a vehicle may run beside its route for good
_LEAST_TOLERANCE = 15.0  # metres from the route that still count as on it


class Guess(NamedTuple):
    """One reading of the positions so far."""

    cost: float  # a negative log-likelihood, against the best guess
    distance: float
    furthest: float
    miss: float  # seen from above


class WayBack(NamedTuple):
    """The way to a node from somewhere off the course."""

    way: Way
    visit: int


class Sighting(NamedTuple):
    """A position, and the metres that the vehicle should have made since the one before."""

    place: complex
    height: float
    step: float
    speed: float


class Matcher:
    """``noise`` is how far reports usually lie from the course, for whatever reason.

    Height counts only on a course with steep legs, since many aircraft keep a height of their own.
    """

    def __init__(self, course: FlownTour, uses_height: bool) -> None:
        self.course, self.noise = course, 2.0
        self.tall = uses_height and any(course.steep)
        self._leg = (0j, 0j, 0.0, 0.0)  # the last that was followed: start, span, distances
        self._heights: list[float] = course.path.heights.tolist()

    @property
    def tolerance(self) -> float:
        """How far from a path a report may lie and still be on it."""
        return max(_LEAST_TOLERANCE, 4 * self.noise)

    def miss_cost(self, miss: float) -> float:
        """Return the cost of a miss. Its heavy tail forgives a cut corner."""
        return 3.0 * math.log1p((miss / self.noise) ** 2 / 5)

    def follow(
        self, old: Guess, seen: Sighting, approach: WayBack | None = None, wait: bool = False
    ) -> list[Guess]:
        """Return where on the next stretch a guess may have got to.

        With ``wait``, the vehicle is not yet level with the node that it approaches.
        """
        (place, height, step, _), (low, high) = seen, self._window(old, seen)
        spread = 0.3 * step + 2 * self.noise
        found = []
        for start, end, first, last, leg in self._stretches(low, high, approach):
            span, rise, above = end - start, 0.0, 0.0
            if self.tall and leg is not None:
                rise = self._heights[leg + 1] - self._heights[leg]
                above = height - self._heights[leg]
            if rise and leg is not None and self.course.steep[leg]:
                if wait:
                    break
                along = ((place - start) * span.conjugate()).real + above * rise
                distance = first + along / (last - first)
            elif span:
                distance = first + (last - first) * ((place - start) / span).real
            else:
                distance = old.distance + step
            distance = min(max(distance, first, low), last, high)
            share = (distance - first) / (last - first) if last > first else 0.0
            miss = abs(place - start - share * span)
            if miss <= 2 * _LARGEST_OFFSET:
                surprise = 1.5 * math.log1p(((distance - old.distance - step) / spread) ** 2)
                cost = old.cost + surprise + self.miss_cost(miss)
                if self.tall:
                    cost += self._height_cost(above - share * rise, leg, seen, approach, wait)
                found.append(Guess(cost, distance, max(distance, old.furthest), miss))
        return found

    def follow_leg(self, old: Guess, seen: Sighting) -> Guess | None:
        """Return `follow` quickly, in the usual case of a good fit far from any corner."""
        (start, span, first, last), (low, high) = self._leg, self._window(old, seen)
        if not first <= low <= last:
            start, end, first, last, _ = next(self._stretches(low, low, None))
            self._leg = start, span, first, last = start, end - start, first, last
        if high >= last or self.tall or not span:
            return None
        offset = (seen.place - start) / span
        distance, miss = first + (last - first) * offset.real, abs(offset.imag * span)
        if not low <= distance <= high or miss > _LEAST_TOLERANCE:
            return None
        return Guess(0.0, distance, max(distance, old.furthest), miss)

    def search(self, place: complex, height: float, earliest: float) -> list[Guess]:
        """Return the closest passes of the whole course, within one cycle from ``earliest``."""
        path = self.course.path
        offsets, spans = place - path.places[:-1], np.diff(path.places)
        share = (offsets / np.where(spans == 0, 1, spans)).real
        above, rises = height - path.heights[:-1], np.diff(path.heights)
        if self.tall:
            share = np.where(self.course.steep, above / np.where(rises == 0, 1, rises), share)
        share = np.clip(share, 0.0, 1.0)
        misses = np.abs(offsets - share * spans)
        apart = np.hypot(misses, above - share * rises) if self.tall else misses
        limit = min(_LARGEST_OFFSET, misses.min() + self.tolerance)
        found: list[Guess] = []
        for leg in sorted(np.flatnonzero(misses <= limit), key=apart.__getitem__):
            mark = path.marks[leg] + share[leg] * (path.marks[leg + 1] - path.marks[leg])
            distance = earliest + float(mark - earliest) % path.cycle
            if all(abs(distance - other.distance) > 2 * self.tolerance for other in found):
                cost = self.miss_cost(float(apart[leg]))
                found.append(Guess(cost, distance, distance, float(misses[leg])))
        return found[:MOST_GUESSES]

    def _window(self, old: Guess, seen: Sighting) -> tuple[float, float]:
        """Return the least and the most distance that a guess may have got to."""
        cycle, step = self.course.path.cycle, seen.step
        corner = min(max(50.0, 10 * seen.speed), cycle / 3)  # a cut corner skips some distance
        high = old.distance + min(1.6 * step, step + cycle) + corner + 3 * self.noise
        return max(old.furthest - 3 * self.noise, high - 3 * cycle), high

    def _height_cost(
        self, miss: float, leg: int | None, seen: Sighting, approach: WayBack | None, wait: bool
    ) -> float:
        """An approach may be flown at any height, until the node's height has been reached."""
        if leg is None and approach and not wait:
            node = self.course.tour.point(approach.visit)
            near = abs(seen.place - approach.way.end) < self.tolerance
            miss = seen.height - node[2] if near else 0.0
        return self.miss_cost(miss / 2)  # heights are rougher than places

    def _stretches(
        self, low: float, high: float, approach: WayBack | None
    ) -> Iterator[tuple[complex, complex, float, float, int | None]]:
        """Yield the ends, their distances and the leg, of each stretch between two distances."""
        path = self.course.path
        corner = path.next_visit(low)
        if approach and corner <= self.course.corner(approach.visit):
            corner = self.course.corner(approach.visit) + 1
            last = self.course.mark(approach.visit) - approach.way.length
            for start, end in approach.way.stretches:
                first, last = last, last + abs(end - start)
                if last >= low:
                    yield start, end, first, last, None
                if last >= high:
                    return
        end, last = path.place(corner - 1), path.mark(corner - 1)
        while True:
            start, first, end, last = end, last, path.place(corner), path.mark(corner)
            yield start, end, first, last, (corner - 1) % path.visits_per_cycle
            if last >= high:
                return
            corner += 1

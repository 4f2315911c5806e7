"""Map matching: where a vehicle is along its course, from its positions alone."""

from __future__ import annotations

import math
from typing import NamedTuple

from rrrp_planner.model.airspace import Airspace
from rrrp_planner.tracking.route.course import Course, Segment
from rrrp_planner.tracking.route.way import Way

_MOST_GUESSES = 6
_IMPLAUSIBLE = 12.0  # cost above the best at which a guess is dropped
_LARGEST_OFFSET = 100.0  # metres by which a vehicle may run beside its course for good
_LEAST_TOLERANCE = 15.0  # metres from the course that still count as on it
_REJOIN = 100.0  # metres before or after its next node at which a vehicle may rejoin its course
_LEAST_NOISE, _MOST_NOISE = 1.0, 30.0  # metres
_NOISE_MEMORY = 120.0  # seconds


class Guess(NamedTuple):
    """One place on the course that the positions so far may mean."""

    cost: float  # a negative log-likelihood, against the best guess
    progress: float
    furthest: float  # the most progress that it has had
    miss: float  # metres from the last position, seen from above


class Sighting(NamedTuple):
    """A position, the progress that should have been made since the last, and the seconds."""

    place: complex
    height: float
    step: float
    elapsed: float


class Locator:
    """Keeps the few guesses that fit forward travel along the course.

    One position cannot settle a crossing or a road that is driven both ways, but the next ones do.
    A vehicle off its course is taken to follow ``way`` to the node of ``visit``, and is ``lost``
    if it does not. It has rejoined when it gets there, or when it keeps to a part of the course.
    """

    noise: float = 2.0  # how far its reports usually lie from the course, for whatever reason
    reports: int = 0
    visit: int  # the visits before this one are surely served
    way: Way | None = None
    lost: bool = False
    _guesses: list[Guess]
    _candidates: list[tuple[Guess, Guess]]  # for rejoining: where each is now, and where it began

    def __init__(self, course: Course, start: float, airspace: Airspace | None) -> None:
        self.course, self._tour = course, course.tour
        self._start, self._airspace = start, airspace
        self.starting_visit = max(0, course.tour.next_visit(start - 1e-3))
        self.put_at(start)

    @property
    def progress(self) -> float:
        """Metres along the tour. Off the course, those of its next node less the way there."""
        return self._guesses[0].progress

    @property
    def tolerance(self) -> float:
        """How far from a path a report may lie and still be on it."""
        return max(_LEAST_TOLERANCE, 4 * self.noise)

    def next_visit(self) -> int:
        """Return the first visit that may not have been made. Doubt never skips a node."""
        if self.way:
            return self.visit
        best = self.progress
        least = min(g.progress for g in self._guesses if g.cost < 4 and best - g.progress < 200)
        return max(self.visit, self._tour.next_visit(least - 3 * (self.noise - _LEAST_NOISE)))

    def put_at(self, progress: float) -> None:
        """Take the vehicle to be on its course."""
        self.way, self.lost, self.visit = None, False, self._tour.next_visit(progress)
        self._guesses, self._candidates = [Guess(0.0, progress, progress, 0.0)], []

    def head_for(self, visit: int, place: complex, lost: bool = False) -> None:
        """Take the vehicle to be on its way from a place to a node."""
        self.way = Way.between(place, self._tour.place(visit), self._airspace)
        self.visit, self.lost = visit, lost
        self._candidates = self._candidates if lost else []
        self._count_down(self.way, place)

    def find(self, place: complex, height: float) -> None:
        """Take in the first position."""
        self.reports += 1
        if not (passes := self.passes(place, height, self._start)):
            self.head_for(self.starting_visit, place, lost=True)
            return
        self.noise = max(self.noise, min(guess.miss for guess in passes) / 2)
        # The stated start, and then the earlier pass, win a tie.
        self._keep(
            [
                g._replace(cost=g.cost + abs(g.progress - self._start) / self.course.cycle)
                for g in self.passes(place, height, self._start - self.tolerance)
            ]
        )

    def confirm(self, place: complex, elapsed: float, step: float) -> float | None:
        """Do `follow` quickly, for a good fit that is well short of the next corner.

        ``step`` is as in a `Sighting`. Return the progress, or None if that is not the case.
        """
        if self.way or len(self._guesses) > 1 or self.course.tall:
            return None
        _, before, furthest, _ = self._guesses[0]
        (start, span, _, _, first, last, steep), lap = self.course.at(before)
        if steep:
            return None
        offset, doubt = (place - start) / span, 3 * self.noise
        progress, miss = lap + first + (last - first) * offset.real, abs(offset.imag * span)
        corner = lap + last - doubt
        if miss > doubt or offset.real < 0 or before + step > corner:
            return None
        if not furthest - doubt < progress < corner or progress > before + 1.6 * step + 2 * doubt:
            return None
        self._guesses[0] = Guess(0.0, progress, progress if progress > furthest else furthest, miss)
        self._learn_noise(miss, elapsed)
        return progress

    def follow(self, seen: Sighting, scatter: float, learn: bool) -> None:
        """Take in a position of a vehicle that was on its course. ``scatter`` is its noise."""
        guesses = [new for old in self._guesses for new in self._moved_on(old, seen)]
        if learn:
            miss = min(guesses).miss
            self._learn_noise(min(miss, scatter) if miss > self.tolerance else miss, seen.elapsed)
        if not self._keep_fitting(guesses, scatter):
            self.head_for(self.next_visit(), seen.place, lost=True)
            self._try_candidates(seen, math.inf)

    def approach(self, seen: Sighting, scatter: float, beyond: float | None) -> None:
        """Take in a position of a vehicle that was off its course.

        If it should have got to its node by now, ``beyond`` is the progress made since then.
        """
        way, place, tolerance = self.way, seen.place, max(self.tolerance, 4 * scatter)
        assert way
        if beyond is not None:
            mark, doubt = self._tour.mark(self.visit), 3 * self.noise
            window = (mark - doubt, mark + 1.6 * beyond + doubt)
            arrived = self._fits(Guess(0.0, mark, mark, 0.0), seen._replace(step=beyond), *window)
            if self._keep_fitting(arrived, scatter):
                self.way, self.lost, self._candidates = None, False, []
                return
        leeway = _REJOIN + 4 * tolerance + seen.step
        if way.miss(place) > (tolerance if self.lost else leeway):
            self.head_for(self.visit, place, lost=True)
        else:
            self._count_down(way, place)
            self.lost &= abs(place - way.places[0]) < 8 * tolerance
        if self.lost or self.progress > self._tour.mark(self.visit) - leeway:
            self._try_candidates(seen, math.inf if self.lost else leeway)

    def passes(self, place: complex, height: float, earliest: float) -> list[Guess]:
        """Return where the course passes closest to a position, in the lap from ``earliest``."""
        passes = []
        for segment in self.course.near(place, _LARGEST_OFFSET, self.tolerance):
            share = min(max(segment.share(place, height), 0.0), 1.0)
            progress = segment.first + share * (segment.last - segment.first)
            progress = earliest + (progress - earliest) % self.course.cycle
            cost, miss = self._misfit(segment, share, place, height)
            passes.append(Guess(cost, progress, progress, miss))
        return _distinct(passes, 2 * self.tolerance)

    def miss_ahead(self, place: complex, metres: float) -> float:
        """Return how near to a place the vehicle may come, in the next metres of its course."""
        best = self._guesses[0]
        fits = self._fits(
            best, Sighting(place, 0.0, 0.0, 0.0), best.progress, best.progress + metres
        )
        return min(fit.miss for fit in fits) - best.miss

    def _count_down(self, way: Way, place: complex) -> None:
        progress = self._tour.mark(self.visit) - way.remaining(place)
        self._guesses = [Guess(0.0, progress, progress, 0.0)]

    def _try_candidates(self, seen: Sighting, leeway: float) -> None:
        """Follow the passes within ``leeway`` of the next node, and rejoin one that is kept to."""
        tolerance, mark, kept = self.tolerance, self._tour.mark(self.visit), []
        for old, first in self._candidates:
            new = min(self._moved_on(old, seen))
            if abs(new.miss - first.miss) <= (
                tolerance / 2 if first.miss > tolerance else tolerance
            ):
                kept.append((new, first))
        proven = [
            (new.miss, new.progress, first.progress)
            for new, first in kept
            if new.progress - first.progress > 3 * tolerance + 4 * new.miss
        ]
        if proven:
            miss, progress, began = min(proven)
            self.put_at(progress)
            self.visit = self._tour.next_visit(began)
            self.noise = min(max(self.noise, miss / 2), _MOST_NOISE)
            return
        earliest = max(self._tour.mark(self.visit - 1) - self.course.cycle / 4, mark - leeway)
        for guess in self.passes(seen.place, seen.height, earliest):
            eligible = self.lost or (guess.progress < mark + leeway and guess.miss < tolerance)
            if eligible and all(abs(guess.progress - new.progress) > tolerance for new, _ in kept):
                kept.append((guess._replace(cost=0.0), guess))
        self._candidates = sorted(kept, key=lambda pair: pair[0].miss)[:_MOST_GUESSES]

    def _moved_on(self, old: Guess, seen: Sighting) -> list[Guess]:
        """Return the places that a guess may have got to, one on each segment within reach."""
        cycle, step, doubt = self.course.cycle, seen.step, 3 * self.noise
        cut_corner = min(100.0, cycle / 3)
        high = old.progress + min(1.6 * step, step + cycle) + cut_corner + doubt
        return self._fits(old, seen, min(old.furthest - doubt, old.progress), high)

    def _fits(self, old: Guess, seen: Sighting, low: float, high: float) -> list[Guess]:
        (place, height, step, _), fits = seen, []
        spread = 0.3 * step + 2 * self.noise
        for segment, lap in self.course.between(max(low, high - 3 * self.course.cycle), high):
            first, last = lap + segment.first, lap + segment.last
            progress = first + (last - first) * segment.share(place, height)
            progress = min(max(progress, first, low), last, high)
            cost, miss = self._misfit(segment, (progress - first) / (last - first), place, height)
            cost += old.cost + 1.5 * math.log1p(((progress - old.progress - step) / spread) ** 2)
            fits.append(Guess(cost, progress, max(progress, old.furthest), miss))
        return fits

    def _misfit(
        self, segment: Segment, share: float, place: complex, height: float
    ) -> tuple[float, float]:
        """Return a position's cost, whose heavy tail forgives cut corners, and its miss."""
        miss = abs(place - segment.start - share * segment.span)
        cost = math.log1p((miss / self.noise) ** 2 / 5)
        if self.course.tall:
            above = height - segment.height - share * segment.rise
            cost += math.log1p((above / 2 / self.noise) ** 2 / 5)  # heights are twice as rough
        return 3.0 * cost, miss

    def _keep_fitting(self, guesses: list[Guess], scatter: float) -> bool:
        """Keep the plausible guesses that are near the position. Tell whether there are any."""
        tolerance, worst = max(self.tolerance, 4 * scatter), min(guesses).cost + _IMPLAUSIBLE
        if fitting := [g for g in guesses if g.miss <= tolerance and g.cost <= worst]:
            self._keep(fitting)
        return bool(fitting)

    def _keep(self, guesses: list[Guess]) -> None:
        guesses = _distinct(guesses, 4 * self.noise)
        self._guesses = [Guess(guess.cost - guesses[0].cost, *guess[1:]) for guess in guesses]

    def _learn_noise(self, miss: float, elapsed: float) -> None:
        self.reports += 1
        if miss > _LEAST_NOISE or self.noise > _LEAST_NOISE:
            gain = max(1 / self.reports, min(0.05, elapsed / _NOISE_MEMORY))
            noise = math.sqrt(self.noise**2 + gain * (miss**2 - self.noise**2))
            self.noise = min(max(noise, _LEAST_NOISE), _MOST_NOISE)


def _distinct(guesses: list[Guess], apart: float) -> list[Guess]:
    """Return the best few guesses, leaving out those that are near a better one."""
    kept: list[Guess] = []
    for guess in sorted(guesses):
        if all(abs(guess.progress - other.progress) > apart for other in kept):
            kept.append(guess)
    return kept[:_MOST_GUESSES]

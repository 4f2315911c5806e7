"""Where a vehicle is along its course, from positions alone."""

from __future__ import annotations

import math

from rrrp_planner.model.airspace import Airspace
from rrrp_planner.tracking.route.course import FlownTour
from rrrp_planner.tracking.route.matching import MOST_GUESSES, Guess, Matcher, Sighting, WayBack
from rrrp_planner.tracking.route.scouts import Scouts
from rrrp_planner.tracking.route.way import Way

_NOISE_RANGE = (1.0, 30.0)  # metres
_NOISE_MEMORY = 120.0  # seconds
_ANY_VISIT = -(2**62)
_IMPLAUSIBLE = 12.0  # cost above the best at which a guess is dropped


class Locator(Matcher):
    """Keeps the few readings of the positions so far that fit forward travel along the course.

    One position cannot settle a crossing or a road driven both ways; the next ones do. A vehicle
    off its route is taken to make for its next node, the *approach*, until it has followed some
    part of the course for long enough to be believed there. A UGV has no ``airspace``.
    """

    def __init__(self, course: FlownTour, start: float, airspace: Airspace | None) -> None:
        super().__init__(course, uses_height=airspace is not None)
        self.approach: WayBack | None = None
        self.lost = False
        self._airspace, self._start = airspace, course.distance(start)
        self._first_visit = _ANY_VISIT
        self._guesses = [Guess(0.0, self._start, self._start, 0.0)]
        self._scouts = Scouts(self)
        self._reports = 0
        self._height_gap = 0.0  # the least so far to the approach's node; 0 once it is reached

    @property
    def distance(self) -> float:
        """Metres along the course. On an approach, the node's mark less the way to it."""
        return self._guesses[0].distance

    @property
    def starting_visit(self) -> int:
        """The visit that a vehicle makes for, if it starts somewhere off its tour."""
        return max(0, self.course.next_visit(self._start - 1e-3))

    def next_visit(self, onward: float = 0.0) -> int:
        """Return the first visit that may not be made within so many more metres.

        Doubt never skips a node.
        """
        best = self.distance
        near = (g.distance for g in self._guesses if g.cost < 4 and best - g.distance < 200)
        visit = self.course.next_visit(min(near) + onward - 3 * (self.noise - _NOISE_RANGE[0]))
        if self.approach and self._height_gap:
            return self.approach.visit
        return max(visit, self.approach.visit if self.approach else self._first_visit)

    def head_for(self, visit: int, place: complex, bend: bool = True) -> None:
        """Take the vehicle to be on its way from a place to a node."""
        way = Way.between(place, self.course.tour.place(visit), self._airspace if bend else None)
        self.approach, self.lost = WayBack(way, visit), False
        self._height_gap = math.inf if self.tall else 0.0
        distance = self.course.mark(visit) - way.length
        self._guesses = [Guess(0.0, distance, distance, 0.0)]

    def put_at(self, distance: float) -> None:
        """Take the vehicle to be on its course."""
        self.approach, self.lost = None, False
        self._scouts.clear()
        self._first_visit, self._height_gap = _ANY_VISIT, 0.0
        self._guesses = [Guess(0.0, distance, distance, 0.0)]

    def resume(self, distance: float, noise: float) -> None:
        """Carry on from what was known before a restart."""
        self.put_at(distance)
        self.noise, self._reports = noise, 20

    def find(self, place: complex, height: float) -> None:
        """Take in the first position."""
        self._reports += 1
        found = self.search(place, height, self._start - self.tolerance)
        if not found:
            self.head_for(self.starting_visit, place)
            self.lost = True
            return
        self.noise = max(self.noise, min(g.miss for g in found) / 2)
        self._first_visit = self.course.next_visit(self._start)  # it need not go back to its start
        # The stated start, and then the earlier pass, win a tie.
        found, cycle = (
            self.search(place, height, self._start - self.tolerance),
            self.course.path.cycle,
        )
        costs = [g.cost + abs(g.distance - self._start) / cycle for g in found]
        self._keep(self._prune([g._replace(cost=c) for g, c in zip(found, costs, strict=True)]))

    def update(self, seen: Sighting, elapsed: float, scatter: float, on_patrol: bool) -> None:
        """Take in a later position. ``scatter`` is the noise of the reports themselves."""
        self._reports += 1
        approach = self.approach
        plain = approach is None and len(self._guesses) == 1
        if plain and (guess := self.follow_leg(self._guesses[0], seen)):
            self._guesses[0] = guess
            if on_patrol:
                self._learn_noise(guess.miss, elapsed)
            return
        wait = approach is not None and self._is_off_height(approach, seen.height, scatter)
        guesses = self._prune(
            [new for old in self._guesses for new in self.follow(old, seen, approach, wait)]
        )
        if on_patrol:
            miss = guesses[0].miss if guesses else math.inf
            astray = miss > self.tolerance or self.lost
            self._learn_noise(min(miss, scatter) if astray else miss, elapsed)
        tolerance = max(self.tolerance, 4 * scatter)
        if fitting := [guess for guess in guesses if guess.miss <= tolerance]:
            self._keep(fitting)
            if approach:
                self._follow_approach(approach, seen.place)
        else:
            self.head_for(self.next_visit(), seen.place, bend=on_patrol)
            self.lost = True
        if self.lost and (found := self._scouts.update(seen, self.next_visit())):
            self.put_at(found.distance)
            self.noise = min(max(self.noise, found.miss / 2), _NOISE_RANGE[1])

    def _is_off_height(self, approach: WayBack, height: float, scatter: float) -> bool:
        """Tell whether it has still to climb or descend to its node, as up the side of a mast."""
        if self._height_gap:
            gap, margin = abs(height - self.course.tour.point(approach.visit)[2]), 3 + 3 * scatter
            reached = gap < margin or gap > self._height_gap + 2 * margin
            self._height_gap = 0.0 if reached else min(gap, self._height_gap)
        return self._height_gap > 0

    def _keep(self, guesses: list[Guess]) -> None:
        self._guesses = [Guess(guess.cost - guesses[0].cost, *guess[1:]) for guess in guesses]

    def _follow_approach(self, approach: WayBack, place: complex) -> None:
        if self.distance >= self.course.mark(approach.visit) + 3 * self.noise:
            self.approach, self.lost, self._height_gap = None, False, 0.0
        elif self.lost and abs(place - approach.way.start) > 8 * self.tolerance:
            self.lost = False
        if not self.lost:
            self._scouts.clear()

    def _prune(self, guesses: list[Guess]) -> list[Guess]:
        if len(guesses) < 2:
            return guesses
        guesses.sort()
        kept: list[Guess] = []
        for guess in guesses:
            if guess.cost > guesses[0].cost + _IMPLAUSIBLE or len(kept) == MOST_GUESSES:
                break
            if all(abs(guess.distance - other.distance) > 4 * self.noise for other in kept):
                kept.append(guess)
        return kept

    def _learn_noise(self, miss: float, elapsed: float) -> None:
        gain = max(1 / self._reports, min(0.05, elapsed / _NOISE_MEMORY))
        noise = (self.noise**2 + gain * (miss**2 - self.noise**2)) ** 0.5
        self.noise = min(max(noise, _NOISE_RANGE[0]), _NOISE_RANGE[1])

"""Finds the part of its course that a lost vehicle has joined."""

from __future__ import annotations

from rrrp_planner.tracking.route.matching import MOST_GUESSES, Guess, Matcher, Sighting


class Scouts:
    """Follows the parts of the course near a lost vehicle, and believes one that it keeps to."""

    def __init__(self, matcher: Matcher) -> None:
        self._matcher = matcher
        self._scouts: list[tuple[Guess, Guess]] = []  # where each has got to, and where it began

    def clear(self) -> None:
        """Call them all off."""
        self._scouts = []

    def update(self, seen: Sighting, next_visit: int) -> Guess | None:
        """Take in a position, and return where the vehicle is if that has been shown."""
        matcher, course, tolerance = self._matcher, self._matcher.course, self._matcher.tolerance
        scouts = []
        for guess, first in self._scouts:
            moved = min(matcher.follow(guess, seen), default=None)
            allowed = tolerance * (0.5 if first.miss > tolerance else 1.0)
            if moved and abs(moved.miss - first.miss) <= allowed:
                scouts.append((moved, first))
        proven = [
            guess
            for guess, first in scouts
            if guess.distance - first.distance > 3 * tolerance + 4 * first.miss
        ]
        if proven:
            return min(proven)
        behind = course.mark(next_visit - 1) - course.path.cycle / 4
        for guess in matcher.search(seen.place, seen.height, behind):
            if all(abs(guess.distance - other.distance) > tolerance for other, _ in scouts):
                scouts.append((guess._replace(cost=0.0), guess))
        self._scouts = sorted(scouts, key=lambda scout: scout[0].miss)[:MOST_GUESSES]
        return None

"""A way across country, seen from above."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from rrrp_planner.model.airspace import Airspace
from rrrp_planner.model.tour import distance_to_segment


class Way:
    """Straight stretches between places."""

    def __init__(self, places: Sequence[complex]) -> None:
        self.start, self.end = places[0], places[-1]
        self.stretches = list(pairwise(places))
        self.length = sum(abs(end - start) for start, end in self.stretches)

    @classmethod
    def between(cls, start: complex, end: complex, airspace: Airspace | None) -> Way:
        """Return the shortest way round the zones, or a straight one if there is no other."""
        turns = airspace.way(start, end) if airspace else None
        return cls([start, *(turns or [end])])

    def miss(self, place: complex) -> float:
        """Return how far a place is from the way."""
        return min(distance_to_segment(place, *stretch) for stretch in self.stretches)

    def stretch_at(self, place: complex) -> int:
        """Return the index of the stretch that is nearest to a place."""
        misses = [distance_to_segment(place, *stretch) for stretch in self.stretches]
        return misses.index(min(misses))

    def next_turn(self, place: complex) -> complex:
        """Return the place to make for, from a place near the way."""
        return self.stretches[self.stretch_at(place)][1]

    def onward(self, place: complex, metres: float) -> complex:
        """Return where a vehicle gets to that goes on from a place near the way."""
        for _, turn in self.stretches[self.stretch_at(place) :]:
            gap = abs(turn - place)
            if gap > metres:
                return place + (turn - place) * metres / gap
            place, metres = turn, metres - gap
        return place

"""A way across country, seen from above."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from rrrp_planner.model.airspace import Airspace
from rrrp_planner.model.tour import distance_to_segment


@dataclass(frozen=True)
class Way:
    """Straight stretches between places."""

    places: tuple[complex, ...]

    @classmethod
    def between(cls, start: complex, end: complex, airspace: Airspace | None) -> Way:
        """Return the shortest way round the zones, or a straight one if there is no other."""
        turns = airspace.way(start, end) if airspace else None
        return cls((start, *map(complex, turns or [end])))

    def miss(self, place: complex) -> float:
        """Return how far a place is from the way."""
        turn = self._turn_ahead(place)
        return distance_to_segment(place, self.places[turn - 1], self.places[turn])

    def remaining(self, place: complex) -> float:
        """Return the metres to the end, from a place near the way."""
        turn = self._turn_ahead(place)
        return abs(self.places[turn] - place) + self._remaining[turn]

    def onward(self, place: complex, metres: float) -> complex:
        """Return where a vehicle gets to that goes on from a place near the way."""
        for turn in self.places[self._turn_ahead(place) :]:
            gap = abs(turn - place)
            if gap > metres:
                return place + (turn - place) * metres / gap
            place, metres = turn, metres - gap
        return place

    @cached_property
    def _remaining(self) -> list[float]:
        lengths = [abs(end - start) for start, end in pairwise(self.places)]
        return [sum(lengths[turn:]) for turn in range(len(self.places))]

    def _turn_ahead(self, place: complex) -> int:
        if len(self.places) == 2:
            return 1
        misses = [distance_to_segment(place, *stretch) for stretch in pairwise(self.places)]
        return misses.index(min(misses)) + 1

"""The shortest ways round the keep-out zones."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from rrrp_planner.model.tour import Array
from rrrp_planner.model.zones import Zone

STRAIGHT, NO_WAY = -1, -2  # in place of a corner's index


class Airspace:
    """Open sky, in which every way is straight. Places are east + i north."""

    is_open = True
    corners: Array = np.empty(0, complex)

    def forbids(self, places: Array | complex) -> Array:
        """Tell which places lie in a zone."""
        return np.zeros(np.shape(places), bool)

    def crowds(self, places: Array | complex) -> Array:
        """Tell which places lie in a zone or within its margin."""
        return np.zeros(np.shape(places), bool)

    def crossed(self, start: complex, end: complex) -> list[Zone]:
        """Return the zones that a straight line breaks."""
        return []

    def way(self, start: complex, end: complex) -> list[complex] | None:
        """Return the turns of the shortest way and then ``end``, or None if there is no way."""
        return [end]

    def turns(self, starts: Array, ends: Array, rough: bool = False) -> tuple[Array, Array]:
        """Return the first and the last of `corners` on many ways, or STRAIGHT, or NO_WAY.

        Ways between nearly the same places share an answer, and ``rough`` widens "nearly".
        """
        return np.full(len(starts), STRAIGHT), np.full(len(starts), STRAIGHT)

    def between(self, first: int, last: int) -> Array:
        """Return the corners from one to another along the shortest way."""
        return self.corners[[first, last]]


_OPEN = Airspace()


@lru_cache(maxsize=8)
def airspace_of(zones: tuple[Zone, ...], margin: float) -> Airspace:
    """Return the airspace that zones leave. It is shared, because it is slow to make."""
    if not zones:
        return _OPEN
    from rrrp_planner.model.zoned_airspace import ZonedAirspace  # only zones need shapely

    return ZonedAirspace(zones, margin)

"""Where the ground is, as far as the mission tells, and whether a UAV is first seen on it."""

from __future__ import annotations

import math

import numpy as np

from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.tour import Point, flat

CLEARANCE = 5.0  # metres above the ground from which height tells a flight from a rest
_HIGHEST_START = 15.0  # metres of error in the first height that are believed of a UAV at rest
_AT_SPOT = 20.0  # metres from its start or a site, allowing for a poor receiver


class Ground:
    """The roads, the chargers, the landing sites and the starts are all that is known of it."""

    def __init__(self, mission: Mission) -> None:
        self._sites = mission.landing_sites
        starts = [uav.start_at for uav in mission.uavs if uav.start_at]
        roads = [point for ugv in mission.ugvs for point in ugv.tour.points]
        known = np.array([*self._sites, *starts, *roads])
        self._places, self._heights = known[:, 0] + 1j * known[:, 1], known[:, 2]

    def height(self, place: complex) -> float:
        """Return the height of the nearest known ground."""
        return float(self._heights[np.abs(self._places - place).argmin()])

    def clearance(self, uav: Uav, place: complex) -> float:
        """Return how far above the ground the UAV's tour is, where it comes nearest to a place."""
        apart = np.abs(uav.tour.places - place)
        return float(uav.tour.heights[apart <= apart.min() + _AT_SPOT].min()) - self.height(place)

    def nearest_spot(self, uav: Uav, place: complex) -> Point | None:
        """Return the nearest of the landing sites and the UAV's start, if there are any."""
        spots = (spot for spot in (*self._sites, uav.start_at) if spot)
        return min(spots, key=lambda spot: abs(place - flat(spot)), default=None)

    def distance_to_spot(self, uav: Uav, place: complex) -> float:
        """Return how far a place is from `nearest_spot`."""
        spot = self.nearest_spot(uav, place)
        return abs(place - flat(spot)) if spot else math.inf

    def holds(self, uav: Uav, position: Point, on_tour: bool, by_pad: bool) -> bool:
        """Tell whether a UAV that is seen for the first time is down."""
        place = flat(position)
        above, clearance = position[2] - self.height(place), self.clearance(uav, place)
        at_start = uav.start_at is not None and abs(place - flat(uav.start_at)) < _AT_SPOT
        at_spot = by_pad or self.distance_to_spot(uav, place) < _AT_SPOT
        if clearance > CLEARANCE:
            return above < min(clearance / 2, _HIGHEST_START * (2 if at_start else 1))
        return above < _HIGHEST_START and (at_start or (at_spot and not on_tour))

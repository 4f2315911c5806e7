"""Every place where a simulated UAV can come down."""

from __future__ import annotations

import math

from rrrp_planner.mission import Mission
from rrrp_planner.model.tour import Point, flat
from rrrp_planner.sim.called_rover import make_rover
from rrrp_planner.sim.rover import Berth

_SITE_RADIUS = 5.0  # metres from a landing site within which a landing is at that site
_PAD_RADIUS = 3.0  # metres from a pad within which a UAV starts on it


class LandingPlaces:
    """The UGVs with their pads, the landing sites, and the field between them."""

    def __init__(self, mission: Mission) -> None:
        self.rovers = {ugv.name: make_rover(ugv, mission) for ugv in mission.ugvs}
        self.pads = [pad for rover in self.rovers.values() for pad in rover.pads]
        self.sites = [Berth(point) for point in mission.landing_sites]
        self.terrain = mission.terrain
        known = [point for ugv in mission.ugvs for point in ugv.tour.points]
        known += [*mission.landing_sites, *(uav.start_at for uav in mission.uavs if uav.start_at)]
        known += list(mission.roads.points) if mission.roads else []
        self.highest = max(point[2] for point in known)

    def berth_under(self, point: Point) -> Berth:
        """Return the landing site at a point, or else the bare ground there."""
        place = flat(point)
        site = min(self.sites, key=lambda s: abs(flat(s.position_at(0.0)) - place), default=None)
        if site and abs(flat(site.position_at(0.0)) - place) <= _SITE_RADIUS:
            return site
        return Berth(self.terrain.under(point))

    def starting_berth(self, point: Point, time: float) -> Berth:
        """Return the free pad or site at a point, or else the point itself."""
        for berths, radius in ((self.pads, _PAD_RADIUS), (self.sites, _SITE_RADIUS)):
            free = {b: math.dist(b.position_at(time), point) for b in berths if b.free_at <= time}
            if free and min(free.values()) <= radius:
                return min(free, key=free.__getitem__)
        return Berth(point)

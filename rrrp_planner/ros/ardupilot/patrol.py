"""The commands of a UGV that patrols: along its tour, but for the stops that the UAVs need."""

from __future__ import annotations

import math

import numpy as np

from rrrp_planner.following import DriveCommand
from rrrp_planner.following.driver_lookout import Lookout
from rrrp_planner.mission import Mission, Ugv
from rrrp_planner.model.tour import Point, distance_to_segment, flat

_REACHED = 1.5  # metres from a point at which it turns for the next
_SAME_ROAD = 3.0  # metres within which the earliest of two legs is the one to join
_BRAKING = 5.0  # metres of its way that must be clear


class Patrol:
    """Drives a tour, with its holds and speeds. It needs no ROS and no clock."""

    def __init__(self, mission: Mission, ugv: Ugv) -> None:
        self._ugv, self._lookout = ugv, Lookout(mission, ugv)
        self._visit: int | None = None  # the one that it drives to
        self._arrived_at = math.inf

    def command(self, time: float, position: Point, uavs: dict[str, Point]) -> DriveCommand:
        """Return where to drive now. ``uavs`` holds the latest position of each UAV."""
        tour, here = self._ugv.tour, flat(position)
        self._lookout.observe(time, position, uavs, {})
        if not tour.cycle:
            return DriveCommand(position, 0.0, "its tour is one point")
        if self._visit is None:
            self._visit = self._join(here)
        if abs(tour.place(self._visit) - here) <= _REACHED:
            self._arrived_at = min(self._arrived_at, time)
        if time - self._arrived_at >= tour.hold(self._visit):
            self._visit, self._arrived_at = self._visit + 1, math.inf
        if time >= self._arrived_at:
            return DriveCommand(position, 0.0, "its tour holds here")
        goal = tour.point(self._visit)
        share = min(1.0, _BRAKING / max(abs(flat(goal) - here), _REACHED))
        way = np.linspace(position, np.add(position, share * np.subtract(goal, position)), 6)
        if uav := self._lookout.in_the_way(way)[0]:
            return DriveCommand(position, 0.0, f"{uav} is on the ground in its way")
        return DriveCommand(goal, tour.leg_speed(self._visit, self._ugv.speed), "on patrol")

    def _join(self, here: complex) -> int:
        """Return the visit at the end of the nearest leg."""
        tour = self._ugv.tour
        visits = range(1, tour.visits_per_cycle + 1)
        gaps = {v: distance_to_segment(here, tour.place(v - 1), tour.place(v)) for v in visits}
        nearest = min(gaps.values())
        return next(visit for visit, gap in gaps.items() if gap <= nearest + _SAME_ROAD)

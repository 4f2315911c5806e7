"""The commands of a UGV that patrols: along its tour, but for the stops that the UAVs need."""

from __future__ import annotations

import math

import numpy as np

from rrrp_planner.following import DriveCommand
from rrrp_planner.following.driver_lookout import Lookout
from rrrp_planner.following.driver_way import CORRIDOR, NEAR
from rrrp_planner.mission import Mission, Ugv
from rrrp_planner.model.tour import Point, distance_to_segment, flat

_LOOK_AHEAD = 50.0  # metres, in which it could stop from 7 m/s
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
        for _ in range(tour.visits_per_cycle):
            if self._has_reached(self._visit, here):
                self._arrived_at = min(self._arrived_at, time)
            if time - self._arrived_at < tour.hold(self._visit):
                break
            self._visit, self._arrived_at = self._visit + 1, math.inf
        if time >= self._arrived_at:
            return DriveCommand(position, 0.0, "its tour holds here")
        goal = tour.point(self._straight_on(self._visit, here))
        share = min(1.0, _BRAKING / max(abs(flat(goal) - here), CORRIDOR))
        way = np.linspace(position, np.add(position, share * np.subtract(goal, position)), 6)
        if uav := self._lookout.in_the_way(way)[0]:
            return DriveCommand(position, 0.0, f"{uav} is on the ground in its way")
        return DriveCommand(goal, tour.leg_speed(self._visit, self._ugv.speed), "on patrol")

    def _has_reached(self, visit: int, here: complex) -> bool:
        """Tell whether it is at a point, or has just driven past it."""
        point, before = self._ugv.tour.place(visit), self._ugv.tour.place(visit - 1)
        is_past = ((here - point) * (point - before).conjugate()).real >= 0
        return abs(here - point) <= (NEAR if is_past else CORRIDOR)

    def _straight_on(self, first: int, here: complex) -> int:
        """Return the farthest visit to drive straight to, so that it slows only for corners."""
        tour = self._ugv.tour
        for visit in range(first, first + tour.visits_per_cycle):
            passed = (tour.place(v) for v in range(first, visit + 1))
            cuts = any(
                distance_to_segment(p, here, tour.place(visit + 1)) > CORRIDOR for p in passed
            )
            if cuts or tour.hold(visit) or abs(tour.place(visit) - here) > _LOOK_AHEAD:
                break
        return visit

    def _join(self, here: complex) -> int:
        """Return the visit at the end of the nearest leg."""
        tour = self._ugv.tour
        visits = range(1, tour.visits_per_cycle + 1)
        gaps = {v: distance_to_segment(here, tour.place(v - 1), tour.place(v)) for v in visits}
        nearest = min(gaps.values())
        return next(visit for visit, gap in gaps.items() if gap <= nearest + _SAME_ROAD)

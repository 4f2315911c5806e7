"""A UAV's flight from its tour to a landing site or a pad."""

from __future__ import annotations

import math

from rrrp_planner.model.tour import Point, flat
from rrrp_planner.tracking.route.uav_patrol import UavPatrol
from rrrp_planner.tracking.route.way import Way
from rrrp_planner.tracking.state import Detour
from rrrp_planner.tracking.track import SCHEDULE_TOLERANCE
from rrrp_planner.tracking.ugv.grid import UgvGrid
from rrrp_planner.tracking.ugv.track import UgvTrack

_NEARBY = 70.0  # metres from its goal within which a UAV may wait aside, or come down
_SLOW_LINK = 20.0  # seconds that an order to leave at once may take to have an effect


class Outbound:
    """Follows the detour that a UAV has left for. It is taken to obey until its path shows not."""

    detour: Detour | None = None
    rested: bool = False  # it has been down at the detour's site
    _way: Way | None = None  # to the goal, from where it was when that last changed
    _due: float = math.inf  # when it is late at its goal
    _left_at: float = -math.inf
    _progress: float | None = None  # along its tour, while it keeps to that
    _astray: float = 0.0  # the metres of that which have brought it no nearer to its goal

    def __init__(self, patrol: UavPatrol, ugvs: UgvGrid) -> None:
        self._patrol, self._fix, self._ugvs = patrol, patrol.fix, ugvs

    def begin(self, detour: Detour) -> None:
        """Note that the UAV has left for a detour."""
        self.detour, self.rested = detour, False
        self._left_at = max(self._fix.time, detour.depart_time)
        self.set_out()

    def set_out(self) -> None:
        """Note that the UAV is on its way from where it is, as after a rest."""
        self._way, self._progress, self._astray = None, None, 0.0
        self._due = self._orders.start if self.pad() else self._arrival()

    def expect(self, detour: Detour) -> None:
        """Note the detour as a new plan has it. That plan knows of any lateness so far."""
        renewed, self.detour = detour != self.detour, detour
        if renewed or not self.is_near_goal():
            self._due = max(detour.start if self.pad() else -math.inf, self._arrival())

    def pad(self) -> UgvTrack | None:
        """Return the UGV on which the UAV is to come down next, unless that is on the ground."""
        detour = self.detour
        if detour is None or detour.ugv is None:
            return None
        to_rest = detour.site and not self.rested and self._fix.time < detour.rest_until
        return None if to_rest else self._ugvs.tracks[detour.ugv]

    def way(self) -> Way:
        """Return the way to where it is to come down next."""
        end = flat(self._goal())
        if self._way is None or self._way.places[-1] != end:
            self._way = Way.between(self._fix.place, end, self._patrol.mission.airspace)
        return self._way

    def is_at_site(self) -> bool:
        """Tell whether it is near the detour's landing site."""
        site = self.detour and self.detour.site
        return bool(site and abs(self._fix.place - flat(site)) < _NEARBY)

    def is_near_goal(self) -> bool:
        """Tell whether it is near where it is to come down."""
        fix, ugv = self._fix, self.pad()
        near_place = abs(fix.place - flat(self._goal())) < _NEARBY + fix.still_radius
        return near_place or (ugv is not None and ugv.gap(fix) < _NEARBY)

    def is_near_any_part(self, detour: Detour) -> bool:
        """Tell whether it is near a detour's site, its rendezvous or its UGV."""
        ugv = None if detour.ugv is None else self._ugvs.tracks[detour.ugv].fix.position
        points = (point for point in (detour.site, detour.position, ugv) if point)
        return any(abs(self._fix.place - flat(point)) < _NEARBY for point in points)

    def has_arrived(self) -> bool:
        """Tell whether a UAV that is near its pad is over it, or is waiting for it."""
        fix, ugv = self._fix, self.pad()
        if ugv is None:
            return False
        waiting = fix.time > self._orders.start or fix.is_standing(self._patrol.pace.speed)
        return waiting or ugv.gap(fix) <= 0

    def turns_late(self, is_near: bool) -> bool:
        """Tell, once, that it will get down later than was booked and than the last plan knew."""
        fix, patrol = self._fix, self._patrol
        latest = self._due + SCHEDULE_TOLERANCE + fix.still_radius / patrol.pace.speed
        if is_near:
            landing = patrol.transit_height / patrol.uav.descent_speed + patrol.mission.landing_time
            late = fix.time > latest + landing + SCHEDULE_TOLERANCE + fix.interval
        else:
            late = self._arrival() > latest
        self._due = math.inf if late else self._due
        return late

    def is_back_on_tour(self) -> bool:
        """Tell whether it has been flying along its tour, where that does not lead to its goal.

        New plans may keep moving the goal to suit it, so what counts is each step's direction.
        """
        fix, locator, way = self._fix, self._patrol.locator, self.way()
        if (locator.way or locator.course.tall) and way.miss(fix.place) < 2 * locator.tolerance:
            return False
        self._patrol.locate(excused=True, on_patrol=False)
        if locator.way or (not self._orders.from_node and fix.time < self._left_at + _SLOW_LINK):
            self._progress, self._astray = None, 0.0
            return False
        before, self._progress = self._progress, locator.progress
        if before is not None:
            closed = way.remaining(fix.place - fix.velocity * fix.elapsed) - way.remaining(
                fix.place
            )
            self._astray += locator.progress - before - max(closed, 0.0)
        return self._astray > 3 * locator.tolerance

    @property
    def _orders(self) -> Detour:
        assert self.detour
        return self.detour

    def _goal(self) -> Point:
        detour = self._orders
        return detour.site if detour.site and not self.pad() else detour.position

    def _arrival(self) -> float:
        """Return when it would be over its goal, if it flew there from its last position."""
        patrol = self._patrol
        overhead = self._goal()[2] + patrol.transit_height
        return self._fix.time + patrol.flight_time(self.way(), overhead)

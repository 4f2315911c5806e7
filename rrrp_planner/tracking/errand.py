"""A UAV's way from its tour to a landing site or a pad."""

from __future__ import annotations

import math
from collections.abc import Sequence

from rrrp_planner.model.tour import Point, distance_to_segment, flat
from rrrp_planner.tracking.route.expectation import SCHEDULE_TOLERANCE
from rrrp_planner.tracking.route.uav_patrol import UavPatrol
from rrrp_planner.tracking.route.way import Way
from rrrp_planner.tracking.state import Detour
from rrrp_planner.tracking.ugv_track import UgvTrack

NEARBY = 50.0  # metres from its goal within which a UAV may wait aside, or come down
_SLOW_LINK = 20.0  # seconds that an order to leave at once may take to have an effect


class Trip:
    """An errand that a UAV has left for. It is taken to obey until its path shows otherwise."""

    def __init__(
        self, errand: Detour, ugvs: Sequence[UgvTrack], patrol: UavPatrol, start: complex
    ) -> None:
        self.errand, self._ugvs = errand, ugvs
        self.rested = False  # it has been down at the errand's site
        self._patrol, self._fix = patrol, patrol.fix
        self._goal: Point | None = None
        self._start, self._way = start, Way([start, start])
        self._expected = math.inf
        self._distance: float | None = None  # along the course, while it keeps to that
        self._astray = 0.0  # metres of it that have not served the errand
        self._ordered_at = self._fix.time

    @property
    def ugv(self) -> UgvTrack | None:
        """The UGV that the errand leads to."""
        return None if self.errand.ugv is None else self._ugvs[self.errand.ugv]

    def is_for_site(self, time: float) -> bool:
        """Tell whether the UAV is to come down on the ground next."""
        if self.ugv is None:
            return True
        return self.errand.site is not None and not self.rested and time < self.errand.rest_until

    def site_near(self, place: complex) -> Point | None:
        """Return the errand's site, if a place is near it."""
        site = self.errand.site
        return site if site and abs(place - flat(site)) < NEARBY else None

    @property
    def goal(self) -> Point:
        """Where it is flying to."""
        site = self.errand.site
        return site if site and self.is_for_site(self._fix.time) else self.errand.position

    @property
    def way(self) -> Way:
        """The way to the goal, from where the UAV was when that last changed."""
        if (goal := self.goal) != self._goal:
            start = self._start if self._goal is None else self._fix.place
            self._goal = goal
            self._way = Way.between(start, flat(goal), self._patrol.flight.airspace)
        return self._way

    def set_out(self) -> None:
        """Note that the UAV has taken off for the rest of its errand."""
        self._goal, self._start, self._expected = None, self._fix.place, math.inf
        self._distance, self._astray = None, 0.0

    def expect(self) -> None:
        """Note what a plan has assumed."""
        self._expected = self._patrol.arrival_at(self.goal)

    def is_near_goal(self) -> bool:
        """Tell whether it is near where it is to come down."""
        near = NEARBY + self._fix.still_radius
        if self.ugv and self.ugv.is_within(near, self._fix):
            return True
        return abs(self._fix.place - flat(self.goal)) < near

    def is_waiting(self, was_waiting: bool) -> bool:
        """Tell whether it has got to its pad, or has stopped near it."""
        fix, ugv = self._fix, self.ugv
        if ugv is None or self.is_for_site(fix.time) or not self.is_near_goal():
            return False
        if was_waiting or abs(fix.place - flat(self.goal)) < self._patrol.locator.tolerance:
            return True
        standing = fix.time - fix.still.since > fix.standing_time(self._patrol.pace.speed)
        return standing or ugv.is_under(fix)

    def is_late(self) -> bool:
        """Tell whether it will get down later than was booked, and than the last plan knew."""
        fix, patrol = self._fix, self._patrol
        due = -math.inf if self.is_for_site(fix.time) else self.errand.start
        if self._expected == math.inf:
            self._expected = due if due > -math.inf else patrol.arrival_at(self.goal)
        latest = (
            max(due, self._expected) + SCHEDULE_TOLERANCE + fix.still_radius / patrol.pace.speed
        )
        if self.is_near_goal():
            return fix.time > latest + patrol.landing_time + SCHEDULE_TOLERANCE + fix.interval
        return patrol.arrival_at(self.goal) > latest

    def could_hide_stay(self, start: float, end: float) -> bool:
        """Tell whether most of the errand's stay on a pad may have come between two times."""
        errand = self.errand
        long = end - start > (errand.end - errand.start) / 2
        return errand.ugv is not None and long and end > errand.start

    def has_passed_unseen(self) -> bool:
        """Tell whether the stay, which has just been due to end, fell in a gap of the reports."""
        fix = self._fix
        gap = fix.was_silent or self.could_hide_stay(fix.time - fix.elapsed, fix.time)
        return bool(self.ugv and gap and not (self.is_near_goal() or self.site_near(fix.place)))

    def is_on_way(self) -> bool:
        """Tell whether it is somewhere that the errand goes."""
        place, way, width = self._fix.place, self.way, 2 * self._patrol.locator.tolerance
        if way.miss(place) < width or self.is_near_goal():
            return True
        return bool(self.ugv and distance_to_segment(place, way.end, self.ugv.fix.place) < width)

    def is_back_on_tour(self) -> bool:
        """Tell whether it has been flying along its tour where the errand does not go.

        New plans may keep moving the goal to suit it, so what counts is each step's direction.
        """
        fix, locator, before = self._fix, self._patrol.locator, self._distance
        ordered_at = max(self._ordered_at, self.errand.depart_time)
        if locator.lost or (not self.errand.from_node and fix.time < ordered_at + _SLOW_LINK):
            self._distance, self._astray = None, 0.0
            return False
        self._distance = locator.distance
        if before is None or self.is_near_goal():
            return False
        step = locator.distance - before
        if self.is_on_way():
            if locator.tall:  # a climb off the tour looks like one along it
                return False
            turn = self.way.next_turn(fix.place)
            closed = abs(turn - fix.place + fix.velocity * fix.elapsed) - abs(turn - fix.place)
            step -= closed
        self._astray += step
        return self._astray > 3 * locator.tolerance


def has_left_node(errand: Detour, patrol: UavPatrol, reckoned: float) -> bool:
    """Tell whether a UAV has turned off at its errand's node, though no report need come near it.

    ``reckoned`` is the clock that its schedule would show by now.
    """
    locator, visit = patrol.locator, errand.resume_visit - 1
    reached = max(patrol.clock, -math.inf if patrol.stopped_for else reckoned)
    short = patrol.schedule.departure(visit) - reached
    if short <= 0 or not locator.lost or short * patrol.speed > 8 * locator.tolerance:
        return short <= 0
    corner, goal = patrol.uav.tour.place(visit), flat(errand.site or errand.position)
    return Way.between(corner, goal, patrol.flight.airspace).miss(patrol.fix.place) < (
        3 * locator.tolerance
    )

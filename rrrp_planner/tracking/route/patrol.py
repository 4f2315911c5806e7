"""Follows a vehicle round its tour, and tells when it departs from the last plan's view of it."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from rrrp_planner.mission import Vehicle
from rrrp_planner.model.airspace import Airspace
from rrrp_planner.tracking.fix import Fix
from rrrp_planner.tracking.route.course import FlownTour, TourTimes
from rrrp_planner.tracking.route.expectation import SCHEDULE_TOLERANCE, Expectation, allowed_slip
from rrrp_planner.tracking.route.locator import Locator
from rrrp_planner.tracking.route.matching import Sighting
from rrrp_planner.tracking.route.pace import Pace
from rrrp_planner.tracking.state import Cause, Motion

_HOLD_RADIUS = 5.0  # metres from its node at which a vehicle may serve a hold, before noise


class Patrol:
    """A vehicle's place in its schedule.

    Position gives the ``clock`` of the schedule. Near a node with a hold it cannot, and there the
    clock runs on by itself for as long as the hold lasts.
    """

    def __init__(
        self, vehicle: Vehicle, fix: Fix, course: FlownTour, airspace: Airspace | None, doubt: float
    ) -> None:
        self.vehicle, self.fix, self.course = vehicle, fix, course
        self.locator = Locator(course, vehicle.start_distance, airspace)
        self.pace = Pace(vehicle.speed, doubt)
        self.stopped_for = 0.0
        self.holding = False  # at a node, with some of its hold still to serve
        self.schedule_speed = vehicle.speed  # the pace that the schedule was made for
        self.schedule = TourTimes(course, self._leg_times())
        self.clock = self.schedule.clock(self.locator.distance)
        self.leg = 0  # the visit that it is making for
        self._leg_span, self._leg_speed = (0.0, 0.0), vehicle.speed  # the clock at each end
        self._set(self.clock)
        self._excused_at = -math.inf
        self._expected = Expectation(0.0, 0.0, False, math.inf)

    @property
    def motion(self) -> Motion:
        """What has been learned of how it moves."""
        pace = self.pace
        return Motion(
            speed=pace.speed,
            speed_sd=pace.speed_sd,
            diffusion=pace.diffusion,
            stopped_for=self.stopped_for,
        )

    @property
    def speed(self) -> float:
        """The speed to expect just here."""
        return self.pace.speed if self.locator.approach else self._leg_speed

    @property
    def next_visit(self) -> int:
        """The first visit that had not surely been served at the last report."""
        visit = self.locator.next_visit()
        return self.leg if self.course.tour.hold(self.leg) and self.leg < visit else visit

    @property
    def held_for(self) -> float:
        """The seconds that it has so far stayed at a node with a hold."""
        return max(0.0, self.clock - self.schedule.arrival(self.leg))

    @property
    def noise_bound(self) -> float:
        """The most noise that reports can have, if they keep as close to the route as they do."""
        return math.inf if self.locator.approach else 1.5 * self.locator.noise

    def start(self) -> None:
        """Take in the first position."""
        self.locator.find(self.fix.place, self.fix.position[2])
        self.set_clock()

    def resume(self, progress: float, noise: float, visit: int | None, held_for: float) -> None:
        """Carry on after a restart, on the tour or on the way to a ``visit``."""
        if self.course.path.cycle > 0:
            self._reschedule()
            self.locator.resume(self.course.distance(progress), noise)
            if visit is not None:
                self.locator.head_for(visit, self.fix.place)
            self.set_clock(held_for)

    def set_clock(self, held_for: float = 0.0) -> None:
        """Set the clock from the locator alone, and from how much of a hold has been served."""
        locator, schedule = self.locator, self.schedule
        clock = schedule.clock(locator.distance)
        visit = self.course.next_visit(locator.distance - self._hold_radius)
        near = self._hold_radius if held_for else 1e-3
        if locator.approach and locator.distance <= self.course.mark(locator.approach.visit):
            clock = schedule.arrival(locator.approach.visit) - self._time_to_node() + held_for
        elif self.course.tour.hold(visit) and self.course.mark(visit) < locator.distance + near:
            clock = schedule.arrival(visit) + held_for
        self._set(clock)

    def advance(self, on_patrol: bool = True, excused: bool = False) -> Cause | None:
        """Take in a later position, and tell if it has stopped or started.

        An ``excused`` vehicle may be standing. Only one ``on_patrol`` shows its noise and its pace.
        """
        fix, before, leg = self.fix, self.clock, self.leg
        self.locator.update(self._sighting(excused), fix.elapsed, fix.noise, on_patrol)
        if on_patrol:
            self._set(self._read_clock(before + (0.0 if excused else fix.elapsed)))
        # One that turns back at a node may well be reported twice in one place.
        turned = self.leg > leg and not self.stopped_for
        change = self._watch_for_stop(excused or turned)
        held = self.schedule.held(self.clock) - self.schedule.held(before)
        irregular = excused or fix.was_silent or held > fix.elapsed + 1.0  # it cut a hold short
        if irregular or self.locator.approach or not self._shows_pace():
            self.pace.interrupt()
        else:
            metres = (self.clock - before - held) * self.schedule_speed
            noise = self.locator.noise * self.schedule_speed / self.speed
            self.pace.measure(
                metres, fix.elapsed - held, noise, self.stopped_for > 0, self._heading()
            )
        return change

    def expect(self, next_event_in: float) -> None:
        """Note what a plan has assumed."""
        self._reschedule()
        if self.fix.heard:
            allowed = allowed_slip(next_event_in)
            self._expected = Expectation(self.fix.time, self.clock, not self.stopped_for, allowed)

    def is_off_schedule(self, stops: Sequence[tuple[float, float]] = ()) -> bool:
        """Tell whether it is too far from where the last plan, with its stops, took it to be."""
        excess = self._expected.excess(self.fix.time, self.clock, stops)
        if excess <= 0:
            return False
        speed_then = self.schedule.speed(self.schedule.unserved(self._expected.clock))
        return excess * min(self.speed, speed_then) > 4 * self.locator.noise

    @property
    def _hold_radius(self) -> float:
        return _HOLD_RADIUS + 3 * self.locator.noise

    def _set(self, clock: float) -> None:
        self.clock, approach, schedule = clock, self.locator.approach, self.schedule
        if approach or not self._leg_span[0] <= clock < self._leg_span[1]:
            self.leg = schedule.unserved(clock)
            if approach and self.leg < approach.visit:
                self.leg = approach.visit
            self._leg_span = (schedule.departure(self.leg - 1), schedule.arrival(self.leg) - 1e-3)
            self._leg_speed = schedule.speed(self.leg)
        self.holding = schedule.has_holds and self.held_for > 0

    def _sighting(self, excused: bool) -> Sighting:
        fix, schedule, speed = self.fix, self.schedule, self.speed
        step = speed * fix.elapsed
        on_schedule = not excused and (self.holding or not self.locator.approach)
        if on_schedule and self.clock + fix.elapsed > self._leg_span[1]:
            step = schedule.distance(self.clock + fix.elapsed) - schedule.distance(self.clock)
        step *= 0.5 if excused or self.stopped_for else 1.0
        return Sighting(fix.place, fix.position[2], step, speed)

    def _read_clock(self, reckoned: float) -> float:
        locator, schedule, course = self.locator, self.schedule, self.course
        distance, approach = locator.distance, locator.approach
        if not (approach or schedule.has_holds):
            return schedule.clock(distance)
        radius = self._hold_radius
        if approach and distance <= course.mark(approach.visit) + 3 * locator.noise:
            seconds = self._time_to_node()
            if seconds * self.pace.speed > radius or not course.tour.hold(approach.visit):
                return schedule.arrival(approach.visit) - seconds
        low, high = schedule.clock(distance - radius), schedule.clock(distance + radius)
        if schedule.held(high) > schedule.held(low) + 1e-6:
            return min(max(reckoned, low), high)
        return schedule.clock(distance)

    def _watch_for_stop(self, excused: bool) -> Cause | None:
        fix, was_stopped = self.fix, self.stopped_for > 0
        if excused:
            self._excused_at = fix.time
        elif self.holding:
            self._excused_at = fix.time + self.schedule.departure(self.leg) - self.clock
        stood = fix.time - max(fix.still.since, self._excused_at)
        grace = (
            SCHEDULE_TOLERANCE if self._excused_at >= fix.still.since else 0.0
        )  # to get going again
        stopped = stood > 2.0 and stood > grace + fix.standing_time(self._slowest())
        self.stopped_for = stood if stopped else 0.0
        if stopped == was_stopped:
            return None
        if stopped:
            self.pace.note_stop()
        return Cause.STOPPED if stopped else Cause.MOVING_AGAIN

    def _reschedule(self) -> None:
        if self.pace.speed != self.schedule_speed:
            self._adopt_schedule()

    def _adopt_schedule(self) -> None:
        """Make the schedule anew, and keep the vehicle's place in it."""
        old, held_for, self.schedule_speed = self.schedule, self.held_for, self.pace.speed
        self.schedule = new = TourTimes(self.course, self._leg_times())
        self._leg_span = (0.0, 0.0)
        if held_for:
            self._set(new.arrival(self.leg) + held_for)
        elif self.locator.approach and self.leg == self.locator.approach.visit:
            self.set_clock()
        else:
            self._set(new.clock(old.distance(self.clock)))

    # A UAV has its own versions of what follows.

    def _leg_times(self) -> list[float]:
        tour, stated = self.course.tour, max(self.vehicle.speed, 1e-9)
        speeds = tour.cycle_speeds(stated) * max(self.schedule_speed, 1e-9) / stated
        return list((np.diff(tour.marks) / speeds).tolist())

    def _time_to_node(self) -> float:
        """Return the seconds to the end of the approach."""
        assert self.locator.approach
        metres = self.course.mark(self.locator.approach.visit) - self.locator.distance
        return max(metres, 0.0) / self.pace.speed

    def _slowest(self) -> float:
        """Return the lowest speed at which it may be moving as it should."""
        return min(self.speed, self.schedule.speed(self.leg - 1))

    def _shows_pace(self) -> bool:
        return True

    def _heading(self) -> complex | None:
        """Return its unit heading, if a headwind could slow it."""
        return None

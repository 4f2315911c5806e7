"""Follows a vehicle round its tour, and tells when it departs from what the last plan assumed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rrrp_planner.mission import Vehicle
from rrrp_planner.model.airspace import Airspace
from rrrp_planner.tracking.fix import Fix
from rrrp_planner.tracking.route.course import Course
from rrrp_planner.tracking.route.locator import Locator, Sighting
from rrrp_planner.tracking.route.pace import Pace
from rrrp_planner.tracking.route.schedule import Schedule
from rrrp_planner.tracking.state import Cause
from rrrp_planner.tracking.track import SCHEDULE_TOLERANCE, allowed_slip

_AT_NODE = 5.0  # metres from its node at which a vehicle may serve a hold, before noise
_STALE = 0.005  # the relative change of pace that calls for a new schedule


class _Expectation(NamedTuple):
    """At ``time``, the schedule's clock read ``clock``. It runs on if the vehicle was moving."""

    time: float
    clock: float
    moving: bool
    allowed: float  # the seconds by which it may be out


class Patrol:
    """A vehicle's place in its schedule.

    Its position gives the schedule's ``clock``. Near a node with a hold it cannot, and there the
    clock runs on by itself for as long as the hold lasts.
    """

    locator: Locator
    pace: Pace
    clock: float
    visit: int  # that the clock says it is making for, or holding at
    held_for: float = 0.0  # the seconds that it has so far held there
    stopped_for: float = 0.0
    _excused_at: float = -math.inf  # until then it had a reason to stand
    _expected: _Expectation | None = None
    _schedule_speed: float  # the pace that the schedule was made for
    _lap_time: float  # in that schedule

    def __init__(
        self, vehicle: Vehicle, fix: Fix, course: Course, airspace: Airspace | None, doubt: float
    ) -> None:
        self.vehicle, self.tour, self.fix = vehicle, vehicle.tour, fix
        self.locator = Locator(course, vehicle.start_distance, airspace)
        self.pace, self._schedule_speed = Pace(vehicle.speed, doubt), vehicle.speed
        self.schedule = self._make_schedule()
        self._lap_time = self.schedule.lap_time
        self._set(self.schedule.clock(vehicle.start_distance))

    @property
    def speed(self) -> float:
        """The speed to expect just here."""
        return self.pace.speed if self.locator.way else self.leg.speed

    @property
    def next_visit(self) -> int:
        """The first visit that had not surely been served at the last report."""
        visit = self.locator.next_visit()
        return self.visit if self.visit < visit and self.tour.hold(self.visit) else visit

    @property
    def noise_bound(self) -> float:
        """The most noise that reports can have, if they keep as close to the course as they do."""
        return math.inf if self.locator.way else 1.5 * self.locator.noise

    def start(self) -> None:
        """Take in the first position."""
        self.locator.find(self.fix.place, self.fix.position[2])
        self.set_clock()

    def resume(self) -> None:
        """Make the schedule again after a restart, across which the mission may have changed."""
        self.pace.resume()
        self.schedule = self._make_schedule()
        self.leg = self.schedule.leg(self.visit)
        if self.schedule.lap_time != self._lap_time:
            self._lap_time, self._expected = self.schedule.lap_time, None
            self.set_clock(self.held_for)

    def set_clock(self, held_for: float = 0.0) -> None:
        """Set the clock from the locator alone, and from how much of a hold has been served."""
        locator, schedule, radius = self.locator, self.schedule, self._node_radius
        visit = self.tour.next_visit(locator.progress - radius)
        at_node = self.tour.mark(visit) < locator.progress + (radius if held_for else 1e-3)
        if locator.way:
            self._set(schedule.leg(locator.visit).arrives - self._time_to_node())
        elif at_node and self.tour.hold(visit):
            self._set(schedule.leg(visit).arrives + held_for)
        else:
            self._set(schedule.clock(locator.progress))

    def advance(self, excused: bool = False) -> Cause | None:
        """Take in a later position, and tell if it has stopped or started.

        An ``excused`` vehicle may be standing.
        """
        fix, locator, leg, before, visit = self.fix, self.locator, self.leg, self.clock, self.visit
        radius, held = self._node_radius, 0.0
        progress = locator.confirm(fix.place, fix.elapsed, leg.speed * fix.elapsed)
        if progress is not None and leg.first + radius < progress < leg.last - radius:
            self.clock, self.held_for = leg.leaves + (progress - leg.first) / leg.speed, 0.0
        else:
            if progress is None:
                self.locate(excused)
            self._set(self._read_clock(before + (0.0 if excused else fix.elapsed)))
            held = self.schedule.held(self.clock) - self.schedule.held(before)
        # One that turns back at a node may well be reported twice in one place.
        change = self._watch_for_stop(excused or (self.visit > visit and not self.stopped_for))
        cut_hold_short = held > fix.elapsed + 1.0
        if excused or cut_hold_short or fix.was_silent or locator.way:
            self.pace.interrupt()
        else:
            scale = self._schedule_speed
            noise = locator.noise * scale / self.leg.speed
            self._measure((self.clock - before - held) * scale, fix.elapsed - held, noise)
        return change

    def locate(self, excused: bool, on_patrol: bool = True) -> None:
        """Match the last position to the course. The clock is known only ``on_patrol``."""
        fix, locator, schedule = self.fix, self.locator, self.schedule
        step, reckoned = self.speed * fix.elapsed, self.clock + fix.elapsed
        if not (excused or locator.way):
            step = schedule.progress(reckoned) - schedule.progress(self.clock)
        step *= 0.5 if excused or self.stopped_for else 1.0
        seen = Sighting(fix.place, fix.position[2], step, fix.elapsed)
        if not locator.way:
            locator.follow(seen, fix.noise, learn=on_patrol)
        elif on_patrol and reckoned + self._node_radius / self.speed >= self.leg.arrives:
            locator.approach(seen, fix.noise, max(0.0, schedule.progress(reckoned) - self.leg.last))
        else:
            locator.approach(seen, fix.noise, None)

    def expect(self, next_event_in: float) -> None:
        """Note what a plan has assumed."""
        if self._is_stale():
            self._schedule_speed = self.pace.speed
            self._reschedule()
        if self.fix.heard:
            allowed = allowed_slip(next_event_in)
            self._expected = _Expectation(self.fix.time, self.clock, not self.stopped_for, allowed)

    def is_off_schedule(self, stops: Sequence[tuple[float, float]] = ()) -> bool:
        """Tell whether it is too far from where the last plan, with its stops, took it to be."""
        if self._expected is None:
            return False
        time, (then, clock, moving, allowed) = self.fix.time, self._expected
        running = time - then
        for begin, end in stops:
            running -= max(0.0, min(end, time) - max(begin, then))
        excess = abs(self.clock - clock - moving * running) - allowed
        return excess > 0 and excess * self._slowest() > 4 * self.locator.noise

    @property
    def _node_radius(self) -> float:
        return _AT_NODE + 3 * self.locator.noise

    def _set(self, clock: float) -> None:
        self.clock = clock
        self.visit = self.locator.visit if self.locator.way else self.schedule.unserved(clock)
        self.leg = self.schedule.leg(self.visit)
        self.held_for = max(0.0, clock - self.leg.arrives)

    def _read_clock(self, reckoned: float) -> float:
        locator, schedule = self.locator, self.schedule
        if locator.way:
            return schedule.leg(locator.visit).arrives - self._time_to_node()
        if schedule.has_holds:
            low = schedule.clock(locator.progress - self._node_radius)
            high = schedule.clock(locator.progress + self._node_radius)
            if schedule.held(high) > schedule.held(low) + 1e-6:
                return min(max(reckoned, low), high)
        return schedule.clock(locator.progress)

    def _watch_for_stop(self, excused: bool) -> Cause | None:
        fix, was_stopped = self.fix, self.stopped_for > 0
        if excused:
            self._excused_at = fix.time
        elif self.held_for:
            self._excused_at = fix.time + self.schedule.departure(self.visit) - self.clock
        if fix.still.since == fix.time and not was_stopped:
            return None
        stood = fix.time - max(fix.still.since, self._excused_at)
        to_get_going = SCHEDULE_TOLERANCE if self._excused_at >= fix.still.since else 0.0
        stopped = stood > 2.0 and stood > to_get_going + fix.time_to_show(self._slowest())
        self.stopped_for = stood if stopped else 0.0
        if stopped == was_stopped:
            return None
        if stopped:
            self.pace.note_stop()
        return Cause.STOPPED if stopped else Cause.MOVING_AGAIN

    def _reschedule(self) -> None:
        """Make the schedule anew, and keep the vehicle's place in it."""
        old, self.schedule = self.schedule, self._make_schedule()
        self._lap_time = self.schedule.lap_time
        if self.locator.way:
            self.set_clock()
        elif self.held_for:
            self._set(self.schedule.leg(self.visit).arrives + self.held_for)
        else:
            self._set(self.schedule.clock(old.progress(self.clock)))

    # A UAV has its own versions of what follows.

    def _is_stale(self) -> bool:
        return abs(self.pace.speed / self._schedule_speed - 1) > _STALE

    def _make_schedule(self) -> Schedule:
        stated = self.vehicle.speed
        speeds = self.tour.cycle_speeds(stated) * self._schedule_speed / stated
        return Schedule(self.tour, np.diff(self.tour.marks) / speeds)

    def _time_to_node(self) -> float:
        return (self.tour.mark(self.locator.visit) - self.locator.progress) / self.pace.speed

    def _slowest(self) -> float:
        """Return the lowest speed at which it may be moving as it should."""
        return min(self.speed, self.schedule.leg(self.visit - 1).speed)

    def _measure(self, metres: float, seconds: float, noise: float) -> None:
        self.pace.measure(metres, seconds, noise, self.stopped_for > 0)

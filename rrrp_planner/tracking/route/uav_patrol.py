"""A UAV on its tour, where wind, zones and climbs set the schedule."""

from __future__ import annotations

import math
from typing import NamedTuple

from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.timetable import timetable
from rrrp_planner.model.tour import Point, flat
from rrrp_planner.tracking.energy import EnergyTracker
from rrrp_planner.tracking.fix import Fix
from rrrp_planner.tracking.route.course import FlownTour
from rrrp_planner.tracking.route.matching import Sighting
from rrrp_planner.tracking.route.patrol import Patrol
from rrrp_planner.tracking.route.way import Way

_DOUBT = 0.03  # of the stated speed
_LIFT_GAIN = 0.2  # the weight of a new height, of which one is taken every few seconds
_RECKON_FOR = 4.0  # seconds for which an estimate stays fresh
_SURELY = 0.9  # the share of its expected way that an unseen UAV is trusted to have made


class _Arrival(NamedTuple):
    """An answer of the flight model, which is too slow to ask at every report."""

    goal: Point
    time: float
    asked: float
    metres: float  # from the goal, when it was asked

    def holds(self, now: float, metres: float, noise: float) -> bool:
        """Tell whether it is fresh, or the UAV has been closing in as fast as it implies."""
        if now >= self.time or now < self.asked + _RECKON_FOR:
            return now < self.time
        speed = self.metres / (self.time - self.asked)
        on_time = abs(metres - speed * (self.time - now)) < speed + noise
        return on_time and now < (self.asked + self.time) / 2


class UavPatrol(Patrol):
    """``lift`` is how much higher than its tour the UAV flies, or says that it does."""

    def __init__(self, uav: Uav, fix: Fix, mission: Mission, energy: EnergyTracker) -> None:
        self.uav, self.lift, self._lift_time = uav, 0.0, -math.inf
        self.landing_time, self.takeoff_time = mission.landing_time, mission.takeoff_time
        self._airborne_at = -math.inf  # when the last take-off should be over
        self.lifting_until = -math.inf  # and when it surely is, since sources differ on its start
        self._mission, self._energy = mission, energy
        self.flight = mission.flight(uav, energy.wind)
        self._arrival: _Arrival | None = None
        super().__init__(uav, fix, FlownTour(uav.tour, self.flight), mission.airspace, _DOUBT)

    @property
    def wanted_speed(self) -> float | None:
        """The ground speed that it is trying to make, if it is well inside a level leg."""
        locator, tour, leg = self.locator, self.uav.tour, self.leg
        if locator.approach or self.stopped_for or not self._is_level(leg):
            return None
        speed = tour.leg_speed(leg, self.uav.speed) * self.pace.speed / self.uav.speed
        corner = self.course.path.next_visit(locator.distance)
        behind = locator.distance - self.course.path.mark(corner - 1) - speed * self.fix.elapsed
        ahead = self.course.path.mark(corner) - locator.distance
        return speed if min(behind, ahead) > 3 * speed + 3 * locator.noise else None

    def head_for(self, visit: int) -> None:
        """Take the UAV to be on its way from where it is to a node."""
        self.locator.head_for(visit, self.fix.place)
        self.locator.noise = max(self.locator.noise, self.fix.noise)
        self.stopped_for, self._excused_at = 0.0, max(self.fix.time, self.lifting_until)
        self._arrival = None
        self.pace.interrupt()
        self.set_clock()

    def note_takeoff(self, since: float) -> None:
        """Note when a take-off began."""
        self._expected = self._expected._replace(allowed=math.inf)
        self._airborne_at = since + self.takeoff_time
        self.lifting_until = self.fix.time + 1.5 * self.fix.interval + self.takeoff_time

    def onward(self, way: Way, seconds: float) -> Point:
        """Return where it should be on a way, so long after its last position."""
        seconds = max(0.0, seconds - max(0.0, self._airborne_at - self.fix.time))
        if seconds == 0.0:
            return self.fix.position
        place = way.onward(self.fix.place, self.pace.speed * seconds)
        return (place.real, place.imag, self.fix.position[2])

    def is_beyond(self, visit: int) -> bool:
        """Tell whether it is on its tour, on the leg to a visit or further on."""
        return self.locator.approach is None and self.locator.next_visit() > visit

    def progress_before(self, visit: int, from_node: bool) -> float:
        """Return the progress at which it leaves its tour, with a visit still to serve."""
        node = self.uav.tour.mark(visit - 1)
        return node if from_node else max(node, self.course.progress(self.locator.distance))

    def arrival_at(self, goal: Point, lift: float = 0.0) -> float:
        """Return when it would get to a point, if it flew there from its last position."""
        fix, known = self.fix, self._arrival
        metres = abs(flat(goal) - fix.place)
        if known and known.goal == goal and known.holds(fix.time, metres, fix.still_radius):
            return known.time
        rise = goal[2] + lift - fix.position[2]
        # Heights are rough, and a few metres would be taken for seconds of slow descent.
        rise = math.copysign(max(0.0, abs(rise) - 3 * fix.height_noise), rise)
        seconds = self.flight.transit(fix.position, (*goal[:2], fix.position[2] + rise)).time
        time = max(fix.time, self._airborne_at) + float(seconds)
        self._arrival = _Arrival(goal, time, fix.time, metres)
        return time

    def reckon(self, seconds: float, last_visit: int | None) -> tuple[Point, int, float]:
        """Return the position, the next visit and its hold left, so long after the last report.

        The UAV is not taken beyond ``last_visit``.
        """
        schedule, tour, approach = self.schedule, self.uav.tour, self.locator.approach
        seconds = 0.0 if self.stopped_for else seconds
        if last_visit is not None:
            seconds = min(seconds, max(0.0, schedule.departure(last_visit) - self.clock - 1e-3))
        clock, visit = self.clock + seconds, self.next_visit
        position = self.fix.position
        if approach and clock < schedule.arrival(approach.visit):
            position = self.onward(approach.way, seconds)
        elif seconds > 0:
            position = self.course.path.position(schedule.distance(clock))
            doubt = (1 - _SURELY) * seconds + 3 * (self.locator.noise - 1) / self.speed
            visit = max(visit, schedule.unserved(clock - doubt))
        hold_left = min(max(schedule.departure(visit) - clock, 0.0), tour.hold(visit))
        return position, visit, hold_left

    def _sighting(self, excused: bool) -> Sighting:
        seen = super()._sighting(excused)
        waited = self.fix.time - self._lift_time
        if (
            waited > _RECKON_FOR
            and not (excused or self.locator.approach)
            and self._is_level(self.leg)
        ):
            above = seen.height - self.course.height(self.locator.distance)
            self.lift += _LIFT_GAIN * (above - self.lift)
            self._lift_time = self.fix.time
        return seen._replace(height=seen.height - self.lift) if self.locator.tall else seen

    def _reschedule(self) -> None:
        wind = self._energy.wind
        if self.pace.speed != self.schedule_speed or wind != self.flight.wind:
            self.flight = self._mission.flight(self.uav, wind, self.pace.speed / self.uav.speed)
            self._arrival = None
            self._adopt_schedule()

    def _leg_times(self) -> list[float]:
        tour = self.uav.tour
        times = timetable(tour, self.flight).legs.time
        climbing = self.flight.airframe.vertical_time(tour.heights[1:] - tour.heights[:-1])
        self._level: list[bool] = (climbing < 0.8 * times).tolist()
        return list(times.tolist())

    def _is_level(self, visit: int) -> bool:
        """Tell whether the leg to a visit is flat enough to be flown at its stated speed."""
        return self._level[(visit - 1) % len(self._level)]

    def _time_to_node(self) -> float:
        assert self.locator.approach
        node = self.uav.tour.point(self.locator.approach.visit)
        return self.arrival_at(node, self.lift) - self.fix.time

    def _slowest(self) -> float:
        slowest = min(super()._slowest(), self.flight.slowest * 2)
        if self.locator.approach or not self._is_level(self.leg):
            rougher = self.fix.still_height / self.fix.still_radius
            return min(slowest, self.uav.descent_speed / rougher, self.uav.climb_speed / rougher)
        return slowest

    def _shows_pace(self) -> bool:
        """Tell whether its speed is its own choice, and not the limit of a climb or a headwind."""
        if not self._is_level(self.leg):
            return False
        heading, wind, most = self._heading(), self._energy.wind, self.uav.max_airspeed
        if heading is None or most is None:
            return True
        wanted = heading * self.uav.tour.leg_speed(self.leg, self.uav.speed)
        return abs(wanted - wind.velocity) + wind.sd < most

    def _heading(self) -> complex | None:
        if self.uav.max_airspeed is None:
            return None
        path = self.course.path
        corner = path.next_visit(self.locator.distance)
        span = path.place(corner) - path.place(corner - 1)
        return span / (abs(span) or 1.0)

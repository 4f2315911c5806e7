"""A UAV on its tour, where wind, zones and climbs set the schedule."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.flight import FlightModel
from rrrp_planner.model.timetable import timetable
from rrrp_planner.model.tour import Point
from rrrp_planner.model.wind import Wind
from rrrp_planner.tracking.energy import EnergyTracker
from rrrp_planner.tracking.fix import Fix
from rrrp_planner.tracking.route.course import Course
from rrrp_planner.tracking.route.patrol import Patrol
from rrrp_planner.tracking.route.schedule import Schedule
from rrrp_planner.tracking.route.way import Way

_DOUBT = 0.03  # of the stated speed
_HEIGHT_ERROR = 5.0  # metres, before noise: so small a change of height is taken to need no time
_SURELY = 0.9  # the share of its expected way that an unseen UAV is trusted to have made


class UavPatrol(Patrol):
    """A `Patrol` whose times come from the flight model."""

    _launched_at: float = -math.inf  # when it should be at the transit height, after a take-off
    _schedule_wind: complex = 0j

    def __init__(self, uav: Uav, fix: Fix, mission: Mission, energy: EnergyTracker) -> None:
        self.uav, self.mission, self._energy = uav, mission, energy
        self.transit_height = mission.transit_height_of(uav)
        self._schedule_wind = self._wind()
        super().__init__(uav, fix, Course(uav.tour, mission.flight(uav)), mission.airspace, _DOUBT)

    @property
    def wanted_speed(self) -> float | None:
        """The ground speed that it is trying to make, if it is well inside a level segment."""
        locator, uav = self.locator, self.uav
        if locator.way or self.stopped_for or not self._is_level():
            return None
        speed = self.tour.leg_speed(self.visit, uav.speed) * self.pace.speed / uav.speed
        segment, lap = locator.course.at(locator.progress)
        along, margin = locator.progress - lap, 3 * speed + 3 * locator.noise
        inside = segment.first + margin + speed * self.fix.elapsed < along < segment.last - margin
        return speed if inside else None

    def head_for(self, visit: int, lost: bool = False) -> None:
        """Take the UAV to be on its way from where it is to a node."""
        self.locator.head_for(visit, self.fix.place, lost)
        self.locator.noise = max(self.locator.noise, self.fix.noise)
        self.stopped_for, self._excused_at = 0.0, max(self.fix.time, self._excused_at)
        self.pace.interrupt()
        self.set_clock()

    def note_takeoff(self, since: float) -> None:
        """Note when a take-off began."""
        fix, takeoff_time = self.fix, self.mission.takeoff_time
        self._launched_at = since + takeoff_time + self.transit_height / self.uav.climb_speed
        # Autopilots differ on when a take-off begins, so it may have only just done so.
        self._expected, self._excused_at = None, fix.time + 1.5 * fix.interval + takeoff_time

    def has_left(self, visit: int, reckoned: float) -> bool:
        """Tell whether it has left a node, if the clock should by now read ``reckoned``.

        No report need come near the node, and the UAV may turn off a little short of it.
        """
        clock = self.clock if self.stopped_for or self.clock > reckoned else reckoned
        short = 4 * self.locator.tolerance / self.speed if self.locator.lost else 0.0
        return clock + short >= self.schedule.departure(visit)

    def onward(self, way: Way, seconds: float) -> Point:
        """Return where it should be on a way, so long after its last position."""
        seconds -= max(0.0, self._launched_at - self.fix.time)
        if seconds <= 0.0:
            return self.fix.position
        place = way.onward(self.fix.place, self.pace.speed * seconds)
        return (place.real, place.imag, self.fix.position[2])

    def flight_time(self, way: Way, height: float) -> float:
        """Return the seconds from its last position to the end of a way, at a height."""
        fix, uav = self.fix, self.uav
        speed = _mean_speed(self._flight, way) if uav.max_airspeed else self._schedule_speed
        level, launch = way.remaining(fix.place) / speed, max(0.0, self._launched_at - fix.time)
        rise, error = height - fix.position[2], _HEIGHT_ERROR + 3 * fix.height_noise
        if not (self.transit_height or self.locator.course.tall):
            return launch + level  # the mission gives no heights, so it keeps its own
        vertical = max(
            0.0, (rise - error) / uav.climb_speed - launch, (-rise - error) / uav.descent_speed
        )
        return launch + (max(level, vertical) if self._flight.airframe.glides else level + vertical)

    def reckon(self, seconds: float, last_visit: int | None) -> tuple[Point, int, float]:
        """Return the position, the next visit and its hold left, so long after the last report.

        The UAV is not taken beyond ``last_visit``.
        """
        schedule, locator = self.schedule, self.locator
        seconds = 0.0 if self.stopped_for else seconds
        if last_visit is not None:
            seconds = min(seconds, max(0.0, schedule.departure(last_visit) - self.clock - 1e-3))
        clock, visit, position = self.clock + seconds, self.next_visit, self.fix.position
        if locator.way and clock <= self.leg.arrives:
            position = self.onward(locator.way, seconds)
        elif seconds > 0:
            position = locator.course.position(schedule.progress(clock))
            doubt = (1 - _SURELY) * seconds
            visit = max(visit, schedule.unserved(clock - doubt))
        hold = self.tour.hold(visit)
        return position, visit, hold and min(max(schedule.departure(visit) - clock, 0.0), hold)

    def _wind(self) -> complex:
        """Return the wind, if it can slow this UAV."""
        return self._energy.wind.velocity if self.uav.max_airspeed else 0j

    def _is_level(self) -> bool:
        """Tell whether its leg is flat enough to be flown at the stated speed."""
        return self._level[(self.visit - 1) % self.tour.visits_per_cycle]

    def _is_stale(self) -> bool:
        return super()._is_stale() or self._wind() != self._schedule_wind

    def _reschedule(self) -> None:
        self._schedule_wind = self._wind()
        super()._reschedule()

    def _make_schedule(self) -> Schedule:
        pace = self._schedule_speed / self.uav.speed
        self._flight = self.mission.flight(self.uav, Wind(self._schedule_wind), pace)
        times = timetable(self.tour, self._flight).legs.time
        climbing = self._flight.airframe.vertical_time(np.diff(self.tour.heights))
        self._level: list[bool] = (climbing < 0.8 * times).tolist()
        return Schedule(self.tour, times)

    def _time_to_node(self) -> float:
        assert self.locator.way
        height = self.tour.point(self.locator.visit)[2]
        return self.flight_time(self.locator.way, height)

    def _measure(self, metres: float, seconds: float, noise: float) -> None:
        """Learn its pace, on the legs where no climb limits it."""
        if not self._is_level():
            self.pace.interrupt()
            return
        heading = (
            self.locator.course.at(self.locator.progress)[0].span if self.uav.max_airspeed else 0j
        )
        self.pace.measure(metres, seconds, noise, self.stopped_for > 0, heading)


@lru_cache(maxsize=1024)
def _mean_speed(flight: FlightModel, way: Way) -> float:
    spans = np.diff(way.places) + 1e-9
    lengths = np.abs(spans)
    speeds = flight.airframe.ground_speed(spans / lengths, flight.speed, flight.wind.velocity)
    return float(lengths.sum() / (lengths / speeds).sum())

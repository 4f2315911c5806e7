"""Where a UAV's steps take it in the next minutes, and the one check for conflicts."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rrrp_planner.model.flight import FlightModel
from rrrp_planner.model.tour import Array, Point
from rrrp_planner.model.trajectory import Trajectory
from rrrp_planner.planning.booking import Booking
from rrrp_planner.planning.orders.steps import closing_time, waiting_place
from rrrp_planner.planning.params import TAKE_OFF_WINDOW, TOLERANCE
from rrrp_planner.planning.plan import Step, StepKind
from rrrp_planner.planning.sortie import Sortie

LOOK_AHEAD = 120.0  # seconds
_MOMENT = 0.5  # seconds between the positions that are compared
_USUAL_SLIP = 1.5  # seconds by which a UAV in the air may be early or late


class Flight(NamedTuple):
    """A UAV's trajectory in the air, and the seconds by which it may be early or late on it."""

    trajectory: Trajectory
    early: float = _USUAL_SLIP
    late: float = _USUAL_SLIP


def gaps(own: Flight, other: Flight, times: Array) -> Array:
    """Return the least distance between two UAVs at each time, however their timing slips.

    It is infinite while either is down.
    """
    slips = np.arange(-own.early - other.late, own.late + other.early + _MOMENT, 2 * _MOMENT)
    offsets = other.trajectory.at(times + slips[:, None], np.nan) - own.trajectory.at(times, np.nan)
    return np.asarray(
        np.sqrt(np.fmin.reduce((offsets * offsets).sum(axis=-1), axis=0, initial=np.inf))
    )


def moments(begin: float, seconds: float) -> Array:
    """Return the times at which to compare two flights."""
    return np.arange(begin, begin + seconds, _MOMENT)


def trajectory_of(
    sortie: Sortie, steps: Sequence[Step], booking: Booking | None, time: float, start: Point
) -> Trajectory:
    """Return the flight through some steps, until it lands. A UAV that is down first takes off."""
    scene, end = sortie.scene, time + LOOK_AHEAD + TAKE_OFF_WINDOW
    path = _TimedPath(sortie.flight, time, start)
    path.wait(time + scene.mission.takeoff_time * sortie.is_down)
    if sortie.is_climbing_out:  # a follower goes straight up to the transit height first
        path.fly([max(start, sortie.flight.overhead(scene.mission.terrain.under(start)))])
    for step in steps:
        if step.kind in (StepKind.LAND, StepKind.DOCK):
            pad = [booking.position] if booking and step.kind is StepKind.DOCK else None
            path.fly(pad or step.path[-1:] or [scene.mission.terrain.under(path.points[-1])])
            path.wait(path.times[-1] + scene.mission.landing_time + TOLERANCE)
            break
        path.fly(step.path if not sortie.is_landing or step.until > -math.inf else ())
        if step.kind is StepKind.TOUR:
            _fly_tour(path, sortie, step, booking, end)
        else:
            path.wait(min(step.until, end))
        if path.times[-1] >= end:
            break
    return Trajectory(np.array(path.times), np.array(path.points))


def unheard_flight(flight: FlightModel, booking: Booking, landing_time: float) -> Flight:
    """Return the end of a silent UAV's way to its pad, or to where it waits for that."""
    top = flight.overhead(waiting_place(booking))
    start = booking.depart_from or top
    path = _TimedPath(flight, booking.depart_time, start)
    path.fly(flight.crossing_path(start, top))
    path.wait(min(closing_time(booking, flight), booking.start + LOOK_AHEAD))
    path.fly([waiting_place(booking)])
    path.wait(path.times[-1] + landing_time)
    return Flight(
        Trajectory(np.array(path.times), np.array(path.points)), 2 * TOLERANCE, TAKE_OFF_WINDOW
    )


class _TimedPath:
    def __init__(self, flight: FlightModel, time: float, start: Point) -> None:
        self._flight, self.times, self.points = flight, [time], [start]

    def fly(self, points: Sequence[Point]) -> None:
        if points:
            x, y, z = np.array([self.points[-1], *points]).T
            seconds = self._flight.legs((x + 1j * y)[:-1], (x + 1j * y)[1:], np.diff(z)).time
            self.times += (self.times[-1] + np.cumsum(seconds + 1e-6)).tolist()
            self.points += points

    def wait(self, until: float) -> None:
        self.reach(until, self.points[-1])

    def reach(self, time: float, point: Point) -> None:
        self.times.append(max(time, self.times[-1] + 1e-6))
        self.points.append(point)


def _fly_tour(
    path: _TimedPath, sortie: Sortie, step: Step, booking: Booking | None, end: float
) -> None:
    tour, table, first = sortie.uav.tour, sortie.timetable, sortie.next_visit
    leaves = path.times[-1] + (tour.hold(first) if step.path else float(sortie.to_next.time))
    last = int(table.left_by(float(table.time(first)) + end - leaves)) + 1
    if booking:
        last = min(last, first - 1 if booking.depart_visit is None else booking.depart_visit)
    visits = np.arange(first, max(last, first - 1) + 1)
    times = leaves + table.time(visits) - table.time(first)
    for visit, time, hold in zip(
        visits.tolist(), times.tolist(), table.holds(visits).tolist(), strict=True
    ):
        path.reach(
            time - (hold if visit > first or step.path else sortie.state.hold_left),
            tour.point(visit),
        )
        path.wait(time)
    if len(visits) == 0:
        path.fly([booking.depart_from if booking and booking.depart_from else tour.point(first)])

"""Paths that a multicopter can fly, and the motion of the pad that it lands on."""

from __future__ import annotations

import cmath
import math
from collections import deque

import numpy as np

from rrrp_planner.mission import Uav, Ugv
from rrrp_planner.model.tour import Array, Point, flat
from rrrp_planner.ros.autopilot.link import PERIOD, Setpoint

ANYWHERE = (math.nan, math.nan, math.nan)
STILL = (0.0, 0.0, 0.0)
_ACCELERATION = 3.0  # m/s^2, from rest to cruise
_LEASH = 5.0  # metres that the aircraft may trail its setpoint before the path waits for it
_PAD_WINDOW = 1.0  # seconds over which a pad's velocity is measured
_PAD_SILENCE = 3.0
_DRIVING = 0.5  # m/s above which the direction of travel can be told from noise


class Path:
    """A lead point that moves as the planner assumes, at constant speed with sharp corners.

    The setpoint is the lead's average over the last moments. That rounds the corners and bounds
    the acceleration, at the cost of a delay which does not grow from one corner to the next.
    """

    def __init__(self, start: Point, uav: Uav, velocity: Point = STILL) -> None:
        self._uav = uav
        fastest = max(uav.speed, uav.climb_speed, *filter(None, uav.tour.speeds))
        length = max(2, round(fastest / _ACCELERATION / PERIOD))
        self._unspent = 0.0
        self.delay = (length - 1) * PERIOD / 2
        times = np.linspace(-self.delay, self.delay, length)
        self._trail: deque[Array] = deque(np.outer(times, velocity) + start, maxlen=length)

    @property
    def lead(self) -> Point:
        """Where the lead point is."""
        return _point(self._trail[-1])

    @property
    def setpoint(self) -> Setpoint:
        """What to send to the autopilot."""
        trail = self._trail
        velocity = (trail[-1] - trail[0]) / ((len(trail) - 1) * PERIOD)
        return Setpoint(_point(np.mean(trail, axis=0)), _point(velocity))

    def advance(self, target: Point, speed: float, aircraft: Point, duration: float) -> bool:
        """Move the lead towards a target, and tell whether it is there."""
        held = math.dist(aircraft, self.setpoint.position) > _LEASH
        self._unspent += duration
        while self._unspent >= PERIOD:
            self._unspent -= PERIOD
            self._trail.append(self._trail[-1] if held else self._towards(np.array(target), speed))
        return self.lead == target

    def _towards(self, target: Array, speed: float) -> Array:
        gap, uav = target - self._trail[-1], self._uav
        vertical = max(gap[2] / uav.climb_speed, -gap[2] / uav.descent_speed)
        needed = max(np.linalg.norm(gap) / speed, vertical)
        return target if needed <= PERIOD else self._trail[-1] + gap * PERIOD / needed


class PadTrack:
    """A UGV's recent positions. A fixed charger that never reports is where the mission says."""

    def __init__(self, ugv: Ugv) -> None:
        self._ugv = ugv
        self._reports: deque[tuple[float, Point]] = deque()
        self._heading = ugv.odom_origin.yaw

    def observe(self, time: float, position: Point, heading: float | None = None) -> None:
        """Take a report, at its time of arrival. With no heading, it faces the way it drives."""
        reports = self._reports
        if reports and not 0.0 <= time - reports[-1][0] <= _PAD_SILENCE:
            reports.clear()
        reports.append((time, position))
        while len(reports) > 2 and time - reports[1][0] >= _PAD_WINDOW:
            reports.popleft()
        if heading is None and (motion := self.motion(time)):
            velocity = flat(motion.velocity)
            heading = cmath.phase(velocity) if abs(velocity) > _DRIVING else None
        if heading is not None:
            self._heading = heading

    def motion(self, time: float, pad: int | None = None) -> Setpoint | None:
        """Return position and level velocity, or None if the reports are too few or too old.

        The position is that of a pad, or with None that of the UGV itself.
        """
        offset = 0j if pad is None else self._ugv.pad_offset(pad) * cmath.rect(1.0, self._heading)
        shift, home = np.array((offset.real, offset.imag, 0.0)), self._ugv.tour.points[0]
        if not self._reports:
            return Setpoint(_point(shift + home), STILL) if self._ugv.is_fixed else None
        (start, first), (end, last) = self._reports[0], self._reports[-1]
        if end - start < _PAD_WINDOW or not 0.0 <= time - end <= _PAD_SILENCE:
            return None
        velocity = np.subtract(last, first) / (end - start) * (1.0, 1.0, 0.0)
        return Setpoint(_point(shift + last + velocity * (time - end)), _point(velocity))


def _point(vector: Array) -> Point:
    x, y, z = vector.tolist()
    return (x, y, z)

"""How a simulated UAV moves through the air, and what that takes from its battery."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from rrrp_planner.mission import Uav
from rrrp_planner.model.tour import Point
from rrrp_planner.sim.battery import Pack
from rrrp_planner.sim.conditions import Conditions
from rrrp_planner.sim.power import Rotors


class Segment(NamedTuple):
    """A straight piece of flight at an even speed."""

    begin: float
    end: float
    start: Point
    stop: Point


class Body:
    """A point that flies straight lines within the aircraft's limits, and never accelerates.

    Every method that moves it takes the time, and returns the seconds that it used.
    """

    def __init__(self, uav: Uav, rotors: Rotors, pack: Pack, position: Point) -> None:
        self.position = position
        self.conditions = Conditions()
        self.wind = 0j
        self.ran_out = False
        self.stretches: list[Segment] = []  # flown in this step
        self._uav, self.rotors, self.pack = uav, rotors, pack

    def seconds_to(self, target: Point, speed: float) -> float:
        """Return how long a straight flight takes; it is infinite against too strong a wind."""
        return self._seconds(self.position, target, speed)

    def charge_for(self, way: Sequence[Point], hovering: float = 0.0) -> float:
        """Return the share of its battery that it takes to fly through points, and to hover."""
        joules = hovering * self.rotors.watts(abs(self.wind))
        for start, stop in pairwise(way):
            if (seconds := self._seconds(start, stop, self._uav.speed)) == math.inf:
                return math.inf
            joules += seconds and seconds * self._watts(start, stop, seconds)
        conditions = self.conditions
        return joules * conditions.drain / (self._uav.battery_wh * 3600 * conditions.capacity)

    def _watts(self, start: Point, stop: Point, seconds: float) -> float:
        velocity = complex(stop[0] - start[0], stop[1] - start[1]) / seconds
        return self.rotors.watts(abs(velocity - self.wind), (stop[2] - start[2]) / seconds)

    def _seconds(self, start: Point, target: Point, speed: float) -> float:
        uav, (x, y, z) = self._uav, start
        span, rise = complex(target[0] - x, target[1] - y), target[2] - z
        length, speed = abs(span), speed * self.conditions.speed
        if speed <= 0:
            return math.inf
        vertical = uav.climb_speed if rise > 0 else uav.descent_speed * self.conditions.descent
        seconds = max(math.hypot(length, rise) / speed, abs(rise) / vertical)
        if uav.max_airspeed is None or length == 0:
            return seconds
        wind = self.wind * length / span  # along the track, and across it
        room = uav.max_airspeed**2 - wind.imag**2
        headway = wind.real + math.sqrt(room) if room > 0 else 0.0
        return max(seconds, length / headway) if headway > 0 else math.inf

    def fly(self, target: Point, speed: float, time: float, available: float) -> float:
        """Fly towards a point, and stop on reaching it."""
        needed = self.seconds_to(target, speed)
        if needed <= available:
            return self.move(target, time, needed)
        if needed == math.inf:
            return self.hover(time, available)
        return self.move(between(self.position, target, available / needed), time, available)

    def hover(self, time: float, seconds: float) -> float:
        """Hold its place, or drift with the part of the wind that it cannot match."""
        x, y, z = self.position
        limit, wind = self._uav.max_airspeed, abs(self.wind)
        drift = self.wind * (1 - limit / wind) * seconds if limit and wind > limit else 0j
        return self.move((x + drift.real, y + drift.imag, z), time, seconds)

    def move(self, target: Point, time: float, seconds: float) -> float:
        """Go to a point in just so long, unless the battery gives out on the way."""
        start = self.position
        if seconds > 0:
            lasted = self.pack.drain(self._watts(start, target, seconds), seconds, self.conditions)
            if lasted < seconds:
                self.ran_out = True
                target, seconds = between(start, target, lasted / seconds), lasted
            self.stretches.append(Segment(time, time + seconds, start, target))
        self.position = target
        return seconds


def between(start: Point, end: Point, share: float) -> Point:
    """Return the point a share of the way from one point to another."""
    (ax, ay, az), (bx, by, bz) = start, end
    return (ax + share * (bx - ax), ay + share * (by - ay), az + share * (bz - az))

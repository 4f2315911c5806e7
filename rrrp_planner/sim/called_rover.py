"""A simulated UGV on call: a base that does what its Driver commands."""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import pairwise

from rrrp_planner.following import Driver
from rrrp_planner.mission import Mission, Ugv
from rrrp_planner.model.tour import Point, distance_to_segment, flat
from rrrp_planner.planning.plan import Drive
from rrrp_planner.sim.body import between
from rrrp_planner.sim.rover import NOBODY, Rover

_LONGEST_STEP = 2.0  # seconds between calls to the Driver
_AT_DEPOT = 10.0  # metres
_ON_PAD = 0.5  # metres
_BARRIER = (20.0, 3.0)  # metres: how far ahead a road is found closed, and how near it can get


def make_rover(spec: Ugv, mission: Mission) -> Rover:
    """Return the simulated UGV, on call or not."""
    return CalledRover(spec, mission) if spec.on_call else Rover(spec)


class CalledRover(Rover):
    """Drives straight to where it is sent. ``trail`` has its last step's times and places."""

    def __init__(self, spec: Ugv, mission: Mission) -> None:
        super().__init__(spec)
        self.driver = Driver(mission, spec.name)
        self.reason = ""  # for what it does, in its Driver's words
        self.trail = [(0.0, self.position)]
        self._mission = mission
        self._drive_orders: Drive | None = None
        self._barrier: complex | None = None
        self._at_depot_for = 0.0

    def receive(self, drive: Drive) -> None:
        """Pass orders to the Driver, unless a fault loses them."""
        if not self.conditions.cut_off:
            self.driver.receive(drive)
            self._drive_orders = drive

    def restart(self, orders_kept: bool) -> None:
        """Replace its Driver with one that knows nothing, but perhaps the last orders."""
        self.driver = Driver(self._mission, self.spec.name)
        if orders_kept and self._drive_orders:
            self.driver.receive(self._drive_orders)

    def advance(self, start: float, end: float, uavs: Mapping[str, Point] = NOBODY) -> None:
        """Move from one time to the next. ``uavs`` has those that are heard, at the start."""
        riders = {
            name: pad
            for pad in self.pads
            for name, position in uavs.items()
            if pad.free_at == math.inf and math.dist(position, pad.position_at(start)) <= _ON_PAD
        }
        self.trail, parts = [(start, self.position)], math.ceil((end - start) / _LONGEST_STEP)
        for part in range(1, parts + 1):
            time, until = self.trail[-1][0], start + (end - start) * part / parts
            seen = {**uavs, **{name: pad.position_at(time) for name, pad in riders.items()}}
            command = self.driver.command(time, self.position, seen)
            self.reason = command.reason
            self._move(command.position, min(command.speed, self.spec.speed), until - time)
            self.trail.append((until, self.position))

    def position_at(self, time: float) -> Point:
        """Return the position at a time within the last step."""
        for (start, before), (end, after) in pairwise(self.trail):
            if time < end:
                return between(before, after, (time - start) / (end - start))
        return self.position

    def _move(self, goal: Point, speed: float, seconds: float) -> None:
        here, speed = self.position, speed * self.conditions.speed * (self.charge != 0.0)
        metres = min(math.dist(here, goal), speed * seconds)
        there = between(here, goal, metres / math.dist(here, goal)) if metres else here
        if there == here or self._is_barred(flat(there), flat(goal)):
            self._stand(seconds)
            return
        self.spend(self.spec.power * metres / speed / 3600)
        self.position, self._at_depot_for = there, 0.0
        if ahead := flat(there) - flat(here):
            self.heading = ahead / abs(ahead)

    def _is_barred(self, there: complex, goal: complex) -> bool:
        """Tell whether a closed road stops a move. It closes on the first long stretch ahead."""
        here, (ahead, nearest) = flat(self.position), _BARRIER
        if not self.conditions.road_closed:
            self._barrier = None
        elif self._barrier is None and abs(goal - here) >= ahead:
            self._barrier = here + ahead * (goal - here) / abs(goal - here)
        barrier = self._barrier
        return barrier is not None and distance_to_segment(barrier, here, there) < nearest

    def _stand(self, seconds: float) -> None:
        depot = self.spec.depot
        if depot and self.charge is not None:
            self._at_depot_for += seconds * (abs(flat(depot.at) - flat(self.position)) <= _AT_DEPOT)
            if self._at_depot_for and self._at_depot_for >= depot.swap_time - 1e-6:
                self.charge, self._at_depot_for = 1.0, 0.0

"""A simulated UGV, and the places on it or on the ground where a UAV can come down."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from types import MappingProxyType

from rrrp_planner.mission import Ugv
from rrrp_planner.model.tour import Point, flat
from rrrp_planner.planning.plan import Assignment
from rrrp_planner.sim.body import between
from rrrp_planner.sim.conditions import Conditions

NOBODY: Mapping[str, Point] = MappingProxyType({})


class Berth:
    """A place that holds one UAV, from the start of its landing to the end of its take-off."""

    def __init__(self, position: Point) -> None:
        self.free_at = -math.inf  # infinite while it is taken
        self._position = position
        self.taken_at = 0.0
        self._busy = 0.0

    def position_at(self, time: float) -> Point:
        """Return where it is at a time within the last step."""
        return self._position

    def take(self, time: float) -> None:
        """Give it to a UAV."""
        self.taken_at, self.free_at = time, math.inf

    def release(self, time: float) -> None:
        """Free it."""
        self._busy, self.free_at = self.busy_time(time), time

    def busy_time(self, time: float) -> float:
        """Return for how long it has been taken, in all."""
        return self._busy + (time - self.taken_at if self.free_at == math.inf else 0.0)


class Pad(Berth):
    """A berth that rides on a UGV, and charges."""

    def __init__(self, rover: Rover, index: int) -> None:
        super().__init__(rover.position)
        self.rover, self.index = rover, index
        self._offset = rover.spec.pad_offset(index)

    @property
    def rate(self) -> float:
        """How fast it charges, over the stated rate."""
        if self.rover.charge == 0.0:
            return 0.0
        return self.rover.conditions.pad_rate if self.index == 0 else 1.0

    def position_at(self, time: float) -> Point:
        """Return where it is at a time within the last step."""
        x, y, z = self.rover.position_at(time)
        offset = self._offset * self.rover.heading
        return (x + offset.real, y + offset.imag, z)


class Rover:
    """Drives its tour and, if it stops to charge, obeys its schedule."""

    def __init__(self, spec: Ugv) -> None:
        self.spec = spec
        self.conditions = Conditions()
        self.schedule: Sequence[Assignment] = ()
        self.position = spec.tour.position(spec.start_distance)
        self.charge = None if spec.battery_wh is None else 1.0
        self.heading = 1 + 0j
        self._on_route = self.position
        self._visit = spec.tour.next_visit(spec.start_distance)
        self._hold = 0.0  # seconds that it has yet to stay where it is
        self._drift = 0j
        self._last_step = (0.0, 0.0, self.position)
        self._turn()
        self.pads = [Pad(self, index) for index in range(spec.pads)]

    @property
    def carries(self) -> bool:
        """Whether a UAV is on one of its pads, or is landing or taking off there."""
        return any(pad.free_at == math.inf for pad in self.pads)

    def advance(self, start: float, end: float, uavs: Mapping[str, Point] = NOBODY) -> None:
        """Move from one time to the next. On a patrol it takes no notice of ``uavs``."""
        self._last_step = (start, end, self.position)
        if self.spec.tour.cycle == 0.0 or self.charge == 0.0 or not self.conditions.speed:
            return
        seconds = self._stray(self._free_time(start, end))
        self._drive(seconds)
        x, y, z = self._on_route
        self.position = (x + self._drift.real, y + self._drift.imag, z)

    def position_at(self, time: float) -> Point:
        """Return the position at a time within the last step."""
        start, end, before = self._last_step
        if time >= end:
            return self.position
        return between(before, self.position, (time - start) / (end - start))

    def can_spare(self, watt_hours: float) -> bool:
        """Tell whether its battery holds twice so much above its reserve."""
        if self.charge is None or not self.spec.battery_wh:
            return True
        return (self.charge - self.spec.reserve) * self.spec.battery_wh >= 2 * watt_hours

    def spend(self, watt_hours: float) -> None:
        """Take energy from its battery, if that is finite."""
        if self.charge is not None and self.spec.battery_wh:
            self.charge = max(0.0, self.charge - watt_hours / self.spec.battery_wh)

    def _free_time(self, start: float, end: float) -> float:
        """Return the seconds of a step for which no UAV keeps it standing."""
        if not self.spec.stops_to_charge:
            return end - start
        if self.carries:
            return 0.0
        # A UAV may be late, so only the rendezvous leaving the schedule ends the stop.
        spells = (
            min(end, max(a.valid_until, a.release_time)) - max(start, a.rendezvous_time)
            for a in self.schedule
        )
        return end - start - max([0.0, *spells])

    def _stray(self, seconds: float) -> float:
        """Drive off its route or back to it, and return the seconds that are left."""
        if not (astray := self.conditions.drift - self._drift):
            return seconds
        needed = abs(astray) / (self.spec.speed * self.conditions.speed)
        self.spend(self.spec.power * min(needed, seconds) / 3600)
        if needed > seconds:
            self._drift += astray * seconds / needed
            return 0.0
        self._drift = self.conditions.drift
        return seconds - needed

    def _drive(self, seconds: float) -> None:
        spec, tour = self.spec, self.spec.tour
        while seconds > self._hold:
            seconds, self._hold = seconds - self._hold, 0.0
            target = tour.point(self._visit)
            speed = tour.leg_speed(self._visit, spec.speed) * self.conditions.speed
            needed = math.dist(self._on_route, target) / speed
            self.spend(spec.power * min(needed, seconds) / 3600)
            if needed > seconds:
                self._on_route = between(self._on_route, target, seconds / needed)
                return
            seconds -= needed
            self._on_route, self._hold = target, tour.hold(self._visit)
            self._visit += 1
            self._turn()
        self._hold -= seconds

    def _turn(self) -> None:
        if ahead := self.spec.tour.place(self._visit) - flat(self._on_route):
            self.heading = ahead / abs(ahead)

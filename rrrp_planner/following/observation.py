"""What a follower knows of the world at one call."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rrrp_planner.following.command import Command, CommandKind
from rrrp_planner.mission import Mission
from rrrp_planner.model.tour import Point, flat

_LONGEST_INTERVAL = 10.0  # seconds; a longer gap between calls says nothing about the next
_BASELINE = 2.0  # seconds over which a UGV's velocity is measured
_CRAWL = 0.3  # m/s, below which a velocity says nothing of a heading


@dataclass(frozen=True)
class Observation:
    """The arguments of one call, cleaned up."""

    time: float
    position: Point
    landed: bool
    ugvs: Mapping[str, Point]
    interval: float  # since the last call, and so the best guess of the time to the next


class Observer:
    """Makes Observations, and measures how the UGV that is `watched` moves.

    A position that is not finite is replaced by the last that was.
    """

    def __init__(self, mission: Mission) -> None:
        self._airspace, self._specs = mission.airspace, {ugv.name: ugv for ugv in mission.ugvs}
        self._last: Observation | None = None
        # A fixed charger need not report.
        self._ugvs = {ugv.name: ugv.tour.points[0] for ugv in mission.ugvs if ugv.is_fixed}
        self._watched, self._heading = "", 1 + 0j
        self._trail: deque[tuple[float, Point]] = deque()

    def observe(
        self,
        time: float,
        position: Sequence[float],
        landed: bool,
        ugvs: Mapping[str, Sequence[float]],
    ) -> Observation:
        """Take the arguments of a call."""
        last = self._last
        here = _point(position) or (last.position if last else None)
        if here is None:
            raise ValueError(f"the first position must be three finite numbers, not {position}")
        for name, place in ugvs.items():
            if point := _point(place):
                self._ugvs[name] = point
        if self._watched in ugvs and self._watched in self._ugvs:
            self._extend_trail(time, self._ugvs[self._watched])
        interval = min(max(time - last.time, 0.0), _LONGEST_INTERVAL) if last else 0.0
        self._last = Observation(time, here, bool(landed), self._ugvs, interval)
        return self._last

    def watch(self, ugv: str) -> None:
        """Measure the motion of the UGV that the UAV is on, or lands on next."""
        if ugv and ugv != self._watched:
            self._watched, self._trail = ugv, deque()
            tour = self._specs[ugv].tour
            ahead = tour.place(1) - tour.place(0)
            self._heading = ahead / abs(ahead) if ahead else 1 + 0j

    def velocity(self, ugv: str) -> Point:
        """Return a UGV's velocity, which is nil unless it is the one that is watched."""
        if ugv != self._watched or len(self._trail) < 2:
            return (0.0, 0.0, 0.0)
        (began, start), (ended, end) = self._trail[0], self._trail[-1]
        x, y, z = ((b - a) / (ended - began) for a, b in zip(start, end, strict=True))
        return (x, y, z)

    def in_zone(self, ugv: str, seconds: float) -> bool:
        """Tell whether a UGV is in a zone, or at its present velocity will be in so long."""
        if ugv not in self._ugvs or self._airspace.is_open:
            return False
        place, spec = flat(self._ugvs[ugv]), self._specs[ugv]
        stands = spec.stops_to_charge or spec.on_call
        travel = 0j if stands else flat(self.velocity(ugv)) * max(seconds, 0.0)
        return bool(self._airspace.crossed(place, place + travel))

    def docking(self, ugv: str, pad: int, now: Observation, speed: float) -> Command:
        """Return the command to land on a pad, or to stay on it."""
        x, y, z = now.ugvs.get(ugv, now.position)
        offset = self._specs[ugv].pad_offset(pad) * self._heading
        return Command(
            CommandKind.DOCK,
            (x, y, z),
            speed,
            ugv,
            pad,
            pad_position=(x + offset.real, y + offset.imag, z),
            pad_velocity=self.velocity(ugv),
            pad_age=max(now.time - self._trail[-1][0], 0.0) if self._trail else 0.0,
        )

    def _extend_trail(self, time: float, point: Point) -> None:
        trail = self._trail
        if trail and point == trail[-1][1]:
            # The same position may be the same report again, until the next is overdue.
            usual = trail[-1][0] - trail[-2][0] if len(trail) > 1 else 0.0
            if 0.0 <= time - trail[-1][0] < 2.5 * usual:
                return
            trail.clear()
        elif trail and time <= trail[-1][0]:
            trail.clear()
        elif len(trail) == 1:  # it stood until now, and how often it reports is not yet known
            trail[0] = (min(trail[0][0], time - _BASELINE / 2), trail[0][1])
        trail.append((time, point))
        while len(trail) > 2 and time - trail[1][0] >= _BASELINE:
            trail.popleft()
        if abs(velocity := flat(self.velocity(self._watched))) > _CRAWL:
            self._heading = velocity / abs(velocity)


def _point(values: Sequence[float]) -> Point | None:
    x, y, z = (*map(float, values), 0.0)[:3]
    return (x, y, z) if math.isfinite(x + y + z) else None

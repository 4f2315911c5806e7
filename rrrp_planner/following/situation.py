"""What a follower knows of the world at one call."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from rrrp_planner.mission import Mission
from rrrp_planner.model.tour import Point, flat

_LONGEST_INTERVAL = 10.0  # seconds; a longer gap between calls says nothing about the next
_BASELINE = 4.0  # seconds over which a UGV's velocity is measured


@dataclass(frozen=True)
class Observation:
    """The arguments of one call, cleaned up."""

    time: float
    position: Point
    landed: bool
    ugvs: Mapping[str, Point]
    interval: float  # since the last call, and so the best guess of the time to the next


class Observer:
    """Makes Situations. A position that is not finite is replaced by the last that was."""

    def __init__(self, mission: Mission) -> None:
        self._airspace = mission.airspace
        self._last: Observation | None = None
        # A fixed charger need not report.
        self._ugvs = {ugv.name: ugv.tour.points[0] for ugv in mission.ugvs if not ugv.tour.cycle}
        # Only a UGV that drives on through a landing can carry a UAV into a zone.
        self._trails: dict[str, deque[tuple[float, complex]]] = {
            ugv.name: deque()
            for ugv in mission.ugvs
            if not ugv.stops_to_charge
            and any(self._airspace.crossed(a, b) for a, b in pairwise(ugv.tour.places.tolist()))
        }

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
        self._ugvs.update({name: p for name, place in ugvs.items() if (p := _point(place))})
        for name, trail in self._trails.items():
            if name in self._ugvs:
                trail.append((time, flat(self._ugvs[name])))
            while len(trail) > 1 and abs(time - trail[1][0]) >= _BASELINE:
                trail.popleft()
        interval = min(max(time - last.time, 0.0), _LONGEST_INTERVAL) if last else 0.0
        self._last = Observation(time, here, bool(landed), self._ugvs, interval)
        return self._last

    def in_zone(self, ugv: str, seconds: float) -> bool:
        """Tell whether a UGV is in a zone, or at its present velocity will be in so long."""
        if ugv not in self._ugvs:
            return False
        place, velocity = flat(self._ugvs[ugv]), 0j
        trail = self._trails.get(ugv)
        if trail and trail[-1][0] > trail[0][0]:
            velocity = (place - trail[0][1]) / (trail[-1][0] - trail[0][0])
        return bool(self._airspace.crossed(place, place + velocity * max(seconds, 0.0)))


def _point(values: Sequence[float]) -> Point | None:
    x, y, z = (*map(float, values), 0.0)[:3]
    return (x, y, z) if math.isfinite(x + y + z) else None

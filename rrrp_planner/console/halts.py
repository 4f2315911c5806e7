"""Which UGVs stand still. The planner reports only a halt that it did not expect."""

from __future__ import annotations

import math

from rrrp_planner.console.snapshot import Snapshot
from rrrp_planner.mission import Mission
from rrrp_planner.model.tour import Point

_WINDOW = 8.0  # seconds over which motion is judged, so that noise does not pass for driving
_CRAWL = 0.2  # of its speed


class Halts:
    """``standing`` holds the names of the UGVs that have hardly moved of late."""

    def __init__(self, mission: Mission) -> None:
        self._ugvs = mission.ugvs
        self._marks: dict[str, tuple[float, Point]] = {}  # where each was as its window began
        self.standing: set[str] = set()

    def see(self, snapshot: Snapshot) -> None:
        """Take in the UGVs' latest reports."""
        for ugv in self._ugvs:
            status = snapshot.statuses[ugv.name]
            if status.position is None:
                continue
            time = snapshot.time - (status.age or 0.0)
            then, there = self._marks.setdefault(ugv.name, (time, status.position))
            if (seconds := abs(time - then)) >= _WINDOW:
                self._marks[ugv.name] = (time, status.position)
                if math.dist(there[:2], status.position[:2]) < _CRAWL * ugv.speed * seconds:
                    self.standing.add(ugv.name)
                else:
                    self.standing.discard(ugv.name)

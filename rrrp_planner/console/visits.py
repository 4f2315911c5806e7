"""When each point of each tour was last served."""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

from rrrp_planner.console.snapshot import Snapshot
from rrrp_planner.mission import Mission

_KEPT = 30_000  # visits for a report: about 600 kB


class Visit(NamedTuple):
    """A UAV, by its index in the mission, has served a point. ``frame`` is the first to show it."""

    frame: int
    uav: int
    point: int
    time: float


class Visits:
    """Follows the UAVs' progress from one snapshot to the next."""

    def __init__(self, mission: Mission) -> None:
        self._uavs = mission.uavs
        self._latest: dict[tuple[int, int], Visit] = {}
        self._recent: deque[Visit] = deque(maxlen=_KEPT)

    def compare(self, before: Snapshot, now: Snapshot, frame: int) -> None:
        """Note the points that were passed. With the earlier time, no wait is understated."""
        for index, uav in enumerate(self._uavs):
            old, new = before.statuses[uav.name], now.statuses[uav.name]
            if old.progress is None or new.progress is None:
                continue
            first, last = uav.tour.next_visit(old.progress), uav.tour.next_visit(new.progress)
            for number in range(first, last)[-uav.tour.visits_per_cycle :]:
                visit = Visit(frame, index, uav.tour.node(number), round(before.time, 1))
                self._latest[index, visit.point] = visit
                self._recent.append(visit)

    def after(self, frame: int) -> list[Visit]:
        """Return the last visit to each point that has had one since a frame."""
        if not self._recent or self._recent[-1].frame <= frame:
            return []
        return [visit for visit in self._latest.values() if visit.frame > frame]

    def history(self) -> list[Visit]:
        """Return all that are kept, oldest first."""
        return sorted({*self._latest.values(), *self._recent})

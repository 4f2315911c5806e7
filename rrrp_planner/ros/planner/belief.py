"""A copy of what the Planner believes, which any thread may read."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from rrrp_planner.model.wind import Wind
from rrrp_planner.planning import Planner
from rrrp_planner.tracking.state import VehicleStatus


class Belief(NamedTuple):
    """What the Planner believed a moment ago."""

    time: float
    statuses: Mapping[str, VehicleStatus]
    wind: Wind
    recalled: bool

    @classmethod
    def of(cls, planner: Planner, now: float) -> Belief:
        """Return what a Planner believes now."""
        return cls(now, planner.status(now), planner.wind, planner.recalled)

    def statuses_at(self, now: float) -> dict[str, VehicleStatus]:
        """Return the statuses with their true ages, which go on growing while a solve hangs."""
        since = max(0.0, now - self.time)
        return {
            name: status if status.age is None else replace(status, age=status.age + since)
            for name, status in self.statuses.items()
        }

"""The paper's baseline: recharge as soon as possible once the charge is low."""

from __future__ import annotations

import math

import numpy as np

from rrrp_planner.mission import Mission
from rrrp_planner.model.ugv_motion import UgvMotion
from rrrp_planner.planning import Planner
from rrrp_planner.planning.edges.departures import Search
from rrrp_planner.planning.edges.detours import Detours
from rrrp_planner.planning.edges.policy import Prices
from rrrp_planner.planning.edges.sortie import Sortie
from rrrp_planner.planning.scene import Scene


class GreedyPolicy:
    """Only time counts, and only below the threshold. A UAV may meet its UGV between slots."""

    equal_slots = False

    def __init__(self, threshold: float) -> None:
        self._threshold = threshold

    def begin(self, scene: Scene) -> None:
        """Nothing is kept between plans."""

    def search(self, sortie: Sortie, pitch: float) -> Search:
        """Leave at once or not at all."""
        ugvs = sortie.scene.offered if self._is_low(sortie) else sortie.scene.offered[:0]
        slots = len(sortie.scene.mission.uavs) + 1
        return Search(ugvs, slots, off_grid=True, visits=np.array([], int))

    def price(self, sortie: Sortie, detours: Detours, motion: UgvMotion) -> Prices:
        """Prefer the earliest start."""
        no_recharge_risk = None if self._is_low(sortie) else 0.0
        return Prices(detours.start - sortie.scene.now, np.zeros(len(detours)), no_recharge_risk)

    def review_in(self, sortie: Sortie) -> float:
        """Plan again the moment that the UAV falls below the threshold."""
        if self._is_low(sortie) or sortie.is_down:
            return math.inf
        return (sortie.battery.charge - self._threshold) / sortie.battery.rate

    def _is_low(self, sortie: Sortie) -> bool:
        return sortie.has_left or sortie.battery.charge < self._threshold


class GreedyPlanner(Planner):
    """Sends a UAV to the first pad that it can have, once below a state of charge."""

    def __init__(self, mission: Mission, threshold: float, first_id: int = 1) -> None:
        super().__init__(mission, first_id, GreedyPolicy(threshold))

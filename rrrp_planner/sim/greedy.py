"""The paper's baseline: recharge as soon as possible once the charge is low."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from rrrp_planner.mission import Mission
from rrrp_planner.planning import Planner
from rrrp_planner.planning.graph.departures import Search
from rrrp_planner.planning.graph.detours import Detours
from rrrp_planner.planning.graph.policy import Prices
from rrrp_planner.planning.sortie import Sortie


class GreedyPolicy:
    """Only time counts, and only below the threshold. A UAV may meet its UGV between slots."""

    equal_slots = False

    def __init__(self, threshold: float) -> None:
        self._threshold = threshold

    def search(self, sortie: Sortie, usual: Search) -> Search:
        """Leave at once or not at all."""
        ugvs = usual.ugvs if self._is_low(sortie) else usual.ugvs[:0]
        return replace(usual, ugvs=ugvs, visits=np.array([], int))

    def price(self, sortie: Sortie, detours: Detours) -> Prices:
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

"""What a policy supplies: which detours to consider, and a cost and a weight for each."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

from rrrp_planner.model.tour import Array
from rrrp_planner.planning.graph.departures import Search
from rrrp_planner.planning.graph.detours import Detours
from rrrp_planner.planning.sortie import Sortie


@dataclass(frozen=True)
class Prices:
    """One entry a detour. An infinite cost rules a detour out."""

    cost: Array
    weight: Array
    no_recharge_risk: float | None = None  # None if the UAV must choose a detour


class Policy(Protocol):
    """Turns detours into the edges of a Problem. Pass one to `Planner` to plan another way."""

    equal_slots: bool  # its stays fill whole slots, back to back, as the paper's do

    def search(self, sortie: Sortie, usual: Search) -> Search:
        """Say which detours to consider."""

    def price(self, sortie: Sortie, detours: Detours) -> Prices:
        """Price a UAV's detours."""

    def review_in(self, sortie: Sortie) -> float:
        """Return the seconds after which its answer for this UAV may change with no news."""

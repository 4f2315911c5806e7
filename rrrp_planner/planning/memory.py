"""All that a Planner carries from one plan to the next, except its caches."""

from __future__ import annotations

import math
from dataclasses import dataclass

from rrrp_planner.mission import Mission
from rrrp_planner.planning.bookings.itinerary import Itinerary
from rrrp_planner.tracking import Tracker


@dataclass
class Memory:
    """Times are the Planner's own, which never run backwards."""

    tracker: Tracker
    itineraries: dict[str, Itinerary]
    next_id: int
    risk_tolerance: float | None = None  # as the operator has set it
    recalled: bool = False
    now: float = -math.inf
    offset: float = 0.0  # the Planner's time less the caller's

    @classmethod
    def fresh(cls, mission: Mission, first_id: int) -> Memory:
        """Return the memory of a Planner that has heard nothing."""
        return cls(Tracker(mission), {uav.name: Itinerary() for uav in mission.uavs}, first_id)

"""All that a Planner carries from one plan to the next. The state file holds exactly this."""

from __future__ import annotations

import math

from rrrp_planner.mission import Mission
from rrrp_planner.planning.graph.outlooks import Outlooks
from rrrp_planner.planning.itinerary import Itinerary
from rrrp_planner.planning.on_call.logbook import Logbook
from rrrp_planner.tracking import Tracker
from rrrp_planner.tracking.state import Event


class Memory:
    """Times are on the Planner's own clock, which never runs backwards. Vehicles go by name."""

    itineraries: dict[str, Itinerary]
    logbooks: dict[str, Logbook]
    outlooks: Outlooks
    next_id: int
    risk_tolerance: float | None  # as the operator has set it
    recalled: bool
    news: list[Event]  # since the last plan, that tracking cannot know of
    now: float
    offset: float  # the Planner's time less the caller's
    wind_waived_until: float  # the operator has let the fleet up, to measure the wind again
    planned_at: float
    review_at: float

    def __init__(self, mission: Mission, first_id: int) -> None:
        """Make the memory of a Planner that has heard nothing."""
        self.tracker, self.outlooks = Tracker(mission), Outlooks()
        self.itineraries = {uav.name: Itinerary() for uav in mission.uavs}
        self.logbooks = {}
        self.next_id, self.risk_tolerance, self.recalled, self.news = first_id, None, False, []
        self.now, self.offset = -math.inf, 0.0
        self.planned_at = self.review_at = self.wind_waived_until = -math.inf

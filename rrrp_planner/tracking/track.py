"""What is known of any vehicle: whether it is heard, and what it has done since the last plan."""

from __future__ import annotations

from rrrp_planner.mission import Mission, Vehicle
from rrrp_planner.tracking.energy import EnergyTracker
from rrrp_planner.tracking.fix import Fix
from rrrp_planner.tracking.state import Cause, Event, Health

News = dict[Event, None]  # a set that keeps its order


class Track:
    """One vehicle. It adds to the fleet's ``news`` whatever calls for a new plan."""

    def __init__(
        self, vehicle: Vehicle, mission: Mission, energy: EnergyTracker, news: News
    ) -> None:
        self.name, self.tour = vehicle.name, vehicle.tour
        self.fix = Fix(vehicle.tour.points[0], mission.planner.silence_timeout)
        self.in_service = True
        self._mission, self._energy, self._news = mission, energy, news

    @property
    def silent_from(self) -> float:
        """When the vehicle will count as silent."""
        return self.fix.silent_from

    def is_available(self, time: float) -> bool:
        """Tell whether the vehicle can be planned for."""
        return self.in_service and time <= self.silent_from

    def health(self, time: float) -> Health:
        """Return the most serious thing that is wrong."""
        if not self.in_service:
            return Health.OUT_OF_SERVICE
        if time > self.silent_from:
            return Health.SILENT if self.fix.heard else Health.UNHEARD
        return Health.OK

    def announce(self, cause: Cause | None) -> None:
        """Add to the news, if there is a cause."""
        if cause:
            self._news[Event(cause, self.name)] = None

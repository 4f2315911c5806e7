"""What is known of any vehicle: whether it is heard, and what it has done since the last plan."""

from __future__ import annotations

from rrrp_planner.mission import Mission, Vehicle
from rrrp_planner.tracking.energy import EnergyTracker
from rrrp_planner.tracking.fix import Fix
from rrrp_planner.tracking.state import Cause, Event, Health

SCHEDULE_TOLERANCE = 5.0  # seconds off the prediction that never call for a new plan
_SLIP_PER_SECOND = 0.05  # and so much more for each second until it matters


def allowed_slip(seconds_ahead: float) -> float:
    """Return how early or late a vehicle may run. The nearer its next meeting, the less."""
    return SCHEDULE_TOLERANCE + _SLIP_PER_SECOND * max(0.0, seconds_ahead)


class Track:
    """One vehicle. It adds to the fleet's ``news`` whatever calls for a new plan."""

    fix: Fix
    in_service: bool = True
    planned_for: bool = False  # it was available to the last plan

    def __init__(
        self, vehicle: Vehicle, mission: Mission, energy: EnergyTracker, news: dict[Event, None]
    ) -> None:
        self.name, self.tour = vehicle.name, vehicle.tour
        self.fix = Fix(vehicle.tour.points[0], mission.planner.silence_timeout)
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

    def resume(self) -> None:
        """Work out again what follows from the state, now that it has been restored."""
        self.fix.set_interval(self.fix.interval)

"""Makes Gazebo's charger, which has one rate, follow the mission's curve or swap."""

from __future__ import annotations

from rrrp_planner.mission import Mission, Uav
from rrrp_planner.sim.rover import Rover


class ChargerSwitch:
    """Switches a charger off whenever the battery is ahead of where the mission would have it."""

    def __init__(self, mission: Mission, uav: Uav) -> None:
        self._charger, self._battery_wh = mission.charger(uav), uav.battery_wh
        # A planner that reads Gazebo's battery itself would take each pause for the end.
        self._may_pause = uav.source != "gazebo"
        self._touchdown: tuple[float, float] | None = None  # the time and the charge
        self._last_charge = 1.0

    def is_on(self, time: float, charge: float, host: Rover | None) -> bool:
        """Tell whether to charge until the next call. ``host`` carries the UAV, and feeds it."""
        gain, self._last_charge = charge - self._last_charge, charge
        if host is None:
            self._touchdown = None
            return False
        host.spend(max(gain, 0.0) * self._battery_wh)
        since, start = self._touchdown = self._touchdown or (time, charge)
        is_ahead = self._may_pause and charge > self._charger.charge_after(start, time - since)
        return host.charge != 0.0 and not is_ahead

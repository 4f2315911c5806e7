"""Makes Gazebo's charger, which has one rate, follow the mission's curve or swap."""

from __future__ import annotations

from rrrp_planner.mission import Mission, Uav


class ChargerSwitch:
    """Switches a charger off whenever the battery is ahead of where the mission would have it."""

    def __init__(self, mission: Mission, uav: Uav) -> None:
        self._charger = mission.charger(uav)
        # A planner that reads Gazebo's battery itself would take each pause for the end.
        self._may_pause = uav.source != "gazebo"
        self._touchdown: tuple[float, float] | None = None  # the time and the charge

    def is_on(self, time: float, charge: float, docked: bool) -> bool:
        """Tell whether to charge until the next call."""
        self._touchdown = (self._touchdown or (time, charge)) if docked else None
        if self._touchdown is None or not self._may_pause:
            return docked
        since, start = self._touchdown
        return bool(charge <= self._charger.charge_after(start, time - since))

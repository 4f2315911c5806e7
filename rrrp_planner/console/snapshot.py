"""All that the console knows of the planner at one moment."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from rrrp_planner.mission import Mission, Uav, Ugv
from rrrp_planner.model.wind import CALM, Wind
from rrrp_planner.planning.plan import Action, Assignment, Plan, StepKind
from rrrp_planner.tracking.state import Health, Phase, VehicleStatus

DOWN = (Phase.CHARGING, Phase.RESTING)
_UNCOUNTED = (Health.UNHEARD, Health.SILENT, Health.NO_BATTERY, Health.OUT_OF_SERVICE)


@dataclass(frozen=True, kw_only=True)
class Snapshot:
    """``plan`` is the same object until there is a new one."""

    time: float
    statuses: Mapping[str, VehicleStatus]
    plan: Plan | None = None
    wind: Wind = CALM
    wind_source: str = ""  # as `Planner.wind_source`, or empty if that is not known
    recalled: bool = False
    errors: tuple[str, ...] = ()  # these two concern the planner itself
    warnings: tuple[str, ...] = ()

    def orders(self, name: str) -> Assignment | None:
        """Return a UAV's orders, if it has any."""
        return self.plan.assignments.get(name) if self.plan else None

    def is_down(self, name: str) -> bool:
        """Return whether a UAV was last seen on a pad or on the ground."""
        return self.statuses[name].phase in DOWN

    def is_flying(self, name: str) -> bool:
        """Return whether a UAV was last seen in the air."""
        return self.statuses[name].position is not None and not self.is_down(name)

    def goes_on(self, name: str) -> bool:
        """Return whether a UAV's orders hold a flight."""
        orders = self.orders(name)
        return bool(orders and any(s.kind in (StepKind.TOUR, StepKind.FLY) for s in orders.steps))

    def counts(self, name: str) -> bool:
        """Return whether a UAV is part of the plan's risk."""
        return self.orders(name) is not None and self.statuses[name].health not in _UNCOUNTED

    def risk(self, name: str) -> float | None:
        """Return the risk of a UAV's flight to its pad, or None if its orders state none."""
        orders = self.orders(name)
        if not orders or not self.counts(name):
            return None
        if self.statuses[name].phase is Phase.CHARGING:
            return None  # its orders speak of the flight that it has just made
        if self.is_down(name) and not self.goes_on(name):
            return None
        if orders.success_probability == 0.0 and orders.action is not Action.RENDEZVOUS:
            return None
        return 1.0 - orders.success_probability

    def flight_risk(self) -> float:
        """Return the chance that any of the flights under way or booked fails to reach its pad."""
        return 1.0 - math.prod(1.0 - (self.risk(name) or 0.0) for name in self.statuses)

    def charge_needed(self, name: str) -> float | None:
        """Return what a flying UAV still needs to reach its pad or site, without the reserve."""
        orders = self.orders(name)
        if not orders or not orders.charge_needed or self.statuses[name].phase in DOWN:
            return None
        if not orders.expected_charge:
            return orders.charge_needed
        # The orders give it for the time of the plan, and some of that way has been flown since.
        times, charges = zip(*orders.expected_charge, strict=True)
        passed = [
            orders.issued_at,
            self.time,
            *(t for t in times if orders.issued_at < t < self.time),
        ]
        expected = np.interp(passed, times, charges)
        return max(0.0, orders.charge_needed - float(expected[0] - expected.min()))


def silence(mission: Mission, vehicle: Uav | Ugv, status: VehicleStatus) -> float | None:
    """Return the age of a vehicle's last report if that is too old, even out of service."""
    fixed = isinstance(vehicle, Ugv) and vehicle.is_fixed  # which need not report
    overdue = not fixed and (status.age or 0.0) > mission.planner.silence_timeout
    return status.age if overdue or status.health is Health.SILENT else None

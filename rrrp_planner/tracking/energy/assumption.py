"""What a plan assumed of a battery, and whether that still holds."""

from __future__ import annotations

from rrrp_planner.tracking.energy.belief import this_sortie
from rrrp_planner.tracking.energy.ground import UgvEnergy
from rrrp_planner.tracking.energy.recharge import Recharge
from rrrp_planner.tracking.energy.uav import UavEnergy
from rrrp_planner.tracking.state import Cause

_SLIP = 0.01  # off the expected charge, calls for a new plan
_SLIP_WHILE_DOWN = 0.025
_UGV_SLIP = 0.1
_GOOD_NEWS = 0.04  # more charge than expected is in no hurry


class Assumption:
    """The beliefs about one UAV at the time of a plan."""

    def __init__(self, uav: UavEnergy, now: float) -> None:
        self._uav, self._rest, self._heard = uav, uav.rest, uav.heard
        self._time, self._charge, self._used = now, uav.charge, uav.used
        self._drain = this_sortie(uav.air.gauge).drain
        self._faults = uav.faults
        self._progress = self._stay_progress(now)

    def broken(self, now: float) -> Cause | None:
        """Return why a new plan is needed. Landings and take-offs are for others to report."""
        uav, rest = self._uav, self._uav.rest
        if uav.faults != self._faults:
            return Cause.GAUGE_DOUBTED
        if rest is not self._rest:
            self._rest, self._time, self._charge, self._used = rest, now, uav.charge, uav.used
            self._progress = (False, False)
        if isinstance(rest, Recharge):
            (reached, stalled), before = self._stay_progress(now), self._progress
            changed = reached > before[0] or stalled != before[1]
            if not changed and uav.charger.partial and not any(self._progress):
                began = max(self._time, rest.arrival.time + rest.berth.landing_time)
                expected = rest.expected(self._charge, rest.time - began)
                rough = 2 * uav.readings.noise + (0.0 if rest.trusted else _SLIP_WHILE_DOWN)
                changed = abs(rest.charge - expected) > _SLIP_WHILE_DOWN + rough
            return Cause.CHARGING_CHANGED if changed else None
        expected = max(0.0, self._charge - self._drain * (uav.used - self._used))
        slip = _SLIP_WHILE_DOWN if rest else _SLIP + uav.readings.noise / 2
        changed = uav.heard != self._heard or not -slip < uav.charge - expected < _GOOD_NEWS
        return Cause.CHARGE_CHANGED if changed else None

    def _stay_progress(self, now: float) -> tuple[bool, bool]:
        """Return whether a stay has reached its target, and whether it has stalled short of it."""
        rest = self._uav.rest
        if not isinstance(rest, Recharge):
            return False, False
        reached = rest.charge >= rest.berth.target - _SLIP - self._uav.readings.noise
        return reached, not reached and rest.stalled(now)


class UgvAssumption:
    """A UGV's charge at the time of a plan."""

    def __init__(self, ugv: UgvEnergy) -> None:
        self._ugv, self._charge = ugv, ugv.charge or 0.0

    def broken(self, now: float) -> Cause | None:
        """Return why a new plan is needed."""
        changed = abs((self._ugv.charge or 0.0) - self._charge) > _UGV_SLIP
        return Cause.CHARGE_CHANGED if changed else None

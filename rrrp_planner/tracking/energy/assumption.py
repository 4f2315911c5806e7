"""What a plan assumed of a UAV's battery, and whether that still holds."""

from __future__ import annotations

import math
from dataclasses import dataclass

from rrrp_planner.tracking.energy.uav import UavEnergy
from rrrp_planner.tracking.state import Cause, GaugeFault

_SLIP, _SLIP_WHILE_DOWN = 0.01, 0.025  # off the expected charge, call for a new plan
_COMPARE_EVERY = 10.0  # seconds; a contact charge is slow, and so is its curve to work out
_GOOD_NEWS = 0.04  # more charge than expected is in no hurry


@dataclass
class Assumption:
    """The beliefs about one UAV at the time of a plan."""

    time: float
    charge: float
    used: float
    drain: float
    moves: int
    heard: bool
    faults: tuple[GaugeFault, ...]
    progress: tuple[bool, bool]
    compared_at: float = -math.inf  # when a stay was last compared with its curve

    @classmethod
    def of(cls, uav: UavEnergy, now: float) -> Assumption:
        """Return the present beliefs."""
        heard, drain, progress = uav.read_at is not None, uav.gauge.drain, _progress(uav, now)
        return cls(now, uav.charge, uav.used, drain, uav.moves, heard, uav.faults, progress)

    def broken(self, uav: UavEnergy, now: float) -> Cause | None:
        """Return why a new plan is needed. Landings and take-offs are for others to report."""
        rest, noise = uav.rest, uav.readings.noise
        if uav.faults != self.faults:
            return Cause.GAUGE_DOUBTED
        if uav.moves != self.moves:
            self.moves, self.time, self.charge, self.used = uav.moves, now, uav.charge, uav.used
            self.progress = (False, False)
        if uav.on_pad:
            reached, stalled = _progress(uav, now)
            changed = reached > self.progress[0] or stalled != self.progress[1]
            due = uav.charger.partial and now >= self.compared_at + _COMPARE_EVERY
            if due and not changed and not any(self.progress):
                self.compared_at = now
                seconds = rest.time - max(self.time, rest.charging.start(rest.recharged))
                slip = (1 if rest.trusted else 2) * _SLIP_WHILE_DOWN + 2 * noise
                changed = abs(rest.charge - rest.charging.charge_after(self.charge, seconds)) > slip
            return Cause.CHARGING_CHANGED if changed else None
        expected = max(0.0, self.charge - self.drain * (uav.used - self.used))
        slip = _SLIP_WHILE_DOWN if uav.is_down else _SLIP + noise / 2
        holds = self.heard and -slip < uav.charge - expected < _GOOD_NEWS
        return None if holds else Cause.CHARGE_CHANGED


def _progress(uav: UavEnergy, now: float) -> tuple[bool, bool]:
    """Return whether a stay has reached its target, and whether it has stalled short of it."""
    if not uav.on_pad:
        return False, False
    reached = uav.rest.charge >= uav.rest.charging.berth.target - _SLIP - uav.readings.noise
    return reached, not reached and uav.rest.stalled(now)

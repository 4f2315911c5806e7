"""What one UAV's stays on pads show: of its gauge, of the pads, and of how full it gets."""

from __future__ import annotations

from collections.abc import Sequence

from rrrp_planner.tracking.energy.ground import PadHistory, UgvEnergy
from rrrp_planner.tracking.energy.recharge import Recharge
from rrrp_planner.tracking.energy.rest import FRESH, Downtime

_CEILING_MEMORY = 4  # stays, so that a pad which has been mended is asked for more again


class StayLog:
    """``no_rise`` holds from a stay that gave nothing until the reading next rises."""

    def __init__(self, ugvs: Sequence[UgvEnergy], capacity: float, full: float) -> None:
        self.no_rise = False
        self.ceilings: list[float | None] = []  # None where a stay did not show one
        self._ugvs, self._capacity, self._full = ugvs, capacity, full

    @property
    def ceiling(self) -> float:
        """The most charge that recharges really give."""
        known = [ceiling for ceiling in self.ceilings if ceiling is not None][-2:]
        # One short recharge may be an accident, unless it is only a little short.
        usual = len(known) == 2 or (known and known[0] >= FRESH)
        return max(known) if usual else self._full

    def slowness(self, ugv: int, pad: int | None) -> float:
        """Return how slow a pad is expected to be."""
        record = self._ugvs[ugv].pad(pad)
        return record.slowness if record else 1.0

    def read(self, rest: Downtime, time: float, reading: float) -> None:
        """Pass a reading to a time on the ground or on a pad, and act on what it shows."""
        before = rest.charge
        rest.read(time, reading)
        recharged = rest.recharged
        self.no_rise &= not recharged
        if not isinstance(rest, Recharge):
            return
        self._ugvs[rest.berth.ugv].spend((rest.charge - before) * self._capacity)
        pad, failed = self._pad(rest), not recharged and rest.failed
        self.no_rise |= failed
        if pad and (recharged or (failed and not rest.arrival.faulty)):
            pad.failed_at = time if failed else None

    def conclude(self, stay: Recharge) -> None:
        """Learn from a stay that is over."""
        self.ceilings = [*self.ceilings, stay.ceiling()][-_CEILING_MEMORY:]
        pad, slowness = self._pad(stay), stay.slowness()
        if pad and slowness is not None:
            pad.add_stay(slowness)

    def _pad(self, stay: Recharge) -> PadHistory | None:
        return self._ugvs[stay.berth.ugv].pad(stay.berth.pad)

"""The battery's charge, from readings that may be noisy, rounded, frozen, wrong or missing."""

from __future__ import annotations

from collections import deque
from statistics import median_high
from typing import NamedTuple

import numpy as np

from rrrp_planner.model.charger import Charger

_WINDOW = 30.0  # seconds of readings that are weighed together
_SPACING = 0.5  # seconds between the readings that are kept
_ENOUGH = 5  # readings, among which two wrong ones do no harm
_JUMP = 0.05  # a sudden change that no flying explains
_ROUNDING = 0.005  # a gauge in whole percent may be this far under the truth


class _Reading(NamedTuple):
    time: float
    charge: float
    used: float  # the charge that flying had been counted to take, when the gauge first said this


class Gauge:
    """The latest readings, and a count of what flying takes at ``rate`` a second."""

    def __init__(self, charger: Charger, reserve: float, rate: float) -> None:
        self._charger, self._reserve, self._rate = charger, reserve, rate
        self._readings: deque[_Reading] = deque()
        self._used = 0.0
        self._docked, self._time = False, 0.0
        self._at_take_off: _Reading | None = None
        self._airborne = 0.0  # seconds
        self._level: float | None = None  # what the readings say, with all that was used put back
        self._jumps = 0.0  # the sum of those in the air, since it was on a pad

    def read(self, time: float, charge: float | None, flown: float | None, docked: bool) -> None:
        """Take a reading. Zero means a lost gauge, and ``flown`` is None while it is down."""
        readings = self._readings
        self._used += (flown or 0.0) * self._rate
        self._docked, self._time = docked, time
        last = readings[-1] if readings else None
        if charge and 0 < charge <= 1.5 and not (last and abs(time - last.time) < _SPACING):
            # A reading that does not move is no news, so the count runs on from its first showing.
            repeated = last is not None and charge == last.charge and not docked
            readings.append(_Reading(time, charge, last.used if last and repeated else self._used))
        while len(readings) > _ENOUGH and not 0.0 <= time - readings[0].time <= _WINDOW:
            readings.popleft()
        before, self._level = self._level, None
        if len(readings) >= _ENOUGH:
            self._level = median_high(charge + used for _, charge, used in readings)
        self._airborne = 0.0 if flown is None else self._airborne + flown
        self._jumps *= not docked
        if before and self._level and self._airborne > _WINDOW:
            self._jumps += (self._level - before) * (abs(self._level - before) > _JUMP)

    def note_take_off(self, seconds: float) -> None:
        """Count what a take-off took, and forget the readings from before a recharge ended."""
        if self._docked:
            charge = self.at_rest()
            self._at_take_off = None if charge is None else _Reading(0.0, charge, self._used)
            self._readings.clear()
        self._used += seconds * self._rate

    def at_rest(self) -> float | None:
        """Return the charge of a UAV that is down."""
        latest = list(self._readings)[-_ENOUGH:]
        if self._docked:  # an old reading says nothing of a battery on a pad
            latest = [reading for reading in latest if self._time - reading.time <= _WINDOW]
        used_up = self._used + max(self._jumps, 0.0)
        return max((charge + used - used_up for _, charge, used in latest), default=None)

    def in_flight(self) -> float | None:
        """Return the charge of a UAV in the air, or None until there are enough readings.

        No battery gains charge in flight, so a jump up is believed only if it undoes a jump down.
        """
        if self._level is not None:
            return self._level - max(self._jumps, 0.0) - self._used
        start = self._at_take_off
        return start.charge + start.used - self._used if start else None

    def has_reached(self, target: float, time: float, charging_since: float) -> bool:
        """Tell whether a recharge has got to a charge. The charger's rate stands in for a gap."""
        target = min(target, self._charger.full) - _ROUNDING
        readings = self._readings or [_Reading(-np.inf, self._reserve, 0.0)]
        if time - readings[-1].time <= _WINDOW:
            if readings[-1].charge < target:
                return False
            if not self._charger.partial:
                return True  # a swapped battery owes nothing to earlier readings
        # Bringing each reading up to date lets noise be averaged out with no lag.
        times, charges, _ = np.array(readings).T
        ages = time - np.maximum(times, charging_since)
        return bool(np.median(self._charger.charge_after(charges, ages)) >= target)

"""The battery's charge, from readings that may be noisy, rounded or missing."""

from __future__ import annotations

import math
from collections import deque
from statistics import median

import numpy as np

from rrrp_planner.model.charger import Charger

_WINDOW = 30.0  # seconds of readings that are weighed together
_SPACING = 0.5  # seconds between the readings that are kept
_ROUNDING = 0.005  # a gauge in whole percent may be this far under the truth


class ChargeReader:
    """The latest readings. With none at all, the battery is taken to be at its reserve."""

    def __init__(self, charger: Charger, reserve: float) -> None:
        self._charger = charger
        self._readings = deque([(-math.inf, reserve)])

    def read(self, time: float, charge: float | None) -> None:
        """Take a reading, unless it is missing or impossible."""
        readings = self._readings
        if charge is not None and 0.0 <= charge <= 1.5 and abs(time - readings[-1][0]) >= _SPACING:
            readings.append((time, charge))
        while len(readings) > 1 and not 0.0 <= time - readings[0][0] <= _WINDOW:
            readings.popleft()

    def charge(self, time: float) -> float | None:
        """Return the charge in flight, or None if there is no recent reading."""
        if time - self._readings[-1][0] > _WINDOW:
            return None
        return median(charge for _, charge in list(self._readings)[-5:])

    def has_reached(self, target: float, time: float, charging_since: float) -> bool:
        """Tell whether a recharge has got to a charge. The charger's rate stands in for a gap."""
        target = min(target, self._charger.full) - _ROUNDING
        times, charges = np.array(self._readings).T
        if self.charge(time) is not None:
            if charges[-1] < target:
                return False
            if not self._charger.partial:
                return True  # a swapped battery owes nothing to earlier readings
        # Bringing each reading up to date lets noise be averaged out with no lag.
        ages = time - np.maximum(times, charging_since)
        return bool(np.median(self._charger.charge_after(charges, ages)) >= target)

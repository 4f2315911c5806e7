"""How long a recharge takes. Nothing else knows."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from rrrp_planner.model.tour import Array

ChargeCurve = tuple[tuple[float, float], ...]  # (charge, seconds), both rising


class Charger(Protocol):
    """Seconds are those of charging alone, with no landing or take-off."""

    partial: ClassVar[bool]  # whether it is worth stopping short of `full`

    @property
    def full(self) -> float:
        """The highest charge that it gives."""

    def seconds(self, start: Array | float, end: Array | float) -> Array:
        """Return the time from one charge to another."""

    def charge_after(self, start: Array | float, seconds: Array | float) -> Array:
        """Return the charge after so long."""


@dataclass(frozen=True)
class SwapCharger:
    """Full after a fixed time, from any charge."""

    recharge_time: float
    partial: ClassVar[bool] = False

    @property
    def full(self) -> float:
        """The highest charge that it gives."""
        return 1.0

    def seconds(self, start: Array | float, end: Array | float) -> Array:
        """Return the one time that every recharge takes."""
        return np.full(np.broadcast(start, end).shape, self.recharge_time)

    def charge_after(self, start: Array | float, seconds: Array | float) -> Array:
        """Return the charge, if it rises evenly through the recharge."""
        share = np.clip(np.divide(seconds, self.recharge_time), 0.0, 1.0)
        return np.asarray(start + share * np.subtract(1.0, start))


@dataclass(frozen=True)
class CurveCharger:
    """Contact charging along a curve. Below its first point, the first slope goes on."""

    curve: ChargeCurve
    partial: ClassVar[bool] = True

    @property
    def full(self) -> float:
        """The highest charge that it gives."""
        return self.curve[-1][0]

    def seconds(self, start: Array | float, end: Array | float) -> Array:
        """Return the time from one charge to another, which is 0 unless it is a rise."""
        charges, times = self._points()
        rise = np.interp(end, charges, times) - np.interp(start, charges, times)
        return np.asarray(np.maximum(rise, 0.0))

    def charge_after(self, start: Array | float, seconds: Array | float) -> Array:
        """Return the charge after so long."""
        charges, times = self._points()
        reached = np.interp(np.interp(start, charges, times) + seconds, times, charges)
        return np.asarray(np.maximum(reached, start))

    def _points(self) -> tuple[list[float], list[float]]:
        (low, early), (high, late) = self.curve[:2]
        points = [(low - 1.0, early - (late - early) / (high - low)), *self.curve]
        return [charge for charge, _ in points], [time for _, time in points]

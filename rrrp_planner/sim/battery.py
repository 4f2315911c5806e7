"""A simulated UAV's battery, and the gauge that may lie about it."""

from __future__ import annotations

import math

import numpy as np

from rrrp_planner.mission import Uav
from rrrp_planner.sim.conditions import Conditions
from rrrp_planner.sim.power import interpolate

_SAG_DEEPEST = 0.03  # share of the battery used when the gauge reads lowest
# (charge, reading) of a gauge that goes by voltage. From full: a sag, a long plateau, a knee.
_BY_VOLTAGE = ((0, 0), (0.06, 0.26), (0.14, 0.38), (0.4, 0.48), (0.7, 0.63), (0.96, 0.84), (1, 1))


class Pack:
    """The true charge, as a share of the capacity that the battery really has."""

    def __init__(self, uav: Uav, recharge_time: float, rng: np.random.Generator) -> None:
        self.charge = uav.start_charge
        self.joules_drawn = 0.0
        self.cutoff = uav.reserve  # the charge at which a flight ends
        self._uav, self._recharge_time, self._rng = uav, recharge_time, rng
        self._seconds_at = uav.charge_curve or ()
        self._charge_at = [(seconds, charge) for charge, seconds in self._seconds_at]
        self._used = 0.0  # since the last recharge
        self._unseen = 0.0  # charge that went in without the gauge noticing
        self._reading = self.charge
        self._on_arrival = self.charge

    def drain(self, watts: float, seconds: float, conditions: Conditions) -> float:
        """Draw power, and return for how long it lasted: it ends at the cutoff."""
        capacity, reserve = self._uav.battery_wh * 3600 * conditions.capacity, self.cutoff
        # A UAV that is given less than its reserve has not failed until it is really empty.
        floor = reserve if self.charge + self._used > reserve else 0.0
        joules, spare = watts * conditions.drain * seconds, (self.charge - floor) * capacity
        if joules > max(spare, 0.0):
            seconds, joules = seconds * max(spare, 0.0) / joules, max(spare, 0.0)
        self.joules_drawn += joules
        self.charge -= joules / capacity
        self._used += joules / capacity
        return seconds

    def plug_in(self) -> None:
        """Begin a recharge."""
        self._on_arrival = self.charge

    def seconds_to_fill(self, conditions: Conditions) -> float:
        """Return how long the rest of this recharge takes at the stated rate."""
        full = self._charge_at[-1][1] if self._charge_at else 1.0
        last = self._on_arrival + (full - self._on_arrival) * conditions.recharge_share
        if self.charge >= last - 1e-12:
            return 0.0
        if self._seconds_at:
            return interpolate(last, self._seconds_at) - interpolate(self.charge, self._seconds_at)
        return self._recharge_time * (last - self.charge) / (1.0 - self._on_arrival)

    def recharge(self, seconds: float, conditions: Conditions) -> float:
        """Charge for so long at the stated rate, and return the watt-hours that went in."""
        if self._seconds_at:
            charge = interpolate(
                interpolate(self.charge, self._seconds_at) + seconds, self._charge_at
            )
        else:
            charge = self.charge + (1.0 - self._on_arrival) * seconds / self._recharge_time
        gain = charge - self.charge
        self.charge, self._used = min(1.0, round(charge, 13)), 0.0
        self._unseen += gain * conditions.gauge_misses_charging
        return gain * self._uav.battery_wh * conditions.capacity

    def read(self, conditions: Conditions) -> float:
        """Return the state of charge as the gauge reports it."""
        if conditions.gauge_frozen:
            return self._reading
        reading = self.charge - self._unseen + conditions.gauge_offset
        swapping = not self._seconds_at and not self._used and self.charge < 1.0 - 1e-9
        if conditions.gauge_waits_for_swap and swapping:
            reading -= self.charge - self._on_arrival
        if conditions.gauge_by_voltage:
            reading = interpolate(reading, _BY_VOLTAGE)
        if conditions.gauge_sag:
            depth = self._used / _SAG_DEEPEST
            reading -= conditions.gauge_sag * depth * math.exp(1.0 - depth)
        if conditions.gauge_noise:
            reading += conditions.gauge_noise * self._rng.standard_normal()
        if conditions.gauge_step:
            reading = round(reading / conditions.gauge_step) * conditions.gauge_step
        self._reading = min(1.0, max(0.0, reading))
        return self._reading

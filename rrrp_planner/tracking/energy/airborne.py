"""A UAV's battery in the air, with a way back for a landing that is noticed late."""

from __future__ import annotations

import math
from collections import deque

from rrrp_planner.model.battery import Battery
from rrrp_planner.tracking.energy.belief import this_sortie
from rrrp_planner.tracking.energy.gauge import Gauge
from rrrp_planner.tracking.energy.meter import Meter, Use
from rrrp_planner.tracking.energy.readings import Readings
from rrrp_planner.tracking.energy.rest import Arrival
from rrrp_planner.tracking.energy.screen import EMPTY
from rrrp_planner.tracking.energy.stretch import Stretches

_SNAPSHOT_EVERY, _SNAPSHOTS = 50.0, 12  # seconds, and how many are kept
_SETTLING = 10.0  # seconds in which a gauge that has just been heard may correct itself upwards
_MAY_SAG = 0.65  # a first reading above this may be that of a UAV which has just taken off
_UNKNOWN_START = 0.08  # the error of a voltage gauge that is first heard in mid-flight
_LATE_DOCKING = 30.0  # seconds by which a recharge may have begun before its stated start


class Airborne:
    """Feeds the gauge and the wind's stretches from motion and readings."""

    def __init__(self, full: Battery, reserve: float, meter: Meter, readings: Readings) -> None:
        self.meter, self.stretches = meter, Stretches(full)
        self.gauge = Gauge(full, reserve, readings)
        self.out_of_sight = False  # the next reading may follow a recharge
        self._readings = readings
        self._past: deque[tuple[float, Gauge]] = deque(maxlen=_SNAPSHOTS)
        self._settled_at = -math.inf

    def begin(self, time: float, charge: float, reading: float, sd: float = 0.0) -> None:
        """Begin a flight with a believed charge, and the level at which the reading should be."""
        self.gauge.start(charge, reading, sd)
        self._restart(time)

    def join(self, time: float, reading: float) -> None:
        """Begin from a reading, with no knowledge of what came before it."""
        sd = min(_UNKNOWN_START, 1.0 - reading)
        self.gauge.start(reading, reading, sd, sagging=reading > _MAY_SAG)
        self._restart(time)
        self._settled_at = math.inf if reading <= EMPTY else time + _SETTLING

    def read(self, time: float, reading: float, before: float, watts: float | None) -> Use:
        """Take in a reading that followed the reading ``before``, and return what was used."""
        seconds = time - self.meter.time
        use = self.meter.take(time, watts, reading < before)
        gauge, jump = self.gauge, self._readings.jump
        if not self._past or time >= self._past[-1][0] + _SNAPSHOT_EVERY:
            self._past.append((time - seconds, gauge.snapshot()))
        gauge.fly(use)
        unseen, self.out_of_sight = self.out_of_sight or time < self._settled_at, False
        # A doubted gauge that merely stands too high shows no recharge.
        if unseen and reading > (gauge.read.charge if gauge.trusted else before) + 2 * jump:
            gauge.begin_sortie()
            self.join(time, reading)
            return use
        self.stretches.count(seconds, use)
        if gauge.see(time, reading, reading != before, use):
            self.stretches.see(time, reading, gauge.shape.allowance)
        elif not gauge.trusted:
            self.stretches.distrust()
        return use

    def end(self, since: float) -> Arrival:
        """Undo what has been learned since a touchdown, and return what was known then."""
        time = self.meter.time
        while self._past and time > since:
            time, self.gauge = self._past.pop()
        gauge = self.gauge
        if time < since:
            gauge.coast(self.meter.rate * (since - time))
        gauge.finish()
        self._restart(since)
        battery = this_sortie(gauge)
        lowest = self._readings.lowest_since(since - _LATE_DOCKING)
        return Arrival(
            time=since,
            charge=battery.charge,
            sd=max(battery.charge_variance, 0.0) ** 0.5,
            reading=max(battery.charge, gauge.read.charge if gauge.trusted else lowest),
            expected=gauge.read.charge,
            trusted=not (gauge.bent or gauge.screen.fault),
            faulty=gauge.screen.fault is not None,
        )

    def change_wind(self, wind: complex, misfit: float) -> None:
        """Model the power in another wind from now on."""
        ratio = self.meter.set_wind(wind)
        self.gauge.change_model(ratio, misfit)
        for _, gauge in self._past:
            gauge.change_model(ratio, misfit)

    def _restart(self, time: float) -> None:
        self.meter.restart(time)
        self.stretches.clear()
        self._past.clear()
        self._settled_at, self.out_of_sight = -math.inf, False

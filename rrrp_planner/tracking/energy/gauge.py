"""The belief about a battery in flight: the gloomier of what is read and what is counted."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from typing import Any

from rrrp_planner.model.battery import Battery
from rrrp_planner.tracking.energy.count import Count
from rrrp_planner.tracking.energy.drain import FIRST_DOUBT, DrainFilter
from rrrp_planner.tracking.energy.meter import Use
from rrrp_planner.tracking.energy.readings import Readings
from rrrp_planner.tracking.energy.record import GaugeHistory
from rrrp_planner.tracking.energy.saved import COUNT, RECORD, fields, written
from rrrp_planner.tracking.energy.screen import Screen
from rrrp_planner.tracking.energy.shape import FIRST_SAG, Shape
from rrrp_planner.tracking.state import GaugeFault

_WANDER = 0.2  # of a voltage gauge's reading, as a variance over one battery
_REBOUND = 0.04  # a voltage gauge moves by this much when the load changes


class Gauge:
    """Two witnesses to the charge.

    One is the reading, smoothed. The other is a count from the charge at take-off: of measured
    watts, or else of the model's. The lower charge and the faster drain are believed. So a drain
    under the model's needs watts to confirm it, or several flights with a straight reading.
    """

    def __init__(self, full: Battery, reserve: float, readings: Readings) -> None:
        self._harmless = (1.0 + reserve) / 2
        self._readings = readings
        self.read, self.metered = DrainFilter(full), DrainFilter(full)
        self.shape, self.screen = Shape(1.0, FIRST_SAG), Screen()
        self.count, self.record = Count(), GaugeHistory()

    @property
    def charge(self) -> float:
        """The believed charge."""
        reading = self.read.charge - self.screen.discount + self.shape.allowance
        return max(0.0, min(reading, self.count.charge(self.record)))

    @property
    def bent(self) -> bool:
        """Whether the gauge is taken to go by voltage."""
        return self.record.bent

    @property
    def trusted(self) -> bool:
        """Whether the reading's slope is now evidence of the power drawn."""
        return not (self.bent or self.screen.fault or self.screen.doubting)

    def snapshot(self) -> Gauge:
        """Return a copy that later readings leave alone."""
        other = copy(self)
        other.read, other.metered = copy(self.read), copy(self.metered)
        other.shape, other.screen = copy(self.shape), copy(self.screen)
        other.count = copy(self.count)
        return other

    def start(self, charge: float, reading: float, sd: float = 0.0, sagging: bool = True) -> None:
        """Begin a flight with a believed charge, and the level at which the reading should be."""
        sd = max(sd, self._readings.noise / 2, 0.005)
        self.count = Count(charge, sd, since_watts=self.count.since_watts)
        self.read.set_charge(reading, self._readings.noise)
        self.metered.set_charge(charge)
        self.shape, self.screen = Shape(reading, self.record.sag, sagging), Screen()

    def finish(self) -> None:
        """Learn what the flight that has ended says of the gauge."""
        if not self.screen.fault:
            count = self.count
            measured = count.measured if count.modelled < count.measured / 20 else 0.0
            end, noise = self.read.charge, self._readings.noise
            self.record = self.record.after_flight(self.shape, end, noise, measured)

    def begin_leg(self) -> None:
        """Note that mass and wind may have been drawn anew."""
        self.read.begin_leg()
        self.metered.begin_leg()

    def begin_sortie(self) -> None:
        """Note a take-off after a recharge."""
        self.read.begin_sortie()
        self.metered.begin_sortie()

    def change_model(self, ratio: float, misfit: float) -> None:
        """Note that a new wind makes the modelled power ``ratio`` times what it was.

        What had been learned as an unusual drain may have been that wind.
        """
        for learner in (self.read, self.metered):
            was = learner.lasting
            low, high = sorted((was, self.record.confirmed))
            learner.misfit = misfit
            learner.set_drain(min(max(was / ratio, low), high), min(abs(ratio - 1.0), FIRST_DOUBT))

    def fly(self, use: Use) -> None:
        """Move on by what has been used since the last reading."""
        self.read.use(use.modelled)
        self.count.add(use)
        if use.measured is None:
            self.shape.use(use.modelled, use.least * self.record.confirmed)
            return
        self.shape.use(use.modelled, use.measured)
        self.metered.use(use.modelled)
        self.metered.see(self.count.start - self.count.measured)
        self.metered.settle(0.0)

    def coast(self, modelled: float) -> None:
        """Move on by so much modelled charge, with no reading at the end of it."""
        measured = modelled * self.metered.drain if self.count.has_watts else None
        self.fly(Use(modelled, measured=measured))

    def see(self, time: float, reading: float, changed: bool, use: Use) -> bool:
        """Weigh a reading taken in the air, and tell whether it has been learned from."""
        readings, screen, read = self._readings, self.screen, self.read
        error = reading - read.charge
        gate = readings.jump + use.modelled + _REBOUND * self.bent
        if not changed and not screen.doubting:
            # A repeat adds nothing to a coarse gauge, and must not drag a frozen one's drain down.
            screen.repeated(use.modelled if use.moving else 0.0, readings.step)
        elif error < -gate - self.shape.allowance:
            if screen.dropped(time, reading, read.charge, self._harmless):
                self._jump_to(reading)
        elif error <= gate + _REBOUND:
            screen.passed(changed)
            read.see(reading)
            self.shape.see(reading, max(readings.noise, readings.step / 10))
        elif error < gate + screen.believed_drop or reading < self._rebound_limit + gate:
            screen.believed_drop = max(0.0, screen.believed_drop - error)
            screen.passed(changed)
            self._jump_to(reading)
        else:
            screen.rose(time)
        if self.shape.plateau and not self.bent:
            self.record = self.record.with_plateau()
            read.set_drain(self.record.factor(measured=False), FIRST_DOUBT)
        sagging = min(1.0, (self.shape.allowance / (4 * FIRST_SAG)) ** 2)
        read.settle(readings.noise, _WANDER * (1.0 if self.bent else sagging))
        return changed and self.trusted

    def save(self) -> dict[str, Any]:
        """Return what has been learned, as plain values."""
        return {
            "count": written(self.count, COUNT),
            "record": written(self.record, RECORD),
            "fault": self.screen.fault and self.screen.fault.value,
            "by_reading": self.read.save(),
            "by_watts": self.metered.save(),
            "flight": self.shape.save(),
        }

    def restore(self, saved: Mapping[str, Any]) -> None:
        """Carry on from what `save` returned."""
        self.count = Count(**fields(saved["count"], COUNT))
        self.record = GaugeHistory(**fields(saved["record"], RECORD))
        self.screen.fault = saved["fault"] and GaugeFault(saved["fault"])
        self.read.restore(saved["by_reading"])
        self.metered.restore(saved["by_watts"])
        self.shape.restore(saved["flight"])

    @property
    def _rebound_limit(self) -> float:
        """The highest that a reading which has sagged can come back to."""
        return self.count.charge(self.record) if self.bent or self.shape.allowance else 0.0

    def _jump_to(self, reading: float) -> None:
        self.read.set_charge(reading, self._readings.noise)
        self.read.set_drain(self.read.lasting, FIRST_DOUBT / 2)
        self.shape = Shape(reading, 0.0, sagging=False)

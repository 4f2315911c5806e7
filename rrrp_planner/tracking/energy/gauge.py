"""The belief about a battery in flight: the gloomier of what is read and what is counted."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from dataclasses import asdict, replace
from typing import Any

from rrrp_planner.model.battery import Battery
from rrrp_planner.tracking.energy.drain import FIRST_DOUBT, DrainFilter
from rrrp_planner.tracking.energy.meter import Use
from rrrp_planner.tracking.energy.readings import Readings
from rrrp_planner.tracking.energy.record import Record
from rrrp_planner.tracking.energy.screen import Screen
from rrrp_planner.tracking.energy.shape import FIRST_SAG, Shape
from rrrp_planner.tracking.state import GaugeFault

_LATER_DOUBT = 0.02  # at most this much doubt is left when a later sortie comes to be planned
_CAPACITY_DOUBT = 0.04  # of counted energy that no reading checks
_FULL_DOUBT = 0.0025  # of the charge that a recharge gives
_BLIND_DOUBT = 0.03  # of the drain, while readings are held back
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
        self.read, self._metered = DrainFilter(full), DrainFilter(full)
        self.shape, self.screen = Shape(1.0, FIRST_SAG), Screen()
        self.count, self.count_sd = 1.0, 0.0
        self.record = Record()
        self.has_watts = False
        self._unmeasured, self._measured = 0.0, 0.0  # what has been taken off the count

    @property
    def charge(self) -> float:
        """The believed charge."""
        reading = self.read.charge - self.screen.discount + self.shape.allowance
        return max(0.0, min(reading, self._counted))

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
        other.read, other._metered = copy(self.read), copy(self._metered)
        other.shape, other.screen = copy(self.shape), copy(self.screen)
        return other

    def battery(self) -> Battery:
        """Return the belief about the rest of this sortie."""
        read = self.read.battery()
        counted = self._metered.battery() if self.has_watts else replace(read, drain=1.0)
        drain = counted.drain * self.record.factor(self.has_watts)
        if not self.bent:
            blind = _BLIND_DOUBT**2 if self.screen.fault else 0.0
            variance = read.drain_variance + blind
            drain = max(drain, read.drain)
            if not self.shape.allowance:
                return replace(read, charge=self.charge, drain=drain, drain_variance=variance)
        # Nothing checks the count, so what it has missed so far it will go on missing.
        doubt = _CAPACITY_DOUBT if self.has_watts else FIRST_DOUBT
        if self.bent:
            own = counted.drain_variance if self.has_watts else self.read.later_variance(0.0)
            variance = own + doubt**2
        else:
            doubt = variance**0.5
        missed = doubt * self._unmeasured + _CAPACITY_DOUBT * self._measured
        return replace(
            counted,
            charge=self.charge,
            drain=drain,
            charge_variance=self.count_sd**2 + missed**2,
            drain_variance=variance,
            covariance=-missed * doubt,
        )

    def later(self, charge: float) -> Battery:
        """Return the belief about a later sortie that starts with this charge."""
        source = self._metered if self.has_watts and self.bent else self.read
        drain = (self._metered.lasting if self.has_watts else 1.0) * self.record.factor(
            self.has_watts
        )
        if not self.bent:
            drain, variance = max(drain, source.lasting), source.later_variance(_LATER_DOUBT)
        elif self.has_watts:
            variance = source.later_variance(_LATER_DOUBT) + _CAPACITY_DOUBT**2
        else:
            variance = source.later_variance(0.0) + FIRST_DOUBT**2
        return replace(
            source.battery(),
            charge=charge,
            drain=drain,
            charge_variance=self._readings.noise**2 / 10 + _FULL_DOUBT**2,
            drain_variance=variance,
            covariance=0.0,
        )

    def start(self, charge: float, reading: float, sd: float = 0.0, sagging: bool = True) -> None:
        """Begin a flight with a believed charge, and the level at which the reading should be."""
        sd = max(sd, self._readings.noise / 2, 0.005)
        self.count, self.count_sd = charge, sd
        self._unmeasured, self._measured = 0.0, 0.0
        self.read.set_charge(reading, self._readings.noise)
        self._metered.set_charge(charge)
        self.shape, self.screen = Shape(reading, self.record.sag, sagging), Screen()

    def finish(self) -> None:
        """Learn what the flight that has ended says of the gauge."""
        if not self.screen.fault:
            measured = self._measured if self._unmeasured < self._measured / 20 else 0.0
            end, noise = self.read.charge, self._readings.noise
            self.record = self.record.after_flight(self.shape, end, noise, measured)

    def begin_leg(self) -> None:
        """Note that mass and wind may have been drawn anew."""
        self.read.begin_leg()
        self._metered.begin_leg()

    def begin_sortie(self) -> None:
        """Note a take-off after a recharge."""
        self.read.begin_sortie()
        self._metered.begin_sortie()

    def change_model(self, ratio: float, misfit: float) -> None:
        """Note that a new wind makes the modelled power ``ratio`` times what it was.

        What had been learned as an unusual drain may have been that wind.
        """
        for learner in (self.read, self._metered):
            was = learner.lasting
            low, high = sorted((was, self.record.confirmed))
            learner.misfit = misfit
            learner.set_drain(min(max(was / ratio, low), high), min(abs(ratio - 1.0), FIRST_DOUBT))

    def fly(self, use: Use) -> None:
        """Move on by what has been used since the last reading."""
        self.read.use(use.modelled)
        self.has_watts = use.measured is not None
        if use.measured is None:
            self._unmeasured += use.modelled
            self.shape.use(use.modelled, use.least * self.record.confirmed)
            return
        self._measured += use.measured
        self.shape.use(use.modelled, use.measured)
        self._metered.use(use.modelled)
        self._metered.see(self.count - self._measured)
        self._metered.settle(0.0)

    def coast(self, modelled: float) -> None:
        """Move on by so much modelled charge, with no reading at the end of it."""
        measured = modelled * self._metered.drain if self.has_watts else None
        self.fly(Use(modelled, 0.0, measured))

    def see(self, time: float, reading: float, changed: bool, use: Use) -> bool:
        """Weigh a reading taken in the air, and tell whether it has been learned from."""
        readings, screen, read = self._readings, self.screen, self.read
        error = reading - read.charge
        gate = readings.jump + use.modelled + _REBOUND * self.bent
        if not changed and not screen.doubting:
            # A repeat adds nothing to a coarse gauge, and must not drag a frozen one's drain down.
            screen.repeated(use.modelled if use.least else 0.0, readings.step)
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
            "count": [self.count, self.count_sd, self._unmeasured, self._measured],
            "fault": self.screen.fault and self.screen.fault.value,
            "has_watts": self.has_watts,
            "record": asdict(self.record),
            "read": self.read.save(),
            "metered": self._metered.save(),
            "flight": self.shape.save(),
        }

    def restore(self, saved: Mapping[str, Any]) -> None:
        """Carry on from what `save` returned."""
        self.count, self.count_sd, self._unmeasured, self._measured = map(float, saved["count"])
        self.has_watts, self.record = bool(saved["has_watts"]), Record(**saved["record"])
        self.screen.fault = saved["fault"] and GaugeFault(saved["fault"])
        self.read.restore(saved["read"])
        self._metered.restore(saved["metered"])
        self.shape.restore(saved["flight"])

    @property
    def _counted(self) -> float:
        unmeasured = self.record.factor(False) * self._unmeasured
        return self.count - unmeasured - self.record.factor(True) * self._measured

    @property
    def _rebound_limit(self) -> float:
        """The highest that a reading which has sagged can come back to."""
        return self._counted if self.bent or self.shape.allowance else 0.0

    def _jump_to(self, reading: float) -> None:
        self.read.set_charge(reading, self._readings.noise)
        self.read.set_drain(self.read.lasting, FIRST_DOUBT / 2)
        self.shape = Shape(reading, 0.0, sagging=False)

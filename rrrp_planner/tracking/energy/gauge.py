"""The estimator of a battery in flight, whose gauge may be true, go by voltage or be stuck."""

from __future__ import annotations

import math
from typing import TypeVar

from rrrp_planner.model.battery import Battery
from rrrp_planner.tracking.energy.discharge import FIRST_SAG, Discharge
from rrrp_planner.tracking.energy.drain import DrainFilter
from rrrp_planner.tracking.energy.meter import Use
from rrrp_planner.tracking.energy.parameters import EnergyParameters
from rrrp_planner.tracking.energy.readings import Readings
from rrrp_planner.tracking.energy.screen import Screen

# Bounds on the log odds of going by voltage. Two straight flights undo a plateau, and ten a knee.
_LEAST_ODDS, _MOST_ODDS, _KNEE_ODDS = -2.0, 10.0, 50.0
_WANDER = 0.2  # of a voltage gauge's reading, as a variance over one battery
_REBOUND = 0.04  # a voltage gauge moves by this much when the load changes
_WATTS_GONE = 0.03  # modelled charge used with no watts, after which they are no longer relied on
_TELLING_FLIGHT = 0.35  # modelled charge; a shorter flight says little about the gauge
_FULL_SD = 0.0025  # of the charge that a recharge gives

_T = TypeVar("_T")


class Gauge:
    """The belief about a battery, from its readings and from a count of the energy used.

    The charge is the lower of the two. The hypothesis about the gauge decides the rest:

    - True: the readings give the drain, and check the count, so the doubt is small.
    - By voltage: their slope says little, so the count gives the drain, and its doubt grows.
    - Stuck: they are held back, and the last drain flies on with more doubt.
    """

    time: float = -math.inf  # of the last reading
    by_reading: DrainFilter
    by_watts: DrainFilter
    discharge: Discharge
    screen: Screen
    voltage_odds: float = -1.0  # their logarithm
    scale: float = 1.0  # the fall of the reading over the count, on earlier flights
    start: float = 1.0  # the charge at take-off
    start_sd: float = 0.0
    measured: float = 0.0  # charge used since then, by watts
    modelled: float = 0.0  # and by the model, where there were none
    since_watts: float = 1.0

    def __init__(
        self, full: Battery, reserve: float, readings: Readings, parameters: EnergyParameters
    ) -> None:
        self._full, self._readings, self._parameters = full, readings, parameters
        self._harmless = (1.0 + reserve) / 2
        self.by_reading = DrainFilter(full.model, parameters.model_doubt)
        self.by_watts = _copy(self.by_reading)
        self.discharge, self.screen = Discharge(), Screen()

    @property
    def by_voltage(self) -> bool:
        """Whether the gauge is taken to go by voltage."""
        return self.voltage_odds > 0

    @property
    def is_true(self) -> bool:
        """Whether the reading is now taken for a measure of the charge."""
        return not (self.voltage_odds > 0 or self.screen.fault or self.screen.doubt)

    @property
    def has_watts(self) -> bool:
        """Whether power is being measured."""
        return self.since_watts < _WATTS_GONE

    @property
    def charge(self) -> float:
        """The believed charge."""
        reading = self.by_reading.charge - self.screen.discount + self.discharge.allowance
        return max(0.0, min(reading, self._count()))

    @property
    def drain(self) -> float:
        """The believed drain for the rest of this sortie."""
        shown = self.discharge.slope if self.by_voltage else self.by_reading.drain
        return max(shown, self._counted_drain(self.by_watts.drain))

    def battery(self, unread: float = 0.0) -> Battery:
        """Return the belief once so much modelled charge has been used since the last reading."""
        parameters, learner, drain = self._parameters, self._learner(), self.drain
        of_charge, of_drain, shared = learner.variances()
        if self.by_voltage:
            doubt = self._count_doubt()
            of_drain = (of_drain if self.has_watts else learner.later_variance(0.0)) + doubt**2
        else:
            of_drain += parameters.blind_doubt**2 if self.screen.fault else 0.0
            doubt = of_drain**0.5
        if self.by_voltage or self.discharge.allowance:
            # Nothing checks the count, which will go on missing what it has missed.
            missed = doubt * self.modelled + min(doubt, parameters.watts_doubt) * self.measured
            of_charge, shared = self.start_sd**2 + missed**2, -missed * doubt
        legs = learner.leg_variance
        return Battery(
            self._full.model,
            self._full.capacity,
            charge=max(0.0, self.charge - drain * unread),
            drain=drain,
            charge_variance=of_charge + unread * (unread * (of_drain + legs) - 2 * shared),
            drain_variance=of_drain,
            covariance=shared - unread * of_drain,
            leg_variance=legs,
        )

    def later_sortie(self, charge: float, is_next: bool = False) -> Battery:
        """Return the belief about a sortie that will start with this charge.

        Nothing more will have been learned by the time that the next one starts.
        """
        learner, drain = self._learner(), self._counted_drain(self.by_watts.lasting)
        doubt = math.inf if is_next else self._parameters.later_doubt
        if self.by_voltage:
            variance = learner.later_variance(doubt if self.has_watts else 0.0)
            variance += self._count_doubt() ** 2
        else:
            drain, variance = max(drain, learner.lasting), learner.later_variance(doubt)
        return Battery(
            self._full.model,
            self._full.capacity,
            charge,
            drain,
            charge_variance=self._readings.noise**2 / 10 + _FULL_SD**2,
            drain_variance=variance,
            leg_variance=learner.leg_variance,
        )

    def snapshot(self) -> Gauge:
        """Return a copy that later readings leave alone."""
        other = _copy(self)
        other.by_reading, other.by_watts = _copy(self.by_reading), _copy(self.by_watts)
        other.discharge, other.screen = _copy(self.discharge), _copy(self.screen)
        return other

    def begin(self, time: float, charge: float, reading: float, sd: float, sags: bool) -> None:
        """Begin a flight with a believed charge, and the level at which the reading should be."""
        noise, flight = self._readings.noise, self.discharge
        self.time, self.start, self.start_sd = time, charge, max(sd, noise / 2, 0.005)
        self.measured = self.modelled = 0.0
        self.by_reading.set_charge(reading, noise)
        self.by_watts.set_charge(charge)
        self.discharge, self.screen = Discharge(reading, flight.usual_sag, float(sags)), Screen()
        self.discharge.allow_for_sag()

    def finish(self) -> None:
        """Learn what the flight that has ended says of the gauge.

        A slow fall may be a plateau that has not ended yet. So good news is taken in small
        steps, and a knee is met while there is still a reserve.
        """
        flight, end, parameters = self.discharge, self.by_reading.charge, self._parameters
        if self.screen.fault or flight.flown < _TELLING_FLIGHT:
            return
        noise = self._readings.noise
        step = parameters.credit / 4 if self.by_voltage else parameters.credit
        if flight.ends_on_knee(end, noise, parameters.knee):
            self.voltage_odds = _KNEE_ODDS
        before = self.scale if self.by_voltage else min(self.scale, 1.0)
        least = 0.0 if flight.is_straight(end, noise) and not self.by_voltage else 1.0
        self.scale = max((flight.first - end) / flight.counted, before - step, least)
        flight.usual_sag = flight.sag

    def change_model(self, ratio: float, misfit: float) -> None:
        """Note that a new wind makes the modelled power ``ratio`` times what it was.

        What had been learned as an unusual drain may have been that wind.
        """
        doubt = min(abs(ratio - 1.0), self._parameters.model_doubt)
        for learner in (self.by_reading, self.by_watts):
            low, high = sorted((learner.lasting, min(self.scale, 1.0)))
            learner.misfit = misfit
            learner.set_drain(min(max(learner.lasting / ratio, low), high), doubt)

    def fly(self, time: float, use: Use) -> None:
        """Move on by what has been used since the last reading."""
        self.time, flight = time, self.discharge
        self.by_reading.use(use.modelled)
        flight.flown += use.modelled
        if use.measured is None:
            # Watts that have stopped may have shown a fast drain.
            counted = use.modelled * max(1.0, self.by_watts.lasting)
            self.modelled += counted
            self.since_watts += use.modelled
            flight.least += use.least * min(self.scale, 1.0)
        else:
            counted, self.since_watts = use.measured, 0.0
            self.measured += counted
            flight.least += counted
            self.by_watts.use(use.modelled)
            self.by_watts.see(self.start - self.measured)
            self.by_watts.settle(0.0)
        flight.counted += counted

    def see(self, reading: float, changed: bool, use: Use) -> None:
        """Weigh a reading taken in the air."""
        readings, screen, learner = self._readings, self.screen, self.by_reading
        error, allowance = reading - learner.charge, self.discharge.allowance
        gate = readings.jump + use.modelled + _REBOUND * self.by_voltage
        if not changed and not screen.doubt:
            # A repeat adds nothing to a coarse gauge, and must not drag a frozen one's drain down.
            screen.repeated(use.modelled if use.moving else 0.0, readings.step)
        elif error < -gate - allowance:
            if screen.dropped(self.time, reading, learner.charge, self._harmless):
                self._jump_to(reading)
        elif error <= gate + _REBOUND:
            screen.passed()
            learner.see(reading)
            plateau = self._parameters.plateau
            if evidence := self.discharge.see(reading, readings.noise, readings.step, plateau):
                self._weigh(evidence)
        elif error < gate + screen.believed_drop or (
            (self.by_voltage or allowance) and reading < self._count() + gate  # back from a sag
        ):
            screen.believed_drop = max(0.0, screen.believed_drop - error)
            screen.passed()
            self._jump_to(reading)
        else:
            screen.rose(self.time)
        sagging = min(1.0, (self.discharge.allowance / (4 * FIRST_SAG)) ** 2)
        learner.settle(readings.noise, _WANDER * (1.0 if self.by_voltage else sagging))

    def _weigh(self, evidence: float) -> None:
        before = self.voltage_odds
        self.voltage_odds = min(max(before + evidence, _LEAST_ODDS), max(before, _MOST_ODDS))
        if before <= 0 < self.voltage_odds:  # the drain that the readings gave was false
            self.by_reading.set_drain(max(self.scale, 1.0), self._parameters.model_doubt)

    def _jump_to(self, reading: float) -> None:
        self.by_reading.set_charge(reading, self._readings.noise)
        self.by_reading.set_drain(self.by_reading.lasting, self._parameters.model_doubt / 2)
        self.discharge = Discharge(reading, self.discharge.usual_sag, sag_left=0.0)

    def _count(self) -> float:
        """Return the charge by dead reckoning from the take-off."""
        if self.voltage_odds > 0:
            return self.start - max(self.scale, 1.0) * (self.measured + self.modelled)
        return self.start - self.measured - min(self.scale, 1.0) * self.modelled

    def _counted_drain(self, by_watts: float) -> float:
        """Return the drain at which the count falls, given the one that watts show."""
        drain = by_watts if self.has_watts else max(1.0, self.by_watts.lasting)
        if self.by_voltage:
            return drain * max(self.scale, 1.0)
        return drain if self.has_watts else drain * min(self.scale, 1.0)

    def _count_doubt(self) -> float:
        return self._parameters.watts_doubt if self.has_watts else self._parameters.model_doubt

    def _learner(self) -> DrainFilter:
        return self.by_watts if self.by_voltage and self.has_watts else self.by_reading


def _copy(value: _T) -> _T:
    """Return a shallow copy, several times faster than the standard library does."""
    other = object.__new__(type(value))
    other.__dict__ = value.__dict__.copy()
    return other

"""The wind that the fleet plans with: what the UAVs show, and what any sensor says."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from rrrp_planner.model.tour import Array
from rrrp_planner.model.wind import CALM, Wind
from rrrp_planner.tracking.energy.parameters import EnergyParameters
from rrrp_planner.tracking.energy.stretch import Stretch
from rrrp_planner.tracking.energy.uav import UavEnergy
from rrrp_planner.tracking.energy.wind_grid import WINDS, WindGrid

_REVIEW_EVERY, _SENSOR_EVERY = 10.0, 30.0  # seconds, at the most often
_CALM_CHANCE, _FORECAST_CHANCE = 0.5, 0.95  # before any evidence
_LIGHT = np.abs(WINDS) <= 2.6  # m/s; the energy model's own spread covers such a wind
_LEAVE_CALM, _BACK_TO_CALM = 0.15, 0.6  # chances that the wind is light
_NEAR, _STILL_NEAR = 4.5, 0.7  # m/s from the last wind, and the chance that it takes to stay there
_UNSTEADY, _GUSTY = 0.5, 0.03  # error over the next ten minutes: m/s, and a share of the speed
_NOTICEABLE = 0.6  # m/s, and more for a wind that is less well known
# Of a leg's power, for each m/s of wind: no model has drag quite right. A wind that is learned
# from the power makes up for most of that, and one that a sensor gives does not.
_LAW_ERROR, _LAW_ERROR_WITH_SENSOR = 0.003, 0.01
_SENSOR_MEMORY = 60.0  # seconds over which measurements are averaged
_SENSOR_ERROR, _SENSOR_SHARE = 0.5, 0.12  # m/s, and a share of the speed, that no averaging removes
_SENSOR_AGEING = 1.0 / 1800  # variance a second, once it has stopped
_SENSOR_WRONG = math.log(0.03)  # it is ignored while the UAVs make its wind this much less likely
_SENSOR_TRIAL = 180.0  # seconds over which that is judged, since it sees a front before they do


@dataclass
class Sensor:
    """The running mean of a measured wind, and its scatter."""

    time: float = -math.inf
    weight: float = 0.0
    mean: complex = 0j
    scatter: float = 0.0
    agreement: float = 0.0  # with the UAVs of late, as a log likelihood ratio

    def add(self, time: float, velocity: complex) -> None:
        """Take in a measurement."""
        kept = math.exp(min(0.0, self.time - time) / _SENSOR_MEMORY)
        self.time, self.weight = max(time, self.time), kept * self.weight + 1.0
        error = velocity - self.mean
        self.mean += error / self.weight
        square = (error * (velocity - self.mean).conjugate()).real / 2
        self.scatter += (square - self.scatter) / self.weight

    def likelihood(self, time: float) -> Array:
        """Return how well each of `WINDS` fits the measurements."""
        # One measurement alone shows no scatter, and may still be a gust.
        variance = (self.scatter + 2.0) / min(self.weight, 30.0)
        variance += _SENSOR_ERROR**2 + (_SENSOR_SHARE * abs(self.mean)) ** 2
        variance += _SENSOR_AGEING * max(0.0, time - self.time)
        return np.asarray(np.exp(-0.5 * np.abs(WINDS - self.mean) ** 2 / variance) + 1e-12)


class WindEstimator:
    """Keeps `wind` still until the estimate has moved, since much is cached on it."""

    grid: WindGrid
    sensor: Sensor
    estimate: Wind | None = None  # None until there is evidence
    time: float = -math.inf  # of the last review
    waiting: list[tuple[str, Stretch]]  # evidence that has not been weighed
    _by_reading: set[str]  # the UAVs whose gauges have been taken as evidence

    def __init__(
        self, forecast: Wind | None, uavs: Mapping[str, UavEnergy], parameters: EnergyParameters
    ) -> None:
        self._forecast, self._uavs, self._plateau = forecast, uavs, parameters.plateau
        self.grid, self.sensor = WindGrid(parameters), Sensor()
        self.waiting, self._by_reading = [], set()
        self.tell_uavs()

    @property
    def wind(self) -> Wind:
        """The wind to plan with."""
        return self.estimate or self._forecast or CALM

    @property
    def source(self) -> str:
        """What the wind rests on."""
        if self.estimate is None:
            return "forecast" if self._forecast else "assumed"
        fresh = self.time < self.sensor.time + _SENSOR_TRIAL
        return "sensor" if fresh and self.sensor.agreement >= _SENSOR_WRONG else "flights"

    def begin_sortie(self, name: str) -> None:
        """Note that a UAV's drain may have changed with its recharge."""
        if witness := self.grid.witnesses.get(name):
            witness.variance += _stated_variance(self._uavs[name], each_leg=False)

    def review(self, now: float) -> None:
        """Weigh the evidence that has come, in an order that is not that of the reports."""
        flown = self.waiting and now >= self.time + _REVIEW_EVERY
        if not (flown or self.sensor.time > self.time + _SENSOR_EVERY):
            return
        before, seconds = self.wind, now - self.time if self.estimate else 0.0
        misled = any(self._uavs[name].gauge.by_voltage for name in self._by_reading)
        if anew := misled or not self.estimate:
            self.grid.reset(self._forecast, _FORECAST_CHANCE if self._forecast else _CALM_CHANCE)
            self.estimate, self._by_reading = None, set()
        self.grid.wait(seconds)
        for name, stretch in sorted(self.waiting, key=lambda each: (each[1].motion.end, each[0])):
            self._weigh(name, stretch)
        self.time, self.waiting = now, []
        self.estimate = self._summary(self._with_sensor(seconds))
        if anew or self.estimate != before:  # the forecast may have changed across a restart
            self.tell_uavs()

    def tell_uavs(self) -> None:
        """Have every UAV's power modelled in the present wind."""
        wind, error = self.wind, _LAW_ERROR_WITH_SENSOR if self.sensor.weight else _LAW_ERROR
        for uav in self._uavs.values():
            uav.change_wind(wind.velocity, (error * wind.speed) ** 2)

    def _weigh(self, name: str, stretch: Stretch) -> None:
        uav = self._uavs[name]
        gauge, meter = uav.gauge, uav.meter
        self.grid.see_speed(meter.airframe, stretch.motion)
        least = self._plateau * min(gauge.scale, 1.0) * meter.least_power
        if stretch.watts > (0.0 if gauge.has_watts else least):
            self.grid.see_power(name, meter.airframe, stretch, _stated_variance(uav, each_leg=True))
            if name in self.grid.witnesses and not gauge.has_watts:
                self._by_reading.add(name)

    def _with_sensor(self, seconds: float) -> Array:
        """Return the grid's chances, with the sensor counted once: its errors do not average."""
        grid, sensor = self.grid, self.sensor
        if not sensor.weight:
            return grid.chance
        fit = sensor.likelihood(self.time)
        chance = grid.chance * fit
        agreement = math.log(chance.sum() / (grid.after_front @ fit))
        sensor.agreement -= math.expm1(-seconds / _SENSOR_TRIAL) * (agreement - sensor.agreement)
        return grid.chance if sensor.agreement < _SENSOR_WRONG else chance / chance.sum()

    def _summary(self, chance: Array) -> Wind:
        before = self.wind
        stays_calm = chance[_LIGHT].sum() > (_LEAVE_CALM if before == CALM else _BACK_TO_CALM)
        if stays_calm and not self._forecast:
            return CALM
        # A front that is only possible would swell the error, yet be no normal distribution.
        near = chance * (np.abs(WINDS - before.velocity) < _NEAR)
        if before != CALM and near.sum() > _STILL_NEAR:
            chance = near / near.sum()
        mean = complex(chance @ WINDS)
        parts = np.array([WINDS.real - mean.real, WINDS.imag - mean.imag])
        unsteady = _UNSTEADY**2 + (_GUSTY * abs(mean)) ** 2
        wind = Wind.estimated(mean, (parts * chance) @ parts.T + unsteady * np.eye(2))
        moved = abs(mean - before.velocity) > max(_NOTICEABLE, wind.sd / 3)
        if not moved and abs(wind.sd - before.sd) < max(_NOTICEABLE, before.sd / 3):
            return before
        return Wind(_rounded(mean), (_rounded(wind.axes[0]), _rounded(wind.axes[1])))


def _stated_variance(uav: UavEnergy, each_leg: bool) -> float:
    """Return the relative variance of power that the energy model draws for each leg or sortie."""
    model = uav.full.model
    drawn = model.redraws_each_leg == each_leg
    return model.cruise_variance / model.cruise_power**2 if drawn else 0.0


def _rounded(velocity: complex) -> complex:
    return complex(round(velocity.real, 1), round(velocity.imag, 1))

"""The wind that the fleet plans with: what the UAVs show, and what any sensor says."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from rrrp_planner.mission import Mission
from rrrp_planner.model.airframe import Airframe
from rrrp_planner.model.tour import Array
from rrrp_planner.model.wind import CALM, Wind
from rrrp_planner.tracking.energy.stretch import Stretch
from rrrp_planner.tracking.energy.wind_grid import WindGrid

_REVIEW_EVERY = 30.0  # seconds
_LIGHT = 2.5  # m/s; the energy model's own spread covers such a wind
_LEAVE_CALM, _BACK_TO_CALM = 0.15, 0.6  # chances that the wind is light
_NEAR, _STILL_NEAR = 4.5, 0.7  # m/s from the last wind, and the chance that it takes to stay there
_UNSTEADY, _GUSTY = 0.5, 0.03  # error over the next ten minutes: m/s, and a share of the speed
_GRAIN = 0.1  # m/s to which the wind is rounded
_NOTICEABLE = 0.6  # m/s, and more for a wind that is less well known
_SENSOR_MEMORY = 60.0  # seconds over which measurements are averaged
_SENSOR_ERROR, _SENSOR_SHARE = 0.5, 0.12  # m/s, and a share of the speed, that no averaging removes
_SENSOR_AGEING = 1.0 / 1800  # variance a second, once it has stopped
_SENSOR_WRONG = math.log(0.03)  # it is ignored while the UAVs make its wind this much less likely
_SENSOR_TRIAL = 180.0  # seconds over which that is judged, since it sees a front before they do


class WindEstimator:
    """Keeps `wind` still until the estimate has moved, since much is cached on it."""

    def __init__(self, mission: Mission) -> None:
        self._forecast = mission.wind.wind if mission.wind else None
        self._uavs = len(mission.uavs)
        self.grid = WindGrid(self._forecast, self._uavs)
        self.wind = self._forecast or CALM
        self._time = -math.inf  # of the last review
        self._fresh = False  # there is evidence that has not been reviewed
        self.has_sensor = False
        self._sensor = _Sensor()
        self._agreement = 0.0  # of late, as a log likelihood ratio

    def see(self, uav: int, airframe: Airframe, stretch: Stretch, spread: float) -> None:
        """Learn from a UAV's stretch of flight."""
        self.grid.see_speed(airframe, stretch)
        if stretch.watts:
            self.grid.see_power(uav, airframe, stretch, spread)
        self._fresh = True

    def measure(self, time: float, velocity: complex) -> None:
        """Take in a sensor's wind."""
        self._sensor.add(time, velocity)
        self._fresh = self.has_sensor = True

    def forget(self) -> None:
        """Start again, since some of the evidence has turned out to be false."""
        self.grid, self._fresh = WindGrid(self._forecast, self._uavs), True

    def review(self, time: float) -> bool:
        """Bring `wind` up to date if that is due, and tell whether it has changed."""
        if not self._fresh or time < self._time + _REVIEW_EVERY:
            return False
        seconds = time - self._time if self._time > -math.inf else 0.0
        self.grid.wait(seconds)
        self._time, self._fresh = time, False
        before, self.wind = self.wind, self._report(self._chances(time, seconds))
        return self.wind != before

    def save(self) -> dict[str, Any]:
        """Return the wind and the drains that go with it, as plain values."""
        drains, variances = self.grid.drains()
        parts = (self.wind.velocity, *self.wind.axes)
        return {
            "wind": [[part.real, part.imag] for part in parts],
            "log_drains": drains.tolist(),
            "log_drain_variances": variances.tolist(),
            "time": self._time if self._time > -math.inf else None,
        }

    def restore(self, saved: Mapping[str, Any]) -> None:
        """Carry on from what `save` returned."""
        if saved["time"] is None:
            return  # nothing was learned, and the forecast may be newer
        velocity, first, second = (complex(*part) for part in saved["wind"])
        self.wind, self._time = Wind(velocity, (first, second)), float(saved["time"])
        drains, variances = (
            np.array(saved[key], float).reshape(self._uavs)
            for key in ("log_drains", "log_drain_variances")
        )
        self.grid.reset(None if self.wind == CALM else self.wind, 0.98, drains, variances)

    def _chances(self, time: float, seconds: float) -> Array:
        """Return the grid's chances, with the sensor counted once: its errors do not average."""
        grid, said = self.grid, self._sensor.wind(time)
        if said is None:
            return grid.chance
        fit = np.exp(-0.5 * np.abs(grid.winds - said.velocity) ** 2 / said.sd**2) + 1e-12
        chance = grid.chance * fit
        agreement = math.log(chance.sum() / (grid.after_front @ fit))
        self._agreement -= math.expm1(-seconds / _SENSOR_TRIAL) * (agreement - self._agreement)
        return grid.chance if self._agreement < _SENSOR_WRONG else chance / chance.sum()

    def _report(self, chance: Array) -> Wind:
        winds, before = self.grid.winds, self.wind
        light = chance[np.abs(winds) <= _LIGHT].sum()
        if not self._forecast and light > (_LEAVE_CALM if before == CALM else _BACK_TO_CALM):
            return CALM
        # A front that is only possible would swell the error, yet be no normal distribution.
        near = chance * (np.abs(winds - before.velocity) < _NEAR)
        if before != CALM and near.sum() > _STILL_NEAR:
            chance = near / near.sum()
        mean = complex(chance @ winds)
        parts = np.array([(winds - mean).real, (winds - mean).imag])
        unsteady = _UNSTEADY**2 + (_GUSTY * abs(mean)) ** 2
        wind = Wind.estimated(mean, (parts * chance) @ parts.T + unsteady * np.eye(2))
        moved = abs(mean - before.velocity) > max(_NOTICEABLE, wind.sd / 3)
        if not moved and abs(wind.sd - before.sd) < max(_NOTICEABLE, before.sd / 3):
            return before
        return Wind(_rounded(mean), (_rounded(wind.axes[0]), _rounded(wind.axes[1])))


class _Sensor:
    """The running mean of a measured wind, and its scatter."""

    def __init__(self) -> None:
        self._time, self._weight, self._mean, self._scatter = -math.inf, 0.0, 0j, 0.0

    def add(self, time: float, velocity: complex) -> None:
        kept = math.exp(min(0.0, self._time - time) / _SENSOR_MEMORY)
        self._time, self._weight = max(time, self._time), kept * self._weight + 1.0
        error = velocity - self._mean
        self._mean += error / self._weight
        square = (error * (velocity - self._mean).conjugate()).real / 2
        self._scatter += (square - self._scatter) / self._weight

    def wind(self, time: float) -> Wind | None:
        if not self._weight:
            return None
        # One measurement alone shows no scatter, and may still be a gust.
        noise = (self._scatter + 2.0) / min(self._weight, 30.0)
        noise += _SENSOR_ERROR**2 + (_SENSOR_SHARE * abs(self._mean)) ** 2
        sd = (noise + _SENSOR_AGEING * max(0.0, time - self._time)) ** 0.5
        return Wind(self._mean, (complex(sd), 1j * sd))


def _rounded(velocity: complex) -> complex:
    return complex(round(velocity.real / _GRAIN), round(velocity.imag / _GRAIN)) * _GRAIN

"""A grid filter over the wind, in which each UAV's own drain is estimated for every cell."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from rrrp_planner.model.airframe import Airframe
from rrrp_planner.model.tour import Array
from rrrp_planner.model.wind import Wind
from rrrp_planner.tracking.energy.drain import FIRST_DOUBT
from rrrp_planner.tracking.energy.stretch import Stretch

_AXIS = np.arange(-16.0, 17.0)  # m/s either side of the forecast
_ANY_WIND = 6.0  # standard deviation of each part of a wind that nobody has forecast
_CALM_CHANCE, _FORECAST_CHANCE = 0.5, 0.95  # before any evidence
_FRONT_EVERY = 10_000.0  # seconds
_DRIFT = 1.0 / 3600  # variance a second: 1 m/s in an hour
_FAULT_EVERY, _FAULT_SIZE = 30_000.0, 0.25  # seconds between steps in a UAV's drain, and their size
_DRAIN_DRIFT = 0.02**2 / 1000  # variance a second
_MISFIT = 0.03  # of the modelled power on one leg, beyond the spread that the model states
_LOCAL_AIR = 0.7  # m/s by which one UAV's airspeed differs from what the shared wind gives
_GRAIN = 0.05  # m/s, of the table of power
_LEG = 120.0  # seconds for which those errors hold; stretches within it are not independent
_SPEED_ERROR = 0.7  # m/s
_ODD_SPEED, _ODD_POWER = 0.05, 0.003  # likelihoods of what has nothing to do with the wind


class WindGrid:
    """The chance of each wind. The last cell is calm air, which does not drift."""

    def __init__(self, forecast: Wind | None, uavs: int) -> None:
        centre = forecast.velocity if forecast else 0j
        self.winds = np.append((centre + _AXIS[:, None] + 1j * _AXIS).ravel(), 0j)
        self.after_front = 0.9 * self.bell(Wind.blowing(0.0, 0.0, _ANY_WIND))
        self.after_front[-1] = 0.1
        first, trust = (forecast, _FORECAST_CHANCE) if forecast else (None, _CALM_CHANCE)
        self.reset(first, trust, np.zeros(uavs), np.full(uavs, FIRST_DOUBT**2))

    def reset(self, wind: Wind | None, trust: float, drains: Array, variances: Array) -> None:
        """Start from a wind, or from calm air, and from the logarithm of each UAV's drain."""
        self.chance = (1.0 - trust) * self.after_front
        if wind:
            self.chance += trust * self.bell(wind)
        else:
            self.chance[-1] += trust
        self._drain = np.repeat(drains[:, None], len(self.winds), axis=1)
        self._variance = np.repeat(variances[:, None], len(self.winds), axis=1)

    def bell(self, wind: Wind) -> Array:
        """Return the chances of a normal distribution over the cells."""
        axes = np.array([[axis.real, axis.imag] for axis in wind.axes])
        precision = np.linalg.inv(axes.T @ axes + 0.25 * np.eye(2))  # no finer than the cells
        offset = self.winds - wind.velocity
        parts = np.array([offset.real, offset.imag])
        chance = np.exp(-0.5 * (parts * (precision @ parts)).sum(axis=0)) + 1e-300
        chance[-1] = 0.0
        return np.asarray(chance / chance.sum())

    def drains(self) -> tuple[Array, Array]:
        """Return the mean and variance of the logarithm of each UAV's drain, over all winds."""
        mean = self._drain @ self.chance
        return mean, (self._variance + self._drain**2) @ self.chance - mean**2

    def wait(self, seconds: float) -> None:
        """Let time pass, in which the wind drifts and a front may come."""
        spread = _DRIFT * seconds
        gaps = np.abs(_AXIS[:, None] - _AXIS)
        # Much under a cell wide, a sampled bell would not move any chance at all.
        blur = np.exp(-(gaps**2) / (2 * spread)) if spread > 0.3 else (spread / 2) ** gaps
        blur /= blur.sum(axis=0)
        cells = self.chance[:-1].reshape(blur.shape)
        front = -math.expm1(-seconds / _FRONT_EVERY)
        mean, variance = self.drains()
        kept = (1.0 - front) * np.append(blur @ cells @ blur.T, self.chance[-1])
        self.chance = kept + front * self.after_front + 1e-300
        # A front leaves each UAV's drain as it was, whatever its cell had made of it.
        new, gap = 1.0 - kept / self.chance, mean[:, None] - self._drain
        self._drain += new * gap
        self._variance += new * (variance[:, None] - self._variance + (1.0 - new) * gap**2)
        self._variance += _DRAIN_DRIFT * seconds

    def redraw(self, uav: int, variance: float) -> None:
        """Note that a UAV's drain has changed by an unknown amount, as with a new battery."""
        self._variance[uav] += variance

    def see_speed(self, airframe: Airframe, stretch: Stretch) -> None:
        """Learn from a ground speed, which a headwind holds under what was wanted."""
        speed = abs(stretch.velocity)
        if airframe.max_airspeed is None or stretch.wanted_speed is None or speed < 0.5:
            return
        expected = airframe.ground_speed(stretch.velocity / speed, stretch.wanted_speed, self.winds)
        fit = np.exp(-0.5 * ((speed - expected) / _SPEED_ERROR) ** 2) + _ODD_SPEED
        self._weigh(fit ** min(1.0, 2 * stretch.seconds / _LEG))

    def see_power(self, uav: int, airframe: Airframe, stretch: Stretch, spread: float) -> None:
        """Learn from the power on a stretch. ``spread`` is the model's own variance for a leg."""
        assert stretch.watts
        airspeeds = np.abs(stretch.velocity - self.winds)
        curve, slope = _log_power(airframe, round(stretch.climb_rate, 1))
        at = np.minimum(airspeeds / _GRAIN + 0.5, len(curve) - 1).astype(np.intp)
        error = math.log(stretch.watts) - curve[at] - self._drain[uav]
        leg = spread + _MISFIT**2 + (_LOCAL_AIR * slope[at]) ** 2
        noise = leg * max(1.0, _LEG / stretch.seconds) + stretch.error**2
        # Either the drain is as it was, or a fault has just changed it.
        fault = stretch.seconds / _FAULT_EVERY
        before = self._variance[uav] + np.array([[0.0], [_FAULT_SIZE**2]])
        total = before + noise
        fits = np.array([[1.0 - fault], [fault]]) * np.exp(-0.5 * error**2 / total) / np.sqrt(total)
        fit = fits.sum(axis=0) + _ODD_POWER * fault
        shares, gains = fits / fit, before / total
        gain = (shares * gains).sum(axis=0)
        between = ((shares * gains**2).sum(axis=0) - gain**2) * error**2
        change = (shares * (gains * noise - self._variance[uav])).sum(axis=0)
        self._variance[uav] += change + between
        self._drain[uav] += gain * error
        self._weigh(fit)

    def _weigh(self, likelihood: Array) -> None:
        chance = self.chance * likelihood
        self.chance = chance / chance.sum()


@lru_cache(maxsize=256)
def _log_power(airframe: Airframe, climb_rate: float) -> tuple[Array, Array]:
    """Return the logarithm of power by airspeed, and its slope."""
    curve = np.log(np.maximum(airframe.power(np.arange(0.0, 60.0, _GRAIN), climb_rate), 1e-3))
    return curve, np.gradient(curve, _GRAIN)

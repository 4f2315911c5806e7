"""A grid filter over the wind, in which a UAV's own drain is estimated for every cell."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rrrp_planner.model.airframe import Airframe
from rrrp_planner.model.tour import Array
from rrrp_planner.model.wind import Wind
from rrrp_planner.tracking.energy.meter import Piece
from rrrp_planner.tracking.energy.parameters import EnergyParameters
from rrrp_planner.tracking.energy.stretch import Stretch

_CELL = 1.25  # m/s
_AXIS = np.arange(-16, 17) * _CELL
WINDS = np.append((_AXIS[:, None] + 1j * _AXIS).ravel(), 0j)  # the last is calm, and stays so
_DRIFT = 1.0 / 3600  # variance a second: 1 m/s in an hour
_SURPRISING, _STILL_CHANGING = 10.0, 0.2  # times likelier that a wind has become, and a chance
_WAIT_FOR, _SLIGHT_UPSET = 60.0, 0.01  # seconds, and a chance
_STEP_EVERY = 30_000.0  # seconds between sudden changes in a UAV's drain
_DRAIN_DRIFT = 0.02**2 / 1000  # variance a second
_MISFIT = 0.03  # of the modelled power on one leg, beyond the spread that the model states
_LOCAL_AIR = 0.7  # m/s by which one UAV's airspeed differs from what the shared wind gives
_GRAIN = 0.05  # m/s, of the table of power
_LEG = 120.0  # seconds for which those errors hold; stretches within it are not independent
_ODD_SPEED, _ODD_POWER = 0.02, 0.003  # likelihoods of what has nothing to do with the wind
_WITNESSES, _WITNESS_LAPSES = 8, 300.0  # UAVs whose power counts, and seconds before one gives way


@dataclass
class Witness:
    """The logarithm of one UAV's drain in each cell, and when it last showed its power."""

    drain: Array
    variance: Array
    time: float


class WindGrid:
    """The chance of each of `WINDS`. A few witnesses are enough, and keep the state small."""

    chance: Array
    witnesses: dict[str, Witness]
    waited: float = 0.0  # seconds that have not been allowed for yet
    upset: float = 0.0  # the chance that the last evidence moved to winds that had seemed unlikely

    def __init__(self, parameters: EnergyParameters) -> None:
        self._parameters = parameters
        self.after_front = 0.9 * _bell(Wind.blowing(0.0, 0.0, parameters.wind_spread))
        self.after_front[-1] = 0.1
        self.chance, self.witnesses = np.zeros(0), {}  # until `reset`

    def reset(self, wind: Wind | None, trust: float) -> None:
        """Start from a wind, or from calm air, which is right with a chance of ``trust``."""
        self.chance, self.witnesses = (1.0 - trust) * self.after_front, {}
        if wind:
            self.chance += trust * _bell(wind)
        else:
            self.chance[-1] += trust

    def admit(self, name: str, time: float, drain: float, variance: float) -> Witness | None:
        """Make a UAV a witness, with the logarithm of its drain, if there is room."""
        witnesses = self.witnesses
        if len(witnesses) >= _WITNESSES:
            last_seen, idlest = min((each.time, name) for name, each in witnesses.items())
            if last_seen > time - _WITNESS_LAPSES:
                return None
            del witnesses[idlest]
        witnesses[name] = Witness(np.full(len(WINDS), drain), np.full(len(WINDS), variance), time)
        return witnesses[name]

    def wait(self, seconds: float) -> None:
        """Let time pass, in which the wind drifts and a front may come."""
        self.waited += seconds
        if self.waited < _WAIT_FOR and self.upset < _SLIGHT_UPSET:
            return  # too little has changed to be worth the time
        seconds, self.waited = self.waited, 0.0
        blur, before = _blur(round(seconds, -1)), self.chance
        front = -math.expm1(-seconds / self._parameters.front_interval)
        # A front takes a while to arrive, so after a surprise the wind may well change again.
        front, self.upset = max(front, _STILL_CHANGING * self.upset), 0.0
        kept = before.copy()
        kept[:-1] = (blur @ before[:-1].reshape(blur.shape) @ blur.T).ravel()
        fresh = front * self.after_front + 1e-300
        self.chance = (1.0 - front) * kept + fresh
        new = fresh / self.chance
        for each in self.witnesses.values():
            # A front leaves a UAV's drain as it was, whatever its cell had made of it.
            gap = each.drain @ before - each.drain
            squares = gap * gap
            variance = (each.variance + squares) @ before
            each.drain += new * gap
            each.variance += new * (variance - each.variance + (1.0 - new) * squares)
            each.variance += _DRAIN_DRIFT * seconds

    def see_speed(self, airframe: Airframe, motion: Piece) -> None:
        """Learn from a ground speed, which a headwind holds under what was wanted."""
        speed = abs(motion.velocity)
        if airframe.max_airspeed is None or motion.wanted_speed is None or speed < 0.5:
            return
        expected = airframe.ground_speed(motion.velocity / speed, motion.wanted_speed, WINDS)
        self._weigh(np.exp(-0.5 * ((speed - expected) / _LOCAL_AIR) ** 2) + _ODD_SPEED)

    def see_power(self, name: str, airframe: Airframe, stretch: Stretch, spread: float) -> None:
        """Learn from the power on a stretch. ``spread`` is the model's own variance for a leg."""
        motion, doubt = stretch.motion, self._parameters.model_doubt
        uav = self.witnesses.get(name) or self.admit(name, motion.end, 0.0, doubt**2)
        if uav is None:
            return
        curve, misfit = _log_power(airframe, round(motion.climb_rate, 1))
        at = np.minimum(np.abs(motion.velocity - WINDS) / _GRAIN + 0.5, len(curve) - 1).astype(int)
        error = math.log(stretch.watts) - curve[at] - uav.drain
        noise = (spread + misfit[at]) * max(1.0, _LEG / motion.seconds) + stretch.error**2
        # Either the drain is as it was, or it has just changed.
        step, squares = motion.seconds / _STEP_EVERY, error * error
        steady = uav.variance + noise
        stepped = steady + self._parameters.drain_step**2
        if_stepped = step * np.exp(-0.5 * squares / stepped) / np.sqrt(stepped)
        fit = np.exp(-0.5 * squares / steady) / np.sqrt(steady) + if_stepped
        share = if_stepped / (fit + 1e-300)
        extra = noise / steady - noise / stepped  # of the gain, after a step
        gain = uav.variance / steady + share * extra
        weight = fit / (fit + _ODD_POWER * step)  # an odd power teaches nothing
        variance = gain * noise + share * (1.0 - share) * extra * extra * squares
        uav.variance += weight * (variance - uav.variance)
        uav.drain += weight * gain * error
        uav.time = motion.end
        self._weigh(fit + _ODD_POWER * step)

    def _weigh(self, likelihood: Array) -> None:
        chance = self.chance * likelihood
        total = float(chance.sum())
        self.chance = chance / total
        self.upset = max(self.upset, float(self.chance @ (likelihood > _SURPRISING * total)))


def _bell(wind: Wind) -> Array:
    """Return the chances of a normal distribution over the cells, and no finer than they are."""
    axes = np.array([[axis.real, axis.imag] for axis in wind.axes])
    precision = np.linalg.inv(axes.T @ axes + (_CELL / 2) ** 2 * np.eye(2))
    parts = np.array([(WINDS - wind.velocity).real, (WINDS - wind.velocity).imag])
    chance = np.exp(-0.5 * (parts * (precision @ parts)).sum(axis=0)) + 1e-300
    chance[-1] = 0.0
    return np.asarray(chance / chance.sum())


@lru_cache(maxsize=64)
def _blur(seconds: float) -> Array:
    """Return how chance moves between the cells of one axis in so long."""
    spread, gaps = _DRIFT * seconds / _CELL**2, np.abs(_AXIS[:, None] - _AXIS) / _CELL
    # Much under a cell wide, a sampled bell would not move any chance at all.
    blur = np.exp(-(gaps**2) / (2 * spread)) if spread > 0.3 else (spread / 2) ** gaps
    return np.asarray(blur / blur.sum(axis=0))


@lru_cache(maxsize=256)
def _log_power(airframe: Airframe, climb_rate: float) -> tuple[Array, Array]:
    """Return the logarithm of power by airspeed, and its variance on one leg."""
    curve = np.log(np.maximum(airframe.power(np.arange(0.0, 60.0, _GRAIN), climb_rate), 1e-3))
    return curve, _MISFIT**2 + (_LOCAL_AIR * np.gradient(curve, _GRAIN)) ** 2

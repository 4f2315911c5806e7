"""The wind that really blows in a run, of which the planner knows at most a forecast."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from rrrp_planner.mission import Mission

_FRONT_RAMP = 60.0  # seconds for a front to turn the old wind into the new
_GUST_PERIODS = (25.0, 400.0)  # seconds; quicker gusts average out within one step
_GUST_WAVES = 6  # on each axis


@dataclass(frozen=True)
class Weather:
    """Each wind is (m/s, the degrees from north that it comes from).

    With no ``steady`` wind the mission's forecast blows, off by its ``sd``. ``gusts`` is a standard
    deviation in m/s on each axis. At ``front_at`` the wind becomes ``front``, and stays so.
    """

    steady: tuple[float, float] | None = None
    gusts: float = 0.0
    front: tuple[float, float] | None = None
    front_at: float | None = None  # None is a random time in the first half of the run


class Air:
    """One run's wind, which is the same all over the site and at any length of step."""

    def __init__(self, weather: Weather, mission: Mission, rng: np.random.Generator) -> None:
        self._steady, forecast = 0j, mission.wind
        if weather.steady:
            self._steady = _velocity(*weather.steady)
        elif forecast:
            error = complex(*rng.normal(0.0, forecast.sd, 2))
            self._steady = _velocity(forecast.speed, forecast.from_degrees) + error
        self._change = _velocity(*weather.front) - self._steady if weather.front else 0j
        self._front_at = weather.front_at or 0.0
        height = weather.gusts * math.sqrt(2 / _GUST_WAVES)
        self._waves = [
            (
                axis * height,
                math.tau / math.exp(rng.uniform(*np.log(_GUST_PERIODS))),
                rng.uniform(0.0, math.tau),
            )
            for axis in (1 + 0j, 1j) * _GUST_WAVES
            if height
        ]

    def wind(self, elapsed: float) -> complex:
        """Return where the air goes, as east + i north in m/s, so long into the run."""
        wind = self._steady
        if self._change and elapsed > self._front_at:
            wind += self._change * min(1.0, (elapsed - self._front_at) / _FRONT_RAMP)
        for height, rate, phase in self._waves:
            wind += height * math.sin(rate * elapsed + phase)
        return wind


def _velocity(speed: float, from_degrees: float) -> complex:
    bearing = math.radians(from_degrees)
    return -speed * complex(math.sin(bearing), math.cos(bearing))

"""An aircraft's power and speed, in any wind and at any rate of climb."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from rrrp_planner.model.energy import CLIMB_SURCHARGE, Energy
from rrrp_planner.model.risk import risk_model
from rrrp_planner.model.tour import Array

NO_HEADWAY = 0.01  # m/s: the ground speed given to a leg that the wind makes impossible
_AIRSPEEDS = np.arange(0.0, 60.0, 0.1)


@dataclass(frozen=True)
class Airframe:
    """What a UAV can do. One that ``glides`` climbs and descends at a pad while it flies on."""

    energy: Energy
    speed: float
    climb_speed: float
    descent_speed: float
    max_airspeed: float | None
    glides: bool
    transit_height: float = 0.0  # metres over a pad or a site, below which it only goes up or down

    def power(self, airspeed: Array | float, climb_rate: Array | float = 0.0) -> Array:
        """Return the mean watts at a horizontal airspeed, while climbing at so many m/s."""
        level = np.interp(airspeed, *_power_curve(self.energy, self.speed))
        return np.asarray(level + self.lift_energy(climb_rate))

    def lift_energy(self, rise: Array | float) -> Array:
        """Return the joules that a change of height takes, beyond flying level for as long."""
        hover = risk_model(self.energy, self.speed).hover_power
        up, down = (getattr(self.energy, key, None) for key in ("climb_power", "descent_power"))
        up = CLIMB_SURCHARGE * hover if up is None else (up - hover) / self.climb_speed
        down = 0.0 if down is None else (down - hover) / self.descent_speed
        return np.asarray(np.maximum(rise, 0.0) * up - np.minimum(rise, 0.0) * down)

    def vertical_time(self, rise: Array | float) -> Array:
        """Return the least seconds that a change of height takes."""
        return np.maximum(np.divide(rise, self.climb_speed), np.divide(rise, -self.descent_speed))

    def ground_speed(self, heading: Any, speed: Array | float, wind: Any) -> Array:
        """Return the speed made good along unit headings, which gives way at ``max_airspeed``."""
        relative = wind * np.conj(heading)
        if self.max_airspeed is None:
            return np.asarray(speed + 0.0 * relative.real)
        room = self.max_airspeed**2 - relative.imag**2
        fastest = np.where(room > 0, relative.real + np.sqrt(np.abs(room)), 0.0)
        return np.asarray(np.maximum(np.minimum(speed, fastest), NO_HEADWAY))


@lru_cache(maxsize=256)
def _power_curve(energy: Energy, speed: float) -> tuple[Array, Array]:
    airspeeds = np.union1d(_AIRSPEEDS, speed * np.array([1.0, 1.5, 2.0, 4.0]))
    return airspeeds, energy.level_power(airspeeds, speed)

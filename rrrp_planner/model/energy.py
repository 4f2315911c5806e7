"""How much power a UAV draws, and how that varies."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from rrrp_planner.model.tour import Array

Redraw = Literal["leg", "sortie"]

# Of hover power, for each m/s of climb. A Matrice 100 climbs at 2.7 m/s on 1.2 times its power.
CLIMB_SURCHARGE = 0.075
# Drag grows with the cube of airspeed. At this many m/s it takes as much power as cruising does,
# which is what the polynomial model gives for its quadcopter.
_DRAG_SPEED = 20.0


@dataclass(frozen=True)
class PowerMixture:
    """Power in watts as a mixture of normals: one row for each wind that may blow.

    A row's power is ``mean + sd * z``. Rows and z are shared between speeds, so sd has a sign.
    """

    probability: Array
    mean: Array
    sd: Array


@dataclass(frozen=True)
class PolynomialEnergy:
    """The model of Asghar et al.: a polynomial in airspeed and mass.

    Mass is normal. Wind speed is Weibull, and its angle to the flight is uniform.
    """

    coefficients: tuple[float, ...] = (-88.77, 3.53, -0.42, 0.043, 107.5, -2.74)
    mass: float = 2.3
    mass_sd: float = 0.05
    wind_scale: float = 1.5
    wind_shape: float = 3.0
    redraw: Redraw = "sortie"

    def mixture(self, speed: float) -> PowerMixture:
        """Return the distribution of power at a ground speed; 0 is hovering."""
        wind, chance = self._winds()
        airspeed = np.abs(speed + wind)
        per_kg = self.coefficients[4] + self.coefficients[5] * airspeed
        return PowerMixture(
            probability=chance,
            mean=np.polyval(self.coefficients[3::-1], airspeed) + per_kg * self.mass,
            sd=per_kg * self.mass_sd,
        )

    def _winds(self) -> tuple[Array, Array]:
        """Return bins of the wind along the track, and the chance of each."""
        # They are finest near calm, and reach out to a tail of 1e-9.
        edges = np.linspace(0.0, 1.0, 161) ** 1.5 * 21.0 ** (1 / self.wind_shape)
        cosines = np.cos((np.arange(64) + 0.5) * np.pi / 128)
        chance = -np.diff(np.exp(-(np.outer(edges, 1 / cosines) ** self.wind_shape)).mean(axis=1))
        wind = self.wind_scale * (edges[1:] + edges[:-1]) / 2
        return np.concatenate([wind, -wind]), np.tile(chance / chance.sum() / 2, 2)

    def level_power(self, airspeeds: Array, cruise_speed: float) -> Array:
        """Return the mean watts of level flight at each airspeed."""
        hover = self.mixture(0.0)
        wind, chance = self._winds()
        airspeed = np.abs(airspeeds[:, None] + wind)
        per_kg = self.coefficients[4] + self.coefficients[5] * airspeed
        power = (np.polyval(self.coefficients[3::-1], airspeed) + per_kg * self.mass) @ chance
        # Far outside the speeds that it was fitted to, a polynomial may say anything.
        return np.asarray(np.maximum(power, 0.1 * hover.probability @ hover.mean))


@dataclass(frozen=True)
class MeasuredEnergy:
    """Mean cruise and hover power in watts, both moved by one normal error.

    ``climb_power`` and ``descent_power`` are the watts of going straight up and down at the UAV's
    limits. ``power_curve`` holds measured (airspeed, watts) pairs of level flight.
    """

    cruise_power: float
    hover_power: float
    power_sd: float
    redraw: Redraw = "sortie"
    climb_power: float | None = None
    descent_power: float | None = None
    power_curve: tuple[tuple[float, float], ...] = ()

    def mixture(self, speed: float) -> PowerMixture:
        """Return the distribution of power at a ground speed; 0 is hovering."""
        mean = self.cruise_power if speed > 0 else self.hover_power
        return PowerMixture(np.ones(1), np.array([mean]), np.array([self.power_sd]))

    def level_power(self, airspeeds: Array, cruise_speed: float) -> Array:
        """Return the mean watts at each airspeed: straight between what is known, then cubic."""
        known = {**dict(self.power_curve), 0.0: self.hover_power, cruise_speed: self.cruise_power}
        speeds, watts = zip(*sorted(known.items()), strict=True)
        drag = np.maximum(airspeeds**3 - speeds[-1] ** 3, 0.0) / _DRAG_SPEED**3
        return np.asarray(np.interp(airspeeds, speeds, watts) + drag * self.cruise_power)


Energy = PolynomialEnergy | MeasuredEnergy

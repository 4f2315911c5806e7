"""What is believed of a battery at one moment, and the risk of flights on it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rrrp_planner.model.risk import Flights, RiskModel
from rrrp_planner.model.tour import Array


@dataclass(frozen=True)
class Battery:
    """Charge and drain with their uncertainty. Drain is real over modelled power."""

    model: RiskModel
    capacity: float  # joules
    charge: float
    drain: float = 1.0
    charge_variance: float = 0.0
    drain_variance: float = 0.0  # of all that holds for the rest of the sortie
    covariance: float = 0.0
    leg_variance: float = 0.0  # of drain between legs, beyond what the model states

    @property
    def rate(self) -> float:
        """The charge that a second of cruising takes."""
        return self.drain * self.model.cruise_power / self.capacity

    def spare(self, flights: Flights, floor: float) -> tuple[Array, Array]:
        """Return the mean and variance of the cruising seconds left over after each flight."""
        model = self.model
        modelled = model.mean(flights) / self.capacity
        squares = flights.legs[1] * model.cruise_power**2 + (flights.hover * model.hover_power) ** 2
        between_legs = self.leg_variance * squares
        if model.redraws_each_leg:
            between_legs = between_legs + model.variance(flights) * max(1.0, self.drain) ** 2
        variance = (
            self.charge_variance
            + modelled * (modelled * self.drain_variance - 2 * self.covariance)
            + between_legs / self.capacity**2
        )
        mean = self.charge - floor - self.drain * modelled
        return mean / self.rate, np.maximum(variance, 0.0) / self.rate**2

    def risk(self, flights: Flights, mean: Array, variance: Array) -> Array:
        """Return the probability of running out, given `spare` seconds."""
        power = self.model.cruise_power
        joules = self.model.mean(flights) + mean * power
        return self.model.shortfall(flights, joules, variance * power**2)

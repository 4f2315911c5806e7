"""The watts that a simulated UAV draws. It takes the mission's numbers, and none of its code."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from rrrp_planner.mission import Uav
from rrrp_planner.model.energy import MeasuredEnergy, PolynomialEnergy

# Rotor momentum theory, for a quadcopter of a few kilograms.
_DOWNWASH = 6.0  # m/s of air through the rotors in a hover
_INDUCED_SHARE = 0.8  # of hover power; the rest is the drag of the blades
_FORWARD_SAVING = 0.25  # of hover power: the most that fresh air saves, once the frame has tilted
_DRAG_SPEED = 20.5  # m/s at which the drag of the frame takes as much power as a hover
_DESCENT_SAVING = 0.012  # of hover power for each m/s: little, since it sinks into its own wake


class Rotors:
    """Power from true airspeed and climb rate, with the random part of the energy model."""

    def __init__(self, uav: Uav, rng: np.random.Generator) -> None:
        energy, self._rng = uav.energy, rng
        self._law = _law(uav)
        hover = self._law.watts(0.0)
        self._up = self._down = hover  # the watts that a surcharge is a share of
        if isinstance(energy, MeasuredEnergy):
            if energy.climb_power is not None:
                self._up = (energy.climb_power - hover) / _surcharge(uav.climb_speed)
            if energy.descent_power is not None:
                self._down = (energy.descent_power - hover) / _surcharge(-uav.descent_speed)
        self.redraw()

    def redraw(self) -> None:
        """Draw the payload and the local wind, or the error of a measured model, afresh."""
        self._law.redraw(self._rng)

    def watts(self, airspeed: float, climb_rate: float = 0.0) -> float:
        """Return the power at a horizontal airspeed."""
        watts = self._law.watts(airspeed)
        if climb_rate:
            watts += _surcharge(climb_rate) * (self._up if climb_rate > 0 else self._down)
        return max(0.0, watts)


class _Polynomial:
    """The paper's law. Its own random wind along the track comes on top of the weather."""

    def __init__(self, energy: PolynomialEnergy) -> None:
        self._energy, self._mass, self._headwind = energy, energy.mass, 0.0

    def redraw(self, rng: np.random.Generator) -> None:
        energy = self._energy
        self._mass = rng.normal(energy.mass, energy.mass_sd)
        speed = energy.wind_scale * rng.weibull(energy.wind_shape)
        self._headwind = speed * math.cos(rng.uniform(0.0, math.tau))

    def watts(self, airspeed: float) -> float:
        b0, b1, b2, b3, b4, b5 = self._energy.coefficients
        v = abs(airspeed + self._headwind)
        return b0 + v * (b1 + v * (b2 + v * b3)) + (b4 + b5 * v) * self._mass


class _Measured:
    """A rotorcraft's power curve, bent to pass through every point that was measured."""

    def __init__(self, energy: MeasuredEnergy, cruise_speed: float) -> None:
        self._energy, self._error = energy, 0.0
        known = {
            **dict(energy.power_curve),
            0.0: energy.hover_power,
            cruise_speed: energy.cruise_power,
        }
        self._misfits = [(v, watts - self._in_theory(v)) for v, watts in sorted(known.items())]

    def redraw(self, rng: np.random.Generator) -> None:
        self._error = rng.normal(0.0, self._energy.power_sd)

    def watts(self, airspeed: float) -> float:
        return self._in_theory(airspeed) + interpolate(airspeed, self._misfits) + self._error

    def _in_theory(self, airspeed: float) -> float:
        half = (airspeed / _DOWNWASH) ** 2 / 2
        inflow = math.sqrt(math.hypot(1.0, half) - half)  # Glauert's, over that of a hover
        share = 1 - _FORWARD_SAVING * (1 - inflow) + (airspeed / _DRAG_SPEED) ** 3
        return share * self._energy.hover_power


def cruise_watts(uav: Uav) -> float:
    """Return the power of level flight in still air, with the mean payload."""
    return max(_law(uav).watts(uav.speed), 1e-9)


def endurance(uav: Uav) -> float:
    """Return about the seconds of cruising in calm air, from full to the reserve."""
    return uav.battery_wh * 3600 * (1 - uav.reserve) / cruise_watts(uav)


def _law(uav: Uav) -> _Measured | _Polynomial:
    energy = uav.energy
    return (
        _Measured(energy, uav.speed) if isinstance(energy, MeasuredEnergy) else _Polynomial(energy)
    )


def interpolate(x: float, points: Sequence[tuple[float, float]]) -> float:
    """Return y on the straight lines between points. Beyond the last, y stays as it is."""
    for (x0, y0), (x1, y1) in pairwise(points):
        if x < x1:
            return y0 + (y1 - y0) * (x - x0) / (x1 - x0)
    return points[-1][1]


def _surcharge(climb_rate: float) -> float:
    """Return what a climb or a descent adds, as a share of hover power."""
    if climb_rate < 0:
        return _DESCENT_SAVING * climb_rate
    half = climb_rate / _DOWNWASH / 2
    return _INDUCED_SHARE * (half + math.hypot(1.0, half) - 1)

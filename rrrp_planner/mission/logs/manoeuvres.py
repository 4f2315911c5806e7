"""Climbs, descents, and power against speed, where the flights show enough of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rrrp_planner.mission.logs.phases import LEAST_RISE, SPEED_BAND, Phases

_ENOUGH_SECONDS = 15  # of climbs, or of descents, in all flights
_FASTEST = 10.0  # m/s; few multicopters climb at over 6, so heights are then in another unit
_FEWEST_FLIGHTS = 2  # at one speed; a single flight's own error would pass for the curve


@dataclass(frozen=True)
class VerticalFit:
    """Mean m/s and watts going up or going down, or None if the logs do not show them."""

    speed: float | None
    power: float | None
    note: str


def fit_vertical(
    flights: Sequence[Phases], offsets: Sequence[float], direction: int
) -> VerticalFit:
    """Fit the climbs for 1, or the descents for -1, less each flight's own offset in power.

    The speed is a mean that includes starting and stopping, so that it gives the true time.
    """
    word = "climb" if direction > 0 else "descent"
    keys = f"{word}_speed and {word}_power"
    found = [
        (abs(vertical.rise), vertical.power - offset)
        for flight, offset in zip(flights, offsets, strict=True)
        for vertical in flight.going(direction)
    ]
    seconds, metres = sum(len(power) for _, power in found), sum(rise for rise, _ in found)
    if seconds < _ENOUGH_SECONDS:
        lack = f"{_ENOUGH_SECONDS} s of vertical {word}s of {LEAST_RISE:g} m or more"
        return VerticalFit(None, None, f"{keys} need {lack}; the logs show {seconds} s.")
    speed, power = metres / seconds, sum(float(power.sum()) for _, power in found) / seconds
    if speed > _FASTEST or power < 0.01:
        doubt = f"{speed:.3g} m/s on {power:.3g} W is not believable. Check the unit of height."
        return VerticalFit(None, None, f"{keys} are left out: {doubt}")
    source = f"{len(found)} {word}s of {metres / len(found):.0f} m on average"
    return VerticalFit(speed, power, f"{keys} are from {source}.")


def fit_power_curve(
    flights: Sequence[Phases], speed: float | None
) -> tuple[tuple[tuple[float, float], ...], str]:
    """Return (m/s, watts) pairs, and a note. Near `speed`, cruise_power takes their place."""
    curve = []
    for step in sorted({step for flight in flights for step in flight.steady}):
        parts = [flight.steady[step] for flight in flights if step in flight.steady]
        if len(parts) >= _FEWEST_FLIGHTS:
            mean_speed, watts = np.mean([(part.speed, part.power.mean()) for part in parts], axis=0)
            curve.append((round(float(mean_speed), 1), float(watts)))
    speeds = [mean_speed for mean_speed, _ in curve]
    if speed is not None:
        curve = [point for point in curve if abs(point[0] - speed) > SPEED_BAND * speed]
    elif speeds and speeds[-1] < (1 + SPEED_BAND) * speeds[0]:
        curve = []
    if not curve:
        return (), f"power_curve needs steady flight at another speed in {_FEWEST_FLIGHTS} flights."
    note = "power_curve takes ground speed for airspeed, so it needs flights in light wind."
    if speed is None:
        note += " At the UAV's own speed cruise_power counts instead: give that speed as --speed."
    return tuple(dict(curve).items()), note

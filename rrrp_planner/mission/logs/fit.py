"""An energy model from flights: its powers, and their spread between flights."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri, stdtrit

from rrrp_planner.mission.errors import MissionError
from rrrp_planner.mission.logs.manoeuvres import fit_power_curve, fit_vertical
from rrrp_planner.mission.logs.phases import SHORTEST_CRUISE, Phases
from rrrp_planner.model.energy import MeasuredEnergy
from rrrp_planner.model.tour import Array

Z_90 = float(ndtri(0.95))  # the 90 % interval is the mean, give or take this many power_sd
FEWEST_FLIGHTS = 3
_ENOUGH_HOVER = 30  # s in all flights
_HOVER_RATIO = 1.2  # the quadcopter of Asghar et al. hovers on 1.18 times its cruise power
_LEAST_SD = 0.01  # of cruise power; no current sensor is better


@dataclass(frozen=True)
class EnergyFit:
    """A model, the flights behind it, and what its user should know."""

    energy: MeasuredEnergy
    flights: Sequence[Phases]
    hover_from: str  # "hover", "slow_flight" or "assumed"
    flight_sd: float  # the spread that was seen, in W, before it is widened into power_sd
    notes: Sequence[str]
    climb_speed: float | None
    descent_speed: float | None


def fit_energy(flights: Sequence[Phases], speed: float | None = None) -> EnergyFit:
    """Fit the model, counting each flight once. `speed` is the one that chose their cruise."""
    cruising = [flight for flight in flights if flight.cruises]
    count = len(cruising)
    if count < FEWEST_FLIGHTS:
        raise MissionError(_shortfall(flights, count))
    cruise = float(np.mean([flight.cruise.mean() for flight in cruising]))
    # A flight that cruises on more than the others hovers on more too; that part is spread.
    offsets = [flight.cruise.mean() - cruise if flight.cruises else 0.0 for flight in flights]
    hover, hover_from, hover_note = _hover_power(flights, offsets, cruise)
    if min(cruise, hover) < 0.01:
        raise MissionError("the logs show no power in flight. Check the sign and unit of current.")
    up, down = (fit_vertical(flights, offsets, direction) for direction in (1, -1))
    curve, curve_note = fit_power_curve(flights, speed)
    model = MeasuredEnergy(
        cruise, hover, 0.0, climb_power=up.power, descent_power=down.power, power_curve=curve
    )
    power_sd, seen, spread_note = _spread(cruising, model)
    notes = [_cruise_note(cruising), hover_note, spread_note, up.note, down.note, curve_note]
    if seen > 0.07 * cruise:
        notes.append("The flights differ widely. Fit each aircraft and payload by itself.")
    if up.power and down.power and up.power < down.power:
        notes.append("Climbing takes less power than descending. Check that height points up.")
    energy = replace(model, power_sd=power_sd)
    return EnergyFit(energy, flights, hover_from, seen, notes, up.speed, down.speed)


def _shortfall(flights: Sequence[Phases], cruising: int) -> str:
    """Return what is missing for a model, and the figures that the flights do give."""
    remedy = (
        "Add logs of more flights."
        if cruising == len(flights)
        else "Add logs with level flight at the mission's speed, 30 s or more in each."
    )
    lines = [
        f"too little data: {len(flights)} flight(s) found, {cruising} with {SHORTEST_CRUISE} s or "
        f"more of cruise. cruise_power and its spread need at least {FEWEST_FLIGHTS} of those. "
        + remedy
    ]
    hover = np.concatenate([[], *(flight.hover for flight in flights)])
    figures = [f"hover {hover.mean():.0f} W"] if len(hover) >= _ENOUGH_HOVER else []
    for name, direction in (("climb", 1), ("descent", -1)):
        # The median leaves out the seconds of starting and stopping.
        if steady := [np.median(v.power) for flight in flights for v in flight.going(direction)]:
            figures.append(f"{name} {np.mean(steady):.0f} W")
    shown = f"These logs do show the steady power: {', '.join(figures)}."
    return "\n".join(lines + [shown] * bool(figures))


def _spread(cruising: Sequence[Phases], model: MeasuredEnergy) -> tuple[float, float, str]:
    """Return power_sd, the spread that was seen, and a note."""
    count, cruise = len(cruising), model.cruise_power
    means = np.array([flight.cruise.mean() for flight in cruising])
    # The spread must hold both for a patrol, which is nearly all cruise, and for a whole flight.
    errors = [
        (flight.joules - flight.predicted_joules(model)) / flight.seconds for flight in cruising
    ]
    seen = max(math.hypot(*values) for values in (means - cruise, errors)) / math.sqrt(count - 1)
    # Student's prediction interval: few flights leave both the mean and the spread in doubt.
    widening = math.sqrt(1 + 1 / count) * float(stdtrit(count - 1, 0.95)) / Z_90
    power_sd = max(seen * widening, _LEAST_SD * cruise)

    spread = (
        f"power_sd is the spread between flights, {seen:.3g} W, times {widening:.2f} so that the "
        f"90 % interval holds with only {count} flights."
        if power_sd > _LEAST_SD * cruise
        else f"power_sd is held at {100 * _LEAST_SD:g} % of cruise_power, the accuracy of a good "
        f"current sensor; the flights differ by only {seen:.2g} W."
    )
    return power_sd, seen, spread


def _hover_power(
    flights: Sequence[Phases], offsets: Sequence[float], cruise: float
) -> tuple[float, str, str]:
    def pooled(parts: Sequence[Array]) -> tuple[float, int]:
        watts = np.concatenate([part - offset for part, offset in zip(parts, offsets, strict=True)])
        return float(watts.sum()) / max(1, len(watts)), len(watts)

    power, hovered = pooled([flight.hover for flight in flights])
    if hovered >= _ENOUGH_HOVER:
        return power, "hover", f"hover_power is from {hovered} s of level hover."
    little = f"The logs have {hovered} s of level hover, and {_ENOUGH_HOVER} s are needed, so"
    advice = "Log a minute of hover to measure it."
    power, seconds = pooled([flight.slow for flight in flights])
    if seconds >= _ENOUGH_HOVER:
        how = f"hover_power is from {seconds} s of slow flight, climbs and descents included."
        return power, "slow_flight", f"{little} {how} {advice}"
    if all(flight.speed is None for flight in flights):
        little, advice = "Hover cannot be told from cruise without a speed, so", "Log the speed."
    how = f"hover_power is assumed, not measured: {_HOVER_RATIO:g} times cruise_power."
    return _HOVER_RATIO * cruise, "assumed", f"{little} {how} {advice}"


def _cruise_note(cruising: Sequence[Phases]) -> str:
    seconds = sum(len(flight.cruise) for flight in cruising)
    note = f"cruise_power is from {seconds} s in {len(cruising)} flights"
    speeds = [flight.speed for flight in cruising if flight.speed is not None]
    if speeds:
        low, high = f"{min(speeds):.1f}", f"{max(speeds):.1f}"
        note += f" at {low} m/s" if low == high else f" at {low} to {high} m/s"
        note += ", and holds only near there"
    if blind := len(cruising) - len(speeds):
        note += (
            f". In {blind} of them the log has no speed, so all time in the air counts as cruise"
        )
    return note + "."

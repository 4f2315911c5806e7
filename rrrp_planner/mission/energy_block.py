"""What a UAV draws from its battery: an ``energy`` block, or a rated ``flight_time``."""

from __future__ import annotations

from typing import Any, get_args

from rrrp_planner.mission import limits
from rrrp_planner.mission.entry import Block, Entry, Reader, choice, number
from rrrp_planner.mission.planner_block import DAY
from rrrp_planner.mission.routes.remarks import Remark
from rrrp_planner.mission.source_keys import read_name
from rrrp_planner.model.energy import Energy, MeasuredEnergy, PolynomialEnergy, Redraw

# A polynomial may leave its fitted range in a gale, but in no wind likelier than this.
_RARE_WIND = 1e-4
# Makers rate an aircraft in calm air, with a new battery and no load, at its thriftiest speed.
_RATED_HOVER = 1.1  # times the rated power
_RATED_SD = 0.15  # of the rated power
_STAND_IN_WH = 100.0  # with a flight time, any size of battery gives the same plans
_PERHAPS_MINUTES = 120.0


def _coefficients(entry: Entry) -> tuple[float, ...]:
    items = entry.items("six numbers, [b0, b1, b2, b3, b4, b5]", 6, 6)
    return tuple(item.number(-1e6, 1e6) for item in items)


def _power_curve(entry: Entry) -> tuple[tuple[float, float], ...]:
    curve: dict[float, float] = {}
    for item in entry.items("[airspeed, watts] pairs, as in [[4, 410], [12, 455]]", 1, 1000):
        first, watts = item.items("a pair [airspeed, watts], as in [12, 455]", 2, 2)
        if (airspeed := first.number(0, 200, "m/s")) in curve:
            raise item.error(f"duplicate airspeed {airspeed:g}. Remove one of the two pairs.")
        curve[airspeed] = watts.number(0.01, 1e6, "W")
    return tuple(sorted(curve.items()))


_POLYNOMIAL: dict[str, Reader] = {
    "coefficients": _coefficients,
    "mass": number(0.001, 10_000, "kg"),
    "mass_sd": number(0, 1000, "kg"),
    "wind_scale": number(0, 50, "m/s"),
    "wind_shape": number(0.5, 100),
}
_REQUIRED = ("cruise_power", "hover_power", "power_sd")
_MEASURED: dict[str, Reader] = {
    "cruise_power": number(0.01, 1e6, "W"),
    "hover_power": number(0.01, 1e6, "W"),
    "power_sd": number(0, 1e6, "W"),
    "climb_power": number(0.01, 1e6, "W"),
    "descent_power": number(0.01, 1e6, "W"),
    "power_curve": _power_curve,
}
_KEYS = {**_POLYNOMIAL, **_MEASURED, "redraw": choice(get_args(Redraw))}


def read_energy_keys(entry: Entry) -> dict[str, Any]:
    """Return the checked keys of a block, which need not be complete."""
    keys = entry.block(_KEYS).read(_KEYS)
    polynomial, measured = (sorted(keys.keys() & kind) for kind in (_POLYNOMIAL, _MEASURED))
    if polynomial and measured:
        raise entry.error(
            f"'{polynomial[0]}' belongs to the polynomial model and '{measured[0]}' to the "
            "measured one. Keep the keys of one model."
        )
    return keys


def read_aircraft(
    uav: Block, shared: dict[str, Any], speed: float, remarks: list[Remark]
) -> dict[str, Any]:
    """Return a UAV's fields for its battery and its power. `shared` is the mission's block."""
    name = read_name(uav["name"])
    if "flight_time" in uav:
        if "energy" in uav:
            raise uav["flight_time"].error(
                "flight_time replaces energy. Keep energy if it was fitted to flight logs."
            )
        if (seconds := uav["flight_time"].number(1, DAY, "s")) < _PERHAPS_MINUTES:
            problem = f"flight_time is only {seconds:g} s. If you meant minutes, multiply by 60."
            remarks.append(Remark(name, problem))
        known = "battery_wh" in uav
        watt_hours = uav["battery_wh"].number(*limits.BATTERY, "Wh") if known else _STAND_IN_WH
        watts = 3600 * watt_hours / seconds
        rated = MeasuredEnergy(watts, _RATED_HOVER * watts, _RATED_SD * watts)
        return {"battery_wh": watt_hours, "battery_wh_known": known, "energy": rated}

    watt_hours = uav.require("battery_wh", "80").number(*limits.BATTERY, "Wh")
    own = read_energy_keys(uav["energy"]) if "energy" in uav else {}
    energy = _energy_of(uav.entry, own, shared, speed)
    if isinstance(energy, PolynomialEnergy) and not {"mass", "coefficients"} & {*own, *shared}:
        power = energy.mixture(speed)
        minutes = 60 * watt_hours / (power.probability @ power.mean)
        problem = (
            f"no aircraft is described, so the paper's quadcopter of {energy.mass:g} kg is "
            f"assumed, which flies {minutes:,.0f} minutes on this battery. Add flight_time, or "
            "the energy block that 'rrrp fit' finds from flight logs."
        )
        remarks.append(Remark(name, problem))
    return {"battery_wh": watt_hours, "energy": energy}


def _energy_of(uav: Entry, own: dict[str, Any], shared: dict[str, Any], speed: float) -> Energy:
    """Return a UAV's model from its own keys and those of the mission's that fit with them."""
    measured = bool(own.keys() & _MEASURED) or (
        bool(shared.keys() & _MEASURED) and not own.keys() & _POLYNOMIAL
    )
    other_kind = _POLYNOMIAL if measured else _MEASURED
    keys = {key: value for key, value in {**shared, **own}.items() if key not in other_kind}
    if measured:
        if missing := [key for key in _REQUIRED if key not in keys]:
            raise uav.error(
                f"its energy block lacks {' and '.join(missing)}. Give cruise_power, hover_power "
                "and power_sd together; 'rrrp fit' finds them from flight logs."
            )
        return MeasuredEnergy(**keys)

    energy = PolynomialEnergy(**keys)
    for when, ground_speed in (("in hover", 0.0), (f"at its speed of {speed:g} m/s", speed)):
        power = energy.mixture(ground_speed)
        if power.probability[power.mean <= 0].sum() > _RARE_WIND:
            raise uav.error(
                f"its energy model gives a power that is not positive {when}, with a mass of "
                f"{energy.mass:g} kg. Correct mass or coefficients (the default ones are for an "
                "aircraft of about 2.3 kg), or give cruise_power, hover_power and power_sd."
            )
    return energy

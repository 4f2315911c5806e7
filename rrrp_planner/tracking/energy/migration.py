"""Puts what state files of versions 1 and 2 say of energy into a new EnergyTracker."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from rrrp_planner.model.wind import CALM, Wind
from rrrp_planner.tracking.energy.discharge import Discharge
from rrrp_planner.tracking.energy.drain import DrainFilter
from rrrp_planner.tracking.energy.gauge import Gauge
from rrrp_planner.tracking.energy.rest import Arrival
from rrrp_planner.tracking.energy.tracker import EnergyTracker
from rrrp_planner.tracking.energy.uav import UavEnergy
from rrrp_planner.tracking.state import GaugeFault

Facts = Mapping[str, Any]

_ODDS_PER_FLIGHT = 5.0  # what one straight flight takes off the log odds of going by voltage
_ARRIVAL = ("time", "charge", "charge_sd", "reading", "expected_reading")


def restore_version_1(energy: EnergyTracker, gauges: Facts, stays: Sequence[float]) -> None:
    """Carry on from each UAV's "gauge", by name, and the file's "stays".

    Call `dock` afterwards for each UAV that was on a pad.
    """
    for name, facts in gauges.items():
        if facts["time"] is not None:
            uav, time = energy.uavs[name], float(facts["time"])
            _resume(uav, time, float(facts["state"][0]), float(facts["noise"]))
            _restore_filter(uav.gauge.by_reading, facts)
            uav.restart(time)
            uav.lose_sight()
    mission = energy.mission
    if mission.recharge_time > 0 and not any(uav.charge_curve for uav in mission.uavs):
        # That file did not say on which pad a stay was.
        for pad in (pad for ugv in energy.ugvs.values() for pad in ugv.pads.values()):
            for seconds in stays:
                pad.add_stay(1.0 + max(0.0, seconds - mission.pad_time) / mission.recharge_time)


def restore_version_2(
    energy: EnergyTracker, saved: Facts, uavs: Sequence[str], ugvs: Sequence[str]
) -> None:
    """Carry on from the file's "energy". The names are in the order that the mission lists."""
    _restore_weather(energy, saved["weather"], uavs)
    for name, facts in zip(ugvs, saved["ugvs"], strict=True):
        ugv = energy.ugvs[name]
        ugv.charge = float(facts["charge"])
        for pad, record in zip(ugv.pads.values(), facts["pads"], strict=True):
            pad.failed_at = None if record["failed_at"] is None else float(record["failed_at"])
            for slowness in record["slowness"]:
                pad.add_stay(float(slowness))
    for name, facts in zip(uavs, saved["uavs"], strict=True):
        if not facts:
            continue
        uav, time = energy.uavs[name], float(facts["time"])
        _resume(uav, time, float(facts["reading"]), float(facts["noise"]))
        _restore_gauge(uav.gauge, facts["gauge"])
        uav.restart(time)
        uav.lose_sight()
        uav.no_rise = bool(facts["no_rise"])
        uav.ceilings = tuple(None if each is None else float(each) for each in facts["ceilings"])
        if facts["rest"]:
            _restore_rest(uav, facts["rest"], ugvs, energy.mission.landing_time)


def _resume(uav: UavEnergy, time: float, reading: float, noise: float) -> None:
    uav.readings.add(time, reading)
    uav.read_at, uav.readings.noise = time, noise
    uav.join(time, reading)


def _restore_filter(learner: DrainFilter, facts: Facts) -> None:
    charge, lasting, sortie, leg = map(float, facts["state"])
    learner.charge, learner.mean = charge, [charge, lasting, sortie, leg]
    rows = zip(range(4), facts["covariance"], strict=True)
    learner.covariance = [[float(row[column]) for column in range(4)] for _, row in rows]
    spread = [0.0, 0.0, *map(float, facts["spread"])]
    learner.spread = [max(pair) for pair in zip(learner.spread, spread, strict=True)]


def _restore_gauge(gauge: Gauge, facts: Facts) -> None:
    _restore_filter(gauge.by_reading, facts["by_reading"])
    _restore_filter(gauge.by_watts, facts["by_watts"])
    gauge.screen.fault = facts["fault"] and GaugeFault(facts["fault"])
    count, record, flight = (
        {key: float(value) for key, value in facts[part].items()}
        for part in ("count", "record", "flight")
    )
    gauge.start, gauge.start_sd = count["charge_at_take_off"], count["charge_at_take_off_sd"]
    gauge.measured, gauge.modelled = count["used_by_watts"], count["used_by_model"]
    gauge.since_watts = count["used_since_watts"]
    if record["flights_until_trusted"]:
        gauge.voltage_odds = _ODDS_PER_FLIGHT * record["flights_until_trusted"]
    confirmed = record["confirmed_drain"]
    usual = record["usual_drain"] if gauge.by_voltage or confirmed >= 1.0 else confirmed
    gauge.scale = record["watt_scale"] if gauge.has_watts else max(confirmed, usual)
    gauge.discharge = Discharge(
        first=flight["first_reading"],
        usual_sag=record["sag"],
        sag_left=flight["sag_left"],
        sag=flight["sag"],
        flown=flight["flown"],
        counted=max(gauge.measured + gauge.modelled, 1e-9),
        block_ends=flight["flown"],
    )
    gauge.discharge.allow_for_sag()


def _restore_rest(uav: UavEnergy, facts: Facts, ugvs: Sequence[str], landing_time: float) -> None:
    rest, charging, was, at = uav.rest, uav.rest.charging, facts["arrival"], facts.get("berth")
    time, charge, sd, reading, expected = (float(was[key]) for key in _ARRIVAL)
    arrival = Arrival(
        time, charge, sd, reading, expected, bool(was["trusted"]), bool(was["faulty"])
    )
    berth = uav.berth(ugvs[at["ugv"]], at["pad"], float(at["target"])) if at else None
    rest.begin(arrival, berth, landing_time)
    uav.is_down, rest.time, rest.level = True, float(facts["time"]), float(facts["reading"])
    if berth:
        rest.trusted, charging.lowest = bool(facts["trusted"]), float(facts["lowest_reading"])
        rises = facts["first_rise"], facts["last_rise"]
        charging.first, charging.last = ((float(when), float(level)) for when, level in rises)
        charging.rises, charging.interval = int(facts["rises"]), float(facts["rise_interval"])
        charging.rate = float(facts["rate"])
    rest.recharged = float(facts["charge"]) > charge
    rest.charge = float(facts["charge"])
    rest.peak = (rest.time, rest.charge)


def _restore_weather(energy: EnergyTracker, facts: Facts, uavs: Sequence[str]) -> None:
    if facts["time"] is None:
        return  # nothing was learned, and the forecast may be newer
    velocity, first, second = (complex(*part) for part in facts["wind"])
    weather, wind = energy.weather, Wind(velocity, (first, second))
    weather.estimate, weather.time = wind, float(facts["time"])
    weather.grid.reset(None if wind == CALM else wind, trust=0.98)
    drains = zip(uavs, facts["log_drains"], facts["log_drain_variances"], strict=True)
    for name, drain, variance in sorted(drains):
        weather.grid.admit(name, weather.time, float(drain), float(variance))
    weather.tell_uavs()

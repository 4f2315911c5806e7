"""The charge and the drain, from gauges that are true, rough or go by voltage."""

import math
from dataclasses import replace
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pytest

from rrrp_planner.model.battery import Battery
from rrrp_planner.model.energy import MeasuredEnergy
from rrrp_planner.model.risk import Flights, risk_model
from rrrp_planner.tracking.energy import EnergyParameters, EnergyTracker

RESERVE = 0.15


def by_voltage(used, readings):
    return lambda rig: round(float(np.interp(1 - rig.charge, used, readings)), 2)


def rough(rig):
    depth = rig.used / 0.03
    return round(rig.charge - 0.08 * depth * math.exp(1 - depth) + rig.rng.normal(0, 0.01), 2)


def deep_sag(rig):
    resting = np.interp(1 - rig.charge, [0, 0.2, 0.8, 0.9, 1], [1, 0.85, 0.55, 0.35, 0])
    return round(resting - 0.2 * (1 - math.exp(-rig.used / 0.04)) + rig.rng.normal(0, 0.008), 2)


LIPO = by_voltage([0, 0.03, 0.35, 0.65, 0.88, 0.95, 1], [1, 0.85, 0.6, 0.46, 0.37, 0.25, 0])
CELL = by_voltage(
    np.linspace(0, 1, 11), [1, 0.87, 0.74, 0.64, 0.53, 0.49, 0.43, 0.39, 0.33, 0.27, 0]
)
FLAT = by_voltage([0, 0.85, 1], [1, 0.6, 0])


@pytest.mark.parametrize(("drain", "watts"), [(1.0, None), (1.2, None), (0.8, 1.0), (1.2, 1.0)])
def test_the_drain_is_learned_and_the_doubt_shrinks(make_rig, drain, watts):
    rig = make_rig(watts=watts)
    rig.drain = drain
    assert rig.fly(2).battery.drain_variance ** 0.5 >= 0.1
    battery = rig.fly(to=0.3).battery
    assert battery.drain == pytest.approx(drain, abs=0.04)
    assert battery.drain_variance**0.5 < 0.03
    assert rig.charge - 0.02 < battery.charge < rig.charge + 0.002


def test_a_faster_drain_is_followed_within_a_sortie(make_rig):
    rig = make_rig(every=5).sorties(3)
    rig.drain = 1.2
    assert rig.fly(to=0.4).battery.drain == pytest.approx(1.2, abs=0.05)


@pytest.mark.parametrize("gauge", [None, rough])
def test_a_slower_drain_is_believed_only_after_several_flights(make_rig, gauge):
    rig = make_rig(every=4, gauge=gauge)
    rig.drain = 0.8
    assert rig.fly(to=0.4).battery.drain >= 1.0
    assert rig.tracker.drain("uav") == pytest.approx(0.8, abs=0.06)
    assert rig.battery.charge < rig.charge - 0.1
    assert rig.swap().tracker.recharged("uav").drain > 0.95
    assert rig.sorties(7, to=0.3).tracker.recharged("uav").drain == pytest.approx(0.8, abs=0.04)


@pytest.mark.parametrize("seed", range(3))
def test_whole_percents_noise_and_sag_leave_the_estimate_true(make_rig, seed):
    rig, errors = make_rig(seed, gauge=rough), []
    rig.after_report = lambda: errors.append(rig.battery.charge - rig.charge)
    assert rig.fly(to=0.3).battery.drain == pytest.approx(1.0, abs=0.06)
    assert max(map(abs, errors[5:])) < 0.04
    assert not rig.faults


@pytest.mark.parametrize("gauge", [LIPO, CELL, FLAT, deep_sag])
@pytest.mark.parametrize(("drain", "watts"), [(1.0, None), (1.15, None), (1.3, 1.0)])
def test_a_voltage_gauge_ends_above_the_reserve(make_rig, gauge, drain, watts):
    rig = make_rig(every=5, gauge=gauge, watts=watts)
    rig.drain = drain
    for _ in range(2):
        rig.fly_as_planned()
        assert RESERVE < rig.charge < (0.3 if watts else 0.4)
        assert gauge(rig) > RESERVE
        assert not rig.faults
        assert rig.swap().battery.charge > 0.97


def test_a_plateau_is_seen_in_a_hover_too(make_rig):
    rig = make_rig(gauge=LIPO)
    for second in range(0, 700, 2):
        rig.time, rig.charge = second, 1 - second * 156 / 162000
        rig.tracker.move("uav", second, 0j)
        rig.report()
    assert rig.battery.charge == pytest.approx(rig.charge, abs=0.02)
    assert rig.battery.charge_variance**0.5 > 0.05


def test_a_knee_that_comes_early_is_remembered(make_rig):
    rig = make_rig(every=5, gauge=LIPO)
    rig.drain = 1.4
    rig.fly(to=0.02).swap()
    assert all(rig.fly_as_planned().charge > RESERVE and rig.swap() for _ in range(3))
    assert rig.fly(to=0.25).battery.charge < rig.charge + 0.1


def test_the_reading_catches_a_current_sensor_that_reads_low(make_rig):
    rig = make_rig(watts=0.6)
    rig.drain = 1.2
    assert rig.fly(to=0.4).battery.drain == pytest.approx(1.2, abs=0.05)
    assert rig.battery.charge == pytest.approx(rig.charge, abs=0.01)


def test_a_current_sensor_that_reads_nothing_is_ignored(make_rig):
    rig = make_rig(every=5, gauge=LIPO, watts=0.0).fly_as_planned()
    assert rig.charge > RESERVE


def test_noise_in_positions_is_not_taken_for_speed(make_rig):
    rig = make_rig(every=0.5, gauge=LIPO)
    rig.position_noise = 8.0
    assert rig.fly(to=0.4).battery.charge == pytest.approx(rig.charge, abs=0.04)


@pytest.mark.parametrize("watts", [None, 1.0])
def test_the_stated_doubt_is_honest_and_small(make_rig, watts):
    rig, scores, sds = (
        make_rig(every=5, watts=watts, gauge=lambda rig: round(rig.charge, 2)),
        [],
        [],
    )
    for _ in range(25):
        b = rig.fly(to=0.55).battery
        modelled = 300 * 132.3 / b.capacity
        expected = b.charge - b.drain * modelled
        sds.append(expected - rig.low_bound(modelled, scores=1.0))
        scores.append((expected - rig.fly(300).charge) / sds[-1])
        rig.swap(20)
    assert max(scores) < 2.5
    assert np.mean(scores) > -1.5
    assert np.median(sds) < 0.012


def test_a_landing_that_is_noticed_late_teaches_nothing(make_rig):
    rig = make_rig()
    rig.drain = 1.2
    rig.fly(to=0.4)
    drain, charge, since = rig.tracker.recharged("uav").drain, rig.charge, rig.time
    rig.sit(90, rate=0.0005).tracker.dock("uav", since, 0, 0)
    assert rig.tracker.recharged("uav").drain == pytest.approx(drain, abs=0.01)
    assert rig.stay.charge_on_arrival == pytest.approx(charge, abs=0.015)
    assert rig.battery.charge == pytest.approx(rig.charge, abs=0.002)


def test_a_take_off_that_is_noticed_late_is_not_fooled_by_the_sag(make_rig):
    rig = make_rig(gauge=LIPO).fly(to=0.4).dock().sit(100, 0.01)
    since = rig.time
    rig.fly(30).tracker.take_off("uav", since)
    assert rig.fly(4).battery.charge == pytest.approx(rig.charge, abs=0.02)


@pytest.mark.parametrize("gauge", [None, lambda rig: round(rig.charge, 2), rough])
def test_the_trend_tells_flying_from_sitting_and_charging(make_rig, gauge):
    rig = make_rig(every=1, gauge=gauge).fly(to=0.5)
    assert rig.tracker.trend("uav") == -1
    assert rig.dock().tracker.trend("uav") is None
    assert rig.sit(80).tracker.trend("uav") == 0
    assert rig.sit(20, 0.005).tracker.trend("uav") == 1


def test_watts_settle_the_trend_at_once(make_rig):
    rig = make_rig(watts=1.0, gauge=rough).fly(100)
    assert rig.tracker.trend("uav") == -1
    assert rig.sit(2).tracker.trend("uav") == 0


def test_the_doubt_grows_while_the_battery_is_unread(make_rig):
    rig = make_rig(every=4).fly(60)
    now, later = rig.battery, rig.tracker.battery("uav", rig.time + 600)
    unread = (now.charge - later.charge) / now.drain
    assert unread == pytest.approx(600 * 132 / 162_000, rel=0.02)
    assert later.charge_variance >= now.charge_variance + unread**2 * now.drain_variance
    assert later.covariance < now.covariance - 0.9 * unread * now.drain_variance


@pytest.mark.parametrize(("charge_sd", "drain_sd"), [(0.05, 0.0), (0.0, 0.2), (0.03, 0.16)])
def test_the_risk_counts_the_doubt_about_charge_and_drain(charge_sd, drain_sd):
    model = risk_model(MeasuredEnergy(100.0, 100.0, 0.0), 10.0)
    battery = Battery(model, 1e5, 0.4, charge_variance=charge_sd**2, drain_variance=drain_sd**2)
    flights = Flights.of(np.array([[250.0]]))  # it takes 0.25, which leaves 0.05 over the floor
    risk = battery.risk(flights, *battery.spare(flights, floor=0.1))
    assert risk == pytest.approx(1 - NormalDist().cdf(1.0), abs=0.005)


def test_a_sag_that_stays_shows_a_voltage_gauge_with_no_plateau(make_rig):
    rig = make_rig(every=5, gauge=by_voltage([0, 0.05, 0.9, 1], [1, 0.8, 0.25, 0]))
    rig.drain = 1.2
    assert "does not fall evenly" in rig.fly(to=0.5).tracker.explain("uav")[0]


def test_a_gauge_is_taken_for_true_again_after_straight_flights(make_rig):
    rig = make_rig(every=10, gauge=LIPO).sorties(1)
    rig.gauge = lambda rig: rig.charge
    assert rig.sorties(1).tracker.explain("uav")
    assert not rig.sorties(2).tracker.explain("uav")


def test_a_line_that_bends_confirms_no_slower_drain(make_rig):
    rig = make_rig(every=5, gauge=lambda rig: 1 - (1 - rig.charge) * (0.86 + 0.14 * rig.charge))
    assert rig.sorties(2).tracker.recharged("uav").drain >= 1.0


def test_a_knee_after_a_straight_line_is_remembered(make_rig):
    rig = make_rig(every=10, gauge=by_voltage([0, 0.85, 1], [1, 0.3, 0])).sorties(2, to=0.4)
    rig.gauge = by_voltage([0, 0.8, 0.9, 1], [1, 0.35, 0.05, 0])
    assert rig.fly(to=0.11).swap().sorties(3).tracker.explain("uav")


def test_a_voltage_gauge_that_falls_fast_is_followed(make_rig):
    rig = make_rig(every=5, gauge=LIPO).sorties(1)
    rig.drain, rig.gauge = 1.5, lambda rig: rig.charge
    assert rig.fly(to=0.4).battery.drain > 1.3


def test_watts_that_stop_leave_the_drain_that_they_showed(make_rig):
    rig = make_rig(every=5, gauge=LIPO, watts=1.0)
    rig.drain = 1.3
    rig.fly(to=0.6).watts = None
    assert rig.fly(to=0.2).battery.charge == pytest.approx(rig.charge, abs=0.03)


def test_watts_are_not_counted_against_a_battery_of_unknown_size(make_rig):
    rig = make_rig(every=5, watts=5.0)
    uav = replace(rig.mission.uavs[0], battery_wh_known=False)
    rig.tracker = EnergyTracker(replace(rig.mission, uavs=(uav,)))
    assert rig.fly(300).battery.charge == pytest.approx(rig.charge, abs=0.02)


def test_the_parameters_are_checked_and_used(make_rig):
    with pytest.raises(ValueError, match="model_doubt is 0; give a number above 0"):
        EnergyParameters(model_doubt=0)
    tracker = EnergyTracker(make_rig().mission, EnergyParameters(model_doubt=0.3))
    tracker.read("uav", 0.0, 0.5)
    assert tracker.battery("uav", 0.0).drain_variance ** 0.5 == pytest.approx(0.3, abs=0.01)


@pytest.mark.parametrize("flight", [78, 93, 154, 160])
def test_the_voltage_of_a_real_flight_ends_above_the_reserve(make_rig, flight):
    """A Matrice's voltage under load, from take-off to landing, stands for one whole battery."""
    log = Path(__file__).resolve().parents[4] / f"shared/data/flights/{flight}.csv"
    if not log.exists():
        pytest.skip("needs the public sample files in ../shared/data")
    time, volts, amps = np.loadtxt(log, delimiter=",", skiprows=1, usecols=(0, 3, 4)).T
    energy = np.cumsum(volts * amps * np.gradient(time))
    readings = (volts - 18) / (volts[0] - 18)
    rig = make_rig(every=5, gauge=by_voltage(0.95 * energy / energy[-1], readings))
    rig.drain = 1.1
    for _ in range(2):
        assert RESERVE < rig.fly_as_planned().charge < 0.45
        rig.swap()

"""Learning the charge and the drain from an imperfect battery topic."""

import math

import numpy as np
import pytest
from rrrp_planner.planning.gauge import Gauge

from rrrp_planner.model.risk import risk_model


def discharge(gauge, uav, drain, read=lambda true, used: true, until=0.3, start=0.0):
    rate = drain * risk_model(uav.energy, uav.speed).cruise_power / (uav.battery_wh * 3600)
    gauge.read_at_rest(start, 1.0, on_pad=False)
    gauge.begin_sortie()
    for second in range(1, int((1 - until) / rate)):
        true = 1 - rate * second
        gauge.read_in_flight(start + second, read(true, 1 - true), hovering=False)
    return true


@pytest.fixture
def uav(make_mission):
    return make_mission().uavs[0]


@pytest.mark.parametrize("drain", [0.8, 1.0, 1.2])
def test_the_real_drain_is_learned_and_the_doubt_shrinks(uav, drain):
    gauge = Gauge(uav)
    assert gauge.battery(0).drain_variance ** 0.5 >= 0.1
    discharge(gauge, uav, drain)
    assert gauge.battery(0).drain == pytest.approx(drain, abs=0.02)
    assert gauge.battery(0).drain_variance ** 0.5 < 0.03


def test_a_change_of_drain_is_followed_within_a_sortie(uav):
    gauge = Gauge(uav)
    for sortie in range(4):
        discharge(gauge, uav, 1.0, start=2000.0 * sortie)
    discharge(gauge, uav, 1.2, until=0.4, start=8000.0)
    assert gauge.battery(0).drain == pytest.approx(1.2, abs=0.04)


@pytest.mark.parametrize("seed", range(3))
def test_whole_percents_noise_and_sag_leave_the_estimate_true(uav, seed):
    rng, gauge = np.random.default_rng(seed), Gauge(uav)

    def read(true, used):
        sag = 0.08 * used / 0.03 * math.exp(1 - used / 0.03)
        return min(1.0, round(true - sag + rng.normal(0, 0.01), 2))

    true = discharge(gauge, uav, 1.0, read)
    assert gauge.charge == pytest.approx(true, abs=0.01)
    assert gauge.battery(0).drain == pytest.approx(1.0, abs=0.04)


def test_one_wild_reading_is_undone_by_the_next(uav):
    gauge = Gauge(uav)
    true = discharge(gauge, uav, 1.0, until=0.6)
    gauge.read_in_flight(gauge.time + 1, 0.0, hovering=False)
    gauge.read_in_flight(gauge.time + 1, true, hovering=False)
    assert gauge.charge == pytest.approx(true, abs=0.005)
    assert gauge.battery(0).drain == pytest.approx(1.0, abs=0.02)


def test_a_lasting_drop_is_believed(uav):
    gauge = Gauge(uav)
    true = discharge(gauge, uav, 1.0, until=0.6)
    for _ in range(2):
        gauge.read_in_flight(gauge.time + 1, true - 0.25, hovering=False)
    assert gauge.charge == pytest.approx(true - 0.25, abs=0.01)

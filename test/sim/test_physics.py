"""Power, wind and the limits of the airframe."""

import ast
import math
from pathlib import Path

import numpy as np
import pytest

from rrrp_planner import sim
from rrrp_planner.mission import WindForecast
from rrrp_planner.model.energy import MeasuredEnergy, PolynomialEnergy
from rrrp_planner.model.tour import Tour
from rrrp_planner.sim.power import Rotors
from rrrp_planner.sim.weather import Air, Weather

EAST = Tour([(0, 0), (9000, 0)])
CUBIC = PolynomialEnergy((100.0, 0.0, 0.0, 0.05, 0.0, 0.0), mass_sd=0.0, wind_scale=0.0)


def test_the_world_imports_none_of_the_planners_physics():
    banned = {f"rrrp_planner.model.{name}" for name in ("flight", "timetable", "charger", "risk")}
    for name in (
        "world",
        "aircraft",
        "body",
        "gear",
        "power",
        "battery",
        "rover",
        "task",
        "weather",
    ):
        text = (Path(sim.__file__).parent / f"{name}.py").read_text()
        imports = {n.module for n in ast.walk(ast.parse(text)) if isinstance(n, ast.ImportFrom)}
        assert not imports & banned
        assert ".flight(" not in text and ".charger(" not in text


@pytest.mark.parametrize("energy", [PolynomialEnergy(), MeasuredEnergy(130.0, 150.0, 9.0)])
@pytest.mark.parametrize("speed", [0.0, 10.0])
def test_calm_air_agrees_in_distribution_with_the_energy_model(bench, energy, speed):
    rotors, watts = Rotors(bench(uav={"energy": energy}).uav.spec, np.random.default_rng(0)), []
    for _ in range(10_000):
        rotors.redraw()
        watts.append(rotors.watts(speed))
    mixture = energy.mixture(speed)
    mean = mixture.probability @ mixture.mean
    variance = mixture.probability @ ((mixture.mean - mean) ** 2 + mixture.sd**2)
    assert np.mean(watts) == pytest.approx(mean, rel=0.002)
    assert np.std(watts) == pytest.approx(variance**0.5, rel=0.03)


@pytest.mark.parametrize(("redraw", "sd"), [("sortie", 10 * 400), ("leg", 10 * 100 * 2)])
def test_energy_is_drawn_for_each_leg_or_once_a_sortie(bench, redraw, sd):
    square = Tour([(0, 0), (1000, 0), (1000, 1000), (0, 1000)])
    uav, joules = {"tour": square, "energy": MeasuredEnergy(100.0, 200.0, 10.0, redraw)}, []
    for seed in range(100):
        rig = bench(uav=uav, seed=seed)
        rig.order("tour")
        rig.run(400.0, 400.0)
        joules.append(rig.joules)
    assert np.std(joules) == pytest.approx(sd, rel=0.2)


@pytest.mark.parametrize(
    ("source", "limit", "ground", "air"),
    [
        (90, None, 10, 16),
        (270, None, 10, 4),
        (0, None, 10, math.hypot(10, 6)),
        (90, 13.0, 7, 13),
        (0, 10.0, 8, 10),
        (90, 5.0, -1, 5),
    ],
)
def test_power_follows_airspeed_and_ground_speed_gives_way(bench, source, limit, ground, air):
    uav = {"tour": EAST, "energy": CUBIC, "max_airspeed": limit}
    rig = bench(uav=uav, weather=Weather(steady=(6.0, source)))
    rig.order("tour")
    rig.run(100)
    assert rig.uav.position == pytest.approx((100 * ground, 0, 0), abs=1e-6)
    assert rig.joules == pytest.approx(100 * (100 + 0.05 * air**3))
    assert rig.world.reports()[0].power == pytest.approx(100 + 0.05 * air**3)


def test_a_hover_pays_for_the_wind(bench):
    rig = bench(uav={"energy": CUBIC}, weather=Weather(steady=(10.0, 45)))
    rig.run(100)
    assert rig.joules == pytest.approx(100 * 150)


@pytest.mark.parametrize(
    ("measured", "rise", "seconds", "watts"),
    [
        ({}, 81, 30, 1.2 * 200),  # a Matrice 100's figures
        ({}, -51, 30, 0.98 * 200),
        ({"climb_power": 300.0}, 81, 30, 300),
        ({"descent_power": 150.0}, -51, 30, 150),
    ],
)
def test_climbs_and_descents_take_their_own_time_and_power(bench, measured, rise, seconds, watts):
    tour, energy = (
        Tour([(0, 0, 100), (0, 0, 100 + 2 * rise)]),
        MeasuredEnergy(100, 200, 0, **measured),
    )
    rig = bench(uav={"tour": tour, "energy": energy, "climb_speed": 2.7, "descent_speed": 1.7})
    rig.order("tour")
    rig.run(seconds)
    assert rig.uav.position[2] == pytest.approx(100 + rise)
    assert rig.joules == pytest.approx(seconds * watts, rel=0.005)


def test_a_measured_power_curve_is_met_and_drag_takes_over_beyond_it(bench):
    energy = MeasuredEnergy(100.0, 120.0, 0.0, power_curve=((5.0, 104.0), (14.0, 135.0)))
    rotors = Rotors(bench(uav={"energy": energy}).uav.spec, np.random.default_rng(0))
    assert [rotors.watts(v) for v in (0, 5, 10, 14)] == pytest.approx([120, 104, 100, 135])
    assert rotors.watts(20) > 1.4 * 135


def test_the_forecast_blows_off_by_its_error_unless_a_wind_is_given(bench):
    mission, rng = bench(wind=WindForecast(4.0, 270.0, 1.5)).mission, np.random.default_rng(0)
    winds = np.array([Air(Weather(), mission, rng).wind(0.0) for _ in range(2000)])
    assert winds.mean() == pytest.approx(4, abs=0.15)
    assert [winds.real.std(), winds.imag.std()] == pytest.approx([1.5, 1.5], rel=0.06)
    assert Air(Weather(steady=(3.0, 0.0)), mission, rng).wind(0.0) == pytest.approx(-3j)


def test_gusts_have_their_spread_and_a_front_comes_to_stay(bench):
    mission, rng = bench().mission, np.random.default_rng(0)
    gusty = Air(Weather(gusts=2.0), mission, rng)
    winds = np.array([gusty.wind(time) for time in range(0, 30_000, 7)])
    assert [winds.real.std(), winds.imag.std()] == pytest.approx([2, 2], rel=0.05)
    front = Air(Weather(steady=(2.0, 270.0), front=(9.0, 180.0), front_at=500.0), mission, rng)
    assert [front.wind(time) for time in (499, 600, 9000)] == pytest.approx([2, 9j, 9j])

import numpy as np
import pytest

from rrrp_planner.model.energy import MeasuredEnergy, PolynomialEnergy
from rrrp_planner.model.risk import Flights, risk_model

SPEED = 9.8
SAMPLES = 400_000


def paper_power(energy, speed, mass, wind):
    v = np.abs(speed + wind)
    b = energy.coefficients
    return b[0] + b[1] * v + b[2] * v**2 + b[3] * v**3 + b[4] * mass + b[5] * v * mass


def sample_energy(energy, legs, hover, rng):
    def draw():
        heading = rng.uniform(0, 2 * np.pi, SAMPLES)
        wind = energy.wind_scale * rng.weibull(energy.wind_shape, SAMPLES) * np.cos(heading)
        return rng.normal(energy.mass, energy.mass_sd, SAMPLES), wind

    held = draw()
    return sum(
        duration * paper_power(energy, speed, *(draw() if energy.redraw == "leg" else held))
        for speed, duration in [*((SPEED, leg) for leg in legs), (0.0, hover)]
    )


@pytest.mark.parametrize("redraw", ["leg", "sortie"])
@pytest.mark.parametrize("wind", [(1.5, 3.0), (3.0, 2.0), (5.0, 2.0)])
@pytest.mark.parametrize(
    ("legs", "hover"),
    [([600], 0), ([250, 200, 230, 90], 60), ([700, 30, 30], 200), ([120] * 9, 0), ([200], 300)],
)
def test_shortfall_matches_monte_carlo_down_to_one_in_a_thousand(redraw, wind, legs, hover):
    energy = PolynomialEnergy(wind_scale=wind[0], wind_shape=wind[1], redraw=redraw)
    samples = sample_energy(energy, legs, hover, np.random.default_rng(1))
    chances = np.array([0.3, 0.1, 0.01, 0.001])
    stated = risk_model(energy, SPEED).shortfall(
        Flights.of([legs] * 4, hover), np.quantile(samples, 1 - chances)
    )
    assert stated == pytest.approx(chances, rel=0.2)


@pytest.mark.parametrize("redraw", ["leg", "sortie"])
def test_added_variance_acts_as_an_independent_normal_error(redraw):
    energy = PolynomialEnergy(wind_scale=4.0, wind_shape=2.0, redraw=redraw)
    rng = np.random.default_rng(2)
    samples = sample_energy(energy, [300, 200], 40, rng) + rng.normal(0, 5000, SAMPLES)
    model, flights = risk_model(energy, SPEED), Flights.of([[300, 200]] * 2, 40)
    chances = np.array([0.05, 0.001])
    limits = np.quantile(samples, 1 - chances)
    stated = model.shortfall(flights, limits, model.variance(flights) + 5000**2)
    assert stated == pytest.approx(chances, rel=0.2)


def test_hovering_takes_more_power_than_cruising():
    model = risk_model(PolynomialEnergy(), SPEED)
    assert (model.cruise_power, model.hover_power) == pytest.approx((132, 156), abs=1)


@pytest.mark.parametrize(("redraw", "sd"), [("leg", 10 * 500), ("sortie", 10 * 700)])
def test_measured_power_gives_the_normal_tail(redraw, sd):
    model = risk_model(MeasuredEnergy(100, 120, 10, redraw), SPEED)
    stated = model.shortfall(Flights.of([[300]], 400), 30_000 + 48_000 + 3.0902 * sd)
    assert stated == pytest.approx(0.001, rel=0.02)


@pytest.mark.parametrize("redraw", ["leg", "sortie"])
def test_a_model_with_no_spread_is_certain_either_way(redraw):
    model = risk_model(MeasuredEnergy(100, 120, 0, redraw), SPEED)
    stated = model.shortfall(Flights.of([[99], [101], [0]]), 10_000)
    assert stated == pytest.approx([0, 1, 0], abs=1e-9)

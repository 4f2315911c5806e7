"""The flight model, against power integrated along the paths that it gives."""

import cmath
import math
from itertools import pairwise

import numpy as np
import pytest

from rrrp_planner.mission import mission_from_dict
from rrrp_planner.model.airframe import NO_HEADWAY
from rrrp_planner.model.timetable import timetable
from rrrp_planner.model.wind import Wind

STILL = {"wind_scale": 0, "mass_sd": 0}


def watts(airspeed):
    v = airspeed
    return -88.77 + 3.53 * v - 0.42 * v**2 + 0.043 * v**3 + (107.5 - 2.74 * v) * 2.3


def model(wind=None, tour=((0, 0), (500, 0)), top=None, **keys):
    uav = {"name": "a", "speed": 10, "battery_wh": 80, "tour": list(tour), "energy": STILL, **keys}
    mission = mission_from_dict(
        {"uavs": [uav], "ugvs": [{"name": "pad", "tour": [[0, 0]]}], **(top or {})}
    )
    return mission.flight(mission.uavs[0], wind or Wind()), mission.uavs[0].tour


def fastest(heading, wind, limit):
    speeds = np.linspace(0, 10, 10_001)
    return speeds[np.abs(speeds * heading - wind) <= limit].max()


@pytest.mark.parametrize("bearing", [0, 70, 180, 250, 270])
@pytest.mark.parametrize("limit", [14, 30])
def test_power_follows_airspeed_and_ground_speed_gives_way(bearing, limit):
    flight, _ = model(Wind.blowing(8, 270), max_airspeed=limit)
    heading = cmath.rect(1, math.radians(90 - bearing))
    speed = fastest(heading, 8, limit)  # a west wind goes east
    leg = flight.crossing((0, 0, 0), (1000 * heading.real, 1000 * heading.imag, 0))
    assert leg.time == pytest.approx(1000 / speed, rel=0.002)
    assert leg.effort * watts(10) == pytest.approx(
        watts(abs(speed * heading - 8)) * 1000 / speed, rel=0.005
    )
    assert flight.hover(60).effort * watts(10) == pytest.approx(60 * watts(8), rel=0.002)


def test_a_leg_against_too_strong_a_wind_never_ends():
    flight, _ = model(Wind.blowing(15, 90), max_airspeed=14)
    assert flight.slowest == pytest.approx(NO_HEADWAY)
    assert flight.crossing((0, 0, 0), (500, 0, 0)).time > 10_000
    assert flight.crossing((500, 0, 0), (0, 0, 0)).time == pytest.approx(50)


def test_an_unsure_wind_gives_the_mean_and_spread_of_monte_carlo():
    flight, _ = model(Wind.blowing(6, 90, sd=1.5))
    rng = np.random.default_rng(0)
    winds = -6 + rng.normal(0, 1.5, 200_000) + 1j * rng.normal(0, 1.5, 200_000)
    joules = 100 * watts(np.abs(10 - winds)) + 50 * watts(np.abs(10j - winds))
    legs = flight.crossing((0, 0, 0), (1000, 0, 0)) + flight.crossing((0, 0, 0), (0, 500, 0))
    assert legs.effort * watts(10) == pytest.approx(joules.mean(), rel=0.005)
    assert abs(legs.doubt) * watts(10) == pytest.approx(joules.std(), rel=0.05)


@pytest.mark.parametrize("approach", ["vertical", "glide"])
@pytest.mark.parametrize("seed", range(8))
def test_a_transit_takes_as_long_as_its_own_path(approach, seed):
    zone = {"keep_out": [{"polygon": [[200, -150], [300, -150], [300, 200], [200, 200]]}]}
    flight, _ = model(top={"approach": approach, **zone}, tour=[[0, 0], [0, 500]])
    rng = np.random.default_rng(seed)
    ends = [(0.0, rng.uniform(-400, 400), 0.0), (rng.uniform(350, 900), 0.0, rng.uniform(3, 120))]
    ground, up = ends
    down = [up, *flight.crossing_path(up, flight.overhead(ground)), ground]
    paths = ([ground, *flight.launch_path(ground, up)], down)
    for legs, path in zip(
        (flight.launch(ground, up), flight.landing(up, ground)), paths, strict=True
    ):
        seconds = sum(
            max(math.dist(a[:2], b[:2]) / 10, (b[2] - a[2]) / 3, (a[2] - b[2]) / 1.5)
            for a, b in pairwise(path)
        )
        assert legs.time == pytest.approx(seconds, abs=0.5)


def test_measured_climbs_and_descents_take_their_own_power():
    energy = {"cruise_power": 200, "hover_power": 220, "power_sd": 5}
    flight, _ = model(energy={**energy, "climb_power": 300, "descent_power": 190})
    assert flight.straight_up(60).effort * 200 == pytest.approx(20 * 300)
    assert flight.straight_up(-60).effort * 200 == pytest.approx(40 * 190)


def test_a_timetable_counts_holds_leg_speeds_and_climbs():
    points = [[0, 0, 10], {"at": [300, 0, 10], "hold": 25, "speed": 5}, [300, 0, 70]]
    flight, tour = model(tour=points)
    table = timetable(tour, flight)
    lap = 300 / 5 + 25 + 60 / 3 + 60 / 1.5
    assert table.time(np.array([1, 2, 3, 7])) == pytest.approx([85, 105, lap, 2 * lap + 85])
    assert table.left_by(np.array([84, 86, lap + 1])).tolist() == [0, 1, 3]

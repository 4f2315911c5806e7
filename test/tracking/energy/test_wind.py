"""Learning the wind from drain, ground speed and a sensor."""

import math

import numpy as np
import pytest

from rrrp_planner.model.wind import CALM
from rrrp_planner.tracking.state import Cause

SQUARE = [0.4 + turn * math.pi / 2 for turn in range(4)]


def percent(rig):
    return round(rig.charge, 2)


def lipo(rig):
    used, readings = [0, 0.03, 0.35, 0.65, 0.88, 0.95, 1], [1, 0.85, 0.6, 0.46, 0.37, 0.25, 0]
    return round(float(np.interp(1 - rig.charge, used, readings)), 2)


def on_square(rig, wind=0j):
    rig.wind, rig.headings, rig.leg_seconds = wind, SQUARE, 60.0
    return rig


def error(rig):
    return abs(rig.tracker.wind.velocity - rig.wind)


@pytest.mark.parametrize("wind", [8, 8j, -8, -8j])
@pytest.mark.parametrize(("gauge", "watts"), [(percent, None), (lipo, 1.0)])
def test_an_unforecast_wind_is_learned_in_the_first_sortie(make_rig, wind, gauge, watts):
    rig = on_square(make_rig(gauge=gauge, watts=watts), wind).fly(420)
    assert error(rig) < min(2.5, 2.5 * rig.tracker.wind.sd)
    assert rig.fly(to=0.25).battery.drain == pytest.approx(1.0, abs=0.1)


@pytest.mark.parametrize("front", [9, 9j, -9, -9j])
def test_a_front_is_followed_within_minutes(make_rig, front):
    rig = on_square(make_rig(every=4, gauge=percent)).sorties(1).fly(200)
    rig.tracker.expect(rig.time)
    rig.wind = front
    assert error(rig.fly(330)) < min(4.0, 2.5 * rig.tracker.wind.sd)
    assert Cause.WIND_CHANGED in [event.cause for event in rig.tracker.events(rig.time)]


def test_ground_speed_alone_shows_a_wind_that_the_uav_cannot_keep_up_with(make_rig):
    rig = on_square(make_rig(gauge=lambda rig: 0.9, uav={"max_airspeed": 13}), 8j)
    assert error(rig.fly(600)) < 3.0


@pytest.mark.parametrize(
    ("drain", "gauge"), [(1.0, None), (1.0, percent), (1.2, percent), (0.8, None), (1.0, lipo)]
)
def test_calm_air_is_reported_as_calm_whatever_the_drain_or_the_gauge(make_rig, drain, gauge):
    rig, winds = make_rig(every=5, gauge=gauge), set()
    rig.drain, rig.after_report = drain, lambda: winds.add(rig.tracker.wind)
    rig.sorties(3)
    assert winds == {CALM}


def test_a_noisy_gauge_on_short_legs_does_not_spoil_the_forecast(make_rig):
    def noisy(rig):
        return round(rig.charge + rig.rng.normal(0, 0.02), 2)

    rig = on_square(make_rig(every=10, gauge=noisy, wind={"speed": 4, "from": 270}), 4)
    assert error(rig.sorties(5)) < 2.0


def test_a_step_in_the_drain_is_not_kept_as_wind(make_rig):
    rig = on_square(make_rig(every=4)).sorties(1).fly(200)
    rig.drain = 1.25
    assert rig.fly(400).tracker.wind == CALM


def test_a_forecast_is_the_start_and_gives_way_to_evidence(make_rig):
    rig = on_square(make_rig(every=4, wind={"speed": 7, "from": 270}), -7j)
    assert rig.tracker.wind.velocity == pytest.approx(7)
    assert error(rig.fly(600)) < 2.5


def test_a_steady_wind_is_seldom_changed(make_rig):
    rig, winds = on_square(make_rig(every=4), 6 + 4j).sorties(1), set()
    rig.after_report = lambda: winds.add(rig.tracker.wind)
    rig.sorties(4)
    assert len(winds) < 15  # in over an hour


def sense(rig, wind):
    noise = complex(*rig.rng.normal(0, 2, 2))
    rig.tracker.measure_wind(rig.time, wind + noise)


def test_a_noisy_sensor_is_used_at_once_and_may_stop(make_rig):
    rig = on_square(make_rig(gauge=lipo), 8j)
    rig.after_report = lambda: sense(rig, rig.wind)
    assert error(rig.fly(70)) < 1.5
    rig.after_report = lambda: None
    assert error(rig.sorties(2)) < min(3.0, 2 * rig.tracker.wind.sd)


def test_a_sensor_that_is_wrong_is_overruled(make_rig):
    rig = on_square(make_rig(every=4, watts=1.0), 8j)
    rig.after_report = lambda: sense(rig, 0j)
    assert error(rig.fly(800)) < 2.5


@pytest.mark.parametrize("drag", [0.5, 1.6])
@pytest.mark.parametrize("sensor", [False, True])
def test_a_wrong_power_law_leaves_the_belief_safe(make_rig, drag, sensor):
    rig = on_square(make_rig(every=4, gauge=percent), -8)
    airframe, paper = rig.mission.flight(rig.mission.uavs[0]).airframe, rig.law
    rig.law = lambda airspeed, mass: 132 + drag * (paper(airspeed, mass) - 132)
    rig.after_report = lambda: sensor and sense(rig, rig.wind)
    rig.sorties(1)
    for _ in range(12):
        rig.fly(until=lambda: rig.time % 240 == 0 and rig.charge < 0.8, to=-9)
        flight, b = rig.mission.flight(rig.mission.uavs[0], rig.tracker.wind), rig.battery
        upwind = flight.legs(np.zeros(1), 60 * airframe.speed * np.exp(0.4j))
        modelled = upwind.effort[0] * b.model.cruise_power / b.capacity
        spread = b.drain_variance + b.leg_variance + abs(upwind.doubt[0] / upwind.effort[0]) ** 2
        before = rig.charge
        assert before - rig.fly(60).charge < modelled * (b.drain + 2.5 * (spread + 0.001) ** 0.5)
        if rig.charge < 0.6:
            rig.swap()


@pytest.mark.parametrize("gauge", [percent, lambda rig: 0.9], ids=["true", "frozen"])
def test_a_strong_front_from_ahead_is_shown_soon_after_it_has_arrived(make_rig, gauge):
    rig = make_rig(gauge=gauge, uav={"max_airspeed": 18})
    rig.headings = [0.0]
    rig.fly(300)
    for second in range(2, 62, 2):
        rig.wind = -15 * second / 60
        rig.fly(2)
    wind = rig.fly(80 if gauge is percent else 100).tracker.wind
    # One heading shows how strong it is, but not yet from which side it comes.
    assert math.hypot(wind.speed, *map(abs, wind.axes)) == pytest.approx(15, abs=3)
    assert wind.velocity.real < -5


def test_a_wind_that_a_voltage_gauge_made_up_is_forgotten(make_rig):
    rig = on_square(make_rig(every=4), 8j).fly(400)
    assert error(rig) < 2.5
    rig.wind, rig.gauge = 0j, lambda rig, now=rig.charge: now - 0.3 * (now - rig.charge)
    assert rig.fly(400).tracker.wind == CALM


def test_the_source_of_the_wind_is_named(make_rig):
    assert make_rig(wind={"speed": 7, "from": 270}).tracker.wind_source == "forecast"
    rig = make_rig(every=4)
    assert rig.tracker.wind_source == "assumed"
    assert rig.fly(100).tracker.wind_source == "flights"
    sense(rig, 0j)
    assert rig.fly(40).tracker.wind_source == "sensor"
    assert rig.fly(400).tracker.wind_source == "flights"


def test_a_front_that_builds_slowly_is_not_taken_back_for_a_faster_drain(make_rig):
    rig = make_rig(every=5, uav={"max_airspeed": 18}, energy={"redraw": "sortie"})
    rig.headings, rig.leg_seconds = [0.0], 9999
    rig.fly(300)
    for second in range(5, 245, 5):
        rig.wind = -15 * min(second / 120, 1)
        assert rig.fly(5).tracker.wind.velocity.real < -2 or second < 120


def test_whole_percents_that_beat_with_the_reports_are_no_wind(make_rig):
    rig, winds = make_rig(every=5, gauge=percent, energy={"redraw": "sortie"}), set()
    rig.law, rig.after_report = lambda *_: 0.87 * 132, lambda: winds.add(rig.tracker.wind)
    rig.fly(to=0.3)
    assert winds == {CALM}

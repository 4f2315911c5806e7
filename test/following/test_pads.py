"""Docking, charging, resting and taking off."""

import math

import numpy as np
import pytest

from rrrp_planner.model.zones import Zone

CURVE = {"charge_curve": ((0.0, 0.0), (1.0, 1000.0))}
SITE = (100.0, -200.0, 0.0)
YARD = Zone(((300, -200), (400, -200), (400, -100), (300, -100)))


def sortie(id, **window):
    return ("tour", id, {"first_node": 1, "until": math.inf} | window)


@pytest.mark.parametrize("start, kind", [((200, -150, 0), "dock"), ((50, 50, 0), "land")])
def test_before_its_first_orders_it_stays_down(make, start, kind):
    drone = make(start=start)
    drone.run(60)
    assert {command.kind for command in drone.commands} == {kind}
    assert not drone.follower.planner_is_quiet(1e4)
    drone.order(sortie(1, first_node=2, take_off_after=100))
    drone.until_flying()
    assert drone.time == 104
    drone.run(80)
    assert drone.nodes()[0] == 2


def test_a_ugv_that_drives_past_is_not_taken_for_its_pad(make):
    drone = make(start=(250, -150, 0))
    drone.ugv = lambda time: (200 + 2 * time, -150, 0)
    drone.run(60)
    assert {command.kind for command in drone.commands} == {"land"}


def test_it_waits_its_turn_and_rides_a_moving_ugv_for_the_duration(drone):
    drone.ugv = lambda time: (200 + 2 * max(0, time - 80), -150, 0)
    orders = (*drone.recharge(1, until=80, duration=100), sortie(2))
    for _ in range(30):  # repeating the steps must not repeat the recharge
        drone.order(*orders)
        drone.run(14)
    ((first, last),) = drone.stays()
    assert 90 <= first.time <= 94
    assert 104 <= last.time - first.time <= 108
    assert drone.nodes()[:3] == [0, 1, 2]


GAUGES = {
    "exact": lambda charge, rng: charge,
    "noisy": lambda charge, rng: charge + 0.02 * rng.standard_normal(),
    "whole percent": lambda charge, rng: math.floor(100 * charge) / 100,
    "spiky": lambda charge, rng: 1.0 if rng.random() < 0.1 else charge,
    "lost": lambda charge, rng: charge if charge < 0.65 else math.nan,
}


@pytest.mark.parametrize("gauge", GAUGES)
def test_a_recharge_ends_on_the_measured_charge(make, gauge):
    drone, rng = make(uav=CURVE), np.random.default_rng(2)
    drone.gauge = lambda charge: GAUGES[gauge](charge, rng)
    drone.order(*drone.recharge(1, charge=0.8), sortie(2))
    drone.until_landed()
    drone.until_flying()
    assert drone.charge == pytest.approx(0.8, abs=0.015)


def test_with_no_gauge_it_charges_as_if_from_the_reserve(make):
    drone = make(uav=CURVE)
    drone.gauge = lambda charge: None
    drone.order(*drone.recharge(1, charge=0.8), sortie(2))
    drone.until_landed()
    drone.until_flying(700)
    ((first, last),) = drone.stays()
    assert last.time - first.time == pytest.approx(650, abs=8)


def test_on_a_dead_pad_it_stays_until_it_is_sent_elsewhere(make):
    drone = make(uav=CURVE, pads=2)
    drone.rate = 0.0
    drone.order(*drone.recharge(1, charge=0.8, duration=900), sortie(2))
    drone.run(400)
    assert drone.docked
    drone.order(*drone.recharge(3, pad=1, charge=0.8))
    drone.until_flying(6)
    drone.until_landed(30)
    assert drone.commands[-1].pad == 1


@pytest.mark.parametrize("skipped", [0, 1])
def test_a_new_id_for_the_pad_that_it_is_on_is_the_same_stay(drone, skipped):
    drone.order(*drone.recharge(1, duration=100))
    drone.until_landed()
    drone.run(60)
    drone.order(*drone.recharge(7, duration=100)[skipped:], sortie(8))
    drone.run(200)
    ((first, last),) = drone.stays()
    assert last.time - first.time == pytest.approx(105, abs=2)


def test_a_wait_that_is_put_off_takes_it_aside_again(drone):
    drone.pad_free = False
    drone.order(*drone.recharge(1))
    drone.run(40)
    aside = (220, -150, 10)
    drone.order(("fly", 1, {"path": (aside,), "until": 900}), drone.recharge(1)[1])
    drone.run(20)
    assert math.dist(drone.position, aside) < 0.1
    assert drone.follower.activity == "waiting"
    drone.pad_free = True
    drone.order(("fly", 1, {"path": (aside,), "until": drone.time}), drone.recharge(1)[1])
    drone.until_landed(16)


def test_a_small_retiming_does_not_break_off_a_landing(drone):
    drone.order(*drone.recharge(1, until=40))
    drone.run(44)
    drone.order(*drone.recharge(1, until=47))
    drone.until_landed(8)


def test_it_rests_once_and_then_takes_its_turn(drone):
    fly, dock = drone.recharge(1)
    to_site = ("fly", 1, {"path": ((*SITE[:2], 4),)}), ("land", 1, {"path": (SITE,), "until": 200})
    for _ in range(50):
        drone.order(*to_site, ("fly", 1, fly[2] | {"take_off_after": 200}), dock)
        drone.run(6)
    rest = [s for s in drone.track if s.landed and not s.docked]
    assert math.dist(rest[0].position, SITE) < 0.1
    assert rest[0].time < 40
    assert rest[-1].time == pytest.approx(204, abs=0.5)
    assert drone.stays()[0][0].time < 230


def test_a_withdrawn_landing_is_abandoned(drone):
    drone.order(("land", 1, {}))
    drone.run(8)
    assert drone.commands[-1].kind == "land"
    drone.order(("tour", 2, {"until": math.inf}))
    drone.run(60)
    assert not any(sample.landed for sample in drone.track)
    assert drone.nodes()[-1] == 1


def test_a_window_that_closes_during_a_take_off_does_not_stop_it(make):
    drone = make(start=(50, 50, 0), takeoff_time=10.0)
    drone.order(sortie(1, take_off_by=3))
    drone.until_flying(10)


def test_orders_to_stay_break_off_a_take_off(make):
    drone = make(start=(200, -150, 0), takeoff_time=10.0)
    drone.order(drone.recharge(1)[1], sortie(2))
    drone.run(4)
    drone.order(drone.recharge(1)[1])
    drone.run(60)
    assert all(sample.docked for sample in drone.track)


@pytest.mark.parametrize("dt", [0.5, 10.0])
def test_it_chases_a_ugv_round_a_zone_and_waits_while_it_is_inside(make, dt):
    drone = make(zones=(YARD,), dt=dt)
    drone.ugv = lambda time: (min(290 + time, 460), -150, 0)
    drone.order(*drone.recharge(1))
    drone.until_landed()
    assert drone.docked
    assert not drone.flew_in(300, -200, 400, -100)


def test_it_does_not_take_off_in_a_zone(make):
    drone = make(start=(200, -150, 0), zones=(YARD,))
    drone.ugv = lambda time: (200 + 2 * time, -150, 0)
    drone.order(drone.recharge(1, duration=60)[1], sortie(2))
    drone.run(200)
    assert drone.stays()[0][1].position[0] > 400
    assert not drone.flew_in(300, -200, 400, -100)


def test_it_does_not_begin_a_take_off_that_would_end_in_a_zone(make):
    drone = make(start=(200, -150, 0), zones=(YARD,), takeoff_time=10.0)
    drone.ugv = lambda time: (200 + 2 * time, -150, 0)
    drone.order(drone.recharge(1, duration=44)[1], sortie(2))
    drone.run(200)
    assert not drone.flew_in(300, -200, 400, -100)


@pytest.mark.parametrize("east, on_pad", [(203, False), (207, True)])
def test_the_planner_corrects_its_guess_of_what_it_has_started_on(make, east, on_pad):
    drone, here = make(), (east, -150, 0)
    drone.follower.command(0, here, 0.6, True, {"g": drone.PAD})
    drone.order(drone.recharge(1)[1] if on_pad else ("land", 1, {"path": (here,)}))
    command = drone.follower.command(1, here, 0.6, True, {"g": drone.PAD})
    assert command.kind == ("dock" if on_pad else "land")


def test_a_noisy_position_does_not_move_the_place_where_it_rests(make):
    drone = make(noise=1.5)
    drone.order(("land", 1, {"path": (SITE,)}))
    drone.run(100)
    assert drone.landed
    assert {command.position for command in drone.commands if command.kind == "land"} == {SITE}

"""The guard, the deadlines, the climb and the cover of legs: what holds whatever the orders say."""

import math
from itertools import pairwise

import numpy as np
import pytest

from rrrp_planner.following import Follower
from rrrp_planner.mission import PlannerSettings

FOR_EVER = ("tour", 1, {"until": math.inf})
SITE, OTHER_SITE = (150.0, -200.0, 0.0), (190.0, -190.0, 0.0)
ASIDE = (200, -120, 15)


def lowest_in_air(drone):
    return min(sample.charge for sample in drone.track if not sample.landed)


def fly_with_fresh_orders(drone, steps, seconds):
    for _ in range(seconds // 10):
        drone.order(*steps)
        drone.run(10)


@pytest.mark.parametrize("start_gauge", ["true", "frozen", "lost", "zero"])
def test_a_tour_without_end_is_broken_off_above_the_floor(drone, start_gauge):
    late = {
        "true": lambda c: c,
        "frozen": lambda c: 0.2,
        "lost": lambda c: None,
        "zero": lambda c: 0,
    }
    drone.charge, drone.gauge = 0.25, lambda c: c if c > 0.2 else late[start_gauge](c)
    drone.drain = 0.0004  # about what the model says, since a failed gauge leaves only the count
    fly_with_fresh_orders(drone, [FOR_EVER], 600)
    assert drone.landed
    assert 0.07 < lowest_in_air(drone) < 0.12


def test_the_guard_allows_for_a_drain_far_above_the_model(make):
    drone = make(landing_time=150.0)
    drone.charge, drone.drain = 0.25, 1.35 * drone.follower._guard.rate
    fly_with_fresh_orders(drone, [FOR_EVER], 500)
    assert drone.landed
    assert lowest_in_air(drone) > 0.07


@pytest.mark.parametrize("reading", [0.0, 0.03, math.nan])
@pytest.mark.parametrize("dt", [0.1, 2.0])
def test_a_few_bad_readings_do_not_bring_it_down(make, reading, dt):
    drone = make(dt=dt)
    drone.gauge = lambda charge: reading if 40 <= drone.time < 52 else charge
    drone.order(FOR_EVER)
    drone.run(80)
    assert {command.kind for command in drone.commands} == {"fly"}


def test_a_rescue_that_can_still_reach_its_pad_is_left_alone(make):
    drone = make(start=(200, 250, 30))
    drone.charge = 0.105
    drone.order(*drone.recharge(1))
    drone.until_landed()
    assert drone.docked


def test_it_does_not_take_off_without_the_charge_to_come_down_again(make):
    drone = make(start=(50, 50, 0))
    drone.charge = 0.075
    fly_with_fresh_orders(drone, drone.recharge(1), 40)
    assert all(sample.landed for sample in drone.track)


@pytest.mark.parametrize("period", [120, 600])
def test_a_landing_that_hangs_with_no_planner_ends_above_the_reserve(make, period):
    drone = make(start=(200, -150, 15), planner=PlannerSettings(replan_period=period))
    drone.pad_free, drone.charge = False, 0.2
    drone.order(drone.recharge(1)[1])
    drone.until_landed()
    assert not drone.docked
    assert lowest_in_air(drone) > 0.15


def test_a_landing_that_hangs_is_given_up_though_orders_keep_coming(drone):
    drone.pad_free = False
    fly_with_fresh_orders(drone, drone.recharge(1), 150)
    assert drone.commands[-1].kind == "dock"
    fly_with_fresh_orders(drone, drone.recharge(1, take_off_by=0)[1:], 200)
    assert drone.landed and not drone.docked


def test_a_landing_on_the_ground_that_hangs_is_tried_elsewhere(make):
    drone = make(landing_sites=(SITE, OTHER_SITE))
    drone.hangs_over = SITE
    drone.order(("land", 1, {"path": (SITE,), "until": math.inf}))
    drone.until_landed()
    assert math.dist(drone.position, OTHER_SITE) < 1


def test_uncleared_and_alone_it_keeps_off_the_pad_and_goes_to_the_site_kept_for_it(make):
    drone = make(landing_sites=(OTHER_SITE, SITE))
    drone.order(
        ("fly", 1, {"path": (ASIDE,), "until": math.inf}), drone.recharge(1, path=(SITE,))[1]
    )
    drone.until_landed(150)
    assert math.dist(drone.position, SITE) < 1
    assert "dock" not in {command.kind for command in drone.commands}


def test_a_new_id_makes_it_go_round_and_land_again(drone):
    drone.pad_free = False
    drone.order(*drone.recharge(1))
    drone.run(40)
    drone.order(("fly", 2, {"path": ((200, -150, 15),)}), drone.recharge(2)[1])
    drone.run(10)
    assert max(sample.position[2] for sample in drone.track[-40:]) > 12


def test_a_planner_that_has_never_heard_it_does_not_cancel_its_steps(drone):
    drone.order(("land", 1, {"path": (SITE,), "until": math.inf}))
    drone.run(4)
    drone.order(id=2, success_probability=0.0)
    drone.until_landed(60)


@pytest.mark.parametrize("steps", [0, 1])
def test_from_the_ground_it_climbs_first_and_stays_high(make, steps):
    drone = make(start=(900, 300, 0))
    drone.order(*(("fly", 1, {"path": ((200, -150, 15),)}), drone.recharge(1)[1])[steps:])
    drone.until_flying()
    drone.until_landed()
    low = (
        math.dist(a.position[:2], b.position[:2])
        for a, b in pairwise(drone.track)
        if b.position[2] < 13
    )
    assert drone.docked
    assert sum(low) < 35


def test_beside_its_pad_it_is_on_the_ground_and_stays_there(drone):
    drone.order(*drone.recharge(1))
    drone.run(60, lambda: drone.commands[-1].kind == "dock")
    commands = [
        drone.follower.command(t, (220, -150, 0), 0.2, True, {"g": drone.PAD}) for t in (99, 300)
    ]
    assert drone.follower.activity == "on the ground"
    assert {command.kind for command in commands} == {"land"}


def test_restarted_in_a_swap_it_does_not_wait_for_the_whole_swap_again(make):
    drone = make(start=(200, -150, 0))
    drone.time = 1000.0
    dock = {"ugv": "g", "pad": 0, "duration": 100, "until": 1030}
    drone.order(("dock", 1, dock), ("tour", 2, FOR_EVER[2]))
    drone.until_flying()
    assert drone.time == pytest.approx(1034, abs=2)


def test_a_dock_command_says_where_the_pad_is_how_it_moves_and_how_old_that_is(make):
    follower = Follower(make(pads=2).mission, "a")
    drone = make()
    drone.follower = follower
    drone.order(drone.recharge(1, pad=1)[1])
    for time in np.arange(0, 5.85, 0.05):  # the UGV drives north, and reports once a second
        ugv = (200, -150 + 2 * math.floor(time + 1e-6), 0)
        command = follower.command(time, (200, -145, 10), 0.6, False, {"g": ugv})
    assert command.pad_position == pytest.approx((200, -141, 0))
    assert command.pad_velocity == pytest.approx((0, 2, 0), abs=0.05)
    assert command.pad_age == pytest.approx(0.8, abs=0.01)


@pytest.mark.parametrize("cover, flown", [("legs", 400), ("nodes", 150)])
def test_with_legs_it_goes_back_to_where_it_left(make, cover, flown):
    drone = make(uav={"cover": cover})
    onward = ("tour", 2, {"first_node": 1, "until": math.inf})
    drone.order(("tour", 1, {"until": 14}), *drone.recharge(1), onward)
    drone.run(200, lambda: drone.follower.visit == 2)
    on_leg = {
        round(x / 5) for x, y, z in (s.position for s in drone.track) if abs(y) < 2.5 and z > 28
    }
    assert 5 * len(on_leg) == pytest.approx(flown, abs=15)


def test_a_gauge_that_jumps_up_in_flight_is_not_believed(drone):
    drone.charge, drone.gauge = 0.25, lambda charge: charge + 0.4 * (charge < 0.2)
    fly_with_fresh_orders(drone, [FOR_EVER], 700)
    assert drone.landed
    assert lowest_in_air(drone) > 0.07


def test_a_gauge_that_recovers_from_a_dip_is_believed(drone):
    drone.gauge = lambda charge: charge - 0.3 * (60 <= drone.time < 120)
    fly_with_fresh_orders(drone, [FOR_EVER], 800)
    assert not drone.landed


def test_a_rescue_that_hangs_over_its_pad_still_gets_down_above_the_floor(make):
    drone = make(start=(200, -140, 15), landing_time=30.0)
    drone.pad_free, drone.charge, drone.drain = False, 0.097, drone.follower._guard.rate
    drone.order(*drone.recharge(1))
    drone.until_landed()
    assert not drone.docked
    assert lowest_in_air(drone) > 0.07


def test_it_does_not_go_by_way_of_where_it_was_to_have_taken_off(make):
    drone = make(start=(200, 50, 0))
    drone.order(("tour", 1, {"path": ((100, 300, 15), (0, 0, 30)), "first_node": 0, "until": 900}))
    drone.run(25)
    assert max(sample.position[1] for sample in drone.track) < 51


def test_a_take_off_that_ends_some_metres_up_does_not_raise_the_transit_height(make):
    drone = make(start=(0, 90, 0), transit_height=30.0)
    drone.order(("tour", 1, {"first_node": 0, "until": 900}))
    heights = [(0, 0.0, True), (2, 4.0, True), (9, 30.0, False)]
    for time, height, landed in heights:
        command = drone.follower.command(time, (0, 90, height), 0.6, landed, {})
    assert command.position[1] < 90

"""Flying the tour, and leaving it at the right place."""

import math

import numpy as np
import pytest

from rrrp_planner.following import Follower
from rrrp_planner.model.tour import Tour
from rrrp_planner.model.zones import Zone

SQUARE = [(0, 0, 30), (400, 0, 30), (400, 400, 30), (0, 400, 30)]
FOR_EVER = ("tour", 1, {"until": math.inf})


def box(west, south, east, north):
    return Zone(((west, south), (east, south), (east, north), (west, north)))


@pytest.mark.parametrize("dt", [0.05, 2.0, 10.0])
@pytest.mark.parametrize("noise", [0.0, 2.0])
def test_every_node_is_served_in_order_with_its_hold(make, dt, noise):
    drone = make(Tour(SQUARE, holds=[0, 0, 25, 0]), dt=dt, noise=noise)
    drone.order(FOR_EVER)
    drone.run(300, lambda: drone.follower.visit == 6)
    within = 3.5 + 3 * noise
    assert drone.nodes(within)[-5:] == [1, 2, 3, 0, 1]
    assert 25 <= drone.time_at(SQUARE[2], within) <= 28 + 3 * dt + noise
    assert drone.time <= 225 + 7 * dt + 3 * noise


def test_a_position_with_a_steady_error_does_not_stall_the_tour(drone):
    drone.order(FOR_EVER)
    for time in range(10):
        drone.follower.command(time, (394, 3, 34), 0.6, False, {})
    assert drone.follower.visit == 2


def test_an_aircraft_that_overshoots_goes_on(make):
    drone = make(dt=3.0)
    drone.overshoots = True
    drone.order(FOR_EVER)
    drone.run(200)
    assert drone.nodes()[:5] == [0, 1, 2, 3, 0]


def test_no_time_is_lost_at_gentle_turns(make):
    ring = [(500 * math.cos(a), 500 * math.sin(a), 30) for a in np.arange(90) * math.tau / 90]
    drone = make(Tour(ring), dt=3.0)
    drone.order(FOR_EVER)
    drone.run(400, lambda: drone.follower.visit > 90)
    assert drone.nodes()[:90] == list(range(90))
    assert drone.time < 314 + 9  # standing at each node until the next call would take 540 s


def test_a_leg_is_flown_at_its_own_speed(make):
    drone = make(Tour(SQUARE, speeds=[None, None, 4, None]), dt=0.5)
    drone.order(FOR_EVER)
    drone.run(300, lambda: drone.follower.visit == 5)
    assert drone.time == pytest.approx(3 * 40 + 100, abs=2)


@pytest.mark.parametrize("points", [[(0, 0, 30)], [(0, 0, 10), (0, 0, 40), (1, 0, 70)]])
def test_a_tour_may_be_one_point_or_vertical(make, points):
    drone = make(Tour(points, back_and_forth=True), dt=1.0)
    drone.order(("tour", 1, {"last_node": 0, "until": 40}), *drone.recharge(1))
    drone.until_landed()
    assert drone.nodes()[:5] == [0, 1, 2, 1, 0][: 2 * len(points) - 1]
    assert drone.stays()[0][0].time >= (40 if len(points) == 1 else 12) + 25


@pytest.mark.parametrize("dt", [0.5, 10.0])
def test_a_leg_goes_round_a_zone(make, dt):
    drone = make(dt=dt, zones=(box(150, -60, 250, 80),), zone_margin=1.0)
    drone.order(FOR_EVER)
    drone.run(200, lambda: drone.follower.visit == 3)
    assert not drone.flew_in(150, -60, 250, 80)


def test_after_withdrawn_orders_it_goes_back_round_a_zone_to_the_node_it_owes(make):
    drone = make(zones=(box(250, -100, 350, -30),))
    drone.order(*drone.recharge(1, until=500))
    drone.run(60)
    drone.order(("tour", 2, {"until": math.inf}))
    drone.run(90)
    assert drone.nodes()[-2:] == [1, 2]
    assert not drone.flew_in(250, -100, 350, -30)


@pytest.mark.parametrize("until, nodes", [(70, 3), (150, 3), (170, 7), (260, 7)])
def test_it_leaves_on_the_lap_nearest_to_the_time(drone, until, nodes):
    drone.order(("tour", 1, {"last_node": 2, "until": until}), *drone.recharge(1))
    drone.until_landed()
    assert drone.nodes() == [0, 1, 2, 3, 0, 1, 2][:nodes]


@pytest.mark.parametrize("until, nodes", [(40, [0, 1]), (120, [0, 1, 2, 1])])
def test_the_time_tells_the_way_out_from_the_way_back(make, until, nodes):
    drone = make(Tour(SQUARE[:3], back_and_forth=True))
    drone.order(("tour", 1, {"last_node": 1, "until": until}), *drone.recharge(1))
    drone.until_landed()
    assert drone.nodes() == nodes


def test_it_leaves_at_once_if_it_has_just_passed_the_node(drone):
    drone.order(FOR_EVER)
    drone.run(46)
    drone.order(("tour", 2, {"last_node": 1, "until": 41}), *drone.recharge(2))
    drone.until_landed(50)
    assert drone.follower.visit == 2


def test_it_finishes_a_hold_that_the_planner_thinks_is_over(make):
    drone = make(Tour(SQUARE, holds=[0, 30, 0, 0]))
    drone.order(("tour", 1, {"last_node": 1, "until": 70}), *drone.recharge(1))
    drone.run(64)
    drone.order(*drone.recharge(1))
    drone.until_landed()
    assert drone.time_at(SQUARE[1]) >= 30
    assert drone.follower.visit == 2


@pytest.mark.parametrize(
    "start, distance, first_node, expected",
    [
        (None, 500, -1, 2),
        ((200, 395, 30), 0, -1, 3),
        ((400, 20, 30), 0, 1, 2),  # the planner lags
        ((900, 700, 30), 0, 0, 0),
    ],
)
def test_started_in_the_air_it_carries_on(make, start, distance, first_node, expected):
    drone = make(start=start, uav={"start_distance": distance})
    here = drone.position
    drone.run(20)
    assert math.dist(drone.position, here) == 0
    drone.order(("tour", 1, {"until": math.inf, "first_node": first_node}))
    drone.run(140)
    assert drone.nodes()[0] == expected


def test_a_first_node_that_lags_does_not_turn_it_back(drone):
    drone.order(FOR_EVER)
    drone.run(44)
    drone.order(("tour", 2, {"until": math.inf, "first_node": 1, "path": (SQUARE[1],)}))
    drone.run(40)
    assert drone.nodes() == [0, 1, 2]
    assert drone.time_at(SQUARE[1]) < 3


def test_a_path_that_is_sent_again_is_picked_up_where_it_is(drone):
    path = ((100, 0, 30), (100, -100, 30), (200, -100, 30), (200, -150, 4))
    for _ in range(8):
        drone.order(("fly", 1, {"path": (*path, (200, -150, 4 + drone.time / 100)), "until": 99}))
        drone.run(6)
    assert math.dist(drone.position, path[-1]) < 1
    assert all(drone.time_at(point, 3.5) > 0 for point in path)


def test_mistakes_in_its_use_are_named(drone):
    with pytest.raises(ValueError, match="no UAV named 'b'; it has a"):
        Follower(drone.mission, "b")
    with pytest.raises(ValueError, match="three finite numbers"):
        drone.follower.command(0, (math.nan, 0, 0), 0.5, False, {})


@pytest.mark.parametrize(
    "step, words",
    [
        (("dock", 2, {"ugv": "other", "pad": 0}), "no UGV named 'other'"),
        (("dock", 2, {"ugv": "g", "pad": 1}), "no pad 1"),
        (("tour", 2, {"last_node": 4}), "only 4 points"),
        (("fly", 2, {"path": ((math.nan, 0, 0),)}), "not finite"),
    ],
)
def test_orders_from_another_mission_are_refused_and_the_last_ones_stand(drone, step, words):
    drone.order(FOR_EVER)
    with pytest.raises(ValueError, match=words):
        drone.order(step)
    drone.run(50)
    assert drone.nodes() == [0, 1]


def test_carried_off_its_leg_it_finds_a_new_way_round_a_zone(make):
    drone = make(zones=(box(250, 50, 350, 150),))
    drone.order(FOR_EVER)
    drone.run(10)
    drone.position = np.array((200.0, 200.0, 30.0))
    drone.run(60, lambda: drone.follower.visit == 2)
    assert not drone.flew_in(250, 50, 350, 150)


def test_a_clock_that_jumps_back_does_not_prolong_a_hold(make):
    drone = make(Tour(SQUARE, holds=[0, 30, 0, 0]))
    drone.time = 5000.0
    drone.order(FOR_EVER)
    drone.run(50)
    drone.time = 0.0
    drone.run(36, lambda: drone.follower.visit == 2)

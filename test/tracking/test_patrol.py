"""Where vehicles are on their tours, and how fast they go."""

import math

import numpy as np
import pytest

from rrrp_planner.tracking import Tracker

SHAPES = {
    "figure of eight": ([[0, 0], [900, 700], [900, 0], [0, 700]], "loop"),
    "one road": ([[0, 0], [600, 50], [1100, 400]], "back_and_forth"),
    "spur": ([[0, 0], [500, 0], [500, 600], [500, 0], [1000, 0], [500, -500]], "loop"),
    "survey": ([[x * 400, y * 30] for y in range(6) for x in (y % 2, 1 - y % 2)], "loop"),
}
reports = pytest.mark.parametrize(("period", "noise"), [(1, 0), (1, 5), (10, 3), (30, 0)])


def lap_error(tour, seen, true):
    return abs((seen - true + tour.cycle / 2) % tour.cycle - tour.cycle / 2)


def was_quiet(scene):
    return scene.causes == [] and {moment.status.health for moment in scene.log} == {"ok"}


@pytest.mark.parametrize("shape", SHAPES)
@reports
@pytest.mark.parametrize("begin", [0.0, 0.37])
def test_progress_is_right_wherever_a_vehicle_is_first_seen(make_site, shape, period, noise, begin):
    points, patrol = SHAPES[shape]
    mission = make_site(ugv={"tour": points, "patrol": patrol, "speed": 4.5})
    tracker, tour, rng = Tracker(mission), mission.ugvs[0].tour, np.random.default_rng(0)
    errors = []
    for time in range(0, 900, period):
        true = begin * tour.cycle + 4.5 * time
        tracker.observe_position("ugv", time, rng.normal(tour.position(true), noise))
        if time > 180:
            errors.append(lap_error(tour, tracker.status(time)["ugv"].progress, true))
    assert np.percentile(errors, 95) < 2 + 3 * noise
    assert max(errors) < 5 + 10 * noise


def test_a_node_passed_between_two_reports_is_counted(make_site):
    tracker = Tracker(make_site())
    for time, position in ((0, (200, 0, 40)), (50, (700, 0, 40)), (100, (800, 400, 40))):
        tracker.observe_position("uav", time, position)
    assert tracker.status(100)["uav"].next_node == 2


@pytest.mark.parametrize("cut", [20, 60])
def test_cut_corners_do_not_lose_the_next_node(make_scene, make_site, cut):
    scene = make_scene(make_site())
    scene.fly((800 - cut, 0, 40), (800, cut, 40), (800, 600 - cut, 40), (800 - cut, 600, 40))
    scene.fly((400, 600, 40))
    nodes = [moment.status.next_node for moment in scene.log]
    assert nodes == sorted(nodes)
    assert (nodes[50], nodes[70], nodes[-1]) == (1, 2, 3)


@pytest.mark.parametrize(("aside", "node"), [(0, 2), (20, 2), (90, 2), (400, 0)])
def test_a_uav_first_seen_beside_its_route_goes_on_or_to_its_start(make_site, aside, node):
    tracker = Tracker(make_site())
    tracker.observe_position("uav", 0, (800 + aside, 300, 40))
    assert tracker.status(0)["uav"].next_node == node


@pytest.mark.parametrize("factor", [0.75, 1.15])
def test_a_ugv_is_predicted_from_its_measured_speed(make_scene, make_site, factor):
    mission = make_site(ugv={"tour": [[0, 0], [0, 3000]], "speed": 4})
    scene = make_scene(mission, start=(0, -300, 0), period=2, noise=1)
    scene.driving *= factor
    scene.stay(300, "ground")
    motion = scene.tracker.snapshot(scene.time).ugvs[0].motion
    assert motion.speed == pytest.approx(4 * factor, rel=0.01)
    assert scene.causes in ([], ["off_schedule"])


@reports
def test_holds_and_leg_speeds_are_expected(make_scene, make_site, period, noise):
    tour = [[200, 0, 40], {"at": [800, 0, 40], "hold": 90}, {"at": [800, 300, 40], "speed": 2}]
    scene = make_scene(make_site(uav={"tour": tour}), period=period, noise=noise)
    for lap in range(2):
        scene.fly((800, 0, 40))
        scene.stay(40)
        assert scene.state.next_visit == 1 + 3 * lap
        assert scene.state.hold_left == pytest.approx(50, abs=1 + noise)
        assert math.dist(scene.state.position_now, (800, 0, 40)) < 1 + 3 * noise
        scene.stay(50)
        scene.fly((800, 300, 40), speed=2)
        scene.fly((200, 0, 40))
    assert was_quiet(scene)
    assert scene.state.motion.speed == pytest.approx(10, rel=0.02)


def test_a_uav_that_overstays_its_hold_is_stopped(make_scene, make_site):
    tour = [[200, 0, 40], {"at": [800, 0, 40], "hold": 30}, [800, 300, 40]]
    scene = make_scene(make_site(uav={"tour": tour}))
    scene.fly((800, 0, 40))
    scene.stay(60)
    assert scene.state.health == "stopped"
    assert scene.state.motion.stopped_for == pytest.approx(30, abs=3)
    assert scene.causes == ["stopped"]


def test_a_uav_leaves_its_node_only_once_the_hold_is_served(make_scene, make_site):
    tour = [[200, 0, 40], {"at": [800, 0, 40], "hold": 90}, [800, 300, 40]]
    scene = make_scene(make_site(uav={"tour": tour}), noise=1)
    scene.tick()
    scene.book(240, from_node=True, depart_time=150, resume_visit=2)
    scene.fly((800, 0, 40))
    scene.stay(85)
    assert (scene.state.phase, scene.state.detour_id) == ("touring", None)
    scene.stay(5)
    scene.fly((700, 0, 40))
    assert (scene.state.phase, scene.state.detour_id, scene.causes) == ("outbound", 1, [])


def test_a_ugv_keeps_its_holds_and_leg_speeds(make_site):
    road = [[0, 0], {"at": [400, 0], "hold": 120}, {"at": [400, 300], "speed": 1}]
    tracker = Tracker(make_site(ugv={"tour": road, "speed": 4}))
    times, rng = [0, 100, 220, 520, 645], np.random.default_rng(1)
    for time in range(640):
        place = [
            np.interp(time, times, axis) for axis in ([0, 400, 400, 400, 0], [0, 0, 0, 300, 0])
        ]
        tracker.observe_position("ugv", time, rng.normal(place, 1))
        if time == 0:
            tracker.tell(0, {}, {})
        if time == 150:
            holding = tracker.snapshot(time).ugvs[0]
    assert (holding.progress, holding.health) == (400, "ok")
    assert holding.held_for == pytest.approx(50, abs=2)
    assert tracker.events(time) == ()
    assert tracker.status(time)["ugv"].speed == pytest.approx(4, rel=0.02)


@pytest.mark.parametrize(("noise", "offset"), [(0, 0), (1.5, 4)])
def test_a_tour_up_and_down_a_mast_is_followed_by_height(make_scene, make_site, noise, offset):
    tour = [[100, 0, 20], [100, 0, 200], [104, 0, 200], [104, 0, 20]]
    scene = make_scene(make_site(uav={"tour": tour}), noise=noise, offset=offset)
    for lap in range(3):
        scene.fly((100, 0, 110))
        assert scene.state.next_visit == 1 + 4 * lap
        scene.fly(*tour[1:3], (104, 0, 80))
        assert scene.state.next_visit == 3 + 4 * lap
        assert scene.log[-1].status.progress == pytest.approx(304 + 368 * lap, abs=3 + 5 * noise)
        scene.fly(tour[3], tour[0])
    assert was_quiet(scene)
    assert scene.state.motion.speed == 10


def test_a_climb_to_the_top_node_is_not_the_way_down_from_it(make_scene, make_site):
    mission = make_site(uav={"tour": [[100, 0, 150], [100, 0, 20]], "start_at": [100, 0]})
    scene = make_scene(mission, start=(100, 0, 0))
    scene.stay(20, "ground")
    scene.fly((100, 0, 140))
    assert {moment.status.next_node for moment in scene.log} == {0}
    scene.fly((100, 0, 150), (100, 0, 80))
    assert (scene.state.next_visit, scene.state.health) == (1, "ok")


def test_a_uav_that_flies_higher_than_its_tour_says_is_on_it(make_scene, make_site):
    scene = make_scene(make_site(0), start=(200, 0, 60), noise=1)
    scene.fly((800, 0, 60), (800, 600, 60), (400, 600, 60))
    assert was_quiet(scene)
    assert scene.state.next_visit == 3


def test_ways_round_a_zone_are_expected(make_scene, make_site):
    walls = [
        [[450, -200], [550, -200], [550, 300], [450, 300]],
        [[-100, 60], [120, 60], [120, 80], [-100, 80]],
    ]
    scene = make_scene(make_site(keep_out=[{"polygon": wall} for wall in walls]), noise=1)
    scene.fly((440, -210, 40), (560, -210, 40), (800, 0, 40))
    assert scene.log[-1].status.progress == pytest.approx(600, abs=15)
    scene.fly((800, 600, 40), (200, 600, 40), (200, 500, 40))
    scene.book(80)
    scene.fly((130, 50, 40))
    scene.dock()
    scene.stay(100, "pad", gain=0.004)
    scene.fly((200, 0, 40), (400, -175, 40))
    assert {moment.status.health for moment in scene.log} == {"ok"}
    assert scene.causes == ["docked", "took_off"]
    assert scene.state.motion.speed == pytest.approx(10, rel=0.01)


@pytest.mark.parametrize("forecast", [True, False])
def test_a_headwind_is_not_a_slow_pace(make_scene, make_site, forecast):
    wind = {"wind": {"speed": 10, "from": 90, "sd": 0.5}} if forecast else {}
    tour = [[0, 0, 40], [1500, 0, 40]]
    scene = make_scene(make_site(uav={"tour": tour, "max_airspeed": 16}, **wind), period=2)
    scene.fly(tour[1], speed=6)
    assert scene.state.motion.speed == 10
    scene.fly(tour[0])
    scene.fly((900, 0, 40), speed=6)
    assert scene.state.motion.speed == pytest.approx(10, rel=0.01)
    assert not forecast or was_quiet(scene)


def test_a_uav_that_is_slow_on_every_heading_has_a_slow_pace(make_scene, make_site):
    scene = make_scene(make_site(uav={"max_airspeed": 16}), period=2)
    scene.fly(*scene.uav.tour.points * 2, speed=8)
    assert scene.state.motion.speed == pytest.approx(8, rel=0.02)


@pytest.mark.parametrize("height", [0, 20], ids=["from a pad", "from the air"])
def test_a_start_beside_a_small_tour_is_not_taken_for_noise(make_scene, make_site, height):
    tour = [[60, 60, 20], [-60, 60, 20]]
    scene = make_scene(make_site(uav={"tour": tour, "speed": 4}), start=(0, 0, height), period=0.5)
    scene.stay(60, "air" if height else "pad")
    scene.fly((0, 0, 20), tour[0])
    scene.log.clear()
    scene.fly(*tour * 3)
    assert scene.seconds(lambda moment: moment.status.health == "stopped") == 0


@pytest.mark.parametrize("height", [0, 20], ids=["from a pad", "from the air"])
def test_joining_a_shuttle_from_its_side_shows_no_speed(make_scene, make_site, height):
    tour = [[75, 15, 20], [-75, 15, 20]]
    scene = make_scene(make_site(uav={"tour": tour, "speed": 2}), start=(0, 0, height), period=0.5)
    scene.stay(10, "air" if height else "pad")
    scene.fly((0, 0, 20), *tour * 2)
    assert max(moment.status.speed for moment in scene.log) < 2.1
    assert scene.state.motion.speed == pytest.approx(2, rel=0.02)


def test_the_state_is_carried_forward_from_the_last_report(make_scene, make_site):
    scene = make_scene(make_site(), period=30)
    scene.fly((800, 0, 40), (800, 500, 40))
    state = scene.state
    assert (state.time, state.position) == (90, pytest.approx((800, 300, 40)))
    assert state.position_now == pytest.approx((800, 500, 40), abs=1)
    assert scene.tracker.snapshot(119).uavs[0].next_visit == 2
    assert scene.tracker.snapshot(130).uavs[0].next_visit == 3


def test_a_uav_that_ignores_its_holds_is_no_faster(make_scene, make_site):
    tour = [{"at": point, "hold": 8} for point in ([200, 0, 40], [500, 0, 40], [500, 300, 40])]
    scene = make_scene(make_site(uav={"tour": tour}))
    scene.fly(*scene.uav.tour.points * 3)
    assert scene.state.motion.speed == pytest.approx(10, rel=0.02)


def test_a_ugv_that_turns_back_between_two_reports_has_not_stopped(make_site):
    tracker = Tracker(make_site(ugv={"tour": [[0, 0], [0, 420]], "speed": 4}))
    for time in range(0, 120, 10):
        tracker.observe_position("ugv", time, (0, 420 - abs(420 - 4 * time)))
    assert tracker.status(time)["ugv"].health == "ok"


def test_turns_between_rare_reports_are_not_noise(make_scene, make_site):
    tour = [[200, 0, 40], [430, 0, 40], [430, 170, 40], [200, 170, 40]]
    scene = make_scene(make_site(uav={"tour": tour}), period=20, noise=1)
    scene.fly(*tour * 8)
    assert was_quiet(scene)
    scene.book(120)
    scene.fly((30, 0, 40), (30, 0, 0))
    scene.stay(200, "ground")
    assert scene.phases[-1] == "resting" and "charging" not in scene.phases


def test_a_uav_that_keeps_its_own_height_holds_where_it_rejoins(make_scene, make_site):
    tour = [[200, 0], {"at": [800, 0], "hold": 60}, [800, 600]]
    scene = make_scene(make_site(uav={"tour": tour}), start=(200, 0, 60))
    scene.fly((400, 0, 60))
    scene.book(80)
    scene.dock()
    scene.stay(100, "pad", gain=0.004)
    scene.leave((800, 0, 60))
    scene.stay(60)
    scene.fly((800, 200, 60))
    assert (scene.state.next_visit, scene.causes) == (2, ["docked", "took_off"])

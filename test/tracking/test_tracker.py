"""What the Tracker takes in, what it refuses, and what it says has happened."""

import math

import pytest

from rrrp_planner.tracking import Cause, Event, Tracker

ROAD = {"tour": [[0, 0], [0, 3000]], "speed": 3}


@pytest.fixture
def scene(make_scene, make_site):
    scene = make_scene(make_site(ugv=ROAD))
    scene.fly((700, 0, 40))
    return scene


@pytest.mark.parametrize(
    "position", [(math.nan, 0, 0), (0, math.inf, 0), (0, 0, -math.inf), (1e12, 0, 0)]
)
def test_impossible_reports_are_dropped_and_counted(scene, position):
    tracker = scene.tracker
    before = tracker.status(50)["uav"]
    accepted = [
        tracker.observe_position("uav", 50, position),
        tracker.observe_position("uav", 10, (0, 0, 0)),
        tracker.observe_position("uav", math.nan, (0, 0, 0)),
        *(tracker.observe_battery("uav", 50, charge) for charge in (math.nan, -0.01, 83.0)),
        tracker.observe_battery("uav", 10, 0.5),
        tracker.observe_flags("uav", math.inf, landed=True),
        tracker.observe_wind(50, (math.nan, 0)),
    ]
    after = tracker.status(50)["uav"]
    assert not any(accepted)
    assert (after.position, after.charge, after.dropped) == (before.position, before.charge, 8)


def test_misuse_is_explained(scene):
    with pytest.raises(ValueError, match=r"'uav9'.*uav, ugv"):
        scene.tracker.observe_position("uav9", 0, (0, 0, 0))
    with pytest.raises(ValueError, match=r"give \(x, y, z\)"):
        scene.tracker.observe_position("uav", 0, (0,))
    with pytest.raises(ValueError, match="UAVs only"):
        scene.tracker.observe_flags("ugv", 0, landed=True)
    with pytest.raises(ValueError, match=r"\(east, north\)"):
        scene.tracker.observe_wind(0, (1, 2, 3))


@pytest.mark.parametrize("ahead", [100, 1e9])
@pytest.mark.parametrize("flown", [0, 300], ids=["first of all", "in flight"])
def test_reports_dated_far_ahead_do_not_shut_out_later_ones(make_scene, make_site, ahead, flown):
    scene = make_scene(make_site())
    scene.fly((200 + flown, 0, 40))
    for late in (0, 1):
        scene.tracker.observe_position("uav", scene.time + ahead + late, (0, 0, 0))
        scene.tracker.observe_battery("uav", scene.time + ahead + late, 0.1)
    scene.fly((700, 0, 40))
    status = scene.tracker.status(scene.time)["uav"]
    assert (status.health, status.dropped, status.position) == ("ok", 4, (690, 0, 40))
    assert status.charge == pytest.approx(scene.charge, abs=0.005)
    assert scene.tracker.latest_report == 49


def test_reports_after_a_long_quiet_count(scene):
    scene.tracker.observe_position("uav", 5000, (750, 0, 40))
    assert scene.tracker.status(5000)["uav"].position == (750, 0, 40)


def test_the_first_plan_waits_for_the_fleet_but_not_for_ever(make_site):
    tracker = Tracker(make_site(ugv=ROAD))
    assert not tracker.has_heard_fleet(100)
    tracker.observe_position("uav", 200, (200, 0, 40))
    tracker.observe_battery("uav", 200, 1.0)
    assert not tracker.has_heard_fleet(229)
    assert tracker.has_heard_fleet(230)
    tracker.observe_position("ugv", 201, (0, 0))
    assert tracker.has_heard_fleet(201)


def test_a_fleet_that_is_unheard_has_a_state(make_site):
    state = Tracker(make_site()).snapshot(0)
    assert (state.uavs[0].health, state.uavs[0].available) == ("unheard", False)
    assert (state.ugvs[0].health, state.ugvs[0].available) == ("ok", True)


def test_changes_of_availability_are_events_until_a_plan_is_told(scene):
    tracker = scene.tracker
    assert tracker.events(79) == ()
    assert tracker.events(80) == (Event(Cause.FELL_SILENT, "uav"), Event(Cause.FELL_SILENT, "ugv"))
    tracker.tell(80, {}, {})
    assert tracker.events(81) == ()
    tracker.observe_position("ugv", 82, (0, 246))
    tracker.set_in_service("uav", False)
    assert tracker.events(82) == (Event(Cause.HEARD_AGAIN, "ugv"), Event(Cause.OPERATOR, "uav"))


def test_a_ugv_may_stand_only_for_its_stops(make_scene, make_site):
    scene = make_scene(make_site(ugv={**ROAD, "stops_to_charge": True}), start=(0, -300, 0))
    scene.stops = {"ugv": [(50, 150)]}
    for driving, seconds in ((3, 50), (0, 100), (3, 50)):
        scene.driving = driving
        scene.stay(seconds, "ground")
    assert scene.causes == []
    scene.driving = 0
    scene.stay(30, "ground")
    ugv = scene.tracker.snapshot(scene.time).ugvs[0]
    assert (ugv.health, ugv.motion.speed) == ("stopped", pytest.approx(3, rel=0.01))
    assert "stopped" in scene.causes


def test_only_a_ugv_with_a_battery_has_a_charge(make_site):
    charges = []
    for keys in ({}, {"battery_wh": 500, "power": 100}):
        tracker = Tracker(make_site(ugv={**ROAD, **keys}))
        assert tracker.observe_battery("ugv", 0, 0.6)
        charges.append(tracker.snapshot(0).ugvs[0].charge)
    assert charges == [None, 0.6]


def test_looking_changes_nothing(scene):
    before = scene.tracker.snapshot(50)
    scene.tracker.snapshot(500), scene.tracker.status(500)
    assert scene.tracker.snapshot(50) == before
    assert scene.tracker.events(50) == ()


@pytest.mark.parametrize("stuck", [True, False])
def test_a_stuck_landed_flag_gives_way(make_scene, make_site, stuck):
    scene = make_scene(make_site(), start=(0, 0, 0))
    report = scene.report
    scene.report = lambda: (scene.tracker.observe_flags("uav", scene.time, stuck), report())
    scene.stay(30, "pad", gain=0.004)
    assert scene.state.phase == "charging"
    scene.fly((200, 0, 40), (500, 0, 40))
    assert scene.phases[-3:] == ["charging", "returning", "touring"]

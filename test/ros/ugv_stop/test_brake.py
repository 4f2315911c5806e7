from dataclasses import replace

import pytest

from rrrp_planner.mission import mission_from_dict
from rrrp_planner.planning import Action, Assignment
from rrrp_planner.ros.ugv_stop.brake import Brake

MISSION = mission_from_dict(
    {
        "version": 1,
        "uavs": [{"name": "uav1", "speed": 5, "battery_wh": 50, "tour": [[0, 0, 8], [90, 0, 8]]}],
        "ugvs": [{"name": "ugv1", "speed": 1, "stops_to_charge": True, "tour": [[0, 0], [90, 0]]}],
    }
)
STOP = Assignment(
    id=1,
    uav="uav1",
    action=Action.RENDEZVOUS,
    ugv="ugv1",
    rendezvous_time=100.0,
    release_time=200.0,
    valid_until=500.0,
    success_probability=1.0,
    reason="",
)
PAD, LOW, HIGH, AWAY = (50, 0, 100), (51, 1, 106), (50, 0, 130), (80, 0, 100)


def stands(brake, time, uav):
    brake.observe("ugv1", time, PAD)
    if uav:
        brake.observe("uav1", time, uav)
    return bool(brake.reason(time))


@pytest.fixture
def brake():
    brake = Brake(MISSION, MISSION.ugvs[0])
    brake.receive(0.0, [STOP])
    assert not stands(brake, 0.0, AWAY)
    return brake


@pytest.mark.parametrize(
    "story",
    [
        [(99, AWAY, False), (100, AWAY, True), (499, AWAY, True), (500, AWAY, False)],
        [(50, LOW, False), (100, LOW, True), (150, PAD, True), (210, HIGH, False)],
        [(110, LOW, True), (120, AWAY, True), (199, HIGH, True)],
        [(490, LOW, True), (510, LOW, True), (9000, PAD, True), (9010, AWAY, False)],
        [(510, AWAY, False), (520, LOW, True)],
        [(150, PAD, True), (9000, None, True)],
    ],
    ids=["never comes", "on time", "goes round", "overruns", "comes late", "falls silent"],
)
def test_with_no_further_word_from_the_planner(brake, story):
    assert [stands(brake, time, uav) for time, uav, _ in story] == [s for *_, s in story]


def test_a_rendezvous_that_is_withdrawn_holds_until_the_uav_has_cleared_the_pad(brake):
    assert stands(brake, 150.0, PAD)
    brake.receive(151.0, [])
    assert stands(brake, 152.0, LOW)
    assert not stands(brake, 160.0, HIGH)
    assert not stands(brake, 300.0, LOW)  # now it is only passing


def test_a_silent_uav_holds_the_ugv_until_a_planner_gives_it_up(brake):
    assert stands(brake, 150.0, PAD)
    brake.receive(600.0, [replace(STOP, valid_until=0.0)])
    assert stands(brake, 600.0, None)
    brake.receive(700.0, [])
    assert not stands(brake, 700.0, None)


def test_after_a_restart_it_stands_until_it_knows_that_its_pads_are_clear():
    brake = Brake(MISSION, MISSION.ugvs[0])
    assert "position" in brake.reason(0.0)
    assert not stands(brake, 1.0, None)
    assert stands(brake, 2.0, PAD)


@pytest.mark.parametrize("hill", [40, -40])
def test_a_ugv_that_reports_no_height_stands_until_the_uav_has_climbed(brake, hill):
    def stands_with_uav_at(time, height):
        brake.observe("ugv1", time, (50, 0, 0))
        brake.observe("uav1", time, (50, 0, hill + height))
        return bool(brake.reason(time))

    story = [(110, 30), (130, 0), (600, 0), (610, 8), (620, 12)]
    assert [stands_with_uav_at(*moment) for moment in story] == [True] * 4 + [False]

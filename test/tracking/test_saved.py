"""A Tracker that is saved and restored carries on as though it had not been."""

import json
import math
from pathlib import Path

import pytest

from rrrp_planner.mission import mission_from_dict
from rrrp_planner.tracking import Tracker, from_version_1

RELEASED = Path(__file__).parent / "state_version_1.json"
TOUR = [[200, 0, 40], {"at": [800, 0, 40], "hold": 60}, [800, 600, 40]]


def restart(scene):
    text = json.dumps(scene.tracker.save(), allow_nan=False)
    scene.tracker = Tracker.restore(scene.mission, json.loads(text))


def story(scene):
    """Yield in the midst of each phase of a rest and a recharge."""
    yield
    scene.stay(20, "ground")
    yield
    scene.fly((100, 0, 20))
    yield
    scene.fly((200, 0, 40), (800, 0, 40))
    scene.stay(30)
    scene.book(
        400, from_node=True, depart_time=160, resume_visit=2, site=(0, 200, 0), rest_until=370
    )
    yield
    scene.stay(30)
    scene.fly((400, 100, 40))
    yield
    scene.fly((0, 200, 0))
    scene.stay(370 - scene.time, "ground")
    yield
    scene.fly((0, 100, 20))
    yield
    scene.dock()
    scene.stay(50, "pad", gain=0.004)
    yield
    scene.stay(50, "pad", gain=0.004)
    scene.fly((400, 300, 40))
    yield
    scene.fly((800, 600, 40), (500, 300, 40))
    yield


def test_a_restart_in_any_phase_loses_nothing(make_scene, make_site):
    mission = make_site(uav={"tour": TOUR, "start_at": [0, 200]}, landing_sites=[[0, 200]])
    steady, restarted = (make_scene(mission, start=(0, 200, 0)) for _ in range(2))
    facts = ("phase", "next_visit", "errand_id", "finished_id", "idle_sorties", "health")
    for _ in zip(story(steady), story(restarted), strict=True):
        restart(restarted)
        one, other = steady.state, restarted.state
        assert [getattr(other, fact) for fact in facts] == [getattr(one, fact) for fact in facts]
        assert other.hold_left == pytest.approx(one.hold_left, abs=1)
        assert other.took_off_at == pytest.approx(one.took_off_at, abs=5)
        assert other.battery.charge == pytest.approx(one.battery.charge, abs=0.01)
        assert (other.stay and other.stay.since) == (one.stay and one.stay.since)
    assert restarted.phases == steady.phases
    assert restarted.state.finished_id == 1


def test_endless_times_are_saved_as_standard_json(make_scene, make_site):
    scene = make_scene(make_site())
    scene.tick()
    scene.book(0, ugv=None, site=(0, 200, 0), rest_until=math.inf, depart_time=-math.inf)
    restart(scene)
    assert scene.state.errand_id == 1


def test_the_state_of_the_first_release_is_carried_on():
    """The file was written by that release, with two UAVs on their way to the second UGV."""
    east = [[600, 0], [1900, -500], [2900, 400], [2700, 1900], [1400, 2300], [700, 1200]]
    west = [[-600, 300], [-1700, -600], [-2800, 300], [-2500, 1700], [-1100, 1900]]
    roads = [
        [[0, 0], [1200, 500], [2100, 1000], [1700, 1900]],
        [[-200, 900], [-1300, 500], [-2200, 900]],
    ]
    uav, ugv = {"speed": 9.8, "battery_wh": 50}, {"speed": 4.5, "patrol": "back_and_forth"}
    mission = mission_from_dict(
        {
            "uavs": [{"name": f"uav{n}", "tour": t, **uav} for n, t in enumerate((east, west), 1)],
            "ugvs": [{"name": f"ugv{n}", "tour": t, **ugv} for n, t in enumerate(roads, 1)],
        }
    )
    state = json.loads(RELEASED.read_text())["state"]
    fleet = Tracker.restore(mission, from_version_1(state, mission)).snapshot(715.0)
    uav = fleet.uavs[0]
    assert (uav.phase, uav.errand_id, uav.next_visit, uav.time) == ("outbound", 3, 6, 715.0)
    assert uav.battery.charge == pytest.approx(0.4602, abs=1e-3)
    assert uav.motion.speed == pytest.approx(9.7357, abs=1e-3)
    assert fleet.ugvs[1].progress == pytest.approx(state["vehicles"]["ugv2"]["seen"]["progress"])

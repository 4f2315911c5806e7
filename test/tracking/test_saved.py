"""A Tracker that is saved and restored carries on as though it had not been."""

import json
import math

import numpy as np
import pytest

from rrrp_planner.tracking import Tracker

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
    facts = ("phase", "next_visit", "detour_id", "finished_id", "idle_sorties", "health")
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
    assert scene.state.detour_id == 1


def test_numpy_numbers_in_reports_and_errands_can_be_saved(make_scene, make_site):
    scene = make_scene(make_site())
    scene.time = np.float32(0)
    scene.fly((300, 0, 40))
    scene.book(60, pad=np.int64(0))
    scene.dock()
    scene.stay(20, "pad", gain=0.004)
    restart(scene)
    assert (scene.state.phase, scene.state.stay.pad) == ("charging", 0)

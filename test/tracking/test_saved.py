"""A Tracker that is saved and restored carries on as though it had not been."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

from rrrp_planner.mission import load_mission
from rrrp_planner.sim.injection import inject
from rrrp_planner.sim.run import fly
from rrrp_planner.tracking import Tracker

STATES = Path(__file__).parents[1] / "release" / "states"
OBSERVERS = ("observe_position", "observe_battery", "observe_flags", "observe_wind")
WALL = [{"polygon": [[450, -200], [550, -200], [550, 100], [450, 100]]}]
TOUR = [[200, 0, 40], {"at": [800, 0, 40], "hold": 60}, [800, 600, 40]]


def through_json(mission, tracker):
    return Tracker.restore(mission, json.loads(json.dumps(tracker.save(), allow_nan=False)))


def restart(scene):
    scene.tracker = through_json(scene.mission, scene.tracker)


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
    steady, restarted = (make_scene(mission, start=(0, 200, 0), noise=1) for _ in range(2))
    for _ in zip(story(steady), story(restarted), strict=True):
        restart(restarted)
        assert restarted.state == steady.state
    assert (restarted.log, restarted.events) == (steady.log, steady.events)
    assert restarted.state.finished_id == 1


def record_flight(monkeypatch, name, fault_names, **keys):
    """Return the Tracker's mission in a simulated flight, and all that it was told and asked."""
    calls = []

    def recording(method):
        def record(tracker, *args, **named):
            calls.append((method.__name__, args, named))
            return method(tracker, *args, **named)

        return record

    mission, faults = inject(load_mission(STATES / name), fault_names, keys["duration"], [0])
    with monkeypatch.context() as patch:
        for method in ("__init__", "tell", "events", "snapshot", "set_in_service", *OBSERVERS):
            patch.setattr(Tracker, method, recording(getattr(Tracker, method)))
        fly(mission, faults=faults, **keys)
    return calls[0][1][0], [call for call in calls if call[0] != "__init__"]


@pytest.mark.parametrize(
    ("name", "faults", "keys"),
    [
        ("orchard.yaml", ["noisy-odometry", "ugv-pauses"], {"step": 4, "sensors": ["wind"]}),
        ("valley.yaml", ["uav-silent", "ugv-strays", "report-from-future"], {"step": 10}),
        ("valley.yaml", ["manual-flight", "dead-pad"], {"step": 5, "sensors": ["flags", "power"]}),
    ],
)
def test_restarts_at_random_moments_of_a_flight_change_nothing(monkeypatch, name, faults, keys):
    mission, calls = record_flight(monkeypatch, name, faults, duration=1500, **keys)
    steady, restarted, phases = Tracker(mission), Tracker(mission), set()
    moments = set(np.random.default_rng(0).choice(len(calls), 25).tolist())
    for number, (method, args, named) in enumerate(calls):
        if number in moments:
            restarted = through_json(mission, restarted)
        answers = [getattr(tracker, method)(*args, **named) for tracker in (steady, restarted)]
        assert answers[0] == answers[1]
        if method == "events":
            status = steady.status(*args)
            assert restarted.status(*args) == status
            phases |= {each.phase for each in status.values()}
    assert restarted.save() == steady.save()
    assert phases >= {"touring", "outbound", "charging", "returning"}


def test_a_breakdown_is_remembered(make_scene, make_site):
    scene = make_scene(make_site(ugv={"tour": [[0, 0], [0, 3000]], "speed": 3}), period=5)
    scene.fly((800, 0, 40))
    scene.driving = 0
    scene.fly((800, 600, 40))
    restart(scene)
    scene.fly((700, 600, 40))
    ugv = scene.tracker.snapshot(scene.time).ugvs[0]
    assert (ugv.health, ugv.motion.stopped_for) == ("stopped", pytest.approx(65, abs=5))


@pytest.mark.parametrize(("before", "after"), [(WALL, []), ([], WALL)], ids=["gone", "new"])
def test_zones_and_sites_may_change_across_a_restart(make_scene, make_site, before, after):
    sites = {"landing_sites": [[0, 200]]}
    scene = make_scene(make_site(uav={"tour": TOUR}, keep_out=before, **sites), period=2)
    scene.fly(*([(440, -210, 40), (560, -210, 40)] if before else []), (800, 0, 40))
    scene.stay(20)
    scene.mission = make_site(uav={"tour": TOUR}, keep_out=after)
    restart(scene)
    assert (scene.state.next_visit, scene.state.hold_left) == (1, pytest.approx(40, abs=3))
    scene.stay(40)
    scene.fly((800, 300, 40))
    assert (scene.state.next_visit, scene.state.health, scene.causes) == (2, "ok", [])


def test_endless_times_are_saved_as_standard_json(make_scene, make_site):
    scene = make_scene(make_site())
    scene.tick()
    scene.book(0, ugv=None, site=(0, 200, 0), rest_until=math.inf, depart_time=-math.inf)
    restart(scene)
    assert scene.state.detour_id == 1


def test_numpy_numbers_in_reports_and_detours_can_be_saved(make_scene, make_site):
    scene = make_scene(make_site())
    scene.time = np.float32(0)
    scene.fly((300, 0, 40))
    scene.book(60, pad=np.int64(0))
    scene.dock()
    scene.stay(20, "pad", gain=0.004)
    restart(scene)
    assert (scene.state.phase, scene.state.stay.pad) == ("charging", 0)

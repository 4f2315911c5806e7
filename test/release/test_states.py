"""State files of versions 1 and 2 open whole.

Releases wrote every file in states/. resumed.json and resumed_2.json hold what each release
believed and ordered after opening its files. Never make them anew. In them the first UAV drains
15 % faster than its model, and the first UGV is 15 % slower than its stated speed, so that there
is something learned to lose.
"""

import json
import math
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from rrrp_planner.mission import load_mission
from rrrp_planner.model.tour import Tour
from rrrp_planner.planning import Planner
from rrrp_planner.tracking import Tracker

STATES = Path(__file__).with_name("states")
VERSION_2 = json.loads((STATES / "resumed_2.json").read_text())
RESUMED = json.loads((STATES / "resumed.json").read_text()) | VERSION_2


def refuse(constant):
    raise AssertionError(f"{constant} is not standard JSON")


@pytest.fixture(params=RESUMED)
def name(request):
    return request.param


@pytest.fixture(params=["as released", "saved again"])
def planner(request, name, tmp_path):
    mission, path = load_mission(STATES / RESUMED[name]["mission"]), tmp_path / "state.json"
    shutil.copy(STATES / f"{name}.json", path)  # a file that is refused gets renamed
    planner = Planner(mission)
    planner.restore(path)
    if request.param == "saved again":
        planner.save(path)
        planner = Planner(mission)
        planner.restore(path)
    return planner


def test_progress_settings_and_what_was_learned_are_kept(planner, name):
    then = RESUMED[name]
    assert planner.risk_tolerance == then["risk_tolerance"]
    assert planner.recalled == then.get("recalled", False)
    assert planner.time == (-math.inf if name == "infinity" else then["time"])
    for vehicle, status in planner.status(then["time"]).items():
        for key, value in then["status"][vehicle].items():
            # On the way back to a leg that bends, the releases scaled the metres still to fly.
            metres = 15.0 if status.phase == "returning" and "v2" in name else 1.0
            close = pytest.approx(value, abs=metres if key == "progress" else 0.01)
            assert getattr(status, key) == close, f"{key} of {vehicle}"


def test_promises_are_kept_and_no_id_is_used_again(planner, name):
    saved = json.loads((STATES / f"{name}.json").read_text())["state"]
    for uav, orders in planner.plan(RESUMED[name]["time"]).assignments.items():
        then = RESUMED[name]["orders"][uav]
        standing = (
            saved["uavs"][uav]["published"] if "uavs" in saved else saved["standing"].get(uav)
        )
        # What a release decided only after it had opened the file is no promise.
        was_told = then["id"] < saved["next_id"] or "standing" in saved
        if was_told and (then["committed"] or then["action"] == "land"):
            for key in ("id", "action", "committed", "ugv", "pad", "resume_node"):
                assert getattr(orders, key) == then[key], f"{key} of {uav}"
            # The release priced the descent at cruise speed, so a meeting may slip a little.
            assert orders.rendezvous_time == pytest.approx(then["rendezvous_time"], abs=30)
        elif orders.id < saved["next_id"]:
            assert (orders.id, orders.action) == (standing["id"], standing["action"])


def restored_fleet(name, rearrange=lambda mission: mission):
    document = json.loads((STATES / f"{name}.json").read_text())
    listed, state = load_mission(STATES / RESUMED[name]["mission"]), document["state"]
    tracker = Tracker.restore_released(rearrange(listed), listed, document["version"], state)
    fleet = tracker.snapshot(RESUMED[name]["time"] + state["offset"])
    return {s.uav.name: s for s in fleet.uavs} | {s.ugv.name: s for s in fleet.ugvs}, fleet.ugvs


def pad_of(state, ugvs):
    return state.stay and [ugvs[state.stay.ugv].ugv.name, state.stay.pad]


@pytest.mark.parametrize("file", VERSION_2)
def test_detours_sorties_and_holds_are_kept(file):
    states, ugvs = restored_fleet(file)
    for vehicle, facts in VERSION_2[file]["tracked"].items():
        for key, value in facts.items():
            kept = pad_of(states[vehicle], ugvs) if key == "pad" else getattr(states[vehicle], key)
            assert kept == pytest.approx(value, abs=0.01), f"{key} of {vehicle}"


def with_midpoints(uav):
    """Return a UAV with a point half way along each leg, so that visit v becomes visit 2 v."""
    tour, points, holds, speeds = uav.tour, [], [], []
    for visit, point in enumerate(tour.points):
        points += [point, tour.position((tour.mark(visit) + tour.mark(visit + 1)) / 2)]
        holds += [tour.holds[visit], 0.0]
        speeds += [tour.speeds[visit], tour.speeds[tour.node(visit + 1)]]
    end = -1 if tour.back_and_forth else None
    return replace(
        uav, tour=Tour(points[:end], tour.back_and_forth, None, holds[:end], speeds[:end])
    )


def test_vehicles_may_be_reordered_and_legs_divided(name):
    def rearrange(mission):
        uavs = tuple(map(with_midpoints, mission.uavs[::-1]))
        return replace(mission, uavs=uavs, ugvs=mission.ugvs[::-1])

    (listed, listed_ugvs), (states, ugvs) = restored_fleet(name), restored_fleet(name, rearrange)
    assert ugvs == listed_ugvs[::-1]
    for vehicle in listed.keys() - {each.ugv.name for each in ugvs}:
        one, other = listed[vehicle], states[vehicle]
        earliest = 2 * one.next_visit - (one.phase == "touring")
        assert earliest <= other.next_visit <= 2 * one.next_visit
        assert pad_of(other, ugvs) == pad_of(one, listed_ugvs)
        assert (other.phase, other.detour_id) == (one.phase, one.detour_id)
        assert other.battery.charge == pytest.approx(one.battery.charge)


@pytest.mark.parametrize(
    "name", ["infinity", "never_heard", "told_to_land", "v2_recalled_and_down"]
)
def test_a_saved_state_is_standard_json(planner, name, tmp_path):
    for _ in ("before a plan", "after one"):
        planner.save(tmp_path / "new.json")
        document = json.loads((tmp_path / "new.json").read_text(), parse_constant=refuse)
        assert document["format"] == "rrrp_planner state"
        planner.plan(RESUMED[name]["time"])


def test_the_state_of_a_planner_that_has_heard_nothing_is_standard_json(tmp_path):
    with pytest.raises(AssertionError, match="Infinity"):
        json.loads((STATES / "infinity.json").read_text(), parse_constant=refuse)
    Planner(load_mission(STATES / "valley.yaml")).save(tmp_path / "new.json")
    assert json.loads((tmp_path / "new.json").read_text(), parse_constant=refuse)["state"]


def test_the_fenced_mission_has_gained_what_the_release_did_not_read():
    mission = load_mission(STATES / "fenced.yaml")
    assert (len(mission.zones), sum(mission.uavs[0].tour.holds)) == (1, 35)

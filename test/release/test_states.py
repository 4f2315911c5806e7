"""State files that the first release wrote open whole.

That release wrote every file in states/, and resumed.json holds what it believed and ordered
after opening each. Never make them anew. In them uav1 drains 15 % faster than its model, and
ugv1 is 15 % slower than its stated speed, so that there is something learned to lose.
"""

import json
import math
import shutil
from pathlib import Path

import pytest

from rrrp_planner.mission import load_mission
from rrrp_planner.planning import Planner

STATES = Path(__file__).with_name("states")
RESUMED = json.loads((STATES / "resumed.json").read_text())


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
    assert planner.time == (-math.inf if name == "infinity" else then["time"])
    for vehicle, status in planner.status(then["time"]).items():
        for key, value in then["status"][vehicle].items():
            close = pytest.approx(value, abs=1.0 if key == "progress" else 0.01)
            assert getattr(status, key) == close, f"{key} of {vehicle}"


def test_promises_are_kept_and_no_id_is_used_again(planner, name):
    saved = json.loads((STATES / f"{name}.json").read_text())["state"]
    for uav, orders in planner.plan(RESUMED[name]["time"]).assignments.items():
        then, standing = RESUMED[name]["orders"][uav], saved["standing"].get(uav)
        if then["committed"] or then["action"] == "land":
            for key in ("id", "action", "committed", "ugv", "pad", "resume_node"):
                assert getattr(orders, key) == then[key], f"{key} of {uav}"
            # The release priced the descent at cruise speed, so a meeting may slip a little.
            assert orders.rendezvous_time == pytest.approx(then["rendezvous_time"], abs=30)
        elif orders.id < saved["next_id"]:
            assert (orders.id, orders.action) == (standing["id"], standing["action"])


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

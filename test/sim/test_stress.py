"""The search: that it finds a fault which is planted, and that it finds none in the product."""

import json
import shlex
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

from rrrp_planner.cli.main import main
from rrrp_planner.mission import mission_from_dict
from rrrp_planner.planning import Planner
from rrrp_planner.sim import study
from rrrp_planner.sim.pool import work_through
from rrrp_planner.sim.promises.restart import Restart
from rrrp_planner.sim.run import Run
from rrrp_planner.sim.station import Station
from rrrp_planner.sim.stress.mishaps import Mishap
from rrrp_planner.sim.stress.search import findings_of, fly_trial, shrink
from rrrp_planner.sim.stress.sites import random_site
from rrrp_planner.sim.stress.trial import Trial
from rrrp_planner.sim.world import World

MISSION = """
uavs: [{name: scout, speed: 10, battery_wh: 30, tour: [[0, 200, 30], [400, 200, 30]]}]
ugvs: [{name: dock, tour: [[0, 0]]}]
"""


@pytest.mark.parametrize("seed", range(12))
def test_no_promise_is_broken_where_there_is_a_safe_answer(seed):
    result = fly_trial(Trial(seed))
    assert not result.broken, f"see: rrrp stress --seed {seed} --timeline"


MENDED = {
    "a UAV that gives up its pad passes one that waits": 30121,
    "a take-off from a deck that moves": 30625,
    "a hover overruns longest_sortie where a rest would not": 30114,
    "recharge_now after landings that failed": 30792,
    "recharge_now on a pad that others queue for": 30195,
    "a take-off that failed once": 30498,
    "recharge_now in too much wind, and then a recall": 30912,
    "a gauge's fall that looks like a take-off": 31209,
    "two UAVs share a site, and the planner dies": 31340,
    "a landing at a site hangs with no planner, and the next site is taken": 32002,
    "a frozen gauge, and landings beside the pad": 32348,
    "a glide from a deck that moves": 32299,
    "a take-off that is held down for minutes": 33099,
    "UAVs in the air keep passing one on the ground": 33676,
    "a UGV stands for a landing that hangs, on a road that is clear": 33335,
    "a silent UAV stays on the site where it was to rest": 40184,
    "a UAV leaves its tour just above another": 40231,
    "a new planner finds a UAV as it touches down": 40249,
}


@pytest.mark.parametrize("seed", MENDED.values(), ids=MENDED)
def test_what_the_search_has_found_stays_mended(seed):
    assert not fly_trial(Trial(seed)).broken, f"see: rrrp stress --seed {seed} --timeline"


def test_seeds_draw_sites_of_every_sort_and_none_is_crowded():
    sites = [random_site(seed).keys for seed in range(60)]
    sorts = (
        "recharge_time charge_curve landing_sites keep_out wind hold start_at on_call depot legs"
    )
    for sort in [*sorts.split(), "longest_sortie", "max_wind"]:
        assert 0 < sum(sort in str(keys) for keys in sites) < len(sites), sort
    assert not [n for keys in sites for n in mission_from_dict(keys).notices if "separation" in n]


@pytest.mark.parametrize(("reordered", "kind"), [(False, "restart_shows"), (True, "order_shows")])
def test_a_planner_that_forgets_something_in_a_restart_is_found_out(
    bench, monkeypatch, reordered, kind
):
    monkeypatch.setattr(Planner, "restore", lambda planner, path: None)
    mission = bench().mission
    run = Run(mission, World(mission), Station(mission, "lookahead"))
    restart = Restart(run.station, 10.0, reordered)
    run.step(5.0)
    run.station.recharge_now("uav", 5.0)
    found = []
    while run.world.time < 130:
        run.step(5.0)
        found += restart.look(run.world.time)
    assert [breach.kind for breach in found] == [kind]


@pytest.fixture
def recall_fails(monkeypatch):
    def recall(planner):
        raise RuntimeError("planted")

    monkeypatch.setattr(Planner, "recall", recall)


def test_the_mishaps_that_do_not_matter_are_removed(bench, recall_fails):
    texts = ("uav-deaf,on=uav,for=20", "recall,after=30", "drain-step,on=uav", "recall,after=900")
    mishaps = tuple(map(Mishap.parse, texts))
    (finding,) = findings_of([fly_trial(Trial(0, bench().mission, mishaps, 50.0))])
    assert (finding.kind, finding.seeds) == ("error", (0,))
    assert shrink(finding).example.trial.mishaps == (mishaps[1],)


@pytest.fixture
def rrrp(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("my site.yaml").write_text(MISSION)

    def call(words):
        try:
            status = main(shlex.split(words))
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        return status, out or err

    return call


def test_a_failure_gives_a_command_that_replays_it_and_a_report(rrrp, recall_fails):
    flags = "--runs 2 --seed 5 --duration 60 --jobs 1 --mishap recall,after=30"
    status, text = rrrp(f"stress 'my site.yaml' {flags} --json --report worst.html")
    (finding,) = json.loads(text)["findings"]
    assert (status, finding["kind"], finding["seeds"]) == (1, "error", [5, 6])
    assert "planted" in Path("worst.html").read_text()
    status, timeline = rrrp(finding["replay"].removeprefix("rrrp"))
    assert status == 1
    assert "MISHAP recall begins" in timeline
    assert f"{finding['example']['time']:.0f}  planner  BREACH error" in timeline


@pytest.mark.parametrize(
    ("mishap", "cause"),
    [
        ("gremlins", "landing-hangs"),
        ("recall,when=noon", "approach"),
        ("recall,after=-1", "0 or more"),
        ("recall,until=5", "for=S"),
        ("uav-deaf,on=dock", "use one of scout"),
        ("road-closed", "on_call"),
    ],
)
def test_a_mishap_that_cannot_be_gives_its_cause(rrrp, mishap, cause):
    status, text = rrrp(f"stress 'my site.yaml' --runs 1 --mishap {mishap}")
    assert (status, cause in text) == (2, True)


def test_ctrl_c_keeps_the_runs_that_are_done(rrrp, monkeypatch):
    def fly_run(work):
        if work[1] == 2:
            raise KeyboardInterrupt
        return flown((replace(work[0], duration=30.0), work[1]))

    flown = study.fly_run
    monkeypatch.setattr(study, "fly_run", fly_run)
    status, text = rrrp("simulate 'my site.yaml' --jobs 1 --json")
    assert (status, json.loads(text)["runs"]) == (130, 2)


def test_with_no_terminal_progress_comes_in_lines(monkeypatch, capsys):
    monkeypatch.setattr("rrrp_planner.sim.pool._LINE_EVERY", 0.0)
    assert work_through(abs, [-1, -2], 1, lambda done: f"sum {sum(done)}") == [1, 2]
    assert capsys.readouterr().err == "1/2, 00:00 left, sum 1\n"


def test_the_version_is_that_of_the_package(rrrp):
    package = ElementTree.parse(Path(__file__).parents[2] / "package.xml")
    assert rrrp("--version") == (0, f"rrrp {package.findtext('version')}\n")

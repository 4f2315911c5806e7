"""The commands, as a user types them."""

import json

import matplotlib.image
import pytest

from rrrp_planner.cli.main import main

MISSION = """
planner: {horizon: 1000}
uavs:
  - {name: _scout, speed: 10, battery_wh: 45, tour: [[0, 0, 30], [1200, 0, 80], [1200, 900, 30]]}
ugvs:
  - {name: rover, speed: 4, patrol: back_and_forth, tour: [[100, 100], [900, 700]]}
"""
FARM = """
charge_curve: [[0, 0], [0.8, 300], [1, 600]]
wind: {speed: 3, from: 270, sd: 0.5}
landing_sites: [[0, 60]]
keep_out: [{centre: [300, 150], radius: 60}]
uavs:
  - {name: scout, speed: 10, battery_wh: 25, start_at: [0, 60],
     tour: [[600, 300, 30], [600, 800, 30]]}
ugvs:
  - {name: dock, tour: [[0, 0]]}
"""
RUNS = ("--runs", "2", "--duration", "2000", "--jobs", "1")


@pytest.fixture
def rrrp(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.yaml").write_text(MISSION)
    (tmp_path / "farm.yaml").write_text(FARM)

    def call(*arguments, status=0):
        try:
            code = main(arguments)
        except SystemExit as stop:
            code = stop.code
        out, err = capsys.readouterr()
        assert code == status, err
        return err if status else json.loads(out) if "--json" in arguments else out

    return call


def is_a_picture(path):
    return matplotlib.image.imread(path).std() > 0.05


def test_check_gives_nodes_and_the_horizontal_length_of_a_cycle(rrrp):
    report = rrrp("check", "m.yaml", "--json")
    sizes = {name: (v["nodes"], v["length"]) for name, v in report["vehicles"].items()}
    assert sizes == {"_scout": (3, pytest.approx(3600)), "rover": (2, pytest.approx(2000))}
    assert report["sustainable"]


def test_check_names_the_leg_that_cannot_be_flown(rrrp, tmp_path):
    (tmp_path / "m.yaml").write_text(MISSION.replace("[1200, 900, 30]", "[1200, 9000, 30]"))
    text = rrrp("check", "m.yaml")
    assert "cannot be sustained" in text
    assert "_scout: the leg from node 1 to node 2" in text


def test_plan_prints_a_table_or_json_and_draws(rrrp):
    orders = rrrp("plan", "m.yaml", "--json")["assignments"]["_scout"]
    row = rrrp("plan", "m.yaml", "--plot", "plan.png").splitlines()[1]
    assert orders["action"] == "rendezvous"
    assert row.startswith("_scout") and f"node {orders['resume_node']}" in row and "rover/0" in row
    assert is_a_picture("plan.png")


def test_plan_shows_the_steps_with_their_way_round_a_zone(rrrp):
    steps = rrrp("plan", "farm.yaml", "--json")["assignments"]["scout"]["steps"][-3:]
    assert [step["kind"] for step in steps] == ["tour", "fly", "dock"]
    assert len(steps[0]["path"]) > 1
    assert steps[2]["until"] is None
    text = rrrp("plan", "farm.yaml", "--plot", "plan.png")
    assert str(tuple(map(round, steps[0]["path"][0]))) in text
    assert ". dock on dock/0" in text
    assert is_a_picture("plan.png")


def test_weather_and_sensors_reach_the_run(rrrp):
    def overhead(*flags):
        short = ("--runs", "1", "--duration", "1200", "--json")
        return rrrp("simulate", "m.yaml", *short, *flags)["overhead"]

    windy = ("--wind", "7@270")
    choices = [(), windy, (*windy, "--sensor", "wind", "--sensor", "power", "--sensor", "flags")]
    choices += [("--gusts", "4"), ("--front", "7@90", "--front-at", "100")]
    assert len({overhead(*flags) for flags in choices}) == len(choices)


def test_compare_sets_slow_charging_against_the_queueing_rule(rrrp):
    flags = ("--runs", "1", "--duration", "900", "--jobs", "1", "--json")
    results = rrrp("compare", "farm.yaml", *flags)["results"]
    assert [result["policy"] for result in results[:3]] == ["lookahead", "queue-70", "queue-80"]
    for result in results:
        assert result["time_on_task_by_uav"] == {"scout": pytest.approx(result["time_on_task"])}
        assert 0.05 < result["pad_use"] < 1 - result["time_on_task"]
        assert (result["failures"], result["zone_time"], result["closest_approach"]) == (0, 0, None)


def test_the_report_is_of_a_failed_run_if_there_is_one(rrrp, tmp_path):
    rrrp("simulate", "m.yaml", *RUNS, "--policy", "greedy-5", "--report", "r.html")
    assert "Run 1 of 2, the first that failed; greedy-5" in (tmp_path / "r.html").read_text()


def test_simulate_gives_the_contracts_keys_and_repeats_with_its_seed(rrrp):
    result = rrrp("simulate", "m.yaml", *RUNS, "--seed", "4", "--json")
    assert (result["runs"], result["failures"], result["mission_time"]) == (2, 0, 4000)
    assert 0.03 < result["overhead"] < 0.4
    assert result["nodes_visited"] > 10
    assert 0.4 < result["rendezvous_per_horizon"] < 2
    assert result == rrrp("simulate", "m.yaml", *RUNS, "--seed", "4", "--json")


def test_a_run_ends_at_its_first_failure(rrrp):
    result = rrrp("simulate", "m.yaml", *RUNS, "--policy", "greedy-5", "--json")
    assert result["failures"] == 2
    assert result["mission_time"] == pytest.approx(2 * 0.85 * 45 * 3600 / 132, rel=0.15)


def test_simulate_injects_a_fault_and_draws(rrrp):
    text = rrrp("simulate", "m.yaml", *RUNS, "--fault", "drain-fast", "--plot", "run.png")
    assert "0 of 2" in text
    assert text != rrrp("simulate", "m.yaml", *RUNS)
    assert is_a_picture("run.png")


def test_compare_has_a_row_for_each_policy_and_tolerance(rrrp):
    choices = ("--policy", "paper", "greedy-50", "--risk-tolerance", "0.01", "0.3")
    brief = ("--runs", "1", "--duration", "600", "--jobs", "1")
    rows = rrrp("compare", "m.yaml", *brief, *choices, "--plot", "c.png").splitlines()[1:4]
    assert [row.split("  ")[0] for row in rows] == [
        "paper, risk 0.01",
        "paper, risk 0.3",
        "greedy-50",
    ]
    assert is_a_picture("c.png")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("check nowhere.yaml", "nowhere.yaml"),
        ("plan .", "folder"),
        ("plan m.yaml --plot plan.doc", ".png"),
        ("plan m.yaml --plot no/plan.png", "does not exist"),
        ("simulate m.yaml --policy greedy-100", "greedy-NN"),
        ("simulate m.yaml --runs 0", "from 1"),
        ("simulate m.yaml --duration nan", "seconds"),
        ("simulate m.yaml --seed -1", "0 or more"),
        ("simulate m.yaml --fault gremlins", "drain-fast"),
        ("simulate m.yaml --wind 8", "8@270"),
        ("simulate m.yaml --front nan@0", "8@270"),
        ("simulate m.yaml --gusts -1", "m/s"),
        ("simulate m.yaml --front-at 5", "needs a front"),
        ("simulate m.yaml --report r.txt", ".html"),
        ("simulate farm.yaml --policy paper", "charge_curve"),
        ("compare m.yaml --risk-tolerance 1", "between 0 and 1"),
    ],
)
def test_a_mistake_gives_its_cause_and_status_2(rrrp, arguments, cause):
    assert cause in rrrp(*arguments.split(), status=2)

"""What `check` and `plan` tell a user about the job, the UGVs on call and the alarms."""

import json

import pytest

from rrrp_planner.cli.main import main

AIRCRAFT = "energy: {cruise_power: 250, hover_power: 250, power_sd: 8}\n"
LONG_LEG = """
uavs:
  - {name: u, speed: 10, battery_wh: 25, patrol: back_and_forth, tour: [[0, 9, 40], [3700, 9, 40]]}
ugvs:
  - {name: truck, speed: 8, patrol: back_and_forth, tour: [[0, 0], [3700, 0]]}
"""
ON_CALL = """
uavs:
  - {name: u, speed: 10, battery_wh: 25, tour: [[0, 100, 30], [1500, 100, 30], [1500, 500, 30]]}
ugvs:
  - {name: truck, speed: 4, patrol: on_call, tour: [[0, 0], [1500, 0]],
     battery_wh: 500, power: 100, depot: {at: [0, 0], swap_time: 60}}
"""


@pytest.fixture
def rrrp(tmp_path, capsys):
    def call(command, mission, *flags):
        (path := tmp_path / "m.yaml").write_text(mission)
        assert main([command, str(path), *flags]) == 0
        out = capsys.readouterr().out
        return json.loads(out) if "--json" in flags else out

    return call


def test_check_says_how_much_of_a_long_leg_is_not_flown(rrrp):
    text = rrrp("check", AIRCRAFT + LONG_LEG)
    assert "can be sustained" in text
    assert int(text.split("In the trial ")[1].split("% of the legs")[0]) > 50
    assert "With `patrol: on_call` for truck, the" in text


def test_check_gives_the_time_the_cause_and_the_remedy_for_a_flat_ugv(rrrp):
    flat = ON_CALL.replace("on_call", "back_and_forth").replace("500, power", "100, power")
    text = rrrp("check", AIRCRAFT + flat.replace(", depot: {at: [0, 0], swap_time: 60}", ""))
    assert "cannot be sustained. A UAV's work stops after about" in text
    assert "truck: its battery of 100 Wh runs flat" in text
    assert "- Give truck `patrol: on_call` and `depot: {at: [0, 0], swap_time: 300}`" in text


def test_a_rated_flight_time_is_counted_on_with_a_wide_margin(rrrp):
    """The far node is 280 s there and back, and 340 s are above the reserve."""
    mission = """
    uavs: [{name: u, speed: 10, flight_time: 400, tour: [[0, 100, 30], [0, 1400, 30]]}]
    ugvs: [{name: dock, tour: [[0, 0]]}]
    """
    report = rrrp("check", mission, "--json")
    assert "No road or charger comes nearer to node 1 than 1,400 m" in report["problems"][0]
    assert report["remedies"][0].endswith("% longer")


def test_check_and_plan_show_a_ugv_on_call_alike(rrrp, tmp_path):
    report = rrrp("check", AIRCRAFT + ON_CALL, "--json", "--plot", str(tmp_path / "site.png"))
    plan = rrrp("plan", AIRCRAFT + ON_CALL, "--json")
    depot = {"at": [0, 0, 0], "swap_time": 60}
    assert report["sustainable"]
    assert (tmp_path / "site.png").exists()
    assert report["on_call"] == {"truck": {"road_length": pytest.approx(1500), "depot": depot}}
    assert (report["on_call"], report["drives"]) == (plan["on_call"], plan["drives"])
    drive = plan["drives"]["truck"]
    east = drive["path"][drive["stops"][0]["index"]][0]
    text = rrrp("plan", AIRCRAFT + ON_CALL)
    assert "truck, on call on 1,500 m of road, with a depot at (0, 0): meets u" in text
    assert f"1. drive {east:,.0f} m to ({east:.0f}, 0) by {east / 4:.0f} s, stand while u" in text


def test_plan_shows_its_alarms(rrrp):
    mission = AIRCRAFT + ON_CALL.replace("[1500, 500, 30]", "[1500, 5000, 30]")
    (alarm,) = rrrp("plan", mission, "--json")["alarms"]
    assert "node 2 is a dead end" in alarm["text"]
    assert f"Alarms:\n- u: {alarm['text']}." in rrrp("plan", mission)

"""Notices on what a mission allows, but cannot mean."""

import json

import numpy as np
import pytest
import yaml

from rrrp_planner.cli.main import main

ZONE = [{"polygon": [[400, -50], [500, -50], [500, 50], [400, 50]]}]


def fleet(*tours):
    return [{"name": f"u{n}", "speed": 9, "battery_wh": 80, "tour": t} for n, t in enumerate(tours)]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"uav": {"tour": [[0, 0, 40], [900, 0, -460]]}}, "a: the tour goes 460 m below"),
        ({"uav": {"tour": [[0, 0, 540], [900, 0, 560]]}}, "more than 300 m above"),
        ({"uav": {"tour": [[0, 0], {"at": [9, 0], "hold": 4000}]}}, "4,000 s at node 1"),
        ({"uav": {"tour": [[0, 0], {"at": [9, 0], "speed": 13}], "max_airspeed": 12}}, "slower"),
        ({"ugv": {"tour": [[0, 0], {"at": [9, 0], "speed": 13}]}}, "g: a leg is planned at over"),
        ({"uav": {"max_airspeed": 12}, "wind": {"speed": 12, "from": 0}}, "forecast wind"),
        ({"ugv": {"power": 90}}, "Add battery_wh"),
        ({"ugv": {"battery_wh": 90}}, "Add power"),
        (
            {"keep_out": ZONE, "patrol": "back_and_forth"},
            "a, the leg from node 0 to 1: the straight line passes inside the zone keep_out[0]",
        ),
        ({"keep_out": ZONE, "uav": {"tour": [[0, 0], [450, 0]]}}, "a, node 1: the UAV will fly"),
        (
            {"keep_out": ZONE, "uav": {"tour": [[0, 0], [9, 0]]}, "ugv": {"tour": [[450, 0]]}},
            "g: it is always inside the zone",
        ),
        ({"keep_out": [{"polygon": [[0, 50], [9, 59], [9, 50], [0, 59]]}]}, "crosses itself"),
        ({"landing_sites": [[0, 60], [9, 60]]}, "[0, 60] with the landing site [9, 60]"),
        ({"landing_sites": [[0, 60], [0, 60]]}, "[0, 60] with the landing site [0, 60]"),
        ({"landing_sites": [[0, 60]], "ugv": {"tour": [[0, 55]]}}, "[0, 60] with g:"),
        ({"landing_sites": [[150, 205]]}, "with the tour of g"),
        (
            {"uavs": fleet([[0, 0, 40], [900, 0, 40]], [[450, -99, 49], [450, 99, 49]])},
            "u0 with u1 near [4",
        ),
    ],
)
def test_a_doubt_is_one_notice(build, keys, words):
    (notice,) = build(**keys).notices
    assert words in notice


def test_what_keeps_its_distance_gets_no_notice(build):
    uavs = fleet([[0, 60, 40], [900, 60, 40]], [[0, 60, 50], [900, 60, 50]])
    assert build(uavs=uavs, keep_out=ZONE, landing_sites=[[0, 60], [10, 60]]).notices == ()


@pytest.mark.parametrize("seed", range(8))
def test_two_close_tours_are_found_among_many(build, seed):
    a, b = sorted(np.random.default_rng(seed).choice(20, 2, replace=False))

    tours = [[[0, 0, 15 * n], [900, 0, 15 * n]] for n in range(20)]
    tours[a].append([900, 500, 15 * a])
    tours[a].append([900, 500, 400])
    tours[a] += tours[a][-2:0:-1]
    tours[b] += [[1400, 505, 15 * b], [900, 505, 400], [1400, 505, 15 * b], [900, 0, 15 * b]]
    (notice,) = build(uavs=fleet(*tours)).notices
    assert notice.startswith(f"u{a} with u{b} near")
    assert notice.count(" with ") == 1


def test_check_prints_the_notices_and_times_a_lap_with_its_holds_and_speeds(tmp_path, capsys):
    tour = [[0, 0, -50], {"at": [360, 0, -50], "hold": 30, "speed": 4}]
    ugv = {"name": "g", "speed": 2, "tour": [[0, 0], {"at": [100, 0], "hold": 7, "speed": 1}]}
    uavs = [{**uav, "battery_wh": 1} for uav in fleet(tour)]  # so that no trial is flown
    (path := tmp_path / "m.yaml").write_text(yaml.safe_dump({"uavs": uavs, "ugvs": [ugv]}))
    assert main(["check", str(path), "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert facts["vehicles"]["u0"]["cycle_time"] == pytest.approx(90 + 30 + 40)
    assert facts["vehicles"]["g"]["cycle_time"] == pytest.approx(100 + 7 + 50)
    assert "50 m below" in facts["notices"][0]
    main(["check", str(path)])
    assert facts["notices"][0] in capsys.readouterr().out

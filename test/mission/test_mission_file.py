from pathlib import Path

import numpy as np
import pytest

from rrrp_planner.mission import (
    GeoOrigin,
    OdomOrigin,
    PlannerSettings,
    Topics,
    load_mission,
    mission_from_dict,
)
from rrrp_planner.mission.planner_block import ALGORITHMS
from rrrp_planner.model.energy import MeasuredEnergy, PolynomialEnergy
from rrrp_planner.solvers import Problem, solve

ROOT = Path(__file__).resolve().parents[2]
ORIGIN = {"lat": 47, "lon": 8, "alt": 500}
MEASURED = {"cruise_power": 200, "hover_power": 230, "power_sd": 9}
TEXT = """\
recharge_time: 90.5
planner:
  risk_tolerance: 0.01
uavs:
  - name: a   # Überflug
    speed: 9.8
    battery_wh: 80
    tour: [[0, 0], [900, 0]]
ugvs:
  - name: g
    tour: [[5, 5]]
"""


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "m.yaml").write_bytes(text.encode(encoding))
        return load_mission(tmp_path / "m.yaml")

    return load


def test_the_example_has_two_uavs_and_two_ugvs():
    mission = load_mission(ROOT / "config/mission.yaml")
    assert [vehicle.speed for vehicle in mission.vehicles] == [9.8, 9.8, 4.5, 4.5]


def test_the_reference_mission_loads(shared):
    mission = load_mission(shared / "missions/ridge.yaml")
    assert mission.uavs[0].energy == PolynomialEnergy(redraw="leg")
    assert (mission.uavs[0].reserve, mission.ugvs[0].tour.back_and_forth) == (0, True)


def test_defaults_are_the_documented_ones(build):
    mission = build()
    uav, planner = mission.uavs[0], mission.planner
    assert (uav.reserve, uav.source, uav.energy.redraw) == (0.15, "ros", "sortie")
    assert (planner.risk_tolerance, planner.formulation) == (0.01, "lookahead")
    assert (uav.tour.horizontal_length, mission.origin) == (1800, None)


def test_every_key_reaches_the_mission(build):
    planner = PlannerSettings(0.2, 900, 30, "paper", "ilp", 5, 12, 77)
    mission = build(
        {"start_distance": 7, "start_charge": 0.6, "source": "px4", "px4_instance": 2},
        {
            "pads": 3,
            "stops_to_charge": "yes",
            "position_type": "pose",
            "topics": {"odometry": "/g/pose", "battery": "g/bms"},
            "odom_origin": {"x": 1, "y": 2, "z": 3, "yaw": -1.5},
        },
        planner=vars(planner),
        origin=ORIGIN,
        recharge_time=50,
        landing_time=4,
        takeoff_time=3,
    )
    uav, ugv = mission.vehicles
    assert (mission.planner, mission.origin, mission.pad_time) == (
        planner,
        GeoOrigin(47, 8, 500),
        57,
    )
    assert (uav.start_distance, uav.start_charge, uav.source, uav.px4_instance) == (
        7,
        0.6,
        "px4",
        2,
    )
    assert (ugv.pads, ugv.stops_to_charge, ugv.position_type) == (3, True, "pose")
    assert (ugv.topics, ugv.odom_origin) == (Topics("/g/pose", "g/bms"), OdomOrigin(1, 2, 3, -1.5))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_each_accepted_algorithm_exists(algorithm):
    if algorithm == "ilp":
        pytest.importorskip("scipy", minversion="1.9")
    problem = Problem(uav=[0], slot=[-1], cost=[3.0], weight=[0.0], capacity=[], budget=1.0)
    assert solve(problem, algorithm=algorithm).cost == 3


def test_top_level_keys_are_defaults_that_a_vehicle_overrides(build):
    mission = build(
        {"reserve": 0.3, "patrol": "loop"}, reserve=0.2, patrol="back_and_forth", source="gazebo"
    )
    assert [vehicle.tour.back_and_forth for vehicle in mission.vehicles] == [False, True]
    assert [vehicle.source for vehicle in mission.vehicles] == ["gazebo", "gazebo"]
    assert (mission.uavs[0].reserve, build(reserve=0.2).uavs[0].reserve) == (0.3, 0.2)


@pytest.mark.parametrize(
    ("mission", "own", "expected"),
    [
        ({"mass": 2.5}, {"wind_scale": 2}, PolynomialEnergy(mass=2.5, wind_scale=2)),
        ({"mass": 2.5, "redraw": "leg"}, MEASURED, MeasuredEnergy(200, 230, 9, "leg")),
        (MEASURED, {"cruise_power": 210}, MeasuredEnergy(210, 230, 9)),
        (MEASURED, {"redraw": "leg"}, MeasuredEnergy(200, 230, 9, "leg")),
        ({**MEASURED, "redraw": "leg"}, {"mass": 2}, PolynomialEnergy(mass=2, redraw="leg")),
    ],
)
def test_a_uav_inherits_the_energy_keys_that_fit_its_own(build, mission, own, expected):
    assert build({"energy": own}, energy=mission).uavs[0].energy == expected


@pytest.mark.parametrize("keys", [{"speed": ...}, {"speed": 0}, {"tour": [[5, 6], [5, 6]]}])
def test_a_ugv_that_stays_in_one_place_is_a_fixed_charger(build, keys):
    charger = build(ugv={"tour": [[5, 6]], **keys}).ugvs[0]
    assert (charger.speed, charger.tour.points) == (0, ((5, 6, 0),))


def test_listed_points_keep_their_indices_even_when_repeated(build):
    points = ((0, 0, 0), (0, 0, 0), (9, 0, 5), (0, 0, 0))
    assert build({"tour": np.array(points)}).uavs[0].tour.points == points


def test_a_mission_that_cannot_be_sustained_still_loads(build):
    assert build({"battery_wh": 0.1}).uavs[0].battery_wh == 0.1


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"uav": {"sped": 3}}, ["uavs[0]", "'sped'", "Did you mean 'speed'"]),
        ({"uav": {"speed": ...}}, ["uavs[0]", "'speed' is missing"]),
        ({"uav": {"speed": 0}}, ["uavs[0].speed", "m/s"]),
        ({"uav": {"speed": True}}, ["uavs[0].speed"]),
        ({"uav": {"speed": float("nan")}}, ["uavs[0].speed"]),
        ({"uav": {"speed": 10**999}}, ["uavs[0].speed"]),
        ({"uav": {"battery_wh": "1,500"}}, ["decimals or thousands", "1.500 or 1500"]),
        ({"uav": {"reserve": 15}}, ["uavs[0].reserve", "fraction"]),
        ({"uav": {"start_charge": 0.1}}, ["start_charge", "reserve"]),
        ({"uav": {"start_distance": 1801}}, ["start_distance", "1800"]),
        ({"uav": {"tour": [[1, 1, 30], [1, 1, 30]]}}, ["uavs[0].tour", "no length"]),
        ({"uav": {"tour": [[0, 0], [1]]}}, ["uavs[0].tour[1]", "[x, y]"]),
        ({"uav": {"tour": "a.plan"}}, ["{file: PATH}"]),
        ({"uav": {"tour": [[47.39, 8.54], [47.4, 8.55]]}}, ["look like degrees", "lat:"]),
        ({"uav": {"name": "uav-1"}}, ["uavs[0].name", "topic"]),
        ({"uav": {"name": "1st"}}, ["topic"]),
        ({"uav": {"name": "g"}}, ["ugvs[0].name", "duplicate", "uavs[0].name"]),
        ({"uav": {"topics": {"battery": "a b"}}}, ["topics.battery"]),
        ({"uav": {"px4_instance": 1}}, ["source: px4"]),
        ({"uav": {"odom_origin": {"yaw": 90}}}, ["radians"]),
        ({"uav": {"source": "px4"}}, ["origin"]),
        ({"uav": {"source": "px4"}, "origin": {"lat": 47, "lon": 8}}, ["how high", "alt: ..."]),
        ({"ugv": {"position_type": "navsat"}}, ["ugvs[0]", "origin"]),
        ({"ugv": {"speed": 0}}, ["ugvs[0].speed"]),
        ({"ugv": {"pads": 1.5}}, ["whole number"]),
        ({"ugvs": []}, ["ugvs", "list of vehicles"]),
        ({"version": 2, "new_key": 1}, ["version 1, not 2"]),
        ({"source": "px4", "origin": ORIGIN}, ["g and a both use", "px4_instance"]),
        ({"source": "px4", "origin": ORIGIN, "uav": {"odom_origin": {"z": 1}}}, ["no effect"]),
        ({"origin": {"lat": 91, "lon": 0}}, ["origin.lat"]),
        ({"planner": {"risk_tolerance": 1}}, ["planner.risk_tolerance"]),
        ({"planner": {"risk_tolerance": 0}}, ["planner.risk_tolerance"]),
        ({"planner": {"horizon": 100}}, ["replan_period (120 s) is above horizon"]),
        ({"planner": {"algorithm": "best"}}, ["one of exact, ilp"]),
        ({"energy": {"mass": 0.5}}, ["not positive in hover"]),
        ({"energy": {"coefficients": [100, -11, 0, 0, 0, 0]}}, ["not positive at its speed"]),
        ({"energy": {"mass": 2, "hover_power": 9}}, ["one model"]),
        ({"energy": {"cruise_power": 9}}, ["lacks hover_power and power_sd"]),
        ({"uav": {"topics": {"odometry": "o"}}, "ugv": {"topics": {"odometry": "o"}}}, ["both"]),
    ],
)
def test_a_mistake_is_refused_with_its_place_and_remedy(build, refusal, keys, words):
    message = refusal(build, **keys)
    assert [word for word in words if word not in message] == [], message


def test_geographic_sources_that_differ_are_accepted(build):
    fleet = build({"px4_instance": 1}, source="px4", origin=ORIGIN).vehicles
    assert [vehicle.px4_instance for vehicle in fleet] == [1, 0]
    rover = build(ugv={"position_type": "navsat", "odom_origin": {"z": -48}}, origin=ORIGIN).ugvs[0]
    assert rover.odom_origin.z == -48


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850"]
)
def test_the_encoding_and_line_ends_do_not_matter(load, encoding):
    assert load(TEXT.replace("\n", "\r\n"), encoding) == load(TEXT)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("0.01", "1e-2"),
        ("9.8", "'9.8'"),
        ("90.5", "90,5"),
        ("80", "080"),
        ("speed", "Speed"),
        ("  speed", "\xa0\xa0speed"),
        ("recharge_time", "---\npatrol: Loop\nrecharge_time"),
        ("    speed: 9.8", "    <<: {speed: 9.8, name: other}"),
    ],
)
def test_other_spellings_give_the_same_mission(load, old, new):
    assert load(TEXT.replace(old, new)) == load(TEXT)


def test_a_name_is_never_taken_for_a_boolean(load):
    assert load(TEXT.replace("name: g", "name: no")).ugvs[0].name == "no"


def test_anchors_share_keys_between_vehicles(load):
    text = TEXT.replace("- name: a", "- &a\n    name: a").replace(
        "ugvs", "  - {<<: *a, name: b}\nugvs"
    )
    assert [(uav.name, uav.speed) for uav in load(text).uavs] == [("a", 9.8), ("b", 9.8)]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("9.8", "fast", "m.yaml: line 6, uavs[0].speed: found 'fast'"),
        ("battery_wh", "speed", "line 7: duplicate key 'speed'"),
        ("battery_wh", "SPEED", "line 7, uavs[0].speed: duplicate key"),
        ("  risk", "\trisk", "line 3: this is not valid YAML"),
        ("ugvs", "---\nugvs", "second document"),
        ("9.8", "!!python/name:math.pi ''", "tag"),
        ("9.8", "&a [*a]", "anchor"),
        (TEXT, "# nothing\n", "holds no mission"),
    ],
)
def test_a_mistake_in_the_file_is_given_its_line(load, refusal, old, new, words):
    assert words in refusal(load, TEXT.replace(old, new))


def test_a_path_that_is_no_mission_is_refused(tmp_path, refusal):
    assert "no such file" in refusal(load_mission, tmp_path / "absent.yaml")
    assert "folder" in refusal(load_mission, tmp_path)
    assert "block of" in refusal(mission_from_dict, [1])

"""UGVs on call, their depots, and the keys that limit a UAV's sorties."""

import pickle
from dataclasses import replace

import pytest

from rrrp_planner.mission import Depot

NODES = {"yard": [0, 0], "gate": [400, 0, 8], "mast": [400, 300], "barn": [900, 900]}
ON_CALL = {"patrol": "on_call", "tour": [[130, 10]]}
WITH_DEPOT = {**ON_CALL, "battery_wh": 900, "power": 90, "depot": {"at": "mast", "swap_time": 60}}


def roads(edges=(("yard", "gate", "mast"),), **more):
    return {"nodes": {**NODES, "shed": [900, 700]}, "edges": edges, **more}


def test_the_start_and_the_depot_are_points_of_roads_that_ugvs_share(build):
    first = {"name": "g", "speed": 4, **WITH_DEPOT, "depot": {"at": [410, 77], "swap_time": 60}}
    mission = build(
        ugvs=[first, {"name": "h", "speed": 4, **ON_CALL, "tour": ["mast"]}], roads=roads()
    )
    ugv, other = mission.ugvs
    graph = mission.roads_of(ugv)
    assert (ugv.on_call, ugv.is_fixed, ugv.speed, mission.notices) == (True, False, 4, ())
    assert ugv.depot == Depot(pytest.approx((400, 77, 8 - 8 * 77 / 300)), 60)
    start, depot = graph.nearest([130, 400 + 77j])[:, 0]
    assert graph.point(start) == pytest.approx((130, 0, 2.6))
    assert graph.metres_from(start)[depot] == pytest.approx(347, abs=0.1)
    assert mission.roads_of(other) is graph
    assert mission.terrain.heights(390 + 5j) == 8
    twin = pickle.loads(pickle.dumps(mission))
    assert (twin, hash(twin), twin.roads_of(ugv)) == (mission, hash(mission), graph)
    assert replace(mission, roads=None) != mission


def test_with_no_roads_it_keeps_to_the_line_as_drawn(build):
    mission = build(ugv={**ON_CALL, "tour": [[0, 0], [300, 0], [300, 400]]})
    graph = mission.roads_of(mission.ugvs[0])
    start, end = graph.nearest([0, 300 + 400j])[:, 0]
    assert graph.metres_from(start)[end] == pytest.approx(700)


def test_a_patrolling_ugv_can_be_put_on_call_for_a_study(build):
    mission = build(ugv={"tour": ["yard", "gate"]}, roads=roads())
    mission = replace(mission, ugvs=(replace(mission.ugvs[0], on_call=True),))
    assert 400 + 300j in mission.roads_of(mission.ugvs[0]).places


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"ugv": ON_CALL}, "nowhere to drive"),
        ({"ugv": {**ON_CALL, "speed": ...}, "roads": roads()}, "'speed' is missing"),
        ({"ugv": {**ON_CALL, "tour": [[0, 70]]}, "roads": roads()}, "70.0 m from the nearest road"),
        ({"ugv": {"depot": {"at": [0, 0], "swap_time": 9}}}, "Add 'patrol: on_call'"),
        ({"ugv": {**ON_CALL, "depot": {"at": "mast"}}, "roads": roads()}, "'swap_time' is missing"),
        ({"ugv": WITH_DEPOT, "roads": roads([["yard", "gate"]])}, "300.0 m from the nearest road"),
        (
            {"ugv": WITH_DEPOT, "roads": roads([["yard", "gate"], ["mast", "barn"]])},
            "depot at [400, 300]: no road leads there from its start at [130, 0]",
        ),
        (
            {"ugv": WITH_DEPOT, "roads": roads([["yard", "gate"]], one_way=[["gate", "mast"]])},
            "no way back from there",
        ),
        (
            {"ugv": WITH_DEPOT, "roads": roads([["yard", "gate"]], one_way=[["mast", "gate"]])},
            "no way there",
        ),
        (
            {"ugv": ON_CALL, "roads": roads([["gate", "mast"]], one_way=[["yard", "gate"]])},
            "no road leads back",
        ),
        ({"ugv": ON_CALL, "roads": roads(), "planner": {"formulation": "paper"}}, "UGV patrols"),
        ({"patrol": "on_call"}, "only a UGV can be on call"),
        ({"uav": {"patrol": "on_call"}}, "only a UGV can be on call"),
        ({"uav": {"flight_time": 900, "energy": {"mass": 2}}}, "flight_time replaces energy"),
    ],
)
def test_what_cannot_work_is_refused_with_its_cause(build, refusal, keys, words):
    assert words in refusal(build, **keys)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            {"ugv": ON_CALL, "roads": roads([["yard", "gate"], ["shed", "barn"]])},
            "only 400 m of 600 m. One part that it cannot use is at [900, 700]: no road leads",
        ),
        (
            {"ugv": ON_CALL, "roads": roads([["yard", "gate"]], one_way=[["gate", "mast"]])},
            "the one-way roads leave no way back",
        ),
        (
            {"ugv": ON_CALL, "roads": roads(), "uav": {"tour": [[0, 0], [0, -12000]]}},
            "a, node 1: no road comes near enough. The nearest that a UGV can reach is up to 12,0",
        ),
        ({"ugv": {"patrol": "on_call", "start_distance": 9}}, "starts at the first point"),
        ({"ugv": {"patrol": "on_call", "depot": {"at": [0, 0], "swap_time": 9}}}, "needs no depot"),
        ({"energy": {}}, "a: no aircraft is described, so the paper's quadcopter"),
        ({"uav": {"flight_time": 41}}, "If you meant minutes"),
        (
            {"uav": {"flight_time": 900, "battery_wh": ...}, "ugv": {"battery_wh": 9, "power": 9}},
            "Give each UAV its battery_wh",
        ),
        ({"max_wind": 8, "wind": {"speed": 9, "from": 0}}, "above max_wind"),
        ({"uav": {"longest_sortie": 50, "tour": [[0, 0], {"at": [9, 0], "hold": 60}]}}, "longest"),
    ],
)
def test_what_is_doubtful_gets_one_notice(build, keys, words):
    (notice,) = build(**keys).notices
    assert words in notice


@pytest.mark.parametrize("battery", [263, ...])
def test_a_flight_time_is_how_long_the_battery_lasts(build, battery):
    mission = build(uav={"flight_time": 2460, "battery_wh": battery}, energy={})
    (uav,) = mission.uavs
    assert 3600 * uav.battery_wh / uav.energy.cruise_power == pytest.approx(2460)
    assert uav.energy.power_sd > 0.1 * uav.energy.cruise_power
    assert (uav.battery_wh_known, mission.notices) == (battery == 263, ())


def test_a_uav_inherits_limits_that_it_does_not_give(build):
    mission = build(uav={"max_wind": 9, "longest_sortie": 600}, max_wind=7, cover="legs")
    (uav,) = mission.uavs
    assert (uav.max_wind, uav.longest_sortie, uav.cover) == (9, 600, "legs")
    assert build(transit_height=25).transit_height_of(uav) == 25


@pytest.mark.parametrize(("keys", "cover"), [({}, "legs"), ({"cover": "nodes"}, "nodes")])
def test_a_survey_is_covered_by_legs_unless_the_mission_says_otherwise(
    build, tmp_path, keys, cover
):
    rows = [(16, 0, 47, 8, 500), (16, 0, 47, 8, 40), (206, 20, 0, 0, 0), (16, 0, 47.01, 8, 40)]
    lines = (
        f"{n}\t0\t{3 * (n > 0)}\t{command}\t{first}\t0\t0\t0\t{lat}\t{lon}\t{alt}\t1"
        for n, (command, first, lat, lon, alt) in enumerate(rows)
    )
    (tmp_path / "grid.txt").write_text("\n".join(["QGC WPL 110", *lines]))
    mission = build({"tour": {"file": "grid.txt"}}, origin={"lat": 47, "lon": 8}, **keys)
    assert mission.uavs[0].cover == cover
    assert any("is a survey" in notice for notice in mission.notices) == (not keys)

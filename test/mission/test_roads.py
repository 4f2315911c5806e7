import json
import math
from itertools import pairwise

import numpy as np
import pytest
from scipy.sparse.csgraph import floyd_warshall

from rrrp_planner.mission import MissionError

NODES = {"a": [0, 0], "b": [400, 0], "c": [400, 300], "d": [0, 600], "island": [10, 10]}
ROADS = {"nodes": NODES, "edges": [["a", "b", "c", "d"]]}


def corners(mission):
    return [(round(x, 6), round(y, 6)) for x, y, _ in mission.ugvs[0].tour.points]


@pytest.fixture
def lines(tmp_path):
    def lines(*roads, **properties):
        features = [
            {
                "type": "Feature",
                "properties": properties if index == 0 else {},
                "geometry": {"type": "LineString", "coordinates": road},
            }
            for index, road in enumerate(roads)
        ]
        text = json.dumps({"type": "FeatureCollection", "features": features})
        (tmp_path / "roads.geojson").write_text(text)
        return {"file": "roads.geojson", "units": "metres"}

    return lines


def test_a_ugv_follows_the_roads_and_a_uav_does_not(build):
    mission = build({"tour": ["a", "c"]}, {"tour": ["a", "c"]}, roads=ROADS)
    assert corners(mission) == [(0, 0), (400, 0), (400, 300), (400, 0)]
    assert [(v.tour.task_nodes, v.tour.horizontal_length) for v in mission.vehicles] == [
        (2, 1000),
        (2, 1400),
    ]


def test_a_task_node_beside_a_road_moves_onto_it_but_a_fixed_charger_stays(build):
    ugv = {"tour": [[100, -20], [300, 5], [410, 100]], "patrol": "back_and_forth"}
    assert corners(build(ugv=ugv, roads=ROADS)) == [(100, 0), (300, 0), (400, 0), (400, 100)]
    assert corners(build(ugv={"tour": [[900, 900]]}, roads=ROADS)) == [(900, 900)]


def test_one_way_roads_make_a_different_way_back(build):
    roads = {"nodes": NODES, "one_way": [["a", "b", "c", "a"]]}
    mission = build(ugv={"tour": [[300, 0], [100, 0]], "patrol": "back_and_forth"}, roads=roads)
    assert corners(mission) == [(300, 0), (400, 0), (400, 300), (0, 0), (100, 0)]
    assert mission.ugvs[0].tour.horizontal_length == 1200


@pytest.mark.parametrize("seed", range(20))
def test_each_leg_is_as_short_as_floyd_and_warshall_find(build, seed):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 2000, (14, 2))
    edges, one_way = (rng.integers(0, 14, (count, 2)).tolist() for count in (14, 10))
    direct = np.zeros((14, 14))
    for a, b in edges + [edge[::-1] for edge in edges] + one_way:
        direct[a, b] = math.dist(points[a], points[b])
    stops = rng.permutation(14)[:4].tolist()
    order = stops + (stops[-2::-1] if seed % 2 else stops[:1])
    shortest = sum(floyd_warshall(direct)[a, b] for a, b in pairwise(order))

    ugv = {"tour": stops, "patrol": "back_and_forth" if seed % 2 else "loop"}
    try:
        mission = build(ugv=ugv, roads={"nodes": points, "edges": edges, "one_way": one_way})
        length = mission.ugvs[0].tour.horizontal_length
    except MissionError as error:
        assert "unreachable" in str(error)
        length = math.inf
    assert length == pytest.approx(shortest)


def test_a_drawn_road_joins_the_one_it_ends_at_but_not_one_it_crosses(build, refusal, lines):
    ugv, main = {"tour": [[0, 0], [200, 300]]}, [[0, 0], [400, 0]]
    mission = build(ugv=ugv, roads=lines(main, [[200, 0.4], [200, 300]]))
    assert mission.ugvs[0].tour.horizontal_length == pytest.approx(1000)
    assert "share a point" in refusal(build, ugv=ugv, roads=lines(main, [[200, -90], [200, 300]]))


@pytest.mark.parametrize(("tag", "second"), [("no", 400), ("yes", 400), ("-1", 200)])
def test_the_oneway_tag_is_obeyed(build, lines, tag, second):
    roads = lines([[0, 0], [400, 0]], [[0, 0], [200, 150], [400, 0]], oneway=tag)
    mission = build(ugv={"tour": [[0, 0], [400, 0]]}, roads=roads)
    assert corners(mission)[1][0] == second
    assert mission.ugvs[0].tour.horizontal_length == (800 if tag == "no" else 900)


def test_a_nav2_graph_is_metres_and_its_edges_are_directed(build, shared):
    path = shared / "data/routes/nav2_graph_metres.geojson"
    features = json.loads(path.read_text())["features"]
    at = {f["properties"]["id"]: f["geometry"]["coordinates"] for f in features}
    direct = np.zeros((max(at) + 1,) * 2)
    for edge in (f["properties"] for f in features if "startid" in f["properties"]):
        direct[edge["startid"], edge["endid"]] = math.dist(at[edge["startid"]], at[edge["endid"]])
    shortest = floyd_warshall(direct)
    assert shortest[1, 16] != shortest[16, 1]
    for stops in ([1, 16], [at[1], at[16]]):
        tour = build(ugv={"tour": stops}, roads={"file": path}).ugvs[0].tour
        assert tour.horizontal_length == pytest.approx(shortest[1, 16] + shortest[16, 1])


@pytest.mark.parametrize(
    ("tour", "roads", "words"),
    [
        (["a", "island"], ROADS, "task node 1 ('island', at [10.0, 10.0]) is unreachable by road"),
        (["a", [200, -80]], ROADS, "task node 1 (at [200.0, -80.0]) is unreachable: it is 80.0 m"),
        (["a", [200, -8]], {**ROADS, "snap_distance": 5}, "snap_distance from 5"),
        (["a", "e"], ROADS, "ugvs[0].tour[1]: no road node is called 'e'"),
        (["a", "b"], {"nodes": NODES, "one_way": [["a", "b"]]}, "task node 0 ('a'"),
        (["a", "b"], {"nodes": NODES, "edges": [["a", "z"]]}, "roads.edges[0][1]"),
        (["a", "b"], {**ROADS, "file": "x"}, "Keep one"),
    ],
)
def test_an_unreachable_or_unknown_node_is_named(build, refusal, tour, roads, words):
    assert words in refusal(build, ugv={"tour": tour}, roads=roads)


@pytest.mark.parametrize(
    ("patrol", "roads", "seconds"),
    [
        ("loop", ROADS, 700 / 1 + 700 / 2 + 35),
        ("back_and_forth", ROADS, 700 / 1 + 700 / 2 + 35),
        ("back_and_forth", {"nodes": NODES, "one_way": [["a", "b", "c", "a"]]}, 700 + 500 / 2 + 35),
    ],
)
def test_holds_and_speeds_carry_over_to_the_roads(build, patrol, roads, seconds):
    stops = [{"at": "a", "hold": 5, "speed": 2}, {"at": [405, 300], "hold": 30, "speed": 1}]
    tour = build(ugv={"tour": stops, "patrol": patrol}, roads=roads).ugvs[0].tour
    assert (np.diff(tour.marks) / tour.cycle_speeds(4)).sum() + tour.cycle_holds().sum() == seconds
    assert tour.holds[tour.points.index((400, 300, 0))] == 30
    assert tour.task_nodes == 2


def test_a_start_beyond_a_tour_that_roads_made_goes_on_into_the_next_lap(build, noticed):
    mission = build(ugv={"tour": ["a", "b"], "start_distance": 850}, roads=ROADS)
    assert mission.ugvs[0].start_distance == 50
    assert noticed(mission, "ugvs[0].start_distance", "800 m")

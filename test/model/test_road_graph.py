"""The road graph, against networkx and brute force."""

import copy
import math
import pickle
from itertools import pairwise

import networkx
import numpy as np
import pytest

from rrrp_planner.model.road_graph import RoadGraph, line_of
from rrrp_planner.model.roads import Road, RoadNetwork
from rrrp_planner.model.tour import Tour, distance_to_segment

BLOCK = RoadGraph(  # two-way along the south side, and one-way round the rest
    [(0, 0, 0), (200, 0, 0), (200, 100, 0), (0, 100, 0)], [(0, 1), (1, 0), (1, 2), (2, 3), (3, 0)]
)


def town(seed):
    """Return a crooked, hilly grid with gaps and one-way streets."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(-20, 20, (36, 3))
    points += [(130 * x, 90 * y, 0) for x in range(6) for y in range(6)]
    links = []
    for a, b in networkx.grid_2d_graph(6, 6).edges:
        a, b = 6 * a[0] + a[1], 6 * b[0] + b[1]
        links += [link for link in ((a, b), (b, a)) if rng.random() < 0.7]
    return RoadGraph(points, links)


def oracle(graph, closed=()):
    peer = networkx.DiGraph()
    peer.add_nodes_from(range(len(graph.points)))
    for a, b in graph.links.tolist():
        if (a, b) not in closed:
            peer.add_edge(a, b, weight=math.dist(graph.points[a], graph.points[b]))
    return peer


def metres(peer, start):
    found = networkx.single_source_dijkstra_path_length(peer, start)
    return [found.get(node, math.inf) for node in range(len(peer))]


@pytest.mark.parametrize("seed", range(5))
def test_more_points_change_no_distance(seed):
    drawn = town(seed)
    stops = [drawn.on_road(place) for place in np.random.default_rng(seed).uniform(0, 450, (9, 2))]
    graph = drawn.through(stops)
    assert graph == drawn.through(stops[::-1])
    assert graph.lengths.max() <= 50
    assert max(np.linalg.norm(graph.points - stop, axis=1).min() for stop in stops) < 1e-6
    assert graph.metres_from(7)[:36] == pytest.approx(metres(oracle(drawn), 7))
    assert graph.metres_to(7)[:36] == pytest.approx(metres(oracle(drawn).reverse(), 7))


@pytest.mark.parametrize("seed", range(5))
def test_ways_avoid_closed_links_and_leave_the_first_graph_alone(seed):
    whole = town(seed).through([])
    closed = whole.links_near(300 + 200j, 60)
    ends = whole.places[whole.links]
    near = [distance_to_segment(300 + 200j, *pair) <= 60 for pair in ends]
    assert closed == [tuple(link) for link in whole.links[near]]
    for graph, peer in ((whole.without(closed), oracle(whole, closed)), (whole, oracle(whole))):
        expected = metres(peer, 7)
        assert graph.metres_from(7) == pytest.approx(expected)
        assert graph.metres_from(7, 300) == pytest.approx(
            [m if m <= 300 else math.inf for m in expected]
        )
        for end in range(0, len(graph.points), 7):
            path = graph.path(7, end)
            length = sum(peer[a][b]["weight"] for a, b in pairwise(path))
            assert (length if path else math.inf) == pytest.approx(expected[end])


@pytest.mark.parametrize("seed", range(5))
def test_a_part_holds_what_can_be_reached_and_left(seed):
    graph = town(seed)
    for nodes in networkx.strongly_connected_components(oracle(graph)):
        part = graph.part_with(min(nodes))
        assert part.points.tolist() == graph.points[sorted(nodes)].tolist()
        assert len(part.links) == oracle(graph).subgraph(nodes).number_of_edges()


def test_the_nearest_points_come_first():
    assert BLOCK.nearest(np.array([190 + 10j, 90j]), 2).tolist() == [[1, 2], [3, 0]]
    assert BLOCK.nearest(0j, 9).tolist() == [0, 3, 1, 2]


def test_a_ugv_may_turn_round_only_where_the_road_is_open_both_ways():
    assert BLOCK.ahead_of((50, 2)) == [(0, 50), (1, 150)]
    assert BLOCK.ahead_of((198, 25)) == [(2, 75)]
    assert BLOCK.ahead_of((198, 25), slack=25) == [(1, 25), (2, 75)]
    assert BLOCK.ahead_of((200, 100))[0] == (2, 0)
    assert BLOCK.without([(0, 1)]).ahead_of((50, 2)) == [(0, 50)]
    assert BLOCK.without([(0, 1)], both_ways=True).ahead_of((50, 2)) == []


def test_a_graph_is_a_value():
    closed = BLOCK.without([(0, 1)])
    closed.metres_from(0)
    assert closed != BLOCK
    for twin in (pickle.loads(pickle.dumps(closed)), copy.deepcopy(closed)):
        assert (twin, hash(twin), twin.path(0, 1)) == (closed, hash(closed), [])


def test_a_tour_is_a_two_way_road_that_closes_only_if_the_tour_does():
    corners = [(0, 0), (30, 0), (30, 40)]
    for back_and_forth, expected in ((True, 70), (False, 50)):
        line = line_of(Tour(corners, back_and_forth))
        start, end = line.nearest(np.array([0, 30 + 40j]))[:, 0]
        assert line.metres_from(start)[end] == line.metres_to(start)[end] == expected


def test_a_road_that_a_loose_end_joins_is_not_there_twice():
    roads = [Road([(0, 0, 0), (90, 0, 0)], one_way=True), Road([(30, 0.5, 0), (30, 40, 0)])]
    graph = RoadNetwork(roads, join_within=1).graph
    assert sorted(graph.lengths) == pytest.approx([0.5, 0.5, 30, 39.5, 39.5, 60])

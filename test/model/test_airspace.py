"""Ways round zones, against a brute-force search with shapely and networkx."""

from itertools import combinations, pairwise

import networkx
import numpy as np
import pytest
from shapely.geometry import LineString, Point, Polygon
from shapely.ops import unary_union

from rrrp_planner.model.airspace import NO_WAY, STRAIGHT, airspace_of
from rrrp_planner.model.zones import Zone

MARGIN = 10.0
CUP = Zone(((0, 0), (300, 0), (300, 300), (250, 300), (250, 50), (50, 50), (50, 300), (0, 300)))


def line(places):
    return LineString([(place.real, place.imag) for place in places])


def star(rng):
    angles = np.sort(rng.uniform(0, 2 * np.pi, 7))
    corners = complex(*rng.uniform(-500, 800, 2)) + rng.uniform(60, 220, 7) * np.exp(1j * angles)
    return Zone(tuple(zip(corners.real, corners.imag, strict=True)))


def shortest(area, start, end):
    inner = area.buffer(-1e-3)
    rings = [r for part in getattr(area, "geoms", [area]) for r in (part.exterior, *part.interiors)]
    places = [start, end, *(complex(*xy) for ring in rings for xy in ring.coords[:-1])]
    graph = networkx.Graph()
    for a, b in combinations(places, 2):
        if not inner.intersects(line([a, b])):
            graph.add_edge(a, b, weight=abs(a - b))
    return networkx.dijkstra_path_length(graph, start, end)


@pytest.mark.parametrize("seed", range(5))
def test_a_way_keeps_its_margin_and_is_no_longer_than_that_needs(seed):
    rng = np.random.default_rng(seed)
    zones = (CUP, star(rng), star(rng))
    area = unary_union([Polygon(zone.outline).buffer(0) for zone in zones])
    wide = area.buffer(1.5 * MARGIN, join_style=2, mitre_limit=3)
    airspace, start, turned = airspace_of(zones, MARGIN), 150 + 150j, 0
    for end in rng.uniform(-700, 1000, (6, 2)) @ [1, 1j]:
        if wide.intersects(Point(end.real, end.imag)) or wide.intersects(Point(150, 150)):
            continue
        way = [start, *airspace.way(start, end)]
        length = line(way).length
        assert line(way).distance(area) >= MARGIN
        assert shortest(area, start, end) <= length <= shortest(wide, start, end) + 1e-6
        (first,), (last,) = airspace.turns(np.array([start]), np.array([end]))
        turns = [] if first == STRAIGHT else airspace.between(first, last)
        assert line([start, *turns, end]).length == pytest.approx(length)
        turned += first != STRAIGHT
    assert turned or wide.intersects(Point(150, 150))


def test_a_way_stays_inside_an_inclusion_fence():
    fence = Zone(CUP.outline, inclusion=True)
    airspace = airspace_of((fence,), MARGIN)
    way = [25 + 280j, *airspace.way(25 + 280j, 275 + 280j)]
    assert Polygon(CUP.outline).contains(line(way))
    assert airspace.forbids(np.array([150 + 150j, 25 + 25j])).tolist() == [True, False]


def test_a_place_in_the_margin_is_left_and_reached_without_touching_the_zone():
    airspace = airspace_of((CUP,), MARGIN)
    for start in (150 - 2j, 150 - 12.03j):
        way = [start, *airspace.way(start, 150 + 52j)]
        assert not any(airspace.crossed(a, b) for a, b in pairwise(way))


def test_there_is_no_way_into_a_closed_yard():
    lid = Zone(((0, 280), (300, 280), (300, 330), (0, 330)))
    airspace = airspace_of((CUP, lid), MARGIN)
    assert airspace.way(-100, 150 + 150j) is None
    assert airspace.turns(np.array([-100 + 0j]), np.array([150 + 150j]))[0] == NO_WAY

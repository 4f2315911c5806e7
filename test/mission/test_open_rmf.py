"""Open-RMF's navigation graphs and building files, as roads."""

import pytest

GRAPH = """\
building_name: yard
levels:
  ground:
    lanes:
    - [0, 1, {speed_limit: 0}]
    - [1, 2, {speed_limit: 0.5}]
    - [2, 0, {}]
    vertices:
    - [0, 0, {name: depot}]
    - [300, 0, {name: ''}]
    - [300, 400, {name: gate}]
  roof:
    lanes: [[0, 1, {}]]
    vertices: [[0, 0, {}], [5, 5, {}]]
"""
BUILDING = """\
coordinate_system: reference_image
graphs:
  {}
levels:
  L1:
    lanes:
      - [0, 1, {bidirectional: [4, true], graph_idx: [2, 0]}]
      - [1, 2, {bidirectional: [4, true], graph_idx: [2, 0]}]
      - [0, 2, {bidirectional: [4, true], graph_idx: [2, 1]}]
    measurements:
      - [0, 1, {distance: [3, 300]}]
    vertices:
      - [0, 0, 0, depot, {is_charger: [4, true]}]
      - [600, 0, 0, ""]
      - [600, 800, 0, gate]
"""


@pytest.fixture
def drive(build, tmp_path):
    def drive(text, **top):
        (tmp_path / "g.yaml").write_text(text)
        return build(ugv={"tour": ["depot", "gate"]}, roads={"file": "g.yaml"}, **top)

    return drive


def test_the_lanes_of_a_graph_are_one_way(drive, noticed):
    mission = drive(GRAPH)
    assert mission.ugvs[0].tour.points == ((0, 0, 0), (300, 0, 0), (300, 400, 0))
    assert noticed(mission, "level 'roof'")
    assert noticed(mission, "vertex 1 to 2: a lane's speed limit")


def test_a_building_is_scaled_and_turned_the_right_way_up(drive, noticed):
    mission = drive(BUILDING)
    assert mission.ugvs[0].tour.points[2] == (300, -400, 0)
    assert mission.ugvs[0].tour.cycle == pytest.approx(1400)
    assert noticed(mission, "graph '1'")


def test_a_building_may_be_in_degrees(drive):
    text = BUILDING.replace("reference_image", "wgs84").replace("[0, 0, 0,", "[8, 47, 0,")
    text = text.replace("600, 0,", "8.004, 47,").replace("600, 800", "8.004, 47.002")
    tour = drive(text, origin={"lat": 47, "lon": 8}).ugvs[0].tour
    assert tour.points[2] == pytest.approx((304.2, 222.3, 0), abs=0.1)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (BUILDING.replace("measurements", "walls"), "building_map_generator"),
        (GRAPH.replace("[2, 0, {}]", "[2, 7, {}]"), "vertices 2 and 7"),
    ],
    ids=["pixels", "no such vertex"],
)
def test_a_graph_that_cannot_be_placed_is_refused(drive, refusal, text, words):
    assert words in refusal(drive, text)

"""OpenStreetMap's rules, in its XML and in GeoJSON."""

import json

import pytest

from rrrp_planner.model.geodesy import LocalFrame

FRAME = LocalFrame(47, 8)
NODES = {1: (0, 0), 2: (400, 0), 3: (400, 100), 4: (0, 100)}
ROAD, SHORT_CUT = ((1, 2, 3, 4), {"highway": "service"}), (1, 4)
LAT_LON = {n: FRAME.to_geographic((*place, 0))[:2] for n, place in NODES.items()}


def xml(*ways, more=""):
    text = "".join(f'<node id="{n}" lat="{y}" lon="{x}"/>' for n, (y, x) in LAT_LON.items())
    for number, (nodes, tags) in enumerate(ways):
        text += f'<way id="{number}">' + "".join(f'<nd ref="{node}"/>' for node in nodes)
        text += "".join(f'<tag k="{k}" v="{v}"/>' for k, v in tags.items()) + "</way>"
    return f"<osm>{text}{more}</osm>"


def geojson(*ways, properties=dict):
    features = [
        {
            "type": "Feature",
            "properties": properties(tags),
            "geometry": {"type": "LineString", "coordinates": [LAT_LON[n][::-1] for n in nodes]},
        }
        for nodes, tags in ways
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def nested(*ways):
    return geojson(*ways, properties=lambda tags: {"tags": tags})


def from_gdal(*ways):
    pairs = '"{}"=>"{}"'.format
    return geojson(*ways, properties=lambda t: {"other_tags": ",".join(map(pairs, t, t.values()))})


@pytest.fixture
def drive(build, tmp_path):
    def drive(text, **keys):
        (tmp_path / "map").write_text(text)
        ugv = {"tour": [NODES[1], NODES[4]]}
        return build(ugv=ugv, roads={"file": "map", **keys}, origin={"lat": 47, "lon": 8})

    return drive


def length(mission):
    return round(mission.ugvs[0].tour.horizontal_length)


@pytest.mark.parametrize("save", [xml, geojson, nested, from_gdal])
@pytest.mark.parametrize(
    ("tags", "keys", "metres"),
    [
        ({"highway": "footway"}, {}, 200),
        ({"highway": "footway"}, {"avoid": ["footway"]}, 1800),
        ({"highway": "steps"}, {}, 1800),
        ({"highway": "steps"}, {"allow": ["Steps"]}, 200),
        ({"highway": "some_new_kind"}, {}, 1800),
        ({"highway": "track", "access": "no"}, {}, 1800),
        ({"highway": "track", "access": "private"}, {}, 200),
        ({"building": "yes"}, {}, 1800),
        ({"highway": "track", "oneway": "yes"}, {}, 1000),
        ({"highway": "track", "junction": "roundabout"}, {}, 1000),
        ({"highway": "track", "junction": "roundabout", "oneway": "no"}, {}, 200),
    ],
)
def test_a_short_cut_is_taken_only_as_its_tags_allow(drive, save, tags, keys, metres):
    assert length(drive(save(ROAD, (SHORT_CUT, tags)), **keys)) == metres


@pytest.mark.parametrize("save", [xml, geojson, nested])
@pytest.mark.parametrize(("tag", "second"), [("yes", (0, 100)), ("-1", (400, 0))])
def test_a_one_way_road_has_its_direction(drive, save, tag, second):
    tour = drive(save(ROAD, (SHORT_CUT, {"highway": "track", "oneway": tag}))).ugvs[0].tour
    assert tour.points[1][:2] == pytest.approx(second, abs=1e-6)


def test_what_is_left_out_or_not_obeyed_is_reported(drive, noticed):
    more = (
        '<relation id="7"><tag k="type" v="restriction"/></relation>'
        '<way action="delete"><nd ref="1"/><nd ref="4"/><tag k="highway" v="track"/></way>'
        f'<node id="2" lat="{LAT_LON[2][0]}" lon="{LAT_LON[2][1]}">'
        '<tag k="barrier" v="gate"/></node>'
    )
    ways = ROAD, (SHORT_CUT, {"highway": "steps"}), ((1, 99, 4), {"highway": "track"})
    mission = drive(xml(*ways, more=more), avoid=["stepz"])
    assert length(mission) == 1800
    for words in ("allow: ['steps']", "relation '7'", "node '2'", "way '2'", "'stepz'"):
        assert noticed(mission, words), words


def test_steps_that_are_the_only_way_are_never_taken_in_silence(drive, noticed, refusal):
    ways = ((1, 2), {"highway": "service"}), (SHORT_CUT, {"highway": "steps"})
    assert "roads.allow" in refusal(drive, xml(*ways))
    mission = drive(geojson(*ways))  # which was always accepted
    assert length(mission) == 200
    assert noticed(mission, "ugvs[0].tour", "even steps")


@pytest.mark.parametrize("save", [xml, geojson])
@pytest.mark.parametrize(
    ("tags", "words"), [({"motor_vehicle": "no"}, "motor vehicles"), ({"ford": "yes"}, "a ford")]
)
def test_a_doubtful_track_is_driven_with_a_notice(drive, noticed, save, tags, words):
    mission = drive(save(ROAD, (SHORT_CUT, {"highway": "track", **tags})))
    assert (length(mission), noticed(mission, "road 2", words)) == (200, True)


def test_a_ford_at_a_node_gets_a_notice(drive, noticed):
    ford = (
        f'<node id="2" lat="{LAT_LON[2][0]}" lon="{LAT_LON[2][1]}"><tag k="ford" v="yes"/></node>'
    )
    assert noticed(drive(xml(ROAD, more=ford)), "node '2'", "a ford")

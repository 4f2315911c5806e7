"""Official and drawn zone files. The UAV flies 40 m up, from (0, 0) to (1000, 0)."""

import io
import json
import random
import zipfile

import numpy as np
import pytest

from rrrp_planner.mission import MissionError
from rrrp_planner.model.geodesy import LocalFrame

FRAME = LocalFrame(47, 8)
ORIGIN = {"lat": 47, "lon": 8, "alt": 500}
MIDDLE = 500 + 300j


def at(x, y, frame=FRAME):
    lat, lon, _ = frame.to_geographic((x, y, 0))
    return [lon, lat]


def ring(x=500, y=300, half=100, frame=FRAME):
    signs = [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
    return [at(x + half * east, y + half * north, frame) for east, north in signs]


def polygon(*rings):
    return {"type": "Polygon", "coordinates": rings or [ring()]}


def ed269(shape=None, lower=0, reference="AGL", unit="M", upper=900, **keys):
    volume = {
        "uomDimensions": unit,
        "lowerLimit": lower,
        "lowerVerticalReference": reference,
        "upperLimit": upper,
        "upperVerticalReference": "AGL",
        "horizontalProjection": shape or polygon(),
    }
    rules = {"type": "COMMON", "restriction": "PROHIBITED", "applicability": [{"permanent": "YES"}]}
    return {"identifier": "Z1", **rules, "geometry": [volume], **keys}


def ed318(shape=None, lower=0, reference="AGL", unit="m", upper=900, **keys):
    layer = {"lower": lower, "lowerReference": reference, "uom": unit.lower()}
    layer |= {"upper": upper, "upperReference": "AGL"}
    properties = {"identifier": "Z1", "type": keys.pop("restriction", "PROHIBITED"), **keys}
    return feature({**(shape or polygon()), "layer": layer}, **properties)


def flattened(shape=None, *limits, **keys):
    """Return ED-269 as converters write it, with the limits among a feature's properties."""
    zone = ed269(shape, *limits, **keys)
    (volume,) = zone.pop("geometry")
    return feature(volume.pop("horizontalProjection"), **zone, **volume)


def feature(shape, **properties):
    return {"type": "Feature", "geometry": shape, "properties": properties}


def circle(x, y, radius):
    return {"type": "Circle", "center": at(x, y), "radius": radius}


def kml(*faces, mode="relativeToGround"):
    texts = (" ".join(",".join(map(str, corner)) for corner in face) for face in faces)
    polygons = "".join(
        f"<Polygon><altitudeMode>{mode}</altitudeMode><outerBoundaryIs><LinearRing><coordinates>"
        f"{text}</coordinates></LinearRing></outerBoundaryIs></Polygon>"
        for text in texts
    )
    return f"<kml><Placemark><MultiGeometry>{polygons}</MultiGeometry></Placemark></kml>"


def solid(low, high):
    corners = ring()
    lids = [[(*p, low) for p in corners], [(*p, high) for p in corners[::-1]]]
    edges = [(corners[n], corners[n + 1]) for n in range(4)]
    return lids + [[(*a, low), (*b, low), (*b, high), (*a, high), (*a, low)] for a, b in edges]


@pytest.fixture
def load(build, tmp_path):
    def load(*zones, name="z", ignore=None, origin=ORIGIN, **top):
        first = zones[0]
        if isinstance(first, dict):
            kind = {"type": "FeatureCollection"} if "properties" in first else {}
            first = json.dumps({**kind, "features": zones})
        (tmp_path / name).write_bytes(first.encode() if isinstance(first, str) else first)
        keys = {"file": name, **({"ignore": ignore} if ignore else {})}
        uav, ugv = {"tour": [[0, 0, 40], [1000, 0, 40]]}, {"tour": [[0, -50]]}
        return build(uav, ugv, origin=origin, keep_out=[keys], **top)

    return load


def forbidden(mission, *places):
    return mission.airspace.forbids(np.array(places, complex)).tolist()


every_form = pytest.mark.parametrize("zone", [ed269, ed318, flattened])


@every_form
def test_only_the_zones_near_the_site_are_used(load, noticed, zone):
    mission = load(zone(), zone(polygon(ring(0, 60_000))), zone(polygon(ring(0, 400_000))))
    assert np.array(mission.zones[0].outline)[::2].ravel() == pytest.approx([400, 200, 600, 400])
    assert (len(mission.zones), len(mission.notices)) == (1, 1)
    assert noticed(mission, "2 of its 3 zones are left out")


def test_a_small_drawn_file_is_used_whole_and_a_wide_one_is_not(load):
    near, beyond, far = (feature(polygon(ring(500, y))) for y in (300, 60_000, 400_000))
    assert len(load(near, beyond).zones) == 2
    assert len(load(near, beyond, far).zones) == 1


@pytest.mark.parametrize("key", ["UASZoneList", "zones", None])
def test_the_list_of_ed269_may_have_any_name(load, key):
    assert len(load(json.dumps({key: [ed269()]} if key else [ed269()])).zones) == 1


@pytest.mark.parametrize(
    "zone",
    [
        ed269(circle(500, 300, 150)),
        ed269(circle(500, 300, 150), unit="FT"),
        ed318({"type": "Point", "coordinates": at(500, 300), "extent": {"radius": 150}}, unit="ft"),
        feature({"type": "Point", "coordinates": at(500, 300)}, Bufferzone="0.15 km"),
    ],
)
def test_a_circle_has_its_radius(load, zone):
    assert forbidden(load(zone), MIDDLE + 149, MIDDLE + 152) == [True, False]


def test_a_circle_is_near_by_its_edge_and_not_its_centre(load):
    assert forbidden(load(ed269(circle(500, 60_000, 59_700))), 500 + 400j, 500) == [True, False]


@every_form
@pytest.mark.parametrize(
    ("floor", "top", "kept"),
    [
        ((60, "AGL", "M"), {}, False),
        ((42, "AGL", "M"), {}, True),
        ((120, "AGL", "FT"), {}, True),
        ((200, "AGL", "FT"), {}, False),
        ((530, "AMSL", "M"), {}, True),
        ((560, "AMSL", "M"), {}, False),
        ((590, "WGS84", "M"), {}, True),
        ((900, "AMSL", "M"), {"origin": {"lat": 47, "lon": 8}}, True),
        ((60, "AGL", "M"), {"transit_height": 70}, True),
        ((60, "AGL", "M"), {"landing_sites": [[0, -90, -30]]}, True),
    ],
)
def test_a_zone_is_left_out_only_if_no_uav_reaches_its_floor(load, noticed, zone, floor, top, kept):
    mission = load(zone(None, *floor), **top)
    assert len(mission.zones) == kept
    assert noticed(mission, "'Z1'", "so it is left out") != kept


@every_form
def test_a_low_ceiling_does_not_open_a_zone(load, noticed, zone):
    mission = load(zone(upper=20))
    assert forbidden(mission, MIDDLE) == [True]
    assert noticed(mission, "ends 20 m above the ground", "every height")


def test_each_part_of_a_zone_has_its_own_floor(load):
    parts = [(polygon(), 0), (polygon(ring(900)), 100), (polygon(ring(100)), 0)]
    volumes = [ed269(*part)["geometry"][0] for part in parts]
    layers = {"type": "GeometryCollection", "geometries": [ed318(*p)["geometry"] for p in parts]}
    for zone in (ed269(geometry=volumes), feature(layers, identifier="Z1", type="PROHIBITED")):
        assert forbidden(load(zone), MIDDLE, 900 + 300j, 100 + 300j) == [True, False, True]


@every_form
def test_a_zone_that_only_informs_is_open(load, noticed, zone):
    mission = load(zone(restriction="NO_RESTRICTION"))
    assert (mission.zones, noticed(mission, "'Z1'", "only informs")) == ((), True)


@every_form
def test_a_zone_that_needs_permission_holds_until_the_mission_ignores_it(load, noticed, zone):
    text = zone(restriction="REQ_AUTHORISATION")
    assert (len(load(text).zones), noticed(load(text), "permission", "'ignore'")) == (1, True)
    mission = load(text, ignore=["z1", "Z9"])
    assert (mission.zones, noticed(mission, "'Z9': no zone has")) == ((), True)


@pytest.mark.parametrize(
    ("zone", "words"),
    [
        (ed269(applicability=[{"permanent": "NO", "endDateTime": "2020-05-01"}]), "'2020-05-01'"),
        (ed318(limitedApplicability=[{"schedule": [{"day": ["SUN"]}]}]), "schedule"),
    ],
)
def test_a_zone_with_times_always_holds_and_says_so(load, noticed, zone, words):
    mission = load(zone)
    assert (len(mission.zones), noticed(mission, "certain times", words)) == (1, True)


def test_a_site_in_the_hole_of_a_zone_as_large_as_the_world_may_fly(load):
    world = [[-180, -90], [180, -90], [180, 90], [-180, 90], [-180, -90]]
    mission = load(flattened(polygon(world, ring(500, 0, 2000))))
    assert forbidden(mission, 500, 2400, 2600, 500 + 2100j, -1600) == [False] * 2 + [True] * 3
    assert mission.airspace.way(0j, 1000 + 0j) == [1000]


def test_a_site_in_the_hole_of_a_drawn_zone_may_fly(load):
    mission = load(feature(polygon(ring(500, 0, 3000), ring(500, 0, 2000))))
    assert forbidden(mission, 500, 2600, 500 - 2100j, 3600) == [False, True, True, False]


def test_a_zone_across_the_date_line(load):
    frame = LocalFrame(-17, 179.995)
    mission = load(ed269(polygon(ring(frame=frame))), origin={"lat": -17, "lon": 179.995})
    assert forbidden(mission, 410 + 300j, 590 + 300j, 300 + 300j) == [True, True, False]


def test_detailed_zones_are_widened_to_fit_and_never_narrowed(load, noticed):
    turns = np.exp(2j * np.pi * np.arange(1500) / 1500)
    edges = [c + (200 + 30 * (turns**7).real) * turns for c in (MIDDLE, 3000j, 4000, -2000)]
    mission = load(*(ed269(polygon([at(p.real, p.imag) for p in edge])) for edge in edges))
    assert all(forbidden(mission, *np.concatenate(edges)))
    assert not any(forbidden(mission, *(MIDDLE + 235 * turns)))
    assert sum(len(zone.outline) for zone in mission.zones) < 1000
    assert noticed(mission, "widened")


def broken(y):
    corners = ring(500, y)
    return [
        ed318({"type": "Point", "coordinates": corners[0]}),
        ed318({"type": "Point", "coordinates": corners[0], "extent": {"subType": "Ellipse"}}),
        ed318({"type": "LineString", "coordinates": corners[:3]}),
        ed318(polygon(corners), lower="low"),
        ed269({"type": "Corridor", "coordinates": corners}),
        ed269(circle(500, y, None)),
        ed269(circle(500, y, -5)),
        ed269(polygon(corners[:2])),
        ed269(polygon([*corners[:2], ["x", None], *corners[2:]])),
        ed269(polygon(corners), 100, unit="YD"),
        ed269(polygon(corners), 100, "ROOF"),
        feature({"type": "LineString", "coordinates": corners[:4]}, name="Z1"),
    ]


@pytest.mark.parametrize("case", range(len(broken(0))))
def test_a_zone_that_cannot_be_understood_is_an_error_unless_it_is_far(load, refusal, case):
    sound = ed318(polygon(ring(900, 900)), identifier="Z2")
    message = refusal(load, sound, broken(300)[case])
    assert "'Z1'" in message
    assert "'ignore'" in message
    assert len(load(sound, broken(400_000)[case]).zones) == 1


@pytest.mark.parametrize(
    ("zone", "words"),
    [
        (ed269(geometry=[]), "neither an outline"),
        (ed269(polygon([corner[::-1] for corner in ring()])), "swapped"),
        (ed269(polygon([[2600000, 1200000], [2600100, 1200000], [2600000, 1200100]])), "on Earth"),
        (feature(polygon(ring(0, 400_000)), inclusion=True), "km from the origin"),
        ('{"geoFence": {"circles": [{"circle": {"center": [47, 8]}}]}}', "circle 1"),
    ],
)
def test_a_zone_with_no_certain_place_is_an_error(load, refusal, zone, words):
    assert words in refusal(load, zone)


@pytest.mark.parametrize("faces", [solid(0, 600), solid(0, 600)[2:]], ids=["closed", "walls"])
def test_a_kml_solid_is_one_zone(load, faces):
    mission = load(kml(*faces))
    assert [len(zone.outline) for zone in mission.zones] == [4]
    assert (forbidden(mission, MIDDLE, MIDDLE + 101), mission.notices) == ([True, False], ())


def test_a_kml_solid_has_a_floor(load):
    assert load(kml(*solid(100, 600))).zones == ()
    assert len(load(kml(*solid(510, 900), mode="absolute")).zones) == 1


def test_every_document_of_a_kmz_holds_zones(load):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("doc.kml", kml(ring()))
        archive.writestr("files/more.kml", kml(ring(900)))
    assert len(load(data.getvalue()).zones) == 2


FENCE = [at(5, 5), *ring(500, 0, 800)]


@pytest.mark.parametrize(
    ("name", "rows", "inclusion"),
    [
        ("a.fen", FENCE, True),
        ("a.txt", FENCE, True),
        ("a.fen", FENCE[:-1], True),
        ("a.fen", FENCE[1:], True),
        ("a.poly", FENCE[1:], False),
    ],
)
def test_an_ardupilot_fence_begins_with_its_return_point(load, name, rows, inclusion):
    text = "#saved by hand\n" + "".join(f"{lat} {lon}\n" for lon, lat in rows)
    (zone,) = load(text, name=name).zones
    assert (len(zone.outline), zone.inclusion) == (4, inclusion)
    assert zone.outline[0] == pytest.approx((-300, -800))


@pytest.mark.parametrize(
    "text", ["AC R\nAN Range\nAL SFC\n", '{"areas": [1]}', "<AIXM/>", "<gpx/>"]
)
def test_an_unknown_format_is_not_said_to_have_no_zones(load, refusal, text):
    assert "format is not known" in refusal(load, text)


def test_a_reshaped_zone_is_read_or_refused(load):
    def reshaped(value):
        if not (value and isinstance(value, dict | list)) or rng.random() < 0.15:
            return rng.choice([None, 0, -1, 1e308, "", "a", True, [], {}, [[]], [0, 0], [{}]])
        copy = value.copy()
        key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
        copy[key] = reshaped(value[key])
        return copy

    rng, outcomes = random.Random(0), set()
    zones = [ed269(circle(0, 300, 90)), ed318(polygon(ring(), ring(half=9))), flattened(None, 30)]
    for _ in range(60):
        try:
            load(json.dumps({"features": reshaped(json.loads(json.dumps(zones)))}))
            outcomes.add("read")
        except MissionError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}

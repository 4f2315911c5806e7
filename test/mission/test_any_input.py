"""No input ends in a traceback, and input past a limit is refused."""

import io
import json
import os
import random
import re
import zipfile
from pathlib import Path

import pytest
import yaml

from rrrp_planner.mission import MissionError, limits, load_mission, mission_from_dict
from rrrp_planner.mission.logs.fit import fit_energy
from rrrp_planner.mission.logs.flights import read_flights
from rrrp_planner.mission.logs.phases import phases_of

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

TUTORIAL = Path(__file__).resolve().parents[2] / "docs/tutorial"
ROUNDS = int(os.environ.get("RRRP_FUZZ_ROUNDS", 100))
MISSION = """\
version: 1
origin: {lat: 47, lon: 8, alt: 500}
planner: {risk_tolerance: 0.01, horizon: 2500, algorithm: exact}
wind: {speed: 4, from: 250}
charge_curve: [[0, 0], [1, 900]]
landing_sites: [[0, 60], b]
keep_out: [{polygon: [[20, 20], [30, 20], [30, 30]]}, {centre: [-50, 0], radius: 9}]
energy: {mass: 2.3, wind_shape: 3, coefficients: [-88, 3.5, -0.4, 0.04, 107, -2.7]}
roads:
  nodes: {a: [0, 0], b: [90, 0], c: {lat: 47.001, lon: 8}}
  edges: [[a, b]]
  one_way: [[b, c, a]]
uavs:
  - &first {name: u, speed: 9, battery_wh: 80, tour: [[0, 0, 5], [50, 9]], source: px4}
  - {<<: *first, name: v, px4_instance: 1, start_distance: 3, topics: {battery: /b}}
ugvs:
  - {name: g, speed: 2, tour: [a, {at: c, hold: 5}, [40, 1]], patrol: back_and_forth,
     odom_origin: {yaw: 1}}
"""
NAV2 = [
    {
        "type": "Feature",
        "properties": {"id": 0},
        "geometry": {"type": "Point", "coordinates": [0, 0]},
    },
    {
        "type": "Feature",
        "properties": {"id": 1},
        "geometry": {"type": "Point", "coordinates": [9, 0]},
    },
    {"type": "Feature", "properties": {"startid": 0, "endid": 1}},
    {"type": "Feature", "properties": {"startid": 1, "endid": 0}},
]
FENCED = {
    "mission": {
        "items": [
            {"command": 18, "frame": 3, "params": [2, 0, 9, 0, 47, 8, 30]},
            {"command": 36, "frame": 3, "params": [90, 0, 0, 0, 47.01, 8, 30]},
        ]
    },
    "geoFence": {
        "polygons": [{"polygon": [[46.9, 7.9], [46.9, 8.1], [47.1, 8]]}],
        "circles": [{"inclusion": False, "circle": {"center": [47, 8.01], "radius": 20}}],
    },
    "rallyPoints": {"points": [[47, 8.001, 9]]},
}
ROUTES = {
    "plan": (TUTORIAL / "fence_line.plan").read_text(),
    "geojson": (TUTORIAL / "roads.geojson").read_text(),
    "nav2": json.dumps({"type": "FeatureCollection", "name": "yard", "features": NAV2}, indent=1),
    "waypoints": "QGC WPL 110\n0 1 0 16 0 0 0 0 47 8 500 1\n1 0 3 16 0 0 0 0 47.01 8 30 1\n"
    "2 0 3 16 0 0 0 0 47 8.01 30 1\n3 0 3 177 1 -1 0 0 0 0 0 1\n",
    "kml": '<?xml version="1.0" encoding="UTF-8"?><kml><Placemark><name>a</name><LineString>'
    "<coordinates>8,47,5 8.01,47,6</coordinates></LineString></Placemark></kml>",
    "gpx": '<gpx><trk><trkpt lat="47" lon="8"><ele>5</ele></trkpt>'
    '<trkpt lat="47.1" lon="8"/></trk></gpx>',
    "fenced": json.dumps(FENCED),
    "dji": "<kml><Folder><executeHeightMode>WGS84</executeHeightMode><Placemark><Point>"
    "<coordinates>8,47</coordinates></Point><executeHeight>5</executeHeight><actionGroup><action>"
    "<actionActuatorFunc>hover</actionActuatorFunc><hoverTime>2</hoverTime></action></actionGroup>"
    "</Placemark><Placemark><Point><coordinates>8.01,47</coordinates></Point><index>1</index>"
    "<executeHeight>6</executeHeight><waypointSpeed>3</waypointSpeed></Placemark></Folder></kml>",
    "osm": '<osm><node id="1" lat="47" lon="8"/><node id="2" lat="47.01" lon="8"/>'
    '<way><nd ref="1"/><nd ref="2"/><tag k="highway" v="track"/></way></osm>',
    "list": "waypoints:\n- {latitude: 47, longitude: 8, yaw: 0}\n- pose: {lat: 47.1, lon: 8}\n",
    "litchi": "lat,lon,actiontype1,actionparam1,speed(m/s)\n47,8,0,500,2\n47.01,8,1,0,0\n",
    "ugcs": '{"version": {}, "route": {"segments": [{"type": "AreaScan", "polygon": {"points": ['
    '{"latitude": 0.8203, "longitude": 0.1396}, {"latitude": 0.8204, "longitude": 0.1396}, '
    '{"latitude": 0.8204, "longitude": 0.1397}]}, "actions": [{"type": "Wait", "interval": 2}], '
    '"parameters": {"height": 30, "sideDistance": 200, "speed": 4}}]}}',
    "structure": '{"mission": {"items": [{"type": "ComplexItem", "complexItemType": '
    '"StructureScan", "polygon": [[47, 8], [47.001, 8], [47, 8.001]], "Layers": 2, '
    '"StructureHeight": 40, "CameraCalc": {"DistanceToSurface": 10, '
    '"AdjustedFootprintFrontal": 10}}]}}',
    "rmf": "levels:\n  L1:\n    lanes: [[0, 1, {bidirectional: [4, true]}]]\n"
    "    measurements: [[0, 1, {distance: [3, 9]}]]\n    vertices: [[0, 0, 0, a], [90, 0, 0, b]]\n",
    "degrees": "name;lat;lon;alt\na;47,01;8,0;5\nb;47,02;8,01;6\n",
    "metres": "x (km),y,z\n0,0,1\n1.5,20,2\n3,4,5\n",
}
TOKENS = [
    *"\0\n\t\"',;:#-.[]{}<>&*!|\\\xe9\u0663\xb2",
    *["", "0", "-1", "90", "1e308", "-1e308", "1e999", "1e-320", "9" * 5000, "nan", "null", "true"],
    *["[]", "{}", "[[]]", "1,000", "12:30", "\\ud800", "&a", "*a", "<<", "&#0;", "utf-16", "hex"],
]
VALUES = [
    None,
    True,
    0,
    -1,
    1e308,
    1e-320,
    10**400,
    float("nan"),
    "",
    "a",
    "\ud800",
    "~x\0",
    [],
    {},
]
VALUES += [[[]], [0, 0], [None] * 7, {1: 2}, {"file": "."}, {"file": "\0"}, {"lat": 90, "lon": 0}]


def garbled(text, rng):
    pieces = re.findall(r"[\w.]+|\W", text)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(pieces))
        pieces[at] = rng.choice([*TOKENS, *rng.choices(pieces, k=20)])
    data = "".join(pieces).encode(rng.choice(["utf-8"] * 8 + ["utf-16", "cp1252"]), "replace")
    return data[: rng.randrange(len(data))] if rng.random() < 0.1 else data


def reshaped(value, rng):
    """Return a copy of a tree with one part replaced or removed."""
    if not (value and isinstance(value, dict | list)) or rng.random() < 0.05:
        return rng.choice(VALUES)
    copy = value.copy()
    key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
    copy[key] = reshaped(value[key], rng)
    if rng.random() < 0.05:
        del copy[key]
    return copy


def outcome(call, *args, **keys):
    try:
        call(*args, **keys)
    except MissionError as error:
        assert 0 < len(str(error).encode()) < 1500
        return "refused"
    return "read"


def test_a_garbled_mission_is_read_or_refused(tmp_path):
    rng, path, outcomes = random.Random(0), tmp_path / "m.yaml", set()
    for _ in range(2 * ROUNDS):
        path.write_bytes(garbled(MISSION, rng))
        outcomes.add(outcome(load_mission, path))
    assert outcomes == {"read", "refused"}


def test_a_reshaped_mission_is_read_or_refused():
    rng, data = random.Random(0), yaml.safe_load(MISSION)
    outcomes = {outcome(mission_from_dict, reshaped(data, rng)) for _ in range(4 * ROUNDS)}
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("kind", ROUTES)
def test_a_garbled_route_or_road_file_is_read_or_refused(build, tmp_path, kind):
    rng, text, outcomes = random.Random(kind), ROUTES[kind], set()
    for _ in range(ROUNDS):
        data = garbled(text, rng)
        if text.startswith("{") and rng.random() < 0.5:
            data = json.dumps(reshaped(json.loads(text), rng)).encode()
        (tmp_path / "f").write_bytes(data)
        tour = {"tour": {"file": "f", "route": 1}}
        outcomes.add(outcome(build, tour, tour))
        ugv = {"tour": [0, 1]} if kind in ("nav2", "rmf") else tour
        outcomes.add(outcome(build, ugv, ugv, roads={"file": "f"}))
        outcome(build, keep_out=[{"file": "f"}], origin={"lat": 47, "lon": 8})
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("labels", ["voltage,current,speed,alt", "power_kw,flight,lat,lon"])
def test_a_garbled_log_is_fitted_or_refused(tmp_path, labels):
    rows = [f"{4 * t + 900 * (t // 12)},16.{t:02},1,{2 + t / 100},9" for t in range(36)]
    rng, path, outcomes = random.Random(0), tmp_path / "log.csv", set()
    for _ in range(ROUNDS):
        path.write_bytes(garbled("\n".join([f"time,{labels}", *rows]), rng))
        outcomes.add(outcome(lambda: fit_energy([*map(phases_of, read_flights([path])[0])])))
    assert outcomes == {"read", "refused"}


ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60))
ENTITIES = "".join(f'<!ENTITY e{n + 1} "&e{n};&e{n};">' for n in range(60))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (ALIASES, "aliases expanded"),
        ("a: " + "[" * 70 + "]" * 70, "nested more than 64"),
        ("a: " + "[" * 100_000, "nest"),
        ("#" * (limits.MISSION_BYTES + 1), "the limit is 4 MiB"),
        ("uavs: [" + "{}," * 1001 + "]", "the limit is 1,000"),
    ],
    ids=["aliases", "nesting", "deep nesting", "size", "vehicles"],
)
def test_a_mission_past_a_limit_is_refused(tmp_path, refusal, text, words):
    (tmp_path / "m.yaml").write_text(text)
    assert words in refusal(load_mission, tmp_path / "m.yaml")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f'<!DOCTYPE kml [<!ENTITY e0 "x">{ENTITIES}]><kml>&e60;</kml>', "entity"),
        ("<kml>" * 100_000, "nested more than 64"),
        ("[" * 70 + "]" * 70, "nested more than 64"),
        ("[" * 100_000, "nested more than 64"),
        ("[" + "[]," * limits.VALUES + "]", "limit of 1,000,000"),
        ("x,y\n" + "0,0\n9,9\n" * 50_001, "limit of 100,000"),
        ("x,y" + "\n" * 2 * 10**6, "limit of 500,000"),
        (f"<kml><coordinates>{'1,1 ' * 500_001}</coordinates></kml>", "limit of 500,000"),
        (f"<gpx><rte>{'<rtept/>' * 500_001}</rte></gpx>", "limit of 500,000"),
        (json.dumps({"type": "LineString", "coordinates": [0] * 500_001}), "limit of 500,000"),
    ],
    ids=lambda value: value[:20],
)
def test_a_route_past_a_limit_is_refused(read_tour, refusal, text, words):
    assert words in refusal(read_tour, text)


def test_a_kmz_that_unzips_past_the_limit_is_refused(read_tour, refusal):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", bytes(limits.ROUTE_BYTES + 1))
    assert "unzipped" in refusal(read_tour, data.getvalue())


def test_a_pipe_is_refused_and_not_waited_for(tmp_path, refusal):
    os.mkfifo(tmp_path / "pipe")
    assert "pipe" in refusal(load_mission, tmp_path / "pipe")

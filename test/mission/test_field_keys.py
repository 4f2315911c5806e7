"""The keys for wind, holds, zones, charging curves and landing sites."""

import json

import numpy as np
import pytest

from rrrp_planner.mission import WindForecast

CURVE = [[0, 0], [0.8, 1500], [1, 2700]]
SQUARE = [[300, 100], [500, 100], [500, 300], [300, 300]]
MEASURED = {"cruise_power": 200, "hover_power": 230, "power_sd": 5}
ORIGIN = {"lat": 47, "lon": 8, "alt": 500}
# At latitude 47 a thousandth of a degree is 76.056 m to the east and 111.171 m to the north.
RING = [[8.001, 47.001], [8.003, 47.001], [8.003, 47.003], [8.001, 47.003], [8.001, 47.001]]
RING_TEXT = " ".join(f"{lon},{lat},90" for lon, lat in RING)


def test_each_key_reaches_its_field(build):
    energy = {**MEASURED, "climb_power": 280, "descent_power": 220, "power_curve": [[9, 2], [4, 1]]}
    uav = {"climb_speed": 4, "max_airspeed": 17, "start_at": [0, 60]}
    uav["tour"] = [[0, 0], {"at": [900, 0], "hold": 40}, {"at": {"lat": 47, "lon": 8}, "speed": 5}]
    ugv = {"battery_wh": 500, "power": 90, "pads": 2, "pad_offsets": [[1, 0], [0, -2]]}
    mission = build(
        {**uav, "energy": energy},
        ugv,
        origin=ORIGIN,
        reserve=0.3,
        climb_speed=1,
        descent_speed=2,
        charge_curve=CURVE,
        wind={"speed": 4, "from": 270, "sd": 1},
        landing_sites=[[0, 60], {"lat": 47.001, "lon": 8, "alt": 503}],
        separation=7,
        zone_margin=4,
        approach="vertical",
    )
    (a,), (g,) = mission.uavs, mission.ugvs
    assert (a.climb_speed, a.descent_speed, a.max_airspeed, a.start_at) == (4, 2, 17, (0, 60, 0))
    assert (a.tour.holds, a.tour.speeds) == ((0, 40, 0), (None, None, 5))
    assert a.charge_curve == ((0, 0), (0.8, 1500), (1, 2700))
    assert (a.energy.climb_power, a.energy.descent_power) == (280, 220)
    assert a.energy.power_curve == ((4, 1), (9, 2))
    assert (a.reserve, g.reserve, g.battery_wh, g.power, g.pad_offset(1)) == (
        0.3,
        0.15,
        500,
        90,
        -2j,
    )
    assert mission.wind == WindForecast(4, 270, 1)
    assert mission.landing_sites[1] == pytest.approx((0, 111.17, 3), abs=0.01)
    assert (mission.separation, mission.zone_margin, mission.glides) == (7, 4, False)
    assert mission.notices == ()


def test_a_uav_may_have_its_own_curve_while_another_swaps_batteries(build):
    uav = {"speed": 10, "battery_wh": 80, "tour": [[0, 0], [900, 0]]}
    uavs = [{"name": "a", **uav}, {"name": "b", "charge_curve": CURVE, **uav}]
    mission = build(uavs=uavs, recharge_time=90)
    assert [mission.charger(uav).seconds(0.0, 0.8) for uav in mission.uavs] == [90, 1500]


def test_a_tour_may_be_wholly_vertical(build, read_tour):
    assert build({"tour": [[5, 5, 10], [5, 5, 70]]}).uavs[0].tour.cycle == 120
    line = {"type": "LineString", "coordinates": [[8, 47, 510], [8, 47, 570]]}
    assert read_tour(json.dumps(line)).cycle == 120
    assert read_tour("x,y,z\n5,5,10\n5,5,70\n5,5,10\n").points == ((5, 5, 10), (5, 5, 70))


def test_listed_zones_forbid_what_they_enclose(build):
    mission = build(keep_out=[{"polygon": SQUARE}, {"centre": [-200, 0], "radius": 50}])
    places = np.array([400 + 200j, -200 + 49.9j, 400 + 301j, -200 + 51j])
    assert mission.airspace.forbids(places).tolist() == [True, True, False, False]


ZONE_FILES = {
    "polygon": json.dumps({"type": "Polygon", "coordinates": [RING]}),
    "multipolygon": json.dumps({"type": "MultiPolygon", "coordinates": [[RING]]}),
    "closed line": json.dumps({"type": "LineString", "coordinates": RING}),
    "circle": json.dumps(
        {
            "type": "Feature",
            "properties": {"radius": 70},
            "geometry": {"type": "Point", "coordinates": [8.002, 47.002]},
        }
    ),
    "kml": "<kml><Polygon><outerBoundaryIs><LinearRing>"
    f"<coordinates>{RING_TEXT}</coordinates></LinearRing></outerBoundaryIs></Polygon></kml>",
    "plan": json.dumps(
        {"geoFence": {"polygons": [{"inclusion": False, "polygon": [p[::-1] for p in RING]}]}}
    ),
    "waypoints": "QGC WPL 110\n"
    + "".join(f"{n} 0 3 5002 4 0 0 0 {y} {x} 0 1\n" for n, (x, y) in enumerate(RING[:4])),
}


@pytest.mark.parametrize("kind", ZONE_FILES)
def test_a_zone_is_read_from_each_kind_of_file(build, tmp_path, kind):
    (tmp_path / "z").write_text(ZONE_FILES[kind])
    mission = build(origin=ORIGIN, keep_out=[{"file": "z"}])
    places = np.array([152 + 222j, 90 + 222j, 70 + 222j, 152 + 340j])
    assert mission.airspace.forbids(places).tolist() == [True, True, False, False]
    assert mission.notices == ()


def test_what_a_zone_file_holds_besides_outlines_is_reported(build, noticed, tmp_path):
    shapes = [
        {"type": "Polygon", "coordinates": [RING, RING]},
        {"type": "LineString", "coordinates": RING[:2]},
    ]
    (tmp_path / "z").write_text(json.dumps({"type": "GeometryCollection", "geometries": shapes}))
    mission = build(origin=ORIGIN, keep_out=[{"file": "z"}])
    assert noticed(mission, "feature 1", "hole")
    assert noticed(mission, "feature 2", "no zone")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"charge_curve": [[0, 0], [0.8, 900], [0.7, 999]]}, ["charge_curve[2]", "does not rise"]),
        ({"charge_curve": [[0, 0], [0.8, 900], [1, 900]]}, ["charge_curve[2]", "does not rise"]),
        ({"charge_curve": [[0, 0], [80, 900]]}, ["charge_curve[1][0]", "fraction"]),
        ({"charge_curve": [[1, 900]]}, ["two or more"]),
        ({"charge_curve": [[0, 0], [0.1, 900]]}, ["not above", "reserve of 0.15"]),
        ({"charge_curve": CURVE, "recharge_time": 90}, ["recharge_time", "not both"]),
        ({"uav": {"charge_curve": CURVE}, "recharge_time": 90}, ["not both"]),
        ({"charge_curve": CURVE, "planner": {"formulation": "paper"}}, ["no meaning", "paper"]),
        (
            {"keep_out": [{"polygon": SQUARE}], "landing_sites": [[0, 50], [400, 200]]},
            ["landing_sites[1]", "inside the zone keep_out[0]"],
        ),
        (
            {"keep_out": [{"polygon": SQUARE}], "uav": {"start_at": [400, 200]}},
            ["uavs[0].start_at", "inside the zone"],
        ),
        (
            {"keep_out": [{"polygon": [[0, 0], [1, 1], [9, 9]]}]},
            ["keep_out[0]", "encloses nothing"],
        ),
        ({"keep_out": [{"centre": [0, 0]}]}, ["'radius' is missing"]),
        ({"keep_out": [{"center": [0, 0], "radius": 5}]}, ["Did you mean 'centre'"]),
        ({"keep_out": [{"centre": [0, 0], "polygon": SQUARE}]}, ["one of"]),
        ({"keep_out": [{"centre": {"lat": 47, "lon": 8}, "radius": 5}]}, ["origin: {lat: 47"]),
        ({"zone_margin": 0}, ["zone_margin"]),
        ({"wind": {"speed": 4}}, ["'from' is missing"]),
        ({"uav": {"max_airspeed": 9}}, ["max_airspeed", "below the speed of 10"]),
        ({"uav": {"tour": [[0, 0], {"hold": 5}]}}, ["tour[1]", "'at' is missing"]),
        ({"uav": {"tour": [[0, 0], {"at": [9, 9], "hold": -1}]}}, ["tour[1].hold"]),
        ({"uav": {"tour": [{"lat": 47, "lon": 8, "hold": 5}]}}, ["under 'at'"]),
        ({"ugv": {"pads": 2, "pad_offsets": [[0, 0], [0, 0]]}}, ["pad_offsets", "pads is 2"]),
        ({"energy": {"climb_power": 280}}, ["lacks cruise_power"]),
        ({"energy": {**MEASURED, "power_curve": [[4, 9], [4, 8]]}}, ["duplicate airspeed"]),
    ],
)
def test_a_contradiction_is_refused_with_its_place(build, refusal, keys, words):
    message = refusal(build, **keys)
    assert [word for word in words if word not in message] == [], message

"""Holds and speeds in tables, Nav2's waypoint lists, and what other formats leave unread."""

import json

import pytest

LITCHI = "latitude,longitude,altitude(m),curvesize(m),actiontype1,actionparam1,actiontype2,"
LITCHI += "actionparam2,altitudemode,speed(m/s),poi_latitude,photo_timeinterval\n"
ROWS = "47,8,40,0.2,0,3000,0,1500,0,4,0,-1\n47.002,8,40,0.2,5,-90,-1,0,0,0,0,-1\n"
ROWS += "47,8.002,40,0.2,1,0,0,500,0,6.5,0,-1\n"


@pytest.mark.parametrize("european", [False, True])
def test_litchi_stays_add_up_and_a_speed_is_for_the_leg_that_leaves(read_route, european):
    text = (LITCHI + ROWS).replace(",", ";").replace(".", ",") if european else LITCHI + ROWS
    mission = read_route(text)
    tour = mission.uavs[0].tour
    assert (tour.holds, tour.speeds, mission.notices) == ((4.5, 0, 0.5), (6.5, 4, None), ())


@pytest.mark.parametrize(
    "text",
    [
        "x,y,z,hold,speed\n0,0,9,120,5\n90,0,9,,\n",
        "x,y,z,Hold time (min),Speed (km/h)\n0,0,9,2,18\n90,0,9,0,0\n",
        "x,y,z,hold,speed\nm,m,m,ms,km/h\n0,0,9,120000,18\n90,0,9,0,0\n",
        "x,y,z,hold,speed\n0,0,9,2 min,18 km/h\n90,0,9,0 min,0 km/h\n",
    ],
)
def test_any_table_may_have_holds_and_speeds(read_tour, text):
    tour = read_tour(text)
    assert (tour.holds, tour.speeds) == ((120, 0), (None, pytest.approx(5)))


def test_a_point_that_spacing_drops_hands_on_its_hold(read_tour):
    assert read_tour("x,y,hold\n0,0,1\n1,0,20\n90,0,0\n", spacing=5).holds == (21, 0)


def test_of_a_flight_logs_heights_the_one_above_take_off_is_read(read_tour):
    header = "latitude,longitude,altitude_above_seaLevel(feet),height_above_takeoff(feet),altitude"
    tour = read_tour(f"{header}\n47,8,1740,100,1740\n47.001,8,1740,100,1740\n")
    assert tour.heights.tolist() == pytest.approx([30.48] * 3)


POSE = "{header: {frame_id: map}, pose: {position: {x: %s, y: %s, z: 0}, orientation: {w: 1}}}"
LISTS = {
    "gps": "waypoints:\n- latitude: 47.0\n  longitude: 8.0\n  yaw: 0.0\n"
    "- {latitude: 47.001, longitude: 8.0}\n",
    "panel": "waypoints:\n  waypoint0:\n    pose:\n      - 0\n      - 0\n      - 0\n"
    "    orientation: [1, 0, 0, 0]\n  waypoint1: {pose: [0, 111.17, 0]}\n",
    "poses": f"header: {{frame_id: map}}\nposes:\n- {POSE % (0, 0)}\n- {POSE % (0, 111.17)}\n",
    "parameters": "node:\n  ros__parameters:\n    waypoints: [[0, 0], [0, 111.17]]\n",
    "json": json.dumps({"waypoints": [{"x": 0, "y": 0}, {"x": 0, "y": 111.17}]}, indent=1),
    "a table with such a title": "Waypoints:\nx,y\n0,0\n0,111.17\n",
}


@pytest.mark.parametrize("kind", LISTS)
def test_each_kind_of_waypoint_list_gives_the_same_tour(read_route, kind):
    mission = read_route(LISTS[kind], height=20)
    first, second = mission.uavs[0].tour.points
    assert (*first, *second) == pytest.approx((0, 0, 20, 0, 111.17, 20), abs=0.01)
    assert mission.notices == ()


def line(*points, **properties):
    geometry = {"type": "LineString", "coordinates": points}
    return json.dumps({"type": "Feature", "properties": properties, "geometry": geometry})


KML = "<kml>{}<LineString><coordinates>8,47,30 8.001,47,30</coordinates></LineString></kml>"
GPX = '<gpx><rte><rtept lat="47" lon="8">{}</rtept><rtept lat="47.001" lon="8"/></rte></gpx>'


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (LITCHI + ROWS.replace(",5,-90", ",4,90"), "line 3: an action"),
        (LITCHI + ROWS.replace("0.2,1", "25,1"), "line 4: Litchi may round"),
        (LITCHI + ROWS.replace("500,0,6.5", "500,1,6.5"), "terrain"),
        (LITCHI + ROWS.replace("6.5", "fast"), "'fast'"),
        ("x,y,name,loops\n0,0,a,1\n90,0,b,2\n", "column 'loops': this is not read"),
        ("x,y,wp_radius\n0,0,1\n90,0,2\n", "column 'wp_radius'"),
        ("time,x,y,speed\n0,0,0,0.1\n9,90,0,3\n", "column 'speed': this is not read"),
        ("waypoints:\n- {x: 0, y: 0, wait: 30}\n- {x: 90, y: 0}\n", "key 'wait'"),
        ("waypoints:\n- [0, 0, 1.57]\n- [90, 0, 0]\n", "may be a heading"),
        (line([8, 47], [8.001, 47], name="a", speed=3), "property 'speed': this is not read"),
        (line([8, 47, 510], [8, 47, 560], [8.001, 47, 560]), "straight above"),
        ("x,y,z\n0,0,40\n90,0,40\n0,0,10\n", "straight above"),
        (KML.format(""), "clamps a line to the ground"),
        (KML.format(""), "level with the origin"),
        (KML.format("<NetworkLink/>"), "not followed"),
        (KML.format("<Point><coordinates>8,47</coordinates></Point>"), "not visited"),
        (KML.format("<ExtendedData><mis:actions>Hovering</mis:actions></ExtendedData>"), "actions"),
        (GPX.format("<extensions><x:stop>60</x:stop></extensions>"), "element 'stop'"),
    ],
)
def test_what_is_not_used_is_reported(read_route, noticed, text, words):
    mission = read_route(text)
    assert noticed(mission, "route: ", words), mission.notices

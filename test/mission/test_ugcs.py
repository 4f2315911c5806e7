"""Routes and missions as UgCS exports them."""

import json
import math

import numpy as np
import pytest

from rrrp_planner.model.geodesy import LocalFrame

FRAME = LocalFrame(47, 8)
FIELD = [(0, 0), (0, 200), (90, 200), (90, 0), (0, 0)]


def point(x, y, altitude=0, datum="AGL"):
    lat, lon = map(math.radians, FRAME.to_geographic((x, y, 0))[:2])
    return {"latitude": lat, "longitude": lon, "altitude": altitude, "altitudeType": datum}


def waypoint(*place, kind="Waypoint", actions=(), speed=6):
    settings = {"speed": speed, "wpTurnType": "STRAIGHT", "cornerRadius": None}
    return {"type": kind, "point": point(*place), "actions": actions, "parameters": settings}


def over_field(kind, **settings):
    outline = {"points": [point(*corner) for corner in FIELD]}
    return {"type": kind, "polygon": outline, "parameters": {"height": 30, "speed": 4, **settings}}


def export(*segments, **routes):
    listed = [{"name": name, "segments": parts} for name, parts in routes.items()]
    body = {"mission": {"routes": listed}} if routes else {"route": {"segments": segments}}
    return json.dumps({"version": {"major": 5}, **body})


def test_waypoints_keep_their_heights_speeds_and_waits(read_route):
    wait = [{"type": "Wait", "interval": 12}, {"type": "CameraTrigger"}]
    text = export(
        waypoint(5, 5, 9, kind="Takeoff"),
        waypoint(0, 0, 50),
        waypoint(400, 0, 560, "WGS84", actions=wait, speed=3),
        waypoint(400, 400, 50),
        waypoint(5, 5, kind="Landing"),
    )
    (uav,) = read_route(text).uavs
    expected = [(0, 0, 50), (400, 0, 60), (400, 400, 50)]
    assert np.array(uav.tour.points) == pytest.approx(np.array(expected), abs=0.01)
    assert (uav.tour.holds, uav.tour.speeds, uav.cover) == ((0, 12, 0), (6, 6, 3), "nodes")


def test_an_area_scan_is_a_survey_of_rows(read_route, noticed):
    mission = read_route(export(over_field("AreaScan", sideDistance=30, overshoot=5)))
    rows = [15 - 5j, 15 + 205j, 45 + 205j, 45 - 5j, 75 - 5j, 75 + 205j]
    assert mission.uavs[0].tour.places[:6] == pytest.approx(rows, abs=0.01)
    assert (mission.uavs[0].tour.task_nodes, mission.uavs[0].cover) == (6, "legs")
    assert noticed(mission, "segment 1", "may differ")


def test_the_rows_follow_the_direction_angle(read_tour):
    tour = read_tour(export(over_field("AreaScan", sideDistance=100, directionAngle=90)))
    assert tour.places[:4] == pytest.approx([150j, 90 + 150j, 90 + 50j, 50j], abs=0.01)


def test_a_perimeter_is_flown_as_often_as_it_says(read_tour):
    tour = read_tour(export(over_field("Perimeter", loops=2)))
    assert tour.horizontal_length == pytest.approx(2 * 580, abs=0.1)


def test_a_route_without_waypoints_matters_only_if_it_is_chosen(read_tour, refusal):
    text = export(map=[over_field("Photogrammetry")], line=[waypoint(0, 0, 9), waypoint(9, 0, 9)])
    assert read_tour(text, route="line").task_nodes == 2
    assert "'Photogrammetry'. Convert the route" in refusal(read_tour, text, route="map")


def test_degrees_are_not_taken_for_radians(read_tour, refusal):
    segment = {"type": "Waypoint", "point": {"latitude": 47, "longitude": 8, "altitude": 9}}
    assert "radians" in refusal(read_tour, export(segment))


@pytest.mark.parametrize("text", ['{"mission": {"legs": [1]}}', '{"items": [1]}', "<plan/>"])
def test_an_unknown_format_is_not_said_to_have_no_waypoints(read_tour, refusal, text):
    assert "is not known" in refusal(read_tour, text)

"""Holds, speeds, arcs, fences and rally points in plans and waypoint files."""

import json
import math

import numpy as np
import pytest

from rrrp_planner.model.geodesy import LocalFrame

FRAME = LocalFrame(47, 8)


def at(x, y):
    return list(FRAME.to_geographic((x, y, 0))[:2])


def item(command, *params, to=None, alt=40, frame=3):
    return [
        command,
        frame,
        *(*params, 0, 0, 0, 0)[:4],
        *(at(*to) if to else (0, 0)),
        alt * bool(to),
    ]


def plan(*rows, **more):
    items = [
        row if isinstance(row, dict) else {"command": row[0], "frame": row[1], "params": row[2:]}
        for row in rows
    ]
    items = [{"doJumpId": number, **keys} for number, keys in enumerate(items, 1)]
    return json.dumps({"mission": {"items": items, "plannedHomePosition": [47, 8, 500]}, **more})


def waypoints(*rows):
    lines = (f"{n} 0 {r[1]} {r[0]} {' '.join(map(str, r[2:]))} 1\n" for n, r in enumerate(rows, 1))
    return "QGC WPL 110\n0 1 0 16 0 0 0 0 47 8 500 1\n" + "".join(lines)


def speed(value):
    return item(178, 1, value, -1)


def polygon(corners, inclusion=False):
    return {"inclusion": inclusion, "polygon": [at(*corner) for corner in corners]}


def box(west, south, east, north):
    return [(west, south), (east, south), (east, north), (west, north)]


A, B, C, D = (item(16, to=corner) for corner in box(0, 0, 400, 400))
AROUND = box(-100, -100, 500, 500)
either_format = pytest.mark.parametrize("save", [plan, waypoints])


@either_format
@pytest.mark.parametrize(
    ("rows", "holds", "speeds"),
    [
        ([A, item(16, 30, to=(400, 0)), C], (0, 30, 0), None),
        ([A, item(19, 45, to=(400, 0)), item(93, 5), C, item(19, 7)], (0, 50, 7), None),
        ([A, item(18, 2, 0, -50, to=(400, 0)), C], (0, 20 * math.pi, 0), None),
        ([speed(5), A, item(18, 1, 0, 50, to=(400, 0)), C], (0, 20 * math.pi, 0), (5, 5, 5)),
        ([A, B, speed(4), C], None, (4, None, 4)),
        ([speed(3), A, B, speed(4), speed(-1), C], None, (3, 3, 4)),
        ([speed(3), A, B, speed(-2), C], None, (3, 3, None)),
        # In a loop, a speed lasts into the next lap, and the jump's target comes after C.
        ([speed(3), A, B, speed(4), C, item(177, 2, -1)], None, (4, 4, 4)),
        ([item(93, 9), A, B, C, item(177, 1, -1)], (0, 0, 9), None),
        (
            [item(16, 2, to=(0, 0)), B, C, speed(6), item(16, 3, to=(0, 0))],
            (5, 0, 0),
            (6, None, None),
        ),
    ],
)
def test_holds_and_speeds_are_as_flown_and_move_no_point(read_tour, save, rows, holds, speeds):
    tour = read_tour(save(*rows))
    assert tour.points == read_tour(save(A, B, C)).points
    assert tour.holds == pytest.approx(holds or (0, 0, 0))
    assert tour.speeds == (speeds or (None,) * 3)


@either_format
@pytest.mark.parametrize("angle", [90, -180, 270])
def test_an_arc_is_traced_on_its_own_side(read_tour, save, angle):
    tour = read_tour(save(A, item(36, angle, to=(400, 0))))
    half = math.radians(abs(angle)) / 2
    radius = 200 / math.sin(half)
    assert tour.task_nodes == 2
    assert tour.horizontal_length - 400 == pytest.approx(2 * half * radius, rel=0.002)
    bulge = max(tour.places.imag, key=abs)  # turning clockwise on the way east bulges north
    assert bulge == pytest.approx(math.copysign(radius * (1 - math.cos(half)), angle), rel=0.02)


def test_a_waypoint_saved_without_terrain_data_has_the_height_that_was_typed(read_route, noticed):
    params = [0, 0, 0, None, *at(400, 0), None]
    typed = {"command": 16, "frame": 0, "params": params, "Altitude": 55, "AltitudeMode": 3}
    mission = read_route(plan(A, typed, {"command": 16, "frame": 0, "params": params}, C))
    assert [z for *_, z in mission.uavs[0].tour.points] == [40, 55, 55, 40]
    assert noticed(mission, "item 2", "terrain")
    assert noticed(mission, "item 3", "no altitude")
    assert read_route(plan(A, typed, C), height=30).notices == ()


@either_format
def test_take_off_cameras_and_landing_need_no_notice(read_route, save):
    harmless = [item(command, 1) for command in (115, 195, 205, 530, 2000, 2500)] + [item(206, 0)]
    rows = item(22, to=(0, 0)), A, *harmless, B, C, item(21, to=(0, 0))
    assert read_route(save(*rows)).notices == ()


@either_format
@pytest.mark.parametrize(
    ("row", "words"),
    [
        (item(31999), "command 31999 is not read"),
        (item(17, to=(9, 9)), "for ever"),
        (item(18, 2, to=(9, 9)), "no radius"),
        (item(82, to=(9, 9)), "curve"),
        (item(21, to=(9, 9)), "landing"),
        (item(93, -1, 12), "time of day"),
        (item(112, 5), "CONDITION_DELAY"),
        (item(178, 2, 3), "climb_speed"),
        (item(177, 2, 3), "count is not used"),
        ([16, 3, 0, 0, 0, 0, 0, 0, 90], "change of height"),
        (item(16, 1e9, to=(9, 9)), "hold is not used"),
        (item(36, 360, to=(9, 9)), "arc is not used"),
        (speed(1e4), "speed is not used"),
        (item(20), "leaves it out"),
    ],
)
def test_what_is_not_used_is_reported(read_route, noticed, save, row, words):
    mission = read_route(save(A, B, row, C))
    assert noticed(mission, "route: ", words), mission.notices
    assert max(mission.uavs[0].tour.holds) < 60


def test_a_thousand_like_items_make_one_notice(read_route):
    (notice,) = read_route(plan(A, *[item(94)] * 1000, B)).notices
    assert "item 2, item 3, item 4, item 5 and 996 more" in notice


FENCES = {
    "plan": plan(
        *(A, B, C, D),
        geoFence={
            "polygons": [polygon(AROUND, True), polygon(box(100, 100, 200, 200))],
            "circles": [{"inclusion": False, "circle": {"center": at(300, 300), "radius": 30}}],
        },
        rallyPoints={"points": [[*at(-50, 50), 60], [*at(150, 150), 60]]},
    ),
    "waypoints": waypoints(
        *(A, B, C, D),
        *(item(5001, 4, to=corner) for corner in AROUND),
        *(item(5002, 4, to=corner) for corner in box(100, 100, 200, 200)),
        item(5004, 30, to=(300, 300)),
        *(item(5100, to=place) for place in ((-50, 50), (150, 150))),
    ),
}


@pytest.mark.parametrize("kind", FENCES)
def test_fences_are_zones_and_rally_points_are_sites_on_the_ground(read_route, kind):
    mission = read_route(FENCES[kind])
    places = np.array([150 + 150j, 300 + 329j, 501 + 0j, 300 + 335j, 499 + 0j])
    assert mission.airspace.forbids(places).tolist() == [True, True, True, False, False]
    assert np.array(mission.landing_sites) == pytest.approx(np.array([[-50, 50, 0]]), abs=1e-6)
    (notice,) = mission.notices
    assert "rally point" in notice
    assert "inside the zone" in notice
    assert mission.uavs[0].tour == read_route(plan(A, B, C, D)).uavs[0].tour


def test_the_one_polygon_of_an_old_plan_is_to_stay_inside(read_route):
    mission = read_route(plan(A, B, C, geoFence={"polygon": polygon(AROUND)["polygon"]}))
    assert mission.airspace.forbids(np.array([0j, 600j])).tolist() == [False, True]


@pytest.mark.parametrize(
    "more",
    [
        {"geoFence": 5},
        {"geoFence": {"polygons": [polygon(AROUND[:2])]}},
        {"geoFence": {"polygons": [{"polygon": [[47, "x"], [], None]}]}},
        {"geoFence": {"polygons": [{"polygon": [[147, 8], [10, 8], [10, 9]]}]}},
        {"geoFence": {"polygons": [polygon(box(900, 900, 999, 999), True)]}},
        {"geoFence": {"circles": [{"circle": {"center": [47, 8], "radius": -4}}]}},
        {"rallyPoints": {"points": [[0, 0, 50], "x"]}},
    ],
)
def test_a_broken_fence_or_rally_point_gives_a_notice_and_no_error(read_route, noticed, more):
    mission = read_route(plan(A, B, C, **more))
    assert (mission.zones, mission.landing_sites) == ((), ())
    assert noticed(mission, "is not used, because")


def test_one_uavs_fence_does_not_ground_another(build, noticed, tmp_path):
    for name in "ab":
        (tmp_path / name).write_text(FENCES["plan"])
    tours = {"a": {"file": "a"}, "b": {"file": "b"}, "c": [[0, 0, 70], [900, 0, 70]]}
    uavs = [{"name": n, "speed": 9, "battery_wh": 80, "tour": tour} for n, tour in tours.items()]
    origin = {"lat": 47, "lon": 8}
    together, apart = build(uavs=uavs[:2], origin=origin), build(uavs=uavs, origin=origin)
    assert [zone.inclusion for zone in together.zones] == [True, False, False]
    assert len(together.landing_sites) == 1
    assert [zone.inclusion for zone in apart.zones] == [False, False]
    assert noticed(apart, "polygon 1", "the tour of c goes outside")


@either_format
def test_photos_at_set_distances_make_a_survey(read_route, save):
    assert read_route(save(A, item(206, 25), B, C)).uavs[0].cover == "legs"


@either_format
def test_altitude_zero_keeps_the_altitude_before_it(read_route, noticed, save):
    mission = read_route(save(A, item(16, to=(400, 0), alt=0), item(16, to=(0, 400), alt=60)))
    assert [z for *_, z in mission.uavs[0].tour.points] == [40, 40, 60]
    assert noticed(mission, "altitude is 0")


def test_px4_does_fly_to_altitude_zero(read_tour):
    saved = json.loads(plan(A, item(16, to=(400, 0), alt=0), C))
    saved["mission"]["firmwareType"] = 12
    assert [z for *_, z in read_tour(json.dumps(saved)).points] == [40, 0, 40]


def scan(corners, **keys):
    camera = {"DistanceToSurface": 10, "AdjustedFootprintFrontal": 8}
    heights = {"StructureHeight": 40, "ScanBottomAlt": 20, "EntranceAltitude": 55}
    kind = {"type": "ComplexItem", "complexItemType": "StructureScan"}
    return {**kind, **polygon(corners), **heights, "Layers": 2, "CameraCalc": camera, **keys}


@pytest.mark.parametrize("turn", [1, -1], ids=["anticlockwise", "clockwise"])
@pytest.mark.parametrize(("from_top", "heights"), [(True, (36, 28)), (False, (24, 32))])
def test_a_structure_scan_is_a_lap_for_each_layer(read_route, turn, from_top, heights):
    outline = [(0, 0), *box(0, 0, 40, 40)[1:][::turn]]
    (uav,) = read_route(plan(scan(outline, StartFromTop=from_top))).uavs
    lap = [(-10, -10), (-10, 50), (50, 50), (50, -10), (-10, -10)]
    expected = [(x, y, z) for z in heights for x, y in lap]
    assert np.array(uav.tour.points) == pytest.approx(np.array(expected), abs=0.01)
    assert uav.cover == "legs"


def test_a_structure_scan_among_waypoints_is_entered_at_its_entrance_altitude(read_tour):
    tour = read_tour(plan(C, scan(box(0, 0, 40, 40), Layers=1), D))
    assert [z for *_, z in tour.points] == [40, 55, *[36] * 5, 55, 40]

import io
import json
import zipfile

import numpy as np
import pytest

from rrrp_planner.mission import GeoOrigin

# At latitude 47 a thousandth of a degree is 76.056 m to the east and 111.171 m to the north.
LAT_LON = [(47.0, 8.001), (47.002, 8.001), (47.002, 8.004)]
METRES = np.array([(76.056, 0), (76.053, 222.342), (304.213, 222.349)])
LON_LAT = [[lon, lat] for lat, lon in LAT_LON]
A, B, C, D = [(16, lat, lon) for lat, lon in [*LAT_LON, (47.0, 8.004)]]


def jump(target, repeats=-1, command=177):
    return (command, 0, 0, target, repeats)


def plan(*rows, home=(47, 8, 520), frame=3):
    """Rows are (command, lat, lon[, param1, param2]); ids count in tens, as they are no index."""
    items = [
        row
        if isinstance(row, dict)
        else {
            "type": "SimpleItem",
            "command": row[0],
            "doJumpId": 10 * number,
            "frame": frame,
            "params": [*(row[3:] or (0, 0)), 0, None, row[1], row[2], 30],
        }
        for number, row in enumerate(rows, 1)
    ]
    return json.dumps({"mission": {"items": items, "plannedHomePosition": home}})


def waypoints(*rows, home="0\t1\t0\t16\t0\t0\t0\t0\t47\t8\t520\t1\n"):
    cells = [
        (number, 0, 3, row[0], *(row[3:] or (0, 0)), 0, 0, row[1], row[2], 30, 1)
        for number, row in enumerate(rows, bool(home))
    ]
    return "QGC WPL 110\n" + home + "".join("\t".join(map(str, row)) + "\n" for row in cells)


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties or None, "geometry": geometry}


def geojson(*features, **more):
    return json.dumps({"type": "FeatureCollection", "features": features, **more})


def kml(*geometries):
    marks = (f"<Placemark><name>Weg {n}</name>{g}</Placemark>" for n, g in enumerate(geometries, 7))
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Folder>{"".join(marks)}</Folder></kml>'


def coordinates(points, height=""):
    return f"<coordinates>{' '.join(f'{x},{y}{height}' for x, y in points)}</coordinates>"


def gpx(tag, inside=""):
    return "".join(f'<{tag} lat="{lat}" lon="{lon}">{inside}</{tag}>' for lat, lon in LAT_LON)


def table(header="lat,lon", row="{},{}"):
    return "\n".join([header, *(row.format(*place) for place in LAT_LON)]) + "\n"


def zipped(text):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", text)
    return data.getvalue()


def survey(*rows):
    items = json.loads(plan(*rows))["mission"]["items"]
    pattern = {"type": "ComplexItem", "complexItemType": "survey", "polygon": [[1, 2]]}
    return {**pattern, "TransectStyleComplexItem": {"Items": items}}


NOT_NODES = [(command, 47.001, 8.002) for command in (22, 84, 179, 189, 195, 201, 5001, 21)]
LINE = f"<LineString>{coordinates(LON_LAT)}</LineString>"
RING = f"<LinearRing>{coordinates([*LON_LAT, LON_LAT[0]])}</LinearRing>"
HOLE = f"<innerBoundaryIs><LinearRing>{coordinates([(8, 47)])}</LinearRing></innerBoundaryIs>"
TRACK = "".join(f"<gx:coord>{x} {y} 9</gx:coord>" for x, y in LON_LAT)
SAME_ROUTE = {
    "plan": plan(A, *NOT_NODES, B, (16, 0, 0), C, (20, 0, 0), D),
    "plan with a survey": plan(A, survey(B, (206, 0, 0), C)),
    "plan with a loop": plan(D, A, B, C, jump(20), D),
    "plan with a counted loop": plan(D, A, B, C, jump(20, 3), D),
    "plan with a jump that is off": plan(A, B, jump(10, 0), C),
    "plan with a jump forward": plan(A, jump(40, 1), D, B, C),
    "plan with a loop in a loop": plan(D, A, B, jump(20, 2), C, jump(20, 5)),
    "plan with a loop before the endless one": plan(D, B, jump(10, 2), A, B, C, jump(40)),
    "plan with a tag": plan(D, jump(7, 0, 600), A, B, C, jump(7, -1, 601)),
    "waypoints": waypoints(*NOT_NODES, A, B, C),
    "waypoints with a loop": waypoints(D, A, B, C, jump(2), D),
    "waypoints with no home": waypoints(A, B, C, home=""),
    "waypoints with decimal commas": waypoints(A, B, C).replace(".", ","),
    "waypoints from a spreadsheet": "Title\n" + waypoints(A, B, C).replace("\t", ",") + ",,,\n",
    "geojson line": json.dumps({"type": "LineString", "coordinates": [LON_LAT[0], *LON_LAT]}),
    "geojson polygon": geojson(feature("Polygon", [[*LON_LAT, LON_LAT[0]], [[8, 47]]])),
    "geojson points": geojson(*(feature("Point", point) for point in LON_LAT)),
    "geojson line among others": geojson(
        feature("Point", [8, 47]),
        {"type": "Feature", "geometry": None},
        feature("MultiLineString", [LON_LAT]),
        crs={"properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}},
    ),
    "geojson in parts": geojson(feature("MultiLineString", [LON_LAT[:2], LON_LAT[1:]])),
    "kml line": kml(LINE, f"<Point>{coordinates([(8, 47)])}</Point>"),
    "kml with spaces": "\n" + kml(LINE).replace(",", ", "),
    "kml polygon": kml(f"<Polygon>{HOLE}<outerBoundaryIs>{RING}</outerBoundaryIs></Polygon>"),
    "kml track": kml(f"<gx:Track>{TRACK}</gx:Track>"),
    "gpx route": f'<gpx><wpt lat="1" lon="1"/><rte>{gpx("rtept")}</rte></gpx>',
    "gpx track": f"<gpx><trk><trkseg/><trkseg>{gpx('trkpt')}</trkseg></trk></gpx>",
    "csv": table(),
    "csv with a title": 'Tour "Süd, 2026\n\n' + table("Latitude (°), LNG", "{}, {}\n,"),
    "csv with decimal commas": "sep=;\n" + table("lat;lon", "{};{}").replace(".", ","),
    "csv with quoted commas": table(row='"{}","{}"').replace(".", ","),
    "csv with a title in brackets": "[Route 1]\n" + table(),
    "csv with long labels": table("gps_lat,Longitude (decimal degrees),home_lat", "{},{},0"),
    "csv with degree signs": table(row="{}°,{}°"),
    "csv with spaces": table("# lat  lon", "  {}   {}"),
    "csv with names": table("name\tlat\tlon\n\tdeg\tdeg", "#1\t{}\t{}\n# a note")
    + "Total\t141\t24",
}


@pytest.mark.parametrize("name", SAME_ROUTE)
def test_each_format_gives_the_same_tour_however_it_is_saved(read_tour, name):
    text = SAME_ROUTE[name]
    tour = read_tour(text)
    assert np.array(tour.points)[:, :2] == pytest.approx(METRES, abs=0.01)
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        assert read_tour(text.replace("\n", "\r\n").encode(encoding)) == tour
    assert read_tour(text.upper().replace("NULL", "null")) == tour


def test_a_line_that_geojson_cuts_at_the_date_line_is_one_route(read_tour):
    parts = [[[179.995, 0], [180, 0]], [[-180, 0], [-179.995, 0]]]
    tour = read_tour(geojson(feature("MultiLineString", parts)), origin=(0, 180))
    assert [point[0] for point in tour.points] == pytest.approx([-556.6, 0, 556.6], abs=0.01)


def test_kmz_is_zipped_kml(read_tour):
    assert read_tour(zipped(kml(LINE))) == read_tour(kml(LINE))


def test_columns_name_a_table_that_has_no_header(read_tour):
    columns = ["skip", "lat", "lon"]
    assert read_tour(table("Title", "p, {}, {}"), columns=columns) == read_tour(table())


@pytest.mark.parametrize(
    ("text", "second"),
    [
        ("x,y\n0,0\n1.500,2\n", (1.5, 2, 0)),
        ("x;y\n0,000;0,000\n1,500;2,000\n", (1.5, 2, 0)),
        ("x;y\n0,5;0\n1.500;2.000,25\n", (1500, 2000.25, 0)),
        ('x,y\n0.5,0\n"1,500",\u22122\n', (1500, -2, 0)),
        ("x;y;z\n0.5;0;0,5\n1.25;2;3,25\n", (1.25, 2, 3.25)),
        ("x,y,z\n0 km,0m,0 ft\n1.5 km,2m,100 ft\n", (1500, 2, 30.48)),
        ("North (km),East (ft),Up\n0,0,0\n1,100,3\n", (30.48, 1000, 3)),
    ],
)
def test_a_table_in_metres_is_read_in_its_own_notation(read_tour, text, second):
    assert read_tour(text).points[1] == pytest.approx(second)


def test_a_name_in_an_east_asian_code_page_does_not_break_json(read_tour):
    text = geojson(feature("LineString", LON_LAT, name="X")).replace("X", "表")
    assert read_tour(text.encode("cp932")) == read_tour(table())


def with_mode(mode):
    line = f"<altitudeMode>{mode}</altitudeMode>{coordinates(LON_LAT, ',530')}"
    return kml(f"<LineString>{line}</LineString>")


@pytest.mark.parametrize(
    ("text", "keys", "height"),
    [
        (plan(A, B), {}, 50),  # 30 m above a home that is 20 m above the origin
        (plan(A, B), {"origin": (47, 8)}, 30),
        (plan(A, B, home=(47, 8, 0)), {}, 30),
        (plan(A, B, frame=0), {"origin": (47, 8, 10)}, 20),
        (plan(A, B), {"height": 12}, 12),
        (waypoints(A, B), {}, 50),
        (with_mode("absolute"), {}, 30),
        (with_mode("relativeToGround"), {}, 530),
        (with_mode("clampToGround"), {}, 0),
        (f"<gpx><rte>{gpx('rtept', '<ele>507</ele>')}</rte></gpx>", {}, 7),
        (geojson(feature("LineString", [[*p, 0] for p in LON_LAT])), {}, 0),
        (geojson(feature("LineString", [[*p, 40] for p in LON_LAT])), {"altitude": "relative"}, 40),
        (table("lat,lon,alt", "{},{},40"), {}, 40),
        (table("lat,lon,alt (amsl)", "{},{},540"), {}, 40),
        (table("lat,lon,elevation", "{},{},540"), {}, 40),
        (table("lat,lon,rel_alt", "{},{},40"), {}, 40),
        (table("lat,lon,Height above sea level (m)", "{},{},540"), {}, 40),
    ],
)
def test_heights_are_measured_from_the_origin(read_tour, text, keys, height):
    assert {point[2] for point in read_tour(text, **keys).points} == {height}


def test_one_of_several_routes_is_chosen_by_name_or_number(read_tour):
    text = kml(f"<LineString>{coordinates(LON_LAT[:2])}</LineString>", LINE)
    assert read_tour(text, route="weg 8") == read_tour(text, route=2) == read_tour(table())
    russian = '<?xml version="1.0" encoding="windows-1251"?>' + text.replace("Weg", "Путь")
    assert read_tour(russian.encode("cp1251"), route="Путь 8") == read_tour(table())


def test_a_ring_keeps_its_last_point_when_it_is_patrolled_back_and_forth(read_tour):
    assert len(read_tour(kml(RING), patrol="back_and_forth").points) == 4


def test_spacing_drops_the_jitter_of_a_receiver_at_rest(read_tour):
    tour = read_tour("x,y\n0,0\n1,0\n0,1\n50,0\n51,1\n", spacing=5)
    assert tour.points == ((0, 0, 0), (50, 0, 0))


def test_units_settle_what_the_numbers_are(read_tour):
    square = geojson(feature("LineString", [[0, 0], [4, 0], [4, 3]]))
    assert read_tour(square, units="metres").horizontal_length == 12
    assert read_tour(table("y,x"), units="degrees") == read_tour(table())


def test_with_no_origin_the_first_home_is_the_origin(build, refusal, tmp_path):
    (tmp_path / "a.plan").write_text(plan(A, B, C))
    uav = {"tour": {"file": "a.plan"}, "source": "px4"}
    mission = build(uav, {"tour": [{"lat": 47.002, "lon": 8.001, "alt": 525}]})
    assert mission.origin == GeoOrigin(47, 8, 520)
    assert mission.ugvs[0].tour.points[0] == pytest.approx((*METRES[1], 5), abs=0.01)
    assert "origin: {lat: 47.0000000, lon: 8.0000000}" in refusal(build, uav)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (kml(LINE, LINE), ["several routes", "'Weg 7', 'Weg 8'", "'route'"]),
        (plan(A, B, jump(10, 2), C, D, jump(40, 2)), ["several routes", "item 3", "'route'"]),
        (table("lat,lon,route", "{0},{1},{0}"), ["several routes"]),
        (plan(*NOT_NODES), ["no waypoints", "'file'"]),
        (plan(A, {"type": "ComplexItem", "complexItemType": "StructureScan"}), ["StructureScan"]),
        (plan(A, B, jump(99)), ["item 3 jumps to 99"]),
        (plan(A, B, frame=1), ["frame 1"]),
        (waypoints(A, B) + "3 0 3 16\n", ["line 5 has 4 columns"]),
        (f"<gpx>{gpx('wpt')}</gpx>", ["no order"]),
        (geojson(feature("LineString", [[-4, -9.35], [4, 3]])), ["km from", "units: metres"]),
        (geojson(feature("LineString", [[0, 0], [400, 300]])), ["not on Earth", "units: metres"]),
        (geojson(feature("LineString", LAT_LON)), ["swapped"]),
        (geojson(feature("LineStrin", LON_LAT)), ["'LineStrin' is not a GeoJSON type"]),
        (geojson(feature("Point", [1, 2]), crs={"properties": {"name": "EPSG:3857"}}), ["units"]),
        ('{"type": "Point", "type": "Point"}', ["duplicate key 'type'"]),
        (table("y,x"), ["look like degrees", "units: degrees"]),
        ("x,y\n465000,5249000\n465100,5249000\n", ["km from the origin", "UTM"]),
        (table(""), ["columns: [lat, lon]"]),
        (table().replace(".", ","), ["line 2 has 4 columns", "semicolons"]),
        (table("lat,lon,latitude", "{},{},1"), ["duplicate column 'lat'"]),
        ("x;y\n0;0\n1.500;20\n", ["line 3", "'1.500'", "decimals or thousands"]),
        ("x,y\n0,0\n#DIV/0!,5\n9,9\n", ["line 3", "#DIV/0!"]),
        ("x;y;z\n0.5;0,5;0\n1;2;1.500\n", ["line 3", "decimals or thousands"]),
        ("x,y\n0 m,0\n5 km,5\n", ["line 3", "the x is"]),
        ("lat,lon\n47 S,8\n48 S,8\n", ["line 2", "'47 S'"]),
        ("x,y\n0,0\n5\0\0,5\n9,9\n", ["line 3", "zero byte"]),
        ("// my plan\n" + plan(A, B), ["line 1", "not valid JSON"]),
        ("x,y\n0,0\n5,\n9,9\n", ["line 3 has no y"]),
        ('x,y,note\n0,0,a\n5,5,"b\n9,9,c\n', ["line 3", "quote"]),
    ],
)
def test_a_file_that_is_wrong_or_ambiguous_says_why(read_tour, refusal, text, words):
    message = refusal(read_tour, text)
    assert [word for word in ["uavs[0].tour.file", *words] if word not in message] == [], message


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("mavsdk_simple.plan", 3),
        ("mavsdk_survey.plan", 8),
        ("px4_mc_mission_box.plan", 4),
        ("cmac_circuit.waypoints", 4),
        ("mavsdk_no_home_row.waypoints", 2),
        ("gx_track.kml", 7),
        ("route_gpx10.gpx", 55),
        ("car_loop_track.gpx", 104),
        ("run_track.geojson", 205),  # one of its 206 points repeats the one before
        ("mavsdk_structure_scan.plan", 10),
        ("two_linestrings.kml", "'unextruded', 'extruded'"),
        ("nav2_graph_metres.geojson", "'roads'"),
    ],
)
def test_files_saved_by_other_programs(build, refusal, shared, name, expected):
    keys = {"tour": {"file": shared / "data/routes" / name}}
    if isinstance(expected, str):
        assert expected in refusal(build, keys, keys)
    else:
        assert build(keys, keys).uavs[0].tour.task_nodes == expected

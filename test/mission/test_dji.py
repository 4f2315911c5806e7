"""DJI missions, as Pilot 2, FlightHub 2 and Fly save them."""

import io
import zipfile

import pytest

# At latitude 47 a thousandth of a degree is 76.056 m to the east and 111.171 m to the north.
CORNERS = ["8,47", "8.004,47", "8.004,47.002"]
OUTLINE = (
    "<Placemark><Polygon><outerBoundaryIs><LinearRing><coordinates>8,47,0 8.01,47,0 8,47.01,0 "
    "7.9,47,0</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark>"
)


def tags(**values):
    return "".join(f"<wpml:{tag}>{value}</wpml:{tag}>" for tag, value in values.items())


def point(index, inside="", **values):
    position = f"<Point><coordinates>\n {CORNERS[index]}\n</coordinates></Point>"
    return f"<Placemark>{position}{tags(index=index, **values)}{inside}</Placemark>"


def document(*folders, **config):
    body = tags(missionConfig=tags(**config)) + "".join(f"<Folder>{f}</Folder>" for f in folders)
    return f'<kml xmlns:wpml="http://www.dji.com/wpmz/1.0.6"><Document>{body}</Document></kml>'


def wayline(*points, mode="relativeToStartPoint", height=50):
    points = points or [point(n, executeHeight=height) for n in range(3)]
    return tags(executeHeightMode=mode, autoFlightSpeed=8) + "".join(points)


def template(mode, *points, **config):
    system = tags(waylineCoordinateSysParam=tags(heightMode=mode))
    folder = tags(templateType="waypoint", autoFlightSpeed=8, globalHeight=30) + system
    return document(folder + "".join(points), **config)


def action(kind, first, last, trigger="reachPoint", **params):
    inside = tags(actionActuatorFunc=kind, actionActuatorFuncParam=tags(**params))
    span = tags(actionGroupStartIndex=first, actionGroupEndIndex=last)
    return tags(
        actionGroup=span + tags(actionTrigger=tags(actionTriggerType=trigger), action=inside)
    )


def kmz(template=None, waylines=None):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("wpmz/template.kml", template or document())
        if waylines:
            archive.writestr("wpmz/waylines.wpml", waylines)
    return data.getvalue()


MAPPING = document(tags(templateType="mapping2d") + OUTLINE)


@pytest.mark.parametrize(
    ("contents", "is_survey"),
    [
        (kmz(waylines=document(wayline())), False),
        (kmz(MAPPING, document(wayline())), True),
        (document(wayline()), False),
    ],
    ids=["fly", "mapping", "unzipped"],
)
def test_the_waylines_are_the_tour(read_route, contents, is_survey):
    mission = read_route(contents)
    tour = mission.uavs[0].tour
    assert tour.points[2] == pytest.approx((304.2, 222.3, 50), abs=0.1)
    assert (tour.task_nodes, tour.speeds) == (3, (8, 8, 8))
    assert ["survey" in notice for notice in mission.notices] == [True] * is_survey
    assert mission.uavs[0].cover == ("legs" if is_survey else "nodes")


def test_a_speed_is_for_the_leg_that_leaves_and_hovers_add_up(read_tour):
    hovers = action("hover", 1, 2, hoverTime=5) + action("hover", 1, 1, hoverTime=2.5)
    points = [
        point(2, executeHeight=50),
        point(0, action("takePhoto", 0, 0), executeHeight=50, waypointSpeed=3),
        point(1, hovers, executeHeight=50, waypointSpeed=4),
    ]
    tour = read_tour(kmz(waylines=document(wayline(*points))))
    assert (tour.holds, tour.speeds) == ((0, 7.5, 5), (8, 3, 4))


def test_several_waylines_are_flown_in_turn(read_tour):
    tour = read_tour(kmz(MAPPING, document(wayline(), wayline(height=70))))
    assert [z for *_, z in tour.points] == [50, 50, 50, 70, 70, 70]


def test_a_template_alone_defers_to_its_global_height_and_speed(read_tour):
    own = {"height": 60, "waypointSpeed": 3}
    points = point(0, **own), point(1, useGlobalHeight=1, useGlobalSpeed=1, **own)
    tour = read_tour(kmz(template("relativeToStartPoint", *points)))
    assert ([z for *_, z in tour.points], tour.speeds) == ([60, 30], (8, 3))


# The ground is at 500 m, and the ellipsoid lies 48 m below the sea.
@pytest.mark.parametrize(
    ("guide", "origin"),
    [
        (template("aboveGroundLevel", takeOffRefPoint="47,8,548"), (47, 8, 500)),
        (template("aboveGroundLevel", point(0, ellipsoidHeight=598, height=50)), (47, 8, 500)),
        (template("EGM96", point(0, ellipsoidHeight=598, height=550)), (47, 8, 500)),
        (
            template(
                "EGM96", point(0, ellipsoidHeight=598, height=550), takeOffRefPoint="47,8,548"
            ),
            (47, 8),
        ),
    ],
    ids=["take-off point", "both heights", "sea level", "no altitude in the mission"],
)
def test_heights_above_the_ellipsoid_are_placed_by_the_template(read_route, guide, origin):
    mission = read_route(kmz(guide, document(wayline(mode="WGS84", height=598))), origin)
    assert ({z for *_, z in mission.uavs[0].tour.points}, mission.notices) == ({50}, ())


def with_extra(inside):
    return kmz(
        None, document(wayline(point(0, executeHeight=9), point(1, inside, executeHeight=9)))
    )


@pytest.mark.parametrize(
    ("contents", "words"),
    [
        (kmz(None, document(wayline(mode="WGS84", height=598))), "ellipsoid"),
        (kmz(None, document(wayline(mode="realTimeFollowSurface"))), "terrain"),
        (kmz(MAPPING), "only the file's outline"),
        (kmz(MAPPING, "<kml>"), "not valid XML"),
        (with_extra(action("panoShot", 1, 1)), "index 1: an action"),
        (with_extra(action("hover", 0, 1, "multipleTiming", hoverTime=2)), "an action"),
        (with_extra(tags(orbitRadius=20)), "'orbitradius'"),
        (
            with_extra(
                tags(
                    waypointTurnParam=tags(waypointTurnMode="toPointAndPassWithContinuityCurvature")
                )
            ),
            "curve",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_used_is_reported(read_route, noticed, contents, words):
    assert noticed(read_route(contents), words)


def test_a_template_with_no_waypoints_says_what_is_missing(read_tour, refusal):
    assert "waylines.wpml" in refusal(read_tour, document())

from dataclasses import replace
from pathlib import Path

import pytest
import yaml
from rclpy.serialization import serialize_message
from visualization_msgs.msg import Marker

from rrrp_planner.mission import load_mission
from rrrp_planner.model.tour import Tour
from rrrp_planner.model.wind import CALM, Wind
from rrrp_planner.model.zones import Zone
from rrrp_planner.planning.plan import Action, Assignment, Drive, Plan, PlanStatus, Step, StepKind
from rrrp_planner.ros.fleet_status import FleetStatus
from rrrp_planner.ros.messages import from_point
from rrrp_planner.ros.planner.markers import make_markers
from rrrp_planner.tracking.state import Health, Phase, VehicleStatus

CONFIG = Path(__file__).parents[3] / "config"
MISSION = load_mission(CONFIG / "mission.yaml")
NODES = MISSION.uavs[0].tour.points
HERE, MEET, RELEASE = (-10, 0, 12), (20, 5, 0), (20, 25, 0)
LAND = Assignment(
    id=1, uav="uav1", action=Action.LAND, success_probability=1.0, valid_until=0.0, reason=""
)
RECHARGE = replace(
    LAND,
    action=Action.RENDEZVOUS,
    ugv="ugv1",
    pad=0,
    depart_node=1,
    resume_node=2,
    rendezvous_position=MEET,
    rendezvous_time=130.0,
    release_position=RELEASE,
)
CORNER, ABOVE = (5, 30, 12), (20, 5, 5)
STEPS = (
    Step(kind=StepKind.TOUR, id=1, last_node=1),
    Step(kind=StepKind.FLY, id=1, path=(CORNER, ABOVE)),
    Step(kind=StepKind.DOCK, id=1, path=((99, 99, 0),)),
    Step(kind=StepKind.TOUR, id=2, path=(NODES[2],), first_node=2, last_node=5),
    Step(kind=StepKind.FLY, id=2, path=((77, 77, 5),)),
)


def picture(orders=None, mission=MISSION, name="uav1", wind=CALM, drives=(), **status):
    plan = orders and Plan(
        time=100.0,
        assignments={"uav1": orders},
        success_probability=1.0,
        risk_tolerance=0.01,
        status=PlanStatus.OPTIMAL,
        reason="",
        solve_time=0.0,
        drives={drive.ugv: drive for drive in drives},
    )
    known = {"health": Health.OK, "position": HERE, "charge": 0.62, "phase": Phase.TOURING}
    rest = {"progress": None, "next_node": None, "speed": 0.0, "dropped": 0}
    statuses = {name: VehicleStatus(**known | rest | status)}
    settings = {"started": 0.0, "recalled": False, "risk_tolerance": 0.01}
    fleet = FleetStatus(time=100.0, vehicles=statuses, wind=wind, plan=plan, **settings)
    array = make_markers(mission, fleet, "map")
    serialize_message(array)  # aborts on a field of the wrong type
    first, *markers = array.markers
    assert first.action == Marker.DELETEALL
    assert {marker.header.frame_id for marker in markers} == {"map"}
    named = {(marker.ns, marker.id): marker for marker in markers}
    assert len(named) == len(markers)
    return named


def path(marker):
    return [from_point(point) for point in marker.points]


def test_before_any_report_only_the_tours_are_drawn():
    markers = picture(health=Health.UNHEARD, position=None, charge=None)
    assert set(markers) == {("tours", index) for index in range(4)}
    assert path(markers["tours", 0]) == [*NODES, NODES[0]]
    assert path(markers["tours", 2]) == list(MISSION.ugvs[0].tour.points)


def test_a_fixed_charger_that_never_reports_is_drawn_where_the_mission_says():
    mission = replace(MISSION, ugvs=(replace(MISSION.ugvs[0], tour=Tour([MEET])),))
    markers = picture(mission=mission, name="ugv1", position=None, charge=None)
    assert from_point(markers["vehicles", 2].pose.position) == MEET
    assert ("tours", 2) not in markers


def test_a_uav_is_drawn_with_its_charge_and_its_booking():
    markers = picture(RECHARGE)
    assert from_point(markers["vehicles", 0].pose.position) == HERE
    assert markers["charge", 0].text.split() == ["uav1", "62%"]
    assert from_point(markers["slots", 0].pose.position) == MEET
    assert markers["bookings", 0].text.split() == ["uav1@ugv1/0", "+30s"]


@pytest.mark.parametrize(
    "done, expected",
    [
        (0, [NODES[1], CORNER, ABOVE, MEET, RELEASE, NODES[2]]),
        (1, [HERE, CORNER, ABOVE, MEET, RELEASE, NODES[2]]),
        (2, [HERE, RELEASE, NODES[2]]),
    ],
)
def test_a_detour_shows_what_is_left_of_its_path(done, expected):
    assert path(picture(replace(RECHARGE, steps=STEPS[done:]))["detours", 0]) == expected


def test_zones_sites_and_the_wind_are_drawn():
    zone = Zone(((0, 0), (9, 0), (0, 9)))
    mission = replace(MISSION, zones=(zone,), landing_sites=(MEET,))
    markers = picture(mission=mission, wind=Wind.blowing(6.0, 270.0))
    assert path(markers["zones", 0]) == [(0, 0, 0), (9, 0, 0), (0, 9, 0), (0, 0, 0)]
    assert from_point(markers["sites", 0].pose.position) == MEET
    tail, tip = path(markers["wind", 0])
    assert tip[0] > tail[0] and tip[1] == pytest.approx(tail[1])
    assert "6.0" in markers["wind", 1].text


def test_a_ugv_on_call_is_drawn_with_its_roads_its_way_and_its_reason():
    ugv = replace(MISSION.ugvs[0], on_call=True, tour=Tour([(20, 5), (20, 95)], True))
    drive = Drive(ugv="ugv1", issued_at=0, path=(MEET, RELEASE), times=(0, 9), reason="to meet it")
    markers = picture(RECHARGE, replace(MISSION, ugvs=(ugv,)), drives=[drive])
    assert sorted(north for _, north, _ in path(markers["roads", 0])) == [5, 50, 50, 95]
    assert path(markers["drives", 2]) == [MEET, RELEASE]
    assert markers["reasons", 2].text == "to_meet_it"


def test_trouble_is_shown_in_words_as_well_as_colour():
    usual = picture()["vehicles", 0].color
    for markers, word in ((picture(LAND), "LAND"), (picture(health=Health.SILENT), "silent")):
        assert word in markers["charge", 0].text
        assert markers["vehicles", 0].color != usual


@pytest.mark.parametrize("name", ["rrrp.rviz", "sitl.rviz"])
def test_the_layouts_show_the_planners_markers(name):
    manager = yaml.safe_load((CONFIG / name).read_text())["Visualization Manager"]
    assert manager["Global Options"]["Fixed Frame"] == "map"
    assert manager["Displays"][0]["Topic"]["Value"] == "/rrrp_planner/markers"

"""What the page is given: alerts, itineraries, the log, and a history of bounded size."""

import json
import math
from dataclasses import replace
from itertools import pairwise

import pytest

from rrrp_planner.console import Recording
from rrrp_planner.console.alerts import find_alerts
from rrrp_planner.console.itinerary import itinerary
from rrrp_planner.planning.plan import Action, PlanStatus, Step, StepKind
from rrrp_planner.tracking.state import Cause, Event, Health, Phase


def levels(fleet, snapshot):
    return [(alert.level, alert.vehicle) for alert in find_alerts(fleet.mission, snapshot)]


@pytest.mark.parametrize(
    ("status", "level"),
    [
        ({}, None),
        ({"charge": 0.41}, None),  # 0.2 to reach the pad, and a reserve of 0.2
        ({"charge": 0.39}, "critical"),
        ({"charge": 0.19}, "critical"),
        ({"charge": 0.19, "phase": Phase.CHARGING}, None),
        ({"health": Health.SILENT, "age": 45.0}, "critical"),
        ({"health": Health.SILENT, "age": 45.0, "phase": Phase.CHARGING}, "warning"),
        ({"health": Health.NO_BATTERY, "charge": None}, "critical"),
        ({"health": Health.UNHEARD, "position": None, "charge": None}, "warning"),
        ({"health": Health.GAUGE_FAULT, "faults": ("the reading is frozen",)}, "warning"),
        ({"health": Health.OUT_OF_SERVICE, "phase": Phase.RESTING}, "notice"),
    ],
)
def test_the_severity_of_a_uavs_state(fleet, status, level):
    assert levels(fleet, fleet.at(alpha=status)) == ([(level, "alpha")] if level else [])


@pytest.mark.parametrize("health", [health for health in Health if health is not Health.OK])
def test_every_health_but_ok_is_an_alert(fleet, health):
    assert [name for _, name in levels(fleet, fleet.at(rover={"health": health}))] == ["rover"]


def test_alerts_from_the_plan_come_gravest_first(fleet):
    unplanned = fleet.replan(action=Action.CONTINUE, success_probability=0.0, steps=())
    plan = replace(unplanned, status=PlanStatus.OVER_BUDGET)
    snapshot = fleet.at(plan=plan, recalled=True)
    assert levels(fleet, snapshot) == [("critical", "alpha"), ("critical", ""), ("notice", "")]
    assert levels(fleet, fleet.at(plan=fleet.replan(success_probability=0.9))) == [
        ("critical", "alpha")
    ]


def test_a_uav_flying_out_of_service_is_not_called_safe(fleet):
    snapshot = fleet.at(alpha={"health": Health.OUT_OF_SERVICE})
    assert levels(fleet, snapshot) == [("warning", "alpha"), ("notice", "alpha")]
    assert snapshot.risk("alpha") is None


def test_a_docked_uav_is_not_given_the_risk_of_the_flight_that_it_has_made(fleet):
    assert fleet.at().risk("alpha") == pytest.approx(0.002)
    assert fleet.at(alpha={"phase": Phase.CHARGING}).risk("alpha") is None


def test_a_forced_landing_is_graver_than_one_at_a_site(fleet):
    fly, land = Step(kind=StepKind.FLY, id=3, path=((0, 0, 5),)), Step(kind=StepKind.LAND, id=3)
    forced, at_site = (
        fleet.replan(action=Action.LAND, success_probability=0.0, steps=steps)
        for steps in ((land,), (fly, land))
    )
    assert levels(fleet, fleet.at(plan=forced)) == [("critical", "alpha")]
    assert levels(fleet, fleet.at(plan=at_site)) == [("warning", "alpha")]
    assert levels(fleet, fleet.at(plan=at_site, recalled=True)) == [("notice", "")]
    assert levels(fleet, fleet.at(plan=forced, alpha={"phase": Phase.RESTING})) == [
        ("stopped", "alpha")
    ]


def test_the_charge_needed_falls_between_plans(fleet):
    assert fleet.at(250.0).charge_needed("alpha") == pytest.approx(0.05)
    assert levels(fleet, fleet.at(250.0, alpha={"charge": 0.3})) == []
    # Late for its pad, it has not gained the charge that was expected there.
    assert fleet.at(480.0).charge_needed("alpha") == pytest.approx(0.0)


def test_a_detour_starts_where_the_tour_is_left(fleet):
    way = itinerary(fleet.mission, fleet.mission.uavs[0], fleet.plan, fleet.at().statuses["alpha"])
    assert way.legs == [[(1000, 0, 50), (900, -200, 50), (700, -400, 5)]]
    assert way.stops == [(700, -400, 5)]
    assert way.agenda == [
        (200, "leaves its tour at point 1"),
        (300, "lands on rover pad 1"),
        (500, "finishes charging"),
    ]


def test_a_rest_is_in_the_itinerary(fleet):
    plan = fleet.replan(
        steps=(
            Step(kind=StepKind.FLY, id=1, path=((50, 60, 5),)),
            Step(kind=StepKind.LAND, id=1, until=280.0),
            Step(kind=StepKind.FLY, id=1, path=((700, -400, 5),), take_off_after=280.0),
            fleet.orders.steps[-1],
        )
    )
    way = itinerary(fleet.mission, fleet.mission.uavs[0], plan, fleet.at().statuses["alpha"])
    assert way.legs == [[(200, 0, 50), (50, 60, 5)], [(50, 60, 5), (700, -400, 5)]]
    assert way.stops == [(50, 60, 5), (700, -400, 5)]
    # The way to the ground is 45 m down, at 1.5 m/s.
    assert [time for time, _ in way.agenda] == pytest.approx([130, 280, 300, 500], abs=4)


def test_a_uav_with_no_leave_to_take_off_yet_is_not_said_to_go_now(fleet):
    _, fly, dock = fleet.orders.steps
    resting = fleet.at(alpha={"phase": Phase.RESTING}).statuses["alpha"]
    for until, expected in ((250.0, 250.0), (math.inf, None), (-math.inf, 100.0)):
        plan = fleet.replan(steps=(Step(kind=StepKind.LAND, id=0, until=until), fly, dock))
        way = itinerary(fleet.mission, fleet.mission.uavs[0], plan, resting)
        assert way.agenda[0] == (expected, "takes off for its pad")


def test_the_log_says_why_a_plan_changed_and_is_quiet_otherwise(fleet):
    recording = Recording(fleet.mission)
    recording.add(fleet.at())
    logged = recording.journal.count
    for time in (305.0, 340.0):
        recording.add(fleet.at(plan=fleet.replan((Event(Cause.PERIOD),), rendezvous_time=time)))
    assert recording.journal.since(logged) == []
    causes = (Event(Cause.FELL_SILENT, "rover"), Event(Cause.WIND_CHANGED))
    recording.add(fleet.at(plan=fleet.replan(causes, rendezvous_time=400.0, reason="pad is busy")))
    [entry] = recording.journal.since(logged)
    assert entry["vehicle"] == "alpha"
    assert entry["text"] == "To recharge on rover pad 1 in 5 min (was rover pad 1 in 3 min)"
    assert entry["why"] == "rover fell silent, the wind changed; pad is busy"


def test_an_alert_is_logged_when_it_comes_and_when_it_goes(fleet):
    recording = Recording(fleet.mission)
    recording.add(fleet.at())
    logged = recording.journal.count
    for age in (31.0, 32.0, 33.0):
        recording.add(fleet.at(alpha={"health": Health.SILENT, "age": age}))
    recording.add(fleet.at())
    texts = [entry["text"] for entry in recording.journal.since(logged)]
    assert texts == ["Silent for 31 s", "Cleared: Silent for 33 s"]


def test_a_long_mission_keeps_its_whole_span_and_its_end_in_bounded_memory(fleet):
    recording = Recording(fleet.mission)
    for second in range(4200):
        recording.add(fleet.at(float(second), warnings=("slow", "late") * (second % 2)))
    times = [moment.time for moment in recording.moments]
    assert len(times) <= 2000 and len(recording.journal.since(0)) <= 5000
    assert times[0] == 0 and times[-100:] == list(range(4100, 4200))
    assert all(0 < later - earlier <= 4 for earlier, later in pairwise(times))


def test_a_vehicle_out_of_service_still_shows_its_silence(fleet):
    recording = Recording(fleet.mission)
    recording.add(fleet.at(alpha={"health": Health.OUT_OF_SERVICE, "age": 70.0}, rover={"age": 9}))
    assert [v["silent"] for v in json.loads(recording.latest.frame)["vehicles"]] == [70, None, None]


def test_numbers_that_are_not_finite_become_null(fleet):
    stay = replace(fleet.plan.reservations[0], end=math.inf)
    plan = replace(fleet.plan, reservations=(stay,))
    recording = Recording(fleet.mission)
    recording.add(fleet.at(plan=plan, rover={"charge": math.nan}))
    assert json.loads(recording.latest.plan)["bookings"][0]["end"] is None
    assert json.loads(recording.latest.frame)["vehicles"][2]["charge"] is None

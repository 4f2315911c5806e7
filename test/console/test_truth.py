"""What the page is given must be true: it is not safe too soon, nor in danger when only idle."""

import copy
import json
import math
from dataclasses import replace
from pathlib import Path

import pytest

from rrrp_planner.console import Recording
from rrrp_planner.console.feed import Feed
from rrrp_planner.mission import load_mission
from rrrp_planner.model.wind import Wind
from rrrp_planner.planning.plan import Alarm, PlanStatus, Step, StepKind
from rrrp_planner.sim.study import Case, fly_run
from rrrp_planner.tracking.state import Health, Phase

DOCKED = {"phase": Phase.CHARGING, "position": (300, -400, 0)}
DEAD_PAD = "pad 1 gave no charge on its last stay"


@pytest.fixture
def recording(fleet):
    return Recording(fleet.mission)


def show(recording, *snapshots):
    """Return the frame for the last of some snapshots."""
    for snapshot in snapshots:
        recording.add(snapshot)
    return json.loads(recording.latest.frame)


def banner(recording, *snapshots):
    verdict = show(recording, *snapshots)["verdict"]
    return verdict["level"], verdict["headline"]


def logged(recording):
    return [entry["text"] for entry in recording.journal.since(0)]


@pytest.mark.parametrize(
    ("usual", "limit", "risk", "level"),
    [
        (0.01, 0.5, 0.46, "warning"),
        (0.01, 0.5, 0.02, "warning"),
        (0.5, 0.5, 0.46, "warning"),  # the mission file itself accepts it
        (0.01, 0.5, 0.002, "ok"),
    ],
)
def test_a_high_limit_does_not_make_a_high_risk_safe(fleet, usual, limit, risk, level):
    mission = replace(fleet.mission, planner=replace(fleet.mission.planner, risk_tolerance=usual))
    plan = replace(fleet.plan, risk_tolerance=limit, success_probability=1 - risk)
    assert banner(Recording(mission), fleet.at(plan=plan))[0] == level


def test_a_parked_fleet_has_stopped_work_and_is_in_no_danger(fleet, recording):
    frame = show(recording, fleet.parked(rover={"health": Health.OUT_OF_SERVICE}))
    assert frame["verdict"] == {
        "level": "stopped",
        "headline": "Both aircraft are down, and work has stopped",
        "odds": "No aircraft is in the air.",
    }
    assert [uav["risk"] for uav in frame["vehicles"][:2]] == [None, None]
    assert recording.journal.unacknowledged == []
    silent = {"phase": Phase.RESTING, "health": Health.SILENT, "age": 60.0}
    assert banner(recording, fleet.parked(alpha=silent)) == ("warning", "alpha needs attention")


def test_one_held_uav_does_not_make_the_others_flight_a_certain_loss(fleet, recording):
    parked = fleet.parked()
    plan = replace(parked.plan, assignments={**parked.plan.assignments, "alpha": fleet.orders})
    verdict = show(recording, fleet.at(plan=plan, bravo={"phase": Phase.RESTING}))["verdict"]
    assert (verdict["level"], verdict["headline"]) == ("stopped", "bravo has stopped work")
    assert "is 0.2%" in verdict["odds"]


def test_risks_that_are_over_the_limit_only_together_are_a_danger(fleet, recording):
    each = {n: replace(a, success_probability=0.992) for n, a in fleet.plan.assignments.items()}
    plan = replace(fleet.plan, assignments=each, status=PlanStatus.OVER_BUDGET)
    assert banner(recording, fleet.at(plan=plan)) == ("critical", "The risk is over the limit")


@pytest.mark.parametrize(
    ("vehicle", "danger", "expected"),
    [
        ("alpha", True, ("critical", "alpha is in danger")),
        ("alpha", False, ("stopped", "alpha has stopped work")),
        ("rover", True, ("critical", "An aircraft is in danger: check rover")),
        ("rover", False, ("stopped", "Not all of the work can go on")),
    ],
)
def test_an_alarm_of_the_planners_is_shown(fleet, recording, vehicle, danger, expected):
    plan = replace(fleet.plan, alarms=(Alarm(vehicle=vehicle, text="it is stuck", danger=danger),))
    assert banner(recording, fleet.at(plan=plan)) == expected
    assert "it is stuck" in logged(recording)


def test_a_broken_promise_is_not_called_a_lost_aircraft(fleet, recording):
    recording.add(fleet.at())
    for what in ("came too close to a UGV", "flew too low"):
        recording.fail(101.0, "alpha", what, lost=False)
    assert banner(recording) == ("critical", "A promise was broken")
    assert logged(recording)[-2:] == ["Came too close to a UGV", "Flew too low"]


def test_a_dead_pad_is_cleared_only_by_giving_charge(fleet, recording):
    def stay(pad, *charges):
        plan = fleet.replan(steps=(replace(fleet.orders.steps[-1], pad=pad),))
        docked = [fleet.at(plan=plan, alpha={**DOCKED, "charge": charge}) for charge in charges]
        return [*docked, fleet.at(alpha={"charge": charges[-1]})]

    show(recording, fleet.at(rover={"faults": (DEAD_PAD,)}), fleet.at(4000.0))
    frame = show(recording, *stay(0, 0.3, 0.9), *stay(1, 0.5, 0.55))
    assert frame["verdict"]["headline"] == "No aircraft is in danger, but check rover"
    assert frame["vehicles"][2]["offer"] == "Pad in doubt"
    assert not any(text.startswith("Cleared: pad") for text in logged(recording))
    assert banner(recording, *stay(1, 0.3, 0.9))[0] == "ok"
    assert any(text.startswith("Cleared: pad 1") for text in logged(recording))
    # The planner may drop its doubt only when a good stay is over.
    faulty = {"rover": fleet.at(rover={"faults": (DEAD_PAD,)}).statuses["rover"]}
    *during, after = stay(1, 0.3, 0.6, 0.9)
    during = [replace(snapshot, statuses=snapshot.statuses | faulty) for snapshot in during]
    assert banner(recording, *during, after)[0] == "ok"


@pytest.mark.parametrize(
    "trouble", [{"charge": 0.1}, {"health": Health.GAUGE_FAULT, "faults": ("it is frozen",)}]
)
def test_a_uav_is_not_safe_again_until_it_has_flown_a_whole_sortie(fleet, recording, trouble):
    docked, flying = fleet.at(alpha=DOCKED), fleet.at()
    show(recording, fleet.at(alpha=trouble))
    for snapshot in (flying, docked, flying, fleet.at(alpha=trouble), docked, docked, flying):
        assert banner(recording, snapshot)[0] != "ok"
    assert banner(recording, docked)[0] == "ok"


def test_a_silence_ends_with_a_report_but_clears_nothing_else(fleet, recording):
    silent = fleet.at(alpha={"health": Health.SILENT, "age": 40.0})
    show(recording, fleet.at(alpha={"health": Health.OFF_ROUTE}), silent)
    assert "Cleared: Off its route" not in logged(recording)
    assert banner(recording, fleet.at())[0] == "ok"
    assert "Cleared: Off its route" in logged(recording)


def test_a_wind_that_may_be_strong_is_not_called_safe(fleet, recording):
    changing, settled = Wind.blowing(8, 270, sd=4.5), Wind.blowing(8, 270, sd=1.5)
    assert banner(recording, fleet.at(wind=changing)) == ("warning", "The wind may be strong")
    assert banner(recording, fleet.at(wind=settled))[0] == "ok"
    for limit in ({"max_wind": 7.0}, {"max_airspeed": 10.5}):
        uavs = (replace(fleet.mission.uavs[0], **limit), fleet.mission.uavs[1])
        limited = Recording(replace(fleet.mission, uavs=uavs))
        assert banner(limited, fleet.at(wind=settled)) == ("warning", "alpha needs attention")


def test_a_ugv_that_stands_is_not_on_its_road(fleet, recording):
    def doing(*snapshots):
        return show(recording, *snapshots)["vehicles"][2]["doing"]

    def at(time, east, **changes):
        return fleet.at(time, rover={"position": (east, -400, 0), **changes})

    assert doing(at(100, 300), at(110, 320)) == "On its road"
    assert doing(at(120, 321)) == "Standing"
    assert doing(at(130, 321, health=Health.OUT_OF_SERVICE)) == "Standing"
    assert doing(at(140, 340)) == "On its road"
    assert doing(at(190, 340, health=Health.SILENT, age=50.0)) == "Not heard"


@pytest.mark.parametrize(
    ("changes", "offer"),
    [
        ({}, ""),
        ({"rover": {"health": Health.OUT_OF_SERVICE}}, "Out of service"),
        ({"rover": {"health": Health.SILENT, "age": 40.0}}, "Not heard"),
        ({"rover": {"charge": 0.1}}, "No energy to give"),
        ({"alpha": DOCKED}, ""),  # it has two pads
        ({"alpha": DOCKED, "bravo": DOCKED}, "Occupied"),
    ],
)
def test_a_charger_is_free_only_if_it_can_be_used(fleet, recording, changes, offer):
    assert show(recording, fleet.at(**changes))["vehicles"][2]["offer"] == offer


@pytest.mark.parametrize(("began", "expected"), [(500.0, 500.0), (1.8e9, 1.8e9 + 20)])
def test_events_keep_the_time_while_a_new_planner_has_no_clock(fleet, recording, began, expected):
    now = [0.0]
    feed = Feed(recording, lambda: now[0])
    feed.hear(fleet.at(began, rover={"health": Health.STOPPED}))
    count, now[0] = recording.journal.count, 20.0
    feed.check()
    feed.hear(fleet.at(0.0, plan=None))
    entries = recording.journal.since(count)
    assert {entry["time"] for entry in entries} == {expected}
    assert [entry["text"] for entry in entries] == [
        "The planner is not answering",
        "The planner is back",
        "There is no plan yet",  # and nothing is "cleared" by a planner that knows nothing
    ]


def test_what_a_uav_does_if_the_planner_dies_follows_from_its_steps(fleet, recording):
    def fallback(*steps, **status):
        plan = fleet.replan(steps=steps)
        return show(recording, fleet.at(plan=plan, alpha=status))["vehicles"][0]["fallback"]

    tour, fly, dock = fleet.orders.steps
    uncleared, land = replace(fly, until=math.inf), Step(kind=StepKind.LAND, id=1, until=280.0)
    assert fallback(tour, fly, dock) == (
        "flies its tour to point 1, lands on rover pad 1, and stays on the pad"
    )
    assert fallback(tour, uncleared, dock, phase=Phase.WAITING) == (
        "waits about a minute by its pad, and lands at a site or on clear ground"
    )
    assert fallback(dock, replace(tour, take_off_by=130.0), fly, **DOCKED) == "stays on the pad"
    barred = replace(fly, take_off_after=280.0, take_off_by=130.0)
    assert fallback(fly, land, barred, dock) == "lands on the ground, and stays down"
    assert fallback(land, barred, dock, phase=Phase.RESTING) == "stays down"
    allowed = replace(fly, take_off_by=130.0)
    assert fallback(allowed, dock, phase=Phase.RESTING).startswith("takes off, lands on rover")


def test_an_ordinary_flight_is_safe_throughout_and_its_visits_are_the_real_ones():
    mission = load_mission(Path(__file__).parents[2] / "config" / "mission.yaml")
    recording, levels, seen_at = Recording(mission), set(), []

    def watch(world, planner, plan):
        recording.watch(planner, world.time, plan)
        levels.add(json.loads(recording.latest.frame)["verdict"]["level"])
        statuses = recording.snapshot.statuses
        seen_at.append((world.time, [statuses[uav.name].position for uav in mission.uavs]))

    fly_run((Case(mission, "lookahead", 1, 1800.0), 0), watch)
    assert levels == {"ok"}
    for index, uav in enumerate(mission.uavs):
        visits = [visit for visit in recording.visits.history() if visit.uav == index]
        count = len(uav.tour.points)
        assert len(visits) > count
        assert [v.point for v in visits] == [
            (visits[0].point + n) % count for n in range(len(visits))
        ]
        for visit in visits:
            then = (places[index] for time, places in seen_at if abs(time - visit.time) < 20)
            assert min(math.dist(at, uav.tour.points[visit.point]) for at in then) < 100


def test_what_is_said_of_a_dead_planner_is_what_the_aircraft_then_do():
    mission = load_mission(Path(__file__).parents[2] / "config" / "farm.yaml")
    recording, said = Recording(mission), []

    def watch(world, planner, plan):
        recording.watch(planner, world.time, plan)
        if world.time not in (300.0, 1500.0):
            return
        alone = copy.deepcopy(world, {id(mission): mission})
        for _ in range(180):
            alone.advance(10.0)
        shown = json.loads(recording.latest.frame)["vehicles"]
        for uav, vehicle in zip(mission.uavs, shown, strict=False):
            aircraft, on_pad = alone.aircraft[uav.name], vehicle["fallback"].endswith("on the pad")
            said.append((on_pad, aircraft.landed and on_pad == bool(aircraft.pad)))

    fly_run((Case(mission, "lookahead", 1, 1500.0), 0), watch)
    assert set(said) == {(True, True), (False, True)}

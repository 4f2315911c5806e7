"""Every named fault does what it says, and the Planner loses no aircraft to it."""

import math
from dataclasses import replace

import pytest

from rrrp_planner.model.tour import Tour
from rrrp_planner.sim.conditions import PLANNER
from rrrp_planner.sim.faults import FAULT_SUMMARIES, FAULTS
from rrrp_planner.sim.injection import inject
from rrrp_planner.sim.run import fly

DURATION = 1200.0
DOCK = ("dock", {"ugv": "ugv", "pad": 0, "duration": 100.0})


@pytest.fixture(scope="module")
def mission(bench):
    """A UAV that must recharge within 700 s, with two UGVs to choose from."""
    tour = Tour([(0, 0, 20), (600, 0, 20), (600, 600, 20), (0, 600, 20)])
    road = Tour([(100, 100), (500, 100), (500, 500)], back_and_forth=True)
    rig = bench(uav={"tour": tour, "battery_wh": 30.0, "start_charge": 0.8}, ugv={"tour": road})
    spare = replace(rig.mission.ugvs[0], name="spare", tour=Tour([(-150, 300)]))
    return replace(rig.mission, ugvs=(*rig.mission.ugvs, spare), recharge_time=150.0)


def trace(mission, faults):
    seen, departures, planners = [], [], []

    def watch(world, planner, plan):
        planners.extend([planner] * (planner not in planners))
        in_service = [vehicle.conditions.in_service for vehicle in world.vehicles.values()]
        seen.append((in_service, world.reports(), len(planners), plan is None))
        departures.extend(event for event in world.events if event.kind == "departed")

    return fly(mission, "lookahead", DURATION, 0, faults, 10.0, watch), seen, departures


@pytest.fixture(scope="module")
def calm(mission):
    return trace(mission, [])


@pytest.mark.parametrize("name", FAULT_SUMMARIES)
def test_a_fault_changes_the_flight_and_loses_no_aircraft(mission, calm, name):
    calm_outcome, calm_seen, (first, *_) = calm
    mission, faults = inject(mission, [name], DURATION, (0, 0))
    # Begin just before a departure, when a fault does most harm.
    faults = [replace(f, start=first.time - 40) if f.start else f for f in faults]
    if name in FAULTS and FAULTS[name].victim == "ugv":
        faults = [replace(faults[0], vehicle=first.assignment.ugv)]
    outcome, seen, _ = trace(mission, faults)
    assert seen != calm_seen
    assert (outcome.failure, outcome.double_bookings) == (None, 0)
    assert outcome.rendezvous >= 1
    assert outcome.plans < 5 * calm_outcome.plans


@pytest.mark.parametrize(
    ("name", "charge", "reading"),
    [
        ("zero-readings", 1.0, 0.0),
        ("gauge-no-rise", 1.0, 0.35 - 500 / 36_000),
        ("gauge-frozen", 1.0, 0.35),
        ("dead-pad", 0.35 - 500 / 36_000, 0.35 - 500 / 36_000),
        ("slow-pad", 0.668, 0.668),
        ("short-recharge", 0.668, 0.668),
    ],
)
def test_what_a_battery_holds_and_reads_after_a_recharge(bench, name, charge, reading):
    _, (fault,) = inject(bench().mission, [name], DURATION, (0, 0))
    rig = bench(uav={"start_charge": 0.35}, faults=[replace(fault, start=0.0, duration=math.inf)])
    rig.order(DOCK)
    rig.run(150)  # 50 s of flight, and then 100 s on the pad
    assert (rig.uav.charge, rig.world.reports()[0].charge) == pytest.approx(
        (charge, reading), abs=1e-3
    )


def test_a_worn_battery_empties_sooner_on_the_same_watts(bench):
    rig = bench(faults=inject(bench().mission, ["worn-battery"], DURATION, (0, 0))[1])
    rig.order("tour")
    rig.run(90)
    assert (rig.uav.power, rig.uav.charge) == pytest.approx((100, 1 - 9000 / 270_000))


def test_just_one_report_is_dated_ahead(bench):
    world = bench(faults=inject(bench().mission, ["report-from-future"], 100.0, (0, 0))[1]).world
    ahead = 0
    for _ in range(30):
        world.advance(3.3)
        ahead += world.reports()[0].time > world.time
    assert ahead == 1


def test_a_dead_planner_plans_no_more_and_take_offs_after_that_are_counted(mission):
    _, (killed,) = inject(mission, ["planner-killed"], DURATION, (0, 0))
    assert killed.vehicle == PLANNER
    plans, death = [], 5.0
    outcome = fly(
        mission, "queue-100", DURATION, 0, [replace(killed, start=death)],
        watch=lambda world, planner, plan: plans.extend([plan.time] if plan else []),
    )  # fmt: skip
    assert max(plans) < death
    assert outcome.take_offs_after_death == 1  # the simple rule does not hold a UAV on its pad

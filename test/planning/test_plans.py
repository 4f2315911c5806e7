"""What one plan says, checked against geometry, Monte Carlo and brute force."""

import math
from itertools import combinations, pairwise, product

import numpy as np
import pytest
import scipy.optimize

from rrrp_planner.planning import Planner
from rrrp_planner.solvers import ALGORITHMS, ProblemError

STEADY = {"cruise_power": 130, "hover_power": 160, "power_sd": 0}
FAR = [[40_000, 0], [41_000, 0], [41_000, 1000]]


def first_plan(mission, charges, time=0.0):
    planner = Planner(mission)
    for vehicle in mission.vehicles:
        planner.observe_position(vehicle.name, time, vehicle.tour.points[0])
    for uav, charge in zip(mission.uavs, charges, strict=True):
        planner.observe_battery(uav.name, time, charge)
    assert planner.due(time)
    return planner.plan(time)


def assert_pads_are_not_shared(plan):
    booked = [a for a in plan.assignments.values() if a.action == "rendezvous"]
    for a, b in combinations(booked, 2):
        overlap = min(a.release_time, b.release_time) - max(a.rendezvous_time, b.rendezvous_time)
        assert (a.ugv, a.pad) != (b.ugv, b.pad) or overlap < 1e-6


@pytest.mark.parametrize("formulation", ["lookahead", "paper"])
@pytest.mark.parametrize("charge", [0.25, 0.4, 0.7])
def test_an_assignment_describes_a_flight_that_can_be_flown(make_mission, formulation, charge):
    mission = make_mission([{}], planner={"formulation": formulation, "horizon": 1000})
    orders = first_plan(mission, [charge], time=500.0).assignments["uav1"]
    tour, road = mission.uavs[0].tour, next(g for g in mission.ugvs if g.name == orders.ugv).tour
    node = max(orders.depart_node, 0)
    left, resumed = tour.points[node], tour.points[orders.resume_node]
    assert orders.resume_node == (node + 1) % len(tour.points)
    assert orders.depart_time == pytest.approx(500 + tour.mark(node) / 9.8, abs=0.5)
    assert orders.release_time - orders.rendezvous_time == pytest.approx(100)
    for place, time in (
        (orders.rendezvous_position, orders.rendezvous_time),
        (orders.release_position, orders.release_time),
    ):
        assert place == pytest.approx(road.position(4.5 * (time - 500)), abs=0.1)
    arrival = orders.depart_time + math.dist(left, orders.rendezvous_position) / 9.8
    assert arrival <= orders.rendezvous_time + 0.1
    back = orders.release_time + math.dist(orders.release_position, resumed) / 9.8
    direct = orders.depart_time + math.dist(left, resumed) / 9.8
    assert orders.detour_time == pytest.approx(back - direct, abs=0.5)
    assert orders.valid_until > orders.release_time


@pytest.mark.parametrize("seed", range(6))
def test_the_papers_plan_is_the_cheapest_by_brute_force(make_mission, seed):
    """Energy is certain, and charges are chosen so that few edges are near the limit."""
    rng = np.random.default_rng(seed)
    tours = [rng.uniform(-900, 900, (4, 2)).round().tolist() for _ in range(3)]
    mission = make_mission(
        [{"tour": tour, "battery_wh": 500} for tour in tours],
        [{"tour": [[0, 0], [700, 200]]}],
        energy=STEADY,
        reserve=0,
        planner={"formulation": "paper", "horizon": 1000},
    )
    charge = 700 * 130 / (500 * 3600)  # 700 s: each UAV must recharge once
    plan = first_plan(mission, [charge] * 3)
    road = mission.ugvs[0].tour

    def options(tour, latest):
        found = {}
        for visit, start in product(range(20), range(0, latest + 1, 100)):
            left, resumed, leave = tour.point(visit), tour.point(visit + 1), tour.mark(visit) / 9.8
            if leave + math.dist(left, road.position(4.5 * start)) / 9.8 <= start:
                back = start + 100 + math.dist(road.position(4.5 * (start + 100)), resumed) / 9.8
                found[start] = min(found.get(start, math.inf), back - tour.mark(visit + 1) / 9.8)
        return found.items()

    def best(latest):
        return min(
            sum(delay for _, delay in choice)
            for choice in product(*(options(uav.tour, latest) for uav in mission.uavs))
            if len({start for start, _ in choice}) == 3
        )

    latest = round(max(a.rendezvous_time for a in plan.assignments.values()))
    total = sum(a.detour_time for a in plan.assignments.values())
    assert plan.status == "optimal"
    assert latest <= 700
    assert total == pytest.approx(best(latest), abs=0.1)
    assert total <= best(400) + 0.1


def test_the_stated_chance_matches_monte_carlo(make_mission):
    """The only pad is at the edge of the battery. The first doubt about the drain is 10 %."""
    energy = {"cruise_power": 130, "hover_power": 160, "power_sd": 13}
    mission = make_mission([{"tour": FAR}], [{"tour": [[40_000, -5000]]}], energy=energy)
    orders = first_plan(mission, [0.6]).assignments["uav1"]
    rng = np.random.default_rng(0)
    power = rng.normal(130, 13, 200_000) + rng.normal(0, 13, 200_000)
    reached = np.mean(power * 5000 / 9.8 < (0.6 - 0.15) * 50 * 3600)
    assert orders.depart_node == -1
    assert 0.9 < reached < 0.98
    # Doubt about the speed and the gauge, which is not drawn here, adds a little risk.
    assert reached - 0.02 < orders.success_probability <= reached


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("formulation", ["lookahead", "paper"])
@pytest.mark.parametrize("pads", [1, 2])
def test_no_algorithm_overfills_a_pad(make_mission, algorithm, formulation, pads):
    settings = {"algorithm": algorithm, "formulation": formulation, "horizon": 800}
    mission = make_mission([{}] * 4, [{"pads": pads}], planner=settings)
    if algorithm == "ilp" and not hasattr(scipy.optimize, "milp"):
        with pytest.raises(ProblemError, match="scipy"):
            Planner(mission)
        return
    plan = first_plan(mission, [0.7] * 4)
    assert plan.status != "over_budget"
    assert plan.success_probability >= 0.99
    assert {a.pad for a in plan.assignments.values()} == set(range(pads))
    assert_pads_are_not_shared(plan)


@pytest.mark.parametrize("formulation", ["lookahead", "paper"])
def test_a_battery_that_outlasts_the_horizon_flies_on(make_mission, formulation):
    mission = make_mission([{"battery_wh": 900}], planner={"formulation": formulation})
    orders = first_plan(mission, [1.0]).assignments["uav1"]
    assert (orders.action, orders.ugv, orders.detour_time) == ("continue", "", 0)
    assert orders.success_probability > 0.99


@pytest.mark.parametrize("formulation", ["lookahead", "paper"])
def test_a_doomed_uav_lands_and_spoils_no_other_plan(make_mission, formulation):
    settings = {"formulation": formulation, "horizon": 1000}
    alone = first_plan(make_mission([{}], planner=settings), [0.7]).assignments["uav1"]
    plan = first_plan(make_mission([{}, {"tour": FAR}], planner=settings), [0.7, 0.5])
    assert plan.assignments["uav2"].action == "land"
    assert plan.status == "over_budget"
    assert "uav2" in plan.reason and "uav1" not in plan.reason
    assert plan.assignments["uav1"].success_probability > 0.99
    assert plan.assignments["uav1"].detour_time == pytest.approx(alone.detour_time)


def test_when_the_limit_cannot_be_met_the_safest_plan_is_marked(make_mission):
    chargers = [{"tour": [[40_000, -5600]]}, {"tour": [[40_000, -5900]]}]
    plan = first_plan(make_mission([{"tour": FAR}], chargers), [0.62])
    assert plan.status == "over_budget"
    assert "uav1" in plan.reason
    assert (plan.assignments["uav1"].ugv, plan.assignments["uav1"].depart_node) == ("ugv1", -1)


def test_a_uav_below_its_reserve_gets_the_nearest_pad_and_the_truth(make_mission):
    orders = first_plan(make_mission([{}]), [0.14]).assignments["uav1"]
    assert (orders.action, orders.ugv, orders.depart_node) == ("rendezvous", "ugv1", -1)
    assert orders.rendezvous_time < 60
    assert orders.success_probability < 0.01
    assert "reserve" in orders.reason


def test_landing_and_takeoff_hold_the_pad_and_a_stopped_ugv_stays_put(make_mission):
    mission = make_mission([{}], [{"stops_to_charge": True}], landing_time=25, takeoff_time=10)
    orders = first_plan(mission, [0.5]).assignments["uav1"]
    assert orders.release_time - orders.rendezvous_time == pytest.approx(135)
    assert orders.release_position == pytest.approx(orders.rendezvous_position)


def test_a_stricter_tolerance_never_gives_a_riskier_plan(make_mission):
    plans = [
        first_plan(make_mission(planner={"risk_tolerance": tolerance}), [0.8, 0.6])
        for tolerance in (0.3, 0.03, 0.001, 1e-5)
    ]
    assert all(1 - plan.success_probability <= plan.risk_tolerance for plan in plans)
    risks = [1 - plan.success_probability for plan in plans]
    assert all(stricter <= looser + 1e-9 for looser, stricter in pairwise(risks))
    assert risks[-1] < risks[0]


def test_the_first_plan_waits_for_the_fleet_but_not_for_ever(make_mission):
    mission = make_mission()
    planner = Planner(mission)
    assert not planner.due(0.0)
    for time in (0.0, 31.0):
        for vehicle in (mission.uavs[0], mission.ugvs[0]):
            planner.observe_position(
                vehicle.name, time, vehicle.tour.position(vehicle.speed * time)
            )
        planner.observe_battery("uav1", time, 0.6)
        assert planner.due(time) == (time > 30)
    plan = planner.plan(31.0)
    assert plan.assignments["uav1"].ugv == "ugv1"
    assert plan.assignments["uav2"].success_probability == 0
    assert plan.reason == "uav2: unheard; ugv2: unheard"


def test_a_plan_for_a_fleet_that_was_never_heard_promises_nothing(make_mission):
    plan = Planner(make_mission()).plan(0.0)
    assert plan.success_probability == 0
    assert {a.action.value for a in plan.assignments.values()} == {"continue"}


def test_the_first_doubt_about_the_drain_wastes_no_recharge_on_a_full_battery(make_mission):
    for shift in range(0, 600, 100):
        mission = make_mission([{}], [{"tour": [[600 - shift, 0], [2100, 1000]]}])
        assert first_plan(mission, [0.99]).assignments["uav1"].depart_time > 200


@pytest.mark.parametrize("charge", [0.2, 0.25])
def test_a_near_pad_that_cannot_be_booked_does_not_hide_a_rescue(make_mission, charge):
    # The far charger is a twentieth of the battery beyond the reserve.
    uav = {"tour": [[0, 0], [500, 0], [500, 500]], "energy": STEADY, "battery_wh": 100}
    far = {"tour": [[-9.8 * (charge - 0.1) * 100 * 3600 / 130, 0]]}
    spent = {"tour": [[0, 10]], "battery_wh": 20}  # too little to give a recharge
    orders = first_plan(make_mission([uav], [spent, far]), [charge]).assignments["uav1"]
    assert (orders.action, orders.ugv) == ("rendezvous", "ugv2")
    assert "reserve" in orders.reason

from dataclasses import replace

import pytest
from scipy.stats import chi2

from rrrp_planner.planning import Action, Assignment, Plan, PlanStatus, Reservation
from rrrp_planner.sim.run import fly
from rrrp_planner.sim.score import Outcome, Score
from rrrp_planner.sim.study import Case, run_cases, summarise
from rrrp_planner.sim.world import World


def outcome(time, failure=None):
    return Outcome(time, failure, 2 * time, 1.6 * time, nodes_visited=20, rendezvous=4)


def test_runs_that_end_without_failure_are_censored(site):
    outcomes = [outcome(5000.0), outcome(5000.0), outcome(2500.0, "ran_out")]
    summary = summarise(Case(site, "lookahead", 3, 5000.0), outcomes)
    rate = summary.failures_per_horizon
    assert (summary.failures, summary.mission_time) == (1, 12_500)
    assert summary.mean_time_to_failure.value == 12_500
    assert (rate.low, rate.value, rate.high) == pytest.approx(
        (chi2.ppf(0.025, 2) / 10, 0.2, chi2.ppf(0.975, 4) / 10)
    )
    assert summary.overhead.value == pytest.approx(0.25)
    assert summary.nodes_visited.value == 10
    assert summary.rendezvous_per_horizon.value == pytest.approx(12 * 2500 / 25_000)


def test_with_no_failure_the_time_to_failure_has_only_a_lower_bound(site):
    estimate = summarise(Case(site, "paper", 1, 5000.0), [outcome(5000.0)]).mean_time_to_failure
    assert (estimate.value, estimate.high) == (None, None)
    assert estimate.low == pytest.approx(2 * 5000 / chi2.ppf(0.975, 2))


def test_a_seed_gives_the_same_runs_on_any_number_of_cores(site):
    case = Case(site, "greedy-90", 2, 600.0, seed=3)
    (alone,), (shared,) = run_cases([case], jobs=1), run_cases([case], jobs=2)
    assert alone == shared
    assert alone[0] != alone[1]


def test_lookahead_loses_less_time_than_the_baselines_and_never_hops(site):
    policies = ("lookahead", "paper", "greedy-50")
    mission = replace(site, planner=replace(site.planner, horizon=1200.0))
    best, *others = (fly(mission, policy, 4000.0) for policy in policies)
    assert (best.failure, best.hops) == (None, 0)
    assert all(best.uav_time / best.task_time < o.uav_time / o.task_time for o in others)


def test_greedy_leaves_at_its_threshold(site):
    charges = []

    def watch(world, planner, plan):
        charges.extend(event.charge for event in world.events if event.kind == "departed")

    fly(site, "greedy-45", 2500.0, watch=watch)
    assert len(charges) >= 3
    assert charges == pytest.approx([0.45] * len(charges), abs=0.01)


def test_an_order_to_land_is_a_failure(site):
    tiny = tuple(replace(uav, battery_wh=1.0) for uav in site.uavs)
    assert fly(replace(site, uavs=tiny), "lookahead", 1000.0).failure == "landed"


@pytest.mark.parametrize(
    ("rendezvous", "reservation", "clashes"), [(950, 2000, 1), (1000, 990, 1), (1000, 1000, 0)]
)
def test_the_audit_sees_a_pad_that_is_booked_twice(site, rendezvous, reservation, clashes):
    same = {"action": Action.RENDEZVOUS, "ugv": "ugv1", "pad": 0, "valid_until": 2000.0}
    same |= {"success_probability": 1.0, "reason": ""}
    orders = {
        name: Assignment(id=1, uav=name, rendezvous_time=start, release_time=start + 100, **same)
        for name, start in (("uav1", 900), ("uav2", rendezvous))
    }
    later = Reservation(uav="uav2", ugv="ugv1", pad=0, start=reservation, end=3000, committed=False)
    facts = {"success_probability": 1.0, "risk_tolerance": 0.01, "solve_time": 0.0, "reason": ""}
    score = Score(site)
    score.note_plan(
        Plan(
            time=0.0, assignments=orders, status=PlanStatus.OPTIMAL, reservations=(later,), **facts
        )
    )
    assert score.finish(World(site)).double_bookings == clashes


def test_a_summary_has_shares_over_all_runs_and_the_worst_of_any(site):
    one = Outcome(1000.0, None, 2000.0, 900.0, task_times={"uav1": 600.0, "uav2": 300.0})
    one = replace(one, pad_time=500.0, longest_node_wait=70.0, lowest_ugv_charge=0.4)
    two = replace(one, time=500.0, uav_time=1000.0, pad_time=100.0, closest_approach=12.0)
    summary = summarise(
        Case(site, "queue-80", 2, 1000.0), [one, replace(two, longest_node_wait=9.0)]
    )
    assert summary.time_on_task_by_uav == pytest.approx({"uav1": 0.8, "uav2": 0.4})
    assert (summary.time_on_task.value, summary.pad_use.value) == pytest.approx((0.6, 0.4))
    worst = (summary.longest_node_wait, summary.closest_approach, summary.lowest_ugv_charge)
    assert worst == (70, 12, 0.4)


def test_uavs_queue_safely_for_a_ugv_that_stops_for_each(site):
    rover = replace(site.ugvs[0], stops_to_charge=True)
    uavs = (*site.uavs, replace(site.uavs[0], name="uav3"))
    mission = replace(site, uavs=uavs, ugvs=(rover,), landing_time=20.0, takeoff_time=10.0)
    result = fly(mission, "lookahead", 2500.0)
    assert (result.failure, result.over_budget_plans, result.double_bookings) == (None, 0, 0)
    assert result.rendezvous >= 4
    assert result.pad_wait == 0


def test_a_run_in_which_work_stops_for_good_has_failed(bench):
    rig = bench(uav={"battery_wh": 10.0})
    rig.order(("tour", {"last_node": 1}), ("dock", {"ugv": "ugv", "pad": 0}))
    rig.run(500)  # it has been full for less than a sortie
    assert not rig.outcome.failed
    rig.run(700)
    summary = summarise(Case(rig.mission, "lookahead", 1, 700.0), [rig.outcome])
    assert (summary.failures, summary.stopped_runs) == (1, 1)
    assert summary.mean_time_to_failure.value == pytest.approx(100, abs=1)
    assert summary.failures_per_horizon.value == 0  # no aircraft was lost
    assert summary.pass_time_by_uav["uav"] == pytest.approx(700 * 3.414, rel=0.01)


def test_intervals_stay_within_what_is_possible(site):
    runs = [Outcome(1000.0, None, 2000.0, task, rendezvous=n) for task, n in ((2000, 0), (1500, 3))]
    summary = summarise(Case(site, "lookahead", 2, 1000.0), runs)
    assert (summary.time_on_task.low, summary.time_on_task.high) == (0, 1)
    assert summary.rendezvous_per_horizon.low == summary.overhead.low == 0

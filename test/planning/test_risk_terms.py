"""Each term of the stated risk, against a number worked out here.

The fleet's state is written down, not tracked, so the only doubts are those that a test gives.
A UAV cruises at 10 m/s on 100 W and hovers on 200 W, and a point of charge is 10 s of cruising.
"""

import math
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest

from rrrp_planner.mission import mission_from_dict
from rrrp_planner.model.battery import Battery
from rrrp_planner.model.risk import risk_model
from rrrp_planner.model.wind import Wind
from rrrp_planner.planning import Planner
from rrrp_planner.planning.graph.approaches import UNSTEADY_AIR
from rrrp_planner.planning.itinerary import Itinerary
from rrrp_planner.planning.params import LATENCY, PlanningParams
from rrrp_planner.tracking import Tracker
from rrrp_planner.tracking.state import Health, Motion, Phase

LEG = [[0, 0], [0, 400]]
LONG_LEG = [[0, 0], [0, 4000]]  # so that it must leave at once
LAG = LATENCY  # each flight is taken to start this late, give or take as much


def above(mean, sd):
    return NormalDist().cdf(mean / sd)


class Bench:
    """A Planner that is shown a given state. Each UAV has a drain known to within 10 %."""

    def __init__(self, charges, ugvs, tours=None, tolerance=0.9, settings=None, **top):
        uav = {"speed": 10, "battery_wh": 1000 * 100 / 3600, "reserve": 0}
        self.mission = mission_from_dict(
            {
                "uavs": [
                    {"name": f"uav{n}", "tour": tour, **uav}
                    for n, tour in enumerate(tours or [LEG] * len(charges))
                ],
                "ugvs": [{"name": f"ugv{n}", **keys} for n, keys in enumerate(ugvs)],
                "energy": {"cruise_power": 100, "hover_power": 200, "power_sd": 0},
                "planner": {"risk_tolerance": tolerance, "horizon": 400, **(settings or {})},
                **top,
            }
        )
        self.planner, tracker = Planner(self.mission), Tracker(self.mission)
        for vehicle in self.mission.vehicles:
            tracker.observe_position(vehicle.name, 0.0, vehicle.tour.points[0])
        for each in self.mission.uavs:
            tracker.observe_battery(each.name, 0.0, 0.5)
        seen = tracker.snapshot(0.0)
        self.fleet = replace(
            seen,
            uavs=tuple(map(self._known, seen.uavs, charges)),
            ugvs=tuple(replace(s, motion=Motion(speed=s.ugv.speed)) for s in seen.ugvs),
        )
        self.planner._memory.tracker.snapshot = lambda now: self.fleet

    @staticmethod
    def _known(state, charge):
        battery = Battery(risk_model(state.uav.energy, 10), 100_000, charge, drain_variance=0.01)
        return replace(
            state,
            motion=Motion(speed=10.0),
            battery=battery,
            recharged=replace(battery, charge=1.0),
            took_off_at=0.0,
        )

    def change_ugv(self, **facts):
        self.fleet = replace(self.fleet, ugvs=(replace(self.fleet.ugvs[0], **facts),))

    def plan(self):
        return self.planner.plan(0.0)


def chance(spare, flown, extra_variance=0.0):
    """The chance that `flown` seconds at a drain of 1 +- 0.1 leave something of `spare` more."""
    return above(spare - LAG, math.sqrt((0.1 * (flown + LAG)) ** 2 + LAG**2 + extra_variance))


def test_the_chance_of_a_plain_flight():
    orders = Bench([0.33], [{"tour": [[3000, 0]]}]).plan().assignments["uav0"]
    assert orders.success_probability == pytest.approx(chance(30, 300), abs=0.003)


def test_doubt_about_the_charge_adds_to_that_about_the_drain():
    bench = Bench([0.38], [{"tour": [[3000, 0]]}], tours=[LONG_LEG])
    (state,) = bench.fleet.uavs
    unsure = replace(state, battery=replace(state.battery, charge_variance=0.05**2))
    bench.fleet = replace(bench.fleet, uavs=(unsure,))
    stated = bench.plan().assignments["uav0"].success_probability
    assert stated == pytest.approx(chance(80, 300, 50**2), abs=0.003)
    assert stated < chance(80, 300) - 0.05


@pytest.mark.parametrize(("tolerance", "takes_off"), [(0.3, True), (0.01, False)])
def test_a_uav_on_the_ground_takes_off_only_within_the_tolerance(tolerance, takes_off):
    """Its only pad is in reach with a chance of about nine in ten."""
    bench = Bench([0.35], [{"tour": [[3000, 0]]}], tours=[LONG_LEG], tolerance=tolerance)
    (state,) = bench.fleet.uavs
    bench.fleet = replace(bench.fleet, uavs=(replace(state, phase=Phase.RESTING),))
    steps = bench.plan().assignments["uav0"].steps
    assert any(step.kind == "fly" and step.take_off_by > 0 for step in steps) == takes_off


def test_not_even_the_operator_sends_a_uav_up_for_a_pad_that_it_may_well_not_reach():
    bench = Bench([0.32], [{"tour": [[3000, 0]]}], tours=[LONG_LEG], tolerance=0.01)
    (state,) = bench.fleet.uavs
    bench.fleet = replace(bench.fleet, uavs=(replace(state, phase=Phase.RESTING),))
    bench.planner.recharge_now("uav0")
    assert [step.kind for step in bench.plan().assignments["uav0"].steps] == ["land"]


def test_landing_takes_energy_at_hover_power():
    orders = Bench([0.38], [{"tour": [[3000, 0]]}], landing_time=25).plan().assignments["uav0"]
    assert orders.success_probability == pytest.approx(chance(30, 350), abs=0.003)


def test_a_sortie_runs_its_risk_again_each_time_that_it_fits_in_the_horizon():
    plan = Bench(
        [0.6], [{"tour": [[5000, 0]]}], settings={"horizon": 1800}, tours=[[[0, 0], [4900, 0]]]
    ).plan()
    orders = plan.assignments["uav0"]
    repeats = 1800 / orders.release_time
    assert repeats == pytest.approx(3, abs=0.02)
    assert orders.success_probability == pytest.approx(chance(100, 500), abs=0.003)
    assert plan.success_probability == pytest.approx(chance(100, 500) ** 3, abs=0.005)


def test_doubt_about_where_a_ugv_will_be_costs_a_chase():
    bench = Bench([0.36], [{"speed": 0.01, "tour": [[3000, 0], [3000, 900]]}])
    bench.change_ugv(motion=Motion(speed=0.01, diffusion=300.0))
    sd = math.sqrt(300.0 * 300) / 10  # seconds of flight
    expected = chance(60 - sd / 2, 300 + sd / 2, sd**2)
    assert bench.plan().assignments["uav0"].success_probability == pytest.approx(
        expected, abs=0.003
    )
    assert expected < chance(60, 300) - 0.1


def test_a_silent_ugv_may_have_halted_and_the_two_risks_mix():
    """It drives towards the UAV at 2 m/s: they meet 3,000 m off, or 3,600 m if it has halted."""
    bench = Bench([0.34], [{"speed": 2, "tour": [[3600, 0], [0, 0]]}], tours=[LONG_LEG])
    before = bench.plan().assignments["uav0"]
    bench.change_ugv(health=Health.SILENT, available=False)
    bench.fleet = replace(bench.fleet, uavs=(replace(bench.fleet.uavs[0], detour_id=before.id),))
    after = bench.plan().assignments["uav0"]
    assert (after.id, before.success_probability) == (
        before.id,
        pytest.approx(chance(40, 300), abs=0.005),
    )
    mixture = 0.7 * chance(40, 300) + 0.3 * chance(-20, 300)
    assert after.success_probability == pytest.approx(mixture, abs=0.005)


def test_an_unsure_wind_adds_its_own_spread():
    """Above cruise, power is 100 + (v^3 - 1000) / 80 W: the wind moves a headwind leg's energy."""
    bench = Bench([0.46], [{"tour": [[3000, 0]]}], tours=[LONG_LEG])
    bench.fleet = replace(bench.fleet, wind=Wind(-5 + 0j, (1 + 0j, 0j)))
    rng = np.random.default_rng(0)
    watts = 100 + (rng.normal(15, 1, 400_000) ** 3 - 1000) / 80
    drain = rng.normal(1, math.hypot(0.1, 5 * UNSTEADY_AIR), 400_000)
    reached = np.mean((3 * watts + LAG) * drain < 460)
    assert bench.plan().assignments["uav0"].success_probability == pytest.approx(reached, abs=0.01)


def test_the_papers_plan_counts_the_rest_of_the_horizon_after_a_recharge():
    settings = {"formulation": "paper", "horizon": 1100}
    plan = Bench([0.16], [{"tour": [[1000, 0]]}], settings=settings).plan()
    orders = plan.assignments["uav0"]
    left = 1100 - orders.release_time
    assert left == pytest.approx(900)
    assert orders.success_probability > 0.9999
    assert plan.success_probability == pytest.approx(above(1000 - left, 0.1 * left), abs=0.003)


def test_the_risk_of_a_uavs_last_recharge_stays_charged_to_it():
    """uav1 would gladly run a risk of some per cent, but uav0 has taken nearly all the budget."""
    laps = [[[0, 0], [0, 100]], [[5000, 0], [5000, 100]]]
    pads = [{"tour": [[1500, 0]]}, {"tour": [[6500, 0]]}]
    budget, risks = -math.log(0.8), []
    for held in (0.0, budget - 0.002):
        bench = Bench([0.9, 0.9], pads, tours=laps, tolerance=0.2)
        bench.planner._memory.itineraries["uav0"] = Itinerary(held_weight=held)
        plan = bench.plan()
        risks.append(1 - plan.assignments["uav1"].success_probability)
    assert risks[0] > 0.01
    assert risks[1] <= 0.002


@pytest.mark.parametrize("first", [0, 1])
def test_one_solve_beats_serving_the_uavs_one_by_one(first):
    """Both like the middle pad best, but only one of them has another in reach."""
    tours = [[[x, 0], [x, 4000]] for x in (-1000, 1000)]
    pads = [{"tour": [[x, 0]]} for x in (0, 2500)]
    order = slice(None, None, 1 - 2 * first)
    keys = {"tolerance": 0.01, "recharge_time": 600}
    alone = Bench([0.25], pads, tours=tours[1:], **keys).plan()
    assert alone.assignments["uav0"].ugv == "ugv0"  # so if it is served first, the other is lost
    plan = Bench([0.25, 0.25], pads, tours=tours[order], **keys).plan()
    assert [orders.ugv for orders in plan.assignments.values()][order] == ["ugv0", "ugv1"]
    assert all(orders.success_probability > 0.99 for orders in plan.assignments.values())


def test_a_committed_recharge_leaves_its_weight_with_its_uav():
    bench = Bench([0.33], [{"tour": [[3000, 0]]}])
    assert bench.plan().assignments["uav0"].committed
    held = bench.planner._memory.itineraries["uav0"].held_weight
    assert held == pytest.approx(-math.log(chance(30, 300)), abs=0.005)


def test_committed_uavs_share_one_budget():
    """Each alone is within the tolerance, but the two are not, and each has a nearer pad."""
    tours = [[[0, 0], [0, 400]], [[20_000, 0], [20_000, 400]]]
    pads = [{"tour": [[x, 0]]} for x in (3000, 23_000, -2500, 17_500)]
    bench = Bench([0.345, 0.345], pads, tours=tours, tolerance=0.1)
    ugvs = bench.fleet.ugvs
    absent = (replace(s, available=False, health=Health.OUT_OF_SERVICE) for s in ugvs[2:])
    bench.fleet = replace(bench.fleet, ugvs=(*ugvs[:2], *absent))
    first = bench.plan()
    assert all(
        0.9 < a.success_probability < 0.94 and a.committed for a in first.assignments.values()
    )
    left = (replace(s, detour_id=first.assignments[s.uav.name].id) for s in bench.fleet.uavs)
    bench.fleet = replace(bench.fleet, ugvs=ugvs, uavs=tuple(left))
    plan = bench.plan()
    assert plan.success_probability >= 0.9
    assert {a.ugv for a in plan.assignments.values()} & {"ugv2", "ugv3"}


def test_a_plan_is_not_called_optimal_when_edges_were_left_out():
    near = [{"tour": [[300 * n, 500]]} for n in range(PlanningParams().most_ugvs + 1)]
    assert Bench([0.5], near[:-1]).plan().status == "optimal"
    assert Bench([0.5], near).plan().status == "feasible"

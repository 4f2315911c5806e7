"""Dead ends, long charges, rests and the operator's orders, flown in the simulator."""

import cmath
import math
from dataclasses import replace
from itertools import combinations

import pytest

from rrrp_planner.mission import MissionError, mission_from_dict
from rrrp_planner.planning import Planner
from rrrp_planner.sim.run import observe
from rrrp_planner.sim.score import Score
from rrrp_planner.sim.world import World

STEADY = {"cruise_power": 120, "hover_power": 130, "power_sd": 3}
CURVE = [[0, 0], [0.8, 500], [1, 1000]]


def loop(turn, height):
    centre = cmath.rect(350, turn)
    corners = (centre + cmath.rect(250, math.tau * n / 4) for n in range(4))
    return [[round(corner.real), round(corner.imag), height] for corner in corners]


def site(count, ugvs=({"tour": [[0, 0]]},), sites=0, each=lambda n: {}, **top):
    """A battery lasts about 750 s above the reserve, and a lap 140 s."""
    uavs = [
        {
            "name": f"uav{n}",
            "speed": 10,
            "battery_wh": 30,
            "tour": loop(2 * n, 30 + 12 * n),
            **each(n),
        }
        for n in range(count)
    ]
    places = {"landing_sites": [[30 * n - 30, 70] for n in range(sites)]} if sites else {}
    pads = [{"name": f"ugv{n}", **keys} for n, keys in enumerate(ugvs)]
    return mission_from_dict({"uavs": uavs, "ugvs": pads, "energy": STEADY, **places, **top})


class Flight:
    def __init__(self, mission):
        self.mission, self.planner = mission, Planner(mission)
        self.world, self.score, self.plans, self.events = World(mission), Score(mission), [], []
        self.aircraft = self.world.aircraft

    def run(self, seconds, until=lambda: False):
        world, end = self.world, self.world.time + seconds
        while world.time < end and not until() and not world.failed:
            observe(self.planner, world)
            if self.planner.due(world.time):
                self.plans.append(self.planner.plan(world.time))
                self.score.note_plan(self.plans[-1])
                world.deliver_plan(self.plans[-1])
            world.advance(5.0)
            self.events += world.events
            self.score.note_step(world, False)
        return self

    def kinds(self, kind, uav=None):
        return [e for e in self.events if e.kind == kind and uav in (None, e.uav)]

    def assert_sound(self):
        outcome = self.score.finish(self.world)
        assert (outcome.failure, outcome.double_bookings, outcome.skipped_nodes) == (None, 0, 0)
        assert outcome.closest_approach >= self.mission.separation
        assert outcome.zone_time == 0
        return outcome


def test_a_dead_end_shows_in_the_first_plan_and_the_uav_ends_on_the_pad():
    flight = Flight(site(1, each=lambda n: {"tour": [[300, 0], [600, 300], [8000, 0]]})).run(1500)
    first = flight.plans[0]
    assert (first.status, round(first.success_probability, 3)) == ("over_budget", 0)
    assert "node 2 is a dead end" in first.reason
    flight.assert_sound()
    assert [e.kind for e in flight.events] == ["departed", "docked"]
    assert flight.aircraft["uav0"].task.nodes_visited == 1
    assert flight.plans[-1].assignments["uav0"].valid_until < flight.plans[-1].time


def test_a_leg_that_cannot_be_flown_upwind_is_said_so():
    mission = site(
        1, each=lambda n: {"max_airspeed": 11}, wind={"speed": 12, "from": 90, "sd": 0.3}
    )
    assert "against the wind" in Flight(mission).run(5).plans[0].reason


def test_a_uav_stays_on_the_only_ugv_while_that_is_out_of_service():
    flight = Flight(site(1))
    flight.run(1000, until=lambda: flight.kinds("docked")).run(10)
    flight.planner.set_in_service("ugv0", False)
    plan = flight.run(600).plans[-1]
    assert not flight.kinds("recharged")
    assert plan.status == "over_budget" and "held on its pad" in plan.reason
    flight.planner.set_in_service("ugv0", True)
    assert flight.run(60).kinds("recharged")
    flight.run(800).assert_sound()


def test_three_uavs_are_staggered_on_two_pads_that_take_most_of_a_battery():
    pads = [{"tour": [[0, 0]]}, {"tour": [[80, 0]]}]
    flight = Flight(site(3, pads, recharge_time=600)).run(3500)
    outcome = flight.assert_sound()
    assert outcome.set_downs == 0
    assert all(len(flight.kinds("recharged", name)) >= 2 for name in flight.aircraft)


@pytest.fixture(scope="module")
def crowded():
    """Three UAVs that start on the ground, and one pad that can keep about one in the air."""
    zone = {"polygon": [[-60, -200], [60, -200], [60, -60], [30, -60], [30, -150], [-60, -150]]}
    mission = site(
        3,
        sites=3,
        each=lambda n: {"start_at": [30 * n - 30, 70]},
        charge_curve=CURVE,
        keep_out=[zone],
        landing_time=10,
        takeoff_time=5,
    )
    return Flight(mission).run(4000)


def test_uavs_rest_in_turn_and_share_the_flying(crowded):
    outcome = crowded.assert_sound()
    shares = list(outcome.task_times.values())
    assert outcome.rests >= 4
    assert min(shares) >= 0.75 * sum(shares) / 3
    assert outcome.pad_time / outcome.time > 0.75


def test_a_busy_pad_is_left_at_the_knee_of_the_curve(crowded):
    charges = [event.charge for event in crowded.kinds("recharged")]
    assert len(charges) >= 6
    assert max(charges) < 0.82 and sorted(charges)[len(charges) // 2] > 0.76


def test_a_free_pad_under_the_tour_charges_to_the_top_of_a_straight_curve():
    keys = {"tour": [[0, 0], [400, 0], [400, 400], [0, 400]]}
    flight = Flight(site(1, each=lambda n: keys, charge_curve=[[0, 0], [0.9, 100]])).run(1000)
    assert flight.kinds("recharged")[0].charge > 0.88


@pytest.mark.parametrize("apart", range(5))
def test_two_uavs_that_are_ready_together_take_off_in_turn(apart):
    def keys(n):
        return {"start_at": [1 - 2 * n, 0], "start_charge": 0.6 + 0.004 * apart * n}

    pads = [{"tour": [[0, 0]], "pads": 2}]
    flight = Flight(site(2, pads, each=keys, charge_curve=CURVE, takeoff_time=8)).run(250)
    assert len(flight.kinds("recharged")) == 2
    flight.assert_sound()


def test_a_far_node_is_worth_the_slow_end_of_the_curve():
    tour = [[200, 0, 30], [2900, 0, 30]]
    flight = Flight(site(1, each=lambda n: {"tour": tour}, charge_curve=CURVE)).run(4500)
    flight.assert_sound()
    assert flight.aircraft["uav0"].task.nodes_visited >= 3
    assert max(event.charge for event in flight.kinds("recharged")) > 0.88


@pytest.mark.parametrize("during", ["docked", "rested"])
def test_a_restart_in_a_stay_or_a_rest_loses_nothing(during, tmp_path):
    flight = Flight(site(3, sites=3, charge_curve=CURVE))
    flight.run(3000, until=lambda: flight.kinds(during)).run(40)
    before = flight.planner.plan(flight.world.time)
    flight.planner.save(tmp_path / "state.json")
    flight.planner = Planner(flight.mission)
    flight.planner.restore(tmp_path / "state.json")
    after, name = flight.planner.plan(flight.world.time), flight.kinds(during)[0].uav
    old, new = before.assignments[name], after.assignments[name]
    assert (new.id, new.release_time) == (old.id, pytest.approx(old.release_time, abs=10))
    assert flight.run(900).kinds("recharged", name)
    flight.assert_sound()


def test_a_recall_brings_every_uav_down_until_the_resume():
    flight = Flight(site(3, sites=2)).run(100)
    flight.planner.recall()
    flight.run(200)
    assert len(flight.kinds("docked")) == 1 and len(flight.kinds("rested")) == 2
    count = len(flight.events)
    assert len(flight.run(600).events) == count
    assert flight.plans[-1].status != "over_budget"
    flight.planner.resume()
    assert not any(aircraft.landed for aircraft in flight.run(90).aircraft.values())
    flight.run(600).assert_sound()


def test_recalled_uavs_with_no_pad_or_site_left_land_apart_beside_a_pad():
    flight = Flight(site(3)).run(100)
    flight.planner.recall()
    ends = [a.steps[-1] for a in flight.run(5).plans[-1].assignments.values()]
    assert sorted(step.kind for step in ends) == ["dock", "land", "land"]
    places = [(0, 0, 0), *(step.path[-1] for step in ends if step.kind == "land")]
    assert all(20 < math.dist(a, b) < 70 for a, b in combinations(places, 2))


def test_an_operator_can_ask_for_one_recharge_now():
    flight = Flight(site(2)).run(100)
    flight.planner.recharge_now("uav1")
    flight.run(150, until=lambda: flight.kinds("docked")).run(10)
    assert [event.uav for event in flight.kinds("docked")] == ["uav1"]
    assert any(str(c) == "uav1: operator" for plan in flight.plans for c in plan.causes)
    with pytest.raises(ValueError, match="on a pad already"):
        flight.planner.recharge_now("uav1")
    with pytest.raises(ValueError, match="uav0, uav1"):
        flight.planner.recharge_now("ugv0")
    assert len(flight.run(400).kinds("docked", "uav1")) == 1


def test_a_ugv_is_never_booked_into_its_own_reserve():
    small = {"tour": [[0, 0]], "battery_wh": 80, "reserve": 0.2}
    flight = Flight(site(1, [small])).run(4000)
    outcome = flight.assert_sound()
    assert len(flight.kinds("docked")) >= 2
    assert outcome.lowest_ugv_charge >= 0.2
    assert flight.aircraft["uav0"].pad and flight.plans[-1].status == "over_budget"


def test_a_uav_with_no_pad_left_goes_to_a_landing_site():
    flight = Flight(site(1, sites=1)).run(200)
    flight.planner.set_in_service("ugv0", False)
    assert flight.run(200).plans[-1].status == "over_budget"
    assert [event.kind for event in flight.events if event.kind != "departed"] == ["rested"]
    flight.planner.set_in_service("ugv0", True)
    assert flight.run(900).kinds("recharged")
    flight.assert_sound()


def test_no_pad_is_booked_where_a_ugv_drives_through_a_zone():
    road = {"speed": 1, "patrol": "back_and_forth", "tour": [[-400, -500], [900, -500]]}
    yard = {"polygon": [[0, -600], [600, -600], [600, -400], [0, -400]]}
    flight = Flight(site(1, [road], keep_out=[yard], landing_time=10)).run(3500)
    flight.assert_sound()
    places = [event.position[0] for kind in ("docked", "recharged") for event in flight.kinds(kind)]
    assert len(places) >= 6 and not any(0 < x < 600 for x in places)


def test_two_pads_on_one_ugv_are_used_without_meeting_in_the_air():
    flight = Flight(site(4, [{"tour": [[0, 0]], "pads": 2}], landing_time=15, recharge_time=200))
    flight.run(2000).assert_sound()
    assert {event.pad for event in flight.kinds("docked")} == {0, 1}


def test_a_uav_that_no_order_can_fit_in_flies_all_it_can_and_waits_beside_a_pad():
    flight = Flight(site(2, recharge_time=1500)).run(1000)
    assert "add a landing site" in flight.plans[0].reason
    (landing,) = flight.kinds("landed")
    assert landing.time > 400 and landing.charge > 0.15
    assert math.dist(landing.position, (0, 0, 0)) < 50


def test_a_uav_learns_its_drain_on_the_way_to_a_node_that_first_looks_too_far():
    keys = {"tour": [[3250, 0, 30], [200, 0, 30]], "start_at": [0, 30]}
    flight = Flight(site(1, each=lambda n: keys)).run(900)
    assert "turn back" in flight.plans[0].assignments["uav0"].reason
    assert flight.assert_sound().hops == 0
    assert flight.aircraft["uav0"].task.nodes_visited >= 1


def test_the_papers_formulation_refuses_a_charge_curve():
    mission = site(1, charge_curve=CURVE)
    with pytest.raises(MissionError, match="no meaning"):
        Planner(replace(mission, planner=replace(mission.planner, formulation="paper")))

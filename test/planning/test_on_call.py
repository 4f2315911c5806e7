"""UGVs that the planner drives, flown in the simulator with every promise checked."""

import math
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from rrrp_planner.mission import load_mission, mission_from_dict
from rrrp_planner.planning import Planner
from rrrp_planner.planning.booking import Booking
from rrrp_planner.planning.on_call.logbook import Logbook
from rrrp_planner.planning.on_call.roads import UgvOnCall
from rrrp_planner.planning.plan import StopKind
from rrrp_planner.sim.called_rover import CalledRover
from rrrp_planner.sim.conditions import Fault
from rrrp_planner.sim.run import fly, observe
from rrrp_planner.sim.world import World
from rrrp_planner.tracking import Tracker

TRACK = {"nodes": [[0, 0], [6000, 0]], "edges": [[0, 1]]}
BLOCK = {"nodes": [[0, 0], [1600, 0], [1600, 200], [0, 200]]}
OUT_AND_BACK = [[x, 100, 40] for x in range(0, 6001, 500)] + [[3000, 300, 40]]


def site(uavs=({},), ugvs=({},), roads=TRACK, **top):
    """A battery lasts for 4.5 km, so a UGV that stays where it starts is soon out of reach."""
    uav = {"speed": 10, "battery_wh": 20, "reserve": 0.25, "tour": OUT_AND_BACK}
    ugv = {"speed": 8, "patrol": "on_call", "tour": [[0, 0]]}
    return mission_from_dict(
        {
            "energy": {"cruise_power": 120, "hover_power": 130, "power_sd": 3},
            "recharge_time": 60,
            "landing_time": 10,
            "takeoff_time": 5,
            "roads": roads,
            "uavs": [{"name": f"uav{n}", **uav, **keys} for n, keys in enumerate(uavs)],
            "ugvs": [{"name": f"ugv{n}", **ugv, **keys} for n, keys in enumerate(ugvs)],
            **top,
        }
    )


class Flight:
    """A run in which no aircraft is lost and no promise is broken, with what happened in it."""

    def __init__(self, mission, seconds, *faults):
        self.events, self.plans, self.trail = [], [], []
        self.outcome = fly(mission, duration=seconds, faults=faults, step=5, watch=self.watch)
        assert (self.outcome.failure, self.outcome.broken) == (None, ())
        self.on_task = self.outcome.task_time / self.outcome.uav_time

    def watch(self, world, planner, plan):
        self.world, self.planner = world, planner
        self.events += world.events
        self.plans += [plan] if plan else []
        self.trail.append(world.rovers["ugv0"].position)

    def places(self, kind):
        return [event.position for event in self.events if event.kind == kind]

    def driven(self):
        return sum(math.dist(*move) for move in pairwise(self.trail))


def first_plan(mission):
    planner = Planner(mission)
    observe(planner, World(mission))
    return planner.plan(0.0)


@pytest.fixture(scope="module")
def usual():
    return Flight(site(), 850)


def test_a_ugv_is_at_the_far_meeting_before_its_uav(usual):
    assert usual.places("docked")[0][0] > 2000
    assert usual.places("docked")[1][0] > 4500 and usual.on_task > 0.6


def test_it_carries_a_charging_uav_onward_unless_it_stops_to_charge(usual):
    assert usual.places("recharged")[0][0] > usual.places("docked")[0][0] + 200
    stopping = Flight(site(ugvs=[{"stops_to_charge": True}]), 560)
    assert stopping.places("recharged")[0] == pytest.approx(stopping.places("docked")[0], abs=1)


def test_it_does_not_dither_between_two_uavs():
    behind = {"tour": [[x, -y, 60] for x, y, _ in OUT_AND_BACK], "start_charge": 0.8}
    flight = Flight(site(uavs=[{}, behind]), 1300)
    stays = [e.position for e in flight.events if e.kind in ("docked", "recharged")]
    needed = sum(math.dist(*move) for move in pairwise([(0, 0, 0), *stays, flight.trail[-1]]))
    assert flight.outcome.rendezvous >= 4
    assert flight.driven() < 1.1 * needed


def test_it_stands_still_if_it_is_as_well_placed_as_it_can_be():
    loop = [[0, 200, 40], [-600, 600, 40], [-900, 0, 40], [-300, -300, 40]]
    flight = Flight(site(uavs=[{"tour": loop}]), 500)
    assert flight.outcome.rendezvous and flight.driven() == 0


def test_it_mixes_with_a_patrol_and_a_fixed_charger():
    def loop(x, height):
        return {"tour": [[x, 100, height], [x + 400, 500, height], [x - 400, 500, height]]}

    patrol = {"patrol": "back_and_forth", "speed": 2, "tour": [[2800, 0], [3200, 0]]}
    fixed = {"patrol": "loop", "tour": [[5500, 0]]}
    mission = site([loop(800, 40), loop(3000, 55), loop(5500, 70)], [{}, patrol, fixed])
    flight = Flight(mission, 520)
    served = {(event.uav, event.ugv) for event in flight.events if event.kind == "docked"}
    assert served == {(f"uav{n}", f"ugv{n}") for n in range(3)}
    assert all(plan.drives.keys() == {"ugv0"} for plan in flight.plans)


def test_it_goes_round_the_block_and_never_up_a_one_way_street():
    loop = [[300, -100, 40], [600, -500, 40], [0, -500, 40]]
    roads = BLOCK | {"one_way": [[0, 1, 2, 3, 0]]}
    mission = site([{"tour": loop}], [{"tour": [[1500, 0]], "speed": 9}], roads)
    flight = Flight(mission, 520)
    assert flight.places("docked")[0][0] < 700
    for (x0, y0, _), (x1, y1, _) in pairwise(flight.trail):
        assert x1 >= x0 if max(y0, y1) < 1 else x1 <= x0 or min(y0, y1) < 199


def test_the_risk_includes_that_it_is_late(monkeypatch):
    mission = site(ugvs=[{"speed": 6, "tour": [[5300, 0]]}])
    risk = 1 - first_plan(mission).success_probability
    monkeypatch.setattr(UgvOnCall, "lateness_sd", lambda ugv, driving: 0 * driving)
    assert risk > 1.5 * (1 - first_plan(mission).success_probability) > 0


def test_the_pace_of_a_slow_ugv_is_learned_and_planned_for():
    flight = Flight(site(), 1000, Fault("ugv0", {"speed": 0.5}))
    assert flight.planner.status(1000)["ugv0"].speed == pytest.approx(4, rel=0.1)
    assert flight.outcome.rendezvous >= 2 and flight.outcome.set_downs == 0


def test_it_finds_a_way_round_a_blocked_road():
    loop = [[1500, 300, 40], [1900, 700, 40], [1200, 700, 40]]
    roads = BLOCK | {"edges": [[0, 1, 2, 3, 0]]}
    mission = site([{"tour": loop}], [{"tour": [[200, 200]], "speed": 9}], roads)
    flight = Flight(mission, 1000, Fault("ugv0", {"road_closed": True}))
    assert min(y for _, y, _ in flight.trail) < 1
    assert flight.places("docked")[-1][0] > 1000
    assert any("does not drive on" in alarm.text for plan in flight.plans for alarm in plan.alarms)


@pytest.mark.parametrize("changes", [{"speed": 0.0}, {"silent": True}])
def test_another_ugv_takes_over_from_one_that_fails(changes):
    mission = site(ugvs=[{"tour": [[1500, 0]]}, {"tour": [[300, 0]]}])
    assert first_plan(mission).assignments["uav0"].ugv == "ugv0"
    flight = Flight(mission, 800, Fault("ugv0", changes, start=20))
    assert [event.ugv for event in flight.events if event.kind == "docked"][-1] == "ugv1"


def test_it_is_not_sent_over_a_uav_on_the_ground():
    down = {"start_at": [400, 0], "tour": [[400, -300, 60], [800, -300, 60]]}
    loop = [[1500, -100, 40], [1900, -500, 40], [1200, -500, 40]]
    mission = site([{"tour": loop}, down], [{"speed": 9}], BLOCK | {"edges": [[0, 1, 2, 3, 0]]})
    flight = Flight(mission, 500, Fault("uav1", {"pinned": True, "in_service": False}))
    assert flight.places("docked")[0][0] > 1000
    assert min(math.dist(place, (400, 0, 0)) for place in flight.trail) > 100


def with_a_depot(**keys):
    loop = [[1000, 100, 40], [1400, 500, 40], [600, 500, 40]]
    depot = {"battery_wh": 45, "power": 40, "depot": {"at": [0, 0], "swap_time": 60}}
    return site([{"tour": loop}], [depot | keys])


def test_with_a_depot_the_fleet_outlasts_the_ugvs_battery():
    flight = Flight(with_a_depot(), 2400)
    stops = (stop for plan in flight.plans for stop in plan.drives["ugv0"].stops)
    assert len({stop.id for stop in stops if stop.kind is StopKind.DEPOT}) >= 2
    assert flight.on_task > 0.6 and not any(plan.alarms for plan in flight.plans)


def test_a_refill_that_does_not_come_is_waited_for_and_raises_an_alarm(monkeypatch):
    monkeypatch.setattr(CalledRover, "_stand", lambda rover, seconds: None)
    flight = Flight(with_a_depot(battery_wh=30, depot={"at": [900, 0], "swap_time": 60}), 900)
    alarms = [alarm for plan in flight.plans for alarm in plan.alarms if alarm.vehicle == "ugv0"]
    assert "not been refilled" in alarms[0].text
    assert flight.trail[-1] == (900, 0, 0) and flight.outcome.lowest_ugv_charge > 0.1


def test_the_example_begins_with_a_drive_to_both_uavs():
    plan = first_plan(load_mission(Path(__file__).parents[2] / "config" / "on_call.yaml"))
    assert {stop.uav for stop in plan.drives["truck"].stops} == {"wheat", "forest"}
    assert plan.status != "over_budget"


def test_a_booking_that_slips_keeps_its_turn_before_one_that_is_committed():
    mission = site()
    tracker, here = Tracker(mission), mission.ugvs[0].tour.points[0]
    tracker.observe_position("ugv0", 0.0, here)
    ugv = UgvOnCall(mission, tracker.snapshot(0.0).ugvs[0], Logbook(), 0.0, [], [])
    places = {"ugv": 0, "pad": 0, "position": here, "release_position": here, "resume_visit": 1}
    own = Booking(depart_time=0, start=100, end=200, due_at_resume=0, **places)
    later = replace(own, start=215, end=315, committed=True)
    point, wanted, stay = np.array([ugv.here]), np.array([120.0]), np.array([100.0])
    assert ugv.earliest(ugv.gaps([later]), point, wanted, stay, 0 * stay, own)[0] == 120


def test_two_ugvs_do_not_serve_their_uavs_at_one_place():
    uavs = [{"tour": [[1000, side * y, 40] for y in (100, 900)]} for side in (1, -1)]
    flight = Flight(site(uavs, ugvs=({}, {"tour": [[2000, 0]]})), 600)
    one, other = [event for event in flight.events if event.kind == "docked"][:2]
    assert one.ugv != other.ugv
    assert math.dist(one.position, other.position) >= 20

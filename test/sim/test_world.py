"""Flight, pads and UGVs, against numbers worked out by hand."""

import math

import pytest

from rrrp_planner.model.tour import Tour
from rrrp_planner.sim.conditions import Fault

ROAD = Tour([(700, -500), (9000, -500)])
DOCK = ("dock", {"ugv": "ugv", "pad": 0, "duration": 100.0})
ONWARD = ("tour", {"id": 2, "until": math.inf})
CURVE = ((0.0, 0.0), (0.8, 800.0), (1.0, 1800.0))


@pytest.mark.parametrize("step", [0.5, 7.0])
def test_a_detour_takes_the_time_and_energy_worked_out_by_hand(bench, step):
    rig = bench(ugv={"tour": ROAD}, landing_time=20.0, takeoff_time=10.0)
    meet = ("fly", {"path": ((1060.0, -500.0, 0.0),), "until": 180.0})
    rig.order(("tour", {"last_node": 1, "until": 100.0}), meet, DOCK, ONWARD)
    events = rig.run(400, step)
    assert list(events) == ["departed", "docked", "recharged"]
    assert [event.time for event in events.values()] == pytest.approx([100, 200, 310], abs=0.25)
    flying = 100 + math.hypot(60, 500) / 10
    riding = 200 - (200 - 100) * 2 / 10  # watts at 2 m/s are near the line from hover to cruise
    joules = 100 * flying + 200 * (180 - flying) + 20 * riding
    assert (1 - events["docked"].charge) * 360_000 == pytest.approx(joules, rel=0.01)
    assert events["recharged"].position == pytest.approx((1320, -500, 0), abs=0.5)
    assert rig.outcome.pad_time == pytest.approx(130, abs=0.01)
    assert rig.outcome.promises == [(1.0, True)]


def test_a_uav_that_never_recharges_runs_out_at_its_reserve(bench):
    rig = bench()
    rig.order("tour", valid_until=math.inf)
    assert rig.run(9000, 9.0)["ran_out"].time == pytest.approx(0.85 * 3600, abs=1)
    assert (rig.outcome.failure, rig.outcome.lost_uav) == ("ran_out", "uav")


@pytest.mark.parametrize("step", [1.0, 10.0])
def test_holds_leg_speeds_and_climbs_are_task_time(bench, step):
    points = [(0, 0, 0), (400, 0, 0), (400, 0, 90)]
    rig = bench(uav={"tour": Tour(points, holds=[0, 33, 0], speeds=[None, 4.0, None])})
    rig.order("tour")
    lap = 100 + 33 + 30 + 60  # the way back is held up by the descent
    rig.run(2 * lap + 20, step)
    assert rig.outcome.nodes_visited == 6
    assert rig.outcome.task_time == pytest.approx(2 * lap + 20, rel=0.015)
    assert rig.outcome.longest_node_wait == pytest.approx(lap, rel=0.015)


def test_a_node_that_the_uav_never_came_near_is_a_skip(bench):
    rig = bench()
    rig.order(("tour", {"last_node": 1}), DOCK, ("tour", {"id": 2, "until": 1e9, "first_node": 0}))
    rig.run(380)
    assert (rig.outcome.nodes_visited, rig.outcome.skipped_nodes) == (2, 1)


def test_a_stay_follows_the_charge_curve_and_draws_on_the_ugv(bench):
    uav = {"charge_curve": CURVE, "start_at": (0, -500, 0), "start_charge": 0.5}
    rig = bench(uav=uav, ugv={"battery_wh": 200.0})
    rig.order(("dock", {"ugv": "ugv", "pad": 0, "charge": 0.9}), ONWARD)
    rig.run(200)
    assert (rig.uav.pad, rig.uav.charging, rig.uav.charge) == (("ugv", 0), True, pytest.approx(0.7))
    assert rig.run(900)["recharged"].time == pytest.approx(300 + 500, abs=30)
    assert rig.outcome.lowest_ugv_charge == pytest.approx(1 - 40 / 200, abs=0.004)


def test_a_second_uav_cannot_land_on_a_taken_pad(bench):
    rig = bench(other={}, takeoff_time=10.0)
    rig.command("dock")
    rig.command("dock", uav="other")
    rig.run(150)
    rig.command("fly", (0.0, 0.0, 0.0))
    rig.run(250)
    first, second = (event.time for event in rig.events if event.kind == "docked")
    assert second - first == pytest.approx(110 + 5 / 1.5, abs=0.5)
    assert rig.outcome.pad_wait == pytest.approx(110, abs=5)


@pytest.mark.parametrize(
    ("place", "kind"), [((302.0, 0.0, 0.0), "rested"), ((310.0, 0.0, 0.0), "landed")]
)
def test_a_landing_is_a_failure_unless_it_is_at_a_site(bench, place, kind):
    rig = bench(landing_sites=((300.0, 0.0, 0.0),))
    rig.order(("land", {"path": (place,)}))
    assert list(rig.run(100)) == [kind]
    assert rig.world.failed == (kind == "landed")


def test_a_site_holds_one_uav(bench):
    rig = bench(other={}, landing_sites=((300.0, 0.0, 0.0),))
    for name in rig.world.aircraft:
        rig.command("land", (300.0, 0.0, 0.0), name)
    rig.run(200)
    assert [aircraft.landed for aircraft in rig.world.aircraft.values()] == [True, False]


def test_setting_down_to_free_a_pad_is_no_failure(bench):
    rig, path = bench(), ((0.0, -500.0, 4.0), (20.0, -500.0, 0.0))
    rig.order(("dock", DOCK[1] | {"vacate_at": 200.0, "path": path}))
    assert list(rig.run(300)) == ["docked", "recharged", "set_down"]
    assert (rig.outcome.failure, rig.outcome.set_downs) == (None, 1)


def test_a_uav_on_the_ground_waits_for_its_take_off_and_uses_no_charge(bench):
    rig = bench(uav={"start_at": (0.0, -300.0, 0.0)}, takeoff_time=10.0)
    rig.order(("tour", {"first_node": 0, "until": 1e9, "take_off_after": 63.0}))
    assert rig.run(80, 10.0)["took_off"].time == pytest.approx(73, abs=0.01)
    assert rig.joules == pytest.approx(10 * 200 + 7 * 100, abs=1)
    rig.run(153)
    assert rig.outcome.task_time == pytest.approx(50, abs=0.5)  # the way to the tour is not task


def test_a_ugv_that_stops_to_charge_stands_while_the_rendezvous_is_in_its_schedule(bench):
    rig = bench(ugv={"tour": ROAD, "stops_to_charge": True})
    rig.world.deliver_schedule("ugv", [rig.order("tour", rendezvous_time=180.0)])
    rig.run(320)
    rig.world.deliver_schedule("ugv", [])
    rig.run(400)
    assert rig.rover.position[0] == pytest.approx(700 + 2 * (180 + 80))


def test_a_ugv_keeps_its_holds_and_leg_speeds_and_pays_for_driving(bench):
    tour = Tour([(0, 0), (100, 0), (100, 900)], holds=[0, 25, 0], speeds=[None, None, 3.0])
    rig = bench(ugv={"tour": tour, "battery_wh": 100.0, "power": 360.0})
    rig.run(105, 7.0)
    assert rig.rover.position == pytest.approx((100, 90, 0))
    assert rig.rover.charge == pytest.approx(1 - 80 / 1000)


def test_a_fault_holds_for_its_spell_and_comes_again(bench):
    world, heard = bench(faults=[Fault("ugv", {"silent": True}, 10, 20, 100)]).world, []
    for _ in range(14):
        heard.append(len(world.reports()) == 2)
        world.advance(10)
    assert [10 * n for n, was in enumerate(heard) if not was] == [10, 20, 110, 120]


def test_a_fault_waits_for_its_cue_and_ends_with_its_cure(bench):
    jump = Fault("uav", {"gauge_offset": 0.4}, cue="half_empty", cure="on_pad")
    rig, errors = bench(uav={"start_charge": 0.505}, faults=[jump]), []
    rig.order(DOCK)
    for time in (10, 30, 70):
        rig.run(time)
        errors.append(rig.world.reports()[0].charge - rig.uav.charge)
    assert errors == pytest.approx([0, 0.4, 0])

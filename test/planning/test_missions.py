"""Whole missions in the second simulator, with and without trouble."""

import math
from itertools import pairwise

import pytest

from rrrp_planner.planning import rrrp
from rrrp_planner.sim.sites import generate_site
from rrrp_planner.sim.study import Case, fly_run


def latest(field, name="uav1"):
    return field.plans[-1].assignments[name]


def until_outbound(field, name="uav1"):
    field.run(3000, until=lambda: field.drones[name].doing == "outbound")
    return field.run(10).drones[name].orders


@pytest.mark.parametrize(
    "quirks",
    [
        {},
        {"tick": 5.0, "report_every": 1, "charges_at_end": True, "start": 1.8e9},
        {"corner": 40.0, "altitude": 50.0},
        {"noise": 8.0, "battery_every": 6},
        {"report_every": 30, "stubborn": True},
        {"latency": 15.0},
    ],
    ids=str,
)
def test_a_fleet_that_only_keeps_the_contract_stays_up(make_field, make_mission, quirks):
    field = make_field(make_mission(), **quirks).run(4000)
    assert field.safe
    for drone in field.drones.values():
        assert 3 <= len(drone.stays) <= 5
        assert all(-1 <= began - orders.rendezvous_time < 30 for orders, began in drone.stays)


def test_without_trouble_assignments_stand_and_plans_are_few(field):
    field.run(4000)
    issued = {a.id for plan in field.plans for a in plan.assignments.values()}
    flown = sum(len(drone.stays) for drone in field.drones.values())
    assert len(issued) <= flown + 4
    assert len(field.plans) < 2 * 4000 / 120 + flown  # each take-off is looked at twice
    lengths = {
        a.release_time - a.rendezvous_time for d in field.drones.values() for a, _ in d.stays
    }
    assert max(lengths) < 115


@pytest.mark.parametrize(("depth", "noise"), [(0.08, 0.01), (0.15, 0.02), (0.25, 0.0)])
def test_a_sagging_gauge_neither_flaps_plans_nor_fools_the_drain(
    make_field, make_mission, depth, noise
):
    def gauge(drone, rng):
        flown = drone.field.time - (drone.stays[-1][1] + 100 if drone.stays else 0)
        sag = depth * min(flown / 10, 1) * math.exp(-flown / 90) * (drone.doing != "charging")
        return round(drone.charge - sag + rng.normal(0, noise), 2)

    field = make_field(make_mission([{}]), gauge=gauge).run(4000)
    issued = {plan.assignments["uav1"].id for plan in field.plans}
    assert field.safe
    assert len(issued) - 4 <= len(field.drones["uav1"].stays) <= 5
    assert field.planner.status(field.time)["uav1"].drain == pytest.approx(1.0, abs=0.06)


def test_four_uavs_share_one_pad(make_field, make_mission):
    field = make_field(make_mission([{}] * 4, [{}])).run(3500)
    starts = sorted(began for drone in field.drones.values() for _, began in drone.stays)
    assert field.safe
    assert len(starts) >= 10
    assert min(b - a for a, b in pairwise(starts)) >= 100


def test_the_right_lap_is_meant_on_a_tour_of_twenty_seconds(make_field, make_mission):
    square = [[1000, 300], [1049, 300], [1049, 349], [1000, 349]]
    field = make_field(make_mission([{"tour": square}])).run(3000)
    assert field.safe
    assert len(field.drones["uav1"].stays) >= 2


def test_a_detour_is_not_replanned_and_keeps_its_pad(field):
    before, drone = until_outbound(field), field.drones["uav1"]
    field.planner.set_risk_tolerance(0.3)
    while drone.doing != "touring":
        orders = field.planner.plan(field.time).assignments["uav1"]
        assert (orders.id, orders.ugv, orders.committed) == (before.id, before.ugv, True)
        assert orders.rendezvous_position == pytest.approx(before.rendezvous_position, abs=50)
        field.run(20)


def test_a_late_ugv_retimes_a_rendezvous_under_the_same_id(make_field, make_mission):
    outside = [[x + 900, y - 900] for x, y in [[600, 0], [1900, -500], [2900, 400]]]
    field = make_field(make_mission([{"tour": outside}], [{}]))
    before, drone = until_outbound(field), field.drones["uav1"]
    field.cars["ugv1"].speed = 0.0
    field.run(600, until=lambda: drone.stays)
    flown, _ = drone.stays[0]
    assert field.safe
    assert flown.id == before.id
    assert math.dist(flown.rendezvous_position, before.rendezvous_position) > 50


def test_a_ugv_taken_out_of_service_loses_its_rendezvous_until_it_is_back(field):
    ugv = latest(field.run(250)).ugv
    field.planner.set_in_service(ugv, False)
    field.run(5)
    assert ugv not in {a.ugv for a in field.plans[-1].assignments.values()}
    assert f"{ugv}: out of service" in field.plans[-1].reason
    field.planner.set_in_service(ugv, True)
    assert ugv in {a.ugv for plan in field.run(1200).plans[-5:] for a in plan.assignments.values()}


def test_a_uav_is_diverted_when_its_ugv_drives_out_of_reach(make_field, make_mission):
    tour = [[0, 2500], [900, 3000], [-900, 3000]]
    chargers = [{"tour": [[0, 0]]}, {"tour": [[600, -100]]}]
    field = make_field(make_mission([{"tour": tour}], chargers))
    before = until_outbound(field)
    field.cars[before.ugv].columns[1] -= 9000
    after = latest(field.run(15))
    assert after.id != before.id and after.ugv != before.ugv and after.depart_node == -1
    assert field.run(600).safe
    assert field.drones["uav1"].stays[0][0].id == after.id


def test_no_pad_is_offered_on_a_silent_ugv_until_it_returns(field):
    ugv = latest(field.run(250)).ugv
    field.silent.add(ugv)
    field.run(40)
    assert field.planner.status(field.time)[ugv].health == "silent"
    assert ugv not in {a.ugv for a in field.plans[-1].assignments.values()}
    field.silent.clear()
    assert ugv in {a.ugv for plan in field.run(1200).plans[-5:] for a in plan.assignments.values()}


def test_a_uav_with_nowhere_else_to_go_still_recharges_on_a_silent_ugv(make_field, make_mission):
    field = make_field(make_mission([{}], [{}]))
    field.run(250).run(3000, until=lambda: latest(field).depart_time - field.time < 200)
    before = latest(field)
    field.silent.add("ugv1")
    field.run(before.release_time + 60 - field.time)
    assert field.safe
    assert [orders.ugv for orders, _ in field.drones["uav1"].stays] == ["ugv1"]
    assert latest(field).action == "continue"


def test_a_fixed_charger_need_not_report(make_field, make_mission):
    field = make_field(make_mission([{}], [{"tour": [[1500, 900]]}]))
    field.silent.add("ugv1")
    assert field.run(2500).plans[0].time == 0
    assert field.safe
    assert len(field.drones["uav1"].stays) >= 2


def test_a_silent_uav_keeps_its_booking_until_the_release(field):
    before = until_outbound(field)
    field.silent.add("uav1")
    field.run(before.release_time - field.time - 5)
    assert field.planner.plan(field.time).assignments["uav1"].id == before.id
    field.run(20)
    assert (latest(field).action, latest(field).reason) == ("continue", "silent")
    field.silent.clear()
    assert field.run(2500).safe


def test_a_pad_stays_booked_while_a_uav_overstays(make_mission, make_field):
    field = make_field(make_mission([{}, {}], [{}]))
    field.run(3000, until=lambda: any(d.doing == "charging" for d in field.drones.values()))
    name, drone = next(item for item in field.drones.items() if item[1].doing == "charging")
    for _ in range(250):
        field.time += 1
        field.cars["ugv1"].drive(1)
        drone.position = field.cars["ugv1"].position
        field.report()
        assert latest(field, name).release_time > field.time - 5


def test_a_uav_that_starts_low_on_a_pad_charges_there(make_field, make_mission):
    tour = [[0, 0], [1900, -500], [1400, 2300]]
    field = make_field(make_mission([{"tour": tour}]))
    field.drones["uav1"].charge = 0.05
    (orders, began), *_ = field.run(150).drones["uav1"].stays
    assert orders.ugv == "ugv1" and began < 10


def test_events_replan_at_a_bounded_rate(make_field, make_mission):
    field = make_field(make_mission(), tick=0.1, report_every=1)
    for step in range(200):
        field.planner.set_in_service("ugv2", step % 2 == 0)
        field.run(0.1)
    assert 5 <= len(field.plans) <= 12


def test_a_clock_that_jumps_back_keeps_the_rendezvous(field):
    before = latest(field.run(200))
    field.time -= 150
    field.planner.due(field.time)
    after = latest(field.run(10))
    assert after.id == before.id
    assert after.depart_time == pytest.approx(before.depart_time - 150, abs=10)
    assert field.run(2000).safe


def test_a_solver_that_raises_leaves_the_last_plan_standing(field, monkeypatch):
    before = latest(field.run(250))
    with monkeypatch.context() as patch:
        patch.setattr(rrrp, "solve", lambda *args, **keys: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            field.planner.plan(field.time)
    assert field.planner.plan(field.time).assignments["uav1"].id == before.id


@pytest.mark.parametrize("tolerance", [0, 1, -0.1, math.nan, "0.1"])
def test_an_impossible_tolerance_is_refused(field, tolerance):
    with pytest.raises(ValueError, match="between 0 and 1"):
        field.planner.set_risk_tolerance(tolerance)
    assert field.planner.risk_tolerance == 0.01


@pytest.mark.parametrize(("fault", "seed"), [("drain-fast", 10), ("short-recharge", 7)])
def test_a_ugv_does_not_carry_a_late_take_off_into_another_uav(fault, seed):
    # In the first run the other waits for the pad. In the second its tour follows the road.
    site = generate_site(7, uavs=3, ugvs=2, battery_wh=80, size=0.6)
    outcome = fly_run((Case(site, "lookahead", 1, 4000.0, faults=(fault,)), seed))
    assert site.separation <= outcome.closest_approach < 80

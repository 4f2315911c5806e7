"""What a UAV does when no more orders come, and when it has only the released fields."""

import math

import pytest

from rrrp_planner.model.zones import Zone
from rrrp_planner.planning.plan import Action

SITE = (100.0, -200.0, 0.0)
HOP = ((200, -150, 4), (200, -170, 4), (200, -170, 0))


def next_sortie(drone, **window):
    tour = {"first_node": 1, "last_node": 2, "until": 300} | window
    return ("tour", 2, tour), *drone.recharge(2)


def rendezvous(drone, id=1, **changes):
    fields = {"ugv": "g", "pad": 0, "depart_node": 1, "depart_time": 40, "resume_node": 2}
    fields |= {"rendezvous_position": drone.PAD, "rendezvous_time": 80, "release_time": 394}
    drone.order(id=id, action=Action.RENDEZVOUS, **fields | changes)


def test_it_finishes_what_is_booked_and_starts_no_new_sortie(drone):
    tour = ("tour", 1, {"last_node": 3, "until": 280})
    drone.order(tour, *drone.recharge(1, duration=100), *next_sortie(drone, take_off_by=60))
    drone.run(140)
    assert not drone.follower.planner_is_quiet(drone.time)
    drone.run(800)
    assert drone.follower.planner_is_quiet(drone.time)
    assert len(drone.nodes()) == 8
    assert drone.docked
    assert len(drone.stays()) == 1


@pytest.mark.parametrize("driven, north", [(0, -170), (300, -170), (500, -130)])
def test_it_vacates_by_setting_down_beside_wherever_the_ugv_is(make, driven, north):
    drone = make(zones=(Zone(((650, -165), (750, -165), (750, -250), (650, -250))),))
    drone.ugv = lambda time: (200 + driven * min(1, max(0, time - 50) / 140), -150, 0)
    stay = drone.recharge(1, duration=900, vacate_at=200, path=HOP)
    for _ in range(20):
        drone.order(*stay, *next_sortie(drone))
        drone.run(20)
    assert drone.stays()[0][1].time == pytest.approx(204, abs=0.5)
    assert drone.landed
    assert math.dist(drone.position, (200 + driven, north, 0)) < 0.1
    drone.order(*next_sortie(drone))
    drone.until_flying(6)


@pytest.mark.parametrize("trouble", ["taken", "driving away", "no turn"])
@pytest.mark.parametrize("gauge", [lambda charge: charge, lambda charge: None])
def test_it_does_not_hover_until_empty(drone, trouble, gauge):
    drone.gauge, drone.pad_free = gauge, trouble != "taken"
    drone.charge = 0.28 if gauge(1) else 0.4
    if trouble == "driving away":
        drone.ugv = lambda time: (200 + 11 * time, -150, 0)
    drone.order(*drone.recharge(1, until=5000 if trouble == "no turn" else 0))
    drone.until_landed(600)
    assert not drone.docked
    assert drone.charge > 0.15
    assert math.dist(drone.position, drone.ugv(drone.time)) >= drone.mission.separation


@pytest.mark.parametrize("curve, seconds", [(None, 100), (((0.0, 0.0), (1.0, 1000.0)), 300)])
def test_the_released_fields_alone_give_one_recharge(make, curve, seconds):
    drone = make(uav={"charge_curve": curve})
    for _ in range(60):
        rendezvous(drone)
        drone.run(12)
    ((first, last),) = drone.stays()
    assert 90 <= first.time <= 93
    assert last.time - first.time == pytest.approx(seconds + 5, abs=2)
    assert drone.nodes()[:5] == [0, 1, 2, 3, 0]


def test_new_released_orders_do_not_cut_a_recharge_short(drone):
    rendezvous(drone)
    drone.until_landed()
    drone.order(id=2)
    drone.run(200)
    ((first, last),) = drone.stays()
    assert last.time - first.time >= 100
    assert drone.nodes()[:3] == [0, 1, 2]


def test_a_released_rendezvous_that_expires_on_the_way_is_finished_and_it_stays(drone):
    rendezvous(drone, valid_for=50)
    drone.run(400)
    assert drone.docked
    assert 90 <= drone.stays()[0][0].time <= 93
    drone.order(id=2)
    drone.until_flying(6)


def test_expired_on_its_tour_it_prefers_its_pad_then_a_site_then_the_ground(make):
    booked, near_site, far_site, bare = (make(landing_sites=s) for s in [(SITE,)] * 3 + [()])
    rendezvous(booked, valid_for=10)
    far_site.charge = 0.17
    for drone in (near_site, far_site, bare):
        drone.order(valid_for=9)
    for drone in (booked, near_site, far_site, bare):
        drone.until_landed()
        drone.run(300)
    assert booked.docked
    assert math.dist(near_site.position, SITE) < 0.1
    assert math.dist(far_site.position, (100, 0, 0)) < 0.1
    assert math.dist(bare.position, (100, 0, 0)) < 0.1


@pytest.mark.parametrize(
    "orders", [{"action": Action.LAND}, {"valid_for": -1}, {"success_probability": 0.0}]
)
@pytest.mark.parametrize("start", [(200, -150, 0), (50, 50, 0)])
def test_orders_that_promise_nothing_launch_nothing(make, start, orders):
    drone = make(start=start)
    drone.order(**orders)
    drone.run(60)
    assert all(sample.landed for sample in drone.track)


def test_a_released_land_is_abandoned_when_it_is_withdrawn(drone):
    drone.order(action=Action.LAND)
    drone.run(8)
    assert drone.commands[-1].kind == "land"
    drone.order(id=2)
    drone.run(100)
    assert drone.nodes() == [0, 1, 2]

"""What the mishaps do to the world, against numbers worked out by hand."""

import math

import pytest

from rrrp_planner.model.tour import Tour
from rrrp_planner.planning import Drive
from rrrp_planner.sim.conditions import PLANNER, Fault
from rrrp_planner.sim.station import Station
from rrrp_planner.sim.stress.mishaps import KINDS, Mishap, draw_mishaps

DOCK = ("dock", {"ugv": "ugv", "pad": 0, "duration": 1000.0})
VICTIMS = {"uav": ["a", "b"], "ugv": ["c"], "ugv on call": ["c"], "planner": [PLANNER]}


def struck(bench, text, **keys):
    return bench(faults=[Mishap.parse(text).fault(5.0)], **keys)


def test_seeds_draw_every_kind_and_each_mishap_is_read_back_from_its_text():
    drawn = [draw_mishaps(seed, VICTIMS, 700.0, has_sites=True) for seed in range(600)]
    assert {len(mishaps) for mishaps in drawn} == {1, 2, 3}
    assert {mishap.kind for mishaps in drawn for mishap in mishaps} == set(KINDS)
    assert all(Mishap.parse(str(mishap)) == mishap for mishaps in drawn for mishap in mishaps)


def test_a_mishap_waits_for_its_moment(bench):
    rig = struck(bench, "uav-unheard,on=uav,when=approach,delay=5,for=10")
    rig.order(DOCK)
    silent = [time for time in range(5, 80, 5) if [rig.run(time), rig.uav.conditions.silent][1]]
    assert silent == [45, 50]  # it is 100 m from the pad at 40 s


def test_a_landing_that_hangs_ends_late(bench):
    rig = struck(bench, "landing-hangs,on=uav,for=70")
    rig.order(DOCK)
    rig.run(70)
    assert (rig.uav.position, rig.uav.defying) == (pytest.approx((0, -500, 7)), True)
    assert rig.run(90)["docked"].time == pytest.approx(70 + 7 / 1.5, abs=0.5)


def test_a_uav_misses_its_pad_once(bench):
    rig = struck(bench, "misses-pad,on=uav,when=approach")
    rig.order(DOCK)
    assert rig.run(70)["landed"].position == pytest.approx((0, -480, 0))
    assert (rig.uav.pad, rig.uav.conditions.misses_pad) == (None, 0)


@pytest.mark.parametrize(
    ("kind", "charge", "reading"), [("hot-pack", 0.486, 0.486), ("swap-unseen", 0.743, 0.486)]
)
def test_a_charge_may_start_late_or_show_late(bench, kind, charge, reading):
    rig = struck(bench, f"{kind},on=uav", uav={"start_charge": 0.5})
    rig.order(DOCK)
    rig.run(100)
    assert rig.uav.charge == pytest.approx(charge, abs=0.01)
    assert rig.world.reports()[0].charge == pytest.approx(reading, abs=0.01)
    rig.run(560)
    assert rig.world.reports()[0].charge == pytest.approx(1)


def test_a_uav_on_the_ground_may_drain(bench):
    rig = struck(bench, "idle-drain,on=uav", uav={"start_at": (50, 50, 0)})
    rig.run(100)
    assert rig.joules == pytest.approx(0.2 * 200 * 100)


def test_an_autopilot_returns_to_where_it_took_off_and_stays_there(bench):
    rig = struck(bench, "returns-home,on=uav,after=40", uav={"start_at": (50, 50, 0)})
    rig.order(("tour", {"first_node": 1, "until": math.inf}))
    assert rig.run(200)["landed"].position == pytest.approx((50, 50, 0), abs=1)


def test_a_follower_that_restarts_is_new_and_its_work_is_still_counted(bench):
    small = {"tour": Tour([(0, 0), (100, 0), (100, 100), (0, 100)])}
    rig = struck(bench, "follower-restarts,on=uav,after=95,for=10", uav=small)
    first = rig.uav.follower
    rig.order("tour")
    rig.run(205)
    assert rig.uav.follower is not first
    assert (rig.outcome.nodes_visited, rig.outcome.skipped_nodes) == (19, 0)


@pytest.mark.parametrize(("kind", "kept"), [("planner-restores", True), ("planner-forgets", False)])
def test_a_planner_is_dead_for_a_while_and_comes_back_with_or_without_its_state(bench, kind, kept):
    rig = struck(bench, f"{kind},after=10,for=10")
    station, alive = Station(rig.mission, "lookahead"), []
    first = station.planner
    first.set_risk_tolerance(0.3)
    for time in range(5, 30, 5):
        station.consult(rig.world)
        alive.append(station.alive)
        rig.run(time)
    assert alive == [True, True, False, False, True]
    assert station.planner is not first
    assert (station.planner.risk_tolerance == 0.3) == kept


def test_the_operator_recalls_resumes_and_urges(bench):
    wishes = [Fault(PLANNER, {"recalled": True}, 5, 5), Fault("uav", {"urgent": True}, 15, 10)]
    rig, recalled = bench(faults=wishes), []
    station = Station(rig.mission, "lookahead")
    for time in range(5, 30, 5):
        station.consult(rig.world)
        recalled.append(station.planner.recalled)
        rig.run(time)
    assert (recalled, station.urged) == ([False, True, False, False, False], {"uav": 15})


@pytest.mark.parametrize(
    ("mishap", "reached"),
    [
        ("ugv-fast,on=ugv,after=999", (100, 100)),
        ("ugv-crawls,on=ugv", (80, 0)),
        ("road-closed,on=ugv,after=10", (36, 0)),
        ("road-closed,on=ugv,after=10,for=30", (100, 56)),
        ("ugv-cut-off,on=ugv", (0, 0)),
    ],
)
def test_a_ugv_on_call_drives_its_orders_unless_it_is_hindered(bench, mishap, reached):
    path = ((0.0, 0.0, 0.0), (100.0, 0.0, 0.0), (100.0, 300.0, 0.0))
    high = {"tour": Tour([(0, 0, 50), (500, 0, 50)])}
    rig = struck(bench, mishap, uav=high, ugv={"tour": Tour(path), "on_call": True})
    rig.world.deliver_drive(Drive(ugv="ugv", issued_at=0.0, path=path, times=(0.0, 50.0, 200.0)))
    rig.run(100, 10.0)
    assert rig.rover.position[:2] == pytest.approx(reached, abs=4)

"""Restarts, and the events that call for a new plan."""

import json

import numpy as np
import pytest

from rrrp_planner.model.saving import saved
from rrrp_planner.tracking.energy import EnergyTracker
from rrrp_planner.tracking.energy.migration import restore_version_1
from rrrp_planner.tracking.state import Cause, Event

CURVE = [[0, 0], [1, 2000]]


def test_nothing_heard_is_saved_and_restored(make_rig):
    rig = make_rig().restart()
    assert rig.tracker.read_at("uav") is None
    assert rig.fly(60).battery.charge == pytest.approx(rig.charge, abs=0.01)


def test_a_restart_in_flight_keeps_the_drain_and_the_wind(make_rig):
    rig = make_rig(every=4)
    rig.drain, rig.wind = 1.2, 7j
    before, wind = rig.sorties(2).fly(300).battery, rig.tracker.wind
    after = rig.restart().battery
    assert (after.charge, after.drain) == pytest.approx((before.charge, before.drain), abs=0.002)
    assert rig.tracker.wind == wind
    assert abs(rig.fly(200).tracker.wind.velocity - 7j) < 2.5


def test_a_restart_does_not_make_a_doubted_reading_true(make_rig):
    rig = make_rig().fly(to=0.6)
    rig.gauge = lambda rig: rig.charge + 0.35
    assert rig.fly(60).restart().fly(60).battery.charge == pytest.approx(rig.charge, abs=0.02)
    assert rig.faults == ["rose"]


def test_a_restart_in_a_stay_loses_nothing(make_rig):
    rig = make_rig(every=5, charge_curve=CURVE)
    for _ in range(2):
        stay = rig.fly(to=0.3).dock(0.8).sit(700, 1 / 3000).stay
        assert rig.restart().stay == stay
        rig.sit(800, 1 / 3000).take_off().fly(20)
    assert rig.restart().pad.slowness == pytest.approx(1.5, abs=0.05)


def test_a_released_state_is_carried_on(make_rig):
    rig = make_rig()
    gauge = {
        "time": 700.0,
        "state": [0.46, 0.2, 0.0, 0.0],
        "covariance": np.diag([1e-6, 1e-4, 1e-5, 1e-3]).tolist(),
        "spread": [1e-5, 1e-3],
        "noise": 0.0,
        "flown": float("inf"),
    }
    tracker = EnergyTracker(rig.mission)
    restore_version_1(tracker, {"uav": gauge}, [180.0, 180.0])
    battery = tracker.battery("uav", 700.0)
    assert (battery.charge, battery.drain) == pytest.approx((0.46, 1.2))
    assert tracker.pads(0, 700.0)[0].slowness == pytest.approx(1.8)
    assert json.dumps(saved(tracker), allow_nan=False)


def test_only_a_departure_from_the_plan_is_an_event(make_rig):
    rig = make_rig().sorties(1).fly(200)
    rig.tracker.expect(rig.time)
    assert rig.fly(100).tracker.events(rig.time) == []
    rig.drain = 1.3
    assert Event(Cause.CHARGE_CHANGED, "uav") in rig.fly(60).tracker.events(rig.time)
    rig.tracker.expect(rig.time)
    assert rig.tracker.events(rig.time) == []


@pytest.mark.parametrize(("rate", "causes"), [(1 / 2000, []), (1 / 4000, [Cause.CHARGING_CHANGED])])
def test_a_pad_that_is_slower_than_planned_is_an_event(make_rig, rate, causes):
    rig = make_rig(charge_curve=CURVE).fly(to=0.3).dock(0.9).sit(20, rate)
    rig.tracker.expect(rig.time)
    assert [event.cause for event in rig.sit(200, rate).tracker.events(rig.time)] == causes

"""Restarts, and the events that call for a new plan."""

import json
from collections import deque
from pathlib import Path

import numpy as np
import pytest

from rrrp_planner.mission import mission_from_dict
from rrrp_planner.model.saving import saved
from rrrp_planner.tracking.energy import EnergyTracker
from rrrp_planner.tracking.energy.migration import restore_version_1, restore_version_2
from rrrp_planner.tracking.state import Cause, Event

CURVE = [[0, 0], [1, 2000]]
# What commit 28350ef saved of a fleet in wind, with its mission and its answers.
OLD = json.loads((Path(__file__).parent / "version_2.json").read_text())


def test_nothing_heard_is_saved_and_restored(make_rig):
    rig = make_rig().restart()
    assert rig.tracker.read_at("uav") is None
    assert rig.fly(60).battery.charge == pytest.approx(rig.charge, abs=0.01)


def answers(tracker, now):
    uav = [
        (tracker.battery(n, now), tracker.recharged(n), tracker.stay(n, now), tracker.trend(n))
        for n in sorted(tracker.uavs)
    ]
    words = [tracker.explain(name) for name in sorted([*tracker.uavs, *tracker.ugvs])]
    return uav, words, tracker.wind, tracker.wind_source, tracker.events(now)


def eventful_day(rig):
    rig.drain, rig.wind = 1.2, 7j
    rig.fly(250).tracker.measure_wind(rig.time, 6j)
    honest, rig.gauge = rig.gauge, lambda rig: 0.05
    rig.fly(24).gauge = honest
    since = rig.fly(to=0.45).time
    rig.sit(40).tracker.dock("uav", since, 0, 0, 0.8)
    rig.sit(100).sit(300, 1 / 1500).take_off().tracker.expect(rig.time)
    rig.fly(60).gauge = lambda rig: honest(rig) + 0.3
    rig.fly(60).tracker.land("uav", rig.time)
    rig.sit(30).take_off().fly(30).dock().sit(50)


@pytest.mark.parametrize(
    ("watts", "gauge"),
    [(None, lambda rig: round(rig.charge, 2)), (1.0, lambda rig: 0.4 + 0.5 * rig.charge)],
)
def test_restarts_at_any_moment_change_no_answer(make_rig, watts, gauge):
    def run(restarts):
        rig = make_rig(
            every=4, watts=watts, gauge=gauge, charge_curve=CURVE, ugv={"battery_wh": 99}
        )
        log = []

        def note():
            if restarts and len(log) % 7 == 0:
                rig.restart()
            tracker = rig.tracker
            log.append(
                (answers(tracker, rig.time), tracker.pads(0, rig.time), tracker.ugv_charge(0))
            )

        rig.after_report = note
        eventful_day(rig)
        return log, saved(rig.tracker)

    assert run(restarts=True) == run(restarts=False)


def test_all_that_changes_is_declared(make_rig):
    rig = make_rig(every=4, watts=1.0, charge_curve=CURVE)
    eventful_day(rig)
    before, after = rig.tracker, rig.restart().tracker
    seen, pairs = set(), [(before, after)]
    while pairs:
        old, new = pairs.pop()
        if isinstance(old, dict | deque):
            values = (each.values() if isinstance(each, dict) else each for each in (old, new))
            pairs += zip(*values, strict=True)
        elif (
            type(old).__module__.startswith("rrrp_planner.tracking.energy") and id(old) not in seen
        ):
            seen.add(id(old))
            names = vars(old) if hasattr(old, "__dict__") else old._fields
            pairs += [(getattr(old, name), getattr(new, name)) for name in names]
        elif isinstance(old, int | float | complex | tuple | list | set | None):
            assert old == new
    assert len(seen) > 30


def test_the_order_of_vehicles_and_of_their_reports_changes_nothing():
    def run(order):
        keys = OLD["mission"]
        listed = {**keys, "uavs": keys["uavs"][::order], "ugvs": keys["ugvs"][::order]}
        tracker = EnergyTracker(mission_from_dict(listed))
        charges = {"wren": 1.0, "kite": 0.9, "heron": 0.8}
        for time in range(0, 400, 5):
            for name, turn in [("wren", 0), ("kite", 1), ("heron", 2)][::order]:
                velocity = 9.8 * 1j ** (time // 60 + turn)
                charges[name] -= (125 + 0.012 * abs(velocity - 8) ** 3) * 5 / 162_000
                tracker.move(name, time, velocity)
                tracker.read(name, time, charges[name])
            tracker.events(time)
        tracker.dock("kite", time, [0, 1][::order][0], 1)
        assert tracker.wind.speed > 4
        return saved(tracker)

    assert run(1) == run(-1)


def test_the_state_of_a_large_fleet_holds_the_wind_grid_of_a_few_uavs_only():
    uavs = [{**OLD["mission"]["uavs"][0], "name": f"uav{n}"} for n in range(12)]
    tracker = EnergyTracker(mission_from_dict({**OLD["mission"], "uavs": uavs}))
    for time in range(0, 800, 10):
        for uav in uavs[:11] if time < 100 else uavs[11:]:
            tracker.move(uav["name"], time, 9.8 + 0j)
            tracker.read(uav["name"], time, 1 - time / 1200)
        tracker.events(time)
    witnesses = tracker.weather.grid.witnesses
    assert (len(witnesses), "uav11" in witnesses) == (8, True)


def test_version_2_gives_the_answers_of_the_release_that_wrote_it():
    keys, now = OLD["mission"], OLD["time"]
    uavs, ugvs = ([each["name"] for each in keys[kind]] for kind in ("uavs", "ugvs"))
    by_name = {kind: sorted(keys[kind], key=lambda each: each["name"]) for kind in ("uavs", "ugvs")}
    mission = mission_from_dict({**keys, **by_name})
    tracker = EnergyTracker(mission)
    restore_version_2(tracker, OLD["energy"], uavs, ugvs)
    assert tracker.wind.velocity == complex(*OLD["wind"])
    assert tracker.read_at("unheard") is None
    for name in uavs[:3]:
        battery, stay = tracker.battery(name, now), tracker.stay(name, now)
        old = OLD["answers"][name]
        for key in ("charge", "drain", "charge_variance", "drain_variance"):
            assert getattr(battery, key) == pytest.approx(old[key], rel=0.02, abs=1e-5)
        assert tracker.recharged(name).drain == pytest.approx(old["later_drain"])
        assert [fault.value for fault in tracker.faults(name)] == old["faults"]
        assert ("evenly" in "".join(tracker.explain(name))) == old["by_voltage"]
        seen = (mission.ugvs[stay.ugv].name, stay.rate, stay.stalled) if stay else (None,) * 3
        assert seen == (old["ugv"], old["rate"], old["stalled"])
    for index, ugv in enumerate(mission.ugvs):
        pads = [[pad.slowness, pad.dead] for pad in tracker.pads(index, now)]
        assert OLD["answers"][ugv.name] == {"charge": tracker.ugv_charge(index), "pads": pads}
    for second in range(4, 100, 4):
        tracker.read("wren", now + second, OLD["answers"]["wren"]["charge"] + second / 3000)
        tracker.move("kite", now + second, 9.8 + 0j)
        tracker.read("kite", now + second, 0.45 - second / 3000)
        tracker.events(now + second)
    assert tracker.battery("wren", now).charge == pytest.approx(0.664, abs=0.002)
    assert 0.2 < tracker.battery("kite", now + second).charge < 0.27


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


def test_a_new_forecast_is_used_after_a_restart_if_nothing_had_been_learned(make_rig):
    rig, windy = make_rig(), make_rig(wind={"speed": 9, "from": 90, "sd": 0.5})
    rig.mission, rig.wind, rig.headings = windy.mission, -9, [0.0]
    assert rig.restart().tracker.wind.speed == pytest.approx(9)
    assert rig.fly(300).battery.drain == pytest.approx(1.0, abs=0.12)

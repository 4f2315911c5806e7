"""Readings that physics rules out."""

import pytest

from rrrp_planner.tracking.state import Cause

RESERVE = 0.15


def causes(rig):
    return [event.cause for event in rig.tracker.events(rig.time)]


@pytest.mark.parametrize("reading", [0.0, 0.05])
@pytest.mark.parametrize("seconds", [2, 6])
def test_a_few_low_readings_are_named_and_not_believed(make_rig, reading, seconds):
    rig = make_rig().fly(120)
    rig.tracker.expect(rig.time)
    rig.gauge = lambda rig: reading
    assert rig.fly(seconds).battery.charge == pytest.approx(rig.charge, abs=0.01)
    assert (rig.faults, causes(rig)) == (["dropped"], [Cause.GAUGE_DOUBTED])
    rig.gauge = lambda rig: rig.charge
    assert rig.fly(2).battery.charge == pytest.approx(rig.charge, abs=0.01)
    assert not rig.faults


def test_a_reading_that_stays_at_zero_only_brings_the_recharge_forward(make_rig):
    rig = make_rig().fly(120)
    rig.gauge = lambda rig: 0.0
    assert 0.4 < rig.fly(120).battery.charge < rig.charge - 0.1
    assert rig.faults == ["dropped"]
    rig.gauge = lambda rig: rig.charge
    assert rig.fly(2).battery.charge == pytest.approx(rig.charge, abs=0.02)


def test_a_first_reading_of_zero_is_corrected_by_the_next(make_rig):
    rig = make_rig(gauge=lambda rig: rig.charge * (rig.time > 20))
    assert rig.fly(24).battery.charge == pytest.approx(rig.charge, abs=0.01)


def test_a_lasting_drop_is_believed_and_sooner_where_that_is_harmless(make_rig):
    rig = make_rig().fly(120)
    rig.charge = 0.2
    assert 0.5 < rig.fly(12).battery.charge < 0.6
    assert rig.fly(24).battery.charge == pytest.approx(rig.charge, abs=0.01)
    assert not rig.faults


def test_a_drop_that_was_believed_may_be_undone(make_rig):
    rig = make_rig().fly(120)
    rig.gauge = lambda rig: rig.charge - 0.5
    assert rig.fly(60).battery.charge < 0.4
    rig.gauge = lambda rig: rig.charge
    assert rig.fly(4).battery.charge == pytest.approx(rig.charge, abs=0.02)


@pytest.mark.parametrize("jump", [0.06, 0.15, 0.4])
@pytest.mark.parametrize("drain", [1.0, 1.2])
def test_a_rise_in_flight_is_not_believed(make_rig, jump, drain):
    rig = make_rig()
    rig.drain = drain
    rig.fly(to=0.55).gauge = lambda rig: rig.charge + jump
    assert rig.fly_as_planned().charge > RESERVE
    assert rig.faults == (["rose"] if jump > 0.1 else [])


def test_a_gauge_that_stays_too_high_is_still_doubted_after_a_partial_recharge(make_rig):
    rig = make_rig(charge_curve=[[0, 0], [1, 2000]]).fly(to=0.5)
    rig.gauge = lambda rig: rig.charge + 0.4
    rig.fly(to=0.2).dock(0.9).sit(600, 1 / 2000).take_off()
    assert rig.fly(60).battery.charge == pytest.approx(rig.charge, abs=0.03)
    assert rig.faults == ["rose"]


@pytest.mark.parametrize("drain", [1.0, 1.2])
def test_a_frozen_reading_is_named_and_the_model_flies_on(make_rig, drain):
    rig = make_rig()
    rig.drain = drain
    rig.sorties(1).fly(to=0.7).gauge = lambda rig: 0.7
    assert rig.fly(60).faults == ["frozen"]
    assert rig.battery.charge == pytest.approx(rig.charge, abs=0.025)
    assert rig.tracker.trend("uav") is None
    assert rig.fly_as_planned().charge > RESERVE


def test_a_reading_that_only_jitters_is_not_flown_on(make_rig):
    rig = make_rig(every=4)
    rig.drain = 1.2
    rig.sorties(1).fly(to=0.7).gauge = lambda rig: 0.7 + rig.rng.normal(0, 0.004)
    assert rig.fly_as_planned().charge > RESERVE
    assert "does not fall evenly" in rig.tracker.explain("uav")[0]


def test_a_gauge_in_steps_of_a_tenth_is_no_fault(make_rig):
    rig, faults = make_rig(gauge=lambda rig: round(rig.charge, 1)), []
    rig.after_report = lambda: faults.extend(rig.faults)
    assert rig.fly_as_planned().charge > RESERVE
    assert not faults


def test_no_rise_on_a_pad_keeps_the_charge_low_and_names_both_causes(make_rig):
    rig = make_rig().fly(to=0.3).dock()
    assert not rig.sit(90).faults
    assert rig.sit(20).faults == ["no_rise"]
    assert rig.stay.stalled
    assert rig.battery.charge == pytest.approx(0.3, abs=0.02)
    (words,) = rig.tracker.explain("uav")
    assert "pad gives no charge" in words
    assert "BAT1_CAPACITY" in words
    assert not rig.sit(10, 0.005).faults


def test_no_rise_is_named_when_the_uav_leaves_on_time(make_rig):
    rig = make_rig().fly(to=0.4).dock().sit(98).take_off().fly(2)
    assert rig.faults == ["no_rise"]
    assert rig.battery.charge == pytest.approx(rig.charge, abs=0.02)


def test_a_full_battery_that_does_not_rise_is_no_fault(make_rig):
    rig = make_rig().dock().sit(300)
    assert (rig.faults, rig.pad.dead, rig.battery.charge) == ([], False, 1.0)


def test_zeros_on_a_pad_are_not_believed(make_rig):
    rig = make_rig().fly(to=0.4).dock().sit(110, 0.01)
    rig.gauge = lambda rig: 0.0
    assert rig.sit(10).battery.charge == pytest.approx(1.0)


@pytest.mark.parametrize(("reading", "believed"), [(0.7, 0.3), (1.0, 1.0)])
def test_on_the_ground_only_a_fresh_battery_raises_the_charge(make_rig, reading, believed):
    rig = make_rig().fly(to=0.3)
    rig.tracker.land("uav", rig.time)
    rig.sit(20).gauge = lambda rig: reading
    assert rig.sit(60).battery.charge == pytest.approx(believed, abs=0.02)
    assert rig.faults == (["rose"] if reading != believed else [])


def test_a_recharge_may_pass_while_the_uav_is_out_of_sight(make_rig):
    rig = make_rig().fly(to=0.3)
    rig.time, rig.charge = rig.time + 400, 0.85
    rig.tracker.lose_sight("uav")
    assert rig.fly(20).battery.charge == pytest.approx(rig.charge, abs=0.01)
    assert not rig.faults


@pytest.mark.parametrize("fresh", [False, True])
@pytest.mark.parametrize("heard", [False, True])
@pytest.mark.parametrize("gauge", [None, lambda rig: 0.5 + 0.5 * rig.charge], ids=["true", "flat"])
def test_an_idle_load_on_the_ground_is_believed(make_rig, gauge, heard, fresh):
    rig = make_rig(every=10, gauge=gauge).fly(to=0.5)
    rig.tracker.land("uav", rig.time)
    rig.charge = 1.0 if fresh else rig.charge
    before, reading = rig.sit(10).battery.charge, rig.gauge(rig)
    for _ in range(30):
        rig.time, rig.charge = rig.time + 90, rig.charge - 15 * 100 / 162_000
        rig.sit(10 * heard)
    assert before - rig.sit(10).battery.charge == pytest.approx(reading - rig.gauge(rig), abs=0.01)
    assert not rig.faults


def test_a_reading_that_jumps_to_full_on_the_ground_and_back_leaves_no_charge(make_rig):
    rig = make_rig().fly(to=0.3)
    rig.tracker.land("uav", rig.time)
    for reading in (1.0, 0.45):
        rig.gauge = lambda rig, reading=reading: reading
        rig.sit(4)
    assert rig.battery.charge == pytest.approx(0.3, abs=0.01)


def test_a_stuck_gauge_widens_the_doubt_about_the_drain(make_rig):
    rig = make_rig(every=4).fly(to=0.5)
    assert rig.battery.drain_variance**0.5 < 0.02
    rig.gauge = lambda rig: 0.0
    assert rig.fly(8).battery.drain_variance ** 0.5 > 0.03

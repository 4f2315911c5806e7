"""Stays on pads, what they teach of each pad, and a UGV's own battery."""

import pytest

from rrrp_planner.tracking.state import Cause, PadState

CURVE = [[0, 0], [0.8, 1500], [0.95, 2150], [1, 2700]]
ROVER = {"battery_wh": 500, "power": 180, "speed": 2, "tour": [[0, 0], [900, 0]]}
DEPOT = {**ROVER, "patrol": "on_call", "depot": {"at": [0, 0], "swap_time": 120}}


def on_curve(slowness=1.0):
    return lambda c: (0.8 / 1500 if c < 0.8 else 0.15 / 650 if c < 0.95 else 0.05 / 550) / slowness


def percent(rig):
    return round(rig.charge, 2)


def noisy(rig):
    return round(rig.charge + rig.rng.normal(0, 0.01), 2)


def charge_to(rig, target, slowness=1.0):
    rig.fly(to=0.3).dock(target).sit(9999, on_curve(slowness), until=lambda: rig.charge >= target)
    return rig.take_off().fly(20)


@pytest.mark.parametrize("gauge", [percent, noisy])
def test_a_half_hour_charge_is_followed_and_never_stalls(make_rig, gauge):
    rig, stalled = make_rig(gauge=gauge, charge_curve=CURVE).fly(to=0.25).dock(0.95), []
    rig.after_report = lambda: stalled.append(rig.stay.stalled)
    assert rig.sit(600, on_curve()).stay.rate == pytest.approx(0.8 / 1500, rel=0.35)
    assert rig.battery.charge == pytest.approx(rig.charge, abs=0.012)
    rig.sit(1050, on_curve())
    assert not any(stalled)
    assert not rig.faults


@pytest.mark.parametrize("gauge", [None, percent, noisy])
def test_a_contact_charge_that_stops_has_stalled_within_two_minutes(make_rig, gauge):
    rig = make_rig(gauge=gauge, charge_curve=CURVE).fly(to=0.3).dock().sit(300, on_curve())
    assert rig.sit(130, until=lambda: rig.stay.stalled).stay.stalled
    assert (rig.stay.rate, rig.faults) == (0.0, [])


def test_a_swap_that_stops_short_has_stalled_seconds_after_its_time(make_rig):
    rig = make_rig().fly(to=0.3).dock().sit(98, 0.007, ceiling=0.9)
    assert not rig.stay.stalled
    rig.tracker.expect(rig.time)
    assert rig.sit(10).stay.stalled
    assert [event.cause for event in rig.tracker.events(rig.time)] == [Cause.CHARGING_CHANGED]


def test_a_gauge_that_rises_only_after_the_swap_is_no_fault(make_rig):
    rig = make_rig().fly(to=0.3).dock().sit(100)
    rig.charge = 1.0
    assert rig.take_off().battery.charge > 0.97
    assert rig.fly(30).battery.charge == pytest.approx(rig.charge, abs=0.01)
    assert (rig.faults, rig.pad.dead) == ([], False)


def test_a_ceiling_is_learned_and_one_short_recharge_is_none(make_rig):
    rig = make_rig(every=4)
    assert rig.fly(to=0.3).swap(ceiling=0.6).fly(20).tracker.recharged("uav").charge == 1.0
    for _ in range(2):
        rig.fly(to=0.3).dock().sit(104, 0.01, ceiling=0.9).take_off().fly(20)
    assert rig.tracker.recharged("uav").charge == pytest.approx(0.9)
    assert rig.swap().fly(20).tracker.recharged("uav").charge == 1.0


def test_a_stay_that_is_told_to_end_early_is_no_ceiling(make_rig):
    rig = make_rig(every=5, gauge=percent, charge_curve=CURVE)
    for _ in range(3):
        charge_to(rig, 0.7)
    assert rig.tracker.recharged("uav").charge == 1.0
    assert rig.pad.slowness == 1.0


def test_one_slow_stay_does_not_make_a_slow_pad_but_two_do(make_rig):
    rig = make_rig(every=4)
    for seconds, slowness in [(600, 1), (100, 1), (100, 1), (180, 1), (180, 1.8)]:
        rig.fly(to=0.5).swap(seconds).fly(20)
        assert rig.pad.slowness == pytest.approx(slowness, abs=0.08)


def test_waiting_on_a_pad_when_full_does_not_make_it_slow(make_rig):
    rig = make_rig(every=4)
    for _ in range(3):
        rig.fly(to=0.5).dock().sit(400, 0.005).take_off().fly(20)
    assert rig.pad.slowness == 1.0


@pytest.mark.parametrize("slowness", [0.6, 2.0])
@pytest.mark.parametrize("gauge", [percent, noisy])
def test_the_rate_of_a_contact_pad_is_learned(make_rig, slowness, gauge):
    rig = make_rig(every=5, gauge=gauge, charge_curve=CURVE)
    for _ in range(2):
        charge_to(rig, 0.85, slowness)
    assert rig.pad.slowness == pytest.approx(slowness, rel=0.1)


def test_a_voltage_gauge_is_not_believed_to_charge_faster_than_the_curve(make_rig):
    rig = make_rig(charge_curve=CURVE, gauge=lambda rig: 1 - 0.5 * (1 - rig.charge)).fly(to=0.3)
    rig.gauge = lambda rig: min(1.0, 0.6 + rig.charge)
    assert rig.dock().sit(400, on_curve()).battery.charge == pytest.approx(rig.charge, abs=0.04)


def test_a_reading_that_leaps_on_a_contact_pad_is_held_to_the_curve(make_rig):
    rig = make_rig(charge_curve=CURVE).fly(to=0.3).dock().sit(60, on_curve())
    rig.gauge = lambda rig: rig.charge + 0.4
    assert rig.sit(60, on_curve()).battery.charge == pytest.approx(rig.charge, abs=0.02)


def test_a_dead_pad_gets_another_chance_and_is_cleared_when_it_charges(make_rig):
    rig = make_rig(gauge=percent, charge_curve=CURVE).fly(to=0.5).dock().sit(120)
    assert rig.pad.dead
    rig.take_off().fly(20).tracker.expect(rig.time)
    assert "no charge" in rig.tracker.explain("ugv")[0]
    assert rig.tracker.pads(0, rig.time + 1800)[0].dead
    assert not rig.tracker.pads(0, rig.time + 4000)[0].dead
    assert not rig.dock().sit(60, on_curve()).pad.dead


def test_a_gauge_that_froze_in_flight_does_not_condemn_the_pad(make_rig):
    rig = make_rig(gauge=lambda rig: max(rig.charge, 0.7)).fly(to=0.3)
    rig.gauge = lambda rig: 0.7
    assert rig.dock().sit(120, 0.007).faults == ["frozen", "no_rise"]
    assert not rig.pad.dead


def test_a_ugv_counts_its_driving_and_what_it_gives_until_it_is_read(make_rig):
    rig = make_rig(ugv=ROVER).fly(to=0.3)
    tracker, given = rig.tracker, (1 - rig.charge) * 45
    for second in range(2001):
        tracker.move("ugv", second, 2.0 if second <= 1000 else 0j)
    rig.swap()
    assert tracker.ugv_charge(0) == pytest.approx(1 - (50 + given) / 500, abs=0.003)
    tracker.read("ugv", 3000, 0.5)
    tracker.read("ugv", 3001, 0.0)
    assert tracker.ugv_charge(0) == 0.5
    assert make_rig().tracker.ugv_charge(0) is None


def test_a_ugv_is_full_after_a_swap_unless_its_readings_say_otherwise(make_rig):
    tracker = make_rig(ugv=DEPOT).tracker
    for second in range(0, 2001, 10):
        tracker.move("ugv", second, 2 + 0j)
    tracker.expect(2000)
    tracker.refill("ugv", 2200)
    assert tracker.ugv_charge(0) == 1.0
    assert [event.cause for event in tracker.events(2200)] == [Cause.CHARGE_CHANGED]
    tracker.read("ugv", 3000, 0.2)
    tracker.refill("ugv", 3010)
    assert tracker.ugv_charge(0) == 0.2
    tracker.read("ugv", 3020, 0.97)
    assert tracker.ugv_charge(0) == 0.97


def cool_then_charge(rig, seconds=400):
    """Return whether anything looked wrong during a stay that began with a wait."""
    alarms = []
    rig.fly(to=0.4).dock(0.8)
    rig.after_report = lambda: alarms.append(rig.stay.stalled or rig.pad.dead or bool(rig.faults))
    rig.sit(seconds).sit(100, on_curve())
    assert not alarms[-1]
    assert rig.stay.rate > 0.5 * 0.8 / 1500
    rig.sit(9999, on_curve(), until=lambda: rig.charge >= 0.8).after_report = lambda: None
    rig.take_off().fly(20)
    return any(alarms)


@pytest.mark.parametrize("gauge", [None, percent, noisy])
def test_a_cool_down_is_learned_as_a_delay_and_is_then_no_fault(make_rig, gauge):
    rig = make_rig(every=5, gauge=gauge, charge_curve=CURVE)
    assert cool_then_charge(rig)
    assert rig.pad.delay == pytest.approx(400, abs=40)
    assert not cool_then_charge(rig, 440)
    assert rig.pad.slowness == pytest.approx(1.0, abs=0.1)
    assert not rig.fly(to=0.4).dock().sit(500).stay.stalled
    assert rig.sit(200).stay.stalled


def test_a_delay_is_forgotten_and_an_outage_is_none(make_rig):
    rig = make_rig(every=10, charge_curve=CURVE)
    for seconds, delay in [(400, 400), (0, 400), (0, 0), (3000, 0)]:
        cool_then_charge(rig, seconds)
        assert rig.pad.delay == pytest.approx(delay, abs=15)


@pytest.mark.parametrize("at_once", [False, True])
def test_a_wait_before_a_swap_is_a_delay(make_rig, at_once):
    rig = make_rig(every=4)
    for stay in range(2):
        rig.fly(to=0.5).dock().sit(492 if at_once else 400)
        assert rig.stay.stalled == (stay == 0)
        rig.sit(*((8, 1.0) if at_once else (100, 0.0051))).take_off().fly(20)
    assert (rig.pad.delay, rig.pad.slowness) == pytest.approx((400, 1.0), rel=0.03)


def test_a_landing_without_contact_is_forgiven_after_a_good_charge(make_rig):
    rig = make_rig(gauge=percent, charge_curve=CURVE).fly(to=0.4).dock().sit(90)
    assert (rig.stay.stalled, rig.faults, rig.pad.dead) == (True, ["no_rise"], True)
    assert not rig.take_off().fly(30).dock().sit(10, on_curve()).stay.stalled
    rig.sit(300, on_curve()).take_off().fly(20)
    assert (rig.faults, rig.pad, rig.tracker.explain("ugv")) == ([], PadState(), ())


def test_a_dead_pad_is_named_until_it_gives_charge(make_rig):
    rig = make_rig(every=10).fly(to=0.5).dock().sit(120)
    rig.tracker.land("uav", rig.time)
    rig.sit(4000).tracker.expect(rig.time)
    assert not rig.pad.dead
    assert rig.tracker.explain("ugv")[0].startswith("pad 0 gave no charge")


def test_a_gauge_that_froze_on_the_pad_clears_it_once_that_shows(make_rig):
    rig = make_rig().fly(to=0.5)
    rig.gauge = lambda rig, reading=rig.charge: reading
    assert rig.dock().sit(120, 0.007).pad.dead
    assert "frozen" in rig.take_off().fly(100).faults
    assert not rig.pad.dead


def test_a_uav_that_still_hovers_does_not_condemn_the_pad(make_rig):
    rig = make_rig().fly(to=0.5).dock()
    for _ in range(60):
        rig.charge -= 0.0018
        rig.sit(2)
    assert (rig.faults, rig.pad.dead) == ([], False)


def test_a_swap_is_not_presumed_on_a_gauge_that_did_not_rise_before(make_rig):
    rig = make_rig().fly(to=0.5).dock().sit(120).take_off().fly(30).dock()
    rig.time += 100
    assert rig.take_off().battery.charge < 0.5


def test_a_swap_that_was_presumed_is_undone_by_the_first_reading(make_rig):
    rig = make_rig().fly(to=0.5).dock()
    rig.time += 100
    assert rig.take_off().restart().battery.charge > 0.95
    assert rig.fly(2).battery.charge == pytest.approx(rig.charge, abs=0.01)

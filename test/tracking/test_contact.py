"""Landings that go wrong: beside the pad, on the road, not at all, twice, or unseen."""

import numpy as np
import pytest

ROAD = {"tour": [[0, 0], [0, 3000]], "speed": 3}
HANDLING = {"landing_time": 10, "takeoff_time": 5}
SENSORS = {
    "exact": {},
    "flags": {"flags": True},
    "noisy": {"noise": 3},
    "noisy flags": {"noise": 5, "flags": True},
    "rare": {"period": 10},
}
sensors = pytest.mark.parametrize("quirks", SENSORS.values(), ids=SENSORS)
heights = pytest.mark.parametrize("height", [0, 40])


def inbound(make_scene, mission, seconds=70, **quirks):
    scene = make_scene(mission, **quirks)
    scene.fly((400, 0, scene.position[2]))
    scene.book(seconds)
    return scene


def seconds_charging(scene):
    return scene.seconds(lambda moment: moment.status.phase == "charging")


@sensors
@heights
def test_a_uav_that_lands_beside_its_pad_is_not_on_it(make_scene, make_site, quirks, height):
    scene = inbound(make_scene, make_site(height, **HANDLING), **quirks)
    scene.fly((20, 0, height), (20, 0, 0))
    scene.stay(90, "ground")
    state = scene.state
    assert (state.phase, state.stay, state.finished_id) == ("resting", None, None)
    assert seconds_charging(scene) <= 5 * scene.noise
    assert not scene.tracker.snapshot(scene.time).ugvs[0].pads[0].dead


@pytest.mark.parametrize("says_charging", [False, True])
def test_a_uav_taken_to_be_on_its_pad_may_turn_out_beside_it(make_scene, make_site, says_charging):
    scene = inbound(make_scene, make_site(), flags=True)
    scene.dock()
    scene.stay(2, "pad")
    assert scene.state.phase == "charging"
    scene.position = np.add(scene.position, (20, 0, 0))
    for _ in range(120):
        scene.tick("pad" if says_charging else "ground")
    assert scene.phases[-2:] == ["charging", "resting"]
    assert scene.state.position_now == pytest.approx((20, 0, 0), abs=1)
    assert "took_off" not in scene.causes


@sensors
@pytest.mark.parametrize("lands_at", [100, 131], ids=["before the UGV", "as it passes"])
def test_a_uav_that_lands_on_the_road_is_resting(make_scene, make_site, quirks, lands_at):
    scene = inbound(make_scene, make_site(ugv=ROAD), seconds=113, **quirks)
    scene.fly((1, 400, 40), speed=12)
    scene.stay(lands_at - 27 - scene.time)
    scene.fly((1, 400, 0))
    scene.stay(120, "ground")
    assert (scene.state.phase, scene.state.finished_id) == ("resting", None)
    assert seconds_charging(scene) <= (0 if lands_at == 100 else 10 + 6 * scene.noise)
    assert "took_off" not in scene.causes


def test_a_battery_changed_by_hand_on_the_road_is_no_stay_on_a_passing_ugv(make_scene, make_site):
    scene = make_scene(make_site(ugv=ROAD), start=(1, 150, 0), charge=0.2, period=2)
    scene.stay(100, "ground", gain=0.004)
    assert scene.phases == ["resting"]


@heights
def test_idling_on_a_coarse_gauge_is_no_take_off_but_hovering_is(make_scene, make_site, height):
    scene = make_scene(make_site(height, uav={"start_at": [0, 200]}), start=(0, 200, 0), period=2)
    for truth, seconds in (("ground", 900), ("air", 60)):
        assert set(scene.phases) <= {"resting"}
        for _ in range(seconds):
            scene.frozen_at = round(scene.charge, 2)
            scene.stay(1, truth, gain=-4e-5)
    assert scene.phases == ["resting", "returning"]


def test_a_ugv_that_stops_by_a_uav_on_the_road_has_not_picked_it_up(make_scene, make_site):
    scene = inbound(make_scene, make_site(ugv={**ROAD, "stops_to_charge": True}), seconds=113)
    scene.fly((1, 400, 40), (1, 400, 0))
    scene.stay(133 - scene.time, "ground")
    scene.driving = 0
    scene.stay(100, "ground")
    assert scene.phases[-1] == "resting" and "charging" not in scene.phases


@sensors
@pytest.mark.parametrize("frozen", [False, True], ids=["true gauge", "frozen gauge"])
def test_a_uav_that_hangs_over_its_pad_is_not_down(make_scene, make_site, quirks, frozen):
    scene = make_scene(make_site(), **quirks)
    scene.frozen_at = scene.charge if frozen else None
    scene.fly((800, 0, 40))
    scene.book(110)
    scene.fly((0, 0, 40), (0, 0, 7))
    scene.stay(200)
    assert scene.phases == ["touring", "outbound", "waiting"]


@pytest.mark.parametrize("quirks", [{}, {"flags": True}, {"noise": 1, "period": 2}])
def test_a_second_landing_on_one_pad_is_a_second_stay(make_scene, make_site, quirks):
    scene = inbound(make_scene, make_site(**HANDLING), **quirks)
    scene.dock()
    scene.stay(20, "pad")
    first = scene.state.stay.since
    scene.leave((0, 0, 15))
    assert (scene.state.finished_id, scene.state.stay) == (1, None)
    scene.book(12, id=2)
    scene.dock()
    scene.stay(100, "pad", gain=0.004)
    assert scene.state.detour_id == 2
    assert scene.state.stay.since == pytest.approx(first + 52, abs=5)
    scene.leave((0, 0, 15), (100, 0, 40))
    assert scene.state.finished_id == 2
    assert [cause for cause in scene.causes if cause != "off_schedule"] == [
        "docked",
        "took_off",
    ] * 2


@pytest.mark.parametrize("booked", [100, 600], ids=["as booked", "shorter"])
@pytest.mark.parametrize("withdrawn", [False, True])
def test_a_stay_in_a_silence_begins_a_new_sortie(make_scene, make_site, booked, withdrawn):
    scene = make_scene(make_site(), charge=0.5, period=2)
    scene.fly((400, 0, 40))
    scene.book(70, booked)
    scene.silent.add("uav")
    scene.dock()
    if withdrawn:
        scene.tell(None)
    scene.stay(100, "pad", gain=0.004)
    scene.leave((0, 0, 15), (300, 0, 40))
    scene.silent.clear()
    scene.stay(2)
    state = scene.state
    assert (state.phase, state.finished_id) == ("returning", None if withdrawn else 1)
    assert state.took_off_at >= 190
    assert "took_off" in scene.causes


@pytest.mark.parametrize("aside", [25, 60])
@pytest.mark.parametrize("ugv", [{}, ROAD], ids=["fixed", "driving"])
@heights
def test_a_uav_may_wait_aside_for_any_time(make_scene, make_site, aside, ugv, height):
    scene = inbound(make_scene, make_site(height, ugv=ugv), seconds=50, period=2, noise=1)
    scene.fly(np.add(scene.pad(50), (aside, 0, min(height, 15))))
    while scene.time < 600:
        scene.position = np.add(scene.pad(), (aside, 0, min(height, 15)))
        scene.tick()
    assert (scene.phases, scene.state.health) == (["touring", "outbound", "waiting"], "ok")
    assert scene.causes == ["off_schedule"]


@heights
@pytest.mark.parametrize("spot", [(0, 50), (250, 0)], ids=["site", "clear ground"])
def test_a_uav_that_gives_up_its_pad_and_lands_is_resting(make_scene, make_site, height, spot):
    scene = inbound(make_scene, make_site(height, landing_sites=[[0, 50]]), noise=1)
    scene.fly((*spot, height), (*spot, 0))
    scene.stay(40, "ground")
    assert (scene.state.phase, scene.state.finished_id) == ("resting", None)


@pytest.mark.parametrize("quirks", [{"noise": 2}, {"period": 10}])
@pytest.mark.parametrize("leaves_at", [-60, 10, 95], ids=["before", "at", "beyond"])
@pytest.mark.parametrize("pad", [[-300, 90], [900, 50], [300, -400]], ids=str)
def test_a_survey_is_rejoined_on_the_right_row(make_scene, make_site, quirks, leaves_at, pad):
    rows = [[(x, 20 * y, 40) for x in range(0, 601, 100)][:: 1 - 2 * (y % 2)] for y in range(8)]
    tour = [point for row in rows for point in row]
    mission = make_site(uav={"tour": [list(p) for p in tour]}, ugv={"tour": [pad]})
    scene, visit, left = make_scene(mission, **quirks), 17, (300 + leaves_at, 40, 40)
    scene.fly(*tour[: visit - 1])
    scene.book(140, depart_time=scene.time + 20 + leaves_at / 10, resume_visit=visit)
    scene.fly(left)
    scene.dock()
    scene.stay(100, "pad", gain=0.004)
    assert scene.state.next_visit == visit
    scene.leave((*pad, 15), left, (590, 40, 40))
    assert (scene.state.phase, scene.state.next_visit) in (("touring", 19), ("touring", 20))
    scene.fly(*tour[20:24], (350, 60, 40))
    assert scene.state.next_visit in (23, 24)
    assert scene.state.position_now == pytest.approx((350, 60, 40), abs=12)
    # One that passes its node on the way to an earlier point seems lost until it turns round.
    assert scene.seconds(lambda moment: moment.status.health != "ok") <= 15 * (leaves_at < 0)
    assert "missed_departure" not in scene.causes


def test_a_stay_in_a_silence_is_noticed_by_its_booking_if_the_gauge_is_stuck(make_scene, make_site):
    scene = inbound(make_scene, make_site(), period=2)
    scene.silent.add("uav")
    scene.frozen_at = scene.charge
    scene.dock()
    scene.stay(100, "pad", gain=0.004)
    scene.leave((300, 0, 40))
    scene.silent.clear()
    scene.stay(2)
    assert (scene.state.phase, scene.state.finished_id) == ("returning", 1)


def test_a_uav_that_starts_close_to_a_charger_is_not_on_it(make_scene, make_site):
    scene = make_scene(make_site(uav={"start_at": [8, 0]}), start=(8, 0, 0), period=2)
    scene.stay(30, "ground")
    assert scene.phases == ["resting"]


def test_a_uav_lands_on_a_silent_ugv_and_leaves_it(make_scene, make_site):
    scene = inbound(make_scene, make_site(0, ugv=ROAD), period=2)
    scene.silent.add("ugv")
    scene.dock()
    scene.stay(100, "pad", gain=0.004)
    assert scene.state.phase == "charging"
    scene.frozen_at = scene.charge
    scene.leave(np.add(scene.position, (60, 0, 0)))
    assert (scene.state.phase, scene.state.finished_id) == ("returning", 1)


def test_an_order_to_leave_at_once_may_be_slow_to_arrive(make_scene, make_site):
    scene = inbound(make_scene, make_site(), seconds=100)
    scene.fly((550, 0, 40))
    scene.dock()
    assert "missed_departure" not in scene.causes

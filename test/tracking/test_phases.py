"""A UAV's phases, against what a scripted one really does."""

import pytest

from rrrp_planner.tracking import Detour

ROAD = {"tour": [[0, 0], [0, 3000]], "speed": 3}
CURVE = [[0, 0], [0.8, 1500], [1.0, 2700]]
HANDLING = {"landing_time": 20, "takeoff_time": 10}
SENSORS = {
    "exact": {},
    "2 Hz": {"period": 0.5, "noise": 1},
    "flags": {"flags": True},
    "noisy": {"noise": 8},
    "rare": {"period": 30},
    "rare battery": {"period": 2, "battery_every": 10},
    "high": {"offset": 7, "noise": 1},
    "low": {"offset": -7, "noise": 1},
}
sensors = pytest.mark.parametrize("quirks", SENSORS.values(), ids=SENSORS)
heights = pytest.mark.parametrize("height", [0, 40])


def leeway(scene):
    """The seconds for which a phase may be wrong about one landing and one take-off."""
    return 12 + 2 * scene.period * scene.battery_every + 3 * scene.noise


def docked(make_scene, mission, stay=100, **quirks):
    scene = make_scene(mission, **quirks)
    scene.fly(*mission.uavs[0].tour.points[1:2], mission.uavs[0].tour.position(900))
    scene.book(140, stay)
    scene.dock()
    return scene


@sensors
@pytest.mark.parametrize(("height", "ugv"), [(0, ROAD), (40, ROAD), (40, {})])
def test_a_recharge_is_followed_from_node_to_node(make_scene, make_site, quirks, height, ugv):
    scene = make_scene(make_site(height, ugv=ugv, **HANDLING), **quirks)
    nodes = scene.uav.tour.points
    scene.fly(nodes[1])
    scene.book(200, from_node=True, depart_time=120, resume_visit=3)
    scene.fly(nodes[2])
    scene.dock()
    scene.stay(100, "pad", gain=0.0045)
    state = scene.state
    assert (state.detour_id, state.finished_id, state.next_visit) == (1, None, 3)
    assert state.stay.since == pytest.approx(280, abs=leeway(scene))
    x, y, z = scene.pad(scene.mission.takeoff_time)
    scene.leave((x, y, z + scene.mission.transit_height_of(scene.uav)), nodes[3], *nodes[:2])
    seen = [phase for phase in scene.phases if phase != "waiting"]
    assert seen[:3] == ["touring", "outbound", "charging"]
    assert seen[3:] in (["returning", "touring"], ["touring"])
    wrong = scene.seconds(lambda m: (m.truth == "pad") != (m.status.phase == "charging"))
    assert wrong <= leeway(scene)
    assert (scene.state.detour_id, scene.state.finished_id, scene.state.stay) == (None, 1, None)
    assert scene.state.took_off_at == pytest.approx(380, abs=leeway(scene))
    assert scene.causes == ["docked", "took_off"]


def test_a_uav_coming_down_slowly_is_not_yet_charging(make_scene, make_site):
    scene = make_scene(make_site(40), period=0.5)
    scene.fly((300, 0, 40))
    scene.book(30)
    scene.fly((0, 0, 40))
    scene.fly((0, 0, 0), speed=1.0)
    scene.stay(5, "pad", gain=0.004)
    assert max(m.position[2] for m in scene.log if m.status.phase == "charging") < 5


@heights
def test_a_uav_hovering_over_its_pad_has_not_had_its_stay(make_scene, make_site, height):
    scene = docked(make_scene, make_site(height))
    scene.stay(150)
    assert (scene.state.phase, scene.state.finished_id) == ("waiting", None)
    assert scene.seconds(lambda m: m.status.phase == "charging") < 40
    scene.stay(30, "pad", gain=0.004)
    assert (scene.state.phase, scene.state.detour_id) == ("charging", 1)


@heights
def test_a_uav_that_waits_aside_is_waiting(make_scene, make_site, height):
    scene = make_scene(make_site(height), noise=1)
    scene.fly((300, 0, height))
    scene.book(40)
    scene.fly((35, 0, height))
    scene.stay(200)
    assert scene.phases == ["touring", "outbound", "waiting"]
    assert (scene.state.health, scene.state.detour_id) == ("ok", 1)


@sensors
def test_a_stay_may_last_far_longer_than_booked(make_scene, make_site, quirks):
    scene = docked(make_scene, make_site(ugv=ROAD), **quirks)
    scene.stay(900, "pad", gain=0.004)
    assert scene.phases[-1] == "charging"
    assert scene.phases.count("charging") == 1
    assert (scene.state.detour_id, scene.state.finished_id) == (1, None)


@heights
@pytest.mark.parametrize(("stay", "gain"), [(25, 0.004), (100, 0.0)], ids=["early", "no charge"])
def test_a_stay_is_over_when_the_uav_flies_off(make_scene, make_site, height, stay, gain):
    scene = docked(make_scene, make_site(height))
    scene.stay(stay, "pad", gain)
    scene.leave((60, 45, height))
    assert (scene.state.phase, scene.state.finished_id) == ("returning", 1)
    assert scene.state.battery.charge == pytest.approx(scene.charge, abs=0.02)


@sensors
@heights
def test_a_rest_at_a_site_keeps_the_detour(make_scene, make_site, quirks, height):
    mission = make_site(height, landing_sites=[[0, 200]], charge_curve=CURVE, **HANDLING)
    scene = make_scene(mission, **quirks)
    scene.fly((600, 0, height))
    scene.book(700, 400, site=(0, 200, 0), rest_until=scene.time + 630)
    scene.fly((0, 200, height), (0, 200, 0))
    scene.stay(20)
    scene.stay(scene.detour.rest_until - scene.time, "ground")
    assert (scene.state.phase, scene.state.detour_id, scene.state.stay) == ("resting", 1, None)
    assert scene.state.position_now == (0, 200, 0)
    scene.leave((0, 150, height / 2))
    scene.dock()
    scene.stay(100, "pad", gain=0.0005)
    seen = [phase for phase in scene.phases if phase != "waiting"]
    assert seen == ["touring", "outbound", "resting", "outbound", "charging"]
    wrong = scene.seconds(lambda m: (m.truth == "ground") != (m.status.phase == "resting"))
    assert wrong <= leeway(scene)
    assert (scene.state.detour_id, scene.state.next_visit) == (1, 1)


@sensors
@heights
def test_a_uav_on_the_ground_is_not_flying_until_it_takes_off(
    make_scene, make_site, quirks, height
):
    mission = make_site(height, uav={"start_at": [100, -150]}, **HANDLING)
    scene = make_scene(mission, start=(100, -150, 0), charge=1.0, **quirks)
    scene.stay(300, "ground")
    state = scene.state
    assert (scene.phases, state.health, state.next_visit) == (["resting"], "ok", 0)
    assert state.battery.charge > 0.99
    scene.leave(*scene.uav.tour.points[:3])
    assert scene.phases[1:] in (["returning", "touring"], ["touring"])
    assert scene.causes == ["took_off"]
    assert next(m.status.next_node for m in scene.log if m.status.phase != "resting") == 0


@pytest.mark.parametrize(
    ("height", "start", "phase"),
    [
        (40, (200, 0, 40), "touring"),
        (40, (200, 0, 0), "resting"),
        (40, (500, 300, 2), "resting"),
        (40, (0, 0, 0), "charging"),
        (40, (0, 0, 40), "touring"),
        (0, (200, 0, 0), "touring"),
        (0, (500, 300, 0), "touring"),
        (0, (0, 200, 0), "resting"),
        (0, (0, 0, 0), "charging"),
    ],
)
def test_the_first_report_tells_whether_a_uav_is_down(make_scene, make_site, height, start, phase):
    scene = make_scene(make_site(height, landing_sites=[[0, 200]]), start=start)
    scene.tick()
    assert scene.state.phase == phase
    assert (scene.state.stay is not None) == (phase == "charging")


@heights
def test_a_uav_heard_before_the_ugv_that_carries_it_is_charging(make_scene, make_site, height):
    scene = make_scene(make_site(height, ugv=ROAD))
    scene.driven = 1500
    scene.stay(0.5, "pad")
    assert (scene.state.phase, scene.state.stay.ugv) == ("charging", 0)


@heights
def test_a_stay_that_began_before_a_restart_is_adopted(make_scene, make_site, height):
    tour = [[0, 0, height], [1500, 0, height], [1500, 500, height]]
    scene = make_scene(make_site(uav={"tour": tour}), start=(0, 0, 0), charge=0.6)
    scene.stay(1, "pad", gain=0.008)
    scene.book(0, id=1000)
    scene.stay(49, "pad", gain=0.008)
    assert (scene.state.phase, scene.state.detour_id) == ("charging", 1000)
    scene.leave((100, 0, height))
    assert (scene.state.detour_id, scene.state.finished_id) == (None, 1000)


@heights
def test_a_uav_that_vacates_its_pad_rests_beside_it(make_scene, make_site, height):
    scene = docked(make_scene, make_site(height, **HANDLING), noise=1)
    scene.stay(200, "pad", gain=0.004)
    scene.leave((0, 0, height / 4), (0, -20, height / 4), (0, -20, 0))
    scene.stay(20)
    scene.stay(60, "ground")
    assert scene.phases[-3:] == ["charging", "returning", "resting"]
    assert (scene.state.finished_id, scene.state.next_visit, scene.state.idle_sorties) == (1, 2, 1)


@heights
def test_a_landing_that_nobody_ordered_is_seen(make_scene, make_site, height):
    scene = make_scene(make_site(height), noise=1)
    scene.fly((800, 0, height), (800, 300, height), (800, 300, 0))
    scene.stay(60, "ground")
    assert (scene.state.phase, scene.state.next_visit) == ("resting", 2)
    assert "landed" in scene.causes


def test_a_ugv_driving_past_does_not_pick_up_a_resting_uav(make_scene, make_site):
    scene = make_scene(make_site(ugv=ROAD), start=(4, 300, 0), noise=1)
    scene.stay(200, "ground")
    assert scene.phases == ["resting"]


def test_a_withdrawn_landing_sends_the_uav_back_to_its_node(make_scene, make_site):
    scene = make_scene(make_site())
    scene.fly((500, 0, 40))
    scene.tell(Detour(id=1, from_node=False, resume_visit=1, depart_time=30, site=(500, 0, 0)))
    scene.fly((500, 0, 20))
    scene.tell(None)
    assert (scene.state.detour_id, scene.state.next_visit) == (None, 1)
    scene.fly((800, 0, 40), (800, 300, 40))
    assert scene.phases == ["touring", "outbound", "returning", "touring"]


def test_a_uav_that_flies_on_has_missed_its_departure(make_scene, make_site):
    scene = make_scene(make_site())
    scene.tick()
    scene.book(160, from_node=True, depart_time=60, resume_visit=2)
    scene.fly((800, 0, 40), (800, 150, 40))
    assert "missed_departure" in scene.causes


def test_a_stay_that_passes_in_a_silence_is_finished(make_scene, make_site):
    scene = make_scene(make_site(0))
    scene.fly((500, 0, 0))
    scene.book(50)
    scene.silent.add("uav")
    scene.dock()
    scene.stay(100, "pad", gain=0.004)
    scene.leave((800, 0, 0), (800, 100, 0))
    scene.silent.clear()
    scene.fly((800, 400, 0))
    state = scene.state
    assert (state.finished_id, state.detour_id, state.next_visit) == (1, None, 2)
    assert state.battery.charge == pytest.approx(scene.charge, abs=0.02)
    assert scene.causes[:2] == ["fell_silent", "heard_again"]


def test_a_uav_stays_on_a_ugv_that_falls_silent_and_stops(make_scene, make_site):
    scene = docked(make_scene, make_site(ugv=ROAD))
    scene.stay(10, "pad", gain=0.004)
    scene.silent.add("ugv")
    scene.stay(25, "pad", gain=0.004)
    scene.driving = 0.0
    scene.stay(300, "pad", gain=0.004)
    assert (scene.state.phase, scene.state.finished_id) == ("charging", None)


def test_sorties_that_reach_no_node_are_counted(make_scene, make_site):
    scene, counts = docked(make_scene, make_site()), []
    for number in (2, 3):
        scene.stay(100, "pad", gain=0.004)
        scene.leave((160, 120, 40))
        counts.append(scene.state.idle_sorties)
        scene.book(50, id=number)
        scene.dock()
    scene.stay(100, "pad", gain=0.004)
    scene.leave((800, 600, 40), (600, 600, 40))
    assert [*counts, scene.state.idle_sorties] == [1, 2, 0]


@heights
def test_a_gauge_that_freezes_in_a_hover_is_no_landing(make_scene, make_site, height):
    scene = make_scene(make_site(height))
    scene.fly((300, 0, height))
    scene.book(40)
    scene.fly((35, 0, height))
    scene.frozen_at = scene.charge
    scene.stay(300)
    assert scene.phases == ["touring", "outbound", "waiting"]


def test_a_flag_that_comes_before_its_position_is_placed_by_it(make_scene, make_site):
    scene = make_scene(make_site(0, ugv=ROAD), period=10, flags=True)
    scene.fly((600, 0, 0))
    scene.book(70)
    scene.dock()
    scene.stay(100, "pad", gain=0.004)
    scene.fly((800, 0, 0))
    assert scene.causes == ["docked", "took_off"]
    assert {moment.status.health for moment in scene.log} == {"ok"}


@pytest.mark.parametrize("period", [1, 10])
def test_a_missed_departure_is_seen_though_each_plan_moves_the_goal(make_scene, make_site, period):
    scene = make_scene(make_site(), period=period)
    scene.tick()
    keys = {"from_node": True, "depart_time": 60, "resume_visit": 2}
    scene.book(160, **keys)
    scene.fly((800, 0, 40))
    for north in range(20, 320, 20):
        scene.fly((800, north, 40))
        if "missed_departure" not in scene.causes:
            scene.book(100, position=(0, north / 10, 0), **keys)
    assert "missed_departure" in scene.causes


def test_a_hold_at_the_node_before_a_rest_is_no_landing(make_scene, make_site):
    tour = [[200, 0], {"at": [800, 0], "hold": 40}, [800, 600]]
    scene = make_scene(make_site(0, uav={"tour": tour}, landing_sites=[[0, 60]]))
    scene.fly((800, 0, 0))
    rest = {"site": (0, 60, 0), "rest_until": 500}
    scene.book(600, from_node=True, depart_time=100, resume_visit=2, **rest)
    scene.stay(45)
    assert scene.phases[-1] == "outbound" and "resting" not in scene.phases

"""The follower's logic against a point mass with PX4's modes. test/ros/sitl flies the real ones."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from rrrp_planner.mission import load_mission
from rrrp_planner.model.tour import Tour
from rrrp_planner.planning.plan import Action, Assignment, Step, StepKind
from rrrp_planner.ros.autopilot.flight import Flight
from rrrp_planner.ros.autopilot.guidance import PadTrack
from rrrp_planner.ros.autopilot.link import PERIOD, Output, Request, Telemetry
from rrrp_planner.ros.autopilot.pilot import Pilot

MISSION = load_mission(Path(__file__).parents[2] / "config" / "sitl.yaml")
UAV = replace(MISSION.uavs[0], battery_wh=12)  # enough for every flight here
PAD = (-20.0, 15.0, 0.0)


class Bench:
    def __init__(self, position=(0.0, 0.0, 0.0), uav=None, ugv=None, fastest_pad=1.35, **changes):
        uav, ugv = replace(UAV, **uav or {}), replace(MISSION.ugvs[0], **ugv or {})
        mission = replace(MISSION, uavs=(uav,), ugvs=(ugv,), **changes)
        self.charge, self.heading = 1.0, None
        self.time, self.position, self.speed = 1000.0, np.array(position), 0.0
        self.mode, self.armed, self.failsafe, self.landed = "hold", False, False, False
        self.heard, self.will_arm, self.top_speed = True, True, 12.0
        self.abandoned, self.detects_landing, self.deck_velocity = False, True, (0.0, 0.0, 0.0)
        self.drift = (0.0, 0.0, 0.0)
        self.pad = lambda: PAD
        self.outputs, self.track, self.disarmings = [], [], []
        self._on_ground_for, self._pad_track = 0.0, PadTrack(ugv)
        self.flight = Flight(uav, mission, {"ugv1": self._pad_track}, 5.0, fastest_pad)
        self.pilot = Pilot("PX4", self.flight)

    @property
    def telemetry(self):
        state = (tuple(self.position.tolist()), self.armed, self.mode == "offboard", self.failsafe)
        more = {"abandoned": self.abandoned}
        return Telemetry(*state, self.landed, self.charge, **more) if self.heard else None

    def order(self, id, action=Action.CONTINUE, valid_for=1e4, **fields):
        fields |= {"valid_until": self.time + valid_for, "success_probability": 1.0, "reason": ""}
        self.flight.receive(
            Assignment(id=id, uav="uav1", action=action, issued_at=self.time, **fields)
        )

    def order_recharge(self, id, **changes):
        fields = {"ugv": "ugv1", "pad": 0, "rendezvous_position": PAD, "resume_node": 2}
        fields |= {"rendezvous_time": self.time + 10, "release_time": self.time + 36}
        self.order(id, Action.RENDEZVOUS, **fields | changes)

    def order_steps(self, *steps):
        self.order(1, steps=tuple(Step(kind=StepKind(kind), id=1, **rest) for kind, rest in steps))

    def start(self):
        assert not self.pilot.obstacle(self.time, self.telemetry)
        self.pilot.start(self.time)

    def run(self, seconds):
        for _ in range(round(seconds / PERIOD)):
            self._cycle()

    def until(self, state, limit=200.0):
        end = self.time + limit
        while state not in self.pilot.state:
            assert self.time < end, f"still {self.pilot.state}"
            self._cycle()

    def stays_silent(self):
        self.outputs.clear()
        self.run(60)
        return set(self.outputs) == {Output()}

    def _cycle(self):
        self.time += PERIOD
        if self.pad():
            self._pad_track.observe(self.time, self.pad(), self.heading)
        output = self.pilot.cycle(self.time, self.telemetry)
        self.outputs.append(output)
        if output.request is Request.ARM:
            self.armed, self._on_ground_for = self.will_arm, 0.0
        elif output.request:
            self.mode = "land" if output.request is Request.LAND else "offboard"
        self._move(output.setpoint)
        self.track.append(self.position)

    def _move(self, setpoint):
        velocity = np.array((0.0, 0.0, -1.0 if self.mode == "land" else 0.0))
        if setpoint and self.mode == "offboard":
            velocity = np.nan_to_num(setpoint.position - self.position) + setpoint.velocity
            velocity += self.drift
        if self.position[2] <= 0.0 and self.armed:
            self._on_ground_for += PERIOD
            if self._on_ground_for > 3.0 and velocity[2] < -0.3 and self.detects_landing:
                self.armed, self.landed = False, True
                self.disarmings.append((self.time, self.position))
            velocity *= (0, 0, self._on_ground_for > 2.0)  # the motors spool up
        else:
            self._on_ground_for = 0.0
        velocity *= self.armed * self.top_speed / max(self.top_speed, np.linalg.norm(velocity))
        self.speed = np.linalg.norm(velocity[:2])
        if self.position[2] <= 0.0 and self.track and max(p[2] for p in self.track[::50]) > 0:
            velocity += self.deck_velocity
        self.position = np.maximum(self.position + velocity * PERIOD, (-np.inf, -np.inf, 0.0))

    def nodes_passed(self):
        gaps = np.linalg.norm(np.array(self.track)[:, None] - UAV.tour.points, axis=2)
        near = gaps.argmin(axis=1)[gaps.min(axis=1) < 3.0]
        return near[np.diff(near, prepend=-1) != 0].tolist()


@pytest.fixture
def flying():
    bench = Bench()
    bench.order(1)
    bench.start()
    bench.run(20)
    assert bench.pilot.state == "touring"
    return bench


def test_nothing_is_sent_until_it_is_started():
    bench = Bench()
    bench.order_recharge(1)
    assert bench.stays_silent()


def test_it_will_not_start_without_valid_orders_or_in_a_failsafe():
    bench = Bench()

    def obstacle():
        return bench.pilot.obstacle(bench.time, bench.telemetry)

    assert "no assignment" in obstacle()
    bench.order(1, Action.LAND)
    assert "land" in obstacle()
    bench.order(2, valid_for=-1)
    assert "expired" in obstacle()
    bench.order(3)
    assert obstacle() == ""
    bench.armed = bench.failsafe = True
    assert "failsafe: end it yourself" in obstacle()


@pytest.mark.parametrize("clears", [True, False])
def test_it_takes_the_aircraft_back_only_from_a_failsafe_that_its_heartbeat_ends(clears):
    bench = Bench(position=(-45.0, 78.0, 12.0))
    bench.armed, bench.failsafe, bench.abandoned, bench.mode = True, True, True, "return"
    bench.order(1)
    bench.start()
    bench.run(2)
    assert set(bench.outputs) == {Output(heartbeat=True)}
    bench.failsafe = not clears
    bench.run(5)
    assert bench.mode == ("offboard" if clears else "return")
    assert ("touring" if clears else "idle: PX4 is in a failsafe") in bench.pilot.state


def test_it_stops_asking_a_px4_that_refuses_to_arm():
    bench = Bench()
    bench.order(1)
    bench.will_arm = False
    bench.start()
    bench.until("refused to arm", limit=20)
    bench.will_arm = True
    assert bench.stays_silent()


def test_it_flies_every_node_in_order_and_keeps_the_planned_lap_time(flying):
    before = flying.position
    flying.run(3 * UAV.tour.cycle / UAV.speed)
    assert flying.nodes_passed()[:18] == list(range(6)) * 3
    assert math.dist(flying.position, before) < 0.005 * 3 * UAV.tour.cycle


def test_an_aircraft_slower_than_its_mission_says_skips_no_node(flying):
    flying.top_speed = 2.0
    flying.run(UAV.tour.cycle / 2.0)
    gaps = np.linalg.norm(np.array(flying.track)[:, None] - UAV.tour.points, axis=2)
    assert gaps.min(axis=0).max() < 5.0


def test_setpoints_never_ask_for_a_violent_acceleration(flying):
    flying.order_recharge(2)
    flying.until("touching down")
    velocities = [output.setpoint.velocity for output in flying.outputs if output.setpoint]
    assert np.linalg.norm(np.diff(velocities, axis=0), axis=1).max() / PERIOD < 6.5


def test_a_recharge_is_flown_once_at_its_time_and_the_tour_resumes(flying):
    meeting = flying.time + 20
    flying.order_recharge(2, rendezvous_time=meeting)
    flying.until("touching down")
    descent = (MISSION.transit_height_of(UAV) - 5) / UAV.descent_speed
    assert meeting <= flying.time < meeting + descent + 1.5
    flying.until("arming")
    ((disarmed, place),) = flying.disarmings
    assert math.dist(place, PAD) < 0.3
    assert flying.time - disarmed == pytest.approx(MISSION.recharge_time + 0.1, abs=0.1)
    flying.run(100)
    assert len(flying.disarmings) == 1
    assert flying.nodes_passed()[:7] == [0, 1, 2, 3, 4, 5, 0]


def test_an_aircraft_that_is_late_settles_over_the_pad_and_charges_in_full(flying):
    flying.order_recharge(2, rendezvous_time=flying.time - 30)
    flying.until("touching down")
    assert math.dist(flying.track[-1][:2], flying.track[-10][:2]) < 0.25
    flying.until("arming")
    assert flying.time - flying.disarmings[0][0] == pytest.approx(MISSION.recharge_time, abs=0.5)


def test_near_the_ground_it_moves_only_up_or_down(flying):
    flying.order_recharge(2)
    flying.run(80)
    low = [place for place in flying.track if place[2] < 3.5]
    assert max(min(math.dist(p[:2], PAD[:2]), math.hypot(*p[:2])) for p in low) < 0.3


def test_it_lands_on_a_slow_pad_but_waits_over_a_fast_one(flying):
    start = flying.time
    flying.pad = lambda: (PAD[0] + 2.0 * (flying.time - start), PAD[1], 0.0)
    flying.order_recharge(2)
    flying.run(40)
    assert flying.pilot.state == "docking, waiting for ugv1 to stop"
    assert math.dist(flying.position, np.add(flying.pad(), (0, 0, 5))) < 1.0
    east, start = flying.pad()[0], flying.time
    flying.pad = lambda: (east + 0.5 * (flying.time - start), PAD[1], 0.0)
    while flying.position[2] > 0.0:
        assert flying.time < start + 20
        flying.run(PERIOD)
    assert math.dist(flying.position, flying.pad()) < 0.3


@pytest.mark.parametrize("stops_at, earliest", [(1018, 1018), (math.inf, 1025)])
def test_it_waits_a_while_for_a_ugv_that_should_stop(stops_at, earliest):
    bench = Bench(fastest_pad=math.inf)
    bench.pad = lambda: (2.0 * (min(bench.time, stops_at) - 1010), 15, 0)
    bench.order_steps(("fly", {"path": ((10, 15, 12),)}), ("dock", {"ugv": "ugv1", "pad": 0}))
    bench.start()
    bench.until("waiting for ugv1 to stop")
    bench.until("touching down")
    assert earliest < bench.time < earliest + 3


def test_it_lands_on_a_fixed_charger_that_never_reports():
    bench = Bench(ugv={"tour": Tour([PAD])})
    bench.pad = lambda: None
    bench.order_recharge(1)
    bench.start()
    bench.until("on the pad")
    assert math.dist(bench.position, PAD) < 0.3


@pytest.mark.parametrize("pad", [None, (PAD[0] + 8, PAD[1], 0.0)])
def test_it_goes_round_when_the_pad_is_lost_or_moves_off(flying, pad):
    flying.order_recharge(2)
    flying.until("touching down")
    flying.pad = lambda: pad
    flying.until("docking", limit=4)
    flying.pad = lambda: PAD
    flying.until("on the pad")
    assert math.dist(flying.position, PAD) < 0.3


def test_it_finishes_a_detour_without_the_planner_and_then_stays_on_the_pad(flying):
    flying.order_recharge(2, valid_for=3)
    flying.run(120)
    assert flying.pilot.state == "on the pad"
    assert not flying.armed
    flying.order(3)
    flying.until("touring", limit=15)


def test_it_lands_when_neither_the_pad_nor_the_planner_is_there(flying):
    flying.pad = lambda: None
    flying.order_recharge(2, valid_for=3)
    flying.until("waiting for the position of ugv1")
    flying.run(60)
    flying.charge = 0.25
    flying.until("idle: landing", limit=35)
    assert flying.flight.follower.planner_is_quiet(flying.time)


@pytest.mark.parametrize(
    "action, valid_for, words",
    [(Action.LAND, 1e4, "as told"), (Action.CONTINUE, 1, "no pad or site")],
)
def test_it_brakes_and_hands_over_to_land_mode_for_good(flying, action, valid_for, words):
    flying.order(2, action, valid_for)
    while flying.mode != "land":
        assert flying.time < 1032
        speed = flying.speed
        flying.run(PERIOD)
    assert speed < 0.5
    flying.run(30)
    assert words in flying.pilot.state
    flying.mode = "offboard"  # as PX4 reads again once it has disarmed
    flying.order(3)
    assert flying.stays_silent()


STATES = ["arming", "touring", "outbound", "waiting", "touching down", "on the pad", "taking off"]
INTERRUPTIONS = {
    "change of mode": {"mode": "position"},
    "failsafe": {"mode": "return", "failsafe": True},
    "lost the position": {"heard": False},
    "clock": {"time": 1000.0},
}


@pytest.mark.parametrize("state", STATES)
@pytest.mark.parametrize("cause", INTERRUPTIONS)
def test_it_lets_go_at_once_and_never_takes_the_aircraft_back(state, cause):
    bench = Bench()
    bench.order_recharge(1, depart_node=1, depart_time=1015.0, rendezvous_time=1035.0)
    bench.start()
    bench.run(1.5)
    bench.until(state)
    vars(bench).update(INTERRUPTIONS[cause])
    bench.run(PERIOD)
    assert bench.outputs[-1] == Output()
    assert cause in bench.pilot.state
    bench.mode, bench.failsafe, bench.heard = "offboard", False, True
    assert bench.stays_silent()


def test_it_does_not_arm_an_aircraft_that_someone_disarmed(flying):
    flying.armed = False
    assert flying.stays_silent()


@pytest.mark.parametrize("height", [4.5, 0.0])
def test_a_person_who_disarms_during_a_touch_down_is_not_taken_for_a_landing(flying, height):
    flying.order_recharge(2)
    flying.until("touching down")
    while flying.position[2] > height:
        flying.run(PERIOD)
    flying.armed = False
    assert flying.stays_silent()


def test_it_lets_go_of_an_aircraft_that_someone_arms_on_the_pad(flying):
    flying.order_recharge(2)
    flying.until("on the pad")
    flying.armed = True
    assert flying.stays_silent()


@pytest.mark.parametrize("state", ["outbound", "touching down", "on the pad"])
def test_started_again_it_completes_the_one_recharge(flying, state):
    flying.order_recharge(2)
    flying.until(state)
    flying.mode = "position"
    flying.run(5)
    flying.start()
    flying.run(90)
    assert len(flying.disarmings) == 1
    assert flying.nodes_passed()[:4] == [0, 1, 2, 3]


def test_started_in_flight_it_joins_the_nearest_leg():
    bench = Bench(position=(-45.0, 78.0, 12.0))
    bench.armed = True
    bench.order(1)
    bench.start()
    bench.run(20)
    assert bench.nodes_passed()[:2] == [4, 5]


@pytest.mark.parametrize(
    "change",
    [{"ugv": "other"}, {"resume_node": 6}, {"rendezvous_position": (math.nan, 0.0, 0.0)}],
)
def test_orders_from_another_mission_are_refused(flying, change):
    with pytest.raises(ValueError, match=r"mission|finite"):
        flying.order_recharge(2, **change)
    assert flying.flight.orders.id == 1


def test_a_tour_with_no_heights_is_refused():
    with pytest.raises(ValueError, match=r"\[x, y, z\]"):
        Flight(replace(UAV, tour=Tour([(0, 0), (50, 0)])), MISSION, {}, 5.0)


def test_it_lands_on_a_fast_deck_if_allowed_and_rises_with_it():
    bench = Bench(fastest_pad=4.5)
    bench.pad, bench.deck_velocity = lambda: (3.0 * (bench.time - 1010), 15, 0), (3.0, 0.0, 0.0)
    bench.order_recharge(1)
    bench.start()
    bench.until("on the pad")
    assert math.dist(bench.position, bench.pad()) < 0.3
    while bench.position[2] < 1.4:
        assert bench.time < 1100
        bench.run(PERIOD)
    assert math.dist(bench.position[:2], bench.pad()[:2]) < 0.3


@pytest.mark.parametrize("error", [0.0, -1.0])
@pytest.mark.parametrize("cause", ["silence", "a jump", "new orders"])
def test_it_never_goes_around_after_touching_the_deck(flying, cause, error):
    flying.pad, flying.detects_landing = lambda: (*PAD[:2], error), False
    flying.order_recharge(2)
    flying.until("touching down")
    flying.run(8)
    assert flying.position[2] == 0.0
    if cause == "new orders":
        flying.order(3)
    else:
        flying.pad = lambda: None if cause == "silence" else (PAD[0] + 8, PAD[1], error)
    flying.track.clear()
    flying.run(60)
    assert max(place[2] for place in flying.track) == 0.0


def test_it_steers_all_the_way_down_to_a_deck_that_is_reported_too_high(flying):
    flying.pad, flying.drift = lambda: (*PAD[:2], 1.2), (0.3, 0.0, 0.0)
    flying.order_recharge(2)
    flying.until("on the pad")
    assert math.dist(flying.position, PAD) < 0.4


def test_a_take_off_that_is_called_off_does_not_leave_the_ground():
    bench = Bench()
    bench.order(1)
    bench.start()
    bench.until("taking off")
    bench.order_steps(("land", {"path": ((0.0, 0.0, 0.0),)}))
    bench.run(30)
    assert max(place[2] for place in bench.track) == 0.0
    assert (bench.pilot.state, bench.armed) == ("on the ground", False)


@pytest.mark.parametrize("height", [0, math.nan, math.inf])
def test_a_senseless_approach_height_is_refused(height):
    with pytest.raises(ValueError, match="approach_height"):
        Flight(UAV, MISSION, {}, height)


def test_a_landing_that_is_withdrawn_on_the_way_down_is_abandoned(flying):
    flying.order(2, Action.LAND)
    flying.run(4)
    assert flying.position[2] < 10
    flying.order(3)
    flying.run(60)
    assert flying.mode == "offboard"
    assert flying.nodes_passed()[:4] == [0, 1, 2, 3]


def test_it_climbs_descends_and_holds_as_the_mission_says():
    tour = Tour([(0, 0, 40), (0, 0, 10), (60, 0, 10)], holds=[20, 0, 0], speeds=[None, None, 2])
    bench = Bench(uav={"tour": tour, "climb_speed": 2.0, "descent_speed": 1.0})
    bench.order(1)
    bench.start()
    bench.run(105)
    track = np.array(bench.track)
    east, _, up = np.diff(track, axis=0).T / PERIOD
    assert np.median(up[up > 0.5]) == pytest.approx(2.0, abs=0.05)
    assert np.median(up[up < -0.5]) == pytest.approx(-1.0, abs=0.05)
    assert np.median(east[east > 0.5]) == pytest.approx(2.0, abs=0.05)
    assert 20 <= (track[:, 2] > 38).sum() * PERIOD <= 25


@pytest.mark.parametrize("heading", [math.pi / 2, None])
@pytest.mark.parametrize("pad, offset", [(0, (-1, 2)), (1, (0, -2))])
def test_it_lands_on_its_own_pad_of_a_ugv_that_faces_north(pad, offset, heading):
    bench = Bench(ugv={"pads": 2, "pad_offsets": ((2, 1), (-2, 0))})
    bench.heading = heading
    bench.pad = lambda: (PAD[0], PAD[1] - max(0.0, 1010 - bench.time), 0.0)
    bench.order_recharge(1, pad=pad)
    bench.start()
    bench.until("on the pad")
    assert math.dist(bench.position[:2], np.add(PAD[:2], offset)) < 0.3


def test_it_rests_at_a_site_and_arms_again_for_its_turn():
    site = (-30.0, -20.0, 0.0)
    bench = Bench(landing_sites=(site,))
    bench.order_steps(
        ("fly", {"path": ((0, 0, 10), (-30, -20, 3)), "take_off_after": 1020}),
        ("land", {"path": (site,), "until": 1100}),
        ("fly", {"path": ((*PAD[:2], 3),), "take_off_after": 1100}),
        ("dock", {"ugv": "ugv1", "pad": 0}),
    )
    bench.start()
    bench.run(19)
    assert not bench.armed
    bench.run(80)
    assert (bench.pilot.state, bench.armed) == ("on the ground", False)
    bench.until("on the pad", limit=40)
    (_, rest), (_, dock) = bench.disarmings
    assert max(math.dist(rest, site), math.dist(dock, PAD)) < 0.3


def test_a_touch_down_is_broken_off_upwards_when_the_pad_is_not_clear(flying):
    dock = ("dock", {"ugv": "ugv1", "pad": 0})
    flying.order_steps(dock)
    flying.until("touching down")
    flying.run(2)
    flying.order_steps(("fly", {"path": ((-40, 15, 3),), "until": 2000}), dock)
    flying.track.clear()
    flying.run(20)
    assert math.dist(flying.position, (-40, 15, 5)) < 0.1
    assert all(place[2] > 3.5 for place in flying.track if math.dist(place[:2], PAD[:2]) > 0.5)


def test_a_pilot_who_changes_the_mode_while_it_is_being_asked_for_keeps_the_aircraft():
    bench = Bench(position=(0.0, 0.0, 12.0))
    flying = Telemetry((0.0, 0.0, 12.0), armed=True, guided=False, mode=6)
    bench.pilot.start(0.0)
    assert bench.pilot.cycle(1.5, flying).request is Request.GUIDE
    assert bench.pilot.cycle(3.0, flying._replace(mode=17)) == Output()
    assert "gave way to a change of mode" in bench.pilot.state

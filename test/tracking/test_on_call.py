"""A UGV on call, against the trajectories that it is told to follow."""

import json
from itertools import pairwise

import numpy as np
import pytest

from rrrp_planner.model.trajectory import Trajectory
from rrrp_planner.tracking import Tracker

ON_CALL = {"patrol": "on_call", "speed": 4, "tour": [[0, 0], [0, 600], [600, 600], [600, 3000]]}
LINE = np.array([[*point, 0] for point in ON_CALL["tour"]], float)
MARKS = [0, 600, 1200, 3600]
reports = pytest.mark.parametrize(("period", "noise"), [(0.5, 0), (1, 3), (10, 1)])


def on_line(metres):
    return np.array([np.interp(metres, MARKS, axis) for axis in LINE.T])


class Truck:
    """Drives along its line. Its Tracker has a twin that is restarted now and then."""

    def __init__(self, mission, period=1.0, noise=0.0):
        self.mission, self.period, self.noise = mission, period, noise
        self.trackers, self.rng = [Tracker(mission), Tracker(mission)], np.random.default_rng(0)
        self.time, self.metres, self.drives, self.events = 0.0, 0.0, {}, []
        self.drive(period, 0)
        self.tell()
        self.events.clear()

    @property
    def state(self):
        steady, restarted = (tracker.snapshot(self.time).ugvs[0] for tracker in self.trackers)
        assert steady == restarted
        return steady

    @property
    def causes(self):
        return [cause for _, cause in self.events]

    def tell(self):
        for tracker in self.trackers:
            tracker.tell(self.time, {}, {}, self.drives)

    def send(self, *stops):
        """Tell it to drive at 4 m/s to each of some (metres along the line, seconds to wait)."""
        times, marks = [self.time], [self.metres]
        for goal, wait in stops:
            low, high = sorted((marks[-1], goal))
            corners = sorted((m for m in MARKS if low < m < high), reverse=goal < marks[-1])
            for start, end in pairwise([marks[-1], *corners, goal]):
                times.append(times[-1] + abs(end - start) / 4)
                marks.append(end)
            times.append(times[-1] + wait)
            marks.append(goal)
        self.drives = {"ugv": Trajectory(np.array(times), np.array([on_line(m) for m in marks]))}
        self.tell()

    def drive(self, seconds, speed):
        for _ in range(round(seconds / self.period)):
            self.time, self.metres = self.time + self.period, self.metres + speed * self.period
            position = self.rng.normal(on_line(self.metres), self.noise)
            for tracker in self.trackers:
                tracker.observe_position("ugv", self.time, position)
            events, others = (tracker.events(self.time) for tracker in self.trackers)
            assert events == others
            if events:
                self.events += [(self.time, event.cause) for event in events]
                self.tell()
            if self.rng.random() < self.period / 80:
                text = json.dumps(self.trackers[1].save(), allow_nan=False)
                self.trackers[1] = Tracker.restore(self.mission, json.loads(text))


@pytest.fixture
def mission(make_site):
    return make_site(ugv=ON_CALL, planner={"horizon": 200})  # it may lag by 15 s


def test_it_must_report_even_with_a_tour_of_one_point(make_site):
    roads = {"nodes": {"a": [0, 0], "b": [0, 600]}, "edges": [["a", "b"]]}
    mission = make_site(ugv={**ON_CALL, "tour": [[0, 0]]}, roads=roads)
    tracker = Tracker(mission)
    tracker.observe_position("uav", 0, (200, 0, 40))
    tracker.observe_battery("uav", 0, 1.0)
    assert not tracker.has_heard_fleet(1)
    assert tracker.snapshot(1).ugvs[0].health == "unheard"
    tracker.observe_position("ugv", 2, (0, 300))
    ugv = tracker.snapshot(2).ugvs[0]
    assert (ugv.health, ugv.position, ugv.off_route) == ("ok", (0, 300, 0), False)
    assert not tracker.snapshot(40).ugvs[0].available


@reports
def test_waits_turns_and_stopping_short_are_no_news(mission, period, noise):
    truck = Truck(mission, period, noise)
    truck.drive(60, 0)
    truck.send((806, 100), (400, 0), (1000, 0))
    for seconds, speed in ((200, 4), (100, 0), (100, -4), (150, 4), (100, 0)):
        truck.drive(seconds, speed)
    assert (truck.causes, truck.state.health) == ([], "ok")
    assert truck.state.motion.speed == pytest.approx(4, rel=0.02)


@reports
@pytest.mark.parametrize("speed", [3, 5])
def test_its_pace_is_learned_through_replans(mission, period, noise, speed):
    truck = Truck(mission, period, noise)
    doubt = truck.state.motion.speed_sd
    for _ in range(10):
        truck.send((3000, 0))
        truck.drive(30, speed)
    motion = truck.state.motion
    assert motion.speed == pytest.approx(speed, rel=0.03)
    assert motion.speed_sd < doubt / 4


def test_it_is_off_schedule_when_it_lags_but_not_when_it_is_early(mission):
    slow, fast = Truck(mission), Truck(mission)
    for truck, speed in ((slow, 3), (fast, 5)):
        truck.send((500, 100), (1000, 0))
        truck.drive(100, speed)
    fast.drive(120, 0)
    assert fast.events == []
    assert slow.events == [(pytest.approx(63, abs=5), "off_schedule")]


@reports
@pytest.mark.parametrize("replan_period", [10, 100])
def test_a_stop_is_counted_through_replans(mission, period, noise, replan_period):
    truck = Truck(mission, period, noise)
    truck.send((3000, 0))
    truck.drive(100, 4)
    for _ in range(200 // replan_period):
        truck.send((3000, 0))
        truck.drive(replan_period, 0)
    assert truck.state.health == "stopped"
    assert truck.state.motion.stopped_for == pytest.approx(200, abs=12)
    assert truck.causes.count("stopped") == 1
    truck.send((truck.metres, 100))
    truck.drive(50, 0)
    assert truck.state.motion.stopped_for == pytest.approx(200, abs=12)
    truck.send((3000, 0))
    truck.drive(30, 4)
    assert (truck.state.health, truck.causes[-1]) == ("ok", "moving_again")
    assert truck.state.motion.speed == pytest.approx(4, rel=0.03)


def test_leaving_its_trajectory_is_news(mission):
    truck = Truck(mission)
    truck.send((100, 0))
    truck.drive(40, 4)
    assert "strayed" in truck.causes


@pytest.mark.parametrize(("seconds", "refilled"), [(60, False), (120, True)])
def test_a_whole_swap_at_its_depot_refills_it(make_site, seconds, refilled):
    battery = {"battery_wh": 100, "power": 900, "depot": {"at": [0, 400], "swap_time": 120}}
    truck = Truck(make_site(ugv={**ON_CALL, **battery}), noise=1)
    truck.send((200, 150), (400, seconds))
    for time, speed in ((50, 4), (150, 0), (50, 4)):
        truck.drive(time, speed)
    assert truck.state.charge < 0.8
    truck.drive(seconds, 0)
    assert (truck.state.charge > 0.99) == refilled


@pytest.mark.parametrize("quirks", [{}, {"noise": 3}, {"period": 10}])
def test_a_uav_lands_on_it_and_rides_it(make_scene, make_site, quirks):
    scene = make_scene(make_site(ugv=ON_CALL), **quirks)
    scene.drives = {"ugv": Trajectory(np.array(MARKS) / 4, LINE)}
    scene.fly((400, 0, 40))
    scene.book(90)
    scene.dock()
    scene.stay(100, "pad", gain=0.004)
    assert (scene.state.phase, scene.state.stay.ugv) == ("charging", 0)
    scene.leave(np.add(scene.position, (0, 0, 15)), (800, 0, 40))
    assert (scene.state.finished_id, scene.causes) == (1, ["docked", "took_off"])


@pytest.mark.parametrize(("sets_off", "health"), [(100, "ok"), (10, "stopped")])
def test_a_stop_for_a_uav_that_hangs_over_it_ends_with_that(
    make_scene, make_site, sets_off, health
):
    scene = make_scene(make_site(ugv=ON_CALL))
    scene.driving, times = 0, np.array([0, sets_off, sets_off + 150])
    scene.drives = {"ugv": Trajectory(times, LINE[[0, 0, 1]])}
    scene.tick()
    scene.book(50)
    scene.fly((0, 0, 40), (0, 0, 7))
    scene.stay(100)
    assert scene.tracker.snapshot(scene.time).ugvs[0].health == "stopped"
    scene.drives = {"ugv": Trajectory(times[:1], LINE[:1])}
    scene.tell(None)
    scene.fly((0, 0, 15), (200, 0, 40))
    assert scene.tracker.snapshot(scene.time).ugvs[0].health == health

import time
from itertools import pairwise

import pytest
from nav_msgs.msg import Odometry

from rrrp_planner.ros.intake import Intake
from rrrp_planner.ros.mission_clock import SimulatedClock, WallClock
from rrrp_planner.ros.sources import feeds_for


def connect(rig, clock):
    feeds = [feed for vehicle in rig.mission.vehicles for feed in feeds_for(vehicle, rig.mission)]
    intake = Intake(rig.node, feeds, clock)
    rig.run(lambda: len({report.feed.topic for report in intake.collect()[1]}) == 6, step=0.0)
    intake.collect()
    return intake


def collect_until(rig, intake, when):
    """Return the reports of ugv1, up to one of that time."""
    reports = []

    def arrived():
        reports.extend(report for report in intake.collect()[1] if report.feed.vehicle == "ugv1")
        return reports and reports[-1].time == when

    rig.run(arrived, step=None)
    return reports


def test_reports_collected_late_keep_the_simulated_time_of_their_arrival(rig):
    intake = connect(rig, SimulatedClock(rig.node))
    for _ in range(40):
        rig.world.advance(0.25)
        rig.report()
    now, reports = intake.collect()
    rover = [report for report in reports if report.feed.vehicle == "ugv1"]
    assert now == rover[-1].time == 110.0
    assert len(rover) >= 14
    assert all(0.5 <= b.time - a.time < 1.0 for a, b in pairwise(rover))
    for report in rover:
        assert report.value[0] == pytest.approx(3.0 * (report.time - 100.0))


def test_a_simulator_that_sends_each_tick_after_its_reports_has_them_timed_rightly(rig):
    intake = connect(rig, SimulatedClock(rig.node))
    rig.world.advance(5.0)
    rig.report()
    collect_until(rig, intake, 105.0)
    rig.muted = {"/clock"}
    for expected in (110.0, 115.0):
        rig.world.advance(5.0)
        rig.report()
        assert intake.collect() == (expected - 5.0, [])
        rig.tick()
        (report,) = collect_until(rig, intake, expected)
        assert report.time == expected
        assert report.value[0] == pytest.approx(3.0 * (expected - 100.0))


def test_reports_from_before_the_clock_was_set_back_are_not_passed_on(rig):
    intake = connect(rig, SimulatedClock(rig.node))
    rig.report()
    rig.world.time = 20.0
    for _ in range(4):  # the first three pass for late messages
        rig.report()
    assert [report.time for report in collect_until(rig, intake, 20.0)] == [20.0]


def test_on_the_wall_clock_a_report_is_timed_by_its_arrival_and_not_its_stamp(rig):
    intake = connect(rig, WallClock())
    before = time.time()
    rig.publish("ugv1/odom", Odometry())
    after = time.time()
    time.sleep(0.3)
    (report,) = intake.collect()[1]
    assert before <= report.time <= after + 0.1

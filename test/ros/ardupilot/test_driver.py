"""ardupilot_driver against a stand-in for Rover."""

import math
import time

import numpy as np
import pytest
from nav_msgs.msg import Odometry

from rrrp_planner.msg import RendezvousPlan
from rrrp_planner.planning.plan import Action, Assignment, Drive
from rrrp_planner.ros import messages
from rrrp_planner.ros.ardupilot.driver_node import ArduPilotDriver

ROAD = [[0, 10], [20, 10], [20, 25]]
UGV = {"name": "ugv1", "speed": 2, "tour": ROAD, "patrol": "back_and_forth"}


def begin(bench, **keys):
    rover = bench.add("rover", position=(0.0, 10.0, 0.0))
    bench.launch(ArduPilotDriver, mission={"ugvs": [UGV | keys]})
    assert (rover.armed, rover.commands) == (False, [])
    assert bench.start().success
    return rover


def show_uav(bench, place):
    def report():
        odometry = Odometry()
        odometry.pose.pose.position = messages.to_point(place)
        bench.publish("uav1/odom", odometry)

    bench.each_report[:] = [report]


def test_it_patrols_on_its_road_until_someone_selects_hold(bench):
    rover = begin(bench)
    bench.until(lambda: math.dist(rover.position[:2], ROAD[2]) < 2)
    bench.until(lambda: math.dist(rover.position[:2], ROAD[0]) < 2)
    east, north, _ = np.transpose(rover.track)
    assert np.minimum(abs(north - 10), abs(east - 20)).max() < 2.5
    rover.mode = rover.HOLD
    bench.until("gave way to a change of mode", limit=3)
    bench.run(5)
    assert (rover.mode, rover.velocity.any()) == (rover.HOLD, False)


def test_close_points_do_not_slow_it_and_a_hold_stops_it(bench):
    tour = [*([x, 10] for x in range(0, 40, 2)), {"at": [40, 10], "hold": 6}, [60, 10]]
    rover = begin(bench, tour=tour, speed=3)
    bench.until(lambda: rover.position[0] > 45)
    speeds = np.diff(np.array(rover.track)[:, 0]) / 0.05
    east = np.array(rover.track)[1:, 0]
    assert speeds[(east > 8) & (east < 28)].min() > 2.9
    assert 6 < (abs(east - 40) < 1.5).sum() * 0.05 < 11


def test_it_stands_for_a_recharge_and_short_of_an_aircraft_on_the_road(bench):
    rover = begin(bench, stops_to_charge=True)
    bench.until(lambda: rover.position[0] > 2)
    times = {"rendezvous_time": bench.time, "release_time": bench.time + 8}
    fields = {"valid_until": bench.time + 8, "success_probability": 1.0, "reason": ""}
    stop = Assignment(id=1, uav="uav1", action=Action.RENDEZVOUS, ugv="ugv1", **times, **fields)
    schedule = RendezvousPlan(assignments=[messages.assignment_to_message(stop)])
    bench.publish(messages.schedule_topic("ugv1"), schedule)
    bench.run(6)
    assert "standing: it waits for uav1" in bench.status
    assert not rover.velocity.any()
    show_uav(bench, (19.0, 10.0, 0.0))
    bench.run(15)
    assert "uav1 is on the ground in its way" in bench.status
    assert 7 < rover.position[0] < 14


def test_on_call_it_drives_where_it_is_sent_and_stops_there(bench):
    rover = begin(bench, patrol="on_call")
    path = tuple((float(x), float(y), 0.0) for x, y in ROAD)
    drive = Drive(ugv="ugv1", issued_at=bench.time, path=path, times=(0.0, 10.0, 18.0))
    bench.publish(messages.drive_topic("ugv1"), messages.drive_to_message(drive))
    time.sleep(5)  # it listens for the fleet for so long, in real time
    bench.run(30)
    assert rover.position[:2] == pytest.approx(ROAD[2], abs=1.0)
    assert not rover.velocity.any()

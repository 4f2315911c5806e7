import math
import os
import subprocess
import sys
import time
from itertools import pairwise

import pytest
from rclpy.qos import qos_profile_sensor_data
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Bool

from rrrp_planner.msg import RendezvousAssignment, UavOrders
from rrrp_planner.planning import Action, Assignment, Step, StepKind
from rrrp_planner.ros.messages import ORDERS_QOS, from_stamp, orders_to_message, to_stamp
from rrrp_planner.ros.sources import feeds_for


def record(rig, kind, topic):
    messages = []
    rig.node.create_subscription(kind, topic, messages.append, qos_profile_sensor_data)
    return messages


def demo(rig, *arguments):
    command = [sys.executable, "-m", "rrrp_planner.ros.demo", rig.mission_file, *arguments]
    env = {**os.environ, "ROS_HOME": str(rig.folder)}
    options = {"capture_output": True, "text": True, "timeout": 180}
    return subprocess.run(command, cwd=rig.folder, env=env, **options)


def test_the_demo_tells_of_two_recharges_each_and_draws_them(rig):
    result = demo(rig, "--picture", "it's: #1 [é].png")
    assert result.returncode == 0, result.stdout + result.stderr
    assert "The console is at http://127.0.0.1:" in result.stdout
    for name in ("uav1", "uav2"):
        assert f"{name} is told: leave" in result.stdout
        assert result.stdout.count(f"{name} has recharged") >= 2
    assert (rig.folder / "it's: #1 [é].png").read_bytes().startswith(b"\x89PNG")


def test_a_ugv_on_call_drives_to_its_uav_on_the_planners_orders(rig):
    # The truck starts beyond the UAV's range.
    uav = {**rig.uavs[0], "speed": 4, "start_charge": 0.5, "tour": [[900, 50, 15], [999, 50, 15]]}
    truck = {"name": "truck", "speed": 15, "patrol": "on_call", "tour": [[0, 0], [1000, 0]]}
    rig.set_mission(uavs=[uav], ugvs=[truck], recharge_time=10)
    rig.start("planner")
    fleet = rig.start("fleet_sim", speedup=200, wait_for_planner=True, recharges=1)
    assert fleet.popen.wait(180) == 0
    assert "uav1 has recharged on truck" in fleet.output


def test_the_demo_fails_when_a_uav_is_lost(rig):
    rig.set_mission(ugvs=[{"name": "far", "tour": [[30_000, 0]]}])
    result = demo(rig)
    assert result.returncode == 1, result.stdout + result.stderr
    assert "HAS LANDED IN A FIELD" in result.stdout
    assert (rig.folder / "demo.png").exists()


def test_a_uav_obeys_whoever_publishes_and_ignores_nonsense(rig):
    ticks = record(rig, Clock, "/clock")
    orders = rig.node.create_publisher(RendezvousAssignment, "uav1/rendezvous", ORDERS_QOS)
    rig.world.deliver = lambda _: None
    fleet = rig.start("fleet_sim", speedup=4, recharges=1)
    rig.run(lambda: ticks and ticks[-1].clock.sec > 3, step=None)
    assert "leaves" not in fleet.output

    message = RendezvousAssignment(id=1, uav="uav1", ugv="ugv9", valid_until=to_stamp(1e6))
    message.action = message.RENDEZVOUS
    orders.publish(message)
    rig.run(lambda: "ignored a message on uav1/rendezvous" in fleet.output, step=None)
    message.action = message.LAND
    orders.publish(message)
    assert fleet.popen.wait(60) == 1
    assert "uav1 HAS LANDED" in fleet.output


def test_steps_overrule_the_assignment_and_power_and_flags_are_reported(rig):
    rover = {"name": "ugv1", "speed": 3, "battery_wh": 50, "power": 200, "tour": [[0, 0], [600, 0]]}
    rig.set_mission(ugvs=[rover], landing_sites=[[100, 300]])
    rig.world.deliver = lambda _: None
    landed = record(rig, Bool, "uav1/landed")
    uav, ugv = (record(rig, BatteryState, f"{name}/battery") for name in ("uav1", "ugv1"))
    steps = (Step(kind=StepKind.LAND, id=1, path=((100, 300, 0),), until=math.inf),)
    rest = {"success_probability": 0.0, "valid_until": 1e6, "reason": ""}
    orders = orders_to_message(
        Assignment(id=1, uav="uav1", action=Action.LAND, steps=steps, **rest)
    )
    whole = rig.node.create_publisher(UavOrders, "uav1/orders", ORDERS_QOS)
    part = rig.node.create_publisher(RendezvousAssignment, "uav1/rendezvous", ORDERS_QOS)
    fleet = rig.start("fleet_sim", speedup=20)
    rig.run(lambda: uav and landed and part.get_subscription_count() > 1, step=None)
    assert not landed[0].data
    assert -uav[-1].voltage * uav[-1].current == pytest.approx(150.0, rel=0.15)  # it hovers

    part.publish(orders.assignment)  # by itself, this would land it in a field
    heard = len(uav)
    rig.run(lambda: len(uav) > heard + 5, step=None)
    whole.publish(orders)
    rig.run(lambda: "uav1 rests at a landing site" in fleet.output and landed[-1].data, step=None)
    assert "uav1 HAS LANDED" not in fleet.output
    driven = from_stamp(ugv[-1].header.stamp)
    assert ugv[-1].percentage == pytest.approx(1 - 200 * driven / 3600 / 50, abs=1e-4)


def test_it_waits_for_a_planner_that_is_behind(rig):
    def tell(seconds):
        planner.publish(Clock(clock=to_stamp(seconds)))
        return ticks and ticks[-1].clock.sec

    ticks = record(rig, Clock, "/clock")
    rig.set_mission(planner={"horizon": 2000, "replan_period": 1000})
    planner = rig.node.create_publisher(Clock, "planner_time", ORDERS_QOS)
    fleet = rig.start("fleet_sim", speedup=100, wait_for_planner=True)
    rig.run(lambda: tell(0) and planner.get_subscription_count() > 1, step=None)
    for name in ("uav1", "uav2"):
        topic = rig.node.create_publisher(RendezvousAssignment, f"{name}/rendezvous", ORDERS_QOS)
        topic.publish(RendezvousAssignment(id=1, uav=name, valid_until=to_stamp(1e6)))
    rig.run(lambda: fleet.output.count("is told") == 2 and tell(40) > 46, step=None)
    steps = [from_stamp(b.clock) - from_stamp(a.clock) for a, b in pairwise(ticks[-40:])]
    assert max(steps) >= 1.0 > steps[-1]


def test_ugvs_alone_drive_on_the_wall_clock_and_report_as_the_mission_says(rig):
    road = {"speed": 3, "tour": [[100, 50, 2], [5000, 50, 2]]}
    turned = {"odom_origin": {"x": 40, "y": -70, "z": 1, "yaw": 2.0}}
    rig.set_mission(
        origin={"lat": 47.0, "lon": 8.0, "alt": 400},
        ugvs=[
            {"name": "turned", **road, **turned, "topics": {"odometry": "wheels"}},
            {"name": "posed", **road, **turned, "position_type": "pose"},
            {"name": "fixed", **road, "position_type": "navsat"},
        ],
    )
    feeds = [feeds_for(ugv, rig.mission)[0] for ugv in rig.mission.ugvs]
    heard = [record(rig, feed.message_type, feed.topic) for feed in feeds]
    fleet = rig.start("fleet_sim", ugvs_only=True, use_sim_time=False)
    rig.run(lambda: min(map(len, heard)) >= 8, step=None)
    for feed, (first, *_, last) in zip(feeds, heard, strict=True):
        start, end = feed.read(first), feed.read(last)
        elapsed = from_stamp(last.header.stamp) - from_stamp(first.header.stamp)
        assert end[1:] == pytest.approx((50.0, 2.0), abs=0.01)
        assert end[0] - start[0] == pytest.approx(3.0 * elapsed, abs=0.01)
        assert math.isclose(from_stamp(last.header.stamp), time.time(), abs_tol=10.0)
    published = rig.node.get_publisher_names_and_types_by_node("fleet_sim", rig.namespace)
    assert not [topic for topic, _ in published if topic == "/clock" or "uav" in topic]
    assert fleet.stop() == 0

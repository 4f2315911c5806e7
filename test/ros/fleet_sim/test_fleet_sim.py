import math
import subprocess
import sys
import time

import pytest
from rclpy.qos import qos_profile_sensor_data
from rosgraph_msgs.msg import Clock

from rrrp_planner.msg import RendezvousAssignment
from rrrp_planner.ros.messages import ORDERS_QOS, from_stamp, to_stamp
from rrrp_planner.ros.sources import feeds_for


def record(rig, kind, topic):
    messages = []
    rig.node.create_subscription(kind, topic, messages.append, qos_profile_sensor_data)
    return messages


def demo(rig, *arguments):
    command = [sys.executable, "-m", "rrrp_planner.ros.demo", rig.mission_file, *arguments]
    return subprocess.run(command, capture_output=True, text=True, cwd=rig.folder, timeout=180)


def test_the_demo_tells_of_two_recharges_each_and_draws_them(rig):
    result = demo(rig, "--picture", "it's: #1 [é].png")
    assert result.returncode == 0, result.stdout + result.stderr
    for name in ("uav1", "uav2"):
        assert f"{name} is told: leave" in result.stdout
        assert result.stdout.count(f"{name} has recharged") >= 2
    assert (rig.folder / "it's: #1 [é].png").read_bytes().startswith(b"\x89PNG")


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
    rig.run(lambda: "not in the mission" in fleet.output, step=None)
    message.action = message.LAND
    orders.publish(message)
    assert fleet.popen.wait(60) == 1
    assert "uav1 HAS LANDED" in fleet.output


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

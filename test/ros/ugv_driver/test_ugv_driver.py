import cmath
import re
import sys
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry

from rrrp_planner.msg import UgvOrders
from rrrp_planner.planning import Drive
from rrrp_planner.ros.messages import ORDERS_QOS, drive_to_message, to_pose

HERE = Path(__file__).parent
IMPATIENT = """
import sys
from rrrp_planner.ros import driver_feed
from rrrp_planner.ros.ugv_driver import navigator, node
driver_feed._LISTEN_FOR = navigator._RETRY = 1.0
sys.exit(node.main())
"""


@pytest.fixture
def send(rig):
    """Set a mission with a truck on call, and return a function that sends it along some points."""
    truck = {
        "name": "truck",
        "speed": 10,
        "patrol": "on_call",
        "tour": [[0, 0], [70, 0], [70, 300]],
    }
    rig.set_mission(uavs=rig.uavs[:1], ugvs=[truck])
    publisher = rig.node.create_publisher(UgvOrders, "truck/orders", ORDERS_QOS)

    def send(*places):
        path = tuple((east, north, 0) for east, north in places)
        drive = Drive(ugv="truck", issued_at=0, path=path, times=(0,) * len(path))
        publisher.publish(drive_to_message(drive))

    return send


def odometry(place, heading=1):
    message = Odometry()
    message.pose.pose = to_pose((place.real, place.imag, 0), heading)
    return message


def off_road(place):
    return min(abs(place.imag), abs(place.real - 70))


def test_nav2_is_steered_along_the_road_and_stopped(rig, send, nav2_msgs):
    def wait(condition):
        rig.run(condition, step=None)

    def on_odometry(message):
        trail.append(complex(message.pose.pose.position.x, message.pose.pose.position.y))

    trail = []
    rig.node.create_subscription(Odometry, "truck/odom", on_odometry, 100)
    in_namespace = ["--ros-args", "-r", f"__ns:={rig.namespace}"]
    nav2 = rig.spawn([sys.executable, HERE / "nav2_stand_in.py", *in_namespace], "nav2")
    driver = rig.start("ugv_driver", IMPATIENT, ugv="truck", use_sim_time=False)
    wait(lambda: "no orders" in driver.output and trail)
    assert trail[-1] == 0

    send((0, 0), (35, 0))
    wait(lambda: trail[-1].real > 0)
    assert "refused a goal" in driver.output
    send((0, 0), (35, 0), (70, 0), (70, 45), (70, 300))
    wait(lambda: trail[-1].imag > 1)
    assert nav2.output.split()[:2] == ["replaced", "stuck"]
    assert re.findall(r"did not reach.*?\.", driver.output) == [
        "did not reach [70, 0], with error 105."
    ]

    send((70, trail[-1].imag))
    wait(lambda: "cancelled" in nav2.output)
    send((70, 0), (70, 45), (70, 300))
    stood = trail[-1]
    wait(lambda: trail[-1].imag > stood.imag + 3)
    assert driver.stop() == 0
    wait(lambda: nav2.output.count("cancelled") == 2)
    assert max(map(off_road, trail)) < 1.6
    assert np.median([abs(b - a) for a, b in pairwise(trail) if a != b]) == pytest.approx(1)


def test_a_missing_dependency_and_a_ugv_that_patrols_are_explained(rig, send):
    hidden = f"import sys; sys.modules['nav2_msgs'] = None{IMPATIENT}"
    without = rig.start("ugv_driver", hidden, ugv="truck")
    wrong = rig.start("ugv_driver", hidden, ugv="uav1")
    assert without.popen.wait(60) == wrong.popen.wait(60) == 2
    assert "Install ros-$ROS_DISTRO-nav2-msgs" in without.output
    assert "no UGV on call is named 'uav1'" in wrong.output


def test_the_driver_in_the_docs_turns_a_corner_and_stops_short_of_a_uav(rig, send, monkeypatch):
    page = (HERE.parents[2] / "docs" / "on-call.md").read_text()
    (program,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    monkeypatch.chdir(rig.folder)
    command = [sys.executable, "-c", program, "--ros-args", "-r", f"__ns:={rig.namespace}"]
    rig.spawn([*command, "-p", "use_sim_time:=true"], "example")
    twists, trail, heading = [], [0j], 1j
    rig.node.create_subscription(Twist, "truck/cmd_vel", twists.append, 1)
    send((0, 0), (35, 0), (70, 0), (70, 45), (70, 90))
    deadline = time.monotonic() + 60
    while trail[-1].imag < 30 or trail[-1] != trail[-20]:  # until it stands beyond the corner
        assert time.monotonic() < deadline
        rig.tick()
        rig.publish("uav1/odom", odometry(70 + 60j))
        rig.publish("truck/odom", odometry(trail[-1], heading))
        rig.executor.spin_once(timeout_sec=0.1)
        if twists:
            twist = twists.pop()
            heading *= cmath.rect(1, 0.2 * twist.angular.z)
            trail.append(trail[-1] + 0.2 * twist.linear.x * heading)
            rig.world.time += 0.2
    assert abs(trail[-1] - (70 + 50j)) < 3
    assert max(map(off_road, trail)) < 3

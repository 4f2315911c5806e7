"""The follower of docs/following.md, on an autopilot that gets everywhere at once."""

import math
import re
import time
from pathlib import Path

import rclpy
from nav_msgs.msg import Odometry

from rrrp_planner.mission import load_mission
from rrrp_planner.msg import UavOrders
from rrrp_planner.planning.plan import Action, Assignment, Step, StepKind
from rrrp_planner.ros.messages import ORDERS_QOS, orders_to_message, to_point

ROOT = Path(__file__).parents[3]
PAD, SITE = (20.0, 10.0, 0.0), (50.0, 10.0, 0.0)


class Autopilot:
    def __init__(self):
        self.position, self.charge, self.landed = (0.0, 0.0, 0.0), 0.9, True
        self.places = [self.position]

    def go_to(self, position, speed):
        self._arrive(position, landed=False)

    def land_on(self, ugv, pad):
        self._arrive({("ugv1", 0): PAD}[ugv, pad], landed=True)

    def land_at(self, position):
        self._arrive(position, landed=True)

    def _arrive(self, position, landed):
        self.position, self.landed = position, landed
        if math.dist(position, self.places[-1]) > 3:
            self.places.append(position)


def test_the_documented_follower_tours_docks_and_lands():
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/following.md").read_text(), re.S)
    example = {}
    exec(code, example)
    mission, autopilot = load_mission(ROOT / "config/sitl.yaml"), Autopilot()
    steps = (
        Step(kind=StepKind.TOUR, id=1, first_node=0, last_node=2),
        Step(kind=StepKind.DOCK, id=1, ugv="ugv1", pad=0, duration=0.5),
        Step(kind=StepKind.LAND, id=2, path=(SITE,)),
    )
    fields = {"success_probability": 1.0, "valid_until": time.time() + 600, "reason": ""}
    orders = Assignment(id=1, uav="uav1", action=Action.CONTINUE, steps=steps, **fields)
    odometry = Odometry()
    odometry.pose.pose.position = to_point(PAD)
    rclpy.init()
    try:
        node = example["MyFollower"](mission, "uav1", autopilot)
        node.create_publisher(UavOrders, "uav1/orders", ORDERS_QOS).publish(
            orders_to_message(orders)
        )
        ugv, give_up = node.create_publisher(Odometry, "ugv1/odom", 1), time.monotonic() + 60
        node.create_timer(0.1, lambda: ugv.publish(odometry))
        while autopilot.position != SITE and time.monotonic() < give_up:
            rclpy.spin_once(node, timeout_sec=0.1)
        node.destroy_node()
    finally:
        rclpy.shutdown()
    assert node.ugvs == {"ugv1": PAD}
    wanted = [*mission.uavs[0].tour.points[:3], PAD, SITE]
    assert [place for place in autopilot.places if place in wanted] == wanted

"""Gazebo itself is not run. Its models are stood in for by what its plugins' sources say."""

import math
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Bool

from rrrp_planner.mission import load_mission
from rrrp_planner.ros.messages import to_point, to_stamp
from rrrp_planner.ros.sources import feeds_for

CONFIG = Path(__file__).parents[3] / "config"
MISSION = load_mission(CONFIG / "gazebo.yaml")
WORLD = ElementTree.parse(CONFIG / "gazebo_world.sdf")
BRIDGE = yaml.safe_load((CONFIG / "gazebo_bridge.yaml").read_text())


def setting(name, key):
    return float(WORLD.findtext(f".//model[@name='{name}']/plugin/{key}"))


def start_of(name):
    return np.array(WORLD.findtext(f".//model[@name='{name}']/pose").split()[:3], dtype=float)


def bridged(direction):
    return {(b["topic_name"], b["ros_type_name"]) for b in BRIDGE if b["direction"] == direction}


def test_the_world_and_the_bridge_hold_the_vehicles_of_the_example():
    example = load_mission(CONFIG / "mission.yaml")
    for vehicle, original in zip(MISSION.vehicles, example.vehicles, strict=True):
        assert vehicle.tour.points == original.tour.points
        assert tuple(start_of(vehicle.name)) == vehicle.tour.points[0]
        assert setting(vehicle.name, "dimensions") == 3
        for feed in feeds_for(vehicle, MISSION):
            kinds = dict(bridged("GZ_TO_ROS"))
            assert kinds[feed.topic].endswith(f"/{feed.message_type.__name__}")


@pytest.mark.parametrize("uav", MISSION.uavs, ids=lambda uav: uav.name)
def test_each_battery_is_the_one_that_the_mission_describes(uav):
    volts = setting(uav.name, "open_circuit_voltage_constant_coef")
    amp_hours, charger = setting(uav.name, "capacity"), MISSION.charger(uav)
    assert setting(uav.name, "voltage") == volts
    assert volts * amp_hours == pytest.approx(uav.battery_wh, rel=0.01)
    assert setting(uav.name, "initial_charge") == pytest.approx(uav.start_charge * amp_hours)
    assert charger.full == 0.9
    seconds = 0.9 * 3600 * setting(uav.name, "charging_time")
    assert seconds == pytest.approx(charger.seconds(0.0, 0.9), rel=0.01)


class Model:
    """VelocityControl, OdometryPublisher and, for a UAV, LinearBatteryPlugin."""

    def __init__(self, rig, name, charge=None):
        self.rig, self.name, self.charge, self.charging = rig, name, charge, False
        self.position, self.velocity = start_of(name), np.zeros(3)
        self.battery = f"/model/{name}/battery/linear_battery"
        listen = rig.node.create_subscription
        listen(Twist, f"/model/{name}/cmd_vel", self.steer, 1)
        listen(Bool, f"{self.battery}/recharge/start", lambda _: self.switch(True), 1)
        listen(Bool, f"{self.battery}/recharge/stop", lambda _: self.switch(False), 1)
        self.steered = False

    def steer(self, twist):
        self.velocity, self.steered = np.array([getattr(twist.linear, c) for c in "xyz"]), True

    def switch(self, on):
        self.charging = on

    def advance(self, seconds):
        self.position = self.position + self.velocity * seconds
        odometry = Odometry()
        odometry.pose.pose.position = to_point(self.position)
        messages = {f"/model/{self.name}/odometry": odometry}
        if self.charge is not None:
            volts, capacity = setting(self.name, "voltage"), setting(self.name, "capacity")
            amps = setting(self.name, "power_load") / volts
            if self.charging:
                amps = -capacity / setting(self.name, "charging_time") * (self.charge < 0.9)
            self.charge -= amps * seconds / 3600 / capacity
            state = BatteryState(voltage=volts, current=amps, charge=self.charge * capacity)
            state.capacity, state.power_supply_status = capacity, 1 if self.charging else 2
            messages[f"{self.battery}/state"] = state
        for topic, message in messages.items():
            message.header.stamp = to_stamp(self.rig.world.time)
            self.rig.publish(topic, message)


def test_the_driver_and_the_planner_recharge_a_model_on_a_moving_ugv(rig):
    charges = {"uav1": 0.9, "uav2": 0.26, "ugv1": None, "ugv2": None}
    models = {name: Model(rig, name, charge) for name, charge in charges.items()}
    uav, gaps, targets = models["uav2"], [], []
    rig.world.deliver = lambda _: None
    for executable in ("planner", "gazebo_driver"):
        rig.start(executable, mission=str(CONFIG / "gazebo.yaml"))

    def fly():
        # The clock waits for the driver, so that a busy machine does not upset its control.
        ready = all(model.steered for model in models.values()) and rig.plans
        seconds = 0.4 if ready else 1e-4
        rig.world.time += seconds
        for model in models.values():
            model.advance(seconds)
            model.steered &= not ready
        rig.tick()
        if uav.charging:
            gaps.append(min(math.dist(uav.position, models[n].position) for n in ("ugv1", "ugv2")))
            targets.extend(step.charge for step in rig.whole_orders["uav2"][-1].steps[:1])
        assert uav.charge > 0.15
        return gaps and not uav.charging and uav.position[2] > 10.0

    rig.run(fly, step=None, pause=0.005)
    assert max(gaps) < 3.0
    assert uav.charge + 0.02 > min(filter(None, targets)) > 0.26
    published = rig.node.get_publisher_names_and_types_by_node("gazebo_driver", rig.namespace)
    assert {(t, kind) for t, (kind,) in published if "/model/" in t} == bridged("ROS_TO_GZ")

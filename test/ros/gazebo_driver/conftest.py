"""A stand-in for Gazebo, which knows nothing but the written world and bridge."""

import cmath
import time
from collections import defaultdict
from functools import partial
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Bool

from rrrp_planner.ros.messages import to_point, to_stamp
from rrrp_planner.ros.polling import Mailbox
from rrrp_planner.sim.gazebo.folder import write_world

STEP = 0.4  # seconds, which is a driver's tick at twenty times real time


class Battery:
    """LinearBatteryPlugin, with its faults."""

    def __init__(self, plugin, prefix, listeners):
        self.setting = lambda key: float(plugin.findtext(key))
        self.capacity, self.amp_hours = self.setting("capacity"), self.setting("initial_charge")
        self.draining, self.charging = plugin.findtext("start_draining") == "true", False
        self.amps, self.topic = 0.0, f"{prefix}/battery/{plugin.findtext('battery_name')}"
        switches = [(f"{self.topic}/recharge/start", "charging", True)]
        switches += [(f"{self.topic}/recharge/stop", "charging", False)]
        stops = False
        for key in plugin:
            stops |= key.tag == "stop_power_draining_topic"
            if key.tag == "power_draining_topic":
                switches.append((key.text, "draining", True))
            # From the first stop topic on, it takes the start topics for stop topics.
            if stops and key.tag.endswith("power_draining_topic"):
                switches.append((key.text, "draining", False))
        for topic, flag, value in switches:
            listeners[topic].append(lambda _, f=flag, v=value: setattr(self, f, v))

    def advance(self, seconds):
        volts = self.setting("voltage")
        if self.draining or self.charging:  # otherwise even its current stands still
            self.amps = self.draining * self.setting("power_load") / volts
            if self.charging and self.amp_hours < 0.9 * self.capacity:
                self.amps -= self.capacity / self.setting("charging_time")
            self.amp_hours -= self.amps * seconds / 3600
        state = BatteryState(voltage=volts, current=self.amps, charge=self.amp_hours)
        state.capacity, state.percentage = self.capacity, 100 * self.amp_hours / self.capacity
        state.power_supply_status = 1 if self.charging else 2 if self.draining else 3
        return state


class Model:
    """VelocityControl, which takes the model's own axes, and OdometryPublisher."""

    def __init__(self, element, listeners):
        self.prefix = f"/model/{element.get('name')}"
        pose = np.array(element.findtext("pose").split(), float)
        self.position, self.yaw, self.twist, self.steered = pose[:3], pose[5], Twist(), False
        self.reports_height = element.findtext("plugin/dimensions") == "3"
        plugin = element.find("plugin[battery_name]")
        self.battery = None if plugin is None else Battery(plugin, self.prefix, listeners)
        listeners[f"{self.prefix}/cmd_vel"].append(self.steer)

    def steer(self, twist):
        self.twist, self.steered = twist, True

    def advance(self, seconds):
        linear, turn = self.twist.linear, self.twist.angular.z * seconds
        level = complex(linear.x, linear.y) * cmath.rect(1.0, self.yaw + turn / 2)
        self.position = self.position + np.array([level.real, level.imag, linear.z]) * seconds
        self.yaw += turn
        odometry = Odometry()
        pose = odometry.pose.pose
        pose.position = to_point(self.position * (1, 1, self.reports_height))
        pose.orientation.z, pose.orientation.w = np.sin(self.yaw / 2), np.cos(self.yaw / 2)
        yield f"{self.prefix}/odometry", odometry
        if self.battery:
            yield f"{self.battery.topic}/state", self.battery.advance(seconds)


class Gazebo:
    """The world of a rig's mission, with the planner and the driver. Only bridged topics pass."""

    def __init__(self, rig, with_planner=True, **mission):
        rig.set_mission(**mission)
        rig.world.deliver = lambda _: None
        self.rig, self.with_planner, listeners = rig, with_planner, defaultdict(list)
        world, bridge, _ = write_world(rig.mission, rig.folder / "world", 20.0)
        moving = ElementTree.parse(world).iterfind(".//model[plugin]")
        self.models = {element.get("name"): Model(element, listeners) for element in moving}
        self.inputs, self.outputs, self.stepped_at = [], {}, 0.0
        for entry in yaml.safe_load(bridge.read_text()):
            topic, kind = entry["topic_name"], entry["ros_type_name"].split("/")[-1]
            if entry["direction"] == "GZ_TO_ROS":
                self.outputs[topic] = kind
            else:
                mailbox = Mailbox(rig.node, {"Twist": Twist, "Bool": Bool}[kind], topic, 4)
                self.inputs.append((mailbox, listeners[topic]))
        if with_planner:
            rig.start("planner")
        rig.start("gazebo_driver")

    def deliver(self):
        mail = [(sent, box, calls) for box, calls in self.inputs for sent in box.take()]
        for sent, box, calls in sorted(mail, key=lambda item: item[0].received):
            for call in calls:
                call(box.open(sent))

    def planner_keeps_up(self):
        rig = self.rig
        return not self.with_planner or (rig.plans and not rig._planner_is_behind())

    def fly(self, until):
        def step():
            self.deliver()
            # The clock only creeps until both nodes keep up, so a busy machine changes nothing.
            ready = all(model.steered for model in self.models.values()) and self.planner_keeps_up()
            if not ready and time.monotonic() < self.stepped_at + 0.2:
                return False
            seconds, self.stepped_at = STEP if ready else STEP / 4, time.monotonic()
            self.rig.world.time += seconds
            for model in self.models.values():
                model.steered = False
                for topic, message in model.advance(seconds):
                    assert self.outputs[topic] == type(message).__name__
                    message.header.stamp = to_stamp(self.rig.world.time)
                    self.rig.publish(topic, message)
            self.rig.tick()
            return until()

        return self.rig.run(step, step=None, pause=0.005)

    def fly_for(self, seconds):
        end = self.rig.world.time + seconds
        self.fly(lambda: self.rig.world.time >= end)


@pytest.fixture
def gazebo(rig):
    return partial(Gazebo, rig)

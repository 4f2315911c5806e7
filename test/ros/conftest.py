"""A fleet and an operator that meet the nodes only through their topics, over real DDS."""

import hashlib
import importlib.util
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from itertools import count
from pathlib import Path

import pytest

PATIENCE = 60.0  # real seconds; only a failing test waits this long
MISSION = {
    "version": 1,
    "recharge_time": 40,
    "planner": {"horizon": 600, "replan_period": 30},
    "energy": {"cruise_power": 130, "hover_power": 150, "power_sd": 3},
    "uavs": [
        {
            "name": "uav1",
            "speed": 10,
            "battery_wh": 16,
            "tour": [[0, 300], [500, 300], [500, 700], [0, 700]],
        },
        {
            "name": "uav2",
            "speed": 10,
            "battery_wh": 20,
            "tour": [[100, -300], [600, -300], [400, -700]],
        },
    ],
    "ugvs": [
        {"name": "ugv1", "speed": 3, "patrol": "back_and_forth", "tour": [[0, 0], [600, 0]]},
        {"name": "ugv2", "speed": 3, "patrol": "back_and_forth", "tour": [[700, 50], [100, 50]]},
    ],
}
# Only those of Nav2's fields that ugv_driver and the stand-in server use.
NAV2_MSGS = {
    "action/NavigateToPose.action": (
        "geometry_msgs/PoseStamped pose\nstring behavior_tree\n---\nuint16 error_code\n---\n"
    ),
    "msg/SpeedLimit.msg": "bool percentage\nfloat64 speed_limit\n",
    "package.xml": """<package format="3"><name>nav2_msgs</name><version>0.0.0</version>
        <description>A stand-in.</description><maintainer email="a@b.example">Tests</maintainer>
        <license>Apache-2.0</license><buildtool_depend>ament_cmake</buildtool_depend>
        <member_of_group>rosidl_interface_packages</member_of_group></package>""",
    "CMakeLists.txt": """cmake_minimum_required(VERSION 3.20)
        project(nav2_msgs)
        foreach(package ament_cmake rosidl_default_generators action_msgs geometry_msgs)
          find_package(${package} REQUIRED)
        endforeach()
        # Python needs none of the C++ type support that takes longest to compile.
        list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces
          EXCLUDE REGEX "typesupport_(introspection_|fastrtps_)?cpp:")
        rosidl_generate_interfaces(nav2_msgs action/NavigateToPose.action msg/SpeedLimit.msg
          DEPENDENCIES geometry_msgs)
        set_property(TARGET nav2_msgs__rosidl_generator_py PROPERTY INTERFACE_INCLUDE_DIRECTORIES)
        ament_package()""",
}
_namespaces = count()
# A shell's background job ignores Ctrl-C, and the nodes that it starts would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


class Process:
    """One of the package's executables, with its output in a file."""

    def __init__(self, command, log, env):
        self.log = log
        with log.open("w") as output:
            self.popen = subprocess.Popen(command, stdout=output, stderr=output, env=env)

    @property
    def output(self):
        return self.log.read_text()

    def stop(self, number=signal.SIGINT):
        self.popen.send_signal(number)
        try:
            return self.popen.wait(PATIENCE)
        finally:
            self.popen.kill()


class Rig:
    """Publishes a simulated World with plain messages, and records all that comes back."""

    uavs = MISSION["uavs"]

    def __init__(self, folder):
        import rclpy
        from diagnostic_msgs.msg import DiagnosticArray
        from rclpy.executors import SingleThreadedExecutor
        from rosgraph_msgs.msg import Clock

        self.folder, self.namespace = folder, f"/rig{next(_namespaces)}"
        self.context = rclpy.Context()
        self.context.init()
        self.node = rclpy.create_node("rig", namespace=self.namespace, context=self.context)
        self.executor = SingleThreadedExecutor(context=self.context)
        self.executor.add_node(self.node)
        self.processes, self.publishers = [], {}
        self.diagnostics = {}
        self.muted = set()  # topics that the fleet does not publish
        self.simulated = True
        self.keeps_pace = True
        self.node.create_subscription(DiagnosticArray, "/diagnostics", self._on_diagnostics, 10)
        self.clock = self.node.create_publisher(Clock, "/clock", 10)
        self.planner_times = self.listen(Clock, "planner_time")
        self.set_mission()
        self.listen_to_orders()

    def set_mission(self, start_time=100.0, **changes):
        from rrrp_planner.mission import load_mission
        from rrrp_planner.sim.world import World

        keys = {**MISSION, **changes}
        self.mission_file = self.folder / "mission.yaml"
        self.mission_file.write_text(json.dumps({k: v for k, v in keys.items() if v is not None}))
        self.mission = load_mission(self.mission_file)
        self.world = World(self.mission, start_time=start_time)

    def restart_simulator(self):
        """Give /clock a new publisher, as another run of a simulator does."""
        from rosgraph_msgs.msg import Clock

        self.node.destroy_publisher(self.clock)
        self.clock = self.node.create_publisher(Clock, "/clock", 10)

    def listen(self, kind, topic, deliver=None):
        from rclpy.qos import DurabilityPolicy, QoSProfile

        def callback(message):
            messages.append(message)
            if deliver:
                deliver(message)

        messages = []
        latched = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self.node.create_subscription(kind, topic, callback, latched)
        return messages

    def listen_to_orders(self):
        from rrrp_planner.msg import RendezvousAssignment, RendezvousPlan, UavOrders
        from rrrp_planner.ros.messages import orders_from_message

        def obey(message):
            self.world.deliver(orders_from_message(message))

        self.plans = self.listen(RendezvousPlan, "rrrp_planner/plan")
        self.orders = {
            name: self.listen(RendezvousAssignment, f"{name}/rendezvous")
            for name in self.world.aircraft
        }
        self.whole_orders = {
            name: self.listen(UavOrders, f"{name}/orders", obey) for name in self.world.aircraft
        }

    def start(self, executable="planner", program=None, node=None, **parameters):
        from ament_index_python.packages import get_package_prefix

        path = Path(get_package_prefix("rrrp_planner"), "lib", "rrrp_planner", executable)
        command = [sys.executable, *(["-c", program] if program else [path])]
        command += ["--ros-args", "-r", f"__ns:={self.namespace}"]
        command += ["-r", f"__node:={node}"] if node else []
        defaults = {"mission": str(self.mission_file), "use_sim_time": self.simulated}
        for name, value in {**defaults, **parameters}.items():
            command += ["-p", f"{name}:={json.dumps(value)}"]
        return self.spawn(command, executable)

    def spawn(self, command, name):
        log = self.folder / f"{name}{len(self.processes)}.log"
        self.processes.append(Process(command, log, {**os.environ, "ROS_HOME": str(self.folder)}))
        return self.processes[-1]

    def start_planning(self, **options):
        """Start the planner, and wait with the clock held for its first orders."""
        for _ in range(50):  # an earlier planner's last words
            self.executor.spin_once(timeout_sec=0.0)
        for messages in (self.plans, *self.orders.values(), *self.whole_orders.values()):
            messages.clear()
        planner = self.start(**options)
        heard = (self.plans, *self.orders.values(), *self.whole_orders.values())
        self.run(lambda: all(heard), step=0.0)
        return planner

    def publish(self, topic, message):
        if topic not in self.publishers:
            self.publishers[topic] = self.node.create_publisher(type(message), topic, 10)
        self.publishers[topic].publish(message)

    def tick(self):
        from rosgraph_msgs.msg import Clock

        from rrrp_planner.ros.messages import to_stamp

        self.clock.publish(Clock(clock=to_stamp(self.world.time)))

    def report(self):
        from nav_msgs.msg import Odometry
        from sensor_msgs.msg import BatteryState

        from rrrp_planner.ros.messages import to_point, to_stamp

        if self.simulated and "/clock" not in self.muted:
            self.tick()
        for name, position, charge, *_ in self.world.reports():
            messages = {f"{name}/odom": Odometry()}
            messages[f"{name}/odom"].pose.pose.position = to_point(position)
            if charge is not None:
                messages[f"{name}/battery"] = BatteryState(percentage=float(charge), present=True)
            for topic, message in messages.items():
                if topic not in self.muted:
                    message.header.stamp = to_stamp(self.world.time)
                    self.publish(topic, message)

    def run(self, until, step=1.0, pause=0.04):
        """Fly at up to 100 times real time until a condition holds. None publishes nothing."""
        deadline = time.monotonic() + PATIENCE
        while not (result := until()):
            assert time.monotonic() < deadline, f"timed out; diagnostics: {self.diagnostics}"
            if step is not None:
                if not self.simulated:
                    self.world.advance(time.time() - self.world.time)
                elif not self._planner_is_behind():
                    self.world.advance(step)
                self.report()
            resume = time.monotonic() + (0.01 if step else pause)
            while time.monotonic() < resume:
                self.executor.spin_once(timeout_sec=0.005)
        return result

    def fly_for(self, seconds):
        end = self.world.time + seconds
        self.run(lambda: self.world.time >= end)

    def call(self, kind, service, request):
        client = self.node.create_client(kind, f"rrrp_planner/{service}")
        self.run(client.service_is_ready, step=0.0)
        future = client.call_async(request)
        self.run(future.done, step=0.0)
        self.node.destroy_client(client)
        return future.result()

    def trigger(self, service):
        from std_srvs.srv import Trigger

        return self.call(Trigger, service, Trigger.Request())

    def replan(self):
        return self.trigger("replan")

    def set_parameter(self, name, value):
        from rcl_interfaces.srv import SetParameters
        from rclpy.parameter import Parameter

        request = SetParameters.Request(
            parameters=[Parameter(name, value=value).to_parameter_msg()]
        )
        return self.call(SetParameters, "set_parameters", request).results[0]

    def get_parameter(self, name):
        from rcl_interfaces.srv import GetParameters
        from rclpy.parameter import parameter_value_to_python

        response = self.call(GetParameters, "get_parameters", GetParameters.Request(names=[name]))
        return parameter_value_to_python(response.values[0])

    def says(self, subject, words, level=None):
        """Return a condition: diagnostics say these words of the plan or a vehicle."""

        def holds():
            status = self.diagnostics.get(subject)
            return status and words in status.message and level in (None, status.level) and status

        return holds

    def value(self, subject, key):
        values = self.diagnostics[subject].values if subject in self.diagnostics else []
        return next((pair.value for pair in values if pair.key == key), None)

    def close(self):
        for process in self.processes:
            process.stop()  # a killed process would leave its shared memory behind
            print(f"--- {process.log.name}\n{process.output}")
        self.executor.shutdown()
        self.node.destroy_node()
        self.context.shutdown()

    def _planner_is_behind(self):
        # A loaded machine must slow the flight, not fail the test.
        if not (self.plans and self.planner_times and self.keeps_pace):
            return False
        return self.world.time > self.planner_times[-1].clock.sec + 5

    def _on_diagnostics(self, message):
        for status in message.status:
            node, _, subject = status.name.partition(": ")
            if node == f"{self.namespace[1:]}/rrrp_planner":
                self.diagnostics[subject] = status


@pytest.fixture
def rig(tmp_path):
    rig = Rig(tmp_path)
    yield rig
    rig.close()


@pytest.fixture
def nav2_msgs(monkeypatch, tmp_path):
    """Let child processes import nav2_msgs: the real one, or else one that is built once."""
    if importlib.util.find_spec("nav2_msgs"):
        return
    if not shutil.which("cmake"):
        pytest.skip("needs nav2_msgs, or cmake to build a stand-in for it")
    version = hashlib.sha256(repr((NAV2_MSGS, sys.prefix)).encode()).hexdigest()[:8]
    prefix = Path(__file__).parents[2] / ".run" / f"nav2_msgs-{version}"
    if not (prefix / "built").exists():
        source, build = tmp_path / "source", tmp_path / "build"
        for name, text in NAV2_MSGS.items():
            (source / name).parent.mkdir(parents=True, exist_ok=True)
            (source / name).write_text(text)
        options = [f"-DCMAKE_INSTALL_PREFIX={prefix}", f"-DPython3_EXECUTABLE={sys.executable}"]
        subprocess.run(["cmake", "-S", source, "-B", build, *options], check=True)
        subprocess.run(["cmake", "--build", build, "--target", "install"], check=True)
        (prefix / "built").touch()
    library = next(prefix.glob("**/*-packages"))
    for name, folder in (("PYTHONPATH", library), ("LD_LIBRARY_PATH", prefix / "lib")):
        monkeypatch.setenv(name, str(folder), prepend=os.pathsep)

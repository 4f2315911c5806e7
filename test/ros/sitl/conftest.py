"""Flights on SITL builds that you already have; docs/autopilots.md says how to run them."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections import defaultdict
from contextlib import suppress
from dataclasses import astuple
from pathlib import Path
from typing import NamedTuple

import pytest
import rclpy
import yaml
from ament_index_python.packages import get_package_prefix
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.executors import SingleThreadedExecutor
from std_srvs.srv import Trigger

from rrrp_planner.mission import load_mission
from rrrp_planner.model.geodesy import LocalFrame
from rrrp_planner.msg import FleetPlan
from rrrp_planner.ros.fleet_status import fleet_plan_from_message
from rrrp_planner.ros.messages import ORDERS_QOS, input_qos
from rrrp_planner.ros.sources import feeds_for
from rrrp_planner.ros.sources.px4 import px4_topic

MISSION = Path(__file__).parents[3] / "config" / "sitl.yaml"
NODES = ("px4_follower", "ardupilot_follower", "ardupilot_driver")
PARAMETERS = {
    "SIM_BAT_DRAIN": 200,
    "SIM_BAT_MIN_PCT": 0,
    "COM_OF_LOSS_T": 5,  # a busy machine may hold the follower up
    "UXRCE_DDS_SYNCT": 0,  # and make the simulator's clock run slow
    "UXRCE_DDS_PTCFG": 1,  # DDS on loopback only
    "SDLOG_MODE": -1,
}
LAUNCH = """
import launch
from launch.actions import IncludeLaunchDescription as Include
from launch.launch_description_sources import PythonLaunchDescriptionSource as Source
service = launch.LaunchService()
included = Include(Source({!r}), launch_arguments=[("mission", {!r})])
service.include_launch_description(launch.LaunchDescription([included]))
raise SystemExit(service.run())
"""


class Sample(NamedTuple):
    time: float
    position: tuple
    charge: float | None
    status: object  # PX4's VehicleStatus

    @property
    def armed(self):
        return self.status.arming_state == self.status.ARMING_STATE_ARMED


class Airfield:
    """Starts simulators and nodes, and records what the vehicles report."""

    def __init__(self, node, folder):
        self.mission_file, self.mission = MISSION, load_mission(MISSION)
        self.node, self.folder, self.px4_build = node, folder, None
        self.tracks = defaultdict(list)
        self.diagnostics = {}
        self.plans = []
        self._latest = {}
        self._processes = {}
        self._executor = SingleThreadedExecutor(context=node.context)
        self._executor.add_node(node)
        with socket.socket(type=socket.SOCK_DGRAM) as probe:
            probe.bind(("127.0.0.1", 0))
            self._port = str(probe.getsockname()[1])
        node.create_subscription(DiagnosticArray, "/diagnostics", self._on_diagnostics, 10)
        node.create_timer(0.2, self._sample)
        node.create_subscription(FleetPlan, "/rrrp_planner/fleet_plan", self._on_plan, ORDERS_QOS)

    def change_mission(self, example=MISSION.name, **keys):
        content = yaml.safe_load(MISSION.with_name(example).read_text()) | keys
        self.mission_file = self.folder / "mission.yaml"
        self.mission_file.write_text(yaml.safe_dump(content))
        self.mission = load_mission(self.mission_file)

    def start_node(self, executable, name=None, **parameters):
        path = Path(get_package_prefix("rrrp_planner"), "lib", "rrrp_planner", executable)
        arguments = ["--ros-args", *(["-r", f"__node:={name}"] if name else [])]
        for key, value in {"mission": self.mission_file, **parameters}.items():
            arguments += ["-p", f"{key}:={value}"]
        return self.start(name or executable, sys.executable, path, *arguments)

    def start_vehicles(self, **parameters):
        for uav in self.mission.uavs:
            self.start_px4(uav, **parameters)
        for ugv in self.mission.ugvs:
            self.watch(ugv)

    def start_launch(self, name):
        """Run a launch file, as `ros2 launch` would."""
        pytest.importorskip("launch_ros", reason="needs ROS 2's launch_ros")
        program = LAUNCH.format(str(MISSION.parents[1] / "launch" / name), str(self.mission_file))
        self.start("launch", sys.executable, "-c", program)

    def start_nodes(self):
        """Start what sitl.launch.py does, but nodes that stay dead once they are killed."""
        self.start_node("planner", state_file="none")
        self.start_node("fleet_sim", ugvs_only=True)
        for uav in self.mission.uavs:
            self.start_node("px4_follower", f"{uav.name}_follower", uav=uav.name)

    def state(self, vehicle):
        names = (f"{node}: {vehicle.name}" for node in NODES)
        return next((self.diagnostics[name] for name in names if name in self.diagnostics), "")

    def await_readiness(self):
        def ready():
            return all("ready" in self.state(u) and self.tracks[u.name] for u in self.mission.uavs)

        self.until(ready, 120, "PX4 and the planner to be ready")

    def call(self, kind, service, **request):
        client = self.node.create_client(kind, service)
        self.until(client.service_is_ready, 20, service)
        call = client.call_async(kind.Request(**request))
        self.until(call.done, 20, f"an answer from {service}")
        return call.result()

    def call_start(self, follower):
        return self.call(Trigger, f"/{follower}/start")

    def kill(self, name):
        process = self._processes.pop(name)
        process.kill()
        process.wait()

    def start(self, name, *command, env=None, cwd=None):
        with open(self.folder / f"{name}.log", "w") as log:
            process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=os.environ | (env or {}),
                cwd=cwd or self.folder,
                start_new_session=True,
            )
        self._processes[name] = process
        return process

    def start_px4(self, uav, **parameters):
        from px4_msgs.msg import VehicleStatus

        if not self._processes:
            self.start("agent", "MicroXRCEAgent", "udp4", "-p", self._port)
        east, north, _ = uav.start_at or uav.tour.points[0]
        home = LocalFrame(*astuple(self.mission.origin)).to_geographic((east, north, 0.0))
        env = {f"PX4_PARAM_{key}": str(value) for key, value in (PARAMETERS | parameters).items()}
        env |= zip(("PX4_HOME_LAT", "PX4_HOME_LON", "PX4_HOME_ALT"), map(str, home), strict=True)
        env |= {"PX4_SIM_MODEL": "sihsim_quadx", "PX4_UXRCE_DDS_PORT": self._port}
        (self.folder / uav.name).mkdir()
        command = (
            self.px4_build / "bin/px4",
            "-d",
            "-i",
            str(uav.px4_instance),
            self.px4_build / "etc",
        )
        self.start(f"px4_{uav.name}", *command, env=env, cwd=self.folder / uav.name)
        self.watch(uav)
        topic = px4_topic(uav, "out/vehicle_status", VehicleStatus)
        self._keep(VehicleStatus, topic, (uav.name, "status"), lambda status: status)

    def watch(self, vehicle):
        for feed in feeds_for(vehicle, self.mission):
            self._keep(feed.message_type, feed.topic, (vehicle.name, feed.kind), feed.read)

    def latest(self, name):
        return self.tracks[name][-1]

    def spin(self, seconds):
        end = time.monotonic() + seconds
        self.until(lambda: time.monotonic() > end, seconds + 10, "the time to pass")

    def until(self, condition, timeout, what):
        end = time.monotonic() + timeout
        while not condition():
            assert time.monotonic() < end, f"waited for {what}: {self.diagnostics}, {self.folder}"
            for name, process in self._processes.items():
                assert not process.poll(), f"{name} failed: see {self.folder / name}.log"
            time.sleep(0.05)  # spinning without a pause would take the CPU that PX4 needs
            for _ in range(12):
                self._executor.spin_once(timeout_sec=0.0)

    def close(self):
        for process in reversed(self._processes.values()):
            process.send_signal(signal.SIGINT)
            with suppress(subprocess.TimeoutExpired):
                process.wait(10)
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
        with open(self.folder / "tracks.csv", "w") as table:
            print("vehicle,time,east,north,up,charge,armed", file=table)
            for name, track in self.tracks.items():
                for s in track:
                    row = (name, s.time, *s.position, s.charge, s.status and s.armed)
                    print(*("" if value is None else value for value in row), sep=",", file=table)

    def _keep(self, message_type, topic, key, read):
        def store(message):
            self._latest[key] = (read, message)

        self.node.create_subscription(message_type, topic, store, input_qos())

    def _on_plan(self, message):
        self.plans.append(fleet_plan_from_message(message))
        with open(self.folder / "plans.log", "a") as log:
            print(self.plans[-1], file=log)

    def _on_diagnostics(self, report):
        with open(self.folder / "diagnostics.log", "a") as log:
            for status in report.status:
                if self.diagnostics.get(status.name) != status.message:
                    self.diagnostics[status.name] = status.message
                    print(f"{time.time():.1f} {status.name}: {status.message}", file=log)

    def _sample(self):
        values = {key: read(message) for key, (read, message) in self._latest.items()}
        for vehicle in self.mission.vehicles:
            kinds = ("position", "battery", "status")
            sample = Sample(time.time(), *(values.get((vehicle.name, kind)) for kind in kinds))
            if sample.position and (vehicle.source != "px4" or None not in sample):
                self.tracks[vehicle.name].append(sample)


@pytest.fixture
def field(tmp_path):
    context = rclpy.Context()
    rclpy.init(context=context)
    field = Airfield(rclpy.create_node("airfield", context=context), tmp_path)
    yield field
    field.close()
    field.node.destroy_node()  # or its latched orders would reach the next test's follower
    context.try_shutdown()


@pytest.fixture
def airfield(request):
    build = os.environ.get("RRRP_PX4_BUILD")
    if not build:
        pytest.skip("needs PX4: set RRRP_PX4_BUILD to its build/px4_sitl_default folder")
    assert Path(build, "bin/px4").exists(), f"RRRP_PX4_BUILD has no bin/px4: {build}"
    pytest.importorskip("px4_msgs.msg", reason="needs px4_msgs from the release of your PX4")
    if not shutil.which("MicroXRCEAgent"):
        pytest.skip("needs MicroXRCEAgent on the PATH")
    field = request.getfixturevalue("field")
    field.px4_build = Path(build).resolve()
    return field

"""What the node's benchmarks share: the planner as a process, and a fleet that talks to it."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import rclpy
from ament_index_python.packages import get_package_prefix
from nav_msgs.msg import Odometry
from rclpy.serialization import serialize_message
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import BatteryState

from rrrp_planner.mission import Mission
from rrrp_planner.msg import FleetPlan
from rrrp_planner.ros import messages
from rrrp_planner.ros.fleet_status import fleet_plan_from_message
from rrrp_planner.ros.private_domain import enter_private_domain
from rrrp_planner.sim.sites import generate_site
from rrrp_planner.sim.world import World


class PlannerProcess:
    """The installed ``planner``, as Linux accounts for it: every thread, DDS's included."""

    def __init__(self, mission_file: Path, simulated: bool) -> None:
        path = Path(get_package_prefix("rrrp_planner"), "lib", "rrrp_planner", "planner")
        command = [sys.executable, str(path), "--ros-args", "--log-level", "error"]
        command += ["-p", f"mission:={mission_file}", "-p", f"use_sim_time:={simulated}"]
        self.popen = subprocess.Popen(
            command, env={**os.environ, "ROS_HOME": str(mission_file.parent)}
        )
        self._proc = Path("/proc", str(self.popen.pid))

    @property
    def cpu_seconds(self) -> float:
        fields = _stat(self._proc)
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    @property
    def resident_mb(self) -> float:
        return int(_stat(self._proc)[21]) * os.sysconf("SC_PAGE_SIZE") / 1e6

    @property
    def busy(self) -> bool:
        """Whether a thread is running, or waiting for a core or the disk."""
        try:
            return any(_stat(task)[0] in "RD" for task in (self._proc / "task").iterdir())
        except (FileNotFoundError, ProcessLookupError):  # a thread has just ended
            return True


class Fleet:
    """A simulated world that publishes when asked to, and follows the published plans."""

    def __init__(self, mission: Mission, planner: PlannerProcess) -> None:
        self.mission, self.planner = mission, planner
        self.world = World(mission)
        self.plans = 0
        node = self.node = rclpy.create_node("fleet")
        qos = messages.input_qos()
        self._clock = node.create_publisher(Clock, "/clock", qos)
        self._odometry = {
            v.name: (node.create_publisher(Odometry, f"{v.name}/odom", qos), Odometry())
            for v in mission.vehicles
        }
        self._batteries = {
            uav.name: node.create_publisher(BatteryState, f"{uav.name}/battery", qos)
            for uav in mission.uavs
        }
        self._charges: dict[str, bytes] = {}
        self._plans = node.create_subscription(
            FleetPlan, "rrrp_planner/fleet_plan", lambda _: None, messages.ORDERS_QOS
        )

    def tick(self, time: float) -> None:
        self._clock.publish(Clock(clock=messages.to_stamp(time)))

    def report(self, batteries: bool = True) -> None:
        """Publish every position, and every charge if asked."""
        stamp = messages.to_stamp(self.world.time)
        for name, position, charge, *_ in self.world.reports(with_wind=False):
            publisher, odometry = self._odometry[name]
            odometry.header.stamp, odometry.pose.pose.position = stamp, messages.to_point(position)
            publisher.publish(odometry)
            if batteries and charge is not None:
                battery = BatteryState(present=True, percentage=float(charge))
                self._charges[name] = serialize_message(battery)
                self.repeat_charge(name)

    def repeat_charge(self, name: str) -> None:
        self._batteries[name].publish(self._charges[name])

    def obey(self) -> None:
        """Follow the newest plan. Spinning an executor would cost more than the fleet itself."""
        if self.planner.popen.poll() is not None:
            sys.exit(f"the planner ended with status {self.planner.popen.returncode}")
        if taken := self._plans.handle.take_message(FleetPlan, False):
            self.plans += 1
            self.world.deliver_plan(fleet_plan_from_message(taken[0]))


@contextmanager
def running_fleet(uavs: int, ugvs: int, seed: int, simulated: bool) -> Iterator[Fleet]:
    """Start the planner, with default settings, for a generated site in mid-patrol."""
    site, rng = generate_site(seed, uavs, ugvs), np.random.default_rng(seed)
    aloft = tuple(
        replace(u, start_distance=rng.uniform(0, u.tour.cycle), start_charge=rng.uniform(0.45, 1))
        for u in site.uavs
    )
    document = {
        "version": 1,
        "uavs": [
            {"name": u.name, "speed": u.speed, "battery_wh": u.battery_wh, "tour": u.tour.points}
            for u in site.uavs
        ],
        "ugvs": [
            {"name": u.name, "speed": u.speed, "patrol": "back_and_forth", "tour": u.tour.points}
            for u in site.ugvs
        ],
    }
    enter_private_domain()
    rclpy.init()
    with tempfile.TemporaryDirectory() as folder:
        mission_file = Path(folder, "mission.yaml")
        mission_file.write_text(json.dumps(document))
        planner = PlannerProcess(mission_file, simulated)
        try:
            yield Fleet(replace(site, uavs=aloft), planner)
        finally:
            planner.popen.terminate()
            planner.popen.wait()
            rclpy.try_shutdown()


def _stat(folder: Path) -> list[str]:
    """Return the fields of a stat file that follow the name: the state comes first."""
    return (folder / "stat").read_text().rpartition(")")[2].split()

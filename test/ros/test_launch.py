import os
import re
import shutil
import signal
import time
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest
from ament_index_python.packages import get_packages_with_prefixes

from rrrp_planner.msg import RendezvousAssignment, RendezvousPlan, UavOrders
from rrrp_planner.ros.messages import orders_from_message

pytestmark = pytest.mark.skipif(
    not shutil.which("ros2"), reason="needs the ros2 command, which the wheels do not have"
)


def launch(rig, name, *arguments):
    command = ["ros2", "launch", "rrrp_planner", name, f"namespace:={rig.namespace}", *arguments]
    return rig.spawn(command, "launch")


def pids(process, executable):
    found = re.findall(rf"\[{executable}-\d+\]: process started with pid \[(\d+)", process.output)
    return [int(pid) for pid in found]


def test_the_planner_launch_file_takes_a_mission_a_namespace_and_the_simulated_time(rig):
    arguments = (f"mission:={rig.mission_file}", "use_sim_time:=true")
    process = launch(rig, "planner.launch.py", *arguments, "console:=true", "console_port:=0")
    rig.run(lambda: rig.plans, step=0.0)
    assert rig.plans[0].header.stamp.sec == 100
    address = rig.run(lambda: re.search(r"http://127.0.0.1:\d+/", process.output), step=0.0)[0]
    with build_opener(ProxyHandler({})).open(address) as page:
        assert b"<html" in page.read()
    assert process.stop() == 0
    assert process.output.count("finished cleanly") == 2


def test_the_demo_launch_file_flies_the_example_and_fails_with_its_planner(rig):
    rig.world.deliver = lambda _: None
    process = launch(rig, "demo.launch.py")
    rig.run(lambda: rig.orders["uav2"] and "uav2 is told" in process.output, step=None)
    assert rig.orders["uav2"][0].action == RendezvousAssignment.RENDEZVOUS
    os.kill(*pids(process, "planner"), signal.SIGKILL)
    assert process.popen.wait(60) == 1
    assert not Path(f"/proc/{pids(process, 'fleet_sim')[0]}").exists()


@pytest.mark.skipif("rviz2" in get_packages_with_prefixes(), reason="RViz is installed")
def test_a_launch_goes_on_without_rviz_and_fails_with_a_planner_that_cannot_start(rig):
    process = launch(rig, "planner.launch.py", "mission:=/no/such/mission.yaml", "rviz:=true")
    assert process.popen.wait(60) == 1
    assert "apt install" in process.output
    assert "/no/such/mission.yaml" in process.output


def test_the_sitl_launch_file_brings_a_dead_planner_back_with_its_bookings(rig):
    # With no PX4 in the mission, the rig stands in for the UAVs. This launch has no namespace.
    uav = {"name": "uav1", "speed": 10, "battery_wh": 16, "tour": [[0, 300], [500, 300]]}
    uav["topics"] = {"odometry": f"{rig.namespace}/uav1/odom"}
    uav["topics"]["battery"] = f"{rig.namespace}/uav1/battery"
    charger = {"name": "charger", "tour": [[0, -200]]}
    rig.simulated = False
    rig.set_mission(start_time=time.time(), uavs=[{**uav, "start_charge": 0.35}], ugvs=[charger])
    rig.listen(UavOrders, "/uav1/orders", lambda m: rig.world.deliver(orders_from_message(m)))
    plans = rig.listen(RendezvousPlan, "/rrrp_planner/plan")
    process = launch(rig, "sitl.launch.py", f"mission:={rig.mission_file}")
    before = rig.run(lambda: plans and plans[-1].assignments[0].committed and plans[-1])
    os.kill(*pids(process, "planner"), signal.SIGKILL)
    killed_at = time.time()
    rig.run(lambda: plans[-1].header.stamp.sec > killed_at and "resuming" in process.output)
    assert plans[-1].assignments[0].id == before.assignments[0].id
    assert process.stop() == 0


def test_the_sitl_launch_file_fails_with_a_planner_that_never_runs(rig, monkeypatch):
    (rig.folder / "sitecustomize.py").write_text(
        "import os, sys\nif sys.orig_argv[1].endswith('/planner'): os._exit(1)"
    )
    monkeypatch.setenv("PYTHONPATH", str(rig.folder), prepend=os.pathsep)
    process = launch(rig, "sitl.launch.py", f"mission:={rig.mission_file}")
    assert process.popen.wait(60) == 1
    assert len(pids(process, "planner")) == 3


@pytest.mark.skipif("ros_gz_sim" in get_packages_with_prefixes(), reason="Gazebo is installed")
def test_without_gazebo_its_launch_file_says_what_to_install(rig):
    process = launch(rig, "gazebo.launch.py")
    assert process.popen.wait(60) == 1
    assert "ros-gz" in process.output
    assert "process started" not in process.output

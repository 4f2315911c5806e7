"""A site for one UGV on call, and the two Nav2 interfaces that its driver needs."""

import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

# Only the fields that the driver and the stand-in use.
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


@pytest.fixture
def nav2_msgs(monkeypatch, tmp_path):
    """Let child processes import nav2_msgs: the real one, or else one that is built once."""
    if importlib.util.find_spec("nav2_msgs"):
        return
    if not shutil.which("cmake"):
        pytest.skip("needs nav2_msgs, or cmake to build a stand-in for it")
    version = hashlib.sha256(repr((NAV2_MSGS, sys.prefix)).encode()).hexdigest()[:8]
    prefix = Path(__file__).parents[3] / ".run" / f"nav2_msgs-{version}"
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


@pytest.fixture
def send(rig):
    """Set a mission with a truck on call, and return a function that sends it along some points."""
    from rrrp_planner.msg import UgvOrders
    from rrrp_planner.planning import Drive
    from rrrp_planner.ros.messages import ORDERS_QOS, drive_to_message

    truck = {"name": "truck", "speed": 10, "patrol": "on_call", "tour": [[0, 0], [70, 0], [70, 90]]}
    rig.set_mission(uavs=rig.uavs[:1], ugvs=[truck])
    publisher = rig.node.create_publisher(UgvOrders, "truck/orders", ORDERS_QOS)

    def send(*places):
        path = tuple((east, north, 0) for east, north in places)
        drive = Drive(ugv="truck", issued_at=0, path=path, times=(0,) * len(path))
        publisher.publish(drive_to_message(drive))

    return send

"""A mission in Gazebo: its world, the bridge, a driver and the planner."""

import atexit
import shlex
import shutil
import tempfile
from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription, OpaqueFunction
from launch.conditions import IfCondition
from launch.logging import get_logger
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from rrrp_planner.mission import load_mission
from rrrp_planner.ros.launching import (
    CONFIG,
    SHARE,
    declarations,
    end_launch,
    is_installed,
    node,
    value,
)
from rrrp_planner.sim.gazebo.folder import write_world

ARGUMENTS = {
    "mission": (str(CONFIG / "gazebo.yaml"), "The mission file."),
    "world": ("", "A world of your own. By default it is written from the mission."),
    "bridge": ("", "The topics of that world. By default they are written from the mission."),
    "speedup": ("5.0", "Simulated seconds in a real second, in the written world."),
    "gui": ("true", "Open Gazebo's window."),
}


def files(context):
    """Return the world and the bridge, and write those that were not given."""
    mission, world, bridge, speedup = (
        LaunchConfiguration(name).perform(context)
        for name in ("mission", "world", "bridge", "speedup")
    )
    if world and bridge:
        return world, bridge
    if not (speedup.replace(".", "", 1).isdecimal() and float(speedup) > 0):
        raise RuntimeError(f"speedup is {speedup!r}; give a number above 0, such as 5")
    folder = tempfile.mkdtemp(prefix="rrrp_gazebo_")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    written = write_world(load_mission(mission), Path(folder), float(speedup))
    for notice in written.notices:
        get_logger("gazebo").warning(notice)
    return world or str(written.world), bridge or str(written.bridge)


def gazebo(context):
    if not (is_installed("ros_gz_sim") and is_installed("ros_gz_bridge")):
        raise RuntimeError("Gazebo was not found: sudo apt install ros-$ROS_DISTRO-ros-gz")
    world, bridge = files(context)
    options = "-r" if IfCondition(LaunchConfiguration("gui")).evaluate(context) else "-r -s"
    return [
        IncludeLaunchDescription(
            f"{get_package_share_directory('ros_gz_sim')}/launch/gz_sim.launch.py",
            launch_arguments={
                "gz_args": f"{options} {shlex.quote(world)}",
                "on_exit_shutdown": "true",
            }.items(),
        ),
        Node(
            package="ros_gz_bridge",
            executable="parameter_bridge",
            parameters=[{"config_file": ParameterValue(bridge, value_type=str)}],
            on_exit=end_launch,
        ),
    ]


def generate_launch_description():
    return LaunchDescription(
        [
            *declarations(ARGUMENTS),
            OpaqueFunction(function=gazebo),
            # This also declares namespace, rviz and console.
            IncludeLaunchDescription(
                str(SHARE / "launch" / "planner.launch.py"),
                launch_arguments={"use_sim_time": "true", "state_file": "none"}.items(),
            ),
            node(
                "gazebo_driver",
                {"mission": value("mission"), "use_sim_time": True},
                namespace=LaunchConfiguration("namespace"),
                on_exit=end_launch,
            ),
        ]
    )

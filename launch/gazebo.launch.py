"""The example mission in Gazebo: the world, its bridge, a driver and the planner."""

import shlex

from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription, OpaqueFunction
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from rrrp_planner.ros.launching import (
    CONFIG,
    SHARE,
    declarations,
    end_launch,
    is_installed,
    node,
    value,
)

ARGUMENTS = {
    "mission": (str(CONFIG / "gazebo.yaml"), "The mission file."),
    "world": (str(CONFIG / "gazebo_world.sdf"), "A model for each of its vehicles."),
    "bridge": (str(CONFIG / "gazebo_bridge.yaml"), "The topics of those models."),
    "gui": ("true", "Open Gazebo's window."),
}


def gazebo(context):
    if not (is_installed("ros_gz_sim") and is_installed("ros_gz_bridge")):
        raise RuntimeError("Gazebo was not found: sudo apt install ros-$ROS_DISTRO-ros-gz")
    world, bridge = (LaunchConfiguration(name).perform(context) for name in ("world", "bridge"))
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
            parameters=[{"config_file": bridge}],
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

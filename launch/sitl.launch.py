"""The planner, a follower for each PX4 UAV, and simulated UGVs. You start PX4 and its agent."""

from pathlib import Path

from launch import LaunchDescription
from launch.actions import OpaqueFunction
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.parameter_descriptions import ParameterValue

from rrrp_planner.mission import load_mission
from rrrp_planner.ros.autopilot.launching import planner_of_one_flight
from rrrp_planner.ros.launching import CONFIG, declarations, displays, node

ARGUMENTS = {
    "mission": (str(CONFIG / "sitl.yaml"), "The mission file."),
    "arm": ("false", "Take off when ready, with no call to each follower's start."),
    "rviz": ("false", "Open RViz."),
    "console": ("false", "Serve the operator's console, and print its address."),
    "console_port": ("8642", "The console's port; 0 takes any free one."),
}


def nodes(context):
    path = Path(LaunchConfiguration("mission").perform(context)).expanduser().resolve()
    shared = {"mission": ParameterValue(str(path), value_type=str)}
    auto_start = IfCondition(LaunchConfiguration("arm")).evaluate(context)
    followers = [
        node(
            "px4_follower",
            {**shared, "uav": ParameterValue(uav.name, value_type=str), "auto_start": auto_start},
            name=f"{uav.name}_follower",
        )
        for uav in load_mission(path).uavs
        if uav.source == "px4"
    ]
    return [
        planner_of_one_flight(shared),
        node("fleet_sim", {**shared, "ugvs_only": True}),
        *followers,
    ]


def generate_launch_description():
    return LaunchDescription(
        [
            *declarations(ARGUMENTS),
            OpaqueFunction(function=nodes),
            *displays("sitl.rviz"),
        ]
    )

"""The planner, a follower for each PX4 UAV, and simulated UGVs. You start PX4 and its agent."""

import atexit
import shutil
import tempfile
from functools import partial
from pathlib import Path

from launch import LaunchDescription
from launch.actions import OpaqueFunction
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.parameter_descriptions import ParameterValue

from rrrp_planner.mission import load_mission
from rrrp_planner.ros.launching import CONFIG, Restarter, declarations, displays, node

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
    # The bookings outlive a planner, but not the launch, since each launch is a new flight.
    folder = tempfile.mkdtemp(prefix="rrrp_sitl_")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    planner = partial(node, "planner", {**shared, "state_file": f"{folder}/state.json"})
    return [
        Restarter(planner).start(),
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

"""The planner and a simulated fleet, faster than real time, until Ctrl-C."""

from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription
from launch.substitutions import LaunchConfiguration

from rrrp_planner.ros.launching import SHARE, declarations, end_launch, node, value

ARGUMENTS = {
    "speedup": ("20.0", "Simulated seconds in a real second."),
}


def generate_launch_description():
    parameters = {"mission": value("mission"), "speedup": value("speedup", float)}
    return LaunchDescription(
        [
            *declarations(ARGUMENTS),
            # This also declares mission, namespace, rviz and console.
            IncludeLaunchDescription(
                str(SHARE / "launch" / "planner.launch.py"),
                launch_arguments={"use_sim_time": "true", "state_file": "none"}.items(),
            ),
            node(
                "fleet_sim",
                {**parameters, "wait_for_planner": True},
                namespace=LaunchConfiguration("namespace"),
                on_exit=end_launch,
            ),
        ]
    )

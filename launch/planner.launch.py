"""The planner, for a fleet that is real or simulated elsewhere."""

from launch import LaunchDescription
from launch.substitutions import LaunchConfiguration

from rrrp_planner.ros.launching import CONFIG, declarations, displays, end_launch, node, value

ARGUMENTS = {
    "mission": (str(CONFIG / "mission.yaml"), "The mission file."),
    "namespace": ("", "The namespace of the planner and its relative topics."),
    "use_sim_time": ("false", "Take the time from /clock."),
    "state_file": ("auto", "Where the state is kept: a path, auto or none."),
    "rviz": ("false", "Open RViz."),
    "console": ("false", "Serve the operator's console, and print its address."),
    "console_port": ("8642", "The console's port; 0 takes any free one."),
}


def generate_launch_description():
    namespace, simulated = LaunchConfiguration("namespace"), value("use_sim_time", bool)
    parameters = {name: value(name) for name in ("mission", "state_file")}
    return LaunchDescription(
        [
            *declarations(ARGUMENTS),
            *displays("rrrp.rviz", namespace, simulated),
            node(
                "planner",
                {**parameters, "use_sim_time": simulated},
                namespace=namespace,
                on_exit=end_launch,
            ),
        ]
    )

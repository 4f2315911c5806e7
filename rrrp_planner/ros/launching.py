"""What the launch files have in common."""

from __future__ import annotations

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ament_index_python.packages import (
    PackageNotFoundError,
    get_package_prefix,
    get_package_share_directory,
)
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown, TimerAction
from launch.conditions import IfCondition
from launch.logging import get_logger
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

SHARE = Path(get_package_share_directory("rrrp_planner"))
CONFIG = SHARE / "config"

_MISTAKE = 2  # a node's exit status when it was started wrongly
_STARTED_WELL = 30.0  # seconds that a node must run to show that it can
_ATTEMPTS = 3
_RESTART_DELAY = 1.0


def declarations(arguments: dict[str, tuple[str, str]]) -> list[Any]:
    """Declare launch arguments, each given with its default and its description."""
    return [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in arguments.items()
    ]


def value(name: str, kind: type = str) -> Any:
    """Return a launch argument as a parameter. Left to YAML, a path might turn into a number."""
    return ParameterValue(LaunchConfiguration(name), value_type=kind)


def node(executable: str, parameters: dict[str, Any], **options: Any) -> Any:
    """Return one of this package's nodes."""
    options.update(package="rrrp_planner", executable=executable, output="screen")
    return Node(parameters=[parameters], **options)


def displays(layout: str, namespace: Any = "", use_sim_time: Any = False) -> list[Any]:
    """Return RViz and the console, as the arguments rviz, console and console_port ask."""

    def rviz(_: Any) -> list[Any]:
        if not is_installed("rviz2"):
            get_logger("rviz").warning(
                "going on without RViz, which is not installed: install it with "
                "'sudo apt install ros-$ROS_DISTRO-rviz2', or use console:=true"
            )
            return []
        return [
            Node(
                package="rviz2",
                executable="rviz2",
                namespace=namespace,
                arguments=["-d", str(CONFIG / layout)],
                remappings=[("/rrrp_planner/markers", "rrrp_planner/markers")],
                parameters=[{"use_sim_time": use_sim_time}],
            )
        ]

    console = {"mission": value("mission"), "port": value("console_port", int)}
    return [
        OpaqueFunction(function=rviz, condition=IfCondition(LaunchConfiguration("rviz"))),
        node(
            "console",
            console,
            namespace=namespace,
            condition=IfCondition(LaunchConfiguration("console")),
        ),
    ]


def is_installed(package: str) -> bool:
    """Tell whether a ROS package can be found."""
    try:
        get_package_prefix(package)
    except PackageNotFoundError:
        return False
    return True


def end_launch(event: Any, context: Any) -> Any:
    """End the launch when a process exits, and fail it if that process failed.

    This is for ``on_exit``. Only an exception makes ``ros2 launch`` exit with a status above 0.
    """
    if context.is_shutdown:
        return None
    if event.returncode:
        raise RuntimeError(f"{event.process_name} ended with status {event.returncode}; see above")
    return Shutdown()


class Restarter:
    """Starts a node again whenever it exits, unless it has never managed to run."""

    def __init__(self, make_node: Callable[..., Any]) -> None:
        self._make_node = make_node
        self._starts, self._started_at, self._has_run = 0, 0.0, False

    def start(self) -> Any:
        """Return the node, to be started at once."""
        self._starts, self._started_at = self._starts + 1, time.monotonic()
        return self._make_node(on_exit=self._on_exit)

    def _on_exit(self, event: Any, context: Any) -> Any:
        # After that, aircraft may be flying, and ending the launch would end their followers too.
        self._has_run |= time.monotonic() - self._started_at >= _STARTED_WELL
        hopeless = event.returncode == _MISTAKE or self._starts >= _ATTEMPTS
        if context.is_shutdown or (hopeless and not self._has_run):
            return end_launch(event, context)
        get_logger("launch").warning(f"starting {event.process_name} again")
        return TimerAction(period=_RESTART_DELAY, actions=[self.start()])

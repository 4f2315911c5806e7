"""What every node's process has in common: parameters, errors and a clean exit."""

from __future__ import annotations

import signal
import sys
from contextlib import suppress
from typing import Any

import rclpy
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.exceptions import ParameterException
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from rrrp_planner.mission import Mission, MissionError, load_mission
from rrrp_planner.ros.sources import SourceError


class UsageError(ValueError):
    """A node was started wrongly; the text says how to put it right."""


def declare(node: Node, name: str, default: Any, description: str, read_only: bool = True) -> Any:
    """Declare a parameter and return its value. A whole number will do for a float."""
    descriptor = ParameterDescriptor(
        description=description, read_only=read_only, dynamic_typing=isinstance(default, float)
    )
    value = node.declare_parameter(name, default, descriptor).value
    if isinstance(default, float):
        if type(value) not in (int, float):
            raise UsageError(f"the parameter {name} must be a number, not {value!r}")
        return float(value)
    return value


def declare_mission(node: Node) -> Mission:
    """Load the file that the parameter ``mission`` names."""
    path = declare(node, "mission", "", "Path of the mission file.")
    if not path:
        raise UsageError("no mission was given: add --ros-args -p mission:=PATH")
    return load_mission(path)


def run_node(node_type: type[Node]) -> int:
    """Spin a node until Ctrl-C or SIGTERM, and return the exit status.

    A callback ends the process by raising SystemExit. The node's ``destroy_node`` runs while it
    can still publish.
    """
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: signals.append(received))
    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        return _refuse(error)
    try:
        try:
            node = _build(node_type)
        except (UsageError, MissionError, SourceError, ParameterException, OSError) as error:
            return _refuse(error)
        executor = SingleThreadedExecutor()
        executor.add_node(node)
        try:
            while not signals:
                executor.spin_once(timeout_sec=0.25)
        finally:
            executor.shutdown()
            node.destroy_node()
    finally:
        rclpy.try_shutdown()
    return 0


def _build(node_type: type[Node]) -> Node:
    """Return a new node, or raise and leave nothing of it behind.

    From Kilted on, shutting down calls ``destroy_node`` on every node, even a half-built one.
    """
    node = object.__new__(node_type)
    try:
        node_type.__init__(node)  # type: ignore[call-arg]  # each of our nodes names itself
    except Exception:
        with suppress(AttributeError):  # not even its base was built
            Node.destroy_node(node)
        raise
    return node


def _refuse(error: Exception) -> int:
    print(
        f"error: {error.args[0] if isinstance(error, ParameterException) else error}",
        file=sys.stderr,
    )
    return 2

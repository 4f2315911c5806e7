"""Hears a vehicle's orders from any planner."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.node import Node

from rrrp_planner.msg import RendezvousAssignment, UavOrders, UgvOrders
from rrrp_planner.planning.plan import Assignment, Drive
from rrrp_planner.ros import messages


class OrdersInbox:
    """Calls ``deliver`` with a UAV's orders: with their steps if the planner sends any.

    Those that it refuses with a ValueError are logged.
    """

    def __init__(self, node: Node, uav: str, deliver: Callable[[Assignment], None]) -> None:
        self._node, self._deliver = node, deliver
        self._topic = node.resolve_topic_name(messages.orders_topic(uav))
        self._fallback = messages.assignment_topic(uav)
        self._last_with_steps = (-1, -math.inf)  # its id and its time
        node.create_subscription(UavOrders, self._topic, self._on_orders, messages.ORDERS_QOS)
        node.create_subscription(
            RendezvousAssignment, self._fallback, self._on_assignment, messages.ORDERS_QOS
        )

    def _on_orders(self, message: Any) -> None:
        self._last_with_steps = _identity(message.assignment)
        _pass_on(self._node, self._topic, messages.orders_from_message, self._deliver, message)

    def _on_assignment(self, message: Any) -> None:
        # The two topics come in either order, and the copy with no steps must never be flown.
        repeated = _identity(message) == self._last_with_steps
        if not (repeated or self._node.count_publishers(self._topic)):
            read = messages.assignment_from_message
            _pass_on(self._node, self._fallback, read, self._deliver, message)


def listen_for_drives(node: Node, ugv: str, deliver: Callable[[Drive], None]) -> None:
    """Call ``deliver`` with the orders of a UGV on call, and log those that it refuses."""
    topic = messages.drive_topic(ugv)
    on_message = partial(_pass_on, node, topic, messages.drive_from_message, deliver)
    node.create_subscription(UgvOrders, topic, on_message, messages.ORDERS_QOS)


def _pass_on(
    node: Node, topic: str, read: Callable[[Any], Any], deliver: Callable[[Any], None], message: Any
) -> None:
    try:
        deliver(read(message))
    except ValueError as error:
        node.get_logger().warning(f"ignored a message on {topic}: {error}")


def _identity(assignment: Any) -> tuple[int, float]:
    return (assignment.id, messages.from_stamp(assignment.header.stamp))

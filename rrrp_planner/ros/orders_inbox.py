"""Hears a UAV's orders from any planner: with their steps if it sends those, or else without."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from rclpy.node import Node

from rrrp_planner.msg import RendezvousAssignment, UavOrders
from rrrp_planner.planning.plan import Assignment
from rrrp_planner.ros import messages


class OrdersInbox:
    """Calls ``deliver`` with each Assignment, and logs those that it refuses with a ValueError."""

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
        self._pass_on(messages.orders_from_message, message, self._topic)

    def _on_assignment(self, message: Any) -> None:
        # The two topics come in either order, and the copy with no steps must never be flown.
        repeated = _identity(message) == self._last_with_steps
        if not (repeated or self._node.count_publishers(self._topic)):
            self._pass_on(messages.assignment_from_message, message, self._fallback)

    def _pass_on(self, read: Callable[[Any], Assignment], message: Any, topic: str) -> None:
        try:
            self._deliver(read(message))
        except ValueError as error:
            self._node.get_logger().warning(f"ignored a message on {topic}: {error}")


def _identity(assignment: Any) -> tuple[int, float]:
    return (assignment.id, messages.from_stamp(assignment.header.stamp))

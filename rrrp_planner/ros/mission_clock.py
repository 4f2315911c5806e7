"""The node's clock, which can also tell what it read when a message arrived."""

from __future__ import annotations

import time
from bisect import bisect_right
from functools import lru_cache

from rclpy.node import Node
from rclpy.serialization import deserialize_message
from rosgraph_msgs.msg import Clock

from rrrp_planner.ros.messages import from_stamp
from rrrp_planner.ros.polling import Arrival, Mailbox

_TICKS_KEPT = 1024


class WallClock:
    """The system's time."""

    poll_period = 0.25
    stalled_for = 0.0
    step = 0.0

    def now(self) -> float | None:
        """Return the time in seconds."""
        return time.time()

    def at(self, received: int) -> float:
        """Return the time at which a message arrived."""
        return received / 1e9


class SimulatedClock:
    """The time on /clock, which may run at any speed, pause, jump back or never start."""

    poll_period = 0.01

    def __init__(self, node: Node) -> None:
        # rclpy's own subscription would wake the executor for every tick, and Gazebo sends a
        # thousand a second. This leaves the node's get_clock() standing still.
        for subscription in list(node.subscriptions):
            if subscription.msg_type is Clock:
                node.destroy_subscription(subscription)
        self._mailbox = Mailbox(node, Clock, "/clock", depth=256)
        self._ticks: list[Arrival] = []
        self._moved = time.monotonic()

    @property
    def stalled_for(self) -> float:
        """The real seconds since the time last changed."""
        return time.monotonic() - self._moved

    @property
    def step(self) -> float:
        """How far the last tick moved the time forward."""
        times = [_read(tick.data) for tick in self._ticks[-2:]]
        return max(0.0, times[-1] - times[0]) if times else 0.0

    def now(self) -> float | None:
        """Return the time in seconds, or None before the first tick."""
        for arrival in self._mailbox.take():
            if not self._ticks or arrival.data != self._ticks[-1].data:
                self._ticks.append(arrival)
                self._moved = time.monotonic()
        del self._ticks[:-_TICKS_KEPT]
        return _read(self._ticks[-1].data) if self._ticks else None

    def at(self, received: int) -> float:
        """Return the time at which a message arrived. Call `now` after taking the message."""
        later = bisect_right(self._ticks, received, key=lambda tick: tick.received)
        return _read(self._ticks[max(0, later - 1)].data)


@lru_cache(maxsize=64)
def _read(tick: bytes) -> float:
    """Return the time in a serialised tick. Most of a fast clock's ticks are never read."""
    return from_stamp(deserialize_message(tick, Clock).clock)


MissionClock = WallClock | SimulatedClock


def clock_of(node: Node) -> MissionClock:
    """Return the clock that the node's ``use_sim_time`` asks for."""
    return SimulatedClock(node) if node.get_parameter("use_sim_time").value else WallClock()

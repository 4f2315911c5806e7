"""Turns the planner's heartbeat and its plans into the console's snapshots."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node

from rrrp_planner import msg
from rrrp_planner.console.feed import Feed
from rrrp_planner.console.snapshot import Snapshot
from rrrp_planner.planning.plan import Alarm, Drive, Plan
from rrrp_planner.ros.fleet_status import (
    STATUS_QOS,
    FleetStatus,
    alarms_from_message,
    fleet_plan_from_message,
    status_from_message,
    wind_source_from_message,
)
from rrrp_planner.ros.messages import ORDERS_QOS, drive_from_message, drive_topic

_PLANS_KEPT = 4  # a heartbeat may be read after the plan that follows it


class Listener:
    """``call`` runs a function on the thread that owns the feed."""

    def __init__(
        self, node: Node, planner: str, feed: Feed, call: Callable[[Callable[[], None]], None]
    ) -> None:
        self._feed, self._call = feed, call
        self._names = {vehicle.name for vehicle in feed.recording.mission.vehicles}
        self._plans: deque[Plan] = deque(maxlen=_PLANS_KEPT)
        self._waiting: FleetStatus | None = None  # for the plan that it speaks of
        # These come on topics of their own, and each stands until it is replaced.
        self._alarms: tuple[Alarm, ...] = ()
        self._drives: dict[str, Drive] = {}
        self._wind_source = ""
        self._shown: Plan | None = None
        node.create_subscription(DiagnosticArray, f"{planner}/alarms", self._on_alarms, ORDERS_QOS)
        namespace = planner[: planner.rfind("/") + 1]
        for ugv in feed.recording.mission.ugvs:
            if ugv.on_call:
                topic = namespace + drive_topic(ugv.name)
                node.create_subscription(msg.UgvOrders, topic, self._on_drive, ORDERS_QOS)
        node.create_subscription(msg.FleetStatus, f"{planner}/status", self._on_status, STATUS_QOS)
        node.create_subscription(msg.FleetPlan, f"{planner}/fleet_plan", self._on_plan, ORDERS_QOS)

    def _on_status(self, message: Any) -> None:
        try:
            status = status_from_message(message)
        except ValueError as error:
            return self._lose(f"The planner is of another version ({error})")
        if odd := sorted(self._names ^ set(status.vehicles)):
            return self._lose(f"The planner has another mission file: only one has {odd[0]}")
        self._waiting = status
        self._deliver()

    def _on_plan(self, message: Any) -> None:
        try:
            self._plans.append(fleet_plan_from_message(message))
        except ValueError as error:
            return self._lose(f"The planner is of another version ({error})")
        self._deliver()

    def _on_alarms(self, message: Any) -> None:
        self._alarms = alarms_from_message(message)
        self._wind_source = wind_source_from_message(message)

    def _on_drive(self, message: Any) -> None:
        try:
            self._drives = self._drives | {message.ugv: drive_from_message(message)}
        except ValueError as error:
            self._lose(f"The planner is of another version ({error})")

    def _deliver(self) -> None:
        """Show a heartbeat only with its own plan, never with that of an earlier planner."""
        if (status := self._waiting) is None:
            return
        plan = next((plan for plan in self._plans if _same(plan, status.plan)), None)
        if status.plan and not plan:
            return
        self._waiting = None
        whole = plan and replace(plan, alarms=self._alarms, drives=self._drives)
        if whole != self._shown:  # a snapshot's plan is a new object only if it has changed
            self._shown = whole
        snapshot = Snapshot(
            time=status.time,
            statuses=status.vehicles,
            plan=self._shown,
            wind=status.wind,
            wind_source=self._wind_source,
            recalled=status.recalled,
            errors=status.errors,
            warnings=status.warnings,
        )
        self._call(partial(self._feed.hear, snapshot))

    def _lose(self, trouble: str) -> None:
        self._call(partial(self._feed.lose, trouble))


def _same(plan: Plan, summary: Plan | None) -> bool:
    # With the clock paused, plans share a time, but no two take just as long to make.
    return summary is not None and (plan.time, plan.solve_time) == (
        summary.time,
        summary.solve_time,
    )

"""An ArduPilot vehicle's batteries: reports them, and corrects their count after a recharge."""

from __future__ import annotations

import math
from typing import Any

from rclpy.node import Node
from sensor_msgs.msg import BatteryState

from rrrp_planner.ros.ardupilot.connection import Connection, import_mavlink
from rrrp_planner.ros.ardupilot.recount import LIPO, Recount
from rrrp_planner.ros.ardupilot.reports import Reports, volts_of
from rrrp_planner.ros.messages import input_qos
from rrrp_planner.ros.process import UsageError, declare

_FRESH = 3.0  # seconds for which a report counts


class Battery:
    """Only the first battery is corrected, since the evidence says nothing of the others."""

    def __init__(self, node: Node, name: str, connection: Connection, reports: Reports) -> None:
        cells = declare(node, "cells", 0, "Cells in series, to tell the charge by the voltage.")
        table = declare(node, "cell_voltages", list(LIPO), "A cell's volts, from empty to full.")
        try:
            self._recount = Recount(cells, table)
        except ValueError as error:
            raise UsageError(f"the parameter {error}") from error
        self._node, self._connection, self._reports = node, connection, reports
        self._has_cells = cells > 0
        self._charges: dict[int, tuple[float, float]] = {}  # each battery's time and charge
        self._charging_at = -math.inf
        self._charger = node.create_subscription(
            BatteryState, f"{name}/charger", self._on_charger, input_qos()
        )

    @property
    def charge(self) -> float | None:
        """The charge of the emptiest battery, if any is known."""
        now = self._now()
        return min((c for time, c in self._charges.values() if now - time <= _FRESH), default=None)

    @property
    def warnings(self) -> list[str]:
        """Why the charge will not be seen to rise."""
        return [self._recount.problem] if self._recount.problem else []

    @property
    def can_recount(self) -> bool:
        """Whether there is any source of evidence."""
        return self._has_cells or bool(self._node.count_publishers(self._charger.topic_name))

    def observe(self, message: Any, armed: bool) -> None:
        """Take a BATTERY_STATUS."""
        now, counted = self._now(), message.battery_remaining
        if counted < 0 and message.id:
            return  # a monitor of the voltage alone, which would make the whole charge unknown
        self._reports.battery(message, not armed and now - self._charging_at <= _FRESH)
        if counted < 0:
            return
        self._charges[message.id] = (now, counted / 100)
        if message.id == 0:
            percent = self._recount.correction(now, armed, volts_of(message), counted)
            if percent is not None:
                self._connection.command(import_mavlink().MAV_CMD_BATTERY_RESET, 1, percent)

    def _on_charger(self, message: Any) -> None:
        charging = message.power_supply_status == message.POWER_SUPPLY_STATUS_CHARGING
        self._charging_at = self._now() if charging else -math.inf
        # A field that the charger leaves alone reads 0.
        if 0.0 < message.percentage <= 1.0:
            self._recount.hear_charger(self._now(), message.percentage)

    def _now(self) -> float:
        return float(self._node.get_clock().now().nanoseconds / 1e9)

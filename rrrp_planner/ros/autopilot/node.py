"""The ROS side of a node that commands an autopilot: its cycle, ``~/start`` and its status."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.node import Node
from std_srvs.srv import Trigger

from rrrp_planner.mission import Vehicle
from rrrp_planner.ros.autopilot.control import Control
from rrrp_planner.ros.autopilot.link import PERIOD, Link
from rrrp_planner.ros.process import UsageError, declare

_Vehicle = TypeVar("_Vehicle", bound=Vehicle)


class AutopilotNode(Node):
    """The base of such nodes. A subclass builds a Link and a Control, and calls `run`."""

    def __init__(self, executable: str) -> None:
        super().__init__(executable)
        self._executable = executable
        self._auto_start = declare(self, "auto_start", False, "Arm once, without ~/start.")
        self._logged_state = ""
        self._logged_warnings: list[str] = []

    def choose(self, parameter: str, vehicles: Sequence[_Vehicle], kind: str) -> _Vehicle:
        """Return the vehicle that a parameter names. It may be left out if there is only one."""
        name = declare(self, parameter, "", f"Which of the {kind}; needless if there is only one.")
        named = [vehicle for vehicle in vehicles if name in ("", vehicle.name)]
        if len(named) != 1:
            names = ", ".join(vehicle.name for vehicle in vehicles)
            raise UsageError(f"set the parameter {parameter} to one of the {kind}: {names}")
        return named[0]

    def run(
        self, vehicle: str, link: Link, control: Control, warnings: Callable[[], list[str]] = list
    ) -> None:
        """Begin the cycles. ``warnings`` gives what the status should say besides the link's."""
        self._vehicle, self._link, self._control, self._warnings = vehicle, link, control, warnings
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self.create_service(Trigger, "~/start", self._on_start)
        self.create_timer(PERIOD, self._cycle)
        self.create_timer(1.0, self._report)

    def now(self) -> float:
        """Return the time on the planner's clock."""
        return float(self.get_clock().now().nanoseconds / 1e9)

    def _on_start(self, _request: Any, response: Any) -> Any:
        self._auto_start = False
        obstacle = self._obstacle()
        if not obstacle:
            self._control.start(self.now())
        response.success = not obstacle
        response.message = obstacle or "; ".join(["starting", *self._link.warnings])
        return response

    def _obstacle(self) -> str:
        telemetry = self._link.telemetry()
        if telemetry is None:
            return self._link.explain_silence()
        return self._control.obstacle(self.now(), telemetry)

    def _cycle(self) -> None:
        self._link.receive()
        self._link.send(self._control.cycle(self.now(), self._link.telemetry()))
        if self._control.state != self._logged_state:
            self._logged_state = self._control.state
            self.get_logger().info(self._logged_state)

    def _report(self) -> None:
        link, control, telemetry = self._link, self._control, self._link.telemetry()
        # A node that is restarted must not snatch a vehicle from whoever is steering it.
        self._auto_start &= not (telemetry and telemetry.armed)
        if self._auto_start and link.ready_to_arm and not self._obstacle():
            self._auto_start = False
            control.start(self.now())
        warnings = [*link.warnings, *self._warnings()]
        for warning in warnings:
            if warning not in self._logged_warnings:
                self.get_logger().warning(warning)
        self._logged_warnings = warnings
        words = [control.state]
        if not control.active:
            fit = link.ready_to_arm or (telemetry and telemetry.armed)
            unfit = f"{link.autopilot}'s pre-flight checks fail"
            words.append(self._obstacle() or ("ready for ~/start" if fit else unfit))
        status = DiagnosticStatus(
            level=DiagnosticStatus.OK if control.active and not warnings else DiagnosticStatus.WARN,
            name=f"{self._executable}: {self._vehicle}",
            hardware_id=self._vehicle,
            message="; ".join(dict.fromkeys([*words, *warnings])),
        )
        report = DiagnosticArray(status=[status])
        report.header.stamp = self.get_clock().now().to_msg()
        self._diagnostics.publish(report)

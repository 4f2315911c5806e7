"""The parameters that an operator may change while the planner runs."""

from __future__ import annotations

from functools import partial
from typing import Any

from rcl_interfaces.msg import SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter

from rrrp_planner.mission import Mission
from rrrp_planner.planning import Planner
from rrrp_planner.ros.planner.worker import Worker
from rrrp_planner.ros.process import UsageError, declare
from rrrp_planner.ros.wording import no_such
from rrrp_planner.tracking.state import Health

_RISK = "risk_tolerance"
_IN_SERVICE = "in_service."


class Controls:
    """Checks each change at once, and has the worker carry it out."""

    def __init__(self, node: Node, mission: Mission, worker: Worker) -> None:
        self._node, self._worker, self._vehicles = node, worker, mission.vehicles
        self._chosen = set(getattr(node, "_parameter_overrides", ()))  # given at the start
        self._names = {_RISK, *(_IN_SERVICE + vehicle.name for vehicle in mission.vehicles)}
        self._declare(
            _RISK,
            float(mission.planner.risk_tolerance),
            "Highest accepted chance that any UAV runs out within one horizon, between 0 and 1.",
        )
        for vehicle in mission.vehicles:
            self._declare(_IN_SERVICE + vehicle.name, True, f"Plan with {vehicle.name}.")
        # ROS ignores a parameter that no one declares, and a grounded vehicle would be planned for.
        for name in self._chosen:
            if name.startswith(_IN_SERVICE) and name not in self._names:
                raise UsageError(self._objection(name, False))
        node.add_on_set_parameters_callback(self._on_change)

    def adopt(self, planner: Planner) -> None:
        """Show a resumed planner's settings, but for those that were set since this start."""
        values: dict[str, Any] = {_RISK: planner.risk_tolerance}
        for name, status in planner.status(planner.time).items():
            values[_IN_SERVICE + name] = status.health is not Health.OUT_OF_SERVICE
        for name, value in values.items():
            if name not in self._chosen and value != self._node.get_parameter(name).value:
                self._node.set_parameters([Parameter(name, value=value)])

    def _declare(self, name: str, default: Any, description: str) -> None:
        value = declare(self._node, name, default, description, read_only=False)
        if objection := self._objection(name, value):
            raise UsageError(objection)
        if value != default or name in self._chosen:
            self._apply(name, value)

    def _on_change(self, parameters: list[Parameter]) -> Any:
        for parameter in parameters:
            if objection := self._objection(parameter.name, parameter.value):
                return SetParametersResult(successful=False, reason=objection)
        for parameter in parameters:
            if parameter.name in self._names:
                self._apply(parameter.name, parameter.value)
        return SetParametersResult(successful=True)

    def _objection(self, name: str, value: Any) -> str:
        if name.startswith(_IN_SERVICE) and name not in self._names:
            return no_such("vehicle", name.removeprefix(_IN_SERVICE), self._vehicles)
        if not self._node.has_parameter(name):
            return f"there is no parameter {name}; {_RISK} and {_IN_SERVICE}<vehicle> can be set"
        if name == "use_sim_time" and value != self._node.get_parameter(name).value:
            return "use_sim_time cannot change while bookings stand: restart the planner with it"
        if name == _RISK and not (isinstance(value, float) and 0.0 < value < 1.0):
            return f"{_RISK} must be a number between 0 and 1, such as 0.01, not {value!r}"
        if name.startswith(_IN_SERVICE) and not isinstance(value, bool):
            return f"{name} must be true or false, not {value!r}"
        return ""

    def _apply(self, name: str, value: Any) -> None:
        self._chosen.add(name)
        self._node.get_logger().info(f"{name} is now {value}")
        self._worker.change(partial(_carry_out, name, value))


def _carry_out(name: str, value: Any, planner: Planner) -> None:
    if name == _RISK:
        planner.set_risk_tolerance(value)
    else:
        planner.set_in_service(name.removeprefix(_IN_SERVICE), value)

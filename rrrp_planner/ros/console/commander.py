"""Passes an operator's commands to the planner's services."""

from __future__ import annotations

import asyncio
from typing import Any

from rcl_interfaces.srv import SetParameters
from rclpy.node import Node
from rclpy.parameter import Parameter
from std_srvs.srv import Trigger

from rrrp_planner.console.commands import OperatorCommand, Refusal, Verb
from rrrp_planner.srv import RechargeNow

_LOOK_PERIOD = 0.05  # real seconds between looks for the answer


class Commander:
    """The service clients. The node's executor takes their answers."""

    def __init__(self, node: Node, planner: str) -> None:
        self._parameters = node.create_client(SetParameters, f"{planner}/set_parameters")
        self._recharge = node.create_client(RechargeNow, f"{planner}/recharge_now")
        self._triggers = {
            Verb.RECALL: node.create_client(Trigger, f"{planner}/recall"),
            Verb.RESUME: node.create_client(Trigger, f"{planner}/resume"),
        }

    async def obey(self, command: OperatorCommand) -> None:
        """Return once the planner has accepted a command. Raises Refusal if it does not."""
        verb = command.verb
        if verb is Verb.RISK_TOLERANCE:
            await self._set("risk_tolerance", command.value)
        elif verb in (Verb.IN_SERVICE, Verb.OUT_OF_SERVICE):
            await self._set(f"in_service.{command.vehicle}", verb is Verb.IN_SERVICE)
        elif verb is Verb.RECHARGE_NOW:
            await _ask(self._recharge, RechargeNow.Request(uav=command.vehicle))
        else:
            await _ask(self._triggers[verb], Trigger.Request())

    async def _set(self, name: str, value: float | bool) -> None:
        change = Parameter(name, value=value).to_parameter_msg()
        answer = await _call(self._parameters, SetParameters.Request(parameters=[change]))
        if not answer.results[0].successful:
            raise Refusal(answer.results[0].reason)


async def _ask(client: Any, request: Any) -> None:
    answer = await _call(client, request)
    if not answer.success:
        raise Refusal(answer.message)


async def _call(client: Any, request: Any) -> Any:
    if not client.service_is_ready():
        raise Refusal(f"the planner's service {client.srv_name} cannot be reached")
    future = client.call_async(request)
    try:
        while not future.done():
            await asyncio.sleep(_LOOK_PERIOD)
    finally:
        client.remove_pending_request(future)  # the caller may have given up
    return future.result()

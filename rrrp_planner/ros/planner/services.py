"""The services by which an operator asks for a plan, a recall, a resumption or a recharge."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.task import Future
from std_srvs.srv import Trigger

from rrrp_planner.mission import Mission
from rrrp_planner.planning import Planner
from rrrp_planner.ros.planner.worker import Change, Worker
from rrrp_planner.ros.wording import describe_assignment, describe_plan, no_such
from rrrp_planner.srv import RechargeNow

_UNHEARD = "too little has been heard from the fleet: see /diagnostics"
_OVERRUN = "the solve has overrun; the request will be taken up when it ends"


class Services:
    """Each replies once the new plan is published, or after ``patience`` real seconds.

    ``catch_up`` passes the latest reports to the worker, and tells whether it can plan.
    """

    def __init__(
        self,
        node: Node,
        mission: Mission,
        worker: Worker,
        catch_up: Callable[[], bool],
        patience: float,
    ) -> None:
        self._node, self._uavs, self._worker = node, mission.uavs, worker
        self._catch_up, self._patience = catch_up, patience
        self._deadlines: dict[Future, float] = {}
        for kind, name, callback in (
            (Trigger, "replan", self._on_replan),
            (Trigger, "recall", self._on_recall),
            (Trigger, "resume", self._on_resume),
            (RechargeNow, "recharge_now", self._on_recharge_now),
        ):
            node.create_service(
                kind, f"~/{name}", callback, callback_group=ReentrantCallbackGroup()
            )

    def give_up_on_overdue(self) -> None:
        """Answer the requests whose solve is taking too long."""
        for request, deadline in list(self._deadlines.items()):
            if time.monotonic() > deadline:
                self._answer(request, _OVERRUN)

    async def _on_replan(self, _: Any, response: Any) -> Any:
        if self._catch_up():
            return await self._plan_after(lambda _: None, response)
        response.message = _UNHEARD
        return response

    async def _on_recall(self, _: Any, response: Any) -> Any:
        self._node.get_logger().info("the fleet is recalled")
        return await self._order_fleet(Planner.recall, response)

    async def _on_resume(self, _: Any, response: Any) -> Any:
        self._node.get_logger().info("the fleet is to resume")
        return await self._order_fleet(Planner.resume, response)

    async def _on_recharge_now(self, request: Any, response: Any) -> Any:
        name = request.uav
        if name not in (uav.name for uav in self._uavs):
            response.message = no_such("UAV", name, self._uavs)
        elif not (self._catch_up() and self._worker.plan):
            response.message = _UNHEARD
        else:
            await self._plan_after(lambda planner: planner.recharge_now(name), response)
            if response.success and (plan := self._worker.plan):
                self._node.get_logger().info(f"{name} is to recharge now")
                response.message = describe_assignment(plan.assignments[name], plan.time)
        return response

    async def _order_fleet(self, apply: Change, response: Any) -> Any:
        if self._catch_up() and self._worker.plan:
            return await self._plan_after(apply, response)
        # Never refused, since a recall before the first plan is what keeps a fleet on the ground.
        self._worker.change(apply)
        response.success, response.message = True, "this will hold from the first plan on"
        return response

    async def _plan_after(self, apply: Change, response: Any) -> Any:
        request = Future()
        self._deadlines[request] = time.monotonic() + self._patience
        self._worker.request(apply, partial(self._answer, request))
        error = await request
        plan = self._worker.plan
        response.success = not error
        response.message = describe_plan(plan) if plan and not error else error
        return response

    def _answer(self, request: Future, error: str) -> None:
        if self._deadlines.pop(request, None) is not None:  # the solve and its deadline may race
            request.set_result(error)
            if executor := self._node.executor:
                executor.wake()

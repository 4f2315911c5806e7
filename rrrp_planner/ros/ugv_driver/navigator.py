"""Nav2's NavigateToPose action, as a base that is told where to go or to stand."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass
from functools import partial
from typing import Any

from action_msgs.msg import GoalStatus
from action_msgs.srv import CancelGoal
from rclpy.action import ActionClient
from rclpy.node import Node

from rrrp_planner.model.tour import Point
from rrrp_planner.ros.messages import to_pose
from rrrp_planner.ros.process import UsageError

_SAME_GOAL = 0.5  # metres
_SPACING = 1.0  # real seconds between requests, as each goal makes Nav2 plan again
_RETRY = 3.0  # real seconds before a goal is sent again


@dataclass(eq=False)
class _Goal:
    target: Point
    changed: float  # when it was sent, or ended
    accepted: bool = False
    ended: bool = False


class Navigator:
    """Sends, replaces and cancels goals. Call it often, from the node's own thread."""

    def __init__(self, node: Node, namespace: str, frame_id: str) -> None:
        try:
            from nav2_msgs.action import NavigateToPose
            from nav2_msgs.msg import SpeedLimit
        except ImportError:
            raise UsageError(
                "ugv_driver needs nav2_msgs. Install ros-$ROS_DISTRO-nav2-msgs, and source ROS 2."
            ) from None
        self._goal_type, self._limit_type = NavigateToPose.Goal, SpeedLimit
        self._frame_id, self._logger = frame_id, node.get_logger()
        prefix = f"{namespace.rstrip('/')}/" if namespace else ""
        self._action = node.resolve_topic_name(f"{prefix}navigate_to_pose")
        self._client = ActionClient(node, NavigateToPose, self._action)
        # Asked directly, the service also cancels a goal that an earlier run has left behind.
        self._cancel = node.create_client(CancelGoal, f"{self._action}/_action/cancel_goal")
        self._limit_out = node.create_publisher(SpeedLimit, f"{prefix}speed_limit", 1)
        self._goal: _Goal | None = None
        self._may_be_moving = True
        self._asked = -math.inf
        self._trouble = ""

    def go(self, target: Point, heading: complex, speed: float) -> None:
        """Drive to a place, and arrive facing along `heading`."""
        goal, now = self._goal, time.monotonic()
        if not self._client.server_is_ready():
            self._goal = None  # a server that comes back has forgotten it
            self._warn(f"nothing serves {self._action}. Is Nav2 running in nav2_namespace?")
            return
        same = goal is not None and math.dist(goal.target, target) < _SAME_GOAL
        if goal and same and ((goal.accepted and not goal.ended) or now - goal.changed < _RETRY):
            return
        if now - self._asked < _SPACING:
            return
        self._limit_out.publish(self._limit_type(percentage=False, speed_limit=float(speed)))
        request = self._goal_type()
        request.pose.header.frame_id = self._frame_id
        request.pose.pose = to_pose(target, heading)
        self._goal, self._asked, self._may_be_moving = _Goal(target, now), now, True
        answer = self._client.send_goal_async(request)
        answer.add_done_callback(partial(self._on_answer, self._goal))

    def stop(self) -> None:
        """Stand. Only cancelling does that, as to Nav2 a speed limit of 0 is no limit."""
        if self._goal:
            self._goal, self._asked = None, -math.inf
        if self._may_be_moving and time.monotonic() - self._asked >= _SPACING:
            self._cancel_all()

    def close(self) -> None:
        """Cancel, and give the request a moment to leave."""
        if self._may_be_moving:
            self._cancel_all()
            time.sleep(0.3)
        self._client.destroy()

    def _cancel_all(self) -> None:
        if self._cancel.service_is_ready():
            asked = self._asked = time.monotonic()
            answer = self._cancel.call_async(CancelGoal.Request())
            answer.add_done_callback(partial(self._on_cancelled, asked))

    def _on_cancelled(self, asked: float, answer: Any) -> None:
        if asked == self._asked and self._goal is None:
            self._may_be_moving = bool(answer.result().goals_canceling)  # so it asks once more

    def _on_answer(self, goal: _Goal, answer: Any) -> None:
        handle = answer.result()
        if handle.accepted:
            goal.accepted = self._may_be_moving = True  # even if a cancel has overtaken it
            handle.get_result_async().add_done_callback(partial(self._on_result, goal))
        elif goal is self._goal:
            self._fail(goal, "Nav2 refused a goal. Is it active?")

    def _on_result(self, goal: _Goal, answer: Any) -> None:
        if goal is not self._goal:  # one that was replaced ends as ABORTED, which is no fault
            return
        outcome = answer.result()
        if outcome.status == GoalStatus.STATUS_SUCCEEDED:
            goal.ended, goal.changed, self._trouble = True, time.monotonic(), ""
            return
        code = getattr(outcome.result, "error_code", 0)  # Humble has none
        east, north, _ = goal.target
        self._fail(
            goal,
            f"Nav2 did not reach [{east:.0f}, {north:.0f}]{f', with error {code}' if code else ''}."
            " It is asked again until the planner chooses another way.",
        )

    def _fail(self, goal: _Goal, trouble: str) -> None:
        goal.ended, goal.changed = True, time.monotonic()
        self._cancel_all()  # the goal that it should have replaced may be going on
        self._warn(trouble)

    def _warn(self, trouble: str) -> None:
        if trouble != self._trouble:
            self._trouble = trouble
            self._logger.warning(trouble)

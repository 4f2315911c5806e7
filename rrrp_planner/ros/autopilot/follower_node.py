"""The node that flies a multicopter as the planner tells it, whatever its autopilot."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

from rrrp_planner.mission import Mission, Uav, Ugv
from rrrp_planner.ros.autopilot.flight import Flight
from rrrp_planner.ros.autopilot.guidance import PadTrack
from rrrp_planner.ros.autopilot.link import Link
from rrrp_planner.ros.autopilot.node import AutopilotNode
from rrrp_planner.ros.autopilot.pilot import Pilot
from rrrp_planner.ros.messages import input_qos
from rrrp_planner.ros.orders_inbox import OrdersInbox
from rrrp_planner.ros.process import UsageError, declare
from rrrp_planner.ros.sources import BadMessage, Feed, feeds_for


class FollowerNode(AutopilotNode):
    """Wires a Pilot to an autopilot, the planner and the UGVs."""

    def fly(self, mission: Mission, uav: Uav, link: Link, fastest_pad: float = math.inf) -> None:
        """Begin to follow the UAV's orders. It waits over a pad that is faster than given."""
        height = declare(self, "approach_height", 5.0, "Metres above a pad to descend from.")
        pads = {ugv.name: PadTrack(ugv) for ugv in mission.ugvs}
        try:
            self._flight = Flight(uav, mission, pads, height, fastest_pad)
        except ValueError as error:
            raise UsageError(str(error)) from error
        if not (mission.landing_time and mission.takeoff_time):
            self.get_logger().warning(
                "set landing_time and takeoff_time in the mission (about 20 and 7 s): without "
                "them, the plan leaves out the charge and the time on the pad that they take"
            )
        for ugv in mission.ugvs:
            feed = feeds_for(ugv, mission)[0]
            track = partial(self._on_pad, ugv, feed, pads[ugv.name])
            self.create_subscription(feed.message_type, feed.topic, track, input_qos())
        OrdersInbox(self, uav.name, self._flight.receive)
        self.run(uav.name, link, Pilot(link.autopilot, self._flight), self._planner_warnings)

    def _on_pad(self, ugv: Ugv, feed: Feed, track: PadTrack, message: Any) -> None:
        try:
            position = feed.read(message)
        except BadMessage:
            return  # the planner reports these, and the track goes stale if they last
        if position is not None:
            track.observe(self.now(), position, heading_of(ugv, message))

    def _planner_warnings(self) -> list[str]:
        quiet = self._flight.follower.planner_is_quiet(self.now())
        return ["the planner has gone quiet"] if quiet else []


def heading_of(ugv: Ugv, message: Any) -> float | None:
    """Return the radians left of east that a UGV faces, if its position message says."""
    if ugv.source == "px4":
        heading = math.pi / 2 - message.heading
    elif ugv.position_type == "navsat":
        return None
    else:
        q = (message.pose.pose if ugv.position_type == "odometry" else message.pose).orientation
        yaw = math.atan2(2 * (q.w * q.z + q.x * q.y), q.w**2 + q.x**2 - q.y**2 - q.z**2)
        heading = yaw + ugv.odom_origin.yaw
    return heading if math.isfinite(heading) else None

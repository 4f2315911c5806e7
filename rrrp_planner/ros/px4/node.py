"""The node that flies one PX4 multicopter in Offboard mode, as the planner tells it."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.node import Node
from std_srvs.srv import Trigger

from rrrp_planner.mission import Mission, Uav, Ugv
from rrrp_planner.ros.messages import (
    input_qos,
)
from rrrp_planner.ros.orders_inbox import OrdersInbox
from rrrp_planner.ros.process import UsageError, declare, declare_mission, run_node
from rrrp_planner.ros.px4.flight import Flight
from rrrp_planner.ros.px4.guidance import PERIOD, PadTrack
from rrrp_planner.ros.px4.link import Px4Link
from rrrp_planner.ros.px4.pilot import Pilot
from rrrp_planner.ros.sources import BadMessage, Feed, feeds_for

__all__ = ["main"]


class Px4Follower(Node):
    """Wires a Pilot to PX4, the planner and the UGVs."""

    def __init__(self) -> None:
        super().__init__("px4_follower")
        mission = declare_mission(self)
        name = declare(self, "uav", "", "Which UAV to fly; needless if only one is PX4's.")
        height = declare(self, "approach_height", 5.0, "Metres above a pad to descend from.")
        self._auto_start = declare(self, "auto_start", False, "Arm once, without ~/start.")
        uav = _choose_uav(mission, name)
        pads = {ugv.name: PadTrack(ugv) for ugv in mission.ugvs}
        try:
            self._flight = Flight(uav, mission, pads, height)
        except ValueError as error:
            raise UsageError(str(error)) from error
        self._pilot = Pilot(self._flight)
        self._link = Px4Link(self, uav, mission)
        self._uav, self._logged, self._was_quiet = uav.name, "", False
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
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self.create_service(Trigger, "~/start", self._on_start)
        self.create_timer(PERIOD, self._cycle)
        self.create_timer(1.0, self._report)

    def _now(self) -> float:
        return float(self.get_clock().now().nanoseconds / 1e9)

    def _on_pad(self, ugv: Ugv, feed: Feed, track: PadTrack, message: Any) -> None:
        try:
            position = feed.read(message)
        except BadMessage:
            return  # the planner reports these, and the track goes stale if they last
        if position is not None:
            track.observe(self._now(), position, heading_of(ugv, message))

    def _on_start(self, _request: Any, response: Any) -> Any:
        self._auto_start = False
        obstacle = self._try_to_start()
        response.success, response.message = not obstacle, obstacle or "starting"
        return response

    def _try_to_start(self) -> str:
        telemetry = self._link.telemetry()
        if telemetry is None:
            return self._link.explain_silence()
        obstacle = self._pilot.obstacle(self._now(), telemetry)
        if not obstacle:
            self._pilot.start(self._now())
        return obstacle

    def _cycle(self) -> None:
        self._link.receive()
        self._link.send(self._pilot.cycle(self._now(), self._link.telemetry()))
        if self._pilot.state != self._logged:
            self._logged = self._pilot.state
            self.get_logger().info(self._logged)

    def _report(self) -> None:
        telemetry = self._link.telemetry()
        # A follower that is restarted must not snatch an aircraft from whoever is flying it.
        self._auto_start &= not (telemetry and telemetry.armed)
        if self._auto_start and self._link.ready_to_arm:
            self._auto_start = bool(self._try_to_start())
        words = self._pilot.state
        if telemetry is None:
            words += f"; {self._link.explain_silence()}"
        elif not self._pilot.active:
            obstacle = self._pilot.obstacle(self._now(), telemetry)
            failing = not (telemetry.armed or self._link.ready_to_arm)
            obstacle = obstacle or ("PX4's pre-flight checks fail" if failing else "")
            words += f"; {obstacle or 'ready for ~/start'}"
        quiet = self._flight.follower.planner_is_quiet(self._now())
        if quiet:
            words += "; the planner has gone quiet"
        if quiet and not self._was_quiet:
            self.get_logger().warning("the planner has gone quiet: finishing only what is booked")
        self._was_quiet = quiet
        status = DiagnosticStatus(
            level=DiagnosticStatus.OK
            if self._pilot.active and not quiet
            else DiagnosticStatus.WARN,
            name=f"px4_follower: {self._uav}",
            hardware_id=self._uav,
            message=words,
        )
        report = DiagnosticArray(status=[status])
        report.header.stamp = self.get_clock().now().to_msg()
        self._diagnostics.publish(report)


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


def _choose_uav(mission: Mission, name: str) -> Uav:
    flyable = {uav.name: uav for uav in mission.uavs if uav.source == "px4"}
    if not flyable:
        raise UsageError("no UAV in the mission has source: px4")
    if not name and len(flyable) == 1:
        (name,) = flyable
    if name not in flyable:
        raise UsageError(f"set the parameter uav to one of the PX4 UAVs: {', '.join(flyable)}")
    return flyable[name]


def main() -> int:
    """Run the node. When it ends in flight, PX4's Offboard-loss failsafe takes over."""
    return run_node(Px4Follower)

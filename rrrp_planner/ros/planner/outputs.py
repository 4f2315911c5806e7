"""Publishes a plan: the whole, each vehicle's orders and each UGV's schedule."""

from __future__ import annotations

from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Path
from rclpy.node import Node
from rosgraph_msgs.msg import Clock

from rrrp_planner.mission import Mission
from rrrp_planner.msg import FleetPlan, RendezvousAssignment, RendezvousPlan, UavOrders, UgvOrders
from rrrp_planner.planning.plan import Assignment, Plan
from rrrp_planner.ros.fleet_status import alarms_to_message, fleet_plan_to_message
from rrrp_planner.ros.messages import (
    ORDERS_QOS,
    PLANNER_TIME_TOPIC,
    assignment_topic,
    drive_to_message,
    drive_to_path,
    drive_topic,
    orders_topic,
    plan_to_message,
    schedule_topic,
    to_stamp,
)
from rrrp_planner.ros.polling import Unattended
from rrrp_planner.ros.wording import describe_assignment

_LARGE_RETIMING = 30.0  # seconds; smaller ones come with most plans


class Outputs:
    """The publishers of plans."""

    def __init__(self, node: Node, mission: Mission, frame_id: str) -> None:
        def publisher(message_type: Any, topic: str) -> Any:
            return node.create_publisher(
                message_type, topic, ORDERS_QOS, callback_group=Unattended()
            )

        self._frame_id, self._logger = frame_id, node.get_logger()
        self._whole = publisher(RendezvousPlan, "~/plan")
        self._with_steps = publisher(FleetPlan, "~/fleet_plan")
        self._orders = {
            uav.name: publisher(UavOrders, orders_topic(uav.name)) for uav in mission.uavs
        }
        self._uavs = {
            uav.name: publisher(RendezvousAssignment, assignment_topic(uav.name))
            for uav in mission.uavs
        }
        self._ugvs = {
            ugv.name: publisher(RendezvousPlan, schedule_topic(ugv.name)) for ugv in mission.ugvs
        }
        on_call = [ugv.name for ugv in mission.ugvs if ugv.on_call]
        self._drives = {name: publisher(UgvOrders, drive_topic(name)) for name in on_call}
        self._paths = {name: publisher(Path, f"{name}/path") for name in on_call}
        self._alarms = publisher(DiagnosticArray, "~/alarms")
        simulated = node.get_parameter("use_sim_time").value
        self._time = publisher(Clock, PLANNER_TIME_TOPIC) if simulated else None
        self._logged: dict[str, Assignment] = {}

    def caught_up(self, now: float) -> None:
        """Tell a simulator that no plan is owed for any time up to now."""
        if self._time:
            self._time.publish(Clock(clock=to_stamp(now)))

    def publish(self, plan: Plan, wind_source: str = "") -> None:
        """Send a plan to everyone, and log the orders that are new or much retimed."""
        with_steps = fleet_plan_to_message(plan, self._frame_id)
        for orders in with_steps.orders:
            self._orders[orders.assignment.uav].publish(orders)
        for name, drive in plan.drives.items():
            self._drives[name].publish(drive_to_message(drive, self._frame_id))
        message = plan_to_message(plan, self._frame_id)
        for assignment in message.assignments:
            self._uavs[assignment.uav].publish(assignment)
        for name, publisher in self._ugvs.items():
            publisher.publish(plan_to_message(plan, self._frame_id, plan.schedule(name)))
        self._alarms.publish(alarms_to_message(plan.alarms, plan.time, wind_source))
        self._whole.publish(message)
        self._with_steps.publish(with_steps)
        for name, drive in plan.drives.items():
            self._paths[name].publish(drive_to_path(drive, self._frame_id))
        for assignment in plan.assignments.values():
            self._log(assignment, plan.time)

    def _log(self, orders: Assignment, now: float) -> None:
        before, news = self._logged.get(orders.uav), ""
        if before and before.id == orders.id:
            moved = orders.rendezvous_time - before.rendezvous_time
            if abs(moved) < _LARGE_RETIMING:
                return
            news = f"{abs(moved):.0f} s {'later' if moved > 0.0 else 'earlier'} than it was told: "
        self._logged[orders.uav] = orders
        self._logger.info(f"{orders.uav}: {news}{describe_assignment(orders, now)}")

"""Assignments and plans as ROS messages, and the topics and QoS that carry them."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from typing import Any

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point as PointMessage
from geometry_msgs.msg import Pose, PoseStamped, Quaternion
from nav_msgs.msg import Path
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from std_msgs.msg import Header

from rrrp_planner.model.tour import Point, flat
from rrrp_planner.msg import RendezvousAssignment, RendezvousPlan, UavOrders, UgvOrders, UgvStop
from rrrp_planner.msg import Step as StepMessage
from rrrp_planner.planning.plan import (
    Action,
    Assignment,
    Drive,
    Plan,
    Step,
    StepKind,
    Stop,
    StopKind,
)

# A consumer that starts late, or comes back into range, gets the current orders and no older ones.
ORDERS_QOS = QoSProfile(
    depth=1, reliability=ReliabilityPolicy.RELIABLE, durability=DurabilityPolicy.TRANSIENT_LOCAL
)
# On a simulated clock, the time up to which the planner has dealt with everything.
PLANNER_TIME_TOPIC = "planner_time"

_ACTIONS = {getattr(RendezvousAssignment, action.name): action for action in Action}
_KINDS = {getattr(StepMessage, kind.name): kind for kind in StepKind}
_STOP_KINDS = {getattr(UgvStop, kind.name): kind for kind in StopKind}


def input_qos(depth: int = 1) -> QoSProfile:
    """Return the best-effort, volatile profile, which matches every kind of publisher."""
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


def assignment_topic(uav: str) -> str:
    """Return the topic of a UAV's RendezvousAssignment."""
    return f"{uav}/rendezvous"


def orders_topic(uav: str) -> str:
    """Return the topic of a UAV's whole orders."""
    return f"{uav}/orders"


def drive_topic(ugv: str) -> str:
    """Return the topic of the orders of a UGV on call."""
    return f"{ugv}/orders"


def schedule_topic(ugv: str) -> str:
    """Return the topic of a UGV's part of the plan."""
    return f"{ugv}/charging_schedule"


def to_stamp(seconds: float) -> Any:
    """Return a Time message, held within the range that ROS times can have."""
    whole, part = divmod(min(max(float(seconds), 0.0), StepMessage.NEVER), 1.0)
    return Time(sec=int(whole), nanosec=min(round(part * 1e9), 999_999_999))


def from_stamp(stamp: Any) -> float:
    """Return a Time message in seconds."""
    return float(stamp.sec + stamp.nanosec / 1e9)


def from_open_stamp(stamp: Any) -> float:
    """Return a time that may be infinite, which `to_stamp` sends as zero or as NEVER."""
    return math.inf if stamp.sec == StepMessage.NEVER else from_stamp(stamp) or -math.inf


def to_point(point: Point) -> Any:
    """Return a Point message. An int or a numpy scalar in a float field can abort the process."""
    return PointMessage(x=float(point[0]), y=float(point[1]), z=float(point[2]))


def to_pose(point: Point, heading: complex) -> Any:
    """Return a level Pose that faces along east + i north."""
    half_turn = cmath.rect(1.0, cmath.phase(heading) / 2)
    orientation = Quaternion(z=half_turn.imag, w=half_turn.real)
    return Pose(position=to_point(point), orientation=orientation)


def from_point(point: Any) -> Point:
    """Return a Point message as a tuple."""
    return (point.x, point.y, point.z)


def assignment_to_message(assignment: Assignment, header: Any = None) -> Any:
    """Return a RendezvousAssignment."""
    return RendezvousAssignment(
        header=header or Header(),
        id=int(assignment.id),
        uav=assignment.uav,
        ugv=assignment.ugv,
        pad=int(assignment.pad),
        action=getattr(RendezvousAssignment, assignment.action.name),
        committed=bool(assignment.committed),
        depart_node=int(assignment.depart_node),
        depart_time=to_stamp(assignment.depart_time),
        rendezvous_position=to_point(assignment.rendezvous_position),
        rendezvous_time=to_stamp(assignment.rendezvous_time),
        release_position=to_point(assignment.release_position),
        release_time=to_stamp(assignment.release_time),
        resume_node=int(assignment.resume_node),
        detour_time=float(assignment.detour_time),
        success_probability=float(assignment.success_probability),
        valid_until=to_stamp(assignment.valid_until),
        reason=assignment.reason,
    )


def assignment_from_message(message: Any) -> Assignment:
    """Return the Assignment in a RendezvousAssignment. Raises ValueError for an unknown action."""
    if message.action not in _ACTIONS:
        raise ValueError(f"action {message.action} is none of CONTINUE, RENDEZVOUS and LAND")
    return Assignment(
        id=message.id,
        uav=message.uav,
        ugv=message.ugv,
        pad=message.pad,
        action=_ACTIONS[message.action],
        committed=message.committed,
        depart_node=message.depart_node,
        depart_time=from_stamp(message.depart_time),
        rendezvous_position=from_point(message.rendezvous_position),
        rendezvous_time=from_stamp(message.rendezvous_time),
        release_position=from_point(message.release_position),
        release_time=from_stamp(message.release_time),
        resume_node=message.resume_node,
        detour_time=message.detour_time,
        success_probability=message.success_probability,
        valid_until=from_stamp(message.valid_until),
        reason=message.reason,
        issued_at=from_stamp(message.header.stamp),
    )


def orders_to_message(assignment: Assignment, frame_id: str = "") -> Any:
    """Return a UavOrders, stamped with the time at which the assignment was issued."""
    header = Header(stamp=to_stamp(assignment.issued_at), frame_id=frame_id)
    return UavOrders(
        assignment=assignment_to_message(assignment, header),
        steps=[_step_to_message(step) for step in assignment.steps],
        charge_needed=float(assignment.charge_needed),
        expected_times=[to_stamp(time) for time, _ in assignment.expected_charge],
        expected_charges=[float(charge) for _, charge in assignment.expected_charge],
    )


def orders_from_message(message: Any) -> Assignment:
    """Return the Assignment in a UavOrders. Raises ValueError for an unknown action or step."""
    times = map(from_stamp, message.expected_times)
    return replace(
        assignment_from_message(message.assignment),
        steps=tuple(map(_step_from_message, message.steps)),
        charge_needed=message.charge_needed,
        expected_charge=tuple(zip(times, message.expected_charges, strict=False)),
    )


def _step_to_message(step: Step) -> Any:
    return StepMessage(
        kind=getattr(StepMessage, step.kind.name),
        id=int(step.id),
        path=[to_point(point) for point in step.path],
        until=to_stamp(step.until),
        take_off_after=to_stamp(step.take_off_after),
        take_off_by=to_stamp(step.take_off_by),
        first_node=int(step.first_node),
        last_node=int(step.last_node),
        ugv=step.ugv,
        pad=int(step.pad),
        duration=float(step.duration),
        charge=float(step.charge),
        vacate_at=to_stamp(step.vacate_at),
    )


def _step_from_message(message: Any) -> Step:
    if message.kind not in _KINDS:
        raise ValueError(f"step kind {message.kind} is none of TOUR, FLY, LAND and DOCK")
    return Step(
        kind=_KINDS[message.kind],
        id=message.id,
        path=tuple(map(from_point, message.path)),
        until=from_open_stamp(message.until),
        take_off_after=from_open_stamp(message.take_off_after),
        take_off_by=from_open_stamp(message.take_off_by),
        first_node=message.first_node,
        last_node=message.last_node,
        ugv=message.ugv,
        pad=message.pad,
        duration=message.duration,
        charge=message.charge,
        vacate_at=from_open_stamp(message.vacate_at),
    )


def drive_to_message(drive: Drive, frame_id: str = "") -> Any:
    """Return a UgvOrders."""
    return UgvOrders(
        header=Header(stamp=to_stamp(drive.issued_at), frame_id=frame_id),
        ugv=drive.ugv,
        path=[to_point(point) for point in drive.path],
        times=[to_stamp(time) for time in drive.times],
        stops=[_stop_to_message(stop) for stop in drive.stops],
        on_pads=list(drive.on_pads),
        reason=drive.reason,
    )


def drive_from_message(message: Any) -> Drive:
    """Return the Drive in a UgvOrders. Raises ValueError for an unknown kind of stop."""
    return Drive(
        ugv=message.ugv,
        issued_at=from_stamp(message.header.stamp),
        path=tuple(map(from_point, message.path)),
        times=tuple(map(from_stamp, message.times)),
        stops=tuple(map(_stop_from_message, message.stops)),
        on_pads=tuple(message.on_pads),
        reason=message.reason,
    )


def drive_to_path(drive: Drive, frame_id: str) -> Any:
    """Return a nav_msgs/Path, each pose stamped with its time and facing the way it is reached."""
    places = [flat(point) for point in drive.path]
    steps = [end - start for start, end in pairwise(places)]
    heading = next(filter(None, steps), 1 + 0j)
    poses = []
    for point, time, step in zip(drive.path, drive.times, [0j, *steps], strict=False):
        heading = step or heading
        header = Header(stamp=to_stamp(time), frame_id=frame_id)
        poses.append(PoseStamped(header=header, pose=to_pose(point, heading)))
    return Path(header=Header(stamp=to_stamp(drive.issued_at), frame_id=frame_id), poses=poses)


def _stop_to_message(stop: Stop) -> Any:
    return UgvStop(
        kind=getattr(UgvStop, stop.kind.name),
        id=int(stop.id),
        index=int(stop.index),
        uav=stop.uav,
        until=to_stamp(stop.until),
        duration=float(stop.duration),
        give_up_at=to_stamp(stop.give_up_at),
    )


def _stop_from_message(message: Any) -> Stop:
    if message.kind not in _STOP_KINDS:
        raise ValueError(f"stop kind {message.kind} is none of LANDING, TAKE_OFF and DEPOT")
    return Stop(
        kind=_STOP_KINDS[message.kind],
        id=message.id,
        index=message.index,
        uav=message.uav,
        until=from_open_stamp(message.until),
        duration=message.duration,
        give_up_at=from_open_stamp(message.give_up_at),
    )


def plan_to_message(plan: Plan, frame_id: str, part: Iterable[Assignment] | None = None) -> Any:
    """Return a RendezvousPlan with all of the plan's assignments, or only those in ``part``."""
    header = Header(stamp=to_stamp(plan.time), frame_id=frame_id)
    assignments = plan.assignments.values() if part is None else part
    return RendezvousPlan(
        header=header,
        assignments=[assignment_to_message(a, header) for a in assignments],
        success_probability=float(plan.success_probability),
        risk_tolerance=float(plan.risk_tolerance),
        status=getattr(RendezvousPlan, plan.status.name),
        reason=plan.reason,
        solve_time=float(plan.solve_time),
    )


def assignments_from_message(message: Any) -> list[Assignment]:
    """Return the assignments in a RendezvousPlan."""
    return [assignment_from_message(assignment) for assignment in message.assignments]

"""The planner's heartbeat and its whole plan, to and from their ROS messages."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from geometry_msgs.msg import Vector3
from rclpy.qos import QoSProfile
from std_msgs.msg import Header

from rrrp_planner import msg
from rrrp_planner.model.wind import Wind
from rrrp_planner.planning.plan import Alarm, Plan, PlanStatus, Reservation
from rrrp_planner.ros.messages import (
    from_open_stamp,
    from_point,
    from_stamp,
    orders_from_message,
    orders_to_message,
    plan_to_message,
    to_point,
    to_stamp,
)
from rrrp_planner.tracking.state import Cause, Event, Health, Phase, VehicleStatus

# Volatile, so that an old heartbeat is never taken for a live one.
STATUS_QOS = QoSProfile(depth=10)

_PLAN_STATUSES = {getattr(msg.RendezvousPlan, status.name): status for status in PlanStatus}
_OPTIONAL_NUMBERS = ("age", "progress", "charge", "drain")


@dataclass(frozen=True, kw_only=True)
class FleetStatus:
    """``msg/FleetStatus.msg`` describes each field. The plan's assignments are not sent."""

    time: float
    started: float
    vehicles: Mapping[str, VehicleStatus]
    wind: Wind
    recalled: bool
    risk_tolerance: float
    errors: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    plans_made: int = 0
    plan: Plan | None = None


def status_to_message(status: FleetStatus, frame_id: str = "") -> Any:
    """Return a FleetStatus message."""
    air = complex(status.wind.velocity)
    message = msg.FleetStatus(
        header=Header(stamp=to_stamp(status.time), frame_id=frame_id),
        started=to_stamp(status.started),
        vehicles=[_vehicle_to_message(name, state) for name, state in status.vehicles.items()],
        wind=Vector3(x=air.real, y=air.imag),
        wind_sd=float(status.wind.sd),
        recalled=bool(status.recalled),
        risk_tolerance=float(status.risk_tolerance),
        errors=list(status.errors),
        warnings=list(status.warnings),
    )
    if status.plan:
        message.plans_made = status.plans_made
        message.plan = fleet_plan_to_message(replace(status.plan, assignments={}), frame_id)
    return message


def status_from_message(message: Any) -> FleetStatus:
    """Return what a FleetStatus message says. Raises ValueError for a word that is not known."""
    sd = message.wind_sd
    return FleetStatus(
        time=from_stamp(message.header.stamp),
        started=from_stamp(message.started),
        vehicles={vehicle.name: _vehicle_from_message(vehicle) for vehicle in message.vehicles},
        wind=Wind(complex(message.wind.x, message.wind.y), (complex(sd), 1j * sd)),
        recalled=message.recalled,
        risk_tolerance=message.risk_tolerance,
        errors=tuple(message.errors),
        warnings=tuple(message.warnings),
        plans_made=message.plans_made,
        plan=fleet_plan_from_message(message.plan) if message.plans_made else None,
    )


def fleet_plan_to_message(plan: Plan, frame_id: str = "") -> Any:
    """Return a FleetPlan."""
    return msg.FleetPlan(
        summary=plan_to_message(plan, frame_id, ()),
        orders=[orders_to_message(orders, frame_id) for orders in plan.assignments.values()],
        causes=[KeyValue(key=event.cause.value, value=event.vehicle) for event in plan.causes],
        reservations=[_reservation_to_message(stay) for stay in plan.reservations],
    )


def fleet_plan_from_message(message: Any) -> Plan:
    """Return the Plan in a FleetPlan. Raises ValueError for a word or code that is not known."""
    summary = message.summary
    if summary.status not in _PLAN_STATUSES:
        raise ValueError(f"status {summary.status} is none of OPTIMAL, FEASIBLE and OVER_BUDGET")
    return Plan(
        time=from_stamp(summary.header.stamp),
        assignments={orders.uav: orders for orders in map(orders_from_message, message.orders)},
        success_probability=summary.success_probability,
        risk_tolerance=summary.risk_tolerance,
        status=_PLAN_STATUSES[summary.status],
        reason=summary.reason,
        solve_time=summary.solve_time,
        causes=tuple(Event(Cause(cause.key), cause.value) for cause in message.causes),
        reservations=tuple(map(_reservation_from_message, message.reservations)),
    )


def alarms_to_message(alarms: Iterable[Alarm], time: float, wind_source: str = "") -> Any:
    """Return a DiagnosticArray with a status for each alarm, and a last one that is always OK."""
    statuses = [
        DiagnosticStatus(level=level_of(alarm), name=alarm.vehicle, message=alarm.text)
        for alarm in alarms
    ]
    facts = DiagnosticStatus(values=[KeyValue(key="wind_source", value=wind_source)])
    return DiagnosticArray(header=Header(stamp=to_stamp(time)), status=[*statuses, facts])


def level_of(alarm: Alarm) -> Any:
    """Return an alarm's level as a diagnostic."""
    return DiagnosticStatus.ERROR if alarm.danger else DiagnosticStatus.WARN


def alarms_from_message(message: Any) -> tuple[Alarm, ...]:
    """Return the alarms in what `alarms_to_message` made."""
    return tuple(
        Alarm(vehicle=s.name, text=s.message, danger=s.level == DiagnosticStatus.ERROR)
        for s in message.status
        if s.level != DiagnosticStatus.OK
    )


def wind_source_from_message(message: Any) -> str:
    """Return where the planner's wind comes from, or nothing if the message does not say."""
    values = (pair for status in message.status for pair in status.values)
    return next((str(pair.value) for pair in values if pair.key == "wind_source"), "")


def _vehicle_to_message(name: str, status: VehicleStatus) -> Any:
    numbers = {key: getattr(status, key) for key in _OPTIONAL_NUMBERS}
    return msg.VehicleStatus(
        name=name,
        health=status.health.value,
        phase=status.phase.value if status.phase else "",
        position=to_point(status.position or (math.nan, math.nan, math.nan)),
        next_node=-1 if status.next_node is None else int(status.next_node),
        speed=float(status.speed),
        dropped=int(status.dropped),
        faults=list(status.faults),
        **{key: math.nan if value is None else float(value) for key, value in numbers.items()},
    )


def _vehicle_from_message(message: Any) -> VehicleStatus:
    numbers = {key: getattr(message, key) for key in _OPTIONAL_NUMBERS}
    return VehicleStatus(
        health=Health(message.health),
        phase=Phase(message.phase) if message.phase else None,
        position=None if math.isnan(message.position.x) else from_point(message.position),
        next_node=None if message.next_node < 0 else message.next_node,
        speed=message.speed,
        dropped=message.dropped,
        faults=tuple(message.faults),
        **{key: None if math.isnan(value) else value for key, value in numbers.items()},
    )


def _reservation_to_message(stay: Reservation) -> Any:
    return msg.Reservation(
        uav=stay.uav,
        ugv=stay.ugv,
        pad=int(stay.pad),
        start_time=to_stamp(stay.start),
        end_time=to_stamp(stay.end),
        committed=bool(stay.committed),
    )


def _reservation_from_message(message: Any) -> Reservation:
    return Reservation(
        uav=message.uav,
        ugv=message.ugv,
        pad=message.pad,
        start=from_stamp(message.start_time),
        end=from_open_stamp(message.end_time),
        committed=message.committed,
    )

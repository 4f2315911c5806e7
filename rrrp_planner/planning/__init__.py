"""From what is known of the fleet to assignments."""

from rrrp_planner.planning.plan import (
    Action,
    Alarm,
    Assignment,
    Drive,
    Plan,
    PlanStatus,
    Reservation,
    Step,
    StepKind,
    Stop,
    StopKind,
)
from rrrp_planner.planning.planner import Planner
from rrrp_planner.planning.state_file import StateError
from rrrp_planner.tracking.state import Cause, Event, Health, Phase, VehicleStatus

__all__ = [
    "Action",
    "Alarm",
    "Assignment",
    "Cause",
    "Drive",
    "Event",
    "Health",
    "Phase",
    "Plan",
    "PlanStatus",
    "Planner",
    "Reservation",
    "StateError",
    "Step",
    "StepKind",
    "Stop",
    "StopKind",
    "VehicleStatus",
]

"""From what is known of the fleet to assignments."""

from rrrp_planner.planning.plan import (
    Action,
    Assignment,
    Plan,
    PlanStatus,
    Reservation,
    Step,
    StepKind,
)
from rrrp_planner.planning.planner import Planner
from rrrp_planner.planning.state_file import StateError
from rrrp_planner.tracking.state import Cause, Event, Health, Phase, VehicleStatus

__all__ = [
    "Action",
    "Assignment",
    "Cause",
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
    "VehicleStatus",
]

"""From reports to a frozen `FleetState`. It is told the standing orders, and decides nothing."""

from rrrp_planner.tracking.state import (
    Cause,
    Detour,
    Event,
    FleetState,
    GaugeFault,
    Health,
    Motion,
    PadState,
    Phase,
    Stay,
    UavState,
    UgvState,
    VehicleState,
    VehicleStatus,
)
from rrrp_planner.tracking.tracker import Tracker

__all__ = [
    "Cause",
    "Detour",
    "Event",
    "FleetState",
    "GaugeFault",
    "Health",
    "Motion",
    "PadState",
    "Phase",
    "Stay",
    "Tracker",
    "UavState",
    "UgvState",
    "VehicleState",
    "VehicleStatus",
]

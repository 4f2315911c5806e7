"""Hands ``import rrrp_planner.msg`` over to the messages that colcon generated."""

from typing import TYPE_CHECKING, Any

from rrrp_planner._generated import hand_over

if TYPE_CHECKING:
    FleetPlan: Any
    FleetStatus: Any
    RendezvousAssignment: Any
    RendezvousPlan: Any
    Reservation: Any
    Step: Any
    UavOrders: Any
    UgvOrders: Any
    UgvStop: Any
    VehicleStatus: Any

hand_over(__name__)

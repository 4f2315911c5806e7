"""Hands ``import rrrp_planner.srv`` over to the services that colcon generated."""

from typing import TYPE_CHECKING, Any

from rrrp_planner._generated import hand_over

if TYPE_CHECKING:
    RechargeNow: Any

hand_over(__name__)

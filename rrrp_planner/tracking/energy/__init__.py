"""What the batteries show: each one's charge and drain, each pad's rate, and the wind."""

from rrrp_planner.tracking.energy.parameters import EnergyParameters
from rrrp_planner.tracking.energy.tracker import EnergyTracker

__all__ = ["EnergyParameters", "EnergyTracker"]

"""Whether a mission can be sustained; if not, why, for how long, and what would cure it."""

from rrrp_planner.sim.feasibility.verdict import Assessment, assess

__all__ = ["Assessment", "assess"]

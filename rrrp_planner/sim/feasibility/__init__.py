"""Whether a mission can be sustained, in how much wind, and what its pads give."""

from rrrp_planner.sim.feasibility.verdict import Assessment, assess

__all__ = ["Assessment", "assess"]

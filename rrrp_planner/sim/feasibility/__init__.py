"""Whether a mission can be sustained, in how much wind, and what its pads give."""

from rrrp_planner.sim.feasibility.verdict import Verdict, assess

__all__ = ["Verdict", "assess"]

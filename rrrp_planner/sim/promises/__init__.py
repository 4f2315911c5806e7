"""The promises, checked at every step against what really happens in a simulated world."""

from rrrp_planner.sim.promises.breach import KINDS, Breach
from rrrp_planner.sim.promises.referee import Referee

__all__ = ["KINDS", "Breach", "Referee"]

"""The best simple rule for slow chargers: queue, rest while waiting, charge to a fixed level."""

from rrrp_planner.sim.queue.policy import QueuePlanner

__all__ = ["QueuePlanner"]

"""The faults that come between the planner's orders and a simulated UAV's Follower."""

from __future__ import annotations

import math
from dataclasses import replace

from rrrp_planner.planning.plan import Action, Assignment
from rrrp_planner.sim.conditions import Conditions


class Radio:
    """Passes orders on, loses them, or makes a UAV on its tour forget them."""

    def __init__(self) -> None:
        self.orders: Assignment | None = None
        self._missed: int | None = None

    def receive(
        self, orders: Assignment, conditions: Conditions, touring: bool
    ) -> Assignment | None:
        """Return what the Follower gets, if anything."""
        if conditions.cut_off:
            return None
        leaves_at_node = orders.committed and orders.depart_node >= 0
        if conditions.misses_departure and self._missed is None and touring and leaves_at_node:
            self._missed = orders.id
        if touring and (conditions.deaf or orders.id == self._missed):
            orders = replace(orders, action=Action.CONTINUE, valid_until=math.inf, steps=())
        self.orders = orders
        return orders

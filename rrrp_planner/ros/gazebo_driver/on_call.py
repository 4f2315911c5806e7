"""Where a UGV on call ought to be, for its model to chase."""

from __future__ import annotations

import math
from collections.abc import Mapping

from rrrp_planner.following import Driver
from rrrp_planner.mission import Mission, Ugv
from rrrp_planner.model.tour import Point, flat
from rrrp_planner.sim.body import between
from rrrp_planner.sim.rover import Rover


class RoverOnCall:
    """A point that goes exactly as its Driver says. ``heading`` is east + i north."""

    def __init__(self, mission: Mission, ugv: Ugv) -> None:
        self.driver = Driver(mission, ugv.name)
        start = Rover(ugv)
        self.position, self.heading = start.position, start.heading

    def advance(
        self, start: float, end: float, uavs: Mapping[str, Point], landed: Mapping[str, bool]
    ) -> None:
        """Move from one time to the next."""
        command = self.driver.command(end, self.position, uavs, landed)
        if command.speed and (ahead := flat(command.position) - flat(self.position)):
            share = command.speed * (end - start) / math.dist(self.position, command.position)
            self.position = between(self.position, command.position, min(share, 1.0))
            self.heading = ahead / abs(ahead)

"""What a simulated autopilot does when it stops listening to its Follower."""

from __future__ import annotations

import math

from rrrp_planner.following.command import Command, CommandKind
from rrrp_planner.model.tour import Point, flat
from rrrp_planner.sim.body import Body
from rrrp_planner.sim.gear import Gear
from rrrp_planner.sim.ground import LandingPlaces

_SPEED = 8.0  # m/s
_RETURN_HEIGHT = 30.0  # metres above home, at the least
_LANDS_BELOW = 0.2  # the charge at which it gives up the way home
_ASIDE = 15.0  # metres from a pad, or a site that is taken, at which it comes down


class Failsafe:
    """Hovers, or flies to where it last took off and lands there. Once down, it stays down."""

    def __init__(self, ground: LandingPlaces, body: Body, gear: Gear) -> None:
        self._ground, self._body, self._gear = ground, body, gear
        self._home = ground.terrain.under(body.position)
        self._spot: Point | None = None  # where it is coming down

    def overrule(self, command: Command) -> Command:
        """Return the command that the aircraft really follows."""
        here, mode = self._body.position, self._body.conditions.autopilot
        if self._gear.landed:
            self._home = here
        if not mode:
            self._spot = None
            return command
        if self._gear.landed:
            return Command(CommandKind.LAND, here, _SPEED)
        if mode == "holds":
            return Command(CommandKind.FLY, here, _SPEED)
        x, y, z = self._home
        if self._spot is None:
            if abs(flat(here) - complex(x, y)) > 1 and self._body.pack.charge > _LANDS_BELOW:
                return Command(CommandKind.FLY, (x, y, max(here[2], z + _RETURN_HEIGHT)), _SPEED)
            self._spot = self._ground.terrain.under(here)
        if not self._gear.berth and self._is_taken(self._spot):
            self._spot = (self._spot[0], self._spot[1] + _ASIDE, self._spot[2])
        return Command(CommandKind.LAND, self._spot, _SPEED)

    def _is_taken(self, spot: Point) -> bool:
        rovers = self._ground.rovers.values()
        return self._ground.berth_under(spot).free_at == math.inf or any(
            math.dist(rover.position, spot) < _ASIDE / 2 for rover in rovers
        )

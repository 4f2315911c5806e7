"""Turns a Follower's commands into velocities, for a model that has no autopilot."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from rrrp_planner.following import Command, Follower
from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.tour import Array, Point

_CLOSING_TIME = 0.5  # seconds in which a small error of position is put right
_ON_THE_SPOT = 0.5  # metres
_CLEARANCE = 3.0  # metres that it keeps above a pad or the ground until it is over the spot


def chase(position: Point, target: Point, target_velocity: Array) -> Array:
    """Return the velocity that keeps a model on a moving point."""
    return target_velocity + np.subtract(target, position) / _CLOSING_TIME


class Steering:
    """Flies one UAV. ``docked`` tells whether it is on a pad."""

    def __init__(self, mission: Mission, uav: Uav) -> None:
        self.follower = Follower(mission, uav.name)
        self.docked = False
        self._uav, self._landed = uav, uav.start_at is not None

    def velocity(
        self,
        time: float,
        position: Point,
        charge: float | None,
        ugvs: Mapping[str, Point],
        ugv_velocities: Mapping[str, Array],
    ) -> Array:
        """Return the east, north and up to fly at now."""
        command = self.follower.command(time, position, charge, self._landed, ugvs)
        target, carried = command.position, ugv_velocities.get(command.ugv, np.zeros(3))
        comes_down = command.kind != "fly"
        self._landed = comes_down and (self._landed or math.dist(position, target) < _ON_THE_SPOT)
        self.docked = self._landed and command.kind == "dock"
        if comes_down and not self._landed and math.dist(position[:2], target[:2]) > _ON_THE_SPOT:
            target = (target[0], target[1], target[2] + _CLEARANCE)
        return carried + self._limited(chase(position, target, np.zeros(3)), command)

    def _limited(self, velocity: Array, command: Command) -> Array:
        """Slow a velocity to the UAV's limits, and keep its direction."""
        east, north, up = velocity
        vertical = self._uav.climb_speed if up > 0.0 else self._uav.descent_speed
        excess = max(math.hypot(east, north) / (command.speed or math.inf), abs(up) / vertical, 1.0)
        return np.asarray(velocity / excess)

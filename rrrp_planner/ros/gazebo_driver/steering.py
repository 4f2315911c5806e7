"""Turns tours and orders into velocities, for models that have no autopilot."""

from __future__ import annotations

import cmath
import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from rrrp_planner.following import Command, Follower
from rrrp_planner.following.command import CommandKind, above
from rrrp_planner.mission import Mission, Uav, Ugv
from rrrp_planner.model.tour import Array, Point, flat
from rrrp_planner.sim.called_rover import make_rover
from rrrp_planner.sim.gazebo.conventions import DECK_HEIGHT

_ON_THE_SPOT = 0.5  # metres
_FUNNEL = 4.0  # metres that a landing UAV stays up, for each metre that it is off the spot
_CLEARANCE = 3.0  # metres: the funnel is at least this high
_FASTEST_TURN = 0.8  # radians a second


class Pose(NamedTuple):
    """Where a model is, and its heading in radians left of east, if it reports one."""

    position: Point
    yaw: float | None = None


class Tick(NamedTuple):
    """One round of control."""

    time: float
    interval: float  # since the last
    closing_time: float  # seconds in which a small error is put right


class UgvSteering:
    """Keeps a model on a simulated UGV, and facing the way that it drives."""

    def __init__(self, mission: Mission, ugv: Ugv) -> None:
        self._ugv, self.rover = ugv, make_rover(ugv, mission)
        self.position, self._yaw = self.rover.position, 0.0
        self._velocity, self._turn = np.zeros(3), 0.0

    def steer(self, tick: Tick, pose: Pose, uavs: Mapping[str, UavSteering]) -> tuple[Array, float]:
        """Return the velocity along the model's own axes, and its rate of turn."""
        rover, before = self.rover, self.rover.position
        is_boarded = any(uav.docked and uav.ugv == self._ugv.name for uav in uavs.values())
        if self._ugv.on_call or not (is_boarded and self._ugv.stops_to_charge):
            places = {name: uav.position for name, uav in uavs.items() if uav.position}
            rover.advance(tick.time - tick.interval, tick.time, places)
        self.position, self._yaw = pose.position, pose.yaw or 0.0
        self._velocity = np.subtract(rover.position, before) / tick.interval
        self._velocity += np.subtract(rover.position, pose.position) / tick.closing_time
        if pose.yaw is not None:
            error = math.remainder(cmath.phase(rover.heading) - pose.yaw, math.tau)
            self._turn = min(max(error / tick.closing_time, -_FASTEST_TURN), _FASTEST_TURN)
        # It goes on turning until the next tick.
        return _seen_from(self._yaw + self._turn * tick.interval / 2, self._velocity), self._turn

    def pad(self, index: int) -> tuple[Point, Array]:
        """Return the middle of a pad's surface, and its velocity."""
        x, y, z = self.position
        offset = self._ugv.pad_offset(max(index, 0)) * cmath.rect(1.0, self._yaw)
        swing = 1j * self._turn * offset
        place = (x + offset.real, y + offset.imag, z + DECK_HEIGHT)
        return place, self._velocity + np.array([swing.real, swing.imag, 0.0])


class UavSteering:
    """Flies one UAV as its Follower says. ``ugv`` names the one that it lands or stands on."""

    def __init__(self, mission: Mission, uav: Uav) -> None:
        self.follower = Follower(mission, uav.name)
        self.landed, self.ugv = uav.start_at is not None, ""
        self.position: Point | None = None
        self._uav, self._terrain = uav, mission.terrain
        self._transit_height = mission.transit_height_of(uav)

    @property
    def docked(self) -> bool:
        """Whether it stands on a pad."""
        return self.landed and bool(self.ugv)

    def steer(
        self, tick: Tick, pose: Pose, charge: float, ugvs: Mapping[str, UgvSteering]
    ) -> Array:
        """Return the velocity along the model's own axes."""
        position = self.position = pose.position
        places = {name: ugv.position for name, ugv in ugvs.items()}
        command = self.follower.command(tick.time, position, charge, self.landed, places)
        if charge <= 0.0 and not self.docked:  # Gazebo would let it fly on
            command = Command(CommandKind.LAND, self._terrain.under(position), command.speed)
        self.ugv = command.ugv if command.kind == CommandKind.DOCK else ""
        still = (command.position, np.zeros(3))
        target, carried = ugvs[self.ugv].pad(command.pad) if self.ugv else still
        comes_down = command.kind != CommandKind.FLY
        self.landed = comes_down and (self.landed or math.dist(position, target) < _ON_THE_SPOT)
        if comes_down and not self.landed:
            off = max(abs(flat(target) - flat(position)) - _ON_THE_SPOT, 0.0)
            top = max(min(position[2] - target[2], self._transit_height), _CLEARANCE)
            target = above(target, min(_FUNNEL * off, top))
        closing = np.subtract(target, position) / tick.closing_time
        return _seen_from(pose.yaw or 0.0, carried + self._limited(closing, command))

    def _limited(self, velocity: Array, command: Command) -> Array:
        """Slow a velocity to the UAV's limits, and keep its direction."""
        east, north, up = velocity
        vertical = self._uav.climb_speed if up > 0.0 else self._uav.descent_speed
        excess = max(math.hypot(east, north) / (command.speed or math.inf), abs(up) / vertical, 1.0)
        return np.asarray(velocity / excess)


def _seen_from(yaw: float, velocity: Array) -> Array:
    """Return east, north and up as forward, left and up, which VelocityControl takes."""
    level = complex(*velocity[:2]) * cmath.rect(1.0, -yaw)
    return np.array([level.real, level.imag, velocity[2]])

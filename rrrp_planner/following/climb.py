"""Keeps a UAV from flying off near the ground, after a take-off or a landing that is broken off."""

from __future__ import annotations

from dataclasses import replace

from rrrp_planner.following.command import Command, CommandKind
from rrrp_planner.following.observation import Observation
from rrrp_planner.model.flight import FlightModel
from rrrp_planner.model.tour import Point, flat

_HIGH_ENOUGH = 1.0  # metres under the transit height at which the climb is over
_ABOVE = 30.0  # metres to the side, within which a flight is no transit
_SLACK = 5.0  # seconds, beyond twice the climb's time, in case the height is misreported


class Climb:
    """Sends a UAV straight up to the transit height, before it goes anywhere else."""

    def __init__(self, flight: FlightModel) -> None:
        self._flight = flight
        self._longest = 2 * flight.airframe.transit_height / flight.airframe.climb_speed + _SLACK
        self._top: Point | None = None
        self._began = 0.0

    def first(self, command: Command, now: Observation) -> Command:
        """Return the command, or a climb that must come before it."""
        x, y, z = now.position
        if command.kind != CommandKind.FLY:
            ground = z if now.landed else command.position[2]
            self._top, self._began = self._flight.overhead((x, y, ground)), now.time
            return command
        if now.landed:  # a real take-off is not over until the UAV is some metres up
            height = (self._top or self._flight.overhead(now.position))[2]
            self._top, self._began = (x, y, height), now.time
        if self._top is None:
            return command
        if z >= self._top[2] - _HIGH_ENOUGH or now.time - self._began > self._longest:
            self._top = None
            return command
        low = command.position[2] < self._top[2] - _HIGH_ENOUGH
        sidesteps = low and abs(flat(command.position) - flat(now.position)) <= _ABOVE
        if sidesteps and not now.landed:
            self._top = (x, y, self._top[2])  # so that it does not come back here to climb
            return command
        return replace(command, position=self._top)

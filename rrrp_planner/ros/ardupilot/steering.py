"""When a rover arms, and the velocity that takes it where it is sent."""

from __future__ import annotations

import math
from collections.abc import Callable

from rrrp_planner.following import DriveCommand
from rrrp_planner.model.tour import Point, flat
from rrrp_planner.ros.autopilot.control import Control
from rrrp_planner.ros.autopilot.guidance import ANYWHERE, STILL
from rrrp_planner.ros.autopilot.link import Output, Request, Setpoint, Telemetry

STAND = Setpoint(ANYWHERE, STILL)
_BRAKING = 0.5  # m/s^2, half of what Rover allows itself by default
_THERE = 0.7  # metres; a vehicle that steers with its wheels would circle a nearer goal
_INTERVAL = 0.2  # seconds between commands


class Steering(Control):
    """The Control of a rover. It arms at the start, and stays armed while it stands."""

    def __init__(self, autopilot: str, commands: Callable[[], DriveCommand]) -> None:
        super().__init__(autopilot)
        self._commands = commands
        self._latest, self._latest_at = DriveCommand(STILL, 0.0), -math.inf

    def cycle(self, time: float, telemetry: Telemetry | None) -> Output:
        # It goes on watching the fleet while idle, to know who is on its pads when it is started.
        if not 0.0 <= time - self._latest_at < _INTERVAL:
            self._latest, self._latest_at = self._commands(), time
        return super().cycle(time, telemetry)

    def _activity(self) -> str:
        words, reason = "driving" if self._latest.speed else "standing", self._latest.reason
        return f"{words}: {reason}" if reason else words

    def _command(self, time: float, duration: float, telemetry: Telemetry) -> Output:
        output = self._ask(None if telemetry.armed else Request.ARM, telemetry)
        if not telemetry.armed:
            return output
        return output._replace(setpoint=_towards(self._latest, telemetry.position))


def _towards(command: DriveCommand, position: Point) -> Setpoint:
    way = flat(command.position) - flat(position)
    if abs(way) < _THERE or not command.speed:
        return STAND
    velocity = way / abs(way) * min(command.speed, math.sqrt(2 * _BRAKING * abs(way)))
    return Setpoint(ANYWHERE, (velocity.real, velocity.imag, 0.0))

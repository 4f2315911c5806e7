"""The link to ArduPilot Rover, which it drives in Guided mode."""

from __future__ import annotations

from rrrp_planner.ros.ardupilot.link import VELOCITY, ArduPilotLink
from rrrp_planner.ros.autopilot.link import Output

_VELOCITY_AND_TURN_RATE = 0x5C7


class RoverLink(ArduPilotLink):
    """Sends velocities only, so that the Rover stops by itself when they cease."""

    firmware = "Rover"
    types = (10, 11)
    guided_mode = 15
    checked = ("WP_SPEED",)

    @property
    def warnings(self) -> list[str]:
        speed = self._vehicle.speed
        # A WP_SPEED of 0 leaves the limit to CRUISE_SPEED.
        slow = 0 < self._parameters.get("WP_SPEED", speed) < 0.99 * speed
        remedy = f"it cannot keep the mission's speed: raise WP_SPEED to {speed:g}"
        return [*([remedy] if slow else []), *super().warnings]

    def _steer(self, output: Output) -> None:
        if output.setpoint:
            velocity = output.setpoint.velocity
            # A velocity of zero alone would be taken for an order to face north.
            self._send_target(VELOCITY if any(velocity) else _VELOCITY_AND_TURN_RATE, velocity)

"""One PX4 autopilot's topics, as the Pilot's telemetry and output."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Any

from rclpy.node import Node

from rrrp_planner.mission import Mission, Uav
from rrrp_planner.ros.autopilot.link import SILENT_CYCLES, Output, Request, Setpoint, Telemetry
from rrrp_planner.ros.messages import input_qos
from rrrp_planner.ros.polling import Mailbox
from rrrp_planner.ros.sources import BadMessage, explain_silence, feeds_for
from rrrp_planner.ros.sources.px4 import Px4PositionReader, px4_messages, px4_topic

_FREE = [math.nan] * 3  # a zero would be a command
# The firmware's own numbers for disarming after a landing, and after a take-off that never began.
# The ARM_DISARM_REASON constants in px4_msgs 1.15 to 1.17 are wrong.
_DISARMED_BY_ITSELF = (6, 7)
_LOW_BATTERY = 1  # the highest BatteryStatus.warning that starts no failsafe
# MAVLink's number for each command, and its first parameters.
_COMMANDS = {
    Request.GUIDE: (176, [1.0, 6.0]),
    Request.ARM: (400, [1.0]),
    Request.LAND: (21, [math.nan] * 7),  # here, rather than at latitude and longitude zero
}


class _Latest:
    """A topic's newest message, and how many cycles ago it came."""

    def __init__(self, node: Node, message_type: Any, topic: str) -> None:
        self._mailbox = Mailbox(node, message_type, topic, depth=1)
        self.message: Any = None
        self.age = math.inf

    def refresh(self) -> None:
        self.age += 1
        for arrival in self._mailbox.take():
            # A px4_msgs of another release may not deserialise, which then shows as silence.
            with suppress(RuntimeError):
                self.message, self.age = self._mailbox.open(arrival), 0


class Px4Link:
    """The Link to PX4. Timestamps are sent as zero, which PX4 replaces with its own time."""

    autopilot = "PX4"

    def __init__(self, node: Node, uav: Uav, mission: Mission) -> None:
        self._node, self._types = node, px4_messages(uav)
        self._feed, self._battery_feed = feeds_for(uav, mission)
        assert isinstance(self._feed.reader, Px4PositionReader)
        self._frame = self._feed.reader
        self.warnings: list[str] = []
        types = self._types
        self._status_topic = px4_topic(uav, "out/vehicle_status", types.VehicleStatus)
        self._position = _Latest(node, self._feed.message_type, self._feed.topic)
        self._battery = _Latest(node, self._battery_feed.message_type, self._battery_feed.topic)
        self._status = _Latest(node, types.VehicleStatus, self._status_topic)
        self._heartbeats, self._setpoints, self._commands = (
            node.create_publisher(kind, px4_topic(uav, f"in/{name}", kind), input_qos())
            for kind, name in (
                (types.OffboardControlMode, "offboard_control_mode"),
                (types.TrajectorySetpoint, "trajectory_setpoint"),
                (types.VehicleCommand, "vehicle_command"),
            )
        )

    @property
    def ready_to_arm(self) -> bool:
        """Whether PX4's pre-flight checks pass."""
        return bool(self._status.message and self._status.message.pre_flight_checks_pass)

    def receive(self) -> None:
        """Collect what PX4 has sent. Call it once on every cycle."""
        self._position.refresh()
        self._status.refresh()
        self._battery.refresh()

    def telemetry(self) -> Telemetry | None:
        """Return the latest state, or None if PX4 is silent or does not know where it is."""
        if max(self._position.age, self._status.age) > SILENT_CYCLES:
            return None
        try:
            position = self._feed.read(self._position.message)
        except BadMessage:
            return None
        status = self._status.message
        return position and Telemetry(
            position,
            armed=status.arming_state == status.ARMING_STATE_ARMED,
            guided=status.nav_state == status.NAVIGATION_STATE_OFFBOARD,
            failsafe=status.failsafe,
            landed=status.latest_disarming_reason in _DISARMED_BY_ITSELF,
            charge=self._charge(),
            abandoned=status.nav_state_user_intention == status.NAVIGATION_STATE_OFFBOARD
            and not (self._battery.message and self._battery.message.warning > _LOW_BATTERY),
        )

    def _charge(self) -> Any:
        if self._battery.age <= SILENT_CYCLES:
            with suppress(BadMessage):
                return self._battery_feed.read(self._battery.message)
        return None

    def explain_silence(self) -> str:
        """Return the likely reason why there is no telemetry."""
        if self._position.age > SILENT_CYCLES or self._feed.problem:
            return explain_silence(self._node, self._feed)
        remedy = "if this lasts, build px4_msgs from the firmware's release"
        return f"no messages on {self._status_topic}: {remedy}"

    def send(self, output: Output) -> None:
        """Publish one cycle's output."""
        if output.heartbeat:
            self._heartbeats.publish(self._types.OffboardControlMode(position=True))
        if output.setpoint is not None:
            fields = setpoint_fields(output.setpoint, self._frame)
            self._setpoints.publish(self._types.TrajectorySetpoint(**fields))
        if output.request is not None:
            fields = command_fields(output.request, self._status.message)
            self._commands.publish(self._types.VehicleCommand(**fields))


def setpoint_fields(setpoint: Setpoint, frame: Px4PositionReader) -> dict[str, Any]:
    """Return the fields of a TrajectorySetpoint."""
    east, north, up = setpoint.velocity
    return {
        "position": _FREE
        if math.isnan(setpoint.position[0])
        else list(frame.to_ned(setpoint.position)),
        "velocity": [north, east, -up],
        "acceleration": _FREE,
        "jerk": _FREE,
        "yaw": math.nan,
        "yawspeed": math.nan,
    }


def command_fields(request: Request, status: Any) -> dict[str, Any]:
    """Return the fields of a VehicleCommand for the autopilot that sent this VehicleStatus."""
    number, parameters = _COMMANDS[request]
    return {
        "command": number,
        **{f"param{index}": value for index, value in enumerate(parameters, start=1)},
        "target_system": status.system_id,
        "target_component": status.component_id,
        "source_system": status.system_id,
        "source_component": 191,  # MAV_COMP_ID_ONBOARD_COMPUTER
        "from_external": True,
    }

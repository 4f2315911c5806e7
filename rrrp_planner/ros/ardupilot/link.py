"""What the links to Copter and Rover have in common."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import Any, ClassVar

from rclpy.node import Node

from rrrp_planner.mission import Mission, OdomOrigin, Vehicle
from rrrp_planner.model.tour import Point, flat
from rrrp_planner.ros.ardupilot.battery import Battery
from rrrp_planner.ros.ardupilot.connection import Connection, import_mavlink
from rrrp_planner.ros.ardupilot.reports import Reports
from rrrp_planner.ros.autopilot.link import PERIOD, SILENT_CYCLES, Output, Request, Telemetry
from rrrp_planner.ros.process import UsageError, declare

VELOCITY = 0xDC7  # the mask of a target that is only a velocity; it lapses after 3 s
_SECOND = round(1.0 / PERIOD)  # in cycles
_COMPLAINT_LASTS = 20 * _SECOND
_FARTHEST = 50_000.0  # metres from its tour's first point


class ArduPilotLink(ABC):
    """The Link to an ArduPilot vehicle. It also publishes the vehicle's reports."""

    autopilot = "ArduPilot"
    firmware: ClassVar[str]
    types: ClassVar[tuple[int, ...]]  # the MAV_TYPEs that run this firmware
    guided_mode: ClassVar[int]
    # The messages to ask for, and how many a second. ArduPilot sends only its heartbeat unasked.
    rates: ClassVar[dict[str, int]] = {
        "HEARTBEAT": 5,
        "GLOBAL_POSITION_INT": 10,
        "BATTERY_STATUS": 2,
        "SYS_STATUS": 1,
        "EKF_STATUS_REPORT": 1,
    }
    # The parameters that `warnings` looks at.
    checked: ClassVar[tuple[str, ...]]

    def __init__(self, node: Node, vehicle: Vehicle, mission: Mission) -> None:
        _check_reporting(vehicle, mission)
        assert mission.frame is not None
        self._vehicle, self._mission = vehicle, mission
        self._frame, self._mavlink = mission.frame, import_mavlink()
        self._connection = Connection(
            declare(node, "connection", "", "udpin:HOST:PORT, tcp:HOST:PORT or /dev/DEVICE,BAUD."),
            declare(node, "system_id", 1, "The vehicle's SYSID_THISMAV."),
            declare(node, "own_system_id", 255, "This node's id: the vehicle's SYSID_MYGCS."),
        )
        self._reports = Reports(node, vehicle, mission)
        self._battery = Battery(node, vehicle.name, self._connection, self._reports)
        self._cycle = 0
        self._heard: dict[str, tuple[int, Any]] = {}  # each type's latest cycle and message
        self._parameters: dict[str, float] = {}
        self._position: Point | None = None
        self._has_booted = False  # until its first position, its battery readings may be blank
        self._unattended = True  # it may be waiting in Guided mode for setpoints that do not come

    @property
    def ready_to_arm(self) -> bool:
        """Whether ArduPilot's pre-arm checks pass, or are switched off."""
        status, bit = self._latest("SYS_STATUS"), self._mavlink.MAV_SYS_STATUS_PREARM_CHECK
        return bool(status) and not (
            status.onboard_control_sensors_enabled & ~status.onboard_control_sensors_health & bit
        )

    @property
    def warnings(self) -> list[str]:
        """What is wrong with the way it is set up, each with its remedy."""
        return self._battery.warnings

    def receive(self) -> None:
        """Collect and pass on what ArduPilot has sent, and ask for what it has not."""
        self._cycle += 1
        for message in self._connection.read():
            kind = message.get_type()
            if kind != "STATUSTEXT" or message.severity <= self._mavlink.MAV_SEVERITY_WARNING:
                self._heard[kind] = (self._cycle, message)
            if self._runs_the_firmware:
                self._observe(kind, message)
        if self._cycle % _SECOND == 0:
            self._ask_for_what_is_missing()

    def telemetry(self) -> Telemetry | None:
        """Return the latest state, or None if there is none that is fit to steer by."""
        if self.explain_silence() or self._position is None:
            return None
        heartbeat, complaint = (
            self._latest("HEARTBEAT"),
            self._latest("STATUSTEXT", _COMPLAINT_LASTS),
        )
        return Telemetry(
            self._position,
            armed=self._is_armed,
            guided=heartbeat.custom_mode == self.guided_mode,
            failsafe=heartbeat.system_status == self._mavlink.MAV_STATE_CRITICAL,
            charge=self._battery.charge,
            abandoned=self._unattended,
            complaint=complaint.text if complaint else "",
            mode=heartbeat.custom_mode,
        )

    def explain_silence(self) -> str:
        """Return why there is no telemetry, or nothing if there is."""
        if not self._latest("HEARTBEAT"):
            return self._connection.explain_silence()
        if not self._runs_the_firmware:  # a mode's number means something else in each
            return f"system {self._connection.target[0]} is not ArduPilot {self.firmware}"
        if self._position is None or not self._latest("GLOBAL_POSITION_INT"):
            return "ArduPilot does not know where it is, which takes a GNSS fix"
        if abs(flat(self._position) - flat(self._vehicle.tour.points[0])) > _FARTHEST:
            return "the vehicle is far from its tour: correct the mission's origin"
        return ""

    def send(self, output: Output) -> None:
        """Send one cycle's output, and a heartbeat unless ArduPilot's failsafe should act."""
        mavlink, heartbeat = self._mavlink, self._latest("HEARTBEAT")
        # A pilot who has taken over must not lose the vehicle to the failsafe for a lost node.
        if output.heartbeat:
            self._unattended = True
        elif heartbeat and not (self._is_armed and heartbeat.custom_mode == self.guided_mode):
            self._unattended = False
        if self._cycle % _SECOND == 0 and (output.heartbeat or not self._unattended):
            kind = (mavlink.MAV_TYPE_ONBOARD_CONTROLLER, mavlink.MAV_AUTOPILOT_INVALID)
            self._connection.mav.heartbeat_send(*kind, 0, 0, mavlink.MAV_STATE_ACTIVE)
        if output.request is Request.GUIDE:
            self._set_mode(self.guided_mode)
        elif output.request in (Request.ARM, Request.DISARM):
            arm = output.request is Request.ARM
            self._connection.command(mavlink.MAV_CMD_COMPONENT_ARM_DISARM, float(arm))
        self._steer(output)

    @abstractmethod
    def _steer(self, output: Output) -> None:
        """Send the part of the output that depends on the firmware."""

    @property
    def _runs_the_firmware(self) -> bool:
        heartbeat = self._latest("HEARTBEAT")
        is_ours = heartbeat and heartbeat.autopilot == self._mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA
        return bool(is_ours and heartbeat.type in self.types)

    @property
    def _is_armed(self) -> bool:
        return bool(self._latest("HEARTBEAT").base_mode & self._mavlink.MAV_MODE_FLAG_SAFETY_ARMED)

    def _latest(self, kind: str, lasts: int = SILENT_CYCLES) -> Any:
        cycle, message = self._heard.get(kind, (-math.inf, None))
        return message if self._cycle - cycle <= lasts else None

    def _observe(self, kind: str, message: Any) -> None:
        if kind == "GLOBAL_POSITION_INT":
            self._position = self._locate(message)
            if self._position:
                self._has_booted = True
                self._reports.position(self._position, message)
        elif kind == "BATTERY_STATUS" and self._has_booted:
            self._battery.observe(message, self._is_armed)
        elif kind == "PARAM_VALUE":
            self._parameters[message.param_id] = message.param_value

    def _locate(self, message: Any) -> Point | None:
        estimator = self._latest("EKF_STATUS_REPORT")
        lost = estimator and not estimator.flags & self._mavlink.EKF_POS_HORIZ_ABS
        if lost or message.lat == message.lon == 0 or abs(message.lat) > 90e7:
            return None
        return self._frame.to_local(message.lat / 1e7, message.lon / 1e7, message.alt / 1000)

    def _ask_for_what_is_missing(self) -> None:
        """Ask again after any silence, since a restart makes ArduPilot forget what was asked."""
        connection, mavlink = self._connection, self._mavlink
        if not self._latest("HEARTBEAT"):
            self._has_booted = False
            self._parameters.clear()
            if self._cycle % SILENT_CYCLES == 0:
                connection.reopen()
        # Another program may have slowed a message without stopping it.
        if self._cycle % (10 * _SECOND) == _SECOND or not all(map(self._latest, self.rates)):
            for kind, rate in self.rates.items():
                number = getattr(mavlink, f"MAVLINK_MSG_ID_{kind}")
                connection.command(mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, number, 1e6 / rate)
            for name in self.checked:
                connection.mav.param_request_read_send(*connection.target, name.encode(), -1)

    def _set_mode(self, mode: int) -> None:
        custom = self._mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED
        self._connection.command(self._mavlink.MAV_CMD_DO_SET_MODE, custom, mode)

    def _send_target(self, mask: int, velocity: Point, position: Point | None = None) -> None:
        lat, lon, alt = self._frame.to_geographic(position) if position else (0.0, 0.0, 0.0)
        east, north, up = velocity
        self._connection.mav.set_position_target_global_int_send(
            0,
            *self._connection.target,
            self._mavlink.MAV_FRAME_GLOBAL_INT,  # above the sea, since home moves at each arming
            mask,
            *(round(lat * 1e7), round(lon * 1e7), alt),
            *(north, east, -up),
            *[0.0] * 5,
        )


def _check_reporting(vehicle: Vehicle, mission: Mission) -> None:
    if mission.origin is None:
        raise UsageError(
            "ArduPilot reports latitude and longitude, so the mission needs an origin: add "
            "'origin: {lat: ..., lon: ..., alt: ...}', with the ground's altitude above the sea"
        )
    plain = vehicle.source == "ros" and vehicle.position_type == "odometry"
    if not plain or vehicle.odom_origin != OdomOrigin():
        raise UsageError(
            f"this node publishes the reports of {vehicle.name} in the mission frame: remove its "
            "source, position_type and odom_origin from the mission"
        )

"""The link to ArduPilot Copter, which it flies in Guided mode."""

from __future__ import annotations

import math
from typing import Any, ClassVar

from rclpy.node import Node

from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.tour import flat
from rrrp_planner.ros.ardupilot.link import VELOCITY, ArduPilotLink
from rrrp_planner.ros.autopilot.link import PERIOD, Output, Request, Setpoint, Telemetry

_LAND_MODE = 9
_POSITION_AND_VELOCITY = 0xDC0  # the mask of a target; a position alone would never time out
_TAKE_OFF_HEIGHT = 3.0  # metres; setpoints take over as soon as it has left the ground
_MISPLACED = 15.0  # metres between the ground that it stands on and the mission's


class CopterLink(ArduPilotLink):
    """Copter takes off and disarms only when told to, and drops a take-off for any setpoint."""

    firmware = "Copter"
    types = (2, 3, 4, 13, 14, 15, 29, 35, 43)
    guided_mode = 4
    checked = (
        "FS_GCS_ENABLE",
        "SYSID_MYGCS",
        "MAV_GCS_SYSID",
    )  # the last is the second from 4.7 on
    rates: ClassVar[dict[str, int]] = {**ArduPilotLink.rates, "EXTENDED_SYS_STATE": 5}

    def __init__(self, node: Node, uav: Uav, mission: Mission) -> None:
        super().__init__(node, uav, mission)
        self._on_ground = True
        self._has_flown = False
        self._idling = False
        self._told_to_disarm = False
        self._sinking_to = math.nan  # the height to aim at while the setpoints give none
        if not self._battery.can_recount:
            node.get_logger().warning(
                f"unless the battery is a smart one or a charger reports on {uav.name}/charger, "
                "set the parameter cells: without it, no recharge will be seen"
            )

    @property
    def warnings(self) -> list[str]:
        known, own = self._parameters, self._connection.own_system_id
        station = known.get("SYSID_MYGCS", known.get("MAV_GCS_SYSID", own))
        if known.get("FS_GCS_ENABLE") != 0 and station == own:
            return super().warnings
        remedy = f"set FS_GCS_ENABLE to 1 and SYSID_MYGCS to {own}"
        return [f"without this node it would hover until empty: {remedy}", *super().warnings]

    def telemetry(self) -> Telemetry | None:
        telemetry = super().telemetry()
        return telemetry and telemetry._replace(idling=self._idling, landed=self._told_to_disarm)

    def explain_silence(self) -> str:
        if silence := super().explain_silence():
            return silence
        if not self._latest("EXTENDED_SYS_STATE"):
            return "ArduPilot does not say whether it has landed"
        assert self._position is not None
        # With a wrong altitude for the origin, the tour would lie underground or far too high.
        above = self._position[2] - float(self._mission.terrain.heights(flat(self._position)))
        if not self._has_flown and abs(above) > _MISPLACED:
            return (
                f"it stands {abs(above):.0f} m {'above' if above > 0 else 'below'} the mission's "
                "ground: correct the origin's alt, or give the UAV its start_at"
            )
        return ""

    def _observe(self, kind: str, message: Any) -> None:
        super()._observe(kind, message)
        if kind == "EXTENDED_SYS_STATE":
            self._on_ground = message.landed_state == self._mavlink.MAV_LANDED_STATE_ON_GROUND
            self._has_flown |= not self._on_ground
            self._idling &= self._on_ground
            self._told_to_disarm &= self._on_ground
            self._reports.landed(self._on_ground)
        elif kind == "HEARTBEAT":
            # Disarming also sets the landed state, so only a later heartbeat tells the two apart.
            self._idling = self._on_ground and self._is_armed

    def _steer(self, output: Output) -> None:
        if output.request in (Request.ARM, Request.DISARM):
            self._told_to_disarm = output.request is Request.DISARM
        elif output.request is Request.TAKE_OFF:
            above_home = self._latest("GLOBAL_POSITION_INT").relative_alt / 1000
            height = above_home + _TAKE_OFF_HEIGHT
            self._connection.command(self._mavlink.MAV_CMD_NAV_TAKEOFF, *[0.0] * 6, height)
        elif output.request is Request.LAND:
            self._set_mode(_LAND_MODE)
        if output.setpoint:
            self._send_setpoint(output.setpoint)

    def _send_setpoint(self, setpoint: Setpoint) -> None:
        (east, north, up), velocity = setpoint
        if math.isnan(up) and not math.isnan(east):
            # Copter takes all three axes of a position, or none.
            assert self._position is not None
            start = self._position[2] if math.isnan(self._sinking_to) else self._sinking_to
            up = self._sinking_to = start + velocity[2] * PERIOD
        else:
            self._sinking_to = math.nan
        if math.isnan(east):
            self._send_target(VELOCITY, velocity)
        else:
            self._send_target(_POSITION_AND_VELOCITY, velocity, (east, north, up))

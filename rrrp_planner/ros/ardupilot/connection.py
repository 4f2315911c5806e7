"""A MAVLink connection to one ArduPilot vehicle, which mends itself when it breaks."""

from __future__ import annotations

import importlib
import re
import threading
from contextlib import suppress
from typing import Any

from rrrp_planner.ros.process import UsageError

# pymavlink would replay a file of another name, or run it.
_ADDRESS = re.compile(r"(udpin|udpout|udp|tcp):[\w.-]+:(?P<port>\d{1,5})|/dev/[\w./:-]+(,\d+)?")
_AUTOPILOT = 1  # MAV_COMP_ID_AUTOPILOT1
_ONBOARD_COMPUTER = 191
_MOST_READS = 200  # in one cycle, so that a flood cannot hold up the setpoints


def import_mavlink() -> Any:
    """Return pymavlink's module of ArduPilot's messages and constants."""
    return _needed("pymavlink.dialects.v20.ardupilotmega", "pymavlink")


def _needed(module: str, package: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise UsageError(f"this needs {package} ({error}): pip install {package}") from error


class Connection:
    """Sends to one system, and hears only that system's autopilot. Nothing here blocks."""

    def __init__(self, address: str, system_id: int, own_system_id: int) -> None:
        match = _ADDRESS.fullmatch(address)
        if not match or not 0 < int(match["port"] or 1) < 2**16:
            raise UsageError(
                "set the parameter connection to udpin:HOST:PORT, udpout:HOST:PORT, tcp:HOST:PORT "
                f"or /dev/DEVICE,BAUD, and not {address!r}"
            )
        # Every vehicle on the link obeys what is sent to system 0.
        if not (0 < system_id < 256 and 0 < own_system_id < 256) or system_id == own_system_id:
            raise UsageError("system_id and own_system_id must differ, and be from 1 to 255")
        if not match["port"]:
            _needed("serial", "pyserial")
        self._address, self.own_system_id = address, own_system_id
        self.target = (system_id, _AUTOPILOT)
        self._mavlink = import_mavlink()
        self.mav = self._mavlink.MAVLink(self, own_system_id, _ONBOARD_COMPUTER)
        self.mav.robust_parsing = True
        self._open_port = _needed("pymavlink.mavutil", "pymavlink").mavlink_connection
        self._port: Any = None
        self._opener = threading.Thread()
        self._error = ""
        self._strangers: set[int] = set()  # the ids of other autopilots that have been heard
        self.reopen()

    def reopen(self) -> None:
        """Open the connection afresh, as after a restart at its other end."""
        if self._opener.is_alive() or (self._port and self._address.startswith("udp")):
            return
        self.close()
        self._opener = threading.Thread(target=self._open, daemon=True)
        self._opener.start()

    def close(self) -> None:
        """Close the socket or the device."""
        port, self._port = self._port, None
        if port:
            with suppress(OSError):
                port.close()

    def read(self) -> list[Any]:
        """Return the vehicle's messages since the last call."""
        messages: list[Any] = []
        for _ in range(_MOST_READS):
            if not (data := self._receive()):
                break
            messages += self.mav.parse_buffer(data) or []
        self._strangers |= {
            message.get_srcSystem()
            for message in messages
            if message.get_type() == "HEARTBEAT"
            and message.autopilot != self._mavlink.MAV_AUTOPILOT_INVALID
        } - {self.target[0]}
        return [m for m in messages if (m.get_srcSystem(), m.get_srcComponent()) == self.target]

    def write(self, packet: bytes) -> None:
        """Send a packet, if the connection is open. `mav` calls this."""
        if port := self._port:
            port.write(packet)

    def command(self, number: int, *parameters: float) -> None:
        """Send a command once. Whether it was obeyed shows in the vehicle's state."""
        self.mav.command_long_send(*self.target, number, 0, *(*parameters, *[0.0] * 7)[:7])

    def explain_silence(self) -> str:
        """Return the likely reason why the vehicle is not heard."""
        if self._error:
            return f"no link to ArduPilot on {self._address}: {self._error}"
        silence = f"no heartbeat from system {self.target[0]} on {self._address}"
        if self._strangers:
            others = " and ".join(map(str, sorted(self._strangers)))
            return f"{silence}, only from {others}: is system_id the vehicle's SYSID_THISMAV?"
        return f"{silence}: is ArduPilot running, and sending MAVLink there?"

    def _open(self) -> None:
        try:
            port = self._open_port(self._address, retries=1)
        except (OSError, ValueError) as error:
            self._error = str(error)
        else:
            port.handle_eof = _raise_closed  # or it would print a line at every read
            self._port, self._error = port, ""

    def _receive(self) -> bytes:
        try:
            return bytes((self._port and self._port.recv(4096)) or b"")
        except OSError as error:
            self._error = str(error)
            self.close()
            return b""


def _raise_closed() -> None:
    raise ConnectionError("the other end closed the connection")

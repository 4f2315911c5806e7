"""A ground station's log of MAVLink telemetry, decoded with pymavlink."""

from __future__ import annotations

import contextlib
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from typing import Any

from rrrp_planner.mission import limits
from rrrp_planner.mission.logs.libraries import reading_with
from rrrp_planner.mission.logs.packs import NO_CURRENT, pack_power, total_power
from rrrp_planner.mission.logs.recording import NoFlightError, Recording, Selection, Signal, signals
from rrrp_planner.mission.text import read_bytes

# Each frame follows the time at which it came: 8 bytes of microseconds, the largest first.
MAGIC = re.compile(rb"\0[\0-\x0f].{6}[\xfe\xfd]", re.S)
_USED = ("SYS_STATUS", "BATTERY_STATUS", "BATTERY2", "EXTENDED_SYS_STATE")
_MOTIONS = ("GLOBAL_POSITION_INT", "LOCAL_POSITION_NED", "VFR_HUD")  # best first
_NO_VOLTAGE, _NO_CURRENT = 65_535, -1
_ON_GROUND = 1

Messages = dict[str, list[tuple[float, Any]]]  # of one sender by type, each with its time


def read_tlog(path: Path, selection: Selection) -> list[Recording]:
    """Return the recording of one vehicle."""
    senders: dict[tuple[str, int], Messages] = defaultdict(lambda: defaultdict(list))
    with reading_with("pymavlink", "telemetry log"):
        for time, message in _messages(read_bytes(path, limits.ULOG_BYTES)):
            sender = str(message.get_srcSystem()), message.get_srcComponent()
            senders[sender][message.get_type()].append((time, message))
    packs = {sender: _packs(messages) for sender, messages in senders.items()}
    powered = sorted(sender for sender in senders if any(packs[sender].values()))
    if not powered:
        raise NoFlightError(NO_CURRENT)
    system = selection.one_of({system for system, _ in powered})
    # The autopilot has the lowest number. A smart battery or a camera may report as well.
    source, *others = (sender for sender in powered if sender[0] == system)
    power, notes = total_power(packs[source], selection)
    notes += [f"The battery of MAVLink component {other} is left out." for _, other in others]

    own = [senders[sender] for sender in sorted(senders) if sender[0] == system]
    moves = next((sent[kind] for kind in _MOTIONS for sent in own if sent[kind]), [])
    speed, altitude = signals([(time, *_motion(message)) for time, message in moves], 2)
    states = [(time, message.landed_state) for time, message in own[0]["EXTENDED_SYS_STATE"]]
    (landed,) = signals([(time, state == _ON_GROUND) for time, state in states], 1)
    return [Recording(power, speed, altitude, landed, notes)]


def _messages(data: bytes) -> Iterator[tuple[float, Any]]:
    """Search for the few frames that are used, which is quick and passes over any damage."""
    from pymavlink.dialects.v20 import ardupilotmega as mavlink

    ids = bytes(getattr(mavlink, f"MAVLINK_MSG_ID_{name}") for name in (*_USED, *_MOTIONS))
    kind, decoder = b"[" + re.escape(ids) + b"]", mavlink.MAVLink(None)
    headers = re.compile(rb"\xfe(?=.{4}%s)|\xfd(?=.[\0\1].{4}%s\0\0)" % (kind, kind), re.S)
    for header in headers.finditer(data, 8):
        start = header.start()
        # Header and checksum; MAVLink 2 may add a signature.
        overhead = 8 if data[start] == 0xFE else 12 + 13 * data[start + 2]
        with contextlib.suppress(mavlink.MAVError):  # not a frame, or a damaged one
            message = decoder.decode(bytearray(data[start : start + data[start + 1] + overhead]))
            yield int.from_bytes(data[start - 8 : start], "big") / 1e6, message


def _packs(messages: Messages) -> dict[str, Signal | None]:
    """Prefer the message for each pack, since the summary is of only one of them."""
    each = defaultdict(list)
    for time, m in messages["BATTERY_STATUS"]:
        cells = takewhile(lambda cell: cell != _NO_VOLTAGE, [*m.voltages, *m.voltages_ext])
        each[str(m.id)].append((time, *_volts_and_amps(sum(cells), m.current_battery)))
    packs = {name: pack_power(*signals(rows, 2)) for name, rows in sorted(each.items())}
    if any(packs.values()):
        return packs
    summaries = (("0", "SYS_STATUS", "voltage_battery"), ("1", "BATTERY2", "voltage"))
    for name, kind, voltage in summaries:
        if sent := messages[kind]:
            rows = [(t, *_volts_and_amps(getattr(m, voltage), m.current_battery)) for t, m in sent]
            packs[name] = pack_power(*signals(rows, 2))
    return packs


def _volts_and_amps(millivolts: int, centiamps: int) -> tuple[float, float]:
    known = millivolts not in (0, _NO_VOLTAGE) and centiamps != _NO_CURRENT
    return (millivolts / 1000, centiamps / 100) if known else (math.nan, math.nan)


def _motion(message: Any) -> tuple[float, float]:
    """Return speed and height."""
    if message.get_type() == "GLOBAL_POSITION_INT":
        return math.hypot(message.vx, message.vy) / 100, message.relative_alt / 1000
    if message.get_type() == "LOCAL_POSITION_NED":
        return math.hypot(message.vx, message.vy), -message.z
    return message.groundspeed, message.alt

"""ArduPilot's onboard logs, binary or as text, read with pymavlink."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rrrp_planner.mission.logs.libraries import reading_with
from rrrp_planner.mission.logs.packs import pack_power, total_power
from rrrp_planner.mission.logs.recording import Recording, Selection, signals

BINARY_MAGIC, TEXT_MAGIC = b"\xa3\x95", b"FMT,"
# Older firmware has a message for each battery. Newer has BAT alone, with an instance field.
_BATTERIES = {"CURR": 0, "CUR2": 1, "BAT": 0, **{f"BAT{n}": n - 1 for n in range(2, 10)}}
_MOTIONS = ("XKF1", "NKF1", "EKF1", "GPS")  # best first: the three filters, then the receiver
_FIX_3D = 3


def read_dataflash(path: Path, selection: Selection, binary: bool) -> list[Recording]:
    """Return the one recording in a log."""
    batteries, motions = defaultdict(list), defaultdict(list)
    with reading_with("pymavlink", "ArduPilot log") as printed:
        for message in _messages(path, binary):
            kind = message.get_type()
            # Old firmware has several clocks, or none, which pymavlink makes into one.
            time = message.TimeUS / 1e6 if hasattr(message, "TimeUS") else message._timestamp
            if kind in _BATTERIES:
                pack = getattr(message, "Inst", getattr(message, "Instance", _BATTERIES[kind]))
                batteries[str(pack)].append((time, *_volts_and_amps(message)))
            elif motion := _motion(message):
                motions[kind].append((time, *motion))
    packs = {name: pack_power(*signals(rows, 2)) for name, rows in sorted(batteries.items())}
    power, notes = total_power(packs, selection)
    if printed.getvalue():
        notes.append("Damaged parts of the log were skipped.")
    speed, altitude = signals(next((motions[kind] for kind in _MOTIONS if motions[kind]), []), 2)
    return [Recording(power, speed, altitude, notes=notes)]


def _messages(path: Path, binary: bool) -> Iterator[Any]:
    from pymavlink.DFReader import DFReader_binary, DFReader_text

    log = (DFReader_binary if binary else DFReader_text)(str(path))
    try:
        while message := log.recv_match(type={*_BATTERIES, *_MOTIONS}):
            yield message
    finally:
        log.filehandle.close()


def _volts_and_amps(battery: Any) -> tuple[float, float]:
    # Old firmware logs both as whole hundredths.
    scale = 0.01 if isinstance(battery.Volt, int) else 1.0
    return scale * battery.Volt, scale * battery.Curr


def _motion(message: Any) -> tuple[float, float] | None:
    """Return speed and height, if they are from the first filter core or receiver."""
    if getattr(message, "C", 0) or getattr(message, "I", 0):
        return None
    if message.get_type() != "GPS":
        return math.hypot(message.VN, message.VE), -message.PD
    return (message.Spd, message.Alt) if message.Status >= _FIX_3D else None

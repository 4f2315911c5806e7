"""PX4's ULog files, read with pyulog."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from rrrp_planner.mission.logs.libraries import reading_with
from rrrp_planner.mission.logs.packs import pack_power, total_power
from rrrp_planner.mission.logs.recording import Recording, Selection, Signal, velocity_speed

MAGIC = b"ULog\x01\x12\x35"
_BATTERY, _POSITION, _LANDED = "battery_status", "vehicle_local_position", "vehicle_land_detected"


def read_ulog(path: Path, selection: Selection) -> list[Recording]:
    """Return the one recording in a log, with the power of all its batteries added up."""
    with reading_with("pyulog", "ULog"), path.open("rb") as file:
        from pyulog import ULog

        log = ULog(file, [_BATTERY, _POSITION, _LANDED])
    topics = sorted(log.data_list, key=lambda topic: topic.multi_id)
    packs = {str(topic.multi_id): _power(topic.data) for topic in topics if topic.name == _BATTERY}
    power, notes = total_power(packs, selection)
    if log.file_corruption:
        notes.append("Damaged parts of the log were skipped.")

    first = {topic.name: topic.data for topic in reversed(topics)}
    position = first.get(_POSITION, {})
    north, east = (_signal(position, name, "v_xy_valid") for name in ("vx", "vy"))
    down = _signal(position, "z", "z_valid")
    speed = north and east and velocity_speed(east, north)
    altitude = down and Signal(down.time, -down.values)
    return [Recording(power, speed, altitude, _signal(first.get(_LANDED, {}), "landed"), notes)]


def _signal(data: dict[str, Any], field: str, valid: str = "") -> Signal | None:
    if field not in data or "timestamp" not in data:
        return None
    with np.errstate(invalid="ignore"):  # damaged floats may be signalling NaNs
        values = np.where(data.get(valid, True), data[field].astype(float), np.nan)
    return Signal.of(data["timestamp"] * 1e-6, values)


def _power(battery: dict[str, Any]) -> Signal | None:
    voltage, current = (_signal(battery, name, "connected") for name in ("voltage_v", "current_a"))
    if current:  # PX4 writes -1 for an unknown current
        current = Signal.of(current.time, np.where(current.values == -1, np.nan, current.values))
    return pack_power(voltage, current)

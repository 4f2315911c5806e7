"""The columns of a CSV log as numbers in SI units."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np

from rrrp_planner.mission import limits
from rrrp_planner.mission.errors import MissionError, show
from rrrp_planner.mission.logs import columns
from rrrp_planner.mission.logs.columns import ELECTRIC, Column, unit_scale
from rrrp_planner.mission.logs.recording import NoFlightError
from rrrp_planner.mission.table import Table, read_table
from rrrp_planner.model.tour import Array

SPEED_FROM = (("speed",), ("vx", "vy"), ("lat", "lon"), ("x", "y"), ("airspeed",))
_TEXT = ("flight", "pack")
_CLOCK = re.compile(r"(?:(\d{1,3}):)?(\d{1,3}):(\d\d(?:[.,]\d{1,12})?)\s?([ap]m)?", re.I | re.A)
_UNKNOWN = re.compile(r"[-\u2013]+([.,][-\u2013]+)?")  # QGroundControl writes --.--
# With no unit in its label, a column whose larger values pass this cannot be in SI units.
_PLAUSIBLE = {
    "voltage": (1000, "V", ("mv", "cv")),
    "current": (1000, "A", ("ma", "ca")),
    "power": (50_000, "W", ("mw",)),
    "speed": (100, "m/s", ("cm_s",)),
}


@dataclass
class LogTable:
    """The rows that have a time, oldest first. A scale is None where no unit is known."""

    header: list[str] = field(default_factory=list)
    columns: dict[str, Column] = field(default_factory=dict)
    scales: dict[str, float | None] = field(default_factory=dict)
    numbers: dict[str, Array] = field(default_factory=dict)
    texts: dict[str, Array] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def label(self, name: str) -> str:
        """Return a column's label, as messages quote it."""
        return show(self.header[self.columns[name].index])


def read_log_table(text: str) -> LogTable:
    """Return the columns that say something of time, power or motion."""
    log = LogTable()
    table = read_table(text, lambda header: _locate(header, log), limits.LOG_ROWS)
    if table is None:
        raise NoFlightError(
            "it is no ULog, ArduPilot log, telemetry log or ROS bag, nor a table whose header "
            "names time and either power or voltage and current. Rename its columns to those."
        )
    for name, unit in table.take_units(unit_scale).items():
        log.scales[name] = unit_scale(name, unit) or log.scales[name]
    for cells in table.cells.values():
        cells[:] = ["" if _UNKNOWN.fullmatch(cell) else cell for cell in cells]
    clock = _clock_times(table)
    numeric = [n for n in table.cells if n not in _TEXT and (n != "time" or clock is None)]
    data = table.numbers(numeric)
    _allow_for_old_ardupilot(log, data)
    with np.errstate(over="ignore"):  # what overflows is dropped as a damaged reading
        data = {name: values * (log.scales[name] or 1.0) for name, values in data.items()}
    if clock is not None:
        data["time"], log.scales["time"] = clock, 1.0

    rows = np.flatnonzero(np.abs(data["time"]) < 1e20)
    steps = np.diff(data["time"][rows])
    if (steps < 0).sum() > 2 * (steps > 0).sum():  # newest first
        rows = rows[::-1]
    log.numbers = {name: values[rows] for name, values in data.items()}
    for name in table.cells.keys() & _TEXT:
        log.texts[name] = np.array([cell[:50] for cell in table.cells[name]], dtype=str)[rows]
    _check_units(log)
    return log


def _locate(header: list[str], log: LogTable) -> dict[str, int] | None:
    found = columns.recognise(header)
    kinds = {name.split()[0] for name in found}
    if "time" not in kinds or not ("power" in kinds or kinds >= {"voltage", "current"}):
        return None
    unused = set() if kinds >= {"voltage", "current"} else {"voltage", "current"}
    unused |= {name for names in SPEED_FROM if not kinds >= set(names) for name in names}
    for name, (first, *others) in found.items():
        if name.split()[0] in unused:
            continue
        if twin := next((other for other in others if other.scale == first.scale), None):
            raise MissionError(
                f"{show(header[first.index])} and {show(header[twin.index])} could both be "
                f"the {name}. Rename the one that is not."
            )
        log.columns[name] = first
    if pack := columns.pack_column(header):
        log.columns["pack"] = pack
    log.header, log.scales = header, {name: c.scale for name, c in log.columns.items()}
    return {name: column.index for name, column in log.columns.items()}


def _clock_times(table: Table) -> Array | None:
    """Return seconds from times of day, if that is what the column holds. Dates are not needed."""
    cells = table.cells["time"]
    if ":" not in next(filter(None, cells), ""):
        return None
    times = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        if match := _CLOCK.search(cell[:60]):
            hours = int(match[1] or 0)
            if match[4]:
                hours = hours % 12 + 12 * (match[4].lower() == "pm")
            times[row] = 3600 * hours + 60 * int(match[2]) + float(match[3].replace(",", "."))
        elif cell and row < len(cells) - 1:  # the last row may be cut short
            raise MissionError(f"line {table.lines[row]}: {show(cell)} is not a time. Correct it.")
    known = np.isfinite(times)
    times[known] += 86_400 * np.cumsum(np.diff(times[known], prepend=0) < -86_000)  # midnight
    return times


def _allow_for_old_ardupilot(log: LogTable, data: dict[str, Array]) -> None:
    """Its columns Volt and Curr hold whole hundredths, where later firmware has volts and amps."""
    labels = {cell.rpartition(".")[2].lower() for cell in log.header}
    if not {"volt", "curr"} <= labels or labels.isdisjoint({"timems", "timeus", "currtot"}):
        return
    volts = data.get("voltage", np.zeros(0))
    volts = volts[np.isfinite(volts)]
    if len(volts) and not (volts % 1).any() and 300 < np.median(volts) < 6500:  # 1 to 14 cells
        unknown = (n for n in data if n.split()[0] in ELECTRIC[1:] and log.scales[n] is None)
        log.scales |= dict.fromkeys(unknown, 0.01)
        log.notes.append(
            "Volt and Curr are read as hundredths, as old ArduPilot firmware wrote them: "
            f"{np.median(volts):g} is {np.median(volts) / 100:.1f} V."
        )


def _check_units(log: LogTable) -> None:
    time = log.numbers["time"]
    if "pack" in log.texts and len(time):  # the rows of one moment may be microseconds apart
        own = time[log.texts["pack"] == log.texts["pack"][0]]
        time = own if len(own) > 10 else time
    steps = np.diff(time)
    if log.scales["time"] is None and (steps > 0).any():
        step = float(np.median(steps[steps > 0]))
        if not 5e-4 < step <= 5 or (step >= 1 and step * len(steps) > 12 * 3600):
            raise MissionError(
                f"its {len(steps) + 1:,} times are {step:g} apart, which may not be seconds. "
                "Put the unit in the label: time_s, time_ms, time_us, time_ns, time_min or, for a "
                "spreadsheet's dates, time_days."
            )
    for name, values in log.numbers.items():
        if (kind := name.split()[0]) in _PLAUSIBLE and log.scales[name] is None:
            most, unit, smaller = _PLAUSIBLE[kind]
            if len(large := np.abs(values[np.abs(values) > most])) > 0.05 * len(values):
                usual, label = float(np.median(large)), name.replace(" ", "")
                ways = (
                    f"{label}_{u} for {usual * (unit_scale(kind, u) or 1):.4g} {unit}"
                    for u in smaller
                )
                raise MissionError(
                    f"its {name} is about {usual:g}, which cannot be in {unit}. "
                    f"Put the unit in the label: {', or '.join(ways)}."
                )

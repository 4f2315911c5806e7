"""Flight logs as tables: time, power or voltage and current, and any speed and altitude."""

from __future__ import annotations

import numpy as np

from rrrp_planner.mission.errors import MissionError
from rrrp_planner.mission.logs.columns import ELECTRIC, is_qgroundcontrol
from rrrp_planner.mission.logs.csv_table import SPEED_FROM, LogTable, read_log_table
from rrrp_planner.mission.logs.packs import MOST_PACKS, pack_power, total_power
from rrrp_planner.mission.logs.recording import (
    NoFlightError,
    Recording,
    Selection,
    Signal,
    fix_speed,
    track_speed,
    velocity_speed,
)
from rrrp_planner.model.tour import Array

_CLOCK_RESET = 5.0  # seconds; a smaller step back is only rows out of order
_MOST_CLOCKS = 10_000
_OFTEN = 0.3  # of the rows; with two packs in turn it would be half or all of them
_ALWAYS = 0.9  # of the rows, since a few may be lost
_OTHER_UNIT = 1.5  # the nearest unit of speed to m/s is the knot, at 1.94 times


def read_csv_log(text: str, selection: Selection) -> list[Recording]:
    """Return a recording for each run of the clock, and for each value of a flight column."""
    log = read_log_table(text)
    pack = _pack_of_each_row(log)
    recordings, refusal = [], None
    for rows in _parts(log, pack):
        packs, notes = _packs(log, rows, pack)
        if not packs:
            continue
        try:
            power, on_power = total_power(packs, selection)
        except NoFlightError as error:
            refusal = error
            continue
        speed, altitude, on_motion = _motion(log, _signals(log, rows))
        notes = [*log.notes, *notes, *on_power, *on_motion]
        recordings.append(Recording(power, speed, altitude, notes=notes))
    if refusal and not recordings:
        raise refusal
    return recordings


def _pack_of_each_row(log: LogTable) -> Array | None:
    """Return the column that tells the rows of several batteries apart, if there is one."""
    pack = log.texts.get("pack")
    if pack is not None and 1 < len(set(pack.tolist())) <= MOST_PACKS:
        kind = log.columns["pack"].name
        # A column called "battery" may as well be a charge that flickers.
        in_turn = (pack[1:] != pack[:-1]).mean() > (_OFTEN if kind == "name" else _ALWAYS)
        if kind == "instance" or in_turn:
            return pack
        if kind == "name":
            log.notes.append(
                f"The batteries in {log.label('pack')} are taken to be used one after another. "
                "If they are used together, rename that column to Instance."
            )
    steps = np.abs(np.diff(log.numbers["time"]))
    if len(steps) and (steps < 0.01 * np.percentile(steps, 90)).mean() > _OFTEN:
        log.notes.append(
            "Many rows share their time, and are taken for one battery. If they are of several, "
            "give the column that tells them apart the label Instance."
        )
    return None


def _parts(log: LogTable, pack: Array | None) -> list[Array]:
    """Return the rows of each flight, or of each run of the clock."""
    time = log.numbers["time"]
    ends = np.diff(time) < -_CLOCK_RESET
    if pack is not None:  # a table that is sorted by battery goes back in time for each
        ends[np.unique(pack, return_index=True)[1].clip(1) - 1] = False
    if (flight := log.texts.get("flight")) is not None:
        ends |= flight[1:] != flight[:-1]
    if ends.sum() > _MOST_CLOCKS:
        raise MissionError("its rows are not in order of time. Sort them by flight and time.")
    return np.split(np.arange(len(time)), np.flatnonzero(ends) + 1)


def _signals(log: LogTable, rows: Array) -> dict[str, Signal]:
    time = log.numbers["time"][rows]
    return {name: s for name, v in log.numbers.items() if (s := Signal.of(time, v[rows]))}


def _packs(
    log: LogTable, rows: Array, pack: Array | None
) -> tuple[dict[str, Signal | None], list[str]]:
    """Return the power of each battery, whether it has its own rows or its own columns."""
    if pack is not None:
        names = sorted(set(pack[rows].tolist()) - {""})
        return {name: _power(_signals(log, rows[pack[rows] == name]), "") for name in names}, []
    found = _signals(log, rows)
    numbers = {name.partition(" ")[2] for name in found if name.split()[0] in ELECTRIC}
    packs = {number: _power(found, number) for number in sorted(numbers)}
    if (whole := packs.pop("", None)) is None:
        return packs or dict.fromkeys(numbers), []
    # Curr and Curr2 are two packs, but current, current1 and current2 are a whole and its parts.
    if packs.get("0") or packs.get("1"):
        note = "The numbered columns are taken for parts of the plain one, and are left out."
        return {"all": whole}, [note]
    return dict(sorted({**packs, "1": whole}.items())), []


def _power(found: dict[str, Signal], number: str) -> Signal | None:
    power, voltage, current = (found.get(f"{name} {number}".strip()) for name in ELECTRIC)
    if power and power.values.any():
        return power
    if current and (current.values == -1).all():  # PX4's mark for a current that is not measured
        return None
    return pack_power(voltage or found.get("voltage"), current)  # packs in parallel share theirs


def _motion(
    log: LogTable, found: dict[str, Signal]
) -> tuple[Signal | None, Signal | None, list[str]]:
    """Return speed and height, and notes on any doubt about their units."""
    names = next((names for names in SPEED_FROM if found.keys() >= set(names)), None)
    speed, altitude, notes = names and _speed(found, names), found.get("altitude"), []
    fixes = _speed(found, ("lat", "lon")) if found.keys() >= {"lat", "lon"} else None
    if speed and fixes and _differ(speed, fixes):
        speed = fixes
        notes.append("Its speed is not in the unit expected, and is taken from its positions.")
        if altitude and log.scales["altitude"] is None:
            altitude = None
            notes.append(f"{log.label('altitude')} may be in feet. To use it, add _ft or _m.")
    elif is_qgroundcontrol(log.header) and altitude and not log.scales["altitude"]:
        notes.append(
            "QGroundControl logs in the units that it shows, which are taken to be m and m/s. If "
            "not, add them to the labels, as in altitudeRelative_ft and groundSpeed_mph."
        )
    if altitude and log.columns["altitude"].name in ("z", "positionz"):
        height = altitude.values - altitude.values[0]
        if -height.min() > max(2.0, 3 * height.max()):
            altitude = Signal(altitude.time, -altitude.values)
            notes.append(f"{log.label('altitude')} falls in flight, and is taken to point down.")
    return speed or None, altitude, notes


def _speed(found: dict[str, Signal], names: tuple[str, ...]) -> Signal | None:
    first, last = found[names[0]], found[names[-1]]
    if len(names) == 1:
        return Signal(first.time, np.abs(first.values))
    return {"vx": velocity_speed, "x": track_speed, "lat": fix_speed}[names[0]](first, last)


def _differ(speed: Signal, fixes: Signal) -> bool:
    moving = fixes.values > 2.0
    if moving.sum() < 10:
        return False
    return bool(np.median(speed.at(fixes.time[moving]) / fixes.values[moving]) > _OTHER_UNIT)

"""The holds and speeds in a table, Litchi's among them. A fault in these gives only a remark."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from rrrp_planner.mission.routes.remarks import UNTIMED, Remark, on_terrain
from rrrp_planner.mission.routes.route import Place
from rrrp_planner.mission.table import Table, words
from rrrp_planner.model.tour import Array

_SPEEDS = {"": 1.0, "m/s": 1.0, "mps": 1.0, "km/h": 1 / 3.6, "kph": 1 / 3.6, "kmh": 1 / 3.6}
_SPEEDS |= {"mph": 0.44704, "ft/s": 0.3048, "kn": 1852 / 3600, "knots": 1852 / 3600}
_TIMES = {"": 1.0, "s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 0.001, "min": 60.0}
_UNITS = {"speed": _SPEEDS, "hold": _TIMES}
_LITCHI = re.compile(r"action(type|param)\d+|altitudemode|curvesize")
_CLOCKS = {"time", "timestamp", "datetime"}
_STAY, _INSTANT = 0, (-1, 1, 2, 3, 5)  # Litchi's actions: none, photo, two for video, and tilt
_SHARP = 1.0  # Litchi's curve size for a corner that is not rounded is 0.2 m or 0.7 ft
_ROUNDED = (
    "Litchi may round this corner and skip its stays. The tour goes through the point and keeps "
    "them. Set the curve size to 0 to fly it so."
)


def timing_columns(header: Sequence[str]) -> dict[str, int]:
    """Return the index of each column that is read here, by its name and any unit."""
    labels = [words(cell) for cell in header]
    # The speeds of a recording are what happened once, with its stops and its noise.
    taken = {"speed"} if any(label[0] in _CLOCKS for label in labels if label) else set()
    columns: dict[str, int] = {}
    for index, label in enumerate(labels):
        name, unit = "".join(label[:1]), "".join(word for word in label[1:] if word != "time")
        if litchi := _LITCHI.match("".join(label)):
            columns.setdefault(litchi[0], index)
        elif unit in _UNITS.get(name, ()) and name not in taken:
            columns[f"{name} {unit}".strip()] = index
            taken.add(name)
    return columns


def timed(
    places: Sequence[Place], table: Table, names: Sequence[str], remarks: list[Remark]
) -> list[Place]:
    """Return the places of a table's rows, with their holds and the speeds of leaving them."""
    units = table.take_units(lambda name, text: text.lower() in _UNITS.get(name.split()[0], ()))
    # The position's cells help to settle the decimal mark.
    numbers = table.numbers([*list(table.cells)[:2], *names], small=places[0].degrees)
    columns = {name: numbers[name][-len(places) :] for name in names}
    holds, speeds = np.zeros((2, len(places)))
    lines = np.array(table.lines[-len(places) :])

    def rows(chosen: Array) -> list[str]:
        return [f"line {line}" for line in lines[chosen]]

    for label, values in columns.items():
        name, _, unit = label.partition(" ")
        if name in _UNITS:
            unit = "".join(words(units.get(label, ""))) or unit
            if unit not in _UNITS[name]:
                remarks.append(Remark(f"column '{name}'", "its unit is not known. Use m/s and s."))
                continue
            target = holds if name == "hold" else speeds
            target += np.nan_to_num(values) * _UNITS[name][unit]
        elif name.startswith("actiontype"):
            milliseconds = np.nan_to_num(columns.get(name.replace("type", "param"), 0.0))
            holds += np.where(values == _STAY, milliseconds / 1000, 0.0)
            slow = ~np.isin(values, (_STAY, *_INSTANT)) & ~np.isnan(values)
            remarks += (Remark(row, UNTIMED) for row in rows(slow))
        elif name == "altitudemode":
            remarks += map(on_terrain, rows(values > 0))
        elif name == "curvesize":
            remarks += (Remark(row, _ROUNDED) for row in rows(values > _SHARP))
    timing = zip(places, holds.tolist(), speeds.tolist(), strict=True)
    return [place._replace(hold=hold, speed=speed or None) for place, hold, speed in timing]

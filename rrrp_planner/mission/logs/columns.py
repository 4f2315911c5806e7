"""What the columns of a CSV log mean, going by their labels."""

from __future__ import annotations

import re
from dataclasses import dataclass

from rrrp_planner.mission.table import words

_TIME = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "\N{GREEK SMALL LETTER MU}s": 1e-6, "ns": 1e-9}
_TIME |= {"sec": 1.0, "seconds": 1.0, "millisecond": 1e-3, "milliseconds": 1e-3, "min": 60.0}
_TIME |= {"usec": 1e-6, "microseconds": 1e-6, "days": 86_400.0, "utc": 1.0}
_LENGTH = {"m": 1.0, "metres": 1.0, "meters": 1.0, "cm": 0.01, "mm": 0.001}
_LENGTH |= {"ft": 0.3048, "feet": 0.3048}
_SPEED = {"m/s": 1.0, "mps": 1.0, "ms": 1.0, "cm/s": 0.01, "ft/s": 0.3048, "mph": 0.44704}
_SPEED |= dict.fromkeys(("km/h", "kmh", "kph"), 1 / 3.6)
_SPEED |= dict.fromkeys(("kn", "kt", "kts", "knots"), 1852 / 3600)
_ANGLE = {"deg": 1.0, "degrees": 1.0}

# Labels with their words run together, best first, and the units that may follow them.
_QUANTITIES: dict[str, tuple[str, dict[str, float]]] = {
    "time": (
        "time t elapsed elapsedtime flighttime flytime timestamp timeboot datetime seconds",
        _TIME,
    ),
    "power": ("power watts pwr", {"w": 1.0, "watts": 1.0, "kw": 1e3, "mw": 1e-3}),
    "voltage": (
        "voltage volt volts vbat vbatt v u",
        {"v": 1.0, "volts": 1.0, "mv": 1e-3, "cv": 0.01},
    ),
    "current": (
        "current curr amps amperage ibat i",
        {"a": 1.0, "amps": 1.0, "ma": 1e-3, "ca": 0.01},
    ),
    "speed": ("groundspeed horizontalspeed hspeed speed spd gspd velocity vel", _SPEED),
    "vx": ("vx velx velocityx speedx xspeed vn veln velocitynorth", _SPEED),
    "vy": ("vy vely velocityy speedy yspeed ve vele velocityeast", _SPEED),
    "airspeed": ("airspeed", _SPEED),
    "lat": ("lat latitude", _ANGLE),
    "lon": ("lon lng long longitude", _ANGLE),
    "x": ("x east", _LENGTH),
    "y": ("y north", _LENGTH),
    "altitude": (
        "relalt relativealt relativealtitude altituderelative heightabovetakeoff height altitude "
        "alt z positionz",
        _LENGTH,
    ),
    "flight": ("flight flightid flightno flightnumber sortie", {}),
}
ELECTRIC = ("power", "voltage", "current")  # of which each battery may have its own column
_OWNERS = {"battery", "batt", "bat", "pack", "gps", "osd", "total"}
# Best first. Only an instance is sure to be one of several batteries that are in use together.
_PACK_LABELS = {
    "instance": r"(bat|batt|battery)?inst(ance)?|multiid",
    "name": r"(bat|batt|battery|pack)(id|index|idx|no|num|number|name)|(battery)?pack",
    "anything": r"battery|location|id",
}


@dataclass(frozen=True)
class Column:
    """Where a quantity stands, and what makes it SI if the label names a unit."""

    index: int
    name: str  # the label's words run together, less its owner, number and unit
    scale: float | None


def recognise(header: list[str]) -> dict[str, list[Column]]:
    """Return each quantity's columns: those with its best label, of which there should be one.

    A numbered battery's quantities are named as in "voltage 2".
    """
    found: dict[str, list[Column]] = {}
    labels, numbered = [_label(cell) for cell in header], [_numbered(cell) for cell in header]
    for quantity, (names, units) in _QUANTITIES.items():
        order = names.split()
        if quantity == "time" and is_qgroundcontrol(header):
            order.remove("flighttime")  # it counts whole seconds, and stands still when disarmed
        columns: dict[str, list[Column]] = {}
        for index, (label, pack) in enumerate(zip(labels, numbered, strict=True)):
            key, known = quantity, order
            if pack and quantity in ELECTRIC:
                # V1 and I2 are as often cells, motors or speeds.
                known = [name for name in order if len(name) > 1]
                key, label = f"{quantity} {pack[0]}", pack[1]
            if column := _column(index, label, known, units):
                columns.setdefault(key, []).append(column)
        for key, rivals in columns.items():
            best = min((column.name for column in rivals), key=order.index)
            found[key] = [column for column in rivals if column.name == best]
    return found


def pack_column(header: list[str]) -> Column | None:
    """Return the column that may say which battery each row is about."""
    labels = ["".join(words(cell)) for cell in header]
    for name, pattern in _PACK_LABELS.items():
        for index, label in enumerate(labels):
            if re.fullmatch(pattern, label):
                return Column(index, name, None)
    return None


def is_qgroundcontrol(header: list[str]) -> bool:
    """Tell whether QGroundControl wrote the table."""
    return {"timestamp", "groundspeed", "altituderelative"} <= {"".join(words(c)) for c in header}


def unit_scale(quantity: str, cell: str) -> float | None:
    """Return the scale that a cell names, as in a row of units below the header."""
    units = _QUANTITIES.get(quantity.split()[0], ("", {}))[1]
    return units.get("/".join(words(cell)))


def _label(cell: str) -> list[str]:
    return [word for word in words(cell) if word not in _OWNERS]


def _numbered(cell: str) -> tuple[str, list[str]] | None:
    """Return the one digit in a label, and the label without it."""
    parts = re.fullmatch(r"(\D*)(\d)(\D*)", cell)
    return (parts[2], _label(f"{parts[1]} {parts[3]}")) if parts else None


def _column(
    index: int, label: list[str], names: list[str], units: dict[str, float]
) -> Column | None:
    # A unit is the last word, or the last two where a slash is spelled as in m_s.
    for cut in range(min(3, len(label))):
        name, unit = "".join(label[: len(label) - cut]), "/".join(label[len(label) - cut :])
        if name in names and (not cut or unit in units):
            return Column(index, name, units.get(unit))
    return None

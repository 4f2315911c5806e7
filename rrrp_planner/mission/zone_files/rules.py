"""What an official zone says besides its outline: its heights, its times and its restriction."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from rrrp_planner.mission.errors import MissionError, show
from rrrp_planner.mission.routes.json_text import label, word
from rrrp_planner.mission.routes.route import Level, coordinate

Json = dict[str, Any]

FOOT = 0.3048
INFORMS = "no_restriction"
_WITH_PERMISSION = ("req_authorisation", "req_authorization", "conditional", "uspace")
_RESTRICTIONS = ("prohibited", INFORMS, *_WITH_PERMISSION)
# The keys of a limit, its reference and its unit: in ED-269, in ED-318, and in Germany's files.
_LIMIT_KEYS = (
    ("{}limit", "{}verticalreference", "uomdimensions"),
    ("{}_limit_altitude", "{}_limit_reference", "{}_limit_unit"),
    ("{}", "{}reference", "uom"),
)
_UNITS = {"m": 1.0, "ft": FOOT, "fl": 100 * FOOT}
_GROUND = ("agl", "gnd", "sfc")
# The metres by which zero may lie under the sea: the geoid's most, and a deep low's.
_UNDER_SEA = {"amsl": 0.0, "msl": 0.0, "wgs84": 86.0, "std": 600.0, "pa": 600.0}
_PERMISSION = (
    "flight here needs permission or has conditions, so UAVs keep out. If you may fly here, list "
    "the zone under 'ignore' beside 'file'."
)


def restriction_of(properties: Json) -> str:
    """Return what ED-269 or ED-318 says of flying in a zone, or nothing for any other zone."""
    stated = (word(properties, key) for key in ("restriction", "type"))
    return next((text for text in stated if text in _RESTRICTIONS), "")


def text_of(value: Any) -> str:
    """Return a name, which ED-318 gives in several languages."""
    first = next(iter(value), None) if isinstance(value, list) else value
    return label(first.get("text") if isinstance(first, dict) else first)


def floor_of(layer: Json) -> Level | None:
    """Return the lowest that a zone's floor can be, or None if it starts on the ground."""
    return _level(layer, "lower")


def ceiling_of(layer: Json) -> Level | None:
    """Return a zone's ceiling, if it is plain. UAVs keep out at every height in any case."""
    with suppress(MissionError):
        return _level(layer, "upper")
    return None


def has_limits(properties: Json) -> bool:
    """Tell whether a feature's properties hold its vertical limits, as converters put them."""
    return any(reference.format("lower") in properties for _, reference, _ in _LIMIT_KEYS)


def _level(layer: Json, side: str) -> Level | None:
    for keys in _LIMIT_KEYS:
        value, reference, unit = (word(layer, key.format(side)) for key in keys)
        if value in ("", *_GROUND):
            continue
        if (number := coordinate(value, f"its {side} limit")) <= 0:
            return None
        unit = unit or "m" * (keys[2] == "uom")  # only ED-318 has a default
        if unit not in _UNITS or reference not in (*_GROUND, *_UNDER_SEA):
            raise MissionError(
                f"its {side} limit has the unit {show(unit)} and the reference {show(reference)}. "
                "Correct them to M or FT, and AGL, AMSL or WGS84."
            )
        return Level(number * _UNITS[unit] - _UNDER_SEA.get(reference, 0), reference not in _GROUND)
    return None


def notes_on(properties: Json) -> Iterator[str]:
    """Yield what a user should know of a zone that UAVs keep out of."""
    if restriction_of(properties) in _WITH_PERMISSION:
        yield _PERMISSION
    stated = properties.get("applicability") or properties.get("limitedapplicability")
    periods = stated if isinstance(stated, list) else [stated or properties]
    times = [_when(period) if isinstance(period, dict) else "" for period in periods]
    if all(times):
        more = f", and in {len(times) - 1} more periods" * (len(times) > 1)
        yield (
            f"this holds only at certain times ({times[0]}{more}), and UAVs keep out at all "
            "times. To fly there at other times, list it under 'ignore' beside 'file'."
        )


def _when(period: Json) -> str:
    """Return a period in words, or nothing if it is permanent."""
    if word(period, "permanent") in ("yes", "true"):
        return ""
    ends = (("from", "startdatetime"), ("until", "enddatetime"))
    parts = [f"{side} {show(text)}" for side, key in ends if (text := label(period.get(key)))]
    parts += ["by a daily schedule"] * bool(period.get("schedule") or period.get("dailyperiod"))
    return " ".join(parts) or "which it does not state" * (word(period, "permanent") == "no")

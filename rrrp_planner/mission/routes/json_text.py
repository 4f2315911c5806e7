"""JSON with lower-case keys, every number a float, and checked look-ups."""

from __future__ import annotations

import json
import re
from typing import Any, TypeVar

from rrrp_planner.mission import limits
from rrrp_planner.mission.errors import MissionError, show
from rrrp_planner.mission.routes.route import coordinate
from rrrp_planner.mission.text import fold

_Container = TypeVar("_Container", list[Any], dict[str, Any])
_NESTING = (list, dict)


def parse_json(text: str, most_values: int = limits.VALUES) -> Any:
    """Return the value in a text; NaN and infinity become None."""
    too_deep = MissionError(f"it is nested more than {limits.NESTING} deep. Export it again.")
    if text.count("[") + text.count("{") > most_values:
        raise MissionError(
            f"it passes the limit of {most_values:,} lists and objects. Export a smaller part."
        )
    try:
        document = _loads(text)
    except json.JSONDecodeError as error:
        raise MissionError(
            f"line {error.lineno}: this is not valid JSON ({error.msg}). "
            "Correct it, or export the file again."
        ) from None
    except RecursionError:
        raise too_deep from None
    level = [document]
    for _ in range(limits.NESTING):
        members = (value.values() if isinstance(value, dict) else value for value in level)
        level = [child for values in members for child in values if type(child) in _NESTING]
    if level:
        raise too_deep
    return document


def member(parent: dict[str, Any], key: str, kind: type[_Container]) -> _Container:
    """Return a list or an object, which is empty if it is absent or null."""
    value = parent.get(key)
    if value is None:
        return kind()
    if not isinstance(value, kind):
        wanted = "a list" if kind is list else "an object"
        raise MissionError(f"'{key}' is {show(value)}, not {wanted}. Export the file again.")
    return value


def objects(parent: dict[str, Any], key: str) -> list[dict[str, Any]]:
    """Return a list of objects."""
    return [member({key: item}, key, dict) for item in member(parent, key, list)]


def word(parent: dict[str, Any], key: str) -> str:
    """Return a value's text in lower case."""
    return fold(label(parent.get(key)))


def number_in(
    parent: dict[str, Any],
    key: str,
    low: float,
    high: float,
    unit: str = "",
    default: float | None = None,
) -> float:
    """Return a number within a range. With a default, it may be absent or blank."""
    value = parent.get(key.lower())
    if default is not None and value in (None, ""):
        return default
    if not low <= (number := coordinate(value, f"its {key}")) <= high:
        allowed = f"from {low:.6g} to {high:.6g} {unit}".strip()
        raise MissionError(f"its {key} is {number:g}. Correct it to a number {allowed}.")
    return number


def label(value: Any) -> str:
    """Return a name or an id as text; anything else is blank."""
    if isinstance(value, float):
        return f"{value:.16g}"
    return str(value).strip() if isinstance(value, str | bool) else ""


def _loads(text: str) -> Any:
    decoder = json.JSONDecoder(
        object_pairs_hook=_object, parse_int=float, parse_constant=lambda _: None
    )
    try:
        return decoder.decode(text)
    except json.JSONDecodeError:
        # In East Asian code pages the second byte of a character can be that of a backslash.
        return decoder.decode(re.sub(r"(?<=[^\x00-\x7f])\\", "", text))


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    exact: set[str] = set()
    result: dict[str, Any] = {}
    for key, value in pairs:
        if key in exact:
            raise MissionError(f"duplicate key {show(key)}. Remove one.")
        exact.add(key)
        # Converters write both 'Name' and 'name' among a feature's properties, one of them null.
        if result.get(folded := fold(key)) is None:
            result[folded] = value
    return result

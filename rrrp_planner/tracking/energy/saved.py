"""The keys of the state file for each plain value. They stay the same when the code changes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

# Each maps a key in the file to a field and its type.
Schema = Mapping[str, tuple[str, type]]

COUNT: Schema = {
    "charge_at_take_off": ("start", float),
    "charge_at_take_off_sd": ("start_sd", float),
    "used_by_watts": ("measured", float),
    "used_by_model": ("modelled", float),
    "used_since_watts": ("since_watts", float),
}
RECORD: Schema = {
    "confirmed_drain": ("confirmed", float),
    "usual_drain": ("usual", float),
    "watt_scale": ("watt_scale", float),
    "sag": ("sag", float),
    "flights_until_trusted": ("probation", int),
}
ARRIVAL: Schema = {
    "time": ("time", float),
    "charge": ("charge", float),
    "charge_sd": ("sd", float),
    "reading": ("reading", float),
    "expected_reading": ("expected", float),
    "trusted": ("trusted", bool),
    "faulty": ("faulty", bool),
}


def written(value: object, schema: Schema) -> dict[str, Any]:
    """Return a value's fields under their keys."""
    return {key: kind(getattr(value, field)) for key, (field, kind) in schema.items()}


def fields(saved: Mapping[str, Any], schema: Schema) -> dict[str, Any]:
    """Return what `written` was given, as arguments for the value's class."""
    return {field: kind(saved[key]) for key, (field, kind) in schema.items()}

"""Saves any object's state as standard JSON, and puts it back.

An object's state is the attributes that its class annotates, as a dataclass does with its fields.
What it is given or can work out again, such as the mission, is set without such an annotation.
Ubuntu 22.04 has no library that does this for ``X | None`` and for arrays.
"""

from __future__ import annotations

import dataclasses
import math
from collections import Counter, deque
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, ClassVar, Union, get_args, get_origin, get_type_hints

import numpy as np

_PLAIN = frozenset((NoneType, bool, int, str))
_SEQUENCES = (list, tuple, set, frozenset, deque)


def saved(value: Any) -> Any:
    """Return a value's state as lists, dictionaries, text and finite numbers."""
    kind: Any = type(value)
    if kind is float:
        return value if math.isfinite(value) else str(value)
    if kind in _PLAIN:
        return value
    if isinstance(value, np.generic):
        return saved(value.item())
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, complex):
        return [saved(value.real), saved(value.imag)]
    if isinstance(value, np.ndarray):
        parts = np.ascontiguousarray(value).view(float) if value.dtype == complex else value
        return {"type": value.dtype.name, "shape": value.shape, "values": _numbers(parts)}
    if isinstance(value, dict):
        return [[saved(key), saved(each)] for key, each in value.items()]
    if isinstance(value, _SEQUENCES):
        return [saved(each) for each in (sorted(value) if isinstance(value, set) else value)]
    if not (names := _declared(kind)):
        raise TypeError(f"{kind.__name__} declares no state; annotate its attributes")
    return {name: saved(getattr(value, name)) for name in names}


def restored(kind: Any, state: Any, present: Any = None) -> Any:
    """Return the value of type ``kind`` that `saved` turned into ``state``.

    A dataclass is made anew. Any other object is filled in, so it must be ``present`` already.
    Attributes that the state lacks keep their defaults, so a class may gain attributes.
    """
    origin, arguments = get_origin(kind) or kind, get_args(kind)
    if origin in (Union, UnionType):
        (only,) = (each for each in arguments if each is not NoneType)
        return None if state is None else restored(only, state, present)
    if origin in (bool, int, float, str) or issubclass(origin, Enum):
        return origin(state)
    if origin is complex:
        return complex(*map(float, state))
    if origin is np.ndarray:
        numbers = np.array(state["values"], float if "complex" in state["type"] else state["type"])
        return numbers.view(state["type"]).reshape(state["shape"])
    if origin in (dict, Counter):
        key_kind, value_kind = (*arguments, int)[:2]
        keyed = ((restored(key_kind, key), each) for key, each in state)
        return origin({k: restored(value_kind, v, (present or {}).get(k)) for k, v in keyed})
    if issubclass(origin, _SEQUENCES):
        return _sequence(origin, arguments, state, present)
    values = {
        name: restored(hint, state[name], getattr(present, name, None))
        for name, hint in _declared(origin).items()
        if name in state
    }
    if dataclasses.is_dataclass(origin) and isinstance(origin, type):
        return origin(**values)
    for name, value in values.items():
        setattr(present, name, value)
    return present


def _sequence(origin: Any, arguments: tuple[Any, ...], state: list[Any], present: Any) -> Any:
    if hasattr(origin, "_fields"):
        return origin(*map(restored, _declared(origin).values(), state))
    kinds = arguments if origin is tuple and ... not in arguments else arguments[:1] * len(state)
    before = list(present) if present and len(present) == len(state) else [None] * len(state)
    items = [restored(*each) for each in zip(kinds, state, before, strict=True)]
    return deque(items, getattr(present, "maxlen", None)) if origin is deque else origin(items)


def _numbers(array: np.ndarray) -> list[Any]:
    values = array.ravel().tolist()
    return values if np.isfinite(array).all() else [saved(value) for value in values]


@cache
def _declared(kind: type) -> dict[str, Any]:
    hints = get_type_hints(kind)
    return {name: hint for name, hint in hints.items() if get_origin(hint) is not ClassVar}

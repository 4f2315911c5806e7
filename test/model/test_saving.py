from __future__ import annotations

import json
import math
from collections import Counter, deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pytest

from rrrp_planner.model.saving import restored, saved
from rrrp_planner.model.tour import Array, Point
from rrrp_planner.planning import Phase


class Reading(NamedTuple):
    time: float
    charge: float


@dataclass(frozen=True)
class Spot:
    point: Point
    phase: Phase | None = None


class Filter:
    place: complex
    since: float
    weights: Array
    readings: deque[Reading]
    spots: dict[tuple[str, int], Spot]
    dropped: Counter[str]
    seen: set[str]

    def __init__(self, setting):
        self.setting = setting
        self.place, self.since, self.weights = 0j, 0.0, np.zeros(1)
        self.readings, self.spots, self.dropped, self.seen = deque(maxlen=2), {}, Counter(), set()


class Fleet:
    filters: list[Filter]

    def __init__(self, setting):
        self.filters = [Filter(setting)]


def test_declared_state_comes_back_exactly_and_the_rest_is_left_alone():
    fleet = Fleet("old")
    old = fleet.filters[0]
    old.place, old.since = 0.1 + 0.2j, -math.inf
    old.weights = np.array([[1 / 3 + 1j, np.inf], [0, 2j]])
    old.readings.append(Reading(np.float64(1.5), 0.7))
    old.spots["a", 1] = Spot((1.0, 2.0, 3.0), Phase.RESTING)
    old.dropped["a"] += 2
    old.seen.add("b")

    text = json.dumps(saved(fleet), allow_nan=False)
    new = restored(Fleet, json.loads(text), Fleet("new")).filters[0]

    assert np.array_equal(new.weights, old.weights)
    for name in ("place", "since", "readings", "spots", "dropped", "seen"):
        assert getattr(new, name) == getattr(old, name)
    assert (new.setting, new.readings.maxlen, new.dropped["b"]) == ("new", 2, 0)
    assert new.spots["a", 1].phase is Phase.RESTING


def test_an_object_that_declares_nothing_is_refused():
    with pytest.raises(TypeError, match="declares no state"):
        saved(object())

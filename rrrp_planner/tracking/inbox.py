"""Screens reports by their dates, so that one wrong date cannot shut out those that follow."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from typing import Any

Topic = tuple[str, str]  # a vehicle's name, and what it reports

_LEAP = 30.0  # seconds by which a report may be ahead of everything else
_MOST_HELD = 2000  # after so many reports, they are believed without the caller's word


class Inbox:
    """Passes reports on in order. One that leaps ahead waits until the caller says the time.

    A leap is either a wrong date or the end of a long quiet, and only the caller's clock can tell.
    """

    def __init__(self) -> None:
        self.latest = -math.inf
        self.dropped: Counter[str] = Counter()
        self._clock = -math.inf
        self._taken: dict[Topic, float] = {}
        self._held: list[tuple[Topic, float, Callable[..., None], tuple[Any, ...]]] = []
        self._last_held: dict[Topic, float] = {}

    def offer(self, topic: Topic, time: float, take: Callable[..., None], *values: Any) -> bool:
        """Have ``take`` called with the time and the values, unless the report is out of order."""
        if not math.isfinite(time) or time < self._taken.get(topic, time):
            return self.drop(topic[0])
        time = float(time)  # a numpy number would spread into all that is saved
        if time <= self._clock + _LEAP:
            self.note(topic, time)
            take(time, *values)
            return True
        if 0.0 < self._last_held.get(topic, time) - time < _LEAP:
            return self.drop(topic[0])
        self._held.append((topic, time, take, values))
        self._last_held[topic] = time
        if len(self._held) > _MOST_HELD:
            self.settle(time)
        return True

    def note(self, topic: Topic, time: float) -> None:
        """Note that a report has been taken."""
        self._taken[topic] = time
        if time > self.latest:
            self.latest, self._clock = time, max(time, self._clock)

    def drop(self, name: str) -> bool:
        """Count a report that cannot be used, and return False."""
        self.dropped[name] += 1
        return False

    def settle(self, now: float) -> None:
        """Take or drop the waiting reports, now that the time is known."""
        self._clock = max(now, self.latest)
        if not self._held:
            return
        held, self._held, self._last_held = self._held, [], {}
        for topic, time, take, values in held:
            if time > self._clock + _LEAP:
                self.drop(topic[0])
            else:
                self.offer(topic, time, take, *values)

"""Screens reports by their dates, so that one wrong date cannot shut out those that follow."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable

Topic = tuple[str, str]  # a vehicle's name, and what it reports
Values = tuple[float | None, ...]

_LEAP = 30.0  # seconds by which a report may be ahead of everything else
_MOST_HELD = 2000  # after so many reports, they are believed without the caller's word


class Inbox:
    """Passes reports on in order. One that leaps ahead waits until the caller says the time.

    A leap is either a wrong date or the end of a long quiet, and only the caller's clock can tell.
    """

    latest: float = -math.inf
    dropped: Counter[str]
    _clock: float = -math.inf
    _taken: dict[Topic, float]
    _held: list[tuple[Topic, float, Values]]

    def __init__(self, takers: dict[str, Callable[..., None]]) -> None:
        """``takers`` has, for each kind of report, a function of the name, time and values."""
        self.dropped, self._taken, self._held, self._takers = Counter(), {}, [], takers

    def offer(self, topic: Topic, time: float, values: Values) -> bool:
        """Pass a report on, now or later. Return False if it is out of order."""
        if not math.isfinite(time) or time < self._taken.get(topic, time):
            return self.drop(topic[0])
        time = float(time)
        if time <= self._clock + _LEAP:
            self._taken[topic] = time
            if time > self.latest:
                self.note(topic, time)
            self._takers[topic[1]](topic[0], time, values)
            return True
        self._held.append((topic, time, values))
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
        held, self._held = self._held, []
        for topic, time, values in held:
            if time > self._clock + _LEAP:
                self.drop(topic[0])
            else:
                self.offer(topic, time, values)

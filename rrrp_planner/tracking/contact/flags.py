"""What an autopilot says of being landed and of charging."""

from __future__ import annotations

import math


class Flag:
    """A yes or no that counts while it is fresh, and until the positions have shown it wrong."""

    def __init__(self, timeout: float) -> None:
        self.since = -math.inf  # when it took its value
        self._value: bool | None = None
        self._until, self._timeout, self._refuted = -math.inf, timeout, False

    def set(self, time: float, value: bool | None) -> None:
        """Take in a report. None says nothing."""
        if value is None:
            return
        if value != self._value:
            self.since, self._value, self._refuted = time, value, False
        self._until = time + self._timeout

    def refute(self, value: bool) -> None:
        """If the flag has this value, ignore it until it changes."""
        self._refuted |= self._value == value

    def at(self, time: float) -> bool | None:
        """Return the value, if it counts."""
        return None if self._refuted or time > self._until else self._value


class Flags:
    """A UAV's flags."""

    def __init__(self, timeout: float) -> None:
        self.landed, self.charging = Flag(timeout), Flag(timeout)

    def down(self, time: float) -> bool | None:
        """Tell whether they say that the UAV is down. One that is charging has landed."""
        return self.charging.at(time) or self.landed.at(time)

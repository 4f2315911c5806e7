"""What an autopilot says of being landed and of charging."""

from __future__ import annotations

import math
from dataclasses import dataclass, field


@dataclass(slots=True)
class Flag:
    """A yes or no that counts while it is fresh, and until the positions have shown it wrong."""

    value: bool | None = None
    since: float = -math.inf  # when it took its value
    until: float = -math.inf
    refuted: bool = False

    def set(self, time: float, value: bool | None, timeout: float) -> bool:
        """Take in a report, and tell whether it is news. None says nothing."""
        if value is None:
            return False
        if is_news := value != self.value:
            self.since, self.value, self.refuted = time, value, False
        self.until = time + timeout
        return is_news

    def refute(self) -> None:
        """If the flag says yes, ignore it until it changes."""
        self.refuted |= bool(self.value)

    def at(self, time: float) -> bool | None:
        """Return the value, if it counts."""
        return None if time > self.until or self.refuted else self.value


@dataclass(slots=True)
class Flags:
    """A UAV's flags."""

    landed: Flag = field(default_factory=Flag)
    charging: Flag = field(default_factory=Flag)

    def down(self, time: float) -> bool | None:
        """Tell whether they say that the UAV is down. One that is charging has landed."""
        if time > self.landed.until and time > self.charging.until:
            return None
        return self.charging.at(time) or self.landed.at(time)

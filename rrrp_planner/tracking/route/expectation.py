"""What the last plan assumed of a vehicle's progress, and how much error that bears."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

SCHEDULE_TOLERANCE = 5.0  # seconds off the prediction that never call for a new plan
_SLIP_PER_SECOND = 0.05  # and so much more for each second until it matters


def allowed_slip(seconds_ahead: float) -> float:
    """Return how early or late a vehicle may run. The nearer its next event, the less."""
    return SCHEDULE_TOLERANCE + _SLIP_PER_SECOND * max(0.0, seconds_ahead)


class Expectation(NamedTuple):
    """At ``time``, the schedule's clock read ``clock``. It runs on if the vehicle was moving."""

    time: float
    clock: float
    moving: bool
    allowed: float

    def excess(self, time: float, clock: float, stops: Sequence[tuple[float, float]]) -> float:
        """Return the seconds by which a later reading of the clock is out, beyond those allowed."""
        running = time - self.time
        for begin, end in stops:
            running -= max(0.0, min(end, time) - max(begin, self.time))
        return abs(clock - self.clock - self.moving * running) - self.allowed

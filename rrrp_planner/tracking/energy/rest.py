"""The belief about a battery while its UAV is down, on the ground or on a pad."""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from rrrp_planner.tracking.energy.readings import Readings
from rrrp_planner.tracking.energy.saved import ARRIVAL, written
from rrrp_planner.tracking.energy.screen import Screen
from rrrp_planner.tracking.state import GaugeFault

FRESH = 0.88  # a reading of this or more may be that of a full battery
_SWAPPED = 0.2  # a rise on the ground that no voltage rebound gives
_SMOOTHING = 0.25  # the weight of a new reading that is within the noise
_REMEMBERED = 120  # beliefs, a second or more apart, for a take-off that is noticed late


@dataclass(frozen=True)
class Arrival:
    """What was known at touchdown."""

    time: float
    charge: float  # believed
    sd: float
    reading: float  # the level at which the gauge stood, right or wrong
    expected: float  # the level at which it should have stood
    trusted: bool  # the reading is a measure of the charge
    faulty: bool  # it was already doubted in flight


class Downtime:
    """A time on the ground, where the charge does not rise unless the battery is changed."""

    def __init__(self, arrival: Arrival, readings: Readings) -> None:
        self.arrival = arrival
        self.charge = arrival.charge
        self.level = arrival.reading  # the readings, smoothed
        self.time = arrival.time  # of the last reading
        self._screen = Screen()
        self._readings = readings
        self._past: deque[tuple[float, float]] = deque(maxlen=_REMEMBERED)

    @property
    def recharged(self) -> bool:
        """Whether the battery has gained charge."""
        return self.level >= max(FRESH, self.arrival.reading + _SWAPPED)

    @property
    def fault(self) -> GaugeFault | None:
        """What is wrong with the readings since touchdown."""
        rose = self.level > self.arrival.reading + _SWAPPED and not self.recharged
        return GaugeFault.ROSE if rose else self._screen.fault

    @property
    def sd(self) -> float:
        """The error of the believed charge, which a full battery has lost."""
        room = max(1.0 - self.arrival.charge, 1e-9)
        return self.arrival.sd * min(1.0, (1.0 - self.charge) / room)

    def read(self, time: float, reading: float) -> None:
        """Take in a reading."""
        self.time = time
        lowest = min(self.level, self.arrival.charge)
        if reading >= lowest - self._readings.jump:
            self._screen.passed(changed=True)
        elif not self._screen.dropped(time, reading, lowest, harmless=1.0):
            return
        near = abs(reading - self.level) < 3 * self._readings.noise
        self.level += (reading - self.level) * (_SMOOTHING if near else 1.0)
        self.charge = self._believed()
        if not self._past or time >= self._past[-1][0] + 1.0:
            self._past.append((time, self.charge))

    def departure(self, since: float, rate: float) -> tuple[float, float]:
        """Return a time of flight and the charge then, for a take-off at ``since``.

        The last readings may have been taken in the air, where they sag.
        """
        known = [(max(self.time, since), self.charge)]
        for time, charge in reversed(self._past):
            known.append((max(time, since), charge))
            if time <= since:
                break
        return max(known, key=lambda entry: entry[1] + rate * entry[0])

    def save(self) -> dict[str, Any]:
        """Return the time down so far, as plain values."""
        return {
            "arrival": written(self.arrival, ARRIVAL),
            "time": self.time,
            "reading": self.level,
            "charge": self.charge,
        }

    def restore(self, saved: Mapping[str, Any]) -> None:
        """Carry on from what `save` returned, with the same arrival."""
        self.time, self.level = float(saved["time"]), float(saved["reading"])
        self.charge = float(saved["charge"])

    def _believed(self) -> float:
        return self.level if self.recharged else self._without_gain()

    def _without_gain(self) -> float:
        arrival, level = self.arrival, self.level + 2 * self._readings.noise
        if arrival.trusted:
            level -= arrival.reading - arrival.charge
        return max(0.0, min(arrival.charge, level))

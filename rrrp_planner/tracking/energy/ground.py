"""What is learned of a UGV: its pads, and its own battery."""

from __future__ import annotations

import math
from collections.abc import Mapping
from statistics import median
from typing import Any

from rrrp_planner.mission import Ugv
from rrrp_planner.tracking.energy.screen import Screen
from rrrp_planner.tracking.state import PadState

_RETRY_AFTER = 3600.0  # seconds after which a dead pad is given another chance
_AS_STATED = 0.07  # a slowness this close to 1 is the error of timing a stay
_DROP = 0.1  # more than a UGV's gauge sags when it sets off
_PIECE = 10.0  # seconds over which motion is averaged, since noise in it would pass for driving
_DRIVING = 0.25  # of its speed


class PadHistory:
    """One pad's record."""

    def __init__(self) -> None:
        self._stays = [1.0, 1.0, 1.0]  # the slowness of the last three; their median counts
        self.failed_at: float | None = None

    @property
    def slowness(self) -> float:
        """Its usual time over the charger's."""
        usual = median(self._stays)
        return 1.0 if abs(usual - 1.0) < _AS_STATED else round(usual, 2)

    def state(self, now: float) -> PadState:
        """Return what planning may know."""
        dead = self.failed_at is not None and now < self.failed_at + _RETRY_AFTER
        return PadState(slowness=self.slowness, dead=dead)

    def add_stay(self, slowness: float) -> None:
        """Note how long a stay took, over the charger's time."""
        self._stays = [*self._stays[1:], min(max(slowness, 0.2), 10.0)]

    def save(self) -> dict[str, Any]:
        """Return the record as plain values."""
        return {"slowness": self._stays, "failed_at": self.failed_at}

    def restore(self, saved: Mapping[str, Any]) -> None:
        """Carry on from what `save` returned."""
        for slowness in saved["slowness"]:
            self.add_stay(float(slowness))
        self.failed_at = None if saved["failed_at"] is None else float(saved["failed_at"])


class UgvEnergy:
    """A UGV's pads, and its charge: the last credible reading, less what it has used since."""

    def __init__(self, ugv: Ugv) -> None:
        self.ugv = ugv
        self.pads = [PadHistory() for _ in range(ugv.pads)]
        self.read_at: float | None = None
        self.screen = Screen()
        self._charge = 1.0
        self._moved_at = self._piece_began = -math.inf
        self._shift = 0j

    @property
    def charge(self) -> float | None:
        """The believed charge, or None if the battery is endless."""
        return None if self.ugv.battery_wh is None else self._charge

    def pad(self, number: int | None) -> PadHistory | None:
        """Return a pad's record, if it is known which pad is meant."""
        if len(self.pads) == 1:
            return self.pads[0]
        return self.pads[number] if number is not None and 0 <= number < len(self.pads) else None

    def read(self, time: float, reading: float) -> None:
        """Take in a state of charge."""
        dropped = self.read_at is not None and reading < self._charge - _DROP
        if not dropped or self.screen.dropped(time, reading, self._charge, harmless=1.0):
            self.screen.passed(changed=True)
            self._charge = reading
        self.read_at = time

    def move(self, time: float, velocity: complex) -> None:
        """Take in the mean velocity since the last position."""
        if self._moved_at == -math.inf:
            self._moved_at = self._piece_began = time
        self._shift += velocity * (time - self._moved_at)
        self._moved_at, seconds = time, time - self._piece_began
        if seconds >= _PIECE:
            if abs(self._shift) > _DRIVING * self.ugv.speed * seconds:
                unread = seconds if self.read_at is None else min(seconds, time - self.read_at)
                self.spend(self.ugv.power * max(unread, 0.0))
            self._shift, self._piece_began = 0j, time

    def spend(self, joules: float) -> None:
        """Take energy off the charge."""
        if self.ugv.battery_wh:
            self._charge = max(0.0, self._charge - joules / (self.ugv.battery_wh * 3600.0))

    def save(self) -> dict[str, Any]:
        """Return what has been learned, as plain values."""
        return {"charge": self._charge, "pads": [pad.save() for pad in self.pads]}

    def restore(self, saved: Mapping[str, Any]) -> None:
        """Carry on from what `save` returned."""
        self._charge = float(saved["charge"])
        for pad, record in zip(self.pads, saved["pads"], strict=True):
            pad.restore(record)

"""What is learned of a UGV: its pads, and its own battery."""

from __future__ import annotations

import math
from dataclasses import dataclass

from rrrp_planner.mission import Ugv
from rrrp_planner.tracking.energy.screen import Screen
from rrrp_planner.tracking.state import PadState

_AS_STATED = 0.07  # a slowness this close to 1 is the error of timing a stay
_LONGEST_DELAY = 1800.0  # seconds; a longer wait was an outage, and no cool-down
_DROP = 0.1  # more than a UGV's gauge sags when it sets off
_PIECE = 10.0  # seconds over which motion is averaged, since noise in it would pass for driving
_DRIVING = 0.25  # of its speed


@dataclass
class PadHistory:
    """The slowness and the delay of a pad's last stays, and when it last gave no charge."""

    stays: tuple[float, ...] = (1.0, 1.0, 1.0)
    delays: tuple[float, ...] = (0.0, 0.0)
    failed_at: float | None = None  # None once it has given charge again

    @property
    def slowness(self) -> float:
        """Its usual time over the charger's: the median, so that one odd stay does not count."""
        usual = sorted(self.stays)[1]
        return 1.0 if abs(usual - 1.0) < _AS_STATED else round(usual, 2)

    @property
    def delay(self) -> float:
        """The wait to expect. One counts at once, or the next stay would be given up too."""
        return max(self.delays)

    def add_stay(self, slowness: float | None, delay: float = 0.0) -> None:
        """Note a stay that gave charge."""
        if slowness is not None:
            self.stays = (*self.stays[1:], min(max(slowness, 0.2), 10.0))
        if delay < _LONGEST_DELAY:
            self.delays = (*self.delays[1:], float(round(delay)))

    def fault(self) -> str | None:
        """Return, for people, what is wrong with the pad."""
        if self.failed_at is not None:
            return "gave no charge on its last stay, or that UAV's gauge did not count it"
        if self.slowness > 1.25:
            return f"takes {self.slowness:.1f} times as long as the mission says"
        return None


class UgvEnergy:
    """A UGV's pads, and its charge: the last credible reading, less what it has used since."""

    pads: dict[int, PadHistory]
    charge: float = 1.0
    read_at: float | None = None
    screen: Screen
    _moved_at: float = -math.inf
    _piece_began: float = -math.inf
    _shift: complex = 0j

    def __init__(self, ugv: Ugv) -> None:
        self.ugv, self.screen = ugv, Screen()
        self.pads = {number: PadHistory() for number in range(ugv.pads)}

    def pad(self, number: int | None) -> PadHistory:
        """Return a pad's record, or one that is not kept if it is unknown which pad is meant."""
        number = 0 if self.ugv.pads == 1 else number
        known = number is not None and 0 <= number < self.ugv.pads
        return self.pads.setdefault(number or 0, PadHistory()) if known else PadHistory()

    def pad_state(self, number: int, retry_before: float) -> PadState:
        """Return what planning may know. A pad that failed before then gets another chance."""
        pad = self.pad(number)
        dead = pad.failed_at is not None and pad.failed_at > retry_before
        return PadState(slowness=pad.slowness, delay=pad.delay, dead=dead)

    def read(self, time: float, reading: float) -> None:
        """Take in a state of charge. A rise is believed at once, since it may be a swap."""
        dropped = self.read_at is not None and reading < self.charge - _DROP
        if not dropped or self.screen.dropped(time, reading, self.charge):
            self.screen.passed()
            self.charge = reading
        self.read_at = time

    def refill(self, time: float) -> None:
        """Take the battery to be full after a swap, unless a reading has come during it."""
        depot = self.ugv.depot
        if depot and (self.read_at is None or self.read_at < time - depot.swap_time):
            self.charge = 1.0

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
            self.charge = min(max(self.charge - joules / (self.ugv.battery_wh * 3600.0), 0.0), 1.0)

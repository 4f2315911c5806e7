"""One flight's discharge curve, as evidence of whether a gauge is true or goes by voltage."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

FIRST_SAG = 0.07  # expected of a gauge that has not yet shown its own
_CLEAR_SAG, _DEEPEST_SAG = 0.03, 0.35
_SAG_SHOWS, _SAG_ENDS = 0.04, 0.25  # modelled charge used since take-off
_HARD_FLYING = 1.8  # a fall faster than this many times the model's is sag, and no headwind
_BLOCK = 0.05  # readings are averaged over this much modelled charge
_EVEN, _EVEN_OVERALL = 0.07, 0.04  # shares by which a block, and a flight, may be off a line
_KNEE_BELOW = 0.4  # the reading
# What a block adds to the log odds that the gauge goes by voltage. A flight has about ten.
_STRAIGHT, _FLATTENED, _PLATEAU = -0.5, 1.5, 10.0


class _Block(NamedTuple):
    """Means over some readings. ``least`` is the least charge that the flight can have taken."""

    flown: float
    least: float
    reading: float
    error: float


@dataclass
class Discharge:
    """The readings since take-off, against the modelled charge ``flown``.

    A true gauge falls in a straight line. One that goes by voltage sags under load, flattens
    into a plateau, and at last falls over a knee.
    """

    first: float = 1.0  # the reading at take-off
    usual_sag: float = FIRST_SAG
    sag_left: float = 1.0  # the share of a sag that may not have worn off yet
    sag: float = 0.0  # the most that the reading has fallen beyond any real drain
    allowance: float = 0.0  # how far a sag may now hold the reading under the charge
    flown: float = 0.0
    counted: float = 0.0  # the same, by measured watts where there are any
    least: float = 0.0
    slope: float = 0.0  # the reading has of late fallen at least this fast
    bend: float = 0.0  # the sum of what each block fell beyond the mean slope until then
    blocks: tuple[_Block, ...] = ()  # the last three
    sums: tuple[float, float, float, int] = (0.0, 0.0, 0.0, 0)
    block_ends: float = _BLOCK

    def see(self, reading: float, noise: float, step: float, plateau: float) -> float:
        """Take in a reading, and return what it adds to the log odds of going by voltage."""
        if self.sag_left:
            fall = self.first - reading
            self.sag = max(self.sag, fall - _HARD_FLYING * self.flown - 2 * noise - step / 2)
            progress = max(self.flown, 2 * (fall - _DEEPEST_SAG)) / _SAG_ENDS
            self.sag_left = min(self.sag_left, max(0.0, 1.0 - progress**2))
            self.allow_for_sag()
        flown, least, total, count = self.sums
        self.sums = (flown + self.flown, least + self.least, total + reading, count + 1)
        if self.flown < self.block_ends:
            return 0.0
        flown, least, total, count = self.sums
        error = max(noise, step / 10) / count**0.5
        self.blocks = (
            *self.blocks[-2:],
            _Block(flown / count, least / count, total / count, error),
        )
        self.sums, self.block_ends = (0.0, 0.0, 0.0, 0), self.flown + _BLOCK
        # Any earlier, the reading may be coming back from its sag.
        settled = len(self.blocks) == 3 and self.blocks[0].flown > _SAG_ENDS - 2 * _BLOCK
        return self._evidence(plateau) if settled else 0.0

    def allow_for_sag(self) -> None:
        """Bring `allowance` up to date."""
        sag = max(self.sag, self.usual_sag) if self.flown < _SAG_SHOWS else self.sag
        self.allowance = min(4 * sag, _DEEPEST_SAG) * self.sag_left

    def is_straight(self, reading: float, noise: float) -> bool:
        """Tell whether the whole flight has fallen evenly down to this reading."""
        slack = _EVEN_OVERALL * (self.first - reading) + 2 * noise
        return self.slope > 0 and abs(self.bend) < slack

    def ends_on_knee(self, reading: float, noise: float, knee: float) -> bool:
        """Tell whether the flight's last reading has fallen far faster than those before it."""
        if len(self.blocks) < 3 or reading > _KNEE_BELOW:
            return False
        before = self.blocks[-2]
        fall = before.reading - reading - 3 * math.hypot(before.error, noise)
        return fall / (self.flown - before.flown) > knee * self._mean_slope(before)

    def _mean_slope(self, block: _Block) -> float:
        return (self.first - block.reading) / max(block.flown, 1e-9)

    def _evidence(self, plateau: float) -> float:
        before, _, block = self.blocks
        fall, error = before.reading - block.reading, math.hypot(before.error, block.error)
        flown = max(block.flown - before.flown, 1e-9)
        self.slope, expected = (fall - 2 * error) / flown, self._mean_slope(block) * flown
        slack = _EVEN * expected + 2 * error
        self.bend += fall - expected
        if fall + 3 * error < plateau * (block.least - before.least):
            return _PLATEAU
        if self.sag > _CLEAR_SAG and fall < expected - 2 * slack:
            return _FLATTENED
        # Wind bends a true gauge's line too, so any other bend is no evidence.
        return _STRAIGHT if abs(fall - expected) < slack else 0.0

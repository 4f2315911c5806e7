"""Tells a gauge that counts from one that goes by voltage, by how its reading falls."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

FIRST_SAG = 0.07  # expected of a gauge that has not yet shown its own
_DEEPEST_SAG = 0.35
_SAG_SHOWS, _SAG_ENDS = 0.04, 0.25  # modelled charge used since take-off
_HARD_FLYING = 1.8  # a fall faster than this many times the model's is sag, and no headwind
_BLOCK = 0.05  # readings are averaged over this much modelled charge
PLATEAU = 0.7  # of the least that flight can take
_KNEE = 2.2  # times the flight's mean slope; more than a headwind gives
_KNEE_BELOW = 0.4  # the reading
_EVEN_HALVES, _EVEN_BLOCKS = 0.08, 0.3  # how far slopes may differ on a straight line


class _Block(NamedTuple):
    """Means over some readings. ``least`` is the least charge that the flight can have taken."""

    flown: float
    least: float
    reading: float
    error: float


class Shape:
    """One flight's readings against the modelled charge used.

    A voltage gauge sags after take-off, then stays on a plateau, and at last falls over a knee.
    """

    def __init__(self, start: float, sag: float, sagging: bool = True) -> None:
        self.start = start
        self.flown = 0.0
        self.sag = 0.0  # the most that the reading has fallen beyond any real drain
        self.plateau = False
        self._earlier_sag = sag
        self._fade = float(sagging)
        self._least = 0.0
        self.allowance = (
            self._allowance()
        )  # how far a sag may now hold the reading under the charge
        self._blocks: tuple[_Block, ...] = ()
        self._sums, self._block_ends = (0.0, 0.0, 0.0, 0), _BLOCK

    def straight(self, reading: float, error: float) -> bool:
        """Tell whether the reading has fallen evenly down to this, as a count of energy does."""
        blocks = self._blocks
        if len(blocks) < 6 or self.ends_on_knee(reading, error):
            return False
        origin, middle = _Block(0.0, 0.0, self.start, 0.0), blocks[len(blocks) // 2]
        mean, _ = _slope(origin, blocks[-1])
        late, error = _slope(middle, blocks[-1])
        parts = [_slope(a, b) for a, b in zip(blocks[3:], blocks[5:], strict=False)]
        even = all(abs(slope - mean) < _EVEN_BLOCKS * mean + 3 * sd for slope, sd in parts)
        return even and abs(late - _slope(origin, middle)[0]) < _EVEN_HALVES * mean + 3 * error

    def ends_on_knee(self, reading: float, error: float) -> bool:
        """Tell whether the flight's last reading has fallen far faster than those before it."""
        if len(self._blocks) < 4 or reading > _KNEE_BELOW:
            return False
        before = self._blocks[-2]
        late, sd = _slope(before, _Block(self.flown, 0.0, reading, error))
        return late - 3 * sd > _KNEE * _slope(_Block(0.0, 0.0, self.start, 0.0), before)[0]

    def use(self, modelled: float, least: float) -> None:
        """Move on by so much modelled charge, which cannot really have been under ``least``."""
        self.flown += modelled
        self._least += least

    def see(self, reading: float, error: float) -> None:
        """Take in a reading, which has a standard deviation of ``error``."""
        if self._fade:
            fall = self.start - reading
            self.sag = max(self.sag, fall - _HARD_FLYING * self.flown - 2 * error)
            progress = max(self.flown, 2 * (fall - _DEEPEST_SAG)) / _SAG_ENDS
            self._fade = min(self._fade, max(0.0, 1.0 - progress**2))
            self.allowance = self._allowance()
        flown, least, readings, count = self._sums
        sums = (flown + self.flown, least + self._least, readings + reading, count + 1)
        self._sums = sums
        if self.flown >= self._block_ends:
            count += 1
            self._close(
                _Block(sums[0] / count, sums[1] / count, sums[2] / count, error / count**0.5)
            )

    def save(self) -> dict[str, Any]:
        """Return where the flight has got to. Its blocks are left out, and begin again."""
        return {
            "first_reading": self.start,
            "flown": self.flown,
            "sag": self.sag,
            "sag_left": self._fade,
            "plateau": self.plateau,
        }

    def restore(self, saved: Mapping[str, Any]) -> None:
        """Carry on from what `save` returned."""
        self.start, self.flown = float(saved["first_reading"]), float(saved["flown"])
        self.sag, self._fade = float(saved["sag"]), float(saved["sag_left"])
        self.plateau, self._block_ends = bool(saved["plateau"]), self.flown + _BLOCK
        self.allowance = self._allowance()

    def _allowance(self) -> float:
        sag = max(self.sag, self._earlier_sag) if self.flown < _SAG_SHOWS else self.sag
        return min(4 * sag, _DEEPEST_SAG) * self._fade

    def _close(self, block: _Block) -> None:
        self._blocks, self._sums = (*self._blocks, block), (0.0, 0.0, 0.0, 0)
        self._block_ends = self.flown + _BLOCK
        if len(self._blocks) < 3:
            return
        before = self._blocks[-3]
        if before.flown < _SAG_ENDS - 2 * _BLOCK:
            return  # the reading may be coming back from its sag
        fall = before.reading - block.reading + 3 * math.hypot(before.error, block.error)
        self.plateau |= fall < PLATEAU * (block.least - before.least)


def _slope(first: _Block, second: _Block) -> tuple[float, float]:
    """Return the fall of the reading for each unit of modelled charge, and its error."""
    flown = max(second.flown - first.flown, 1e-9)
    return (first.reading - second.reading) / flown, math.hypot(first.error, second.error) / flown

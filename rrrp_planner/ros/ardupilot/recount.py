"""When to correct ArduPilot's count of the charge, which does not rise on a pad by itself."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

# The volts of a lithium polymer cell at rest, from empty to full in steps of a tenth.
LIPO = (3.3, 3.68, 3.73, 3.77, 3.8, 3.84, 3.87, 3.95, 4.02, 4.11, 4.19)
_WINDOW = 3.0  # seconds for which the evidence must hold
_VOLTAGE_DOUBT = 10  # percent of the charge by which a voltage may mislead
_CHARGER_SILENCE = 3.0  # seconds
_PLAUSIBLE = (0.8, 1.05)  # times the empty and the full voltage; beyond them, `cells` is wrong


class Recount:
    """Weighs the evidence of a disarmed vehicle's charge: a charger's report, or else the voltage.

    Time on a pad is no evidence, since a count that is reset blindly would hide a failed charge.
    """

    def __init__(self, cells: int, cell_voltages: Sequence[float] = LIPO) -> None:
        if cells < 0:
            raise ValueError("cells must be the number of cells in series, or 0")
        if len(cell_voltages) < 2 or not all(0 < a < b < 10 for a, b in pairwise(cell_voltages)):
            raise ValueError("cell_voltages must rise from an empty cell's volts to a full one's")
        self._cells, self._voltages = cells, np.multiply(cell_voltages, cells)
        self._evidence: deque[tuple[float, int]] = deque()
        self._charger = (-math.inf, 0)  # the time and the percent of its latest report
        self._believed = False  # the count has been corrected during this stay
        self.problem = ""

    def hear_charger(self, time: float, charge: float) -> None:
        """Take a charger's report of the charge, from 0 to 1."""
        self._charger = (time, round(100 * charge))

    def correction(self, time: float, armed: bool, volts: float, counted: int) -> int | None:
        """Take a battery report, and return the percent to set the count to, if it is wrong."""
        reported = 0.0 <= time - self._charger[0] <= _CHARGER_SILENCE
        percent = None if armed else self._charger[1] if reported else self._at_rest(volts)
        evidence = self._evidence
        if percent is None or (evidence and not 0.0 <= time - evidence[-1][0] <= _WINDOW):
            evidence.clear()
            self._believed = False
        if percent is None:
            return None
        evidence.append((time, percent))
        while len(evidence) > 1 and time - evidence[1][0] >= _WINDOW:
            evidence.popleft()
        if time - evidence[0][0] < _WINDOW:
            return None
        # Of all that the evidence has said, take what is nearest to the count.
        said = [percent for _, percent in evidence]
        nearest = min(max(counted, min(said)), max(said))
        if abs(nearest - counted) < (1 if reported or self._believed else _VOLTAGE_DOUBT):
            return None
        self._believed = True
        return nearest

    def _at_rest(self, volts: float) -> int | None:
        table = self._voltages
        plausible = _PLAUSIBLE[0] * table[0] <= volts <= _PLAUSIBLE[1] * table[-1]
        wrong = self._cells and not plausible
        self.problem = (
            f"the voltage does not fit {self._cells} cells: correct cells" if wrong else ""
        )
        if wrong or not self._cells:
            return None
        return round(float(np.interp(volts, table, np.linspace(0, 100, len(table)))))

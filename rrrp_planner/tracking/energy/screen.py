"""Holds back the readings that physics rules out."""

from __future__ import annotations

from dataclasses import dataclass

from rrrp_planner.tracking.state import GaugeFault

EMPTY = 0.01  # a reading that jumps to this or less is no measurement: the aircraft flies on
_LASTING = 30.0  # seconds after which a drop is believed in full
_BRIEF = 8.0  # seconds after which it is believed in part, and a rise is named
_FEW = 3  # readings that either takes, however slowly they come
_STUCK = 0.04  # modelled charge over which a working gauge must change, beyond two of its steps


@dataclass
class Screen:
    """Whether a gauge is stuck: frozen, or too high or too low to be the charge."""

    fault: GaugeFault | None = None
    doubt: GaugeFault | None = None  # why the last reading was held back
    since: float = 0.0
    count: int = 0  # of readings held back
    unchanged: float = 0.0  # modelled charge used since the reading last changed
    discount: float = 0.0  # the part of a doubted drop that is believed
    believed_drop: float = 0.0  # by so much the reading may come back up

    def repeated(self, used: float, step: float) -> None:
        """Note a reading that has not changed, though flying has used so much more."""
        self.unchanged += used
        if self.unchanged > _STUCK + 2 * step:
            self.fault = GaugeFault.FROZEN

    def passed(self) -> None:
        """Note a new reading that is where it should be."""
        self.fault, self.doubt, self.discount, self.unchanged = None, None, 0.0, 0.0

    def rose(self, time: float) -> None:
        """Note a reading that is too high. It is never believed."""
        if self._lasted(GaugeFault.ROSE, time) >= _BRIEF:
            self.fault = GaugeFault.ROSE

    def dropped(self, time: float, reading: float, expected: float, harmless: float = 1.0) -> bool:
        """Note a reading that is too low, and tell whether it is now to be believed.

        Down to the ``harmless`` charge it is believed sooner, since that only brings a recharge
        forward.
        """
        lasted = self._lasted(GaugeFault.DROPPED, time)
        self.fault = GaugeFault.DROPPED
        if lasted >= _LASTING and reading > EMPTY:
            self.believed_drop += expected - reading
            self.passed()
            return True
        if lasted >= (_BRIEF if reading > EMPTY else _LASTING) and not self.discount:
            self.discount = max(0.0, expected - max(reading, harmless))
        return False

    def _lasted(self, doubt: GaugeFault, time: float) -> float:
        if doubt is not self.doubt:
            self.doubt, self.since, self.count, self.discount = doubt, time, 0, 0.0
        self.count += 1
        self.unchanged = 0.0
        return time - self.since if self.count >= _FEW else 0.0

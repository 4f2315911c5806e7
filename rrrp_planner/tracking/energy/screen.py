"""Holds back the readings in flight that physics rules out."""

from __future__ import annotations

from rrrp_planner.tracking.state import GaugeFault

EMPTY = 0.01  # a reading that jumps to this or less is no measurement: the aircraft flies on
LASTING = 30.0  # seconds after which a drop is believed in full
_BRIEF = 8.0  # seconds after which it is believed in part, and a rise is named
_FEW = 3  # readings that either takes, however slowly they come
_STUCK = 0.04  # modelled charge over which a working gauge must change, beyond two of its steps


class Screen:
    """What is wrong with a gauge now, and for how long it has been."""

    def __init__(self) -> None:
        self.fault: GaugeFault | None = None
        self.believed_drop = 0.0  # by so much the reading may come back up
        self.discount = 0.0  # the part of a doubted drop that is believed
        self._doubt: GaugeFault | None = None
        self._since, self._count = 0.0, 0
        self._stuck = 0.0

    @property
    def doubting(self) -> bool:
        """Whether the last reading was held back."""
        return self._doubt is not None

    def repeated(self, used: float, step: float) -> None:
        """Note a reading that has not changed, though flying has used so much more."""
        self._stuck += used
        if self._stuck > _STUCK + 2 * step:
            self.fault = GaugeFault.FROZEN

    def passed(self, changed: bool) -> None:
        """Note a reading that is where it should be."""
        if changed or self._doubt:
            self.fault, self._doubt, self.discount, self._stuck = None, None, 0.0, 0.0

    def rose(self, time: float) -> None:
        """Note a reading that is too high. It is never believed."""
        if self._lasted(GaugeFault.ROSE, time) >= _BRIEF:
            self.fault = GaugeFault.ROSE

    def dropped(self, time: float, reading: float, expected: float, harmless: float) -> bool:
        """Note a reading that is too low, and tell whether it is now to be believed.

        Down to the ``harmless`` charge it is believed sooner, since that only brings a recharge
        forward.
        """
        lasted = self._lasted(GaugeFault.DROPPED, time)
        self.fault = GaugeFault.DROPPED
        if lasted >= LASTING and reading > EMPTY:
            self.believed_drop += expected - reading
            self.passed(changed=True)
            return True
        if lasted >= (_BRIEF if reading > EMPTY else LASTING) and not self.discount:
            self.discount = max(0.0, expected - max(reading, harmless))
        return False

    def _lasted(self, doubt: GaugeFault, time: float) -> float:
        if doubt is not self._doubt:
            self._doubt, self._since, self._count = doubt, time, 0
            self.discount = 0.0
        self._count += 1
        self._stuck = 0.0
        return time - self._since if self._count >= _FEW else 0.0

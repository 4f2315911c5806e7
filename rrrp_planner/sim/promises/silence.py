"""Silence changes nothing: what a UAV was last told stands until it is heard again."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from rrrp_planner.sim.events import Event
from rrrp_planner.sim.promises.breach import Breach
from rrrp_planner.sim.promises.check import Check


class Silence(Check):
    """A UAV that is on its way down does not go back to its tour because nobody hears it."""

    _coming_down = False
    _unheard = 0.0

    def look(self, seconds: float, events: Sequence[Event]) -> Iterator[Breach]:
        uav = self.uav
        self._unheard = 0.0 if self.heard else self._unheard + seconds
        silent = self._unheard >= self.mission.planner.silence_timeout
        if self._coming_down and uav.touring and silent and not events:
            text = f"was on its way down, and tours again after {self._unheard:.0f} s unheard"
            yield self.breach("landing_cancelled", f"{text}, with {uav.charge:.0%}")
        departs = any(event.kind == "departed" for event in events)
        self._coming_down = (self._coming_down or departs) and not (uav.touring or uav.landed)

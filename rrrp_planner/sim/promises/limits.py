"""The user's limits hold: ``longest_sortie`` and ``max_wind``."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from rrrp_planner.sim.events import Event
from rrrp_planner.sim.promises.breach import Breach
from rrrp_planner.sim.promises.check import Check

_LATE = 15.0  # seconds by which a sortie may overrun
_CLEARLY_MORE = 1.5  # m/s above the limit: more than a planner's error about the wind
_TO_NOTICE = 180.0  # seconds of such a wind


class Limits(Check):
    """A UAV is not in the air for too long between pads, and does not tour in too much wind."""

    _flown = 0.0  # seconds since it was on a pad
    _buffeted = 0.0  # seconds of touring, running, in a wind that the planner is told of

    def look(self, seconds: float, events: Sequence[Event]) -> Iterator[Breach]:
        uav, spec, wind = self.uav, self.uav.spec, abs(self.world.wind)
        if (uav.landed and uav.pad) or any(event.kind == "docked" for event in events):
            self._flown = 0.0
        elif not uav.landed:
            self._flown += seconds
            if spec.longest_sortie and self._flown > spec.longest_sortie + _LATE:
                held_up = bool(self.world.struck) and (uav.overridden or not uav.touring)
                text = f"has flown for {self._flown:.0f} s since it was on a pad"
                yield self.breach("long_sortie", text, "a mishap held it up" * held_up)
        if spec.max_wind is None or "wind" not in self.station.sensors:
            return
        blows = wind > spec.max_wind + _CLEARLY_MORE and uav.touring and self.in_hand
        self._buffeted = self._buffeted + seconds if blows else 0.0
        if self._buffeted > _TO_NOTICE:
            yield self.breach("flies_in_wind", f"still tours in {wind:.1f} m/s of wind")

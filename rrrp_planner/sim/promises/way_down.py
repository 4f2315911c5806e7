"""A way down: a UAV in the air always has the charge to reach a pad, a site or clear ground."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from rrrp_planner.sim.events import Event
from rrrp_planner.sim.hazards import in_zone
from rrrp_planner.sim.promises.breach import Breach
from rrrp_planner.sim.promises.check import Check

_REACTION = 10.0  # seconds that a Follower may take to act once it has the aircraft back


class WayDown(Check):
    """No UAV flies under the autopilot's floor, or comes down in a zone."""

    _excuse = ""  # why this flight has no safe end

    def look(self, seconds: float, events: Sequence[Event]) -> Iterator[Breach]:
        uav = self.uav
        if self.world.struck:
            self._excuse = self._excuse or self._doom()
        if uav.body.stretches and uav.charge < self.floor:
            yield self.breach("under_floor", f"is in the air with {uav.charge:.1%}", self._excuse)
        for event in events:
            if event.kind in ("landed", "set_down") and in_zone(self.mission.zones, event.position):
                excuse = "its Follower was not flying it" if uav.overridden else self._excuse
                yield self.breach("landed_in_zone", "has landed in a zone", excuse)
        if uav.landed:
            self._excuse = ""

    def _doom(self) -> str:
        """Say what has taken the way down from it, in a way that no software could prevent."""
        uav, conditions = self.uav, self.uav.conditions
        if uav.landed:
            return ""
        if uav.overridden:
            way = [uav.position, self.world.ground.terrain.under(uav.position)]
            needed = uav.body.charge_for(way, self.mission.landing_time + _REACTION)
            if uav.charge - needed < self.floor:
                return "a pilot or the autopilot kept it up until it could not get down in time"
        # A gauge that lies can only be caught by counting, from a known charge at a known rate.
        unknown_rate = conditions.drain > 1 or conditions.capacity < 1
        if self.gauge_lies and (unknown_rate or conditions.restarting):
            return "its gauge lied, and its charge could not be counted either"
        return ""

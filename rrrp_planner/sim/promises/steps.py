"""Every step ends: a landing or a start of charging that does not come leads to a next choice."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from rrrp_planner.sim.events import Event
from rrrp_planner.sim.promises.breach import Breach
from rrrp_planner.sim.promises.check import Check

_LONGEST_HANG = 240.0  # seconds, beyond the time for a landing
_HANG_IN_RESERVE = 60.0  # the same, for a UAV that has meanwhile got into its reserve
_LONGEST_DRY_STAY = 600.0  # seconds on a pad with no charge going in


class LandingsEnd(Check):
    """A landing that hangs is given up, and before it has eaten into the reserve."""

    _hung = 0.0

    def look(self, seconds: float, events: Sequence[Event]) -> Iterator[Breach]:
        uav = self.uav
        if not uav.gear.hanging or uav.overridden:
            self._hung = 0.0
            return
        self._hung += seconds
        spent = uav.charge < self.reserve - 0.02 and not self.gauge_lies
        if self._hung > self.mission.landing_time + (_HANG_IN_RESERVE if spent else _LONGEST_HANG):
            text = f"has hung over one place for {self._hung:.0f} s, down to {uav.charge:.0%}"
            yield self.breach("endless_landing", text)


class StaysEnd(Check):
    """A UAV that gets no charge tries once more if it can. Otherwise an alarm says so."""

    _dry = 0.0  # seconds of this stay
    _dry_stays = 0  # running, this one included

    def look(self, seconds: float, events: Sequence[Event]) -> Iterator[Breach]:
        uav = self.uav
        if any(event.kind == "docked" for event in events):
            self._dry, self._dry_stays = 0.0, self._dry_stays + 1
        if uav.charging:
            self._dry, self._dry_stays = 0.0, 0
        if not (self._dry_stays and uav.landed and uav.pad and self.in_hand and self.may_fly):
            return
        self._dry += seconds
        if self._dry <= _LONGEST_DRY_STAY:
            return
        text = f"has had no charge for {self._dry:.0f} s on its pad, at {uav.charge:.0%},"
        rover = self.world.rovers[uav.pad[0]]
        # Only a UAV's own contacts are cured by landing again, and nobody can tell that before.
        would_help = rover.pads[uav.pad[1]].rate and uav.conditions.charge_delay == 0
        would_help = would_help and rover.conditions.in_service and not rover.conditions.silent
        if not self.station.has_alarm(self.name):
            yield self.breach("endless_stay", f"{text} and there is no alarm")
        elif self._dry_stays == 1 and would_help and self._can_try_again():
            yield self.breach("endless_stay", f"{text} and has not tried landing again")

    def _can_try_again(self) -> bool:
        return not self.gauge_lies and self.easily_reaches(self.uav.position, self.reserve)

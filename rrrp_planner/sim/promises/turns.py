"""Nobody is forgotten: a UAV that is down gets its turn, or else an alarm says that it cannot."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

from rrrp_planner.model.tour import flat
from rrrp_planner.sim.conditions import Conditions
from rrrp_planner.sim.events import Event
from rrrp_planner.sim.power import endurance
from rrrp_planner.sim.promises.breach import Breach
from rrrp_planner.sim.promises.check import Check
from rrrp_planner.sim.rover import Pad

_LEAST_PATIENCE = 600.0  # seconds
_MOST_ROUNDS = 4  # of the whole fleet, by which a booking may lie ahead
_NEEDS_NO_TURN = 0.75  # of a battery: it is not for want of a pad that such a UAV stays down
_LOOK_EVERY = 30.0  # seconds
_TO_RAISE_ALARM = 200.0  # seconds
_AS_STATED = Conditions()


class RunningFlat(Check):
    """There is an alarm for a UAV that stands on the ground in its reserve, even in a recall."""

    _unremarked = 0.0

    def look(self, seconds: float, events: Sequence[Event]) -> Iterator[Breach]:
        uav = self.uav
        low = uav.landed and not uav.pad and uav.charge < self.reserve - 0.03
        known = low and self.heard and uav.conditions.in_service and not self.gauge_lies
        quiet = known and not self.station.has_alarm(self.name)
        self._unremarked = self._unremarked + seconds if quiet else 0.0
        if self._unremarked > _TO_RAISE_ALARM:
            text = f"is on the ground with {uav.charge:.0%}, and there is no alarm"
            yield self.breach("no_alarm", text)


class Turns(Check):
    """Times how long a UAV stands idle. While no pad is free, the clocks run slowly."""

    _unseen = 0.0  # seconds since the last look
    _unremarked = 0.0  # seconds idle with no alarm
    _passed_over = 0.0  # seconds on the ground within easy reach of a pad that works

    @cached_property
    def _patience(self) -> float:
        """A planner may hold a UAV while another flies a sortie and recharges."""
        spans = (
            max(endurance(u), float(self.mission.charger(u).seconds(0.0, 1.0)))
            for u in self.mission.uavs
        )
        return max(_LEAST_PATIENCE, *spans)

    def look(self, seconds: float, events: Sequence[Event]) -> Iterator[Breach]:
        uav = self.uav
        if not uav.landed or uav.charging:
            self._unseen = self._unremarked = self._passed_over = 0.0
            return
        self._unseen += seconds * (self.in_hand and self.may_fly)
        if self._unseen < _LOOK_EVERY:
            return
        seconds, self._unseen = self._unseen, 0.0
        pads = self.world.ground.pads
        alarm = self.station.has_alarm(self.name)
        self._unremarked = 0.0 if alarm else self._unremarked + seconds * self._pace(pads)
        if (
            not uav.pad
            and uav.charge < _NEEDS_NO_TURN
            and not self.gauge_lies
            and not uav.conditions.hangs
        ):
            self._passed_over += seconds * self._pace([pad for pad in pads if self._serves(pad)])
        down_for = self.world.time - max(uav.gear.down_at, 0.0)
        text = f"has been down for {down_for:.0f} s with {uav.charge:.0%}"
        booked_in = uav.orders.rendezvous_time - self.world.time if uav.orders else 0.0
        if booked_in > _MOST_ROUNDS * len(self.mission.uavs) * self._patience and not alarm:
            yield self.breach("no_turn", f"{text}, and its turn is {booked_in:.0f} s away")
        elif self._passed_over > self._patience:
            text += ", though it can reach a pad that works"
            yield self.breach("no_turn", text, self._unheard_rival())
        elif self._unremarked > self._patience:
            yield self.breach("no_alarm", f"{text}, and there is no alarm")

    def _unheard_rival(self) -> str:
        """Excuse the wait if an alarm says that a silent UAV may be on each pad that would do."""
        aircraft = self.world.aircraft.items()
        unheard = (
            a.orders for n, a in aircraft if a.conditions.silent and self.station.has_alarm(n)
        )
        doubted = {(step.ugv, step.pad) for orders in unheard if orders for step in orders.steps}
        serving = {(p.rover.spec.name, p.index) for p in self.world.ground.pads if self._serves(p)}
        return "a UAV that nobody hears may be on that pad" * bool(doubted and serving <= doubted)

    def _pace(self, pads: list[Pad]) -> float:
        """Return how much a second counts: less in a queue, where all others may go first."""
        if any(pad.free_at < math.inf or pad is self.uav.gear.berth for pad in pads):
            return 1.0
        return bool(pads) / len(self.mission.uavs)

    def _serves(self, pad: Pad) -> bool:
        rover, uav = pad.rover, self.uav
        if rover.conditions != _AS_STATED or not rover.can_spare(uav.spec.battery_wh):
            return False
        if self.mission.airspace.crowds(flat(rover.position)):  # nothing may land there
            return False
        holder = next((a for a in self.world.aircraft.values() if a.gear.berth is pad), None)
        if holder and (holder.conditions != _AS_STATED or not holder.charging):
            return False
        return self.easily_reaches(rover.position, self.least_charge)

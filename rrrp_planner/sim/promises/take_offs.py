"""No blind take-off: only for a free pad or with the charge to come back, and never in a recall."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from rrrp_planner.planning import Assignment, StepKind
from rrrp_planner.sim.events import Event
from rrrp_planner.sim.promises.breach import Breach
from rrrp_planner.sim.promises.check import TAKE_OFFS, Check

_MOST_FUTILE = 3  # flights running that gain neither charge nor work: enough to try all there is
_MOST_SPURNED = 1  # of those, that begin on a pad which would have charged it
_GAIN = 0.02  # of a battery, that makes a stay worth its flight
_ESTIMATE = 0.02  # of a battery, by which a planner may misjudge a round trip


class TakeOffs(Check):
    """Judges each take-off by what was true, and by what the UAV had been told, as it began."""

    _orders: Assignment | None = None
    _recall_heard_at = math.inf
    _futile = _spurned = 0
    _before = (-math.inf, 0.0)  # the charge on landing, and when it had last worked at take-off

    def look(self, seconds: float, events: Sequence[Event]) -> Iterator[Breach]:
        if self.uav.orders is not self._orders:
            self._orders = self.uav.orders
            heard_at = min(self._recall_heard_at, self.world.time - seconds)
            self._recall_heard_at = heard_at if self.station.planner.recalled else math.inf
        for event in events:
            if event.kind in TAKE_OFFS:
                yield from self._in_recall()
                yield from self._blind(event)
                yield from self._for_nothing(event)
            elif event.kind != "departed":
                self._before = (event.charge, self._before[1])

    def _in_recall(self) -> Iterator[Breach]:
        # In a recall, the operator may still have one UAV make way for another.
        asked = max(self.station.urged.values(), default=-math.inf) >= self._recall_heard_at
        if self._recall_heard_at <= self.uav.told_to_lift_at < math.inf and not asked:
            yield self.breach("take_off_in_recall", "takes off in a recall that it has heard of")

    def _blind(self, event: Event) -> Iterator[Breach]:
        orders, step = event.assignment, self.uav.follower.step
        if event.kind != "took_off" or not orders or not orders.ugv or not step:
            return
        pad = self.world.rovers[orders.ugv].pads[orders.pad]
        if step.kind not in (StepKind.FLY, StepKind.DOCK) or step.id != orders.id:
            return
        if pad.free_at < math.inf or pad.taken_at > self.uav.told_to_lift_at or self.gauge_lies:
            return
        x, y, z = pad.position_at(self.world.time)
        top = z + self.mission.transit_height_of(self.uav.spec)
        way = [event.position, (*event.position[:2], top), (x, y, top)]
        left = event.charge - self.uav.body.charge_for(way + way[1::-1], self.mission.landing_time)
        if left < self.least_charge - _ESTIMATE:
            text = f"takes off with {event.charge:.0%} for a pad of {orders.ugv} that is taken"
            yield self.breach("blind_take_off", f"{text}, and would be back with {left:.0%}")

    def _for_nothing(self, event: Event) -> Iterator[Breach]:
        landed_with, worked = self._before
        work = self.uav.task.worked_at
        asked = self.station.urged.get(self.name, -math.inf) >= self.uav.gear.down_at
        futile = event.charge < landed_with + _GAIN and work <= worked and not asked
        self._futile, self._before = self._futile + 1 if futile else 0, (landed_with, work)
        self._spurned = self._spurned + self._would_charge(event) if futile else 0
        if self._futile > _MOST_FUTILE or self._spurned > _MOST_SPURNED:
            text = f"takes off with {event.charge:.0%} after {self._futile} flights for nothing"
            yield self.breach("futile_take_offs", text)

    def _would_charge(self, event: Event) -> bool:
        conditions = self.uav.conditions
        takes_charge = conditions.recharge_slowdown < math.inf and not conditions.charge_delay
        gives = bool(event.ugv and self.world.rovers[event.ugv].pads[event.pad].rate)
        return gives and takes_charge and event.charge < 0.5

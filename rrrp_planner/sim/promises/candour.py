"""Disobedience is seen: a UAV that does not do as it was told is not said to be fine."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from rrrp_planner.planning import Health, PlanStatus
from rrrp_planner.sim.events import Event
from rrrp_planner.sim.promises.breach import Breach
from rrrp_planner.sim.promises.check import Check

_TO_NOTICE = 120.0  # seconds, beyond the times for a landing and a take-off
_CERTAIN = 0.99995  # is printed as 1.0000


class Candour(Check):
    """Reads each plan that is made after a UAV has been heard to defy its commands for long."""

    _defied = 0.0
    _life = 1  # of the planner: one that has restarted must see it afresh

    def look(self, seconds: float, events: Sequence[Event]) -> Iterator[Breach]:
        uav, station, mission = self.uav, self.station, self.mission
        if not (uav.defying and self.heard) or station.lives != self._life:
            self._defied, self._life = 0.0, station.lives
            return
        self._defied += seconds
        late_by = self._defied - _TO_NOTICE - mission.landing_time - mission.takeoff_time
        plan = station.plan
        if late_by <= 0 or not plan or not uav.conditions.in_service:
            return
        text = f"has not obeyed for {self._defied:.0f} s"
        if station.planner.status(self.world.time)[self.name].health is Health.OK:
            yield self.breach("called_ok", f"{text}, and its health is ok")
        if plan.time < self.world.time - late_by:
            return
        if plan.status is PlanStatus.OPTIMAL:
            yield self.breach("called_optimal", f"{text}, and the plan is optimal")
        if not uav.landed and plan.assignments[self.name].success_probability >= _CERTAIN:
            yield self.breach("called_certain", f"{text}, and its stated chance is 1.0000")

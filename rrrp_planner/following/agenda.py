"""Which steps of the latest orders are still to be done."""

from __future__ import annotations

import math
from collections.abc import Sequence

from rrrp_planner.following.command import Situation, above
from rrrp_planner.mission import Mission, Uav
from rrrp_planner.planning.plan import Action, Assignment, Step, StepKind

OWN = -1  # the id of steps that a follower gives itself
# The parts of one id, in the order in which they are flown. A FLY belongs to the step after it.
_STAGES = {StepKind.TOUR: 1, StepKind.LAND: 2, StepKind.DOCK: 3}
_REMEMBERED_IDS = 256


class Agenda:
    """``steps`` are those still to do, the present one first."""

    def __init__(self, mission: Mission, uav: Uav) -> None:
        self._mission, self._uav = mission, uav
        self._done: dict[int, int] = {}  # id: its last stage that is done
        self.steps: list[Step] = []

    def load(self, orders: Assignment, now: Situation) -> None:
        """Replace the steps with those of new orders that have not been done."""
        self.steps, stage = [], _STAGES[StepKind.DOCK]
        for step in reversed(orders.steps or self._from_fields(orders, now)):
            stage = _STAGES.get(step.kind, stage)
            open_ended = step.kind == StepKind.TOUR and step.last_node < 0
            if open_ended or stage > self._done.get(step.id, 0):
                self.steps.insert(0, step)

    def finish(self, step: Step) -> None:
        """Strike a step off, so that no later orders bring it back."""
        if self.steps and self.steps[0] is step:
            del self.steps[0]
        open_ended = step.kind == StepKind.TOUR and step.last_node < 0
        if step.id != OWN and step.kind in _STAGES and not open_ended:
            self._done[step.id] = max(_STAGES[step.kind], self._done.pop(step.id, 0))
            if len(self._done) > _REMEMBERED_IDS:
                del self._done[next(iter(self._done))]

    def _from_fields(self, orders: Assignment, now: Situation) -> Sequence[Step]:
        """Return what a RendezvousAssignment alone asks for. Expired, it may be nothing."""
        if orders.action == Action.LAND:
            return [Step(kind=StepKind.LAND, id=orders.id)]
        # A CONTINUE that promises nothing is no reason to take off.
        promising = orders.action == Action.RENDEZVOUS or orders.success_probability > 0
        carry_on = Step(
            kind=StepKind.TOUR,
            id=orders.id,
            first_node=orders.resume_node,
            until=orders.valid_until,
            take_off_by=orders.valid_until if promising else -math.inf,
        )
        valid = now.time <= orders.valid_until
        if orders.action == Action.CONTINUE:
            return [carry_on] if valid else []
        has_left = orders.depart_node < 0 or orders.id in self._done
        if valid:
            return [*self._rendezvous(orders, now, has_left), carry_on]
        return self._rendezvous(orders, now, has_left) if has_left else []

    def _rendezvous(self, orders: Assignment, now: Situation, has_left: bool) -> list[Step]:
        mission, by = self._mission, orders.valid_until
        start = now.position if has_left else self._uav.tour.points[orders.depart_node]
        path = mission.flight(self._uav).transit_path(start, above(orders.rendezvous_position))
        duration = mission.recharge_time
        if mission.charger(self._uav).partial:
            booked = orders.release_time - orders.rendezvous_time
            duration = booked - mission.landing_time - mission.takeoff_time
        tour = Step(
            kind=StepKind.TOUR,
            id=orders.id,
            last_node=orders.depart_node,
            until=orders.depart_time,
            take_off_by=by,
        )
        fly = Step(
            kind=StepKind.FLY,
            id=orders.id,
            path=tuple(path),
            until=orders.rendezvous_time,
            take_off_by=by,
        )
        dock = Step(
            kind=StepKind.DOCK, id=orders.id, ugv=orders.ugv, pad=orders.pad, duration=duration
        )
        return [fly, dock] if has_left else [tour, fly, dock]

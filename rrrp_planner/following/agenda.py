"""Which steps of the latest orders are still to be done."""

from __future__ import annotations

import math
from collections.abc import Sequence

from rrrp_planner.following.observation import Observation
from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.tour import Point
from rrrp_planner.planning.plan import Action, Assignment, Step, StepKind

OWN = -1  # the id of steps that a follower gives itself
# The parts of one id, in the order in which they are flown. A FLY belongs to the step after it.
_STAGES = {StepKind.TOUR: 1, StepKind.LAND: 2, StepKind.DOCK: 3}
_REMEMBERED_IDS = 256
_PROMPT = 10.0  # seconds of waiting over a pad that still leave it a way down


class Agenda:
    """``steps`` are those still to do, the present one first."""

    def __init__(self, mission: Mission, uav: Uav) -> None:
        self._mission, self._uav = mission, uav
        self._done: dict[int, int] = {}  # id: its last stage that is done
        self._loaded: tuple[Assignment, bool] | None = None  # and whether they had expired
        self._cut_short: int | None = None  # the id of the DOCK that was last vacated
        self._given_up: int | None = None  # the id that is not obeyed until the UAV is down
        self.overruled_for_good = False  # no id is
        self.orders: Assignment | None = None
        self.heard_at: float | None = None
        self.steps: list[Step] = []

    def receive(self, orders: Assignment) -> None:
        """Keep orders for the next `update`."""
        if orders != self.orders:
            self._check(orders)
            # A planner that has never heard this UAV has nothing to put in place of its steps.
            empty = orders.action == Action.CONTINUE and not (
                orders.steps or orders.success_probability
            )
            if (
                empty
                and orders.valid_until > orders.issued_at
                and self.orders
                and self.orders.steps
            ):
                return
            self.orders, self.heard_at = orders, orders.issued_at or None

    def update(self, now: Observation) -> bool:
        """Replace the steps if the orders are new or have just expired, and tell whether it did."""
        orders = self.orders
        if orders is None:
            return False
        if self.heard_at is None:
            self.heard_at = now.time
        expired = not orders.steps and now.time > orders.valid_until
        if self._loaded and self._loaded[0] is orders and self._loaded[1] == expired:
            return False
        self._loaded = (orders, expired)
        ids = {step.id for step in orders.steps} or {orders.id}
        if self.overruled_for_good or self._given_up in ids:
            return False
        if any(s.kind == StepKind.DOCK and s.id == self._cut_short for s in orders.steps):
            return False  # what follows that DOCK counts on a charge that the UAV did not get
        self.steps, stage = [], _STAGES[StepKind.DOCK]
        for step in reversed(orders.steps or self._from_fields(orders, now)):
            stage = _STAGES.get(step.kind, stage)
            if _is_open_ended(step) or stage > self._done.get(step.id, 0):
                self.steps.insert(0, step)
        return True

    def reinstate(self, tour: Step) -> None:
        """Put a TOUR back that new orders take to be over, if they go on as the last did."""
        if self.steps and (self.steps[0].kind, self.steps[0].id) == (StepKind.FLY, tour.id):
            self.steps.insert(0, tour)

    def cut_short(self, dock: Step, instead: list[Step]) -> None:
        """Give up a DOCK and all that follows it."""
        self.finish(dock)
        self.steps, self._cut_short = instead, dock.id

    def overrule(self, landing: Step, given_up: int | None = None) -> None:
        """Land, and until then ignore orders with the id that is given up, or else all orders."""
        self.steps = [landing]
        self.overruled_for_good |= given_up is None
        self._given_up = self._given_up if given_up == OWN else given_up

    def obey_again(self) -> None:
        """Take the next orders that come, now that the UAV is down."""
        self._given_up, self.overruled_for_good = None, False

    def cleared_for(self, now: Observation) -> Point | None:
        """Return the pad or the ground that the UAV is going straight to land on, if any."""
        for step in self.steps:
            if step.kind == StepKind.DOCK:
                return now.ugvs.get(step.ugv)
            if step.kind == StepKind.LAND:
                return step.path[-1] if step.path else None
            flight = math.dist(now.position, step.path[-1]) / self._uav.speed if step.path else 0.0
            if step.kind == StepKind.TOUR or step.until > now.time + flight + _PROMPT:
                break
        return None

    def deadlines(self) -> list[float]:
        """Return the times at which the present or the next step may begin or end."""
        times = [t for s in self.steps[:2] for t in (s.until, s.take_off_after, s.vacate_at)]
        return [*times, self.orders.valid_until] if self.orders else times

    def finish(self, step: Step) -> None:
        """Strike a step off, so that no later orders bring it back."""
        if self.steps and self.steps[0] is step:
            del self.steps[0]
        unbooked = step.id == OWN or (step.id == 0 and step.kind == StepKind.LAND)
        if step.kind in _STAGES and not (unbooked or _is_open_ended(step)):
            self._done[step.id] = max(_STAGES[step.kind], self._done.pop(step.id, 0))
            if len(self._done) > _REMEMBERED_IDS:
                del self._done[next(iter(self._done))]

    def _check(self, orders: Assignment) -> None:
        """Raise ValueError if orders cannot be meant for this UAV and mission."""
        if orders.uav != self._uav.name:
            raise ValueError(f"these orders are for {orders.uav}, not for {self._uav.name}")
        pads = [(step.ugv, step.pad) for step in orders.steps if step.kind == StepKind.DOCK]
        nodes = [node for step in orders.steps for node in (step.first_node, step.last_node)]
        points = [point for step in orders.steps for point in step.path]
        if orders.action == Action.RENDEZVOUS:
            pads.append((orders.ugv, orders.pad))
            nodes += [orders.depart_node, orders.resume_node]
            points.append(orders.rendezvous_position)
        pad_counts = {ugv.name: ugv.pads for ugv in self._mission.ugvs}
        for ugv, pad in pads:
            if ugv not in pad_counts:
                raise ValueError(f"the follower's mission has no UGV named {ugv!r}")
            if pad >= pad_counts[ugv]:
                raise ValueError(f"in the follower's mission, {ugv} has no pad {pad}")
        if max(nodes, default=-1) >= (count := len(self._uav.tour.points)):
            raise ValueError(f"the follower's mission gives the tour only {count} points")
        if not all(math.isfinite(sum(point)) for point in points):
            raise ValueError("a position in the orders is not finite")

    def _from_fields(self, orders: Assignment, now: Observation) -> Sequence[Step]:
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

    def _rendezvous(self, orders: Assignment, now: Observation, has_left: bool) -> list[Step]:
        mission, by = self._mission, orders.valid_until
        start = now.position if has_left else self._uav.tour.points[orders.depart_node]
        flight = mission.flight(self._uav)
        path = flight.crossing_path(start, flight.overhead(orders.rendezvous_position))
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


def _is_open_ended(step: Step) -> bool:
    """Tell whether a step is a TOUR that only the clock ends, which new orders may extend."""
    return step.kind == StepKind.TOUR and step.last_node < 0

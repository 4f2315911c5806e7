"""All that a UAV needs to obey the planner."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from rrrp_planner.following.agenda import OWN, Agenda
from rrrp_planner.following.approach import Approach
from rrrp_planner.following.command import Command, CommandKind, Situation, above
from rrrp_planner.following.gauge import Gauge
from rrrp_planner.following.patrol import Patrol
from rrrp_planner.following.refuge import Refuge
from rrrp_planner.following.stay import Stay, ugv_under
from rrrp_planner.mission import Mission
from rrrp_planner.model.tour import Point, flat
from rrrp_planner.planning.plan import Assignment, Step, StepKind

_LONGEST_INTERVAL = 10.0  # seconds; a longer gap between calls says nothing about the next
_LEEWAY = 20.0  # seconds that a take-off or a landing may take beyond the mission's time for it
_PATIENCE = 180.0  # seconds that it waits for a pad with no planner to say how long that will be
_NEARLY_SERVED = 15.0  # seconds of the tour that it finishes when the planner thinks it has left
_NEAR_PAD = 100.0  # metres within which it returns to the pad it has left, or goes on chasing one


class Follower:
    """Turns one UAV's orders into commands. It has no clock, and knows no autopilot.

    Call `receive` with each assignment, and `command` every few seconds or more often.
    """

    def __init__(self, mission: Mission, name: str) -> None:
        uavs = {uav.name: uav for uav in mission.uavs}
        if name not in uavs:
            raise ValueError(f"the mission has no UAV named {name!r}; it has {', '.join(uavs)}")
        self._mission, self._uav = mission, uavs[name]
        self._agenda = Agenda(mission, self._uav)
        self._patrol = Patrol(self._uav, mission.flight(self._uav))
        self._approach = Approach(mission, self._uav)
        self._refuge = Refuge(mission, self._uav)
        self._gauge = Gauge(mission.charger(self._uav), self._uav.reserve)
        self._ugvs = {ugv.name: ugv.tour.points[0] for ugv in mission.ugvs if not ugv.tour.cycle}
        self._unseen = {ugv.name for ugv in mission.ugvs}  # those that it may have started on
        self._orders: Assignment | None = None
        self._loaded: tuple[Assignment, bool] | None = None  # and whether they had expired
        self._heard_at: float | None = None
        self._now: Situation | None = None
        self._command: Command | None = None
        self._stay: Stay | None = None
        self._left: Stay | None = None  # the stay before this flight
        self._lifting_until = -math.inf
        self._vacated: int | None = None  # the id of a DOCK that it had to cut short

    @property
    def visit(self) -> int:
        """The next visit of the tour to serve. It counts on over the laps."""
        return self._patrol.visit

    @property
    def step(self) -> Step | None:
        """The step that it is doing or waiting to begin. One of its own making has the id -1."""
        return self._agenda.steps[0] if self._agenda.steps else None

    @property
    def activity(self) -> str:
        """What it is doing, in a word or two."""
        step, command = self.step, self._command
        if command is None or self._orders is None:
            return "waiting for orders"
        if self._stay and command.kind != CommandKind.FLY:
            return "on the pad" if self._stay.ugv else "on the ground"
        if self._stay or step is None:
            return "taking off"
        if step.kind == StepKind.FLY:
            waits = self._now and self._approach.stuck_for(self._now.time) > 0
            return "waiting" if waits else "outbound"
        return {StepKind.TOUR: "touring", StepKind.DOCK: "docking"}.get(step.kind, "landing")

    def planner_is_quiet(self, time: float) -> bool:
        """Tell whether new orders are overdue. Before the first, they are not."""
        settings = self._mission.planner
        overdue = settings.replan_period + settings.silence_timeout
        return self._heard_at is not None and time - self._heard_at > overdue

    def receive(self, assignment: Assignment) -> None:
        """Take new orders, which replace the last at the next `command`."""
        if assignment.uav != self._uav.name:
            raise ValueError(f"these orders are for {assignment.uav}, not for {self._uav.name}")
        if assignment != self._orders:
            self._orders, self._heard_at = assignment, assignment.issued_at or None

    def command(
        self,
        time: float,
        position: Sequence[float],
        charge: float | None,
        landed: bool,
        ugvs: Mapping[str, Sequence[float]],
    ) -> Command:
        """Return what to do until the next call.

        ``time`` is on the planner's clock, and ``charge`` runs from 0 to 1, or is None. ``landed``
        turns true when a landing is over, and false when a take-off is. ``ugvs`` holds the latest
        position of each UGV that has been heard.
        """
        now = self._observe(time, position, bool(landed), ugvs)
        self._gauge.read(time, charge)
        self._note_landing_or_take_off(now)
        if self._orders is not None:
            self._load(self._orders, now)
        if self._stay:
            self._command = self._while_down(self._stay, now)
        elif self._orders is not None:
            self._command = self._in_flight(now)
        elif self._command is None or self._command.kind != CommandKind.FLY:
            self._command = Command(CommandKind.FLY, now.position, self._uav.speed)
        assert self._command is not None
        return replace(self._command, until=self._next_change(self._command, time))

    def _next_change(self, command: Command, time: float) -> float:
        times = [command.until, self._orders.valid_until if self._orders else math.inf]
        for step in self._agenda.steps[:2]:
            times += [step.until, step.take_off_after, step.vacate_at]
        if self._stay and self._stay.step:
            times.append(self._stay.since + self._stay.step.duration)
        return min((later for later in times if later > time), default=math.inf)

    def _observe(
        self,
        time: float,
        position: Sequence[float],
        landed: bool,
        ugvs: Mapping[str, Sequence[float]],
    ) -> Situation:
        before = self._now
        here = _point(position) or (before.position if before else None)
        if here is None:
            raise ValueError(f"the first position must be three finite numbers, not {position}")
        self._ugvs.update({name: p for name, place in ugvs.items() if (p := _point(place))})
        interval = min(max(time - before.time, 0.0), _LONGEST_INTERVAL) if before else 0.0
        self._now = Situation(time, here, landed, self._ugvs, interval)
        if self._loaded is None:
            self._patrol.locate(self._now)
        return self._now

    def _note_landing_or_take_off(self, now: Situation) -> None:
        stay, last = self._stay, self._command
        if now.landed and stay is None:
            stay = self._stay = Stay(now.time, now.position)
            if last and last.kind != CommandKind.FLY:
                stay.ugv, stay.pad, stay.step = last.ugv, last.pad, self.step
                self._unseen.clear()
            else:
                self._unseen = {ugv.name for ugv in self._mission.ugvs}
            self._patrol.leave()
            self._approach.reset()
        elif stay and not now.landed:
            as_told = last is not None and last.kind == CommandKind.FLY
            if as_told and stay.step and (stay.ugv or stay.step is self.step):
                self._agenda.finish(stay.step)
            self._stay, self._left, self._lifting_until = None, stay, -math.inf
        if stay and not stay.ugv and self._unseen:
            # Only a UGV's first report counts: later it may just be driving past.
            new = {name: now.ugvs[name] for name in self._unseen if name in now.ugvs}
            stay.ugv = ugv_under(now.position, self._mission.ugvs, new)
            self._unseen -= new.keys()

    def _load(self, orders: Assignment, now: Situation) -> None:
        if self._heard_at is None:
            self._heard_at = now.time
        expired = not orders.steps and now.time > orders.valid_until
        if self._loaded and self._loaded[0] is orders and self._loaded[1] == expired:
            return
        self._loaded, before = (orders, expired), self.step
        if any(s.kind == StepKind.DOCK and s.id == self._vacated for s in orders.steps):
            return  # what follows that DOCK counts on a charge that it did not get
        self._agenda.load(orders, now)
        step = self.step
        if before and step and before.id == step.id and before.last_node >= 0 > step.last_node:
            soon = self._patrol.time_to_serve(before.last_node, now) <= _NEARLY_SERVED
            if soon and step.kind == StepKind.FLY and not now.landed:
                self._agenda.steps.insert(0, before)

    def _while_down(self, stay: Stay, now: Situation) -> Command:
        steps = self._agenda.steps
        index = stay.find_in(steps, now)
        if index is not None:
            del steps[:index]
            stay.step = steps[0]
            stay.pad = stay.pad if stay.pad >= 0 else stay.step.pad
        booked, onward = (None, steps) if index is None else (steps[0], steps[1:])
        if not (stay.ugv and self._mission.airspace.forbids(flat(now.position))):
            if onward and self._may_take_off(stay, booked, onward[0], now.time):
                return self._take_off(onward, now)
            if booked and now.time >= booked.vacate_at:
                self._agenda.finish(booked)
                self._agenda.steps = self._refuge.vacate(now, booked.path)
                self._vacated, stay.step = booked.id, None
                return self._take_off(self._agenda.steps, now)
        self._lifting_until = -math.inf
        self._patrol.leave()
        self._approach.reset()
        return stay.command(now, self._uav.speed)

    def _may_take_off(self, stay: Stay, booked: Step | None, step: Step, time: float) -> bool:
        if time < self._lifting_until:  # only a clear change of plan breaks off a take-off
            return step.take_off_after <= self._lifting_until and step.take_off_by > -math.inf
        if not step.take_off_after <= time <= step.take_off_by:
            return False
        if step.kind == StepKind.TOUR and step.last_node < 0 and time >= step.until:
            return False
        if booked:
            return stay.is_over(booked, self._gauge, time)
        # Orders that leave a recharge out cut it short only if they are steps, and never a swap.
        may_cut = self._orders and self._orders.steps and self._mission.charger(self._uav).partial
        return bool(may_cut or stay.step is None or time >= stay.since + stay.step.duration)

    def _take_off(self, steps: list[Step], now: Situation) -> Command:
        if now.time >= self._lifting_until:
            self._lifting_until = now.time + self._mission.takeoff_time + _LEEWAY
        command = self._do(steps, now) if steps[0].kind != StepKind.DOCK else None
        if command is None or command.kind != CommandKind.FLY:
            return Command(CommandKind.FLY, above(now.position), self._uav.speed)
        return command

    def _in_flight(self, now: Situation) -> Command:
        agenda, charge = self._agenda, self._gauge.charge(now.time)
        if self._gives_up(now, charge):
            agenda.steps = self._refuge.steps(now, charge, None)
        while True:
            if not agenda.steps:
                agenda.steps = self._refuge.steps(now, charge, self._own_pad(now))
            command = self._do(agenda.steps, now)
            if command:
                return command
            agenda.finish(agenda.steps[0])

    def _do(self, steps: list[Step], now: Situation) -> Command | None:
        """Return the command for the first of some steps, or None if it has ended."""
        step = steps[0]
        if step.kind == StepKind.TOUR:
            self._approach.reset()
            return self._patrol.fly(step, now)
        self._patrol.leave()
        if step.kind == StepKind.FLY:
            return self._approach.fly(step, steps[1] if len(steps) > 1 else None, now)
        if step.kind == StepKind.DOCK:
            return self._approach.dock(step, now)
        ground = step.path[-1] if step.path else self._refuge.ground(now.position)
        return self._approach.land(step, ground, now)

    def _gives_up(self, now: Situation, charge: float | None) -> bool:
        """Tell whether to stop waiting for a pad, when no planner will say so."""
        step, stuck = self.step, self._approach.stuck_for(now.time)
        if step is None or not (step.id == OWN or self.planner_is_quiet(now.time)):
            return False
        if step.kind == StepKind.FLY and stuck > 0 and step.until > now.time + _LEEWAY:
            return stuck > _PATIENCE if charge is None else self._refuge.must_land(now, charge)
        if step.kind != StepKind.DOCK:
            return False
        far = math.dist(now.position, now.ugvs.get(step.ugv, now.position)) > _NEAR_PAD
        late = stuck - self._mission.landing_time
        return late > _PATIENCE or ((far or late > _LEEWAY) and self._refuge.must_land(now, charge))

    def _own_pad(self, now: Situation) -> Step | None:
        """Return the pad that it has only just left, or else the one that was last booked."""
        left, orders = self._left, self._orders
        if (
            left
            and left.ugv
            and math.dist(now.position, now.ugvs.get(left.ugv, left.position)) <= _NEAR_PAD
        ):
            return Step(kind=StepKind.DOCK, id=OWN, ugv=left.ugv, pad=max(left.pad, 0))
        if orders and orders.ugv and not (left and left.step and left.step.id == orders.id):
            duration = self._mission.recharge_time
            return Step(
                kind=StepKind.DOCK, id=OWN, ugv=orders.ugv, pad=orders.pad, duration=duration
            )
        return None


def _point(values: Sequence[float]) -> Point | None:
    x, y, z = (*map(float, values), 0.0)[:3]
    return (x, y, z) if math.isfinite(x + y + z) else None

"""All that a UAV needs to obey the planner."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from rrrp_planner.following.agenda import OWN, Agenda
from rrrp_planner.following.approach import Approach
from rrrp_planner.following.climb import Climb
from rrrp_planner.following.command import Command, CommandKind, above
from rrrp_planner.following.gauge import Gauge
from rrrp_planner.following.guard import Guard
from rrrp_planner.following.observation import Observation, Observer
from rrrp_planner.following.patrol import TourFlyer
from rrrp_planner.following.refuge import Refuge
from rrrp_planner.following.stay import Stay
from rrrp_planner.mission import Mission
from rrrp_planner.planning.plan import Assignment, Step, StepKind

_ALONE_AFTER = 30.0  # seconds; a running planner writes more often to a UAV that is held up
_ACTIVITIES = {StepKind.TOUR: "touring", StepKind.LAND: "landing", StepKind.DOCK: "docking"}


class Follower:
    """Turns one UAV's orders into commands. It has no clock, and knows no autopilot.

    Call `receive` with each assignment, and `command` every few seconds or more often.
    """

    def __init__(self, mission: Mission, name: str) -> None:
        uavs = {uav.name: uav for uav in mission.uavs}
        if name not in uavs:
            raise ValueError(f"the mission has no UAV named {name!r}; it has {', '.join(uavs)}")
        uav = uavs[name]
        self._mission, self._speed, self._charger = mission, uav.speed, mission.charger(uav)
        self._observer, self._guard = Observer(mission), Guard(mission, uav)
        self._gauge = Gauge(self._charger, uav.reserve, self._guard.rate)
        self._agenda = Agenda(mission, uav)
        self._patrol = TourFlyer(uav, mission.flight(uav))
        self._approach = Approach(mission, uav, self._observer)
        self._climb = Climb(mission.flight(uav))
        self._refuge = Refuge(mission, uav, self._guard)
        self._command: Command | None = None  # the last one
        self._stay: Stay | None = None  # None in the air
        self._left: Stay | None = None  # the stay before this flight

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
        """What it is doing, in a few words for people."""
        if self._command is None or (self._agenda.orders is None and self.step is None):
            return "waiting for orders"
        if self._stay and self._command.kind != CommandKind.FLY:
            return "on the pad" if self._stay.ugv else "on the ground"
        if self._stay or self.step is None:
            return "taking off"
        flying = "waiting" if self._approach.is_waiting else "outbound"
        return _ACTIVITIES.get(self.step.kind, flying)

    def planner_is_quiet(self, time: float) -> bool:
        """Tell whether new orders are overdue. Before the first, they are not."""
        settings, heard_at = self._mission.planner, self._agenda.heard_at
        overdue = settings.replan_period + settings.silence_timeout
        return heard_at is not None and time - heard_at > overdue

    def receive(self, assignment: Assignment) -> None:
        """Take new orders, which replace the last at the next `command`.

        Raises ValueError, and keeps the last, if they cannot be meant for this UAV and mission.
        """
        self._agenda.receive(assignment)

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
        now, last = self._observer.observe(time, position, landed, ugvs), self._command
        if last is None:
            self._patrol.locate(now)
        if now.landed and self._stay is None:
            self._note_landing(now)
        elif self._stay and not now.landed:
            self._note_take_off(self._stay)
        docked = bool(self._stay and self._stay.ugv)
        self._gauge.read(time, charge, None if now.landed else now.interval, docked)
        before = self.step
        if self._agenda.update(now) and before and self._patrol.is_finishing(before, now):
            self._agenda.reinstate(before)
        docks = (step.ugv for step in self._agenda.steps if step.kind == StepKind.DOCK)
        self._observer.watch(self._stay.ugv if self._stay else next(docks, ""))
        command = self._while_down(self._stay, now) if self._stay else self._in_flight(now)
        command = self._climb.first(command, now)
        self._command = replace(command, until=self._next_change(command, time))
        return self._command

    def _next_change(self, command: Command, time: float) -> float:
        times = [command.until, *self._agenda.deadlines()]
        if self._stay and self._stay.step:
            times.append(self._stay.since + self._stay.step.duration)
        return min((later for later in times if later > time), default=math.inf)

    def _note_landing(self, now: Observation) -> None:
        self._stay = Stay(self._mission, self._gauge, now, self.step, self._command)
        self._patrol.leave()
        self._approach.reset()
        self._agenda.obey_again()
        self._refuge.failed.clear()
        self._guard.has_hung = False

    def _note_take_off(self, stay: Stay) -> None:
        as_told = self._command is not None and self._command.kind == CommandKind.FLY
        if as_told and stay.step and (stay.ugv or stay.step is self.step):
            self._agenda.finish(stay.step)
        self._stay, self._left = None, stay
        self._gauge.note_take_off(self._mission.takeoff_time)

    def _while_down(self, stay: Stay, now: Observation) -> Command:
        agenda = self._agenda
        booked = stay.claim(agenda.steps, now)
        onward = agenda.steps[1:] if booked else agenda.steps
        # Orders with no steps never cut a recharge short, and no orders cut a swap short.
        may_cut = bool(agenda.orders and agenda.orders.steps) and self._charger.partial
        leaves = bool(onward) and stay.may_leave(booked, onward[0], now.time, may_cut)
        vacates = not leaves and booked is not None and now.time >= booked.vacate_at
        exposed = 0.0 if stay.is_lifting(now.time) else self._mission.takeoff_time + now.interval
        if (
            not (leaves or vacates)
            or not (stay.is_lifting(now.time) or self._guard.may_take_off(self._gauge.at_rest()))
            or self._observer.in_zone(stay.ugv, exposed)
        ):
            self._patrol.leave()
            self._approach.reset()
            stay.remain()
            if stay.ugv:
                return self._observer.docking(stay.ugv, max(stay.pad, 0), now, self._speed)
            return Command(CommandKind.LAND, stay.position, self._speed)
        if booked and vacates:
            onward, stay.step = [self._refuge.vacate(now, booked.path)], None
            agenda.cut_short(booked, onward)
        stay.lift(now.time)
        command = self._do(onward, now)
        if command is None or command.kind != CommandKind.FLY:
            return Command(CommandKind.FLY, above(now.position), self._speed)
        return command

    def _in_flight(self, now: Observation) -> Command:
        agenda, charge, last = self._agenda, self._gauge.in_flight(), self._command
        self._keep_safe(now, charge)
        while agenda.steps or agenda.orders:
            if not agenda.steps and agenda.orders:
                pad = self._refuge.own_pad(now, charge, self._left, agenda.orders)
                agenda.steps = [pad or self._refuge.landing(now, charge, [])]
            if command := self._do(agenda.steps, now):
                return command
            agenda.finish(agenda.steps[0])
        hovering = last if last and last.kind == CommandKind.FLY else None
        return hovering or Command(CommandKind.FLY, now.position, self._speed)

    def _keep_safe(self, now: Observation, charge: float | None) -> None:
        """Put a landing in place of the orders, if the guard says so."""
        agenda, step, stuck_for = self._agenda, self.step, self._approach.stuck_for(now.time)
        own = step is not None and step.id == OWN
        alone = own or agenda.heard_at is None or now.time - agenda.heard_at > _ALONE_AFTER
        if step and self._guard.gives_up(step, stuck_for, alone, now, charge):
            if step.kind == StepKind.LAND and self._command:
                self._refuge.failed.append(self._command.position)
            agenda.overrule(self._refuge.landing(now, charge, agenda.steps), step.id)
        elif not agenda.overruled_for_good and self._guard.must_land(
            now, charge, agenda.cleared_for(now), stuck_for
        ):
            coming_down = step if self._approach.is_descending else None
            agenda.overrule(coming_down or self._refuge.landing_here(now))

    def _do(self, steps: list[Step], now: Observation) -> Command | None:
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
        if not step.path and not self._approach.is_closing_on(step):
            step = replace(step, path=self._refuge.landing_here(now).path)
        return self._approach.land(step, now)

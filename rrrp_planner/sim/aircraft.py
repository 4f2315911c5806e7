"""A simulated UAV: an autopilot that does what its Follower commands."""

from __future__ import annotations

import math
from collections.abc import Mapping
from enum import Enum, auto

import numpy as np

from rrrp_planner.following import Command, Follower
from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.tour import Point, flat
from rrrp_planner.planning.plan import Assignment, StepKind
from rrrp_planner.sim.battery import Pack
from rrrp_planner.sim.body import Body
from rrrp_planner.sim.conditions import Conditions
from rrrp_planner.sim.events import FAILURES, Event, EventKind
from rrrp_planner.sim.ground import Ground
from rrrp_planner.sim.power import Rotors
from rrrp_planner.sim.radio import Radio
from rrrp_planner.sim.rover import Berth, Pad
from rrrp_planner.sim.task import Task

_INSTANT = 1e-6  # seconds: enough to be past a deadline in spite of rounding
_PATIENCE = 2.0  # seconds between calls to the Follower while closing on a berth
_CAPTURE = 0.3  # metres from a berth at which a landing can begin
_ABOVE_TAKEN = 5.0  # metres at which it hovers over a berth that another UAV holds
_BESIDE = 100.0  # metres from the pad just left within which a landing is only to free it


class Stage(Enum):
    """Where it is between the air and the ground."""

    FLYING = auto()
    LANDING = auto()
    DOWN = auto()
    TAKING_OFF = auto()


class Aircraft:
    """Flies, lands, charges and takes off, and records what happens as events."""

    def __init__(
        self,
        spec: Uav,
        mission: Mission,
        ground: Ground,
        seed: np.random.SeedSequence,
        events: list[Event],
        time: float,
    ) -> None:
        # Two streams, so that a noisy gauge does not change its payloads and winds.
        flight_rng, gauge_rng = map(np.random.default_rng, (seed, *seed.spawn(1)))
        self.spec = spec
        self.follower = Follower(mission, spec.name)
        self.command: Command | None = None
        self.pack = Pack(spec, mission.recharge_time, gauge_rng)
        self.berth = ground.starting_berth(spec.start_at, time) if spec.start_at else None
        self.stage = Stage.DOWN if self.berth else Stage.FLYING
        start = spec.tour.position(spec.start_distance)
        if self.berth:
            start = self.berth.position_at(time)
            self.berth.take(time)
        self._rotors = Rotors(spec, flight_rng)
        self.body = Body(spec, self._rotors, self.pack, start)
        self.task = Task(spec, mission, start, time)
        self.power = 0.0  # the mean watts of the last step
        self.charging = False
        self.failed = False
        self.pad_wait = 0.0  # seconds spent over a pad or a site that was taken
        self._mission, self._ground, self._events = mission, ground, events
        self._radio = Radio()
        self._timer = 0.0  # seconds left of a landing or a take-off
        self._touring = self._waiting = False
        self._freed: Point | None = None  # the pad that it has left, until it reaches a node
        self._taken_over_at: Point | None = None

    @property
    def conditions(self) -> Conditions:
        """How it differs from the mission now."""
        return self.body.conditions

    @conditions.setter
    def conditions(self, conditions: Conditions) -> None:
        self.body.conditions = conditions

    @property
    def position(self) -> Point:
        """Where it is."""
        return self.body.position

    @property
    def charge(self) -> float:
        """The true state of charge."""
        return self.pack.charge

    @property
    def landed(self) -> bool:
        """True from the end of a landing to the end of a take-off."""
        return self.stage is Stage.DOWN or self.stage is Stage.TAKING_OFF

    @property
    def pad(self) -> tuple[str, int] | None:
        """The UGV and the pad that it is on, or is landing on."""
        berth = self.berth
        return (berth.rover.spec.name, berth.index) if isinstance(berth, Pad) else None

    @property
    def orders(self) -> Assignment | None:
        """The last orders that reached it."""
        return self._radio.orders

    def receive(self, assignment: Assignment) -> None:
        """Pass an assignment to the Follower, unless a fault loses it."""
        if orders := self._radio.receive(assignment, self.conditions, self._touring):
            self.follower.receive(orders)

    def advance(self, start: float, end: float, wind: complex, ugvs: Mapping[str, Point]) -> None:
        """Move from one time to the next, asking the Follower again whenever something ends."""
        body, time, drawn = self.body, start, self.pack.joules_drawn
        body.wind, body.stretches = wind, []
        while time < end - _INSTANT / 2 and not body.ran_out:
            if time > start:
                ugvs = {name: r.position_at(time) for name, r in self._ground.rovers.items()}
            reading = self.pack.read(body.conditions)
            command = self.follower.command(time, body.position, reading, self.landed, ugvs)
            self.command = command
            self._notice_progress(time)
            limit = min(end, command.until + _INSTANT) if command.until >= time else end
            time += self._obey(command, time, limit - time)
            if body.ran_out:
                self._record(time, "ran_out")
        self.power = (self.pack.joules_drawn - drawn) / (end - start) if end > start else 0.0

    def _obey(self, command: Command, time: float, available: float) -> float:
        """Work on a command, and return the seconds that took."""
        self.charging = False
        if self.berth:
            return self._use_berth(self.berth, command, time, available)
        if self.conditions.by_hand:
            return self._obey_pilot(time, available)
        self._taken_over_at = None
        if command.kind == "fly":
            return self._fly(command, time, available)
        return self._close_on(self._berth_for(command), time, min(available, _PATIENCE))

    def _fly(self, command: Command, time: float, available: float) -> float:
        body, start = self.body, self.body.position
        if math.dist(start, command.position) > _INSTANT:
            spent = body.fly(command.position, command.speed, time, available)
        else:
            if not self._touring and not self._waiting:
                self._waiting = True
                self._begin_leg()
            spent = body.hover(time, available)
        if self._touring:
            self.task.note_flight(start, body.position, spent)
        return spent

    def _berth_for(self, command: Command) -> Berth:
        if command.kind == "dock":
            return self._ground.rovers[command.ugv].pads[command.pad]
        return self._ground.berth_under(command.position)

    def _close_on(self, berth: Berth, time: float, available: float) -> float:
        """Fly to where a berth will be, and begin to land on reaching it."""
        body, speed, taken = self.body, self.spec.speed, berth.free_at > time
        if not taken and math.dist(body.position, berth.position_at(time)) <= _CAPTURE:
            berth.take(time)
            self.berth, self.stage, self._timer = berth, Stage.LANDING, self._mission.landing_time
            return 0.0
        if taken:
            available = min(available, berth.free_at - time + _INSTANT)
            x, y, z = berth.position_at(time + available)
            spent = body.fly((x, y, z + _ABOVE_TAKEN), speed, time, available)
            self.pad_wait += available
            return spent + body.hover(time + spent, available - spent)
        chase = 0.0
        for _ in range(6):
            target = berth.position_at(time + chase)
            chase = min(available, body.seconds_to(target, speed))
        return body.fly(target, speed, time, available) or body.hover(time, available)

    def _use_berth(self, berth: Berth, command: Command, time: float, available: float) -> float:
        if command.kind == "dock":
            stays = self._berth_for(command) is berth
        else:
            stays = command.kind == "land" and (self.landed or not isinstance(berth, Pad))
        if self.stage is Stage.LANDING and not stays:
            self._let_go(berth, time)
            return 0.0
        if self.landed and (stays or self.conditions.pinned):
            self.stage = Stage.DOWN
            return self._stay(berth, time, available)
        if self.stage is Stage.DOWN:
            self.stage, self._timer = Stage.TAKING_OFF, self._mission.takeoff_time
            self._rotors.redraw()
        seconds = min(available, self._timer)
        spent = self.body.move(berth.position_at(time + seconds), time, seconds)
        self._timer -= spent
        if self._timer <= _INSTANT and not self.body.ran_out:
            (self._touch_down if self.stage is Stage.LANDING else self._lift_off)(
                berth, time + spent
            )
        return spent

    def _stay(self, berth: Berth, time: float, seconds: float) -> float:
        if isinstance(berth, Pad):
            rate = berth.rate / self.conditions.recharge_slowdown
            if rate and (left := self.pack.seconds_to_fill(self.conditions)):
                self.charging, seconds = True, min(seconds, left / rate + _INSTANT)
                berth.rover.spend(self.pack.recharge(min(left, seconds * rate), self.conditions))
            self.body.position = berth.position_at(time + seconds)
        return seconds

    def _touch_down(self, berth: Berth, time: float) -> None:
        self.stage = Stage.DOWN
        if isinstance(berth, Pad):
            self.pack.plug_in()
            self._record(time, "docked")
        elif berth in self._ground.sites:
            self._record(time, "rested")
        elif self._freed and abs(flat(self._freed) - flat(self.position)) <= _BESIDE:
            self._record(time, "set_down")
        else:
            self._record(time, "landed")

    def _lift_off(self, berth: Berth, time: float) -> None:
        on_pad = isinstance(berth, Pad)
        self._record(time, "recharged" if on_pad else "took_off")
        self._freed = self.position if on_pad else None
        self._let_go(berth, time)

    def _let_go(self, berth: Berth, time: float) -> None:
        berth.release(time)
        self.berth, self.stage, self._waiting = None, Stage.FLYING, False

    def _obey_pilot(self, time: float, available: float) -> float:
        x, y, z = self._taken_over_at = self._taken_over_at or self.position
        drift = self.conditions.drift
        spent = self.body.fly((x + drift.real, y + drift.imag, z), self.spec.speed, time, available)
        return spent + self.body.hover(time + spent, available - spent)

    def _notice_progress(self, time: float) -> None:
        step, visit, nodes = self.follower.step, self.follower.visit, self.task.nodes_visited
        if visit != self.task.visit:
            self.task.move_on_to(visit, time)
        if self.task.nodes_visited > nodes:
            self._freed = None
            self._begin_leg()
        touring = step is not None and step.kind is StepKind.TOUR and not self.berth
        if self._touring and not touring:
            self._record(time, "departed")
            self._waiting = False
            self._begin_leg()
        self._touring = touring

    def _begin_leg(self) -> None:
        if self.spec.energy.redraw == "leg":
            self._rotors.redraw()

    def _record(self, time: float, kind: EventKind) -> None:
        self.failed |= kind in FAILURES
        facts = (time, self.spec.name, kind, self.position, self.charge, self.orders)
        self._events.append(Event(*facts, *self.pad or ("", -1)))

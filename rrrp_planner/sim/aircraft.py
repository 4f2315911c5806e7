"""A simulated UAV: an autopilot that does what its Follower commands."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from rrrp_planner.following import Command, Follower
from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.tour import Point
from rrrp_planner.planning.plan import Assignment, StepKind
from rrrp_planner.sim.autopilot import Failsafe
from rrrp_planner.sim.battery import Pack
from rrrp_planner.sim.body import Body
from rrrp_planner.sim.conditions import Conditions, Cue
from rrrp_planner.sim.events import FAILURES, Event, EventKind
from rrrp_planner.sim.gear import INSTANT, Gear, Stage
from rrrp_planner.sim.ground import LandingPlaces
from rrrp_planner.sim.power import Rotors
from rrrp_planner.sim.radio import Radio
from rrrp_planner.sim.rover import Pad
from rrrp_planner.sim.task import Task

_CUE_CHARGES = {"cruising": 0.7, "half_empty": 0.5}  # the most that a flying UAV then holds
_APPROACH = 100.0  # metres from its UGV within which a UAV is on approach
_JUST_LIFTED = 10.0  # seconds after a take-off: the longest step


class Aircraft:
    """Flies, lands, charges and takes off, and records what happens as events."""

    def __init__(
        self,
        spec: Uav,
        mission: Mission,
        ground: LandingPlaces,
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
        berth = ground.starting_berth(spec.start_at, time) if spec.start_at else None
        start = berth.position_at(time) if berth else spec.tour.position(spec.start_distance)
        if berth:
            berth.take(time)
        self.body = Body(spec, Rotors(spec, flight_rng), self.pack, start)
        self.gear = Gear(mission, ground, self.body, berth, self._record)
        self.task = Task(spec, mission, start, time)
        self.power = 0.0  # the mean watts of the last step
        self.failed = False
        self.touring = False  # it is flying a TOUR step
        self.defying = False  # it cannot or will not do what its Follower now commands
        self.overridden_at = -math.inf  # when a pilot or the autopilot last flew it
        self.told_to_lift_at = math.inf  # since when it has been commanded off its berth
        self._mission, self._ground, self._events = mission, ground, events
        self._radio, self._failsafe = Radio(), Failsafe(ground, self.body, self.gear)
        self._ugvs: Mapping[str, Point] = {}
        self._laps_forgotten: int | None = 0  # by a Follower that restarted; None until it has run
        self._waiting = False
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
        return self.gear.landed

    @property
    def charging(self) -> bool:
        """Whether charge is going in."""
        return self.gear.charging and self.gear.landed

    @property
    def pad(self) -> tuple[str, int] | None:
        """The UGV and the pad that it is on, or is landing on."""
        berth = self.gear.berth
        return (berth.rover.spec.name, berth.index) if isinstance(berth, Pad) else None

    @property
    def orders(self) -> Assignment | None:
        """The last orders that reached it."""
        return self._radio.orders

    @property
    def overridden(self) -> bool:
        """Whether a pilot or the autopilot flies it, and not its Follower."""
        return bool(self.conditions.autopilot) or self.conditions.by_hand

    def is_at(self, cue: Cue, time: float) -> bool:
        """Tell whether it is in the state that a cue names."""
        gear = self.gear
        if cue in ("on_pad", "on_ground"):
            return gear.stage is Stage.DOWN and (cue == "on_pad") == bool(self.pad)
        if cue == "take_off":
            return gear.stage is Stage.TAKING_OFF or time <= gear.lifted_at + _JUST_LIFTED
        if cue in _CUE_CHARGES:
            return not gear.berth and self.charge <= _CUE_CHARGES[cue]
        if self.landed or self.touring or not self.orders:
            return False
        ugv = self._ground.rovers.get(self.orders.ugv)
        near = ugv is not None and math.dist(self.position, ugv.position) <= _APPROACH
        return cue == "outbound" or near

    def restart(self, orders_kept: bool) -> None:
        """Replace its Follower with one that knows nothing, but perhaps the last orders."""
        self.follower, self._laps_forgotten = Follower(self._mission, self.spec.name), None
        if orders_kept and self.orders:
            self.follower.receive(self.orders)

    def receive(self, assignment: Assignment) -> None:
        """Pass an assignment to the Follower, unless a fault loses it."""
        if orders := self._radio.receive(assignment, self.conditions, self.touring):
            self.follower.receive(orders)

    def advance(self, start: float, end: float, wind: complex, ugvs: Mapping[str, Point]) -> None:
        """Move from one time to the next, asking the Follower again whenever something ends."""
        body, time, drawn = self.body, start, self.pack.joules_drawn
        body.wind, body.stretches, self.gear.over_taken = wind, [], None
        while time < end - INSTANT / 2 and not body.ran_out:
            if time > start:
                ugvs = {name: r.position_at(time) for name, r in self._ground.rovers.items()}
            self._ugvs = self._ugvs if body.conditions.blind else ugvs
            reading = self.pack.read(body.conditions)
            command = self.follower.command(time, body.position, reading, self.landed, self._ugvs)
            self.command = command
            self._notice_progress(time)
            limit = min(end, command.until + INSTANT) if command.until >= time else end
            time += self._obey(command, time, limit - time)
            if body.ran_out:
                self._record(time, "ran_out")
        self.power = (self.pack.joules_drawn - drawn) / (end - start) if end > start else 0.0

    def _obey(self, command: Command, time: float, available: float) -> float:
        """Work on a command, and return the seconds that took."""
        gear, conditions = self.gear, self.conditions
        lifts = gear.landed and command.kind == "fly"
        if gear.landed:
            self.told_to_lift_at = min(self.told_to_lift_at, time) if lifts else math.inf
        elif self.overridden:
            self.overridden_at = time + available
        gear.hanging = False
        spent = self._carry_out(self._failsafe.overrule(command), time, available)
        held = conditions.pinned or bool(conditions.autopilot)
        self.defying = lifts and held if gear.landed else gear.hanging or self.overridden
        return spent

    def _carry_out(self, command: Command, time: float, available: float) -> float:
        if self.gear.berth:
            self._waiting = False
            return self.gear.use(self.gear.berth, command, time, available)
        if self.conditions.by_hand:
            return self._obey_pilot(time, available)
        self._taken_over_at = None
        if command.kind == "fly":
            return self._fly(command, time, available)
        return self.gear.close_in(command, self.spec.speed, time, available)

    def _fly(self, command: Command, time: float, available: float) -> float:
        body, start = self.body, self.body.position
        if math.dist(start, command.position) > INSTANT:
            spent = body.fly(command.position, command.speed, time, available)
        else:
            if not self.touring and not self._waiting:
                self._waiting = True
                self._begin_leg()
            spent = body.hover(time, available)
        if self.touring:
            self.task.note_flight(start, body.position, time + spent, spent)
        return spent

    def _obey_pilot(self, time: float, available: float) -> float:
        x, y, z = self._taken_over_at = self._taken_over_at or self.position
        drift = self.conditions.drift
        spent = self.body.fly((x + drift.real, y + drift.imag, z), self.spec.speed, time, available)
        return spent + self.body.hover(time + spent, available - spent)

    def _notice_progress(self, time: float) -> None:
        step, visit, nodes = self.follower.step, self.follower.visit, self.task.nodes_visited
        per_lap = self.spec.tour.visits_per_cycle
        if self._laps_forgotten is None:
            self._laps_forgotten = round((self.task.visit - visit) / per_lap)
        visit += self._laps_forgotten * per_lap
        if visit != self.task.visit:
            self.task.move_on_to(visit, self.position, time)
        if self.task.nodes_visited > nodes:
            self.gear.freed = None
            self._begin_leg()
        touring = step is not None and step.kind is StepKind.TOUR and not self.gear.berth
        if self.touring and not touring:
            self._record(time, "departed")
            self._waiting = False
            self._begin_leg()
        self.touring = touring

    def _begin_leg(self) -> None:
        if self.spec.energy.redraw == "leg":
            self.body.rotors.redraw()

    def _record(self, time: float, kind: EventKind) -> None:
        self.failed |= kind in FAILURES
        facts = (time, self.spec.name, kind, self.position, self.charge, self.orders)
        self._events.append(Event(*facts, *self.pad or ("", -1)))

"""The Follower's commands, as setpoints."""

from __future__ import annotations

import math
from collections.abc import Mapping

from rrrp_planner.following import Command, Follower
from rrrp_planner.following.command import SAME_PLACE, CommandKind, above
from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.tour import Point, flat
from rrrp_planner.planning.plan import Action, Assignment, StepKind
from rrrp_planner.ros.autopilot.descent import Descent
from rrrp_planner.ros.autopilot.guidance import ANYWHERE, STILL, PadTrack, Path
from rrrp_planner.ros.autopilot.limits import check_flyable
from rrrp_planner.ros.autopilot.link import PERIOD, Setpoint

_ALIGNED = 1.25  # metres from the pad's centre within which the descent begins; it closes the rest
_SETTLED = 1.0  # seconds of being aligned, which an aircraft that is passing over never has
_STANDING = 0.4  # m/s, as a receiver that stands still may seem to move
_STOP_WITHIN = 10.0  # seconds over a UGV that should stop, before it is landed on as it drives
_ARRIVED = 1.0
_CLEAR = 1.5  # metres above a deck up to which a take-off keeps pace with it
_LIFT_RATE = 1.5  # m/s
_OWN_STEP = -1  # the id of a step that the Follower made up


class Flight:
    """Takes off, flies and comes down as its Follower says. Arming is the Pilot's business."""

    def __init__(
        self,
        uav: Uav,
        mission: Mission,
        pads: Mapping[str, PadTrack],
        approach_height: float,
        fastest_pad: float = math.inf,
    ) -> None:
        check_flyable(uav, mission, approach_height)
        self._uav, self._mission, self._pads, self._height = uav, mission, pads, approach_height
        self._fastest_pad = fastest_pad
        self._stopping = {ugv.name for ugv in mission.ugvs if ugv.stops_to_charge or ugv.on_call}
        self._holds = {p for p, hold in zip(uav.tour.points, uav.tour.holds, strict=True) if hold}
        self.follower = Follower(mission, uav.name)
        self.orders: Assignment | None = None
        self.waiting_for = ""
        self.wants_land_mode = False
        self._command: Command | None = None
        self._landed = True  # as the Follower means it: until the climb from the ground is over
        self._path = Path(uav.tour.points[0], uav)
        self._climb_to: Point | None = None
        self._over_for = self._aligned_for = 0.0  # seconds over the pad, and ready to descend
        self._descent: Descent | None = None
        self._stood_at: Point | None = None  # until a take-off is clear of the deck
        self._lands_on = ("", "", -1)  # the destination of its latest descent or stay

    @property
    def descending(self) -> bool:
        """Whether it is in the last metres of a landing."""
        return self._descent is not None

    def receive(self, assignment: Assignment) -> None:
        """Take new orders. Raises ValueError if they cannot have come from this mission."""
        self.follower.receive(assignment)
        self.orders = assignment

    def may_start(self, time: float) -> bool:
        """Tell whether the orders are fresh, and ask for more than a landing."""
        orders = self.orders
        if orders is None or not orders.steps:
            return bool(orders and orders.action != Action.LAND and time <= orders.valid_until)
        flies = any(step.kind != StepKind.LAND for step in orders.steps)
        return (flies or orders.action != Action.LAND) and not self.follower.planner_is_quiet(time)

    def begin(self, position: Point) -> None:
        """Take over in the air, for the first time or after an interruption."""
        self._landed, self._command, self._stood_at = False, None, None
        self._climb(position, self._mission.terrain.under(position)[2] + self._height)

    def rest(self, time: float, position: Point, charge: float | None) -> bool:
        """Sit on the ground for a cycle, and tell whether it is time to take off."""
        self._landed, self.waiting_for, self._stood_at = True, "", position
        self._descent, self.wants_land_mode = None, False
        command = self._ask(time, position, charge)
        if command.kind != CommandKind.FLY:
            self._lands_on = _destination(command)
        return command.kind == CommandKind.FLY

    def fly(self, time: float, duration: float, position: Point, charge: float | None) -> Setpoint:
        """Return the next setpoint of an armed aircraft."""
        self.waiting_for = ""
        command = self._ask(time, self._as_reported(position), charge)
        if self._stood_at:
            if position[2] >= self._stood_at[2] + _CLEAR:
                self._climb(position, self._stood_at[2] + self._height, self._lift_off(time))
            elif command.kind == CommandKind.FLY:
                return Setpoint(ANYWHERE, self._lift_off(time))
            else:  # the take-off is called off
                self._descend(command, Setpoint(self._stood_at, STILL))
            self._stood_at = None
        if self._descent:
            stands = _destination(command) == self._lands_on
            place = self._place(command, time) if stands else None
            if setpoint := self._descent.setpoint(time, position, place):
                return setpoint
            self._climb(position, self._descent.level + self._height)
        self._landed &= self._climb_to is not None
        if self._climb_to is not None:
            up = position[2] >= self._climb_to[2] - _ARRIVED
            if self._path.advance(self._climb_to, self._uav.speed, position, duration) and up:
                self._climb_to = None
        elif command.kind == CommandKind.FLY:
            self._over_for = 0.0
            self._path.advance(self._raised(command.position), command.speed, position, duration)
        else:
            self._come_down(command, time, duration, position)
        return self._path.setpoint

    def _ask(self, time: float, position: Point, charge: float | None) -> Command:
        motions = {name: track.motion(time) for name, track in self._pads.items()}
        ugvs = {name: motion.position for name, motion in motions.items() if motion}
        self._command = self.follower.command(time, position, charge, self._landed, ugvs)
        return self._command

    def _as_reported(self, position: Point) -> Point:
        """Return the position to tell the Follower.

        On the way that is the path's lead, so that the aircraft need not stop at each turn. A
        hold, though, counts only once the aircraft itself is there.
        """
        last = self._command
        if self._landed or self._climb_to or not last or last.kind != CommandKind.FLY:
            return position
        if last.position in self._holds:
            return position
        east, north, up = self._path.lead
        is_raised = last.position[2] < up <= self._raised(last.position)[2]
        return (east, north, last.position[2] if is_raised else up)

    def _raised(self, target: Point) -> Point:
        """Keep a detour at ``approach_height`` or above."""
        step = self.follower.step
        if step is None or step.kind == StepKind.TOUR:
            return target
        floor = self._mission.terrain.under(target)[2] + self._height
        return (target[0], target[1], max(target[2], floor))

    def _climb(self, position: Point, height: float, velocity: Point = STILL) -> None:
        """Start a new path here, which goes straight up before it goes anywhere else."""
        self._path = Path(position, self._uav, velocity)
        over = (*self._path.lead[:2], height)
        self._climb_to = over if height > position[2] + _ARRIVED else None
        self._descent, self.wants_land_mode = None, False
        self._over_for = self._aligned_for = 0.0

    def _lift_off(self, time: float) -> Point:
        """Return a velocity that rises with the deck, so that it is not swept off it."""
        _, ugv, _ = self._lands_on
        deck = self._pads[ugv].motion(time) if ugv else None
        east, north, _ = deck.velocity if deck else STILL
        return (east, north, min(self._uav.climb_speed, _LIFT_RATE))

    def _place(self, command: Command, time: float) -> Setpoint | None:
        """Return the motion of what a command lands on, if that is known."""
        if command.kind == CommandKind.DOCK:
            return self._pads[command.ugv].motion(time, max(command.pad, 0))
        return Setpoint(command.position, STILL) if command.kind == CommandKind.LAND else None

    def _come_down(self, command: Command, time: float, duration: float, position: Point) -> None:
        place = self._place(command, time)
        settled = self._line_up(command, place, duration, position)
        self.wants_land_mode = settled and self._is_in_a_field(command)
        if place and settled and not self.wants_land_mode:
            self._descend(command, place)

    def _descend(self, command: Command, place: Setpoint) -> None:
        self._descent = Descent(place, self._uav.descent_speed)
        self._lands_on = _destination(command)

    def _line_up(
        self, command: Command, place: Setpoint | None, duration: float, position: Point
    ) -> bool:
        """Fly to ``approach_height`` over a place, and tell whether it has settled there."""
        path, aligned = self._path, False
        if place is None:
            self.waiting_for = f"the position of {command.ugv}"
            path.advance(path.lead, command.speed, position, duration)
        else:
            # Aiming ahead by the path's delay puts the setpoint over a pad that moves.
            ahead = flat(place.position) + flat(place.velocity) * path.delay
            over = above((ahead.real, ahead.imag, place.position[2]), self._height)
            path.advance(over, command.speed, position, duration)
            near = abs(flat(position) - flat(place.position)) <= _ALIGNED
            is_over = near and position[2] <= over[2] + 2 * _ARRIVED
            self._over_for += duration if is_over else 0.0
            too_fast = abs(flat(place.velocity)) > self._fastest(command.ugv)
            self.waiting_for = f"{command.ugv} to stop" if too_fast else ""
            aligned = is_over and not too_fast
        self._aligned_for = self._aligned_for + duration if aligned else 0.0
        return self._aligned_for >= _SETTLED - PERIOD / 2

    def _fastest(self, ugv: str) -> float:
        """Return the speed of a pad up to which the descent may begin.

        A UGV that brakes during a descent is missed by a metre, so one that will is waited for.
        """
        awaited = ugv in self._stopping and self._over_for < _STOP_WITHIN
        return _STANDING if awaited else self._fastest_pad

    def _is_in_a_field(self, command: Command) -> bool:
        """Tell whether a landing is an emergency, after which only a person may start it again."""
        step, orders, sites = self.follower.step, self.orders, self._mission.landing_sites
        forced = (step and step.id == _OWN_STEP) or (orders and orders.action == Action.LAND)
        at_site = any(math.dist(site, command.position) <= SAME_PLACE for site in sites)
        return command.kind == CommandKind.LAND and bool(forced) and not at_site


def _destination(command: Command) -> tuple[str, str, int]:
    return command.kind, command.ugv, command.pad

"""The Follower's commands, as setpoints."""

from __future__ import annotations

import math
from collections.abc import Mapping

from rrrp_planner.following import Command, Follower
from rrrp_planner.following.agenda import OWN
from rrrp_planner.following.command import SAME_PLACE, CommandKind, above
from rrrp_planner.following.refuge import ground_under
from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.tour import Point, flat
from rrrp_planner.planning.plan import Action, Assignment, StepKind
from rrrp_planner.ros.px4.guidance import PERIOD, STILL, PadTrack, Path, Setpoint
from rrrp_planner.ros.px4.limits import FASTEST_PAD, check_flyable

_LANDING_RATE = 0.7  # m/s; PX4 detects a landing only while it is told to descend
_FLARE = 3.0  # seconds: on the way down, the rate is the height over this
_ALIGNED = 1.25  # metres from the pad's centre within which the descent begins; it closes the rest
_GO_AROUND = 2.0  # and beyond which it is broken off
_SETTLED = 1.0  # seconds of being aligned, which an aircraft that is passing over never has
_ARRIVED = 1.0


class Flight:
    """Takes off, flies and comes down as its Follower says. Arming is the Pilot's business."""

    def __init__(
        self, uav: Uav, mission: Mission, pads: Mapping[str, PadTrack], approach_height: float
    ) -> None:
        check_flyable(uav, mission, approach_height)
        self._uav, self._mission, self._pads, self._height = uav, mission, pads, approach_height
        self._holds = {p for p, hold in zip(uav.tour.points, uav.tour.holds, strict=True) if hold}
        self.follower = Follower(mission, uav.name)
        self.orders: Assignment | None = None
        self.waiting_for = ""
        self.descending = False  # the last metres, straight down
        self.wants_land_mode = False
        self._command: Command | None = None
        self._landed = True  # as the Follower means it: until the climb from the ground is over
        self._path = Path(uav.tour.points[0], uav)
        self._climb_to: Point | None = None
        self._aligned_for = 0.0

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
        self._landed, self._command = False, None
        self._climb(position, ground_under(self._mission, position)[2] + self._height)

    def rest(self, time: float, position: Point, charge: float | None) -> bool:
        """Sit disarmed for a cycle, and tell whether it is time to take off."""
        self._landed, self.waiting_for = True, ""
        self._climb(position, position[2] + self._height)
        return self._ask(time, position, charge).kind == CommandKind.FLY

    def fly(self, time: float, duration: float, position: Point, charge: float | None) -> Setpoint:
        """Return the next setpoint of an armed aircraft."""
        last, self.waiting_for = self._command, ""
        command = self._ask(time, self._as_reported(position), charge)
        if self.descending and last and _destination(command) != _destination(last):
            self._climb(position, last.position[2] + self._height)
        if self._climb_to is not None:
            # The motors take seconds to spool up, so the lead is at the top long before.
            up = position[2] >= self._climb_to[2] - _ARRIVED
            if self._path.advance(self._climb_to, self._uav.speed, position, duration) and up:
                self._climb_to, self._landed = None, False
        elif command.kind == CommandKind.FLY:
            self._path.advance(self._raised(command.position), command.speed, position, duration)
        else:
            return self._come_down(command, time, duration, position)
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
        if self._climb_to or not last or last.kind != CommandKind.FLY:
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
        floor = ground_under(self._mission, target)[2] + self._height
        return (target[0], target[1], max(target[2], floor))

    def _climb(self, position: Point, height: float) -> None:
        """Start a new path here, which goes straight up before it goes anywhere else."""
        self._path = Path(position, self._uav)
        self._climb_to = (*position[:2], height) if height > position[2] + _ARRIVED else None
        self.descending, self.wants_land_mode, self._aligned_for = False, False, 0.0

    def _come_down(
        self, command: Command, time: float, duration: float, position: Point
    ) -> Setpoint:
        place: Setpoint | None = Setpoint(command.position, STILL)
        if command.kind == CommandKind.DOCK:
            place = self._pads[command.ugv].motion(time, max(command.pad, 0))
        if self.descending:
            if place and abs(flat(position) - flat(place.position)) <= _GO_AROUND:
                (east, north, level), (v_east, v_north, _) = place
                rate = min(self._uav.descent_speed, (position[2] - level) / _FLARE)
                sinking = (v_east, v_north, -max(rate, _LANDING_RATE))
                return Setpoint((east, north, math.nan), sinking)
            self._climb(position, command.position[2] + self._height)
        elif not self._line_up(command, place, duration, position):
            self.wants_land_mode = False
        elif self._is_in_a_field(command):
            self.wants_land_mode = True
        else:
            self.descending = True
        return self._path.setpoint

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
            too_fast = abs(flat(place.velocity)) > FASTEST_PAD
            self.waiting_for = f"{command.ugv} to stop" if too_fast else ""
            near = abs(flat(position) - flat(place.position)) <= _ALIGNED
            aligned = near and position[2] <= over[2] + 2 * _ARRIVED and not too_fast
        self._aligned_for = self._aligned_for + duration if aligned else 0.0
        return self._aligned_for >= _SETTLED - PERIOD / 2

    def _is_in_a_field(self, command: Command) -> bool:
        """Tell whether a landing is an emergency, after which only a person may start it again."""
        step, orders, sites = self.follower.step, self.orders, self._mission.landing_sites
        forced = (step and step.id == OWN) or (orders and orders.action == Action.LAND)
        at_site = any(math.dist(site, command.position) <= SAME_PLACE for site in sites)
        return command.kind == CommandKind.LAND and bool(forced) and not at_site


def _destination(command: Command) -> tuple[str, str, int]:
    return command.kind, command.ugv, command.pad

"""A time on a pad or on the ground, and when it ends."""

from __future__ import annotations

import math
from collections.abc import Sequence

from rrrp_planner.following.command import LEEWAY, SAME_PLACE, Command, CommandKind
from rrrp_planner.following.gauge import Gauge
from rrrp_planner.following.observation import Observation
from rrrp_planner.mission import Mission
from rrrp_planner.model.tour import Point, flat
from rrrp_planner.planning.plan import Step, StepKind

_ON_DECK = 5.0  # metres from a pad within which a UAV that is found down is taken to be on it
_ASTRAY = 50.0  # metres from its goal beyond which a landing was someone else's doing


class Stay:
    """Where a UAV is down, and since when. ``ugv`` is empty on the ground.

    ``step`` is the latest LAND or DOCK that was about this stay, and at first the one that the
    UAV landed for. One that was found down has none, and its pad is -1 until orders name it.
    """

    def __init__(
        self,
        mission: Mission,
        gauge: Gauge,
        now: Observation,
        step: Step | None,
        last: Command | None,
    ) -> None:
        """``step`` and ``last`` are what the UAV was doing, and told, as it came down."""
        self._gauge, self._takeoff_time = gauge, mission.takeoff_time
        self._ugvs = {ugv.name: ugv for ugv in mission.ugvs}
        self.since, self.position, self.step = now.time, now.position, None
        self._found = last is None
        self._missed = step  # which it does not take off for again, unless new orders say so
        if last and last.kind == CommandKind.DOCK:
            beside = last.ugv in now.ugvs and self._gap(last.ugv, now) > 2 * _ON_DECK
            self.step = None if beside else step
        elif last and last.kind == CommandKind.LAND and _is_near(last.position, now, _ASTRAY):
            self.position, self.step = last.position, step
        self.ugv, self.pad = (self.step.ugv, self.step.pad) if self.step else ("", -1)
        self._unseen = set() if self.step else set(self._ugvs)
        self._lifting_until = -math.inf

    def claim(self, steps: list[Step], now: Observation) -> Step | None:
        """Return the step that is about this stay, and remove the flying that leads up to it."""
        self._look_for_ugv(now)
        if steps and steps[0] is not self._missed:
            self._believe(steps[0], now)
        index = self._find(steps, now)
        if index is None:
            return None
        del steps[:index]
        self.step = steps[0]
        self.pad = self.pad if self.pad >= 0 else self.step.pad
        return self.step

    def may_leave(self, booked: Step | None, onward: Step, time: float, may_cut: bool) -> bool:
        """Tell whether to take off for a step.

        ``booked`` is what the orders ask of this stay. If they leave it out, what was last asked
        keeps its duration, unless ``may_cut``.
        """
        if self.is_lifting(time):  # only a clear change of plan breaks off a take-off
            return onward.take_off_after <= self._lifting_until and onward.take_off_by > -math.inf
        if onward is self._missed or not onward.take_off_after <= time <= onward.take_off_by:
            return False
        if onward.kind == StepKind.TOUR and onward.last_node < 0 and time >= onward.until:
            return False
        if booked is None:
            return may_cut or self.step is None or time >= self.since + self.step.duration
        # A follower that has started on the pad cannot know how much of the duration is over.
        timed_by_planner = self._found and booked.until > -math.inf
        if time < max(booked.until, self.since + booked.duration * (not timed_by_planner)):
            return False
        return booked.charge <= 0 or self._gauge.has_reached(booked.charge, time, self.since)

    def is_lifting(self, time: float) -> bool:
        """Tell whether a take-off is under way."""
        return time < self._lifting_until

    def lift(self, time: float) -> None:
        """Note that it is told to take off."""
        if not self.is_lifting(time):
            self._lifting_until = time + self._takeoff_time + LEEWAY

    def remain(self) -> None:
        """Note that it is told to stay."""
        self._lifting_until = -math.inf

    def _look_for_ugv(self, now: Observation) -> None:
        """Notice a UGV underneath. Only its first report counts: later it may be driving past."""
        nearest = min(self._unseen & now.ugvs.keys(), key=lambda n: self._gap(n, now), default="")
        self._unseen -= now.ugvs.keys()
        if nearest and self._gap(nearest, now) <= _ON_DECK:
            self.ugv, self._unseen = nearest, set()

    def _gap(self, name: str, now: Observation) -> float:
        """Return the level distance to the deck of a UGV, whichever way it faces."""
        ugv = self._ugvs[name]
        deck = max(abs(ugv.pad_offset(pad)) for pad in range(ugv.pads))
        return abs(flat(now.position) - flat(now.ugvs[name])) - deck

    def _believe(self, first: Step, now: Observation) -> None:
        """Let the planner, which has seen more reports, say what a UAV is standing on."""
        if first.kind == StepKind.DOCK and first.ugv != self.ugv and first.ugv in now.ugvs:
            seen_there = first.until > -math.inf  # only a stay under way has an end
            if seen_there or self._gap(first.ugv, now) <= 2 * _ON_DECK:
                self.ugv, self.pad, self._unseen = first.ugv, -1, set()
        on_ground = first.kind == StepKind.LAND and first.path and _is_near(first.path[-1], now)
        if on_ground and self.ugv:
            self.ugv, self.pad, self.step, self.position = "", -1, None, now.position

    def _find(self, steps: Sequence[Step], now: Observation) -> int | None:
        place = None
        for index, step in enumerate(steps):
            place = step.path[-1] if step.path else place
            if step.kind == StepKind.DOCK:
                moves = index > 0 and self.pad not in (-1, step.pad)
                return index if step.ugv == self.ugv and not moves else None
            if step.kind == StepKind.LAND:
                if place is None:
                    return index
                landed_for_it = self.step is not None and self.step.id == step.id
                here = (landed_for_it and _is_near(place, now, _ASTRAY)) or _is_near(place, now)
                return index if here and not self.ugv else None
            if step.kind == StepKind.TOUR:
                break
        return None


def _is_near(place: Point, now: Observation, metres: float = SAME_PLACE) -> bool:
    return abs(flat(place) - flat(now.position)) <= metres

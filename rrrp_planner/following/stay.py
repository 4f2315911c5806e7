"""A time on a pad or on the ground, and when it ends."""

from __future__ import annotations

import math
from collections.abc import Sequence

from rrrp_planner.following.command import LEEWAY, SAME_PLACE, Command, CommandKind
from rrrp_planner.following.gauge import ChargeReader
from rrrp_planner.following.situation import Observation
from rrrp_planner.mission import Mission
from rrrp_planner.model.tour import Point, flat
from rrrp_planner.planning.plan import Step, StepKind

_ON_DECK = 5.0  # metres from a pad within which a UAV that is down is taken to be on it


class TimeDown:
    """Where a UAV is down, and since when. ``ugv`` is empty on the ground.

    ``step`` is the latest LAND or DOCK that was about this stay, and at first the one that the
    UAV landed for. One that was found down has none, and its pad is -1 until orders name it.
    """

    def __init__(
        self, mission: Mission, gauge: ChargeReader, now: Observation, step: Step | None
    ) -> None:
        self.since, self.position, self.step = now.time, now.position, step
        self.ugv, self.pad = (step.ugv, step.pad) if step else ("", -1)
        self._gauge, self._takeoff_time = gauge, mission.takeoff_time
        self._ugvs = {ugv.name: ugv for ugv in mission.ugvs}
        self._unseen = set() if step else set(self._ugvs)
        self._lifting_until = -math.inf

    def look_for_ugv(self, now: Observation) -> None:
        """Notice a UGV underneath. Only its first report counts: later it may be driving past."""
        nearest = min(self._unseen & now.ugvs.keys(), key=lambda n: self._gap(n, now), default="")
        self._unseen -= now.ugvs.keys()
        if nearest and self._gap(nearest, now) <= _ON_DECK:
            self.ugv, self._unseen = nearest, set()

    def claim(self, steps: list[Step], now: Observation) -> Step | None:
        """Return the step that is about this stay, and remove the flying that leads up to it."""
        if self.step is None and steps:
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
        if not onward.take_off_after <= time <= onward.take_off_by:
            return False
        if onward.kind == StepKind.TOUR and onward.last_node < 0 and time >= onward.until:
            return False
        if booked is None:
            return may_cut or self.step is None or time >= self.since + self.step.duration
        if time < max(booked.until, self.since + booked.duration):
            return False
        return booked.charge <= 0 or self._gauge.has_reached(booked.charge, time, self.since)

    def is_lifting(self, time: float) -> bool:
        """Tell whether a take-off is under way."""
        return time < self._lifting_until

    def lift(self, time: float) -> None:
        """Note that it is told to take off."""
        if not self.is_lifting(time):
            self._lifting_until = time + self._takeoff_time + LEEWAY

    def remain(self, now: Observation, speed: float) -> Command:
        """Return the command to stay."""
        self._lifting_until = -math.inf
        if not self.ugv:
            return Command(CommandKind.LAND, self.position, speed)
        position = now.ugvs.get(self.ugv, now.position)
        return Command(CommandKind.DOCK, position, speed, self.ugv, max(self.pad, 0))

    def _gap(self, name: str, now: Observation) -> float:
        """Return the level distance to the deck of a UGV, whichever way it faces."""
        ugv = self._ugvs[name]
        deck = max(abs(ugv.pad_offset(pad)) for pad in range(ugv.pads))
        return abs(flat(now.position) - flat(now.ugvs[name])) - deck

    def _believe(self, first: Step, now: Observation) -> None:
        """Let the planner, which has seen more reports, say what a UAV was found standing on."""
        if first.kind == StepKind.DOCK and first.ugv in now.ugvs:
            if self._gap(first.ugv, now) <= 2 * _ON_DECK:
                self.ugv, self._unseen = first.ugv, set()
        elif first.kind == StepKind.LAND and first.path and _is_here(first.path[-1], now):
            self.ugv, self._unseen = "", set()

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
                here = landed_for_it or _is_here(place, now)
                return index if here and not self.ugv else None
            if step.kind == StepKind.TOUR:
                break
        return None


def _is_here(place: Point, now: Observation) -> bool:
    return abs(flat(place) - flat(now.position)) <= SAME_PLACE

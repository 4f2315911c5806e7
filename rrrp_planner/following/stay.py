"""A time on a pad or on the ground."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from rrrp_planner.following.command import Command, CommandKind, Situation
from rrrp_planner.following.gauge import Gauge
from rrrp_planner.mission import Ugv
from rrrp_planner.model.tour import Point, flat
from rrrp_planner.planning.plan import Step, StepKind

SAME_PLACE = 8.0  # metres within which a landing place is the one that the UAV is at
_ON_DECK = 4.0  # metres from a pad within which a UAV that is down is taken to be on it


@dataclass
class Stay:
    """Where a UAV is down, and since when. ``ugv`` is empty on the ground."""

    since: float
    position: Point
    ugv: str = ""
    pad: int = -1  # -1 if it was found there, until orders name the pad
    step: Step | None = None  # the latest LAND or DOCK that was about this stay

    def find_in(self, steps: Sequence[Step], now: Situation) -> int | None:
        """Return the index of the step that is about this stay, if only flying comes before it."""
        place = None
        for index, step in enumerate(steps):
            if step.kind == StepKind.DOCK:
                moves = index > 0 and self.pad not in (-1, step.pad)
                return index if step.ugv == self.ugv and not moves else None
            place = step.path[-1] if step.path else place
            if step.kind == StepKind.LAND:
                return index if self._is_landing(step, place, now) else None
            if step.kind == StepKind.TOUR:
                break
        return None

    def is_over(self, step: Step, gauge: Gauge, time: float) -> bool:
        """Tell whether all that a step asks of this stay has been done."""
        if time < max(step.until, self.since + step.duration):
            return False
        return step.charge <= 0 or gauge.has_reached(step.charge, time, self.since)

    def command(self, now: Situation, speed: float) -> Command:
        """Return the command to stay."""
        if not self.ugv:
            return Command(CommandKind.LAND, self.position, speed)
        position = now.ugvs.get(self.ugv, now.position)
        return Command(CommandKind.DOCK, position, speed, self.ugv, max(self.pad, 0))

    def _is_landing(self, step: Step, place: Point | None, now: Situation) -> bool:
        if place is None:
            return True
        if self.ugv:
            return False
        landed_for_it = self.step is not None and self.step.id == step.id >= 0
        return landed_for_it or abs(flat(place) - flat(now.position)) <= SAME_PLACE


def ugv_under(position: Point, ugvs: Sequence[Ugv], places: dict[str, Point]) -> str:
    """Return the name of the UGV that a UAV is standing on, or nothing."""
    gaps = {
        ugv.name: math.dist(position, places[ugv.name])
        - max(abs(ugv.pad_offset(pad)) for pad in range(ugv.pads))
        for ugv in ugvs
        if ugv.name in places
    }
    return min((name for name in gaps if gaps[name] <= _ON_DECK), key=gaps.__getitem__, default="")

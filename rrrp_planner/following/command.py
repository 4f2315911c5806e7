"""What a Follower asks of its aircraft."""

from __future__ import annotations

import math
from dataclasses import dataclass

from rrrp_planner.model.tour import Point
from rrrp_planner.model.word import Word

SAME_PLACE = 8.0  # metres within which two places to land are the same
LEEWAY = 20.0  # seconds that a take-off or a landing may take beyond the mission's time for it


class CommandKind(Word):
    """What a `Command` asks for."""

    FLY = "fly"
    DOCK = "dock"
    LAND = "land"


@dataclass(frozen=True)
class Command:
    """What the aircraft does until the next call.

    ``"fly"``
        Take off if down, fly straight to ``position`` at up to ``speed``, and hover there.
    ``"dock"``
        Close on ``ugv``, land on ``pad``, and stay. ``position`` is where the UGV was last seen,
        ``pad_age`` seconds ago. The pad was then at ``pad_position``, and had ``pad_velocity``.
    ``"land"``
        Land on the ground at ``position``, and stay.

    ``until`` is the next time at which the clock alone may change the command, such as the end of
    a hold. A caller that sleeps between calls loses nothing if it wakes then.
    """

    kind: CommandKind
    position: Point
    speed: float
    ugv: str = ""
    pad: int = -1
    until: float = math.inf
    pad_position: Point | None = None
    pad_velocity: Point = (0.0, 0.0, 0.0)
    pad_age: float = 0.0


def above(point: Point, height: float = 5.0) -> Point:
    """Return the point straight over another."""
    return (point[0], point[1], point[2] + height)

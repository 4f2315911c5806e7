"""What can happen to a simulated UAV."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from rrrp_planner.model.tour import Point
from rrrp_planner.planning.plan import Assignment

EventKind = Literal[
    "departed",  # has left its tour
    "docked",
    "recharged",  # has taken off from a pad
    "rested",  # is down at a landing site
    "set_down",  # is down beside the pad that it has just freed
    "took_off",  # from the ground
    "landed",  # in a field
    "ran_out",  # has reached its reserve in flight
]
FAILURES = ("landed", "ran_out")


@dataclass(frozen=True)
class Event:
    """Something that happened to a UAV, with its orders then, and its pad if it was on one."""

    time: float
    uav: str
    kind: EventKind
    position: Point
    charge: float
    assignment: Assignment | None
    ugv: str = ""
    pad: int = -1

"""What a plan settles for one UAV."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from rrrp_planner.model.tour import Array, Point

CERTAIN = 100.0  # stands for the infinite weight of a sure failure


@dataclass(frozen=True, kw_only=True)
class Rest:
    """A wait on the ground, on the way to a pad."""

    point: Point
    since: float
    until: float  # when it starts to take off
    charge: float = 0.0  # that it has while it rests
    aside: complex | None = None  # where to hover while another UAV is there, or comes first


@dataclass(frozen=True, kw_only=True)
class Booking:
    """The detour that one UAV has been promised: from its tour to a pad, and back."""

    id: int = 0  # 0 until it is published
    ugv: int  # index in the mission
    pad: int
    depart_from: Point | None = None  # where it leaves its tour; None if it leaves at once
    depart_visit: int | None = None  # the visit to that place, if it is a point of the tour
    depart_time: float
    rest: Rest | None = None
    start: float  # when it starts down onto the pad
    end: float  # when it has taken off again
    position: Point
    release_position: Point
    resume_visit: int
    due_at_resume: float  # when the tour would have reached resume_visit with no detour
    delay: float = 0.0
    risk: float = 0.0
    weight: float = 0.0
    arrival_charge: float = 0.0
    target_charge: float = 1.0
    joules: float = 0.0  # that it takes from the UGV's battery
    idle: float = 0.0  # for which its pad was to be free before it
    priced_at: float = 0.0  # when it was last worked out
    committed: bool = False  # the UAV has left for it, or is about to
    cleared: bool = False  # the pad is seen to be free, and no other UAV comes first
    aside: complex | None = None  # where to wait until it is cleared, in metres from the pad
    alternate: Point | None = None  # where to land if the pad cannot be had
    found: bool = False  # the UAV was found on the pad, with no orders to be there
    reason: str = ""

    @property
    def at_once(self) -> bool:
        """Whether it was booked with no more of the tour to fly first."""
        return self.depart_from is None


class Outcome(Enum):
    """Where a UAV's choice leads."""

    RECHARGE = auto()
    FLY_ON = auto()  # it needs no recharge within the horizon
    STAY_DOWN = auto()  # it is on a pad or the ground, and has no safe sortie
    PARK = auto()  # it goes to a landing site, and waits there with no pad booked
    RESCUE = auto()  # it reaches a pad only by using its reserve
    AWAIT_UGV = auto()  # it flies on with no pad, because a missing UGV may return
    LAND = auto()  # on open ground
    UNPLANNED = auto()  # it is unheard or silent


@dataclass(frozen=True)
class Choice:
    """One edge of the graph.

    ``weight`` is its risk, as `weight_of` gives it. The solver sees ``severity``, which is the
    same for a safe edge, and greater for each kind of emergency than for all that are less grave.
    """

    outcome: Outcome
    booking: Booking | None = None
    cost: float = 0.0
    weight: float = 0.0
    severity: float = 0.0
    spot: Point | None = None  # where it lands with no pad booked; None is where it is


# The least severity of each emergency.
FIELD_REST, RESCUE, FORCED_LANDING = 0.1, 2 * CERTAIN, 9 * CERTAIN


def weight_of(risk: Array | float) -> Array:
    """Return -log(1 - risk), which adds up over independent risks."""
    return np.asarray(-np.log1p(-np.minimum(risk, 1.0 - 1e-12)))


def risk_of(weight: float) -> float:
    """Undo `weight_of`."""
    return -math.expm1(-weight)


def outlasts(late: Array | float, seconds: Array | float) -> Array:
    """Return the chance that what is so late already will take more than so many seconds yet.

    A delay with no known cause is as likely as not to last as long again.
    """
    return np.asarray(late / np.maximum(late + np.maximum(seconds, 0.0), 1e-9))

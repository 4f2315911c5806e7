"""What a plan settles for one UAV."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from rrrp_planner.model.tour import Array, Point
from rrrp_planner.planning.bookings.booking import Booking

HEAVIEST = 100.0  # stands for the infinite weight of a sure failure


class Outcome(Enum):
    """Where a UAV's choice leads."""

    RECHARGE = auto()
    FLY_ON = auto()  # it needs no recharge within the horizon
    STAY_DOWN = auto()  # it is on a pad or the ground, and has no safe sortie
    PARK = auto()  # it goes to a landing site, and waits there with no pad booked
    RESCUE = auto()  # it reaches a pad only by using its reserve
    AWAIT_UGV = auto()  # it flies on with no pad, because a missing UGV may return
    LAND = auto()  # where it is
    UNPLANNED = auto()  # it is unheard, silent or out of service


# A solver knows only weights. These make any outcome lighter than every worse one.
RANKS = {Outcome.RESCUE: 2 * HEAVIEST, Outcome.AWAIT_UGV: 9 * HEAVIEST, Outcome.LAND: 9 * HEAVIEST}


@dataclass(frozen=True)
class Spot:
    """A place on the ground; ``site`` is its index among the landing sites, if it is one."""

    point: Point
    site: int | None = None


@dataclass(frozen=True)
class Choice:
    """An edge, made real. ``rank`` is the weight by which the solver compared it."""

    outcome: Outcome
    booking: Booking | None = None
    cost: float = 0.0
    weight: float = 0.0
    rank: float = 0.0
    spot: Spot | None = None  # for PARK


def weight_of(risk: Array | float) -> Array:
    """Return -log(1 - risk), which adds up over independent risks."""
    return np.asarray(-np.log1p(-np.minimum(risk, 1.0 - 1e-12)))


def risk_of(weight: float) -> float:
    """Undo `weight_of`."""
    return -math.expm1(-weight)

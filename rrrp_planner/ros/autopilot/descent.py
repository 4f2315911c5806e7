"""The last metres of a landing, straight down onto the ground or a deck that may be moving."""

from __future__ import annotations

import math

from rrrp_planner.model.tour import Point, flat
from rrrp_planner.ros.autopilot.guidance import ANYWHERE
from rrrp_planner.ros.autopilot.link import Setpoint

_LANDING_RATE = 0.7  # m/s; an autopilot detects a landing only while it is told to descend
_FLARE = 3.0  # seconds: on the way down, the rate is the height over this
_GO_AROUND = 2.0  # metres from the pad's centre beyond which the descent is broken off
_CONTACT = 0.2  # metres above the deck that count as touching it
_HEIGHT_ERROR = 1.5  # metres by which two receivers may disagree about the deck's height
_STOPPED = (0.1, 0.6)  # sinking fewer than these metres in these seconds, it stands on something


class Descent:
    """One attempt to land. Once the aircraft has touched the deck, it is never broken off."""

    def __init__(self, place: Setpoint, fastest: float) -> None:
        self._place, self._fastest = place, fastest
        self._lowest, self._lowest_at = math.inf, math.inf
        self._may_have_touched = self._stands = False

    @property
    def level(self) -> float:
        """The height of the deck."""
        return self._place.position[2]

    def setpoint(self, time: float, position: Point, place: Setpoint | None) -> Setpoint | None:
        """Return the next setpoint, or None to go around. ``place`` is the pad's motion."""
        (east, north, level), (v_east, v_north, _) = self._place = place or self._place
        height = position[2] - level
        if position[2] < self._lowest - _STOPPED[0]:
            self._lowest, self._lowest_at = position[2], time
        self._stands |= time - self._lowest_at > _STOPPED[1] and height < _HEIGHT_ERROR
        self._may_have_touched |= self._stands or height < _CONTACT
        is_lost = place is None or abs(flat(position) - complex(east, north)) > _GO_AROUND
        if is_lost and not self._may_have_touched:
            return None
        if is_lost or self._stands:
            # Steering for the centre now would drag it across the deck, or tip it over.
            return Setpoint(ANYWHERE, (v_east, v_north, -_LANDING_RATE))
        rate = max(min(self._fastest, height / _FLARE), _LANDING_RATE)
        return Setpoint((east, north, math.nan), (v_east, v_north, -rate))

"""What the Planner remembers of each UAV from one plan to the next."""

from __future__ import annotations

from dataclasses import dataclass, replace

from rrrp_planner.planning import tuning
from rrrp_planner.planning.bookings.booking import Booking
from rrrp_planner.planning.choice import Spot
from rrrp_planner.planning.plan import Action
from rrrp_planner.tracking.state import Phase, UavState


@dataclass(frozen=True)
class Published:
    """The last assignment, as far as the next plan must know it."""

    id: int
    action: Action
    valid_until: float


@dataclass(frozen=True, kw_only=True)
class Itinerary:
    """A UAV's promises."""

    stay: Booking | None = None  # the pad that it is on
    booking: Booking | None = None  # its next recharge
    published: Published | None = None
    spot: Spot | None = None  # where it was told to park
    held_weight: float = 0.0  # the risk that its last recharge took from the budget
    ready_since: float | None = None  # since when it has been down, and told to take off
    take_off_at: float | None = None  # the time that it was given for that
    held_since: float | None = None  # since when it has been charged, with no safe sortie
    ground_id: int = 0  # for steps that belong to no booking, while it is down
    cleared_id: int = 0  # the booking whose pad it has been let down onto
    urgent: bool = False  # the operator has asked for a recharge

    def caught_up(self, state: UavState, now: float, lead: float) -> Itinerary:
        """Return the itinerary without what the UAV has done since the last plan.

        A silent UAV is taken to dock as booked, from ``lead`` seconds before it is due.
        """
        stay, booking = self.stay, self.booking
        if stay and stay.id == state.finished_id:
            stay = None
        if booking and booking.id == state.finished_id:
            booking = None
        if state.stay:
            stay = stay if stay and stay.ugv == state.stay.ugv else None
            if stay is None and booking and (booking.id == state.detour_id or booking.at_once):
                stay, booking = booking if booking.ugv == state.stay.ugv else None, None
        elif state.available or (stay and now > stay.end + tuning.TAKE_OFF_WINDOW):
            stay = None
        elif stay is None and booking and not booking.blind and now >= booking.start - lead:
            stay, booking = booking if now <= booking.end else None, None
        down = state.stay is not None or state.phase is Phase.RESTING
        return replace(
            self,
            stay=stay,
            booking=booking,
            ready_since=self.ready_since if down else None,
            take_off_at=self.take_off_at if down else None,
            held_since=self.held_since if down else None,
            ground_id=self.ground_id if down else 0,
            urgent=self.urgent and state.stay is None,
        )

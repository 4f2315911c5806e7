"""What the Planner remembers of each UAV from one plan to the next."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from rrrp_planner.model.tour import Point
from rrrp_planner.model.word import Word
from rrrp_planner.planning.booking import Booking
from rrrp_planner.planning.params import TAKE_OFF_WINDOW
from rrrp_planner.planning.plan import Action, Step
from rrrp_planner.tracking.state import Health, Phase, UavState

_CALMER = 0.85  # of ``max_wind``: how far the wind must drop before a UAV is let up again


@dataclass(frozen=True)
class Published:
    """The last assignment, as far as the next plan must know it."""

    id: int
    action: Action
    valid_until: float
    issued_at: float = 0.0
    steps: tuple[Step, ...] = ()


class Manoeuvre(Word):
    """Something that a UAV is told to do, and may fail to."""

    DEPARTURE = "departure"
    LANDING = "landing"
    AIM = "aim"  # it came down beside its pad
    CHARGING = "charging"
    TAKE_OFF = "take_off"


@dataclass(frozen=True)
class Setback:
    """A manoeuvre that missed its deadline, on a pad (UGV and index) or at a place."""

    manoeuvre: Manoeuvre
    time: float
    pad: tuple[int, int] | None = None
    place: Point | None = None


@dataclass(frozen=True)
class Progress:
    """How a UAV is getting on towards a landing at ``goal``, or on the UGV that is there."""

    id: int
    goal: Point
    ugv: int | None
    seconds_left: float  # at the last plan
    stuck_since: float


@dataclass(frozen=True, kw_only=True)
class Itinerary:
    """What one UAV has been promised, and how it has kept to its orders."""

    stay: Booking | None = None  # the pad that it is on
    booking: Booking | None = None  # its next recharge
    withdrawn: tuple[Booking, ...] = ()  # cleared before, and it may not have heard of the change
    published: Published | None = None
    spot: Point | None = None  # where it was told to land
    ground_id: int = 0  # for steps that belong to no booking, while it is down
    held_weight: float = 0.0  # the risk that its last recharge took from the budget
    held_since: float | None = None  # since when it has been ready, with no safe sortie
    urgent: bool = False  # the operator has asked for a recharge
    too_windy: bool = False
    take_off_due: float | None = None
    landed_at: float = 0.0  # when it was last seen to come down
    lifted_at: float | None = None  # when it was last seen to leave a pad or the ground
    progress: Progress | None = None
    late: float = 0.0  # seconds by which its take-off or its landing overruns
    setbacks: tuple[Setback, ...] = ()

    def count(self, manoeuvre: Manoeuvre) -> int:
        """Return how often a manoeuvre has failed since it last succeeded."""
        return sum(setback.manoeuvre is manoeuvre for setback in self.setbacks)

    @property
    def is_overdue(self) -> bool:
        """Whether the UAV has not done as it was told."""
        # A lack of charge is not its doing, and one landing beside its pad may only seem so.
        excused = self.count(Manoeuvre.CHARGING) + min(self.count(Manoeuvre.AIM), 1)
        return len(self.setbacks) > excused

    @property
    def clearances(self) -> tuple[Booking, ...]:
        """The bookings that the UAV has been cleared for, any of which it may be keeping."""
        present = (self.booking,) if self.booking and self.booking.cleared else ()
        return (*self.withdrawn, *present)

    def caught_up(self, state: UavState, now: float, wind: float) -> Itinerary:
        """Return the itinerary less what the UAV has done since the last plan. Wind is in m/s."""
        done = state.finished_id
        stay, booking = (b if b and b.id != done else None for b in (self.stay, self.booking))
        if state.stay is None or (stay and stay.ugv != state.stay.ugv):
            stay = None
        if state.stay and stay is None:
            flown = (b for b in (booking, *self.withdrawn) if b and _may_have_flown(b, state, now))
            stay, booking = next(flown, None), None
        down = is_down(state)
        left_the_ground = self.ground_id and not (self.stay or down)
        if booking and booking.rest and booking.at_once and left_the_ground:
            booking = replace(booking, rest=None)  # it has taken off from its rest
        limit = (state.uav.max_wind or math.inf) * (_CALMER if self.too_windy else 1.0)
        return replace(
            self,
            stay=stay,
            booking=booking,
            progress=self.progress if booking or not self.booking else None,
            withdrawn=tuple(b for b in self.withdrawn if _may_be_flying(b, state, now)),
            ground_id=self.ground_id if down and (stay or not self.stay) else 0,
            held_since=self.held_since if down else None,
            take_off_due=self.take_off_due if down and stay is self.stay else None,
            landed_at=now if down and not self.ground_id else self.landed_at,
            lifted_at=now if self.ground_id and not down else self.lifted_at,
            urgent=self.urgent
            and (state.stay is None or (stay is self.stay and state.stay.stalled)),
            too_windy=wind > limit,
        )


def is_down(state: UavState) -> bool:
    """Tell whether a UAV is on a pad or the ground."""
    return state.phase in (Phase.CHARGING, Phase.RESTING)


def _may_have_flown(booking: Booking, state: UavState, now: float) -> bool:
    """Tell whether a booking is what has brought a UAV to the pad that it is on."""
    left = booking.id == state.detour_id or booking.at_once or now >= booking.depart_time
    return left and state.stay is not None and booking.ugv == state.stay.ugv


def _may_be_flying(booking: Booking, state: UavState, now: float) -> bool:
    """Tell whether a UAV may yet keep a booking, since it is not seen to have gone past it."""
    if not state.available:
        return state.health is Health.SILENT or now <= booking.end
    if now > booking.end or is_down(state):
        return False
    on_its_tour = state.health is Health.OK and state.phase is Phase.TOURING
    return now < (booking.depart_time if on_its_tour else booking.start) + TAKE_OFF_WINDOW

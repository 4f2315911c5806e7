"""A UAV's phases, and all that moves it between them.

=========== ============ ===============================================================
from        to           when
=========== ============ ===============================================================
unheard     TOURING      it is first seen in the air; if it is down, as for a landing
on its tour OUTBOUND     it turns off at its errand's node, or is told to leave at once
OUTBOUND    WAITING      it gets to its pad, or stops near it
on errand   TOURING      it is seen to fly on along its tour
on errand   RETURNING    the errand is withdrawn, or its whole stay has passed unseen
in the air  CHARGING     it comes down on a pad
in the air  RESTING      it comes down anywhere else
RESTING     CHARGING     it turns out to be on a pad
CHARGING    WAITING      it had only been hovering over the pad
down        OUTBOUND     it takes off, with a pad or a site still to go to
down        RETURNING    it takes off, with none
RETURNING   TOURING      it gets to its node
=========== ============ ===============================================================

"On its tour" is TOURING or RETURNING, and "on errand" is OUTBOUND or WAITING. `Footing` notices
landings and take-offs, and `Trip` follows an errand.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rrrp_planner.tracking.contact.footing import Footing
from rrrp_planner.tracking.contact.landing import Touchdown
from rrrp_planner.tracking.contact.takeoff import Takeoff
from rrrp_planner.tracking.errand import Trip, has_left_node
from rrrp_planner.tracking.route.expectation import SCHEDULE_TOLERANCE
from rrrp_planner.tracking.route.uav_patrol import UavPatrol
from rrrp_planner.tracking.state import Cause, Detour, Phase
from rrrp_planner.tracking.ugv_track import UgvTrack


@dataclass
class FlightSoFar:
    """The flight since a UAV last left a pad, or was first seen flying."""

    since: float
    charge: float | None = None  # None until it has been read
    first_visit: int | None = None  # that it left a pad for
    repeats: int = 0  # how many sorties running have left a pad for that visit


class Phases:
    """``errand`` is the standing one, and ``trip`` is set once the UAV has left for it."""

    def __init__(
        self,
        patrol: UavPatrol,
        footing: Footing,
        ugvs: Sequence[UgvTrack],
        announce: Callable[[Cause | None], None],
    ) -> None:
        self.phase = Phase.TOURING
        self.errand: Detour | None = None
        self.trip: Trip | None = None
        self.finished_id: int | None = None
        self.sortie: FlightSoFar | None = None
        self.resume_visit = patrol.locator.starting_visit  # while it is away from its tour
        self.left_tour_at = patrol.uav.start_distance  # progress
        self._patrol, self._fix, self._footing = patrol, patrol.fix, footing
        self._ugvs, self._announce = ugvs, announce

    @property
    def on_tour(self) -> bool:
        """Whether it is flying its tour, or on its way back to it."""
        return self.trip is None and self._footing.down is None

    def on_orders(self, errand: Detour | None, now: float) -> None:
        """Note the standing errand."""
        errand = None if errand and errand.id == self.finished_id else errand
        self.errand, down, under = errand, self._footing.down, self._footing.ugv
        if errand and self.trip and errand.id == self.trip.errand.id:
            self.trip.errand, self.resume_visit = errand, errand.resume_visit
        elif errand and (
            (under and errand.ugv == under.index)
            or (not errand.from_node and (down or errand.depart_time < now + SCHEDULE_TOLERANCE))
        ):
            self._leave(errand, self._fix.place)
        elif self.trip:
            self.trip = None
            if not down:
                self._head_for_tour()
        self._footing.note_trip(self.trip)

    def on_first_position(self) -> None:
        """Take in the first position."""
        if touchdown := self._footing.first_sight():
            self._touch_down(touchdown)
        else:
            self._patrol.start()
            self.sortie = FlightSoFar(self._fix.time)

    def on_first_ugv_position(self) -> None:
        """Look again at a UAV that has just been found, since it may be on that UGV."""
        footing = self._footing
        if self._fix.heard and self._fix.time < footing.settled_at and not footing.ugv:
            touchdown = footing.first_sight()
            if touchdown and touchdown.ugv:
                self._touch_down(touchdown)

    def on_position(self) -> None:
        """Take in a later position."""
        footing = self._footing
        if footing.down is None:
            self._fly()
            footing.landing.follow(self.trip)
        elif takeoff := footing.down.follow():
            self._take_off(takeoff)
        self.on_evidence(self._fix.time)

    def on_evidence(self, time: float) -> None:
        """Act on a landing or a take-off that a report of any kind may have shown."""
        change = self._footing.judge(time, self.trip)
        if isinstance(change, Touchdown):
            self._touch_down(change)
        elif change:
            self._take_off(change)

    def trip_for(self, errand: Detour, place: complex) -> Trip:
        """Return the trip of an errand that starts at a place."""
        return Trip(errand, self._ugvs, self._patrol, place)

    def _fly(self) -> None:
        patrol, fix, errand, trip = self._patrol, self._fix, self.errand, self.trip
        reckoned = patrol.clock + fix.elapsed
        if not (trip and patrol.locator.lost and trip.is_on_way()):  # the tour has no more to tell
            self._announce(patrol.advance(on_patrol=trip is None, excused=trip is not None))
        passed = errand and fix.time - fix.elapsed <= errand.end <= fix.time
        if errand and passed and (trip or self.trip_for(errand, fix.place)).has_passed_unseen():
            self._finish(errand, errand.end)
            self._head_for_tour(anywhere=True)
            self._announce(Cause.TOOK_OFF)
        elif trip is None:
            self._follow_tour(reckoned)
        elif trip.is_back_on_tour():
            self.errand, self.trip, self.phase = None, None, Phase.TOURING
            patrol.set_clock()
            self._announce(Cause.MISSED_DEPARTURE)
        else:
            waiting = trip.is_waiting(self.phase is Phase.WAITING)
            self.phase = Phase.WAITING if waiting else Phase.OUTBOUND
            self._announce(Cause.OFF_SCHEDULE if trip.is_late() else None)

    def _follow_tour(self, reckoned: float) -> None:
        errand, patrol, time = self.errand, self._patrol, self._fix.time
        if patrol.locator.lost and time <= patrol.lifting_until and not self._fix.was_silent:
            patrol.head_for(self.resume_visit)  # it is still being carried along
        if self.phase is Phase.RETURNING and (patrol.holding or not patrol.locator.approach):
            self.phase = Phase.TOURING
        if errand and errand.from_node and has_left_node(errand, patrol, reckoned):
            self._announce(
                Cause.LEFT_EARLY if time < errand.depart_time - SCHEDULE_TOLERANCE else None
            )
            self._leave(errand, patrol.uav.tour.place(errand.resume_visit - 1))
        elif errand and not errand.from_node and time >= errand.depart_time:
            self._leave(errand, self._fix.place)
        elif patrol.is_off_schedule():
            self._announce(Cause.STRAYED if patrol.locator.lost else Cause.OFF_SCHEDULE)

    def _leave(self, errand: Detour, place: complex) -> None:
        if self.on_tour:
            self.left_tour_at = self._patrol.progress_before(errand.resume_visit, errand.from_node)
        self.trip, self.resume_visit = self.trip_for(errand, place), errand.resume_visit
        if not self._footing.down:
            self.phase, self._patrol.stopped_for = Phase.OUTBOUND, 0.0

    def _head_for_tour(self, anywhere: bool = False) -> None:
        """After a long gap in its reports, it may be ``anywhere`` on its tour by now."""
        if not anywhere or not self._patrol.is_beyond(self.resume_visit):
            self._patrol.head_for(self.resume_visit)
            self._patrol.locator.lost = anywhere
        self.phase = Phase.RETURNING

    def _touch_down(self, touchdown: Touchdown) -> None:
        # One that was down all along has served no node, wherever it stands.
        if self.on_tour and touchdown.since > self._footing.settled_at:
            self.resume_visit = self._patrol.next_visit
            self.left_tour_at = self._patrol.progress_before(self.resume_visit, False)
        self._footing.set_down(touchdown, self.trip)
        self.phase = Phase.CHARGING if touchdown.ugv else Phase.RESTING
        self._announce(Cause.DOCKED if touchdown.ugv else Cause.LANDED)

    def _take_off(self, takeoff: Takeoff) -> None:
        trip, booked = self.trip, self._footing.booking(self.trip)
        stayed = self._footing.lift_off(takeoff, trip)
        if stayed:
            self._finish(booked, takeoff.since)
        elif trip and trip.rested and trip.ugv is None:
            self.errand = self.trip = None
        self.sortie = self.sortie or FlightSoFar(takeoff.since)
        self._patrol.note_takeoff(takeoff.since)
        self._head_for_tour(anywhere=self._fix.was_silent)
        if self.trip:
            self.trip.set_out()
            self.phase = Phase.WAITING if booked else Phase.OUTBOUND
        self._announce(Cause.OFF_SCHEDULE if booked and not stayed else Cause.TOOK_OFF)

    def _finish(self, errand: Detour | None, since: float) -> None:
        """Note that a stay on a pad is over."""
        if errand:
            self.finished_id, self.resume_visit = errand.id, errand.resume_visit
            self.errand = self.trip = None
        before, visit = self.sortie, self.resume_visit
        repeats = before.repeats if before and before.first_visit == visit else 0
        self.sortie = FlightSoFar(since, None, visit, repeats + 1)

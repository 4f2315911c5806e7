"""A UAV's phases, and all that moves it between them.

=========== ============ ===============================================================
from        to           when
=========== ============ ===============================================================
unheard     TOURING      it is first seen in the air; if it is down, as for a landing
on its tour OUTBOUND     it turns off at its errand's node, or is told to leave at once
OUTBOUND    WAITING      it gets to its pad, or stops near it
on errand   TOURING      it is seen to fly on along its tour
on errand   RETURNING    the errand is withdrawn, or its whole stay has passed unseen
in the air  CHARGING     `LandingWatch` sees it down on a pad
in the air  RESTING      `LandingWatch` sees it down anywhere else
RESTING     CHARGING     it turns out to be on a pad
CHARGING    WAITING      it had only been hovering over the pad
down        OUTBOUND     `TakeoffWatch` sees it up, with a pad or a site still to go to
down        RETURNING    `TakeoffWatch` sees it up, with none
RETURNING   TOURING      it gets to its node
=========== ============ ===============================================================

"On its tour" is TOURING or RETURNING, and "on errand" is OUTBOUND or WAITING.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.tour import flat
from rrrp_planner.tracking.energy import EnergyTracker
from rrrp_planner.tracking.errand import Trip, has_left_node
from rrrp_planner.tracking.flags import Flags
from rrrp_planner.tracking.ground import Ground
from rrrp_planner.tracking.landing import LandingWatch, Touchdown
from rrrp_planner.tracking.patrol import LEAST_SLIP, allowed_slip
from rrrp_planner.tracking.state import Cause, Errand, Phase
from rrrp_planner.tracking.takeoff import Takeoff, TakeoffWatch
from rrrp_planner.tracking.track import News, Track
from rrrp_planner.tracking.uav_patrol import UavPatrol
from rrrp_planner.tracking.ugv_track import UgvTrack

_RISE = 0.03  # of charge: more than a battery regains by resting
_SETTLING = 10.0  # seconds after a first sight in which the UGVs' first reports may come


@dataclass
class Sortie:
    """The flight since a UAV last left a pad, or was first seen flying."""

    since: float
    charge: float | None  # None until it has been read
    first_visit: int | None = None  # that it left a pad for
    repeats: int = 0  # how many sorties running have left a pad for that visit


class Phases(Track):
    """``errand`` is the standing one, and ``trip`` is set once the UAV has left for it."""

    def __init__(
        self,
        uav: Uav,
        mission: Mission,
        energy: EnergyTracker,
        news: News,
        ugvs: Sequence[UgvTrack],
        ground: Ground,
    ) -> None:
        super().__init__(uav, mission, energy, news)
        self.uav, self.phase = uav, Phase.TOURING
        self.patrol = UavPatrol(uav, self.fix, mission, energy)
        self.flags = Flags(mission.planner.silence_timeout)
        self.landing = LandingWatch(self.patrol, self.flags, ugvs, ground, mission.landing_time)
        self.down: TakeoffWatch | None = None
        self.errand: Errand | None = None
        self.trip: Trip | None = None
        self.finished_id: int | None = None
        self.sortie: Sortie | None = None
        self.resume_visit = self.patrol.locator.starting_visit  # while it is away from its tour
        self.left_tour_at = uav.start_distance  # progress
        self._ugvs, self._ground = ugvs, ground
        self._first_seen = -math.inf

    def assign(self, errand: Errand | None, now: float) -> None:
        """Note the standing errand."""
        errand = None if errand and errand.id == self.finished_id else errand
        trip, self.errand = self.trip, errand
        pad_under = self.down.ugv if self.down else None
        if errand and trip and errand.id == trip.errand.id:
            trip.errand, trip.ugv = errand, self._ugv_of(errand)
        elif errand and pad_under and errand.ugv == pad_under.index:
            self._leave(errand, self.fix.place)
        elif (
            errand and not errand.from_node and (self.down or errand.depart_time < now + LEAST_SLIP)
        ):
            self._leave(errand, self.fix.place)
        elif trip:
            self.trip = None
            if not self.down:
                self._head_for_tour()
        if self.down:
            self._note_stay(self.down)

    def _on_first_position(self) -> None:
        fix, patrol, self._first_seen = self.fix, self.patrol, self.fix.time
        ugv, flagged = self.landing.ugv_under(), self.flags.down(fix.time)
        on_tour = any(
            guess.miss < patrol.locator.tolerance
            for guess in patrol.locator.search(fix.place, fix.position[2], 0.0)
        )
        if flagged is None:
            flagged = self._ground.holds(self.uav, fix.position, on_tour, ugv is not None)
        if flagged:
            self._touch_down(Touchdown(fix.time, self._free(ugv)))
        else:
            patrol.start()
            self.sortie = Sortie(fix.time, None)

    def _on_position(self) -> None:
        if self.down:
            if takeoff := self.down.follow():
                self._take_off(takeoff)
        else:
            reckoned = self.patrol.clock + self.fix.elapsed
            self.announce(self.patrol.advance(on_patrol=not self.trip, excused=bool(self.trip)))
            if self.errand and self._has_passed_unseen(self.errand):
                self._finish(self.errand, self.errand.end)
                self._head_for_tour(anywhere=True)
            elif self.trip:
                self._follow_trip(self.trip)
            else:
                self._follow_tour(reckoned)
        if not self.down:
            self.landing.follow(self.trip)
        self._weigh_evidence(self.fix.time)

    def _weigh_evidence(self, time: float) -> None:
        """See whether the flags, the battery or the time now show a landing or a take-off."""
        if self.down is None:
            if self.landing.is_possible(time):
                if touchdown := self.landing.judge(time, self.trip, self._energy.trend(self.name)):
                    self._touch_down(touchdown)
            return
        trend = self._energy.trend(self.name)
        if takeoff := self.down.judge(time, trend):
            self._take_off(takeoff)
        elif self.down.ugv is None and (ugv := self._pad_found_under(time, trend)):
            self._touch_down(Touchdown(max(self.down.since, time - _SETTLING), ugv))

    def _follow_tour(self, reckoned: float) -> None:
        errand, patrol, time = self.errand, self.patrol, self.fix.time
        if errand and errand.from_node and has_left_node(errand, patrol, reckoned):
            if time < errand.depart_time - allowed_slip(0.0):
                self.announce(Cause.LEFT_EARLY)
            self._leave(errand, self.tour.place(errand.resume_visit - 1))
        elif errand and not errand.from_node and time >= errand.depart_time:
            self._leave(errand, self.fix.place)
        elif patrol.is_off_schedule():
            self.announce(Cause.STRAYED if patrol.locator.lost else Cause.OFF_SCHEDULE)
        if self.phase is Phase.RETURNING and (patrol.holding or not patrol.locator.approach):
            self.phase = Phase.TOURING

    def _follow_trip(self, trip: Trip) -> None:
        if trip.is_back_on_tour():
            self.errand, self.trip, self.phase = None, None, Phase.TOURING
            self.patrol.set_clock()
            self.announce(Cause.MISSED_DEPARTURE)
            return
        self._enter(
            Phase.WAITING if trip.is_waiting(self.phase is Phase.WAITING) else Phase.OUTBOUND
        )
        if trip.is_late():
            self.announce(Cause.OFF_SCHEDULE)

    def _leave(self, errand: Errand, place: complex) -> None:
        if not (self.trip or self.down):
            self.left_tour_at = self.patrol.progress_before(errand.resume_visit, errand.from_node)
        self.trip = self.trip_for(errand, place)
        self.resume_visit = errand.resume_visit
        if not self.down:
            self.patrol.stopped_for = 0.0
            self._enter(Phase.OUTBOUND)

    def _head_for_tour(self, anywhere: bool = False) -> None:
        """After a long gap in its reports, it may be ``anywhere`` on its tour by now."""
        if not anywhere or not self.patrol.is_beyond(self.resume_visit):
            self.patrol.head_for(self.resume_visit)
            self.patrol.locator.lost = anywhere
        self._enter(Phase.RETURNING)

    def _touch_down(self, touchdown: Touchdown) -> None:
        if not (self.trip or self.down) and self.sortie:
            # One that was first seen by a node had not really been flying its tour.
            flown = touchdown.since > self._first_seen + _SETTLING or self._first_seen == -math.inf
            visit = self.patrol.next_visit if flown else self.resume_visit
            self.resume_visit, self.left_tour_at = visit, self.patrol.progress_before(visit, False)
        self.set_down(touchdown)
        self.announce(Cause.DOCKED if touchdown.ugv else Cause.LANDED)

    def set_down(self, touchdown: Touchdown) -> None:
        """Take the UAV to be on a pad or on the ground."""
        since, ugv = touchdown
        self.down = TakeoffWatch(self.patrol, self.flags, since, ugv, self._mission.takeoff_time)
        self.phase, self.patrol.stopped_for = Phase.CHARGING if ugv else Phase.RESTING, 0.0
        self._told: tuple[int | None, float] | None = None
        if ugv:
            ugv.occupants.add(self.name)
        else:
            self._energy.land(self.name, since)
        self._note_stay(self.down)

    def _note_stay(self, down: TakeoffWatch) -> None:
        trip = self.trip
        if trip and not down.ugv:
            trip.rested |= trip.site_near(self.fix.place) is not None
        elif down.ugv:
            booked = trip.errand if trip and trip.ugv is down.ugv else None
            told = (booked.pad, booked.charge) if booked else self._told or (None, 1.0)
            if told != self._told:
                self._energy.dock(self.name, down.since, down.ugv.index, *told)
            self._told = told

    def _take_off(self, takeoff: Takeoff) -> None:
        down, trip = self.down, self.trip
        assert down
        booked = trip.errand if trip and down.ugv and trip.ugv is down.ugv else None
        stayed = down.ugv is not None and self._has_stayed(takeoff.since - down.since, booked)
        self.down = None
        self._energy.take_off(self.name, takeoff.since if stayed or not down.ugv else down.since)
        self.landing.restart(hovering=not takeoff.moved)
        if down.ugv:
            down.ugv.vacate(self.name, self.fix.time if stayed else -math.inf)
        if stayed and down.ugv:
            self.landing.note_pad_height(down.height_above_pad)
            self._finish(booked, takeoff.since)
        elif trip and trip.rested and trip.ugv is None:
            self.errand = self.trip = None
        self.sortie = self.sortie or Sortie(takeoff.since, None)
        self._head_for_tour(anywhere=self.fix.was_silent)
        if self.trip:
            self.trip.set_out()
            self._enter(Phase.WAITING if booked else Phase.OUTBOUND)
        self.announce(Cause.OFF_SCHEDULE if booked and not stayed else Cause.TOOK_OFF)

    def _finish(self, errand: Errand | None, since: float) -> None:
        """Note that a stay on a pad is over."""
        if errand:
            self.finished_id, self.resume_visit = errand.id, errand.resume_visit
            self.errand = self.trip = None
        before, visit = self.sortie, self.resume_visit
        repeats = before.repeats if before and before.first_visit == visit else 0
        self.sortie = Sortie(since, None, visit, repeats + 1)

    def _has_stayed(self, seconds: float, booked: Errand | None) -> bool:
        """Tell a stay on a pad from a hover over it."""
        stay, time = self._energy.stay(self.name, self.fix.time), self.fix.time
        charge = self._energy.battery(self.name, time).charge
        if booked is None or stay is None:
            return True
        risen = self._reading > stay.charge_on_arrival + _RISE
        done = seconds > (booked.end - booked.start) / 2 or charge > booked.charge - _RISE
        return risen or done or self.flags.landed.since > stay.since

    def _has_passed_unseen(self, errand: Errand) -> bool:
        """Tell whether a gap in the reports can have held the whole of an errand's stay."""
        fix, ugv = self.fix, self._ugv_of(errand)
        if ugv is None or fix.time < errand.end or fix.time - fix.elapsed > errand.end:
            return False
        long_gap = fix.was_silent or fix.elapsed > (errand.end - errand.start) / 2
        return long_gap and not self.trip_for(errand, fix.place).is_near_goal()

    def _pad_found_under(self, time: float, trend: int | None) -> UgvTrack | None:
        charging = trend == 1 or self.flags.charging.at(time)
        if charging or time < self._first_seen + _SETTLING:
            ugv = self.landing.ugv_under()
            return ugv if charging and self.landing.is_with(ugv) else self._free(ugv)
        return None

    def _free(self, ugv: UgvTrack | None) -> UgvTrack | None:
        """Return a UGV if it has a pad free, and is nearer than any spot on the ground."""
        if ugv is None or len(ugv.occupants) >= ugv.ugv.pads:
            return None
        spots = [spot for spot in (self.uav.start_at, *self._mission.landing_sites) if spot]
        apart = ugv.distance_from(self.fix)
        limit = min((abs(self.fix.place - flat(spot)) for spot in spots), default=math.inf)
        return ugv if apart <= limit + ugv.deck / 2 else None

    def trip_for(self, errand: Errand, place: complex) -> Trip:
        """Return the trip of an errand that starts at a place."""
        return Trip(errand, self._ugv_of(errand), self.patrol, place)

    def _ugv_of(self, errand: Errand) -> UgvTrack | None:
        return None if errand.ugv is None else self._ugvs[errand.ugv]

    def _enter(self, phase: Phase) -> None:
        if phase is not self.phase:
            self.phase = phase
            self._energy.begin_leg(self.name)

    _reading = 0.0

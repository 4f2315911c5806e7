"""A UAV's phases, and all that moves it between them.

=========== ============ ===============================================================
from        to           when
=========== ============ ===============================================================
unheard     TOURING      it is first seen in the air; if it is down, as for a landing
on its tour OUTBOUND     it turns off at its detour's node, or at its time to leave
OUTBOUND    WAITING      it gets to its pad, or waits near it
on a detour TOURING      it is seen to fly on along its tour
on a detour RETURNING    the detour is withdrawn, or its whole stay has passed unseen
in the air  CHARGING     it comes down on a pad
in the air  RESTING      it comes down anywhere else
RESTING     CHARGING     it turns out to be on a pad
CHARGING    RESTING      it turns out to be beside the pad
CHARGING    WAITING      it had only been hovering over the pad
down        OUTBOUND     it takes off, with a pad or a site still to go to
down        RETURNING    it takes off, with none
RETURNING   TOURING      it rejoins its tour
=========== ============ ===============================================================

"On its tour" is TOURING or RETURNING, and "on a detour" is OUTBOUND or WAITING.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from rrrp_planner.tracking.contact.contact import Contact, Takeoff
from rrrp_planner.tracking.contact.landing import Touchdown
from rrrp_planner.tracking.detour import Outbound
from rrrp_planner.tracking.energy import EnergyTracker
from rrrp_planner.tracking.route.uav_patrol import UavPatrol
from rrrp_planner.tracking.state import Cause, Detour, Phase
from rrrp_planner.tracking.track import SCHEDULE_TOLERANCE
from rrrp_planner.tracking.ugv.grid import UgvGrid

_SETTLING = 10.0  # seconds after a UAV's first position in which the UGVs' first ones may come


@dataclass
class Sortie:
    """The flight since a UAV last left a pad, or was first seen flying."""

    since: float
    charge: float | None = None  # at its start; None until that has been read
    first_visit: int | None = None  # that it left a pad for
    repeats: int = 0  # how many sorties running have left a pad for that visit


class Phases:
    """The state machine. `Contact` notices landings and take-offs for it."""

    phase: Phase = Phase.TOURING
    orders: Detour | None = None  # the standing detour, which it may not have left for yet
    outbound: Outbound
    contact: Contact
    finished_id: int | None = None
    sortie: Sortie | None = None
    resume_visit: int  # while it is away from its tour
    left_tour_at: float  # the progress at which it last did
    settled_at: float = -math.inf  # until then, what was made of its first position may change

    def __init__(
        self,
        patrol: UavPatrol,
        ugvs: UgvGrid,
        energy: EnergyTracker,
        announce: Callable[[Cause | None], None],
    ) -> None:
        self.outbound = Outbound(patrol, ugvs)
        self.contact = Contact(patrol, self.outbound, ugvs, energy)
        self.resume_visit = patrol.locator.starting_visit
        self.left_tour_at = patrol.uav.start_distance
        self._patrol, self._fix, self._announce = patrol, patrol.fix, announce

    @property
    def on_tour(self) -> bool:
        """Whether it is flying its tour, or on its way back to it."""
        return self.outbound.detour is None and self.contact.down is None

    def on_orders(self, detour: Detour | None, now: float) -> None:
        """Note the standing detour."""
        detour = self.orders = None if detour and detour.id == self.finished_id else detour
        outbound, down, under = self.outbound, self.contact.down, self.contact.ugv
        if detour and outbound.detour and detour.id == outbound.detour.id:
            self.resume_visit = detour.resume_visit
            outbound.expect(detour)
        elif detour and (
            (under and detour.ugv == under.index)
            or (not detour.from_node and (down or detour.depart_time < now + SCHEDULE_TOLERANCE))
        ):
            self._leave(detour)
            outbound.expect(detour)
        elif outbound.detour:
            outbound.detour = None
            if not down:
                self._head_for_tour()
        if down:
            self.contact.note_orders()

    def on_first_position(self) -> None:
        """Take in the first position."""
        self.settled_at = self._fix.time + _SETTLING
        if touchdown := self.contact.landing.first_sight(self.contact.flags):
            self._touch_down(touchdown)
        else:
            self._patrol.start()
            self.sortie = Sortie(self._fix.time)

    def on_new_ugvs(self) -> None:
        """Look again at a UAV that has just been found, since it may be on a UGV heard since."""
        contact = self.contact
        if self._fix.time < self.settled_at and not contact.ugv and contact.landing.surface(False):
            touchdown = contact.landing.first_sight(contact.flags)
            if touchdown and touchdown.ugv:
                self._touch_down(touchdown)

    def on_position(self) -> None:
        """Take in a later position."""
        contact = self.contact
        if contact.down:
            self._change(contact.follow(contact.down))
        else:
            self._fly()
            contact.landing.follow()
        self.on_evidence(self._fix.time)

    def on_evidence(self, time: float) -> None:
        """Act on a landing or a take-off that a report of any kind may have shown."""
        if change := self.contact.judge(time):
            self._change(change)

    def on_unseen_stay(self, detour: Detour | None, until: float) -> None:
        """Note that the UAV has had a stay on a pad while it was unheard."""
        if self.contact.down is None:
            self._finish(detour, until)
            if not self.outbound.detour:
                self._head_for_tour(anywhere=True)
            self._announce(Cause.TOOK_OFF)

    def _change(self, change: Touchdown | Takeoff | None) -> None:
        if isinstance(change, Touchdown):
            self._touch_down(change)
        elif change:
            self._take_off(change)

    def _fly(self) -> None:
        outbound = self.outbound
        if outbound.detour is None:
            self._follow_tour()
            return
        is_near = outbound.is_near_goal()
        if not is_near and outbound.is_back_on_tour():
            self.orders, outbound.detour, self.phase = None, None, Phase.TOURING
            self._patrol.pace.interrupt()
            self._patrol.set_clock()
            self._announce(Cause.MISSED_DEPARTURE)
            return
        waiting = is_near and (self.phase is Phase.WAITING or outbound.has_arrived())
        self.phase = Phase.WAITING if waiting else Phase.OUTBOUND
        if outbound.turns_late(is_near):
            self._announce(Cause.OFF_SCHEDULE)

    def _follow_tour(self) -> None:
        detour, patrol, time = self.orders, self._patrol, self._fix.time
        reckoned = patrol.clock + self._fix.elapsed
        if change := patrol.advance():
            self._announce(change)
        if not patrol.locator.way:
            self.phase = Phase.TOURING
        if detour and detour.from_node and patrol.has_left(detour.resume_visit - 1, reckoned):
            if time < detour.depart_time - SCHEDULE_TOLERANCE:
                self._announce(Cause.LEFT_EARLY)
            self._leave(detour)
        elif detour and not detour.from_node and time >= detour.depart_time:
            self._leave(detour)
        elif patrol.is_off_schedule():
            self._announce(Cause.STRAYED if patrol.locator.lost else Cause.OFF_SCHEDULE)

    def _leave(self, detour: Detour) -> None:
        if self.on_tour:
            self._note_leaving(detour.resume_visit, detour.from_node)
        self.resume_visit = detour.resume_visit
        self.outbound.begin(detour)
        if not self.contact.down:
            self.phase = Phase.OUTBOUND

    def _note_leaving(self, visit: int, from_node: bool) -> None:
        patrol, node = self._patrol, self._patrol.tour.mark(visit - 1)
        self.resume_visit, patrol.stopped_for = visit, 0.0
        self.left_tour_at = node if from_node else max(node, patrol.locator.progress)

    def _head_for_tour(self, anywhere: bool = False) -> None:
        """Take it to be on its way back. After a gap in its reports it may be ``anywhere``."""
        self._patrol.head_for(self.resume_visit, lost=anywhere)
        self.phase = Phase.RETURNING

    def _touch_down(self, touchdown: Touchdown) -> None:
        (since, ugv), contact, booking = touchdown, self.contact, self.contact.booking
        # One that was down all along has served no node, wherever it stands.
        if self.on_tour and since > self.settled_at:
            self._note_leaving(self._patrol.next_visit, False)
        if contact.ugv and contact.leave(None):
            since = self._fix.time
            self._finish(booking, since)
        contact.set_down(since, ugv)
        self._patrol.stopped_for = 0.0
        self.phase = Phase.CHARGING if ugv else Phase.RESTING
        self._announce(Cause.DOCKED if ugv else Cause.LANDED)

    def _take_off(self, takeoff: Takeoff) -> None:
        outbound, booking = self.outbound, self.contact.booking
        if stayed := self.contact.leave(takeoff):
            self._finish(booking, takeoff.since)
        elif outbound.detour and outbound.rested and outbound.detour.ugv is None:
            self.orders = outbound.detour = None
        self.sortie = self.sortie or Sortie(takeoff.since)
        self._patrol.note_takeoff(takeoff.since)
        self._head_for_tour(anywhere=self._fix.was_silent)
        if outbound.detour:
            outbound.set_out()
            self.phase = Phase.WAITING if booking else Phase.OUTBOUND
        self._announce(Cause.OFF_SCHEDULE if booking and not stayed else Cause.TOOK_OFF)

    def _finish(self, detour: Detour | None, since: float) -> None:
        """Note that a stay on a pad is over, and with it any detour that led there."""
        if detour:
            self.finished_id, self.resume_visit = detour.id, detour.resume_visit
            self.orders = self.outbound.detour = None
        before, visit = self.sortie, self.resume_visit
        repeats = before.repeats if before and before.first_visit == visit else 0
        self.sortie = Sortie(since, None, visit, repeats + 1)

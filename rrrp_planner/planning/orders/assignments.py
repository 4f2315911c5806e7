"""Turns a decision into the assignments that are published."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from rrrp_planner.planning import tuning
from rrrp_planner.planning.bookings.booking import Booking
from rrrp_planner.planning.bookings.itinerary import Itinerary
from rrrp_planner.planning.bookings.stays import PadStay
from rrrp_planner.planning.choice import Choice, Outcome
from rrrp_planner.planning.landing import seconds_to_land
from rrrp_planner.planning.orders.steps import take_off_window
from rrrp_planner.planning.orders.traffic import Traffic
from rrrp_planner.planning.plan import Action, Assignment
from rrrp_planner.planning.verdict import Trouble
from rrrp_planner.tracking.state import Health, UavState

_NO_RECHARGE = "no recharge is needed within the horizon"
_UNPLANNED = {
    Health.UNHEARD: "never heard from",
    Health.NO_BATTERY: "no battery reading yet",
    Health.OUT_OF_SERVICE: "out of service",
}


class Writer:
    """Writes one UAV's assignment, in the fields that every follower understands."""

    def __init__(
        self,
        traffic: Traffic,
        state: UavState,
        itinerary: Itinerary,
        trouble: Trouble | None,
        ids: Iterator[int],
    ) -> None:
        self._name, self._state, self._trouble, self._ids = state.uav.name, state, trouble, ids
        self._traffic, self._scene = traffic, traffic.decision.scene
        self._choice: Choice = traffic.decision.choices[self._name]
        self._stay = traffic.decision.situation.stays.get(self._name)
        self._sortie = traffic.decision.situation.sorties.get(self._name)
        self._before = itinerary.published
        settings = self._scene.mission.planner
        self._window = max(settings.horizon, 2 * settings.replan_period)
        # Half a battery after a recharge, a UAV that has heard nothing more can still land.
        self._grace = (1.0 - state.uav.reserve) / state.recharged.rate / 2

    def write(self) -> tuple[Assignment, list[Assignment]]:
        """Return the assignment, and any other rendezvous, which only the UGVs are told of."""
        stay, booking, now = self._stay, self._choice.booking, self._scene.now
        in_service = self._state.health is not Health.OUT_OF_SERVICE
        here = [self._on_pad(stay)] if stay else []
        coming = (
            [self._rendezvous(booking)]
            if booking and booking.depart_time <= now + self._window
            else []
        )
        if stay and in_service and self._shows(stay):
            shown = here[0]
        elif coming and booking and self._can_say(booking):
            shown = coming[0]
        else:
            shown = self._no_rendezvous()
        if self._sortie and self._sortie.is_down and not self._may_go():
            shown = replace(shown, valid_until=self._held_until())
        return shown, [each for each in (*here, *coming) if each is not shown]

    def _can_say(self, booking: Booking) -> bool:
        """Tell whether a follower that gets no steps could carry a booking out."""
        rests = booking.rest and booking.rest.since > self._scene.now
        must_land = rests and not self._scene.mission.needs_steps
        return not (booking.blind or must_land or (booking.turns_at and not booking.committed))

    def _held_until(self) -> float:
        """Orders that have expired keep any follower down, from the end of its recharge on.

        If its pad must be freed, orders that are about to expire make it hop off.
        """
        now, stay, notice = (
            self._scene.now,
            self._stay,
            self._state.report_interval + tuning.TIMING_TOLERANCE,
        )
        if stay and self._traffic.clearances.vacate_at.get(stay.booking.id, math.inf) <= now:
            return now + self._scene.mission.takeoff_time + notice
        return max(stay.ready - notice if stay else -math.inf, now - 1e-3)

    def _shows(self, stay: PadStay) -> bool:
        """A UAV that is already charging unbidden would take a new id for a second recharge."""
        seen = self._state.stay
        if not self._state.available:
            return self._scene.now <= stay.booking.end or seen is not None
        return not (
            stay.booking.found and seen and (seen.rate > 0 or stay.ready <= self._scene.now)
        )

    def _may_go(self) -> bool:
        take_off = self._traffic.take_offs.get(self._name)
        soon = self._scene.now + take_off_window(self._state) / 2
        return take_off is not None and (self._stay is not None or take_off.ready <= soon)

    def _on_pad(self, stay: PadStay) -> Assignment:
        orders = replace(self._rendezvous(stay.booking), reason="charging")
        if self._choice.outcome is not Outcome.STAY_DOWN or self._trouble is None:
            return orders
        wanted = stay.booking.id in self._traffic.clearances.vacate_at
        until = max(orders.release_time, self._scene.now + (0.0 if wanted else tuning.RETRY_HELD))
        return replace(orders, release_time=until, reason=self._trouble.reason)

    def _rendezvous(self, booking: Booking) -> Assignment:
        tour, trouble = self._state.uav.tour, self._trouble
        usual = "rest at a landing site, then recharge" if booking.rest else "recharge"
        return Assignment(
            id=booking.id,
            uav=self._name,
            action=Action.RENDEZVOUS,
            ugv=self._scene.mission.ugvs[booking.ugv].name,
            pad=booking.pad,
            committed=booking.committed,
            depart_node=tour.node(booking.resume_visit - 1) if booking.from_node else -1,
            depart_time=booking.depart_time,
            rendezvous_position=booking.position,
            rendezvous_time=booking.start,
            release_position=booking.release_position,
            release_time=booking.end,
            resume_node=tour.node(booking.resume_visit),
            detour_time=booking.delay,
            success_probability=1.0 - booking.risk,
            valid_until=max(booking.end, self._scene.now) + self._grace,
            reason=trouble.reason if trouble else booking.reason or usual,
        )

    def _no_rendezvous(self) -> Assignment:
        now, choice, state, before = self._scene.now, self._choice, self._state, self._before
        action, chance, until = Action.CONTINUE, math.exp(-choice.weight), now + self._window
        reason = self._trouble.reason if self._trouble else _NO_RECHARGE
        if not state.available:
            chance, reason = 0.0, _UNPLANNED.get(state.health, "silent")
            until = before.valid_until if before else now + self._grace
            until = now if state.health is Health.OUT_OF_SERVICE else until
        elif choice.booking:
            chance = 1.0 - choice.booking.risk
            until = min(choice.booking.depart_time, now + 2 * self._window)
            if choice.booking.turns_at:
                reason = "it will turn back unless its drain proves low enough for the next node"
        elif choice.outcome is Outcome.AWAIT_UGV and self._sortie:
            chance, until = 0.0, now + seconds_to_land(self._sortie)
        elif choice.outcome in (Outcome.LAND, Outcome.PARK):
            action, chance = Action.LAND, 0.0
        return Assignment(
            id=before.id if before and before.action is action else next(self._ids),
            uav=self._name,
            action=action,
            success_probability=chance,
            valid_until=until,
            reason=reason,
        )

    def expected_charge(self) -> tuple[tuple[float, float], ...]:
        """Return the charge that is expected from now to the end of the next recharge."""
        scene, stay, booking = self._scene, self._stay, self._choice.booking
        if self._sortie is None:
            return ()
        points = [(scene.now, self._state.battery.charge)]
        if stay:
            points.append((stay.ready, stay.charge))
        if booking and booking.from_node and self._sortie.on_ground and not self._sortie.has_left:
            points.append((booking.launch - scene.mission.takeoff_time, points[0][1]))
        if booking and booking.rest:
            points += [
                (time, booking.rest.charge) for time in (booking.rest.since, booking.rest.until)
            ]
        if booking:
            points.append((booking.start + scene.mission.landing_time, booking.arrival_charge))
            points.append((booking.end - scene.mission.takeoff_time, booking.target_charge))
        return (points[0], *(point for point in points if point[0] > scene.now))

    def charge_needed(self) -> float:
        """Return the charge that the way to the next pad takes."""
        booking = self._choice.booking
        if self._sortie is None or booking is None:
            return 0.0
        charge = self._stay.charge if self._stay else self._state.battery.charge
        return max(charge - booking.arrival_charge, 0.0)

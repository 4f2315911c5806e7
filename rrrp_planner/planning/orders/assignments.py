"""One UAV's assignment, in the fields that a follower with no steps understands."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from rrrp_planner.planning.allocation import Allocation
from rrrp_planner.planning.booking import Booking, Outcome
from rrrp_planner.planning.params import TAKE_OFF_WINDOW, TOLERANCE
from rrrp_planner.planning.plan import Action, Assignment
from rrrp_planner.planning.stations import Stations
from rrrp_planner.planning.stays import PadStay
from rrrp_planner.planning.verdict import Verdict
from rrrp_planner.tracking.state import Health, UavState

_NO_RECHARGE = "no recharge is needed within the horizon"
_UNPLANNED = {
    Health.UNHEARD: "never heard from",
    Health.NO_BATTERY: "no battery reading yet",
    Health.OUT_OF_SERVICE: "out of service",
}


class Writer:
    """``shown`` is a UAV's assignment. ``others`` are its rendezvous that only UGVs are told of."""

    def __init__(
        self,
        allocation: Allocation,
        verdict: Verdict,
        state: UavState,
        stations: Stations,
        ids: Iterator[int],
    ) -> None:
        name, situation = state.uav.name, allocation.situation
        self._state, self._stations, self._ids, self._scene = state, stations, ids, allocation.scene
        self._choice = allocation.choices[name]
        self._stay = situation.stays.get(name)
        self._sortie = situation.sorties.get(name)
        self._before = situation.itineraries[name].published
        self._trouble, self._risk = verdict.troubles.get(name), verdict.risks.get(name, 0.0)
        settings, now = self._scene.mission.planner, self._scene.now
        self._window = max(settings.horizon, 2 * settings.replan_period)
        # Half a battery after a recharge, a UAV that has heard nothing more can still land.
        self._grace = (1.0 - state.uav.reserve) / state.recharged.rate / 2

        stay, booking = self._stay, self._choice.booking
        here = [self._on_pad(stay)] if stay and state.health is not Health.OUT_OF_SERVICE else []
        due = booking and booking.depart_time <= now + self._window and booking.end >= now
        coming = [self._rendezvous(booking, self._risk)] if booking and due else []
        if here and stay and self._shows(stay):
            self.shown = here[0]
        elif coming and booking and self._can_say(booking):
            self.shown = coming[0]
        else:
            self.shown = self._no_rendezvous()
        self.others = [each for each in (*here, *coming) if each is not self.shown]

    def held_until(self) -> float:
        """Return the ``valid_until`` that keeps any follower down, from the end of its recharge on.

        If its pad must be freed, orders that are about to expire make it hop off.
        """
        now, notice = self._scene.now, self._state.report_interval + TOLERANCE
        if self._stay and self._choice.spot:
            return now + self._scene.mission.takeoff_time + notice
        return max(self._stay.ready - notice if self._stay else -math.inf, now - 1e-3)

    def expected_charge(self) -> tuple[tuple[float, float], ...]:
        """Return the charge that is expected from now to the end of the next recharge."""
        scene, stay, booking = self._scene, self._stay, self._choice.booking
        if self._sortie is None:
            return ()
        points = [(stay.ready, stay.charge)] if stay else []
        if booking and booking.rest:
            points += [
                (time, booking.rest.charge) for time in (booking.rest.since, booking.rest.until)
            ]
        if booking:
            points.append((booking.start + scene.mission.landing_time, booking.arrival_charge))
            points.append((booking.end - scene.mission.takeoff_time, booking.target_charge))
        return (
            (scene.now, self._state.battery.charge),
            *(point for point in points if point[0] > scene.now),
        )

    def charge_needed(self) -> float:
        """Return the charge that the way to the next pad takes."""
        booking = self._choice.booking
        if self._sortie is None or booking is None:
            return 0.0
        charge = self._stay.charge if self._stay else self._state.battery.charge
        return max(charge - booking.arrival_charge, 0.0)

    def _can_say(self, booking: Booking) -> bool:
        """Tell whether a follower that gets no steps could carry a booking out."""
        rests = booking.rest and booking.rest.since > self._scene.now
        between_nodes = not booking.at_once and self._stations.node_at(booking.depart_visit) < 0
        return not (
            (rests and not self._scene.mission.needs_steps)
            or (between_nodes and not booking.committed)
        )

    def _shows(self, stay: PadStay) -> bool:
        """A UAV that is already charging unbidden would take a new id for a second recharge."""
        seen = self._state.stay
        return not (
            stay.booking.found and seen and (seen.rate > 0 or stay.ready <= self._scene.now)
        )

    def _on_pad(self, stay: PadStay) -> Assignment:
        orders = self._rendezvous(stay.booking, 0.0)
        if self._choice.outcome is not Outcome.STAY_DOWN or self._trouble is None:
            return replace(orders, reason="charging") if orders.reason != "charging" else orders
        until = self._scene.now + (0.0 if self._choice.spot else TAKE_OFF_WINDOW)
        return replace(orders, release_time=max(orders.release_time, until))

    def _rendezvous(self, booking: Booking, risk: float) -> Assignment:
        usual = "rest at a landing site, then recharge" if booking.rest else "recharge"
        # With `cover: legs` it first goes back to where it left, which may be the node just served.
        onward = booking.resume_visit + (booking.resume_visit == booking.depart_visit)
        return Assignment(
            id=booking.id,
            uav=self._state.uav.name,
            action=Action.RENDEZVOUS,
            ugv=self._scene.mission.ugvs[booking.ugv].name,
            pad=booking.pad,
            committed=booking.committed,
            depart_node=self._stations.node_at(booking.depart_visit),
            depart_time=booking.depart_time,
            rendezvous_position=booking.position,
            rendezvous_time=booking.start,
            release_position=booking.release_position,
            release_time=booking.end,
            resume_node=self._stations.node_ahead(onward),
            detour_time=booking.delay,
            success_probability=1.0 - risk,
            valid_until=max(booking.end, self._scene.now) + self._grace,
            reason=self._trouble.reason if self._trouble else booking.reason or usual,
        )

    def _no_rendezvous(self) -> Assignment:
        now, choice, state, before = self._scene.now, self._choice, self._state, self._before
        action, chance, until = Action.CONTINUE, math.exp(-choice.weight), now + self._window
        reason = self._trouble.reason if self._trouble else _NO_RECHARGE
        if not state.available:
            chance, reason = 0.0, _UNPLANNED.get(state.health, "silent")
            until = before.valid_until if before else now + self._grace
            until = now if state.health is Health.OUT_OF_SERVICE else until
            action = Action.LAND if before and before.action is Action.LAND else action
        elif choice.booking:
            chance = 1.0 - self._risk
            until = min(choice.booking.depart_time, now + 2 * self._window)
            if choice.booking.depart_visit is None and not choice.booking.at_once:
                reason = "it will turn back unless its drain proves low enough for the next node"
            elif not self._trouble:
                reason = f"it will recharge on {self._scene.mission.ugvs[choice.booking.ugv].name}"
        elif choice.outcome is Outcome.AWAIT_UGV and self._sortie:
            chance = 0.0
            until = now + min(self._sortie.seconds_to_last_call, self._sortie.seconds_allowed)
        elif choice.outcome in (Outcome.LAND, Outcome.PARK):
            action, chance = Action.LAND, 0.0
        return Assignment(
            id=before.id if before and before.action is action else next(self._ids),
            uav=state.uav.name,
            action=action,
            success_probability=chance,
            valid_until=until,
            reason=reason,
        )

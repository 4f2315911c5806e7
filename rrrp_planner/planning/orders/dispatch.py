"""All that follows from an allocation: the orders, what to remember, and what to tell tracking."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from rrrp_planner.planning.allocation import Allocation
from rrrp_planner.planning.booking import Booking, Outcome
from rrrp_planner.planning.deadlines import seconds_to_land
from rrrp_planner.planning.itinerary import Itinerary, Progress, Published
from rrrp_planner.planning.orders.assignments import Writer
from rrrp_planner.planning.orders.separation import Traffic, take_off_window, with_hold
from rrrp_planner.planning.orders.steps import flight_steps, has_left_for, standing_steps, stay_step
from rrrp_planner.planning.params import TAKE_OFF_WINDOW, TOLERANCE
from rrrp_planner.planning.plan import Assignment, Step, StepKind
from rrrp_planner.planning.sortie import Sortie
from rrrp_planner.planning.stations import Stations
from rrrp_planner.planning.verdict import Verdict
from rrrp_planner.tracking.state import Detour, Health, Phase, UavState

_MOST_WITHDRAWN = 3


class Dispatch:
    """Every UAV's orders and new itinerary, by name."""

    def __init__(
        self,
        allocation: Allocation,
        verdict: Verdict,
        stations: Mapping[str, Stations],
        ids: Iterator[int],
    ) -> None:
        self.allocation, self._scene, situation = allocation, allocation.scene, allocation.situation
        states = {state.uav.name: state for state in self._scene.fleet.uavs}
        writers = {
            name: Writer(allocation, verdict, state, stations[name], ids)
            for name, state in states.items()
        }
        self._ground_ids = {
            n: s.itinerary.ground_id or next(ids) for n, s in situation.sorties.items() if s.is_down
        }
        onward = {}
        for name, sortie in situation.sorties.items():
            shown = writers[name].shown
            number = self._ground_ids[name] if sortie.stay else shown.id
            onward[name] = flight_steps(
                sortie, allocation.choices[name], stations[name], number, shown.valid_until
            )
        self.traffic = Traffic(allocation, onward)
        self.other_rendezvous = [each for writer in writers.values() for each in writer.others]
        self.assignments: dict[str, Assignment] = {}
        self.itineraries: dict[str, Itinerary] = {}
        for name, writer in writers.items():
            if name in situation.sorties:
                self._order(situation.sorties[name], writer, onward[name])
            else:
                self._repeat(states[name], writer)

    def detour(self, state: UavState) -> Detour | None:
        """Return where a UAV is to come down next, or where it is down, for tracking."""
        itinerary, name = self.itineraries[state.uav.name], state.uav.name
        if booking := itinerary.stay or itinerary.booking:
            by_node = booking.depart_visit is not None and state.uav.cover == "nodes"
            if state.phase is Phase.RESTING and not (booking.at_once or by_node):
                return None  # it is to take off for its tour
            return Detour(
                id=booking.id,
                from_node=by_node,
                resume_visit=booking.resume_visit,
                depart_time=booking.depart_time,
                site=booking.rest.point if booking.rest else None,
                rest_until=booking.rest.until if booking.rest else 0.0,
                ugv=booking.ugv,
                pad=booking.pad,
                position=booking.position,
                start=booking.start,
                end=booking.end,
                charge=booking.target_charge,
            )
        orders = self.assignments[name]
        if (
            state.phase is Phase.RESTING
            or not orders.steps
            or orders.steps[0].kind is StepKind.TOUR
        ):
            return None
        return Detour(
            id=orders.id,
            from_node=False,
            resume_visit=state.next_visit,
            depart_time=self._scene.now,
            site=itinerary.spot or self._scene.mission.terrain.under(state.position_now),
            rest_until=math.inf,
        )

    def _order(self, sortie: Sortie, writer: Writer, onward: list[Step]) -> None:
        name, now, orders = sortie.name, self._scene.now, writer.shown
        take_off = self.traffic.take_offs.get(name)
        waits = take_off is None or (sortie.on_ground and take_off.due is None)
        if sortie.is_down and (waits or self.allocation.choices[name].spot):
            orders = replace(orders, valid_until=writer.held_until())
        self.assignments[name] = orders = replace(
            orders,
            issued_at=now,
            steps=self._steps(sortie, onward),
            charge_needed=writer.charge_needed(),
            expected_charge=writer.expected_charge(),
        )
        self.itineraries[name] = self._remembered(sortie, orders)

    def _repeat(self, state: UavState, writer: Writer) -> None:
        """Send a UAV that is not heard the steps that it had. One out of service must land."""
        name, situation = state.uav.name, self.allocation.situation
        before = situation.itineraries[name]
        booking = self.allocation.choices[name].booking
        stay = situation.stays.get(name)
        last = before.published or Published(0, writer.shown.action, 0.0)
        steps = standing_steps(last.steps, booking, self._scene.mission.flight(state.uav))
        if state.health is Health.OUT_OF_SERVICE:
            steps = (Step(kind=StepKind.LAND, id=writer.shown.id, until=math.inf),)
        # Old orders keep their date, so that the follower knows that nobody is watching it.
        issued_at = last.issued_at if steps and steps == last.steps else self._scene.now
        orders = self.assignments[name] = replace(writer.shown, steps=steps, issued_at=issued_at)
        self.itineraries[name] = replace(
            before,
            stay=stay.booking if stay else None,
            booking=booking,
            withdrawn=_withdrawn(before, booking),
            published=Published(orders.id, orders.action, orders.valid_until, issued_at, steps),
        )

    def _steps(self, sortie: Sortie, onward: list[Step]) -> tuple[Step, ...]:
        """Return the stay that a UAV is in, and then its flight with its leave to take off."""
        now, name, take_off = self._scene.now, sortie.name, self.traffic.take_offs.get(sortie.name)
        if take_off:
            after = take_off.after if take_off.by > now else -math.inf
            onward = [
                replace(onward[0], take_off_after=after, take_off_by=take_off.by),
                *onward[1:],
            ]
        elif onward:
            # A UAV that is only thought to be flying may take off for its tour, but not for a pad.
            # Leave that has lapsed, unlike none at all, does not break off a take-off under way.
            touring = onward[0].kind is StepKind.TOUR and not onward[0].path
            by = now + take_off_window(sortie) if touring else now - TOLERANCE
            onward = [replace(onward[0], take_off_by=by), *onward[1:]]
        if hold := self.traffic.holds.get(name):
            onward = with_hold(onward, replace(hold, take_off_by=now - TOLERANCE))
        if stay := self.allocation.situation.stays.get(name):
            return (
                stay_step(sortie, stay, self.allocation.choices[name].spot is not None),
                *onward,
            )
        if not sortie.on_ground:
            return tuple(onward)
        until = math.inf if take_off is None else max(take_off.ready, take_off.due or now)
        # Where heights tell nothing, a UAV that is to take off now may be in the air already.
        if until <= now and not sortie.flight.airframe.transit_height:
            return tuple(onward)
        rest = Step(
            kind=StepKind.LAND,
            id=self._ground_ids[name],
            path=(sortie.state.position,),
            until=until if until > now else -math.inf,
        )
        return (rest, *onward)

    def _remembered(self, sortie: Sortie, orders: Assignment) -> Itinerary:
        scene, before, choice = self._scene, sortie.itinerary, self.allocation.choices[sortie.name]
        booking, held_weight = choice.booking, before.held_weight
        stay = self.allocation.situation.stays.get(sortie.name)
        if booking and booking.committed and not (before.booking and before.booking.committed):
            held_weight = booking.weight if booking.weight <= scene.budget else scene.share
        ready = not (sortie.grounded or (stay and stay.ready > scene.now))
        held_since = scene.now if before.held_since is None else before.held_since
        return replace(
            before,
            stay=stay.booking if stay else None,
            booking=booking,
            withdrawn=() if sortie.is_down else _withdrawn(before, booking),
            published=Published(
                orders.id, orders.action, orders.valid_until, scene.now, orders.steps
            ),
            spot=choice.spot,
            ground_id=self._ground_ids.get(sortie.name, 0),
            held_weight=held_weight,
            held_since=held_since if ready and choice.outcome is Outcome.STAY_DOWN else None,
            take_off_due=self._take_off_due(sortie),
            progress=None if sortie.is_down else self._progress(sortie, orders),
        )

    def _take_off_due(self, sortie: Sortie) -> float | None:
        """Return when a take-off should begin. Once that is past, new leave does not put it off."""
        now, before = self._scene.now, sortie.itinerary.take_off_due
        take_off = self.traffic.take_offs.get(sortie.name)
        due = take_off.due if take_off else None
        if take_off is None or before is None or before > now:
            return due
        imminent = due is not None and due <= now + (2 * TOLERANCE if sortie.on_ground else 0.0)
        return before if imminent or (sortie.stay and sortie.itinerary.is_overdue) else due

    def _progress(self, sortie: Sortie, orders: Assignment) -> Progress | None:
        """Return what to watch of a UAV that is on its way down, with nothing to wait for."""
        choice = self.allocation.choices[sortie.name]
        before, now = sortie.itinerary.progress, self._scene.now
        booking, goal, ugv, due = choice.booking, choice.spot, None, now
        if booking and has_left_for(sortie, booking) and (booking.rest or booking.cleared):
            goal = booking.rest.point if booking.rest else booking.position
            if not booking.rest:
                ugv, due = booking.ugv if sortie.is_landing else None, booking.start
        if goal is None:
            return None
        number, left = orders.steps[-1].id, seconds_to_land(sortie.state, self._scene, goal, ugv)
        since = before.stuck_since if before and before.id == number else now
        early = due - left if due - left > now + TOLERANCE else -math.inf
        hold = self.traffic.holds.get(sortie.name)
        return Progress(
            number, goal, ugv, left, max(since, early, hold.until if hold else -math.inf)
        )


def _withdrawn(before: Itinerary, booking: Booking | None) -> tuple[Booking, ...]:
    """Return the cleared bookings that a UAV would still keep, had it heard nothing since."""
    old = before.booking
    if old is None or not old.cleared:
        return before.withdrawn
    same_pad = booking and (booking.ugv, booking.pad) == (old.ugv, old.pad)
    if booking and same_pad and abs(booking.start - old.start) < TAKE_OFF_WINDOW:
        return before.withdrawn
    return (*before.withdrawn[: _MOST_WITHDRAWN - 1], old)

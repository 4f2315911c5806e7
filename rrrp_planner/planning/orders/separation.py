"""Who gives way to whom: a UAV on its tour flies on, one off it may hold, and a take-off waits."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from rrrp_planner.model.tour import Point, flat
from rrrp_planner.model.trajectory import Trajectory
from rrrp_planner.planning.allocation import Allocation
from rrrp_planner.planning.booking import Booking
from rrrp_planner.planning.itinerary import Manoeuvre, is_down
from rrrp_planner.planning.orders.trajectories import (
    LOOK_AHEAD,
    Flight,
    gaps,
    moments,
    trajectory_of,
    unheard_flight,
)
from rrrp_planner.planning.params import LATENCY, TAKE_OFF_WINDOW, TOLERANCE
from rrrp_planner.planning.plan import Step, StepKind
from rrrp_planner.planning.sortie import Sortie
from rrrp_planner.tracking.state import Health, UavState

_CLEAR = 1.4  # times the separation, as reports are late and inexact
_NEAR = 5.0  # times the separation: a pass that is looked at again shortly before it comes
_ACT_WITHIN = 45.0  # seconds; a conflict that is further off may yet go away
_DELAYS = (4.0, 8.0, 12.0, 18.0, 25.0, 35.0)  # seconds, to try for a hold or a take-off
_WAYWARD = (Health.OFF_ROUTE, Health.STOPPED, Health.OUT_OF_SERVICE)
_WORTH_IT = 1.0  # metres of extra room, where nothing gives enough


@dataclass(frozen=True)
class TakeOff:
    """A UAV could begin its take-off at ``ready``, and may from ``after`` until ``by``."""

    ready: float
    after: float = math.inf
    by: float = -math.inf

    @property
    def due(self) -> float | None:
        """When it is expected to begin, if it has leave to."""
        return max(self.ready, self.after) if self.by > -math.inf else None


def take_off_window(sortie: Sortie) -> float:
    """Return for how long after a plan its leave to take off holds."""
    return max(TAKE_OFF_WINDOW, 4 * sortie.state.report_interval)


def with_hold(steps: Sequence[Step], hold: Step) -> list[Step]:
    """Return steps with a hold at the first place that is off the tour."""
    first = int(_is_on_tour(steps))
    return [*steps[:first], hold, *steps[first:]]


def _is_on_tour(steps: Sequence[Step]) -> bool:
    return steps[0].kind is StepKind.TOUR and not steps[0].path


class Traffic:
    """``holds`` are steps to put in `with_hold`, and ``review_at`` is when to look again."""

    def __init__(self, allocation: Allocation, steps: Mapping[str, Sequence[Step]]) -> None:
        self._allocation, self._steps, self._scene = allocation, steps, allocation.scene
        self.holds: dict[str, Step] = {}
        self.take_offs: dict[str, TakeOff] = {}
        self.review_at = math.inf
        self._clear = _CLEAR * self._scene.mission.separation
        self._flights: dict[str, Flight | None] = {}
        states, sorties = self._scene.fleet.uavs, allocation.situation.sorties
        self._places = np.array([flat(self._expected_at(state)) for state in states])
        self._to_come = {
            name for name, sortie in sorties.items() if steps[name] and self._may_give_way(sortie)
        }
        self._cornered = False  # some UAV in the air has found no hold that keeps it clear
        in_turn = sorted((sorties[name] for name in self._to_come), key=self._right_of_way)
        for sortie in in_turn:
            (self._take_off if sortie.is_down else self._fly)(sortie)
            self._to_come.remove(sortie.name)
        for sortie in in_turn if self._cornered else ():  # so those with right of way make room
            if not (sortie.is_down or sortie.name in self.holds):
                self._fly(sortie)

    def _expected_at(self, state: UavState) -> Point:
        """Return where to look for a UAV. One that is silent matters only near its pad."""
        booking = self._booking(state.uav.name)
        return booking.position if booking and not state.available else state.position_now

    def _may_give_way(self, sortie: Sortie) -> bool:
        steps, soon = self._steps[sortie.name], self._scene.now + _ACT_WITHIN / 2
        leaves = self._booking(sortie.name) is not None and steps[0].until < soon
        return sortie.is_down or leaves or not _is_on_tour(steps)

    def _right_of_way(self, sortie: Sortie) -> tuple[int, float, str]:
        """Take-offs that have begun go first, then landings, other flights, other take-offs."""
        due = sortie.itinerary.take_off_due
        if not sortie.is_down:
            if sortie.is_climbing_out:
                return 0, -math.inf, sortie.name
            return (1 if sortie.is_landing else 2), -sortie.itinerary.late, sortie.name
        if sortie.itinerary.count(Manoeuvre.TAKE_OFF):
            return 4, 0.0, sortie.name
        return (0 if self._has_begun(sortie) else 3), math.inf if due is None else due, sortie.name

    def _has_begun(self, sortie: Sortie) -> bool:
        """Tell whether a UAV may have begun a take-off that no report has shown yet."""
        due, now = sortie.itinerary.take_off_due, self._scene.now
        if due is None or due > now + LATENCY or sortie.itinerary.late:
            return False
        return self._ready(sortie) <= now + 2 * TOLERANCE

    def _ready(self, sortie: Sortie) -> float:
        booking = self._allocation.choices[sortie.name].booking
        if sortie.stay:
            return max(sortie.stay.ready, self._scene.now)
        waits = booking.rest.until if booking and booking.rest and booking.at_once else -math.inf
        return max(waits, self._scene.now)

    def _fly(self, sortie: Sortie) -> None:
        """Let a UAV in the air fly on, or else hold where that keeps it clearest of the others."""
        now, steps, others = self._scene.now, self._steps[sortie.name], self._others(sortie)
        if not others:
            return
        best = self._flights[sortie.name] = self._flight(sortie, steps)
        room = self._room(best, others, now + LATENCY)
        for hold in self._possible_holds(sortie) if room < self._clear else ():
            flight = self._flight(sortie, with_hold(steps, hold))
            if (more := self._room(flight, others, now + LATENCY)) > room + _WORTH_IT:
                room, best, self.holds[sortie.name] = more, flight, hold
            if room >= self._clear:
                break
        self._flights[sortie.name] = best
        self._cornered |= room < self._clear
        self._watch(best, others)

    def _possible_holds(self, sortie: Sortie) -> Iterator[Step]:
        """Yield waits on the spot, then higher up, and then to each side."""
        steps, booking = self._steps[sortie.name], self._booking(sortie.name)
        start, now = sortie.origin, self._scene.now
        if _is_on_tour(steps) and booking and booking.depart_from:
            start, now = booking.depart_from, max(booking.depart_time, now)
        (x, y, z), step, mission = start, 1.2 * self._clear, self._scene.mission
        z = max(z, sortie.flight.overhead(mission.terrain.under(start))[2])
        higher = [(x, y, z + step)] if z + step <= sortie.uav.tour.top else []
        sides = [(x + step, y, z), (x, y + step, z), (x - step, y, z), (x, y - step, z)]
        places = (p for p in [(x, y, z), *higher, *sides] if not mission.airspace.crowds(flat(p)))
        for place, delay in product(places, (*_DELAYS[::2], _ACT_WITHIN)):
            yield Step(kind=StepKind.FLY, id=steps[0].id, path=(place,), until=now + delay)

    def _take_off(self, sortie: Sortie) -> None:
        """Give the first leave to take off that keeps a UAV clear, whenever it is used."""
        now, ready = self._scene.now, self._ready(sortie)
        self.take_offs[sortie.name] = TakeOff(ready)
        if ready > now + take_off_window(sortie) or self._would_be_blind(sortie):
            return
        begun = self._has_begun(sortie)
        others = [] if begun else self._others(sortie)
        next_landing = math.inf if begun else self._next_landing(sortie)
        for time, take_off in self._possible_take_offs(sortie, ready):
            if next_landing <= time:
                break  # that landing may hang, so it must be seen to end
            early = max(time - max(take_off.after, now), 0.0)
            flight = Flight(self._leaving(sortie, time), early, take_off.by - time + LATENCY)
            if self._room(flight, others, time) >= self._clear:
                self.take_offs[sortie.name], self._flights[sortie.name] = take_off, flight
                return
        self.review_at = min(self.review_at, now + 2 * TOLERANCE)

    def _possible_take_offs(self, sortie: Sortie, ready: float) -> Iterator[tuple[float, TakeOff]]:
        """Yield the likely time and the leave: for the whole window, and then for moments in it."""
        now, by = self._scene.now, self._scene.now + take_off_window(sortie)
        if self._has_begun(sortie):
            began = min(sortie.itinerary.take_off_due or now, now)
            yield began, TakeOff(ready, -math.inf, now + 2 * TOLERANCE)
        yield ready, TakeOff(ready, -math.inf if sortie.stay or ready <= now else ready, by)
        moment = max(TOLERANCE, sortie.state.report_interval)
        for time in (ready + delay for delay in (0.0, *_DELAYS) if ready + delay <= by):
            yield time, TakeOff(ready, time, time + moment)

    def _next_landing(self, sortie: Sortie) -> float:
        """Return when the next UAV that is cleared starts down onto the UGV that a UAV is on."""
        if sortie.stay is None or self._scene.mission.ugvs[sortie.stay.booking.ugv].pads == 1:
            return math.inf
        heard = self._allocation.situation.sorties
        stays = (other.state.stay for other in heard.values() if other is not sortie)
        just_now = self._scene.now - 2 * TOLERANCE  # a touchdown may be reported before it is over
        if any(s and s.ugv == sortie.stay.booking.ugv and s.since > just_now for s in stays):
            return -math.inf
        bookings = (self._booking(name) for name, other in heard.items() if not other.is_down)
        here = (b for b in bookings if b and b.cleared and b.ugv == sortie.stay.booking.ugv)
        return min((b.start for b in here), default=math.inf) - float(sortie.flight.descent.time)

    def _would_be_blind(self, sortie: Sortie) -> bool:
        """Tell whether a UAV would leave, with nothing to spare, for a pad not seen to be free."""
        booking, battery = self._booking(sortie.name), sortie.battery
        if booking is None or booking.cleared or not booking.at_once:
            return False
        if booking.rest and sortie.stay:
            return False
        way_back = battery.charge - booking.arrival_charge + sortie.mishap_time * battery.rate
        in_doubt = booking.ugv in self._allocation.calendar.doubts
        return in_doubt or booking.arrival_charge - way_back < sortie.uav.reserve

    def _leaving(self, sortie: Sortie, time: float) -> Trajectory:
        """Return the flight of a UAV that takes off at a time, from where its UGV then is."""
        scene, start, (first, *rest) = self._scene, sortie.ground, self._steps[sortie.name]
        ground, ugv = start, sortie.stay.booking.ugv if sortie.stay else None
        if ugv is not None and scene.routes.moves[ugv] and not scene.routes.stoppers[ugv]:
            start = scene.motion.point(ugv, time)
            ground = scene.motion.point(ugv, time + scene.mission.takeoff_time)
            if first.path[:1] == (sortie.origin,):
                first = replace(first, path=(sortie.flight.overhead(ground), *first.path[1:]))
        flight = trajectory_of(sortie, [first, *rest], self._booking(sortie.name), time, ground)
        return Trajectory(flight.times, np.vstack([start, flight.points[1:]]))

    def _booking(self, name: str) -> Booking | None:
        return self._allocation.choices[name].booking

    def _flight(self, sortie: Sortie, steps: Sequence[Step]) -> Flight:
        now, booking = self._scene.now, self._booking(sortie.name)
        flight = Flight(trajectory_of(sortie, steps, booking, now, sortie.origin))
        if sortie.is_climbing_out:
            return flight._replace(late=flight.late + self._scene.mission.takeoff_time)
        return flight

    def _others(self, sortie: Sortie) -> list[Flight]:
        """Return the flights that have right of way over a UAV, and could come near it."""
        scene = self._scene
        seconds = _ACT_WITHIN + TAKE_OFF_WINDOW if sortie.is_down else LOOK_AHEAD
        near = np.abs(self._places - flat(sortie.origin)) < 2 * sortie.flight.speed * seconds
        flights = []
        for state in (scene.fleet.uavs[n] for n in np.flatnonzero(near)):
            if (name := state.uav.name) == sortie.name:
                continue
            if name not in self._to_come and (flight := self._flight_of(state)):
                flights.append(flight)
            itinerary = self._allocation.situation.itineraries[name]
            disobeys = state.health in _WAYWARD or itinerary.late or itinerary.is_overdue
            if disobeys and not is_down(state):  # it may just stay where it is
                times = scene.now + np.array([-LOOK_AHEAD, LOOK_AHEAD])
                flights.append(Flight(Trajectory(times, np.array([state.position] * 2))))
        return flights

    def _flight_of(self, state: UavState) -> Flight | None:
        name, mission = state.uav.name, self._scene.mission
        if name not in self._flights:
            sortie, booking = self._allocation.situation.sorties.get(name), self._booking(name)
            flight = None
            if sortie and not sortie.is_down:
                flight = self._flight(sortie, self._steps[name])
            elif booking and not sortie:
                flight = unheard_flight(mission.flight(state.uav), booking, mission.landing_time)
            self._flights[name] = flight
        return self._flights[name]

    def _room(self, own: Flight, others: Sequence[Flight], begin: float) -> float:
        times = moments(begin, _ACT_WITHIN)
        return min((float(gaps(own, other, times).min()) for other in others), default=math.inf)

    def _watch(self, own: Flight, others: Sequence[Flight]) -> None:
        """Ask for a new plan before the next close pass, or before the end of what is looked at."""
        now, times = self._scene.now, moments(self._scene.now, LOOK_AHEAD)[::4]
        least = np.min([gaps(own, other, times) for other in others], axis=0)
        close = least < _NEAR * self._scene.mission.separation
        first = float(times[close.argmax()]) if close.any() else now + LOOK_AHEAD
        self.review_at = min(self.review_at, max(first - _ACT_WITHIN / 2, now + 2 * TOLERANCE))

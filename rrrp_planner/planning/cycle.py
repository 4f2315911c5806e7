"""One plan, from the tracked fleet to the orders. The memory changes only if all goes well."""

from __future__ import annotations

import math
from itertools import count

from rrrp_planner.mission import Mission
from rrrp_planner.model.intervals import merged
from rrrp_planner.model.tour import flat
from rrrp_planner.planning.booking import Outcome
from rrrp_planner.planning.deadlines import check_deadlines
from rrrp_planner.planning.decision import decide
from rrrp_planner.planning.graph.policy import Policy
from rrrp_planner.planning.graph.reach import ReachCache
from rrrp_planner.planning.itinerary import Itinerary
from rrrp_planner.planning.memory import Memory
from rrrp_planner.planning.on_call.drives import Route
from rrrp_planner.planning.on_call.logbook import Logbook
from rrrp_planner.planning.on_call.roads import UgvOnCall
from rrrp_planner.planning.orders.clearance import confirm
from rrrp_planner.planning.orders.dispatch import Dispatch
from rrrp_planner.planning.orders.reviews import next_review
from rrrp_planner.planning.params import PlanningParams
from rrrp_planner.planning.plan import Plan, Reservation
from rrrp_planner.planning.scene import Scene, routes_of
from rrrp_planner.planning.situation import changeover, reporting_lag
from rrrp_planner.planning.stations import as_planned
from rrrp_planner.planning.verdict import judge
from rrrp_planner.tracking.state import Cause, Event, FleetState, Phase

_USUAL_DOUBT = 3.0  # m/s, of a wind that has not just changed
_FEW_UAVS = 2  # for more, even a periodic plan prices only the bookings that need it


class Cycle:
    """Makes plans for one mission. ``mission`` is that mission as `as_planned` returns it."""

    def __init__(self, mission: Mission, params: PlanningParams) -> None:
        self.mission, self.stations = as_planned(mission)
        self._params, self._routes, self._reaches = params, routes_of(self.mission), ReachCache()
        # This also makes the flight models, which are slow and must not hold up the first plan.
        self._changeover = changeover(self.mission)

    def plan(
        self, memory: Memory, policy: Policy, tolerance: float, causes: tuple[Event, ...]
    ) -> Plan:
        """Return the plan for the memory's present time, on the Planner's own clock."""
        now, ids = memory.now, count(memory.next_id)
        fleet = memory.tracker.snapshot(now)
        on_call = self._on_call(fleet, memory)
        scene = Scene(
            self.mission,
            self.stations,
            fleet,
            self._routes,
            self._params,
            tolerance,
            memory.recalled,
            causes,
            on_call,
        )
        wind = _wind_speed(fleet, memory)
        itineraries = {
            state.uav.name: check_deadlines(
                memory.itineraries[state.uav.name].caught_up(state, now, wind), state, scene
            )
            for state in fleet.uavs
        }
        gap = 0.0 if policy.equal_slots else self._changeover + reporting_lag(scene)
        allocation = decide(
            scene, itineraries, self._reaches, policy, gap, self._news(causes, memory.itineraries)
        )
        confirm(allocation, ids)
        verdict = judge(allocation)
        dispatch = Dispatch(allocation, verdict, self.stations, ids)
        stays, choices, routes = allocation.situation.stays, allocation.choices, {}
        for index, ugv in on_call.items():
            own = {name: stay for name, stay in stays.items() if stay.booking.ugv == index}
            leaving = {name: choices[name].outcome is not Outcome.STAY_DOWN for name in own}
            booked = {
                name: c.booking
                for name, c in choices.items()
                if c.booking and c.booking.ugv == index
            }
            routes[ugv.state.ugv.name] = Route(scene, ugv, own, leaving, booked, ids)
        review_at = min([next_review(dispatch, policy), *(r.review_at for r in routes.values())])

        memory.itineraries, memory.next_id = dispatch.itineraries, next(ids)
        memory.logbooks = {name: route.logbook for name, route in routes.items()}
        memory.planned_at, memory.review_at, memory.news = now, review_at, []
        stops = zip(self.mission.ugvs, allocation.calendar.stops(), strict=True)
        memory.tracker.tell(
            now,
            {state.uav.name: dispatch.detour(state) for state in fleet.uavs},
            {ugv.name: merged(each) for ugv, each in stops},
            {name: route.trajectory for name, route in routes.items()},
        )
        return Plan(
            time=now,
            assignments=dispatch.assignments,
            success_probability=verdict.success_probability,
            risk_tolerance=tolerance,
            status=verdict.status,
            reason=verdict.reason,
            solve_time=0.0,
            causes=causes,
            reservations=tuple(
                Reservation(
                    uav=name,
                    ugv=self.mission.ugvs[b.ugv].name,
                    pad=b.pad,
                    start=b.start,
                    end=b.end,
                    committed=b.committed,
                )
                for name, itinerary in dispatch.itineraries.items()
                for b in (itinerary.stay, itinerary.booking)
                if b
            ),
            other_rendezvous=tuple(dispatch.other_rendezvous),
            drives={name: route.drive for name, route in routes.items()},
            alarms=(*verdict.alarms, *(a for route in routes.values() for a in route.alarms())),
        )

    def _on_call(self, fleet: FleetState, memory: Memory) -> dict[int, UgvOnCall]:
        """Return the UGVs on call, by their index in the mission."""
        states = {index: state for index, state in enumerate(fleet.ugvs) if state.ugv.on_call}
        books = {
            n: memory.logbooks.get(s.ugv.name, Logbook()).caught_up(s, fleet)
            for n, s in states.items()
        }
        blockages = [blockage for book in books.values() for blockage in book.blockages]
        grounded = (
            [flat(s.position) for s in fleet.uavs if s.phase is Phase.RESTING] if states else []
        )
        return {
            n: UgvOnCall(self.mission, s, books[n], fleet.now, blockages, grounded)
            for n, s in states.items()
        }

    def _news(self, causes: tuple[Event, ...], itineraries: dict[str, Itinerary]) -> set[str]:
        """Return the vehicles to which something has happened. The empty name stands for all."""
        routine = (Cause.REVIEW, Cause.PERIOD) if len(itineraries) > _FEW_UAVS else (Cause.REVIEW,)
        return {event.vehicle for event in causes if event.cause not in routine}


def _wind_speed(fleet: FleetState, memory: Memory) -> float:
    """Return the wind to hold against ``max_wind``. Flights show strength before direction."""
    if fleet.now < memory.wind_waived_until:
        return 0.0
    unplaced = fleet.wind.sd if memory.tracker.wind_source == "flights" else 0.0
    return math.hypot(fleet.wind.speed, max(unplaced - _USUAL_DOUBT, 0.0))

"""The receding-horizon Planner."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from numbers import Real
from time import perf_counter

from rrrp_planner.mission import Mission, MissionError
from rrrp_planner.model.intervals import Interval, merged
from rrrp_planner.model.wind import Wind
from rrrp_planner.planning import tuning
from rrrp_planner.planning.clock import on_callers_clock
from rrrp_planner.planning.decision import decide
from rrrp_planner.planning.edges.lookahead import LookaheadPolicy
from rrrp_planner.planning.edges.paper import PaperPolicy
from rrrp_planner.planning.edges.policy import Policy
from rrrp_planner.planning.edges.reach import ReachCache
from rrrp_planner.planning.memory import Memory
from rrrp_planner.planning.orders.dispatch import dispatch
from rrrp_planner.planning.orders.steps import take_off_window
from rrrp_planner.planning.orders.traffic import Traffic, direct_traffic
from rrrp_planner.planning.plan import Plan
from rrrp_planner.planning.queueing import with_choices
from rrrp_planner.planning.reviews import next_review
from rrrp_planner.planning.scene import Scene, routes_of
from rrrp_planner.planning.state_file import load_state, save_state
from rrrp_planner.planning.verdict import judge
from rrrp_planner.solvers import Problem, solve
from rrrp_planner.tracking.state import Cause, Event, Health, VehicleStatus


class Planner:
    """Tracks a fleet from its positions and charge, and plans its recharges.

    Times are seconds on any one clock. If that clock jumps back, the Planner carries on as though
    no time had passed. One thread at a time may use a Planner.

    Parameters
    ----------
    mission
        From `load_mission`.
    first_id
        The first assignment id. A follower carries out each id once, so a Planner that replaces
        another without its saved state should start above the ids already used.
    policy
        For studies: prices the detours in place of the mission's formulation.
    """

    def __init__(self, mission: Mission, first_id: int = 1, policy: Policy | None = None) -> None:
        # An algorithm that this scipy lacks must fail now, and not in flight.
        solve(Problem([], [], [], [], [], 0.0), mission.planner.algorithm)
        self.mission = mission
        self._policy = policy or _policy_of(mission)
        self._memory = Memory.fresh(mission, first_id)
        self._routes, self._reaches = routes_of(mission), ReachCache()
        self._planned_at = self._review_at = -math.inf
        self._news: list[Event] = []  # that tracking cannot know of
        for uav in mission.uavs:  # slow to make, so they must not hold up the first plan
            mission.flight(uav)

    @property
    def risk_tolerance(self) -> float:
        """The highest accepted probability that any UAV runs out within one horizon."""
        return self._memory.risk_tolerance or self.mission.planner.risk_tolerance

    @property
    def time(self) -> float:
        """The latest time given to `due` or `plan`, or restored; minus infinity before that."""
        return self._memory.now - self._memory.offset

    @property
    def wind(self) -> Wind:
        """The wind that is believed to blow."""
        return self._memory.tracker.wind

    @property
    def recalled(self) -> bool:
        """Whether the fleet has been called down."""
        return self._memory.recalled

    def set_risk_tolerance(self, tolerance: float) -> None:
        """Change the risk tolerance from the next plan on, and make that plan due."""
        if not isinstance(tolerance, Real) or not 0.0 < tolerance < 1.0:
            raise ValueError(f"the risk tolerance is {tolerance!r}; give a number between 0 and 1")
        if tolerance != self.risk_tolerance:
            self._memory.risk_tolerance = float(tolerance)
            self._note(Event(Cause.OPERATOR))

    def set_in_service(self, name: str, in_service: bool) -> None:
        """Take a vehicle out of the plans, or put it back."""
        self._memory.tracker.set_in_service(name, in_service)

    def recall(self) -> None:
        """Bring every UAV down on a pad or a landing site, and keep it there until `resume`."""
        self._memory.recalled = True
        self._note(Event(Cause.OPERATOR))

    def resume(self) -> None:
        """Let the UAVs take off again after a `recall`."""
        self._memory.recalled = False
        self._note(Event(Cause.OPERATOR))

    def recharge_now(self, name: str) -> None:
        """Send a UAV to the first pad that it can have. Raises ValueError if that cannot be."""
        memory = self._memory
        if name not in memory.itineraries:
            raise ValueError(
                f"no UAV is named {name!r}; use one of {', '.join(memory.itineraries)}"
            )
        fleet = memory.tracker.snapshot(max(memory.now, memory.tracker.latest_report))
        state = next(state for state in fleet.uavs if state.uav.name == name)
        if not state.available:
            health = state.health.value.replace("_", " ")
            raise ValueError(f"{name} cannot be planned for ({health}); ask again when it can")
        if state.stay:
            raise ValueError(f"{name} is on a pad already")
        if memory.recalled:
            raise ValueError("the fleet is recalled; resume it first")
        if not any(ugv.available for ugv in fleet.ugvs):
            raise ValueError("no pad is on offer: every UGV is silent or out of service")
        memory.itineraries[name] = replace(memory.itineraries[name], urgent=True)
        self._note(Event(Cause.OPERATOR, name))

    def observe_position(self, name: str, time: float, position: Sequence[float]) -> bool:
        """Report a vehicle's position. Return False if it was impossible or out of order."""
        return self._memory.tracker.observe_position(name, time + self._memory.offset, position)

    def observe_battery(
        self, name: str, time: float, charge: float, power: float | None = None
    ) -> bool:
        """Report a state of charge, 0 to 1, and the watts drawn if they are measured."""
        return self._memory.tracker.observe_battery(name, time + self._memory.offset, charge, power)

    def observe_wind(self, time: float, wind: Sequence[float]) -> bool:
        """Report where the air goes, as m/s east and north."""
        return self._memory.tracker.observe_wind(time + self._memory.offset, wind)

    def observe_flags(
        self, name: str, time: float, landed: bool | None = None, charging: bool | None = None
    ) -> bool:
        """Report what a UAV says of itself. None is "not known"."""
        return self._memory.tracker.observe_flags(
            name, time + self._memory.offset, landed, charging
        )

    def due(self, time: float) -> bool:
        """Tell whether to plan now: the fleet is heard, the period is over, or news has come."""
        now = self._now(time)
        if self._planned_at == -math.inf:
            return self._memory.tracker.has_heard_fleet(now)
        gap = min(tuning.LEAST_GAP, self.mission.planner.replan_period)
        return now >= self._planned_at + gap and bool(self._causes(now))

    def plan(self, time: float) -> Plan:
        """Plan for every UAV. The fleet is then expected to act on the plan."""
        began, now, memory = perf_counter(), self._now(time), self._memory
        fleet, ids = memory.tracker.snapshot(now), count(memory.next_id)
        causes = self._causes(now) or (Event(Cause.REQUEST),)
        scene = Scene(
            self.mission, fleet, self._routes, self.risk_tolerance, memory.recalled, causes
        )
        itineraries = {
            s.uav.name: memory.itineraries[s.uav.name].caught_up(s, now, take_off_window(s))
            for s in fleet.uavs
        }
        self._policy.begin(scene)
        self._reaches.refresh(scene)
        reaches = {
            s.uav.name: self._reaches.of(s.uav, scene)
            for s in fleet.uavs
            if s.available or s.health is Health.SILENT
        }
        decision = decide(scene, itineraries, reaches, self._policy)
        verdict = judge(decision, itineraries)
        traffic = direct_traffic(decision, itineraries, ids)
        orders = dispatch(traffic, verdict, itineraries, ids)
        review_at = next_review(traffic, self._policy)

        # Nothing has changed so far, so an error above leaves the last plan standing.
        memory.itineraries, memory.next_id = orders.itineraries, next(ids)
        memory.tracker.tell(now, orders.errands, self._stops(traffic))
        self._planned_at, self._review_at, self._news = now, review_at, []
        plan = Plan(
            time=time,
            assignments=orders.assignments,
            success_probability=verdict.success_probability,
            risk_tolerance=self.risk_tolerance,
            status=verdict.status,
            reason=verdict.reason,
            solve_time=perf_counter() - began,
            causes=causes,
            reservations=tuple(orders.reservations),
            other_rendezvous=tuple(orders.other_rendezvous),
        )
        return on_callers_clock(plan, memory.offset)

    def status(self, time: float) -> dict[str, VehicleStatus]:
        """Return what is believed of each vehicle."""
        return self._memory.tracker.status(time + self._memory.offset)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write ids, bookings, progress and what has been learned to a file, atomically."""
        save_state(path, self.mission, self._memory)

    def restore(self, path: str | os.PathLike[str]) -> None:
        """Resume from a file that `save` wrote.

        Raises
        ------
        StateError
            If the file is damaged or from another mission. It is renamed and nothing changes.
        """
        next_id, self._memory = self._memory.next_id, load_state(path, self.mission)
        self._memory.next_id = max(self._memory.next_id, next_id)
        self._planned_at = self._review_at = -math.inf

    def _note(self, event: Event) -> None:
        if event not in self._news:
            self._news.append(event)

    def _causes(self, now: float) -> tuple[Event, ...]:
        """Return what calls for a plan now."""
        if self._planned_at == -math.inf:
            return (Event(Cause.START),)
        if news := (*self._news, *self._memory.tracker.events(now)):
            return news
        if now >= self._planned_at + self.mission.planner.replan_period:
            return (Event(Cause.PERIOD),)
        return (Event(Cause.REVIEW),) if now >= self._review_at else ()

    def _now(self, time: float) -> float:
        """Return the Planner's own time, which never runs backwards."""
        if not math.isfinite(time):
            raise ValueError(f"the time is {time!r}; give a finite number of seconds")
        memory = self._memory
        if time + memory.offset < memory.now - tuning.LEAST_GAP:
            memory.offset = max(memory.now, memory.tracker.latest_report) - time
            self._note(Event(Cause.CLOCK_JUMPED))  # the published times are on the old clock
            self._planned_at -= tuning.LEAST_GAP
        memory.now = max(memory.now, time + memory.offset)
        return memory.now

    def _stops(self, traffic: Traffic) -> dict[str, list[Interval]]:
        decision = traffic.decision
        planned = {name: decision.choices[name] for name in decision.situation.sorties}
        stops = with_choices(decision.situation.calendar, planned).stops()
        return {ugv.name: merged(each) for ugv, each in zip(self.mission.ugvs, stops, strict=True)}


def _policy_of(mission: Mission) -> Policy:
    if mission.planner.formulation == "lookahead":
        return LookaheadPolicy()
    if any(uav.charge_curve for uav in mission.uavs):
        raise MissionError(
            "the paper's formulation has no meaning with a charge_curve, because all its recharges "
            "take one time. Use 'lookahead', or give recharge_time instead."
        )
    return PaperPolicy()

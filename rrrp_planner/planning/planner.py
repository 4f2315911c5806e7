"""The receding-horizon Planner."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from dataclasses import replace
from numbers import Real
from time import perf_counter

from rrrp_planner.mission import Mission, MissionError
from rrrp_planner.model.wind import Wind
from rrrp_planner.planning.clock import on_callers_clock
from rrrp_planner.planning.cycle import Cycle
from rrrp_planner.planning.deadlines import is_uncharged
from rrrp_planner.planning.graph.lookahead import LookaheadPolicy
from rrrp_planner.planning.graph.paper import PaperPolicy
from rrrp_planner.planning.graph.policy import Policy
from rrrp_planner.planning.memory import Memory
from rrrp_planner.planning.params import PlanningParams
from rrrp_planner.planning.plan import Plan
from rrrp_planner.planning.state_file import load_state, save_state
from rrrp_planner.planning.troubles import failures, needs_a_pad
from rrrp_planner.solvers import Problem, solve
from rrrp_planner.tracking.state import Cause, Event, Health, VehicleStatus

_TO_MEASURE_WIND = 300.0  # seconds of flight
_LEAST_GAP = 2.0  # seconds between plans that events call for, so that a storm of them costs little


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
    policy, params
        For studies: price the detours in place of the mission's formulation, and vary the values
        that planning rests on.
    """

    def __init__(
        self,
        mission: Mission,
        first_id: int = 1,
        policy: Policy | None = None,
        params: PlanningParams | None = None,
    ) -> None:
        # An algorithm that this scipy lacks must fail now, and not in flight.
        solve(Problem([], [], [], [], [], 0.0), mission.planner.algorithm)
        self.mission, self._policy = mission, policy or _paper_policy(mission)
        self._cycle = Cycle(mission, params or PlanningParams())
        self._memory = Memory(self._cycle.mission, first_id)
        self._has_planned = False  # since it was made or restored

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
    def wind_source(self) -> str:
        """What that belief rests on: "assumed", "forecast", "flights" or "sensor"."""
        return self._memory.tracker.wind_source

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
        memory = self._memory
        memory.recalled = True
        memory.itineraries = {n: replace(i, urgent=False) for n, i in memory.itineraries.items()}
        self._note(Event(Cause.OPERATOR))

    def resume(self) -> None:
        """Let the UAVs take off again after a `recall`.

        With no recall and no wind sensor, it lets up those that are kept down by ``max_wind``. Only
        their flights can then tell whether the wind has dropped.
        """
        memory = self._memory
        kept_down = any(itinerary.too_windy for itinerary in memory.itineraries.values())
        if kept_down and not memory.recalled and self.wind_source != "sensor":
            memory.wind_waived_until = memory.now + _TO_MEASURE_WIND
        memory.recalled = False
        self._note(Event(Cause.OPERATOR))

    def recharge_now(self, name: str) -> None:
        """Send a UAV to the first pad that it can have. Raises ValueError if that cannot be.

        One that is down may spend its reserve on the way. In a recall, or in too much wind, only
        a UAV that is running low on the ground may go, and a charged one makes room if need be.
        """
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
        if state.stay and not is_uncharged(state):
            raise ValueError(f"{name} is on a pad already")
        if memory.recalled and not needs_a_pad(state):
            raise ValueError("the fleet is recalled; resume it first")
        if memory.itineraries[name].too_windy and not needs_a_pad(state):
            raise ValueError(f"{name} is kept down by its max_wind; wait for the wind to drop")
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
        now, memory = self._now(time), self._memory
        gap = min(_LEAST_GAP, self.mission.planner.replan_period)
        # Asking for causes moves the tracking on, so a restored Planner must ask as well.
        called_for = now >= memory.planned_at + gap and bool(self._causes(now))
        return called_for if self._has_planned else memory.tracker.has_heard_fleet(now)

    def plan(self, time: float) -> Plan:
        """Plan for every UAV. The fleet is then expected to act on the plan."""
        began, now, memory = perf_counter(), self._now(time), self._memory
        policy = self._policy or LookaheadPolicy(memory.outlooks)
        plan = self._cycle.plan(
            memory, policy, self.risk_tolerance, self._causes(now) or (Event(Cause.REQUEST),)
        )
        causes = plan.causes if self._has_planned else (Event(Cause.START),)
        self._has_planned = True
        assignments = {uav.name: plan.assignments[uav.name] for uav in self.mission.uavs}
        plan = replace(
            plan,
            time=time,
            assignments=assignments,
            causes=causes,
            solve_time=perf_counter() - began,
        )
        return on_callers_clock(plan, memory.offset)

    def status(self, time: float) -> dict[str, VehicleStatus]:
        """Return what is believed of each vehicle."""
        tracked = self._memory.tracker.status(time + self._memory.offset)
        for uav in self.mission.uavs:
            status, itinerary = tracked[uav.name], self._memory.itineraries[uav.name]
            if uav.cover == "legs" and status.next_node is not None:
                status = replace(
                    status, next_node=self._cycle.stations[uav.name].node_ahead(status.next_node)
                )
            if itinerary.is_overdue:
                health = Health.OVERDUE if status.health is Health.OK else status.health
                status = replace(
                    status, health=health, faults=(*status.faults, *failures(itinerary))
                )
            tracked[uav.name] = status
        return {vehicle.name: tracked[vehicle.name] for vehicle in self.mission.vehicles}

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write ids, bookings, progress and what has been learned to a file, atomically."""
        save_state(path, self._cycle.mission, self._memory)

    def restore(self, path: str | os.PathLike[str]) -> None:
        """Resume from a file that `save` wrote. A plan is then due as soon as the fleet is heard.

        Raises
        ------
        StateError
            If the file is damaged or from another mission. It is renamed and nothing changes.
        """
        next_id = self._memory.next_id
        self._memory = load_state(path, self._cycle.mission, self.mission)
        self._memory.next_id, self._has_planned = max(self._memory.next_id, next_id), False

    def _note(self, event: Event) -> None:
        if event not in self._memory.news:
            self._memory.news.append(event)

    def _causes(self, now: float) -> tuple[Event, ...]:
        """Return what calls for a plan now."""
        memory = self._memory
        if news := (*memory.news, *memory.tracker.events(now)):
            return tuple(sorted(set(news), key=str))
        if now >= memory.planned_at + self.mission.planner.replan_period:
            return (Event(Cause.PERIOD),)
        return (Event(Cause.REVIEW),) if now >= memory.review_at else ()

    def _now(self, time: float) -> float:
        """Return the Planner's own time, which never runs backwards."""
        if not math.isfinite(time):
            raise ValueError(f"the time is {time!r}; give a finite number of seconds")
        memory = self._memory
        if time + memory.offset < memory.now - _LEAST_GAP:
            memory.offset = max(memory.now, memory.tracker.latest_report) - time
            self._note(Event(Cause.CLOCK_JUMPED))  # the published times are on the old clock
            memory.planned_at -= _LEAST_GAP
        memory.now = max(memory.now, time + memory.offset)
        return memory.now


def _paper_policy(mission: Mission) -> Policy | None:
    """Return the paper's policy, if the mission asks for it."""
    if mission.planner.formulation == "lookahead":
        return None
    if any(uav.charge_curve for uav in mission.uavs):
        raise MissionError(
            "the paper's formulation has no meaning with a charge_curve, because all its recharges "
            "take one time. Use 'lookahead', or give recharge_time instead."
        )
    return PaperPolicy()

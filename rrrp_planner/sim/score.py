"""The score of one simulated run, and the audits of its plans."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import combinations

from rrrp_planner.mission import Mission
from rrrp_planner.planning.plan import Action, Assignment, Plan
from rrrp_planner.sim.events import FAILURES, Event
from rrrp_planner.sim.hazards import Separation, Trespass
from rrrp_planner.sim.power import endurance
from rrrp_planner.sim.world import World

_ROUNDING = 1e-3  # seconds by which two bookings may overlap


@dataclass
class Outcome:
    """What happened in a run, which ends at its first failure. Counts are over the whole fleet."""

    time: float = 0.0
    failure: str | None = None  # "ran_out" or "landed"
    uav_time: float = 0.0
    task_time: float = 0.0
    nodes_visited: int = 0
    rendezvous: int = 0
    plans: int = 0
    over_budget_plans: int = 0
    changes: int = 0  # rendezvous that were published and then withdrawn
    hops: int = 0  # recharges with no node reached since the last
    double_bookings: int = 0
    skipped_nodes: int = 0
    pad_wait: float = 0.0
    promises: list[tuple[float, bool]] = field(default_factory=list)  # stated chance, success
    lost_uav: str | None = None
    task_times: dict[str, float] = field(default_factory=dict)  # of each UAV
    longest_node_wait: float = 0.0
    node_waits: dict[str, list[float]] = field(default_factory=dict)  # the longest of each node
    leg_waits: dict[str, list[float]] = field(default_factory=dict)
    lap_seconds: dict[str, float] = field(default_factory=dict)  # the task time of a whole tour
    metres_flown: float = 0.0  # of the legs
    metres_passed: float = 0.0  # of the legs, flown or not
    stopped_at: float | None = None  # when the work of a UAV first stopped for good
    stopped_uav: str | None = None
    pad_time: float = 0.0  # seconds for which the mean pad was taken
    closest_approach: float = math.inf
    zone_time: float = 0.0
    rests: int = 0
    set_downs: int = 0
    take_offs_after_death: int = 0  # of the planner
    lowest_ugv_charge: float | None = None
    broken: tuple[str, ...] = ()  # the kinds of breach of a promise, where there was a safe answer

    @property
    def failed(self) -> bool:
        """Whether an aircraft was lost, or work stopped for good."""
        return self.failure is not None or self.stopped_at is not None


class Score:
    """Audits plans, flights and events as they come."""

    def __init__(self, mission: Mission) -> None:
        self._outcome = Outcome()
        self._longest_lull, self._longest_queue = _patience(mission)
        self._charging_at = -math.inf  # when charge last went into any UAV
        self.separation = Separation(mission)
        self._trespass = Trespass(mission.zones) if mission.zones else None
        self._planned: dict[str, Assignment] = {}
        self._promised: dict[str, float] = {}
        self._nodes_at_recharge: dict[str, int] = {}

    def note_plan(self, plan: Plan) -> None:
        """Take in a plan as it is published."""
        outcome = self._outcome
        outcome.plans += 1
        outcome.over_budget_plans += plan.status == "over_budget"
        for name, assignment in plan.assignments.items():
            before = self._planned.pop(name, None)
            outcome.changes += before is not None and before.id != assignment.id
            if assignment.action is Action.RENDEZVOUS and assignment.rendezvous_time > plan.time:
                self._planned[name] = assignment
        outcome.double_bookings += len(_clashes(plan))

    def note_step(self, world: World, planner_dead: bool) -> None:
        """Take in the step that the world has just made, and clear its events."""
        if len(world.aircraft) > 1:
            self.separation.note(world)
        if self._trespass:
            for aircraft in world.aircraft.values():
                for stretch in aircraft.body.stretches:
                    self._trespass.note(stretch)
        if any(aircraft.charging for aircraft in world.aircraft.values()):
            self._charging_at = world.time
        for event in world.events:
            self._note_promise(event)
            self._count(event, world)
            if planner_dead and event.kind in ("recharged", "took_off"):
                self._outcome.take_offs_after_death += 1
        world.events.clear()

    def finish(self, world: World) -> Outcome:
        """Return the score."""
        fleet, pads, time = world.aircraft.values(), world.ground.pads, world.time
        task_times = {a.spec.name: a.task.seconds(a.position) for a in fleet}
        charges = (rover.charge for rover in world.rovers.values() if rover.charge is not None)
        tasks = {name: aircraft.task for name, aircraft in world.aircraft.items()}
        node_waits = {name: task.node_waits.at(time) for name, task in tasks.items()}
        queue_moves = time - self._charging_at <= self._longest_lull
        pause = self._longest_lull + queue_moves * self._longest_queue
        idle = (a for a in fleet if time - a.task.worked_at > pause)
        stopped = min(idle, key=lambda aircraft: aircraft.task.worked_at, default=None)
        return replace(
            self._outcome,
            time=time,
            uav_time=time * len(fleet),
            task_time=sum(task_times.values()),
            task_times=task_times,
            nodes_visited=sum(aircraft.task.nodes_visited for aircraft in fleet),
            skipped_nodes=sum(aircraft.task.skipped_nodes for aircraft in fleet),
            longest_node_wait=max(map(max, node_waits.values())),
            node_waits=node_waits,
            leg_waits={name: task.leg_waits.at(time) for name, task in tasks.items()},
            lap_seconds={name: task.lap_seconds for name, task in tasks.items()},
            metres_flown=sum(task.metres[0] for task in tasks.values()),
            metres_passed=sum(task.metres[1] for task in tasks.values()),
            stopped_at=stopped.task.worked_at if stopped else None,
            stopped_uav=stopped.spec.name if stopped else None,
            pad_wait=sum(aircraft.gear.waited for aircraft in fleet),
            pad_time=sum(pad.busy_time(time) for pad in pads) / len(pads),
            closest_approach=self.separation.closest,
            zone_time=self._trespass.seconds if self._trespass else 0.0,
            lowest_ugv_charge=min(charges, default=None),
        )

    def _note_promise(self, event: Event) -> None:
        """Match the chance stated as a UAV leaves its tour with whether it then reaches a pad."""
        orders = event.assignment
        if event.kind == "departed" and orders and orders.action is Action.RENDEZVOUS:
            self._promised.setdefault(event.uav, orders.success_probability)
        elif event.kind in ("docked", *FAILURES) and event.uav in self._promised:
            self._outcome.promises.append((self._promised.pop(event.uav), event.kind == "docked"))

    def _count(self, event: Event, world: World) -> None:
        outcome = self._outcome
        outcome.rests += event.kind == "rested"
        outcome.set_downs += event.kind == "set_down"
        if event.kind == "docked":
            nodes = world.aircraft[event.uav].task.nodes_visited
            outcome.rendezvous += 1
            outcome.hops += self._nodes_at_recharge.get(event.uav) == nodes
            self._nodes_at_recharge[event.uav] = nodes
        elif event.kind in FAILURES:
            outcome.failure, outcome.lost_uav = event.kind, event.uav
        if event.kind in ("docked", "recharged"):
            self._planned.pop(event.uav, None)


def _patience(mission: Mission) -> tuple[float, float]:
    """Return the seconds without work that are no more than a wait for a UGV, and for a pad.

    They are a sortie and a UGV's round, and twice the time for every UAV to have its turn.
    """
    charging = max(float(mission.charger(uav).seconds(0.0, 1.0)) for uav in mission.uavs)
    stay = mission.landing_time + charging + mission.takeoff_time
    turns = math.ceil(len(mission.uavs) / sum(ugv.pads for ugv in mission.ugvs))
    rounds = (ugv.tour.cycle / ugv.speed for ugv in mission.ugvs if ugv.tour.cycle)
    return max(map(endurance, mission.uavs)) + max(rounds, default=0.0), 2 * turns * stay


def _clashes(plan: Plan) -> set[frozenset[str]]:
    """Return the pairs of UAVs that a plan gives one pad at one time."""
    booked = (a for a in plan.assignments.values() if a.action is Action.RENDEZVOUS)
    assigned = ((a.uav, a.ugv, a.pad, a.rendezvous_time, a.release_time) for a in booked)
    reserved = ((r.uav, r.ugv, r.pad, r.start, r.end) for r in plan.reservations)
    return _overlaps([*assigned, *reserved], plan.time)


def _overlaps(
    stays: Iterable[tuple[str, str, int, float, float]], now: float
) -> set[frozenset[str]]:
    by_pad = defaultdict(list)
    for uav, ugv, pad, start, end in stays:
        by_pad[ugv, pad].append((uav, start, end))
    return {
        frozenset((a[0], b[0]))
        for on_one_pad in by_pad.values()
        for a, b in combinations(on_one_pad, 2)
        if a[0] != b[0] and max(a[1], b[1], now) < min(a[2], b[2]) - _ROUNDING
    }

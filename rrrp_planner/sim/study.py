"""Monte Carlo missions on all cores, summed up in the paper's metrics."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import gammaincinv, stdtrit

from rrrp_planner.mission import Mission
from rrrp_planner.sim.injection import inject
from rrrp_planner.sim.pool import work_through
from rrrp_planner.sim.run import Watcher, fly, heeds_tolerance
from rrrp_planner.sim.score import Outcome
from rrrp_planner.sim.weather import Weather

_TAIL = 0.025  # on each side of a 95 % interval


@dataclass(frozen=True)
class Case:
    """A set of runs. Run n of every case with one seed has the same random streams."""

    mission: Mission
    policy: str
    runs: int
    duration: float
    seed: int = 0
    faults: tuple[str, ...] = ()
    weather: Weather | None = None
    sensors: tuple[str, ...] = ()


@dataclass(frozen=True)
class Estimate:
    """A value and its 95 % confidence interval. None stands for what the runs cannot tell."""

    value: float | None
    low: float | None
    high: float | None


@dataclass(frozen=True)
class Summary:
    """The results of a case. Nodes are per UAV and run; rendezvous are per UAV.

    Counts and seconds are summed over the runs. The longest, closest and lowest are of any run.
    """

    policy: str
    risk_tolerance: float
    runs: int
    failures: int
    mission_time: float
    mean_time_to_failure: Estimate
    failures_per_horizon: Estimate
    overhead: Estimate
    nodes_visited: Estimate
    rendezvous_per_horizon: Estimate
    double_bookings: int
    skipped_nodes: int
    time_on_task: Estimate  # the share for the whole fleet
    time_on_task_by_uav: dict[str, float]
    longest_node_wait: float
    pad_use: Estimate
    closest_approach: float | None  # None if no two UAVs were in the air with one near a pad
    zone_time: float
    rests: int
    set_downs: int
    take_offs_after_death: int
    lowest_ugv_charge: float | None
    stopped_runs: int  # in which a UAV's work stopped for good; they are among the failures
    work_stopped_at: float | None  # the earliest
    legs_flown: Estimate  # the share of the metres of tour that the UAVs got past
    pass_time_by_uav: dict[str, float | None]  # for a whole tour, recharges included
    node_waits: dict[str, list[float]]
    leg_waits: dict[str, list[float]]
    broken_promises: dict[str, int]  # the runs with each kind of breach

    @property
    def label(self) -> str:
        """The policy, with the tolerance if it heeds one."""
        risk = f", risk {self.risk_tolerance:g}" if heeds_tolerance(self.policy) else ""
        return self.policy + risk


def with_tolerance(mission: Mission, risk_tolerance: float) -> Mission:
    """Return a mission with another risk tolerance."""
    return replace(mission, planner=replace(mission.planner, risk_tolerance=risk_tolerance))


def run_cases(cases: Sequence[Case], jobs: int | None = None) -> list[list[Outcome]]:
    """Fly every run of every case, and show the progress. Ctrl-C leaves out the runs not flown."""
    most = max(case.runs for case in cases)
    order = [(i, number) for number in range(most) for i, c in enumerate(cases) if number < c.runs]
    news = _news if len(cases) == 1 else _failed
    flown = work_through(fly_run, [(cases[index], number) for index, number in order], jobs, news)
    outcomes: list[list[Outcome]] = [[] for _ in cases]
    for (index, _), outcome in zip(order, flown, strict=False):
        outcomes[index].append(outcome)
    return outcomes


def _failed(outcomes: Sequence[Outcome]) -> str:
    return f"{sum(outcome.failed for outcome in outcomes)} failed"


def _news(outcomes: Sequence[Outcome]) -> str:
    share = sum(o.task_time for o in outcomes) / sum(o.uav_time for o in outcomes)
    return f"{_failed(outcomes)}, {share:.1%} on task"


def summarise(case: Case, outcomes: Sequence[Outcome]) -> Summary:
    """Return the metrics. A run that ends without failure adds time at risk, and no failure."""
    horizon = case.mission.planner.horizon
    time, uav_time, task_time, nodes, rendezvous = np.array(
        [(o.time, o.uav_time, o.task_time, o.nodes_visited, o.rendezvous) for o in outcomes]
    ).T
    failures, at_risk = sum(o.failed for o in outcomes), float(time.sum())
    stops = [o.stopped_at for o in outcomes if o.stopped_at is not None]
    working = sum(o.time if o.stopped_at is None else o.stopped_at for o in outcomes)
    fewest, most = _poisson(failures)
    lost = sum(o.failure is not None for o in outcomes)
    shares = {
        uav.name: sum(o.task_times.get(uav.name, 0.0) for o in outcomes) / at_risk
        for uav in case.mission.uavs
    }
    laps = outcomes[0].lap_seconds
    flown, passed = np.array([(o.metres_flown, o.metres_passed) for o in outcomes]).T
    closest = min(o.closest_approach for o in outcomes)
    ugv_charges = (o.lowest_ugv_charge for o in outcomes if o.lowest_ugv_charge is not None)
    return Summary(
        policy=case.policy,
        risk_tolerance=case.mission.planner.risk_tolerance,
        runs=len(outcomes),
        failures=failures,
        mission_time=at_risk,
        mean_time_to_failure=Estimate(
            *(working / n if n else None for n in (failures, most, fewest))
        ),
        failures_per_horizon=Estimate(*(n * horizon / at_risk for n in (lost, *_poisson(lost)))),
        overhead=_ratio(np.maximum(uav_time - task_time, 0.0), task_time),
        nodes_visited=_ratio(nodes, np.full(len(nodes), len(case.mission.uavs))),
        rendezvous_per_horizon=_ratio(rendezvous * horizon, uav_time),
        double_bookings=sum(o.double_bookings for o in outcomes),
        skipped_nodes=sum(o.skipped_nodes for o in outcomes),
        time_on_task=_ratio(task_time, uav_time, most=1.0),
        time_on_task_by_uav=shares,
        longest_node_wait=max(o.longest_node_wait for o in outcomes),
        pad_use=_ratio(np.array([o.pad_time for o in outcomes]), time, most=1.0),
        closest_approach=closest if closest < math.inf else None,
        zone_time=sum(o.zone_time for o in outcomes),
        rests=sum(o.rests for o in outcomes),
        set_downs=sum(o.set_downs for o in outcomes),
        take_offs_after_death=sum(o.take_offs_after_death for o in outcomes),
        lowest_ugv_charge=min(ugv_charges, default=None),
        stopped_runs=len(stops),
        work_stopped_at=min(stops, default=None),
        legs_flown=_ratio(flown, passed, most=1.0),
        pass_time_by_uav={n: laps[n] / shares[n] if shares[n] else None for n in laps},
        node_waits=_longest([o.node_waits for o in outcomes]),
        leg_waits=_longest([o.leg_waits for o in outcomes]),
        broken_promises=dict(Counter(kind for o in outcomes for kind in o.broken)),
    )


def _poisson(count: int) -> tuple[float, float]:
    """Return the exact interval for a Poisson count."""
    fewest = float(gammaincinv(count, _TAIL)) if count else 0.0
    return fewest, float(gammaincinv(count + 1, 1 - _TAIL))


def _longest(waits: list[dict[str, list[float]]]) -> dict[str, list[float]]:
    return {name: np.max([run[name] for run in waits], axis=0).tolist() for name in waits[0]}


def _ratio(above: np.ndarray, below: np.ndarray, most: float = math.inf) -> Estimate:
    """Return the ratio of two totals, with an interval from its spread between runs."""
    if below.sum() <= 0:
        return Estimate(None, None, None)
    value, runs = min(float(above.sum() / below.sum()), most), len(above)
    if runs < 2:
        return Estimate(value, None, None)
    error = (above - value * below).std(ddof=1) / below.mean() / math.sqrt(runs)
    margin = float(stdtrit(runs - 1, 1 - _TAIL) * error)
    return Estimate(value, max(value - margin, 0.0), min(value + margin, most))


def fly_run(work: tuple[Case, int], watch: Watcher | None = None) -> Outcome:
    """Fly one run of a case, given by its number."""
    case, number = work
    seed = (case.seed, number)
    mission, faults = inject(case.mission, case.faults, case.duration, seed)
    return fly(
        mission, case.policy, case.duration, seed, faults, None, watch, case.weather, case.sensors
    )

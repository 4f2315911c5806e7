"""Monte Carlo missions on all cores, summed up in the paper's metrics."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from multiprocessing import get_context

import numpy as np
from scipy.special import gammaincinv, stdtrit
from tqdm import tqdm

from rrrp_planner.mission import Mission
from rrrp_planner.sim.injection import inject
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

    @property
    def label(self) -> str:
        """The policy, with the tolerance if it heeds one."""
        risk = f", risk {self.risk_tolerance:g}" if heeds_tolerance(self.policy) else ""
        return self.policy + risk


def with_tolerance(mission: Mission, risk_tolerance: float) -> Mission:
    """Return a mission with another risk tolerance."""
    return replace(mission, planner=replace(mission.planner, risk_tolerance=risk_tolerance))


def run_cases(cases: Sequence[Case], jobs: int | None = None) -> list[list[Outcome]]:
    """Fly every run of every case, with a progress bar on a terminal."""
    work = [(case, number) for case in cases for number in range(case.runs)]
    jobs = min(jobs or _cores(), len(work))
    # Spawning is safe beside threads, which forking is not; no process starts until it is used.
    with ProcessPoolExecutor(jobs, mp_context=get_context("spawn")) as pool:
        flights = pool.map(fly_run, work) if jobs > 1 else map(fly_run, work)
        try:
            outcomes = iter(list(tqdm(flights, total=len(work), unit="run", disable=None)))
        finally:
            pool.shutdown(cancel_futures=True)
    return [[next(outcomes) for _ in range(case.runs)] for case in cases]


def summarise(case: Case, outcomes: Sequence[Outcome]) -> Summary:
    """Return the metrics. A run that ends without failure adds time at risk, and no failure."""
    horizon = case.mission.planner.horizon
    time, uav_time, task_time, nodes, rendezvous = np.array(
        [(o.time, o.uav_time, o.task_time, o.nodes_visited, o.rendezvous) for o in outcomes]
    ).T
    failures, at_risk = sum(o.failure is not None for o in outcomes), float(time.sum())
    # The exact interval for a Poisson count.
    fewest = float(gammaincinv(failures, _TAIL)) if failures else 0.0
    most = float(gammaincinv(failures + 1, 1 - _TAIL))
    closest = min(o.closest_approach for o in outcomes)
    ugv_charges = (o.lowest_ugv_charge for o in outcomes if o.lowest_ugv_charge is not None)
    return Summary(
        policy=case.policy,
        risk_tolerance=case.mission.planner.risk_tolerance,
        runs=len(outcomes),
        failures=failures,
        mission_time=at_risk,
        mean_time_to_failure=Estimate(
            *(at_risk / n if n else None for n in (failures, most, fewest))
        ),
        failures_per_horizon=Estimate(*(n * horizon / at_risk for n in (failures, fewest, most))),
        overhead=_ratio(np.maximum(uav_time - task_time, 0.0), task_time),
        nodes_visited=_ratio(nodes, np.full(len(nodes), len(case.mission.uavs))),
        rendezvous_per_horizon=_ratio(rendezvous * horizon, uav_time),
        double_bookings=sum(o.double_bookings for o in outcomes),
        skipped_nodes=sum(o.skipped_nodes for o in outcomes),
        time_on_task=_ratio(task_time, uav_time),
        time_on_task_by_uav={
            uav.name: sum(o.task_times.get(uav.name, 0.0) for o in outcomes) / at_risk
            for uav in case.mission.uavs
        },
        longest_node_wait=max(o.longest_node_wait for o in outcomes),
        pad_use=_ratio(np.array([o.pad_time for o in outcomes]), time),
        closest_approach=closest if closest < math.inf else None,
        zone_time=sum(o.zone_time for o in outcomes),
        rests=sum(o.rests for o in outcomes),
        set_downs=sum(o.set_downs for o in outcomes),
        take_offs_after_death=sum(o.take_offs_after_death for o in outcomes),
        lowest_ugv_charge=min(ugv_charges, default=None),
    )


def _ratio(above: np.ndarray, below: np.ndarray) -> Estimate:
    """Return the ratio of two totals, with an interval from its spread between runs."""
    if below.sum() <= 0:
        return Estimate(None, None, None)
    value, runs = float(above.sum() / below.sum()), len(above)
    if runs < 2:
        return Estimate(value, None, None)
    error = (above - value * below).std(ddof=1) / below.mean() / math.sqrt(runs)
    margin = float(stdtrit(runs - 1, 1 - _TAIL) * error)
    return Estimate(value, value - margin, value + margin)


def fly_run(work: tuple[Case, int], watch: Watcher | None = None) -> Outcome:
    """Fly one run of a case, given by its number."""
    case, number = work
    seed = (case.seed, number)
    mission, faults = inject(case.mission, case.faults, case.duration, seed)
    return fly(
        mission, case.policy, case.duration, seed, faults, None, watch, case.weather, case.sensors
    )


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

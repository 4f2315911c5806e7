"""The policies to beat, each tuned for its site on other seeds than it is then judged on."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from rrrp_planner.sim.study import Case
from studies.bench import Bench, Result

_TUNING_SEED = 1000


def paper(case: Case, horizons: Iterable[float]) -> list[Case]:
    mission = case.mission
    settings = (replace(mission.planner, horizon=horizon) for horizon in horizons)
    return [replace(case, policy="paper", mission=replace(mission, planner=s)) for s in settings]


def rule(case: Case, name: str, levels: Iterable[int]) -> list[Case]:
    return [replace(case, policy=f"{name}-{level}") for level in levels]


def tuned(bench: Bench, candidates: Sequence[Case], runs: int, duration: float) -> Case:
    """Return the candidate with the fewest failures, and among those the most time on task."""
    if len(candidates) == 1:
        return candidates[0]
    brief = {"runs": min(runs, bench.runs), "duration": duration, "seed": _TUNING_SEED}
    trials = bench.fly([replace(case, **brief) for case in candidates])
    return candidates[trials.index(min(trials, key=_demerit))]


def label(case: Case) -> str:
    if case.policy == "paper":
        return f"paper, horizon {case.mission.planner.horizon:,.0f} s"
    return case.policy + ", measured watts" * ("power" in case.sensors)


def _demerit(result: Result) -> tuple[int, float]:
    return result.summary.failures, -result.summary.time_on_task.value

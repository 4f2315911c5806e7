"""Every reference site with no mishap, flown on the same seeds by the last release and by today."""

from __future__ import annotations

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from studies import release
from studies.bench import MISSIONS, Bench, percent, table
from studies.charging import FLEETS

DURATION = 15_000.0
_A_POINT = 0.01
_MOST_TOLD = 1.8  # rendezvous, for each one flown
_MOST_COST = 0.5  # of a simulated hour, beside the release's


class _Figures(NamedTuple):
    on_task: float
    lost: int
    told_per_flown: float
    solved: float  # the share of the plans
    hour_cost: float  # seconds of processor time

    def cells(self) -> list[object]:
        told, cost = f"{self.told_per_flown:.2f}", f"{self.hour_cost:.2f} s"
        return [percent(self.on_task), self.lost, told, f"{self.solved:.0%}", cost]


def run(bench: Bench, duration: float) -> None:
    sites = {
        path.stem: path for path in (MISSIONS / "ridge.yaml", MISSIONS / "ridge_small_battery.yaml")
    }
    sites |= {"farm": bench.options.farm, "config/farm": release.ROOT / "config/farm.yaml"}
    specs = {name: str(path.resolve()) for name, path in sites.items()}
    specs |= {f"site {n}": f"farm:{n}:{uavs}:{pads}" for n, (uavs, pads) in enumerate(FLEETS, 1)}
    rows, costs = [], []
    with release.unpacked() as released:
        for name, spec in specs.items():
            then, now = (_fly(bench, code, spec, duration) for code in (released, release.ROOT))
            rows += [[name, "last release", *then.cells()], [name, "today", *now.cells()]]
            costs.append((then.hour_cost, now.hour_cost))
            miss = f"{name}: {now.on_task:.1%} on task, where the release has {then.on_task:.1%}"
            bench.expect(now.on_task >= then.on_task - _A_POINT, miss)
            bench.expect(not now.lost, f"{name}: an aircraft was lost in {now.lost} runs")
            miss = f"{name}: {now.told_per_flown:.2f} rendezvous told for each one flown"
            bench.expect(now.told_per_flown <= _MOST_TOLD, miss)
            bench.expect(now.solved == 1, f"{name}: `solve` ran in {now.solved:.1%} of the plans")
    header = ["site", "code", "on task", "lost", "told per flown", "plans solved", "an hour costs"]
    table(f"Reference sites: {bench.runs} runs of {duration:,.0f} s", header, rows)
    before, after = map(sum, zip(*costs, strict=True))
    verdict = f"A simulated hour costs {after / before:.2f} of what it did in the last release"
    print(f"\n{verdict}.")
    bench.expect(after <= _MOST_COST * before, verdict)


def _fly(bench: Bench, code: Path, site: str, duration: float) -> _Figures:
    with ThreadPoolExecutor(bench.options.jobs or os.cpu_count()) as pool:
        runs = list(pool.map(lambda n: release.flight(code, site, duration, n), range(bench.runs)))

    def total(key: str) -> float:
        return float(sum(each[key] for each in runs))

    return _Figures(
        on_task=total("task_time") / total("uav_time"),
        lost=int(total("lost")),
        told_per_flown=total("told") / max(total("rendezvous"), 1),
        solved=total("solved") / sum(len(each["plan_times"]) for each in runs),
        hour_cost=3600 * total("processor_time") / total("time"),
    )

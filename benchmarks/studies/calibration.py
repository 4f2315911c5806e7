"""How often detours succeeded, beside the chance that was stated when they began.

To have failures to count, one UAV with an unsteady power flies at a tolerance of 0.9. Few of its
detours are risky even so, because it never takes off for a bad one. So there are also many short
flights, which begin somewhere on the tour with little charge left.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import binomtest

from rrrp_planner.mission import Mission, WindForecast, load_mission
from rrrp_planner.model.energy import MeasuredEnergy
from rrrp_planner.sim.power import endurance
from rrrp_planner.sim.study import Case, with_tolerance
from studies.bench import MISSIONS, Bench, table, with_uavs

DURATION = 10_000.0
_EDGES = (0.7, 0.9, 0.99)
_STARTS_A_RUN = 20  # that are tried; about one in ten leads to a risky detour
_START_CHARGES = (0.12, 0.3)
_RISKY_A_RUN = 3  # fewer detours below the last edge than this say too little
_FALSE_ALARM = 0.05  # the chance that true statements give a miss in some group


class Bin(NamedTuple):
    count: int
    stated: float
    seen: float
    low: float
    high: float


def run(bench: Bench, duration: float) -> None:
    ridge = with_tolerance(load_mission(MISSIONS / "ridge_small_battery.yaml"), 0.9)
    calm = with_uavs(
        replace(ridge, uavs=ridge.uavs[:1]), energy=MeasuredEnergy(132, 156, 30, "leg")
    )
    # Each run's wind is the forecast, off by its sd.
    windy = with_uavs(replace(calm, wind=WindForecast(6.0, 250.0, 2.0)), max_airspeed=18.0)
    groups = {}
    for name, mission in {"calm": calm, "wind of 6 ± 2 m/s": windy}.items():
        results = bench.fly(
            [Case(mission, "lookahead", bench.runs, duration), *_low(bench, mission)]
        )
        promises = [p for result in results for run in result.outcomes for p in run.promises]
        groups[name] = reliability(promises)
        _judge(bench, f"calibration, {name}", groups[name])
    draw_calibration(groups, bench.options.plots / "calibration.png")
    rows = [
        [name, b.count, f"{b.stated:.4f}", f"{b.seen:.4f}", f"{b.low:.4f} to {b.high:.4f}"]
        for name, bins in groups.items()
        for b in bins
    ]
    table("Calibration", ["air", "detours", "stated", "reached the pad", "95 % interval"], rows)


def _low(bench: Bench, mission: Mission) -> list[Case]:
    """Return flights that begin with so little charge that a detour is likely to be risky."""
    rng, uav, cases = np.random.default_rng(0), mission.uavs[0], []
    for seed in range(1, _STARTS_A_RUN * bench.runs + 1):
        along, charge = rng.uniform(0, uav.tour.cycle), rng.uniform(*_START_CHARGES)
        low = with_uavs(mission, start_distance=along, start_charge=charge)
        cases.append(Case(low, "lookahead", 1, 1.6 * charge * endurance(uav), seed))
    # Starts are picked by what was stated, never by how it ended, and then get fresh seeds.
    return [
        replace(result.case, runs=bench.runs, seed=result.case.seed + len(cases))
        for result in bench.fly(cases)
        if any(stated < _EDGES[-1] for stated, _ in result.outcomes[0].promises)
    ]


def _judge(bench: Bench, name: str, bins: Sequence[Bin]) -> None:
    risky = sum(b.count for b in bins if b.stated < _EDGES[-1])
    bench.expect(risky >= _RISKY_A_RUN * bench.runs, f"{name}: only {risky} risky detours")
    for b in bins:
        test = binomtest(round(b.seen * b.count), b.count, b.stated)
        miss = f"{name}: of {b.count} detours stated at {b.stated:.4f}, {b.seen:.4f} succeeded"
        bench.expect(test.pvalue >= _FALSE_ALARM / len(bins), miss)


def reliability(promises: Sequence[tuple[float, bool]]) -> list[Bin]:
    """Group detours by their stated chance, with an exact 95 % interval on each group's rate."""
    stated, succeeded = np.reshape(promises, (-1, 2)).T
    groups, bins = np.digitize(stated, _EDGES), []
    for group in np.unique(groups):
        inside = groups == group
        test = binomtest(int(succeeded[inside].sum()), int(inside.sum()))
        bins.append(Bin(test.n, stated[inside].mean(), test.k / test.n, *test.proportion_ci()))
    return bins


def draw_calibration(groups: Mapping[str, Sequence[Bin]], path: Path) -> None:
    """Draw each group against the diagonal, on which stated and seen agree."""
    figure = Figure(figsize=(9, 4.6), constrained_layout=True)
    figure.suptitle("Detours by their stated chance (their number, 95 % interval)")
    panels = figure.subplots(1, len(groups), sharex=True, sharey=True)
    for axes, (name, bins) in zip(panels, groups.items(), strict=True):
        counts, stated, seen, low, high = np.reshape(bins, (-1, 5)).T
        axes.axline((1, 1), slope=1, color="grey", linewidth=1)
        axes.errorbar(stated, seen, [seen - low, high - seen], fmt="o", capsize=3, color="#0072b2")
        for count, x, y in zip(counts, stated, low, strict=True):
            style = {"textcoords": "offset points", "ha": "center", "va": "top"}
            axes.annotate(f"{count:,.0f}", (x, y), (0, -5), **style)
        axes.margins(0.08, 0.11)
        axes.set(title=name, xlabel="stated success_probability")
        axes.grid(alpha=0.25)
    panels[0].set_ylabel("share that reached the pad")
    figure.savefig(path, dpi=100)

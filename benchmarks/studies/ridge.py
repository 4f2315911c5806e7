"""`lookahead` on the two reference missions, beside the baselines, the release and the bound."""

from __future__ import annotations

from dataclasses import replace

from rrrp_planner.cli.output import with_interval
from rrrp_planner.mission import load_mission
from rrrp_planner.sim.plots import draw_comparison
from rrrp_planner.sim.study import Case
from studies import release
from studies.baselines import label, paper, rule, tuned
from studies.bench import MISSIONS, Bench, percent, table
from studies.foresight import least_overhead

DURATION = 15_000.0
_A_POINT = 0.01
_BOUND_DRAWS = 5


def run(bench: Bench, duration: float) -> None:
    for name in ("ridge", "ridge_small_battery"):
        _compare(bench, name, duration)


def _compare(bench: Bench, name: str, duration: float) -> None:
    path = MISSIONS / f"{name}.yaml"
    mission = load_mission(path)
    case = Case(mission, "lookahead", bench.runs, duration)
    kinds = (
        paper(case, (750.0, 1000.0, 1250.0, 1500.0, 2000.0)),
        rule(case, "greedy", (30, 35, 40, 45, 50)),
        rule(case, "queue", (90, 100)),
    )
    baselines = [tuned(bench, kind, 2, duration) for kind in kinds]
    ours, metered, *others = results = bench.fly(
        [case, replace(case, sensors=("power",)), *baselines]
    )
    released, failures = release.simulate(bench, path.read_text(), duration)
    draws = min(_BOUND_DRAWS, bench.runs)
    rows = [
        [label(r.case), with_interval(r.summary.overhead, ".1%"), r.summary.failures]
        for r in results
    ]
    rows.append(["lookahead, last release", percent(released), failures])
    rows.append(["bound with foresight", percent(least_overhead(mission, duration, draws)), ""])
    header = ["policy", "overhead", "failed runs"]
    table(f"{name}: {bench.runs} runs of {duration:,.0f} s", header, rows)
    if name == "ridge":
        draw_comparison([r.summary for r in (ours, *others)], bench.options.plots / "policies.png")
    for result in (ours, metered):
        title, overhead = f"{name}, {label(result.case)}", result.summary.overhead.value
        bench.expect_safe(title, result)
        bench.expect(
            overhead <= released + _A_POINT,
            f"{title}: an overhead of {overhead:.1%}, where the release has {released:.1%}",
        )

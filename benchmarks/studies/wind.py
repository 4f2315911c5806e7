"""Ridge in winds that the planner is not told of, with its energy drawn once a sortie."""

from __future__ import annotations

from rrrp_planner.mission import load_mission
from rrrp_planner.model.energy import PolynomialEnergy
from rrrp_planner.model.wind import Wind
from rrrp_planner.sim.study import Case
from rrrp_planner.sim.weather import Weather
from studies import release
from studies.baselines import label, paper, rule, tuned
from studies.bench import MISSIONS, Bench, percent, table, with_uavs
from studies.foresight import least_overhead

DURATION = 10_000.0
_WEATHERS = {
    "calm": Weather(),
    **{f"8 m/s from {bearing}°": Weather((8.0, bearing)) for bearing in (0, 90, 180, 270)},
    "a front of 9 m/s from 225°": Weather(front=(9.0, 225.0)),
}
_MOST_OVERHEAD = 0.30  # in a steady wind
_A_POINT = 0.01
_BOUND_DRAWS = 3


def run(bench: Bench, duration: float) -> None:
    path, rows, overheads = MISSIONS / "ridge.yaml", [], {}
    mission = with_uavs(load_mission(path), energy=PolynomialEnergy(), max_airspeed=18.0)

    for name, weather in _WEATHERS.items():
        case = Case(mission, "lookahead", bench.runs, duration, weather=weather)
        rivals = [
            *paper(case, (1000.0, 1500.0)),
            *rule(case, "greedy", (45, 60)),
            *rule(case, "queue", (100,)),
        ]
        ours, rival = bench.fly([case, tuned(bench, rivals, 2, duration)])
        overheads[name], theirs = (r.summary.overhead.value for r in (ours, rival))
        bound = None
        if not weather.front:
            wind = Wind.blowing(*weather.steady or (0.0, 0.0)).velocity
            bound = least_overhead(mission, duration, min(_BOUND_DRAWS, bench.runs), wind)
        rows.append([name, percent(overheads[name]), ours.summary.failures, label(rival.case)])
        rows[-1] += [percent(theirs), rival.summary.failures, percent(bound)]
        bench.expect_safe(f"wind, {name}", ours)
        if weather.steady:
            miss = f"wind, {name}: an overhead of {overheads[name]:.1%}"
            bench.expect(overheads[name] <= _MOST_OVERHEAD, miss)
    text = path.read_text().replace("redraw: leg", "redraw: sortie")
    released, failures = release.simulate(bench, text, duration)
    rows.append(["calm, last release", percent(released), failures, "", "", "", ""])
    bench.expect(
        overheads["calm"] <= released + _A_POINT,
        f"wind, calm: an overhead of {overheads['calm']:.1%}; the release's is {rows[-1][1]}",
    )
    table(
        f"Wind: {bench.runs} runs of {duration:,.0f} s",
        ["wind", "lookahead", "failed runs", "best baseline", "overhead", "failed runs", "bound"],
        rows,
    )

"""What each mechanism of the planner earns: reference sites and mishaps, with one at a time off."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from unittest.mock import patch

from rrrp_planner.mission import Mission, load_mission
from rrrp_planner.planning import Planner
from rrrp_planner.planning.params import PlanningParams
from rrrp_planner.sim.run import fly
from rrrp_planner.sim.stress.search import fly_trial
from rrrp_planner.sim.stress.trial import Trial
from rrrp_planner.sim.world import World
from studies.bench import MISSIONS, Bench, percent, table
from studies.one_flight import Meter

DURATION = 15_000.0
_TRIALS = 40  # of the search, for each run
_RESERVE = 0.15  # on its sites
_SWITCHED_OFF = {
    "nothing": {},
    "the cost-to-go": {"look_ahead": 0},
    "charge to spare for a mishap": {"mishap_cost": 0.0},
    "the cost of a change": {"change_cost": 0.0},
    "the price of a pad's time": {"pad_price": 0.0},
}


def run(bench: Bench, duration: float) -> None:
    sites = [load_mission(path) for path in (MISSIONS / "ridge.yaml", bench.options.farm)]
    meter, rows = Meter(), []
    for name, change in _SWITCHED_OFF.items():
        params = replace(PlanningParams(), **change)
        with patch("rrrp_planner.sim.station.Planner", partial(Planner, params=params)):
            cells = [_figures(site, meter, bench.runs, duration) for site in sites]
            cells.append(_with_mishaps(_TRIALS * bench.runs))
        rows.append([name, *(cell for each in cells for cell in each)])
    figures = ["on task", "told per flown", "lowest charge", "least share"]
    header = [f"{site}: {figure}" for site in ("ridge", "farm") for figure in figures]
    header += [f"mishaps: {each}" for each in ("on task", "runs in the reserve", "broken promises")]
    table(f"Mechanisms: {bench.runs} runs of {duration:,.0f} s", ["without", *header], rows)


def _with_mishaps(trials: int) -> list[str]:
    results = [fly_trial(Trial(seed)) for seed in range(trials)]
    return [
        percent(sum(result.time_on_task for result in results) / trials),
        f"{sum(result.lowest_charge < _RESERVE for result in results)} of {trials}",
        str(sum(bool(result.broken) for result in results)),
    ]


def _figures(mission: Mission, meter: Meter, runs: int, duration: float) -> list[str]:
    charges, outcomes, told = [1.0], [], 0

    def watch(world: World, *_: object) -> None:
        charges.extend(event.charge for event in world.events)

    for seed in range(runs):
        meter.reset()
        outcomes.append(fly(mission, "lookahead", duration, (0, seed), watch=watch))
        told += meter.told - meter.pending
    shares = [sum(o.task_times[uav.name] for o in outcomes) for uav in mission.uavs]
    return [
        percent(sum(shares) / sum(outcome.uav_time for outcome in outcomes)),
        f"{told / sum(outcome.rendezvous for outcome in outcomes):.2f}",
        percent(min(charges)),
        f"{min(shares) * len(shares) / sum(shares):.2f}",
    ]

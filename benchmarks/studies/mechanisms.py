"""What each mechanism of the planner earns: the reference sites with one at a time off."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from unittest.mock import patch

from rrrp_planner.mission import Mission, load_mission
from rrrp_planner.planning import Planner
from rrrp_planner.planning.params import PlanningParams
from rrrp_planner.sim.run import fly
from rrrp_planner.sim.world import World
from studies.bench import MISSIONS, Bench, percent, table
from studies.one_flight import Meter

DURATION = 15_000.0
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
        rows.append([name, *(cell for each in cells for cell in each)])
    figures = ["on task", "told per flown", "lowest charge", "least share"]
    header = [f"{site}: {figure}" for site in ("ridge", "farm") for figure in figures]
    table(f"Mechanisms: {bench.runs} runs of {duration:,.0f} s", ["without", *header], rows)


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

"""Prints the processor time of each plan of one flight, as JSON. It runs on the release too.

python replan.py {ridge,large} SECONDS [zones]
"""

from __future__ import annotations

import json
import sys
from dataclasses import replace
from pathlib import Path
from time import process_time

from rrrp_planner import mission as missions
from rrrp_planner.planning import Planner
from rrrp_planner.sim import sites
from rrrp_planner.sim.run import observe, report_period
from rrrp_planner.sim.world import World


def main(site: str, duration: str, zones: str = "") -> None:
    if site == "ridge":
        mission = missions.load_mission(Path(__file__).parents[1] / "missions/ridge.yaml")
    else:
        mission = sites.generate_site(1, 100, 25)
    if zones:
        mission = replace(sites.with_zones(mission, 1, 20, 50), wind=missions.WindForecast(5, 250))
    planner, world, step, seconds = Planner(mission), World(mission), report_period(mission), []
    while world.time < float(duration) and not world.failed:
        observe(planner, world)
        if planner.due(world.time):
            start = process_time()
            plan = planner.plan(world.time)
            seconds.append(process_time() - start)
            world.deliver_plan(plan)
        world.advance(step)
    print(json.dumps(seconds))


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Flies one run and prints its figures as JSON. It runs on the last release too.

python one_flight.py SITE SECONDS SEED [zones]

SITE is a mission file, or `fleet:UAVS:UGVS`, or `farm:SEED:UAVS:PADS`.
"""

from __future__ import annotations

import json
import sys
from collections.abc import Callable
from dataclasses import replace
from time import process_time
from typing import Any

from rrrp_planner import solvers
from rrrp_planner.mission import Mission, WindForecast, load_mission
from rrrp_planner.planning import Action, Plan, Planner
from rrrp_planner.sim import sites
from rrrp_planner.sim.run import fly


class Meter:
    """Times each plan, and counts those in which `solve` ran and the rendezvous that are told."""

    def __init__(self) -> None:
        self.reset()
        plan, solve = Planner.plan, solvers.solve

        def counted(*arguments: Any, **keys: Any) -> Any:
            self._solves += 1
            return solve(*arguments, **keys)

        for name, module in list(sys.modules.items()):
            if name.startswith("rrrp_planner.planning") and vars(module).get("solve") is solve:
                vars(module)["solve"] = counted
        Planner.plan = lambda planner, time: self._measure(plan, planner, time)  # type: ignore[method-assign,assignment]

    def reset(self) -> None:
        """Forget what has been measured."""
        self.seconds: list[float] = []
        self.solved = self.told = self._solves = 0
        self.pending = 0  # of those told, in the last plan: they are neither flown nor withdrawn
        self._standing: dict[str, tuple[int, str, int]] = {}

    def _measure(self, make: Callable[..., Plan], planner: Planner, time: float) -> Plan:
        solves, start = self._solves, process_time()
        plan = make(planner, time)
        self.seconds.append(process_time() - start)
        self.solved += self._solves > solves
        self.pending = 0
        for name, orders in plan.assignments.items():
            if orders.action is Action.RENDEZVOUS:
                rendezvous = (orders.id, orders.ugv, orders.pad)
                self.told += rendezvous != self._standing.get(name)
                self._standing[name] = rendezvous
                self.pending += orders.rendezvous_time > time
        return plan


def mission_of(site: str) -> Mission:
    kind, *numbers = site.split(":")
    if kind == "fleet":
        return sites.generate_site(1, *map(int, numbers))
    if kind == "farm":
        return sites.generate_farm(*map(int, numbers), zones=0)
    return load_mission(site)


def main(site: str, duration: str, seed: str, zones: str = "") -> None:
    mission = mission_of(site)
    if zones:
        mission = replace(sites.with_zones(mission, 1, 20, 50), wind=WindForecast(5, 250))
    meter, start = Meter(), process_time()
    outcome = fly(mission, "lookahead", float(duration), (0, int(seed)))
    figures = {
        "processor_time": process_time() - start,
        "plan_times": meter.seconds,
        "solved": meter.solved,
        "told": meter.told - meter.pending,
        "lost": outcome.failure is not None,
        **{key: getattr(outcome, key) for key in ("time", "uav_time", "task_time", "rendezvous")},
    }
    print(json.dumps(figures, default=float))


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Print the plan for the start of a mission."""

from __future__ import annotations

import argparse
import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from rrrp_planner.cli.arguments import add_mission
from rrrp_planner.cli.output import print_json, print_table

if TYPE_CHECKING:
    from rrrp_planner.planning import Assignment, Step


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    add_mission(parser, plot="the tours and the planned detours")


def run(args: argparse.Namespace) -> int:
    """Plan once, with every vehicle at its start."""
    from rrrp_planner.mission import load_mission
    from rrrp_planner.planning import Planner
    from rrrp_planner.sim.run import observe
    from rrrp_planner.sim.world import World

    mission = load_mission(args.mission)
    planner = Planner(mission)
    observe(planner, World(mission), sensors=("flags",))
    plan = planner.plan(0.0)
    if args.plot:
        from rrrp_planner.sim.plots import draw_plan

        draw_plan(mission, plan, args.plot)
    if args.json:
        print_json(asdict(plan, dict_factory=_without_infinities))
        return 0
    headings = ["UAV", "action", "leaves", "pad", "meets at", "on pad (s)", "resumes", "delay (s)",
                "success", "reason"]  # fmt: skip
    print_table([headings, *map(_row, plan.assignments.values())])
    for name, orders in plan.assignments.items():
        if orders.steps:
            print(f"\n{name}:")
        for number, step in enumerate(orders.steps, 1):
            print(f"  {number}. {', '.join(_clauses(step))}")
    print(
        f"\n{plan.status}: the chance that any UAV runs out is {1 - plan.success_probability:.2g}, "
        f"and the tolerance is {plan.risk_tolerance:g}. {plan.reason}".rstrip()
    )
    return 0


def _without_infinities(fields: list[tuple[str, Any]]) -> dict[str, Any]:
    """Give null for a time that is no limit, since JSON has no infinity."""
    return {key: None if value in (math.inf, -math.inf) else value for key, value in fields}


def _row(orders: Assignment) -> list[str]:
    details = [""] * 6
    if orders.action == "rendezvous":
        east, north, _ = orders.rendezvous_position
        node = orders.depart_node
        details = [
            "now" if node < 0 else f"node {node}, {orders.depart_time:.0f} s",
            f"{orders.ugv}/{orders.pad}",
            f"({east:.0f}, {north:.0f})",
            f"{orders.rendezvous_time:.0f} to {orders.release_time:.0f}",
            f"node {orders.resume_node}",
            f"{orders.detour_time:.0f}",
        ]
    chance = f"{orders.success_probability:.4f}"
    return [orders.uav, str(orders.action), *details, chance, orders.reason]


def _clauses(step: Step) -> list[str]:
    """Return a step in words."""
    path = " > ".join(str(tuple(map(round, point))) for point in step.path)
    clauses = []
    if step.kind != "dock" and step.take_off_after > 0:
        clauses.append(f"if down, take off at {step.take_off_after:.0f} s")
    if step.kind == "tour":
        start = f" from node {step.first_node}" if step.first_node >= 0 else ""
        end = f" to node {step.last_node}" if step.last_node >= 0 else ""
        clauses += [f"fly {path}"] * bool(path) + [f"fly the tour{start}{end}"]
    elif step.kind == "dock":
        clauses.append(f"dock on {step.ugv}/{step.pad}")
        clauses += [f"stay {step.duration:.0f} s"] * (step.duration > 0)
        clauses += [f"charge to {step.charge:.0%}"] * (step.charge > 0)
        clauses += [f"free the pad by {step.vacate_at:.0f} s"] * (step.vacate_at < math.inf)
    else:
        clauses += [f"fly {path}"] * bool(path) + ["land"] * (step.kind == "land")
    if 0 < step.until < math.inf:
        clauses.append(
            f"{'until about' if step.kind == 'tour' else 'wait until'} {step.until:.0f} s"
        )
    return clauses

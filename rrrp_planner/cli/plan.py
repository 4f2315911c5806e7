"""Print the plan for the start of a mission."""

from __future__ import annotations

import argparse
import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import pairwise, starmap
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rrrp_planner.cli.arguments import add_mission
from rrrp_planner.cli.output import print_json, print_table

if TYPE_CHECKING:
    from rrrp_planner.mission import Mission
    from rrrp_planner.model.road_graph import RoadGraph
    from rrrp_planner.planning import Assignment, Drive, Plan, Step

_AT_ONCE = 2.0  # seconds
_STOPS = {"landing": "{} lands", "take_off": "{} takes off", "depot": "it refills at its depot"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    add_mission(parser, plot="the tours and the planned detours")


def run(args: argparse.Namespace) -> int:
    """Print each UAV's orders, each UGV's drive, and the alarms."""
    from rrrp_planner.mission import load_mission

    mission = load_mission(args.mission)
    plan = first_plan(mission, args.plot)
    if args.json:
        print_json({**as_json(plan), "on_call": on_call_facts(mission)})
        return 0
    headings = ["UAV", "action", "leaves", "pad", "meets at", "on pad (s)", "resumes", "delay (s)",
                "success", "reason"]  # fmt: skip
    print_table([headings, *(_row(orders, plan) for orders in plan.assignments.values())])
    for name, orders in plan.assignments.items():
        if orders.steps:
            print(f"\n{name}:")
        for number, step in enumerate(orders.steps, 1):
            print(f"  {number}. {', '.join(_clauses(step, number == 1))}")
    print_drives(mission, plan)
    if plan.alarms:
        print("\nAlarms:")
    for alarm in plan.alarms:
        print(f"- {alarm.vehicle}{' is in danger' * alarm.danger}: {alarm.text}.")
    print(
        f"\n{plan.status}: the chance that any UAV runs out is {1 - plan.success_probability:.2g}, "
        f"and the tolerance is {plan.risk_tolerance:g}. {plan.reason}".rstrip()
    )
    return 0


def first_plan(mission: Mission, plot: Path | None) -> Plan:
    """Plan once, with every vehicle at its start, and draw that if a file is given."""
    from rrrp_planner.planning import Planner
    from rrrp_planner.sim.run import observe
    from rrrp_planner.sim.world import World

    planner = Planner(mission)
    observe(planner, World(mission), sensors=("flags",))
    plan = planner.plan(0.0)
    if plot:
        from rrrp_planner.sim.plots import draw_plan

        draw_plan(mission, plan, plot)
    return plan


def on_call_facts(mission: Mission) -> dict[str, dict[str, Any]]:
    """Return the metres of road that each UGV on call can use, and its depot."""
    return {
        ugv.name: {
            "road_length": _length(mission.roads_of(ugv)),
            "depot": ugv.depot and asdict(ugv.depot),
        }
        for ugv in mission.ugvs
        if ugv.on_call
    }


def _length(roads: RoadGraph) -> float:
    """Return the metres of road, whichever ways it may be driven."""
    ends = map(frozenset, roads.links.tolist())
    return sum(dict(zip(ends, roads.lengths.tolist(), strict=True)).values())


def print_drives(mission: Mission, plan: Plan) -> None:
    """Print where each UGV on call goes, and why."""
    for name, facts in on_call_facts(mission).items():
        drive, depot = plan.drives[name], facts["depot"]
        home = f", with a depot at {_place(depot['at'])}" if depot else ""
        print(f"\n{name}, on call on {facts['road_length']:,.0f} m of road{home}: {drive.reason}")
        for number, leg in enumerate(_legs(drive), 1):
            print(f"  {number}. {leg}")


def _legs(drive: Drive) -> Iterator[str]:
    """Yield each stop in words, with the way there."""
    here = 0
    for stop in drive.stops:
        metres = sum(starmap(math.dist, pairwise(drive.path[here : stop.index + 1])))
        here = stop.index
        way = f"drive {metres:,.0f} m to {_place(drive.path[here])} by {drive.times[here]:.0f} s, "
        yield f"{way * (metres > 0)}stand while {_STOPS[stop.kind].format(stop.uav)}"


def _place(point: Sequence[float]) -> str:
    return f"({round(point[0])}, {round(point[1])})"


def as_json(orders: Plan | Drive) -> dict[str, Any]:
    """Return the fields of some orders."""
    return asdict(orders, dict_factory=_without_infinities)


def _without_infinities(fields: list[tuple[str, Any]]) -> dict[str, Any]:
    """Give null for a time that is no limit, since JSON has no infinity."""
    return {key: None if value in (math.inf, -math.inf) else value for key, value in fields}


def _row(orders: Assignment, plan: Plan) -> list[str]:
    """A UAV that is to leave in the middle of a leg is told to continue, though it is booked."""
    details = [""] * 6
    booked = (a for a in (orders, *plan.other_rendezvous) if a.uav == orders.uav and a.ugv)
    if meeting := next(booked, None):
        leaves = f"{meeting.depart_time:.0f} s" if meeting.depart_time > _AT_ONCE else "now"
        details = [
            f"node {meeting.depart_node}, {leaves}" if meeting.depart_node >= 0 else leaves,
            f"{meeting.ugv}/{meeting.pad}",
            _place(meeting.rendezvous_position),
            f"{meeting.rendezvous_time:.0f} to {meeting.release_time:.0f}",
            f"node {meeting.resume_node}",
            f"{meeting.detour_time:.0f}",
        ]
    chance = f"{orders.success_probability:.4f}"
    return [orders.uav, str(orders.action), *details, chance, orders.reason]


def _clauses(step: Step, is_first: bool) -> list[str]:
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
    elif step.kind == "land" and is_first and len(step.path) == 1:
        clauses.append(f"be on the ground at {path}")
    else:
        clauses += [f"fly {path}"] * bool(path) + ["land"] * (step.kind == "land")
    if 0 < step.until < math.inf:
        clauses.append(
            f"{'until about' if step.kind == 'tour' else 'wait until'} {step.until:.0f} s"
        )
    return clauses

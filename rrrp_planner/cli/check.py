"""Validate a mission and say whether it can be sustained."""

from __future__ import annotations

import argparse
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from rrrp_planner.cli.arguments import add_mission
from rrrp_planner.cli.output import print_json, print_table

if TYPE_CHECKING:
    from rrrp_planner.mission import Mission, Vehicle
    from rrrp_planner.sim.feasibility import Assessment


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    add_mission(parser)


def run(args: argparse.Namespace) -> int:
    """Print the vehicles and the verdict."""
    from rrrp_planner.mission import load_mission

    mission = load_mission(args.mission)
    from rrrp_planner.sim.feasibility import assess

    vehicles = {vehicle.name: _describe(mission, vehicle) for vehicle in mission.vehicles}
    verdict, origin = assess(mission), mission.origin
    if args.json:
        facts = {
            "vehicles": vehicles,
            "origin": origin and asdict(origin),
            "notices": mission.notices,
        }
        print_json({**facts, "sustainable": verdict.sustainable, **asdict(verdict)})
        return 0
    rows: list[list[object]] = [
        ["vehicle", "nodes", "cycle (m)", "cycle (s)", "battery (s)", "pads", "up (m)"]
    ]
    for vehicle, facts in zip(mission.vehicles, vehicles.values(), strict=True):
        numbers = (facts.get(key) for key in ("nodes", "length", "cycle_time", "endurance", "pads"))
        cells = ("" if value is None else f"{value:,.0f}" for value in numbers)
        heights = vehicle.tour.heights
        span = dict.fromkeys(f"{round(float(z)):,}" for z in (heights.min(), heights.max()))
        rows.append([vehicle.name, *cells, " to ".join(span)])
    print_table(rows)
    if origin:
        print(f"\nOrigin: lat {origin.lat:.7f}, lon {origin.lon:.7f}, alt {origin.alt:g} m")
    if mission.notices:
        print("\nNotices:", *(f"- {notice}" for notice in mission.notices), sep="\n")
    print("", _conclusion(verdict), sep="\n")
    if estimates := _estimates(verdict):
        print("\nEstimates, which `rrrp simulate` can test:", *estimates, sep="\n- ")
    return 0


def _conclusion(verdict: Assessment) -> str:
    if not verdict.sustainable:
        return "\n- ".join(
            ["The mission cannot be sustained:", *(f"{p}." for p in verdict.problems)]
        )
    if verdict.trial_time:
        return (
            f"The mission can be sustained: a trial of {verdict.trial_time:,.0f} s kept within the "
            "risk tolerance."
        )
    return (
        "Every leg is within reach and there are pads enough on average. The fleet is too large "
        "for a quick trial; run `rrrp simulate` to test the timing."
    )


def _estimates(verdict: Assessment) -> list[str]:
    lines = []
    if limit := verdict.wind_limit:
        lines.append(
            f"Every node can be served in a steady wind of up to {limit.speed:.1f} m/s. Wind is "
            f"worst from {limit.from_degrees:.0f} degrees, and first cuts {limit.uav} off from "
            f"node {limit.node}."
        )
    if verdict.sustainable:
        lines += [
            f"The UAVs fly for {verdict.time_flying:.0%} of the time, and are on task for "
            f"{verdict.time_on_task:.0%}. The pads are busy for {verdict.pad_use:.0%}.",
            f"With one more pad they would be on task for "
            f"{verdict.time_on_task_with_another_pad:.0%}.",
        ]
    return lines + [
        f"The battery of {name} lasts {seconds / 3600:,.1f} hours, after which it charges no UAV."
        for name, seconds in verdict.ugv_battery_life.items()
    ]


def _describe(mission: Mission, vehicle: Vehicle) -> dict[str, Any]:
    from rrrp_planner.mission import Uav, Ugv
    from rrrp_planner.model.timetable import timetable
    from rrrp_planner.sim.feasibility.capacity import ugv_cycle_time
    from rrrp_planner.sim.run import endurance

    tour = vehicle.tour
    facts: dict[str, Any] = {"nodes": tour.task_nodes, "length": tour.horizontal_length}
    if isinstance(vehicle, Uav):
        facts["cycle_time"] = float(timetable(tour, mission.flight(vehicle)).lap.time)
        facts["endurance"] = endurance(vehicle)
    if isinstance(vehicle, Ugv):
        facts["cycle_time"] = ugv_cycle_time(vehicle)
        facts["pads"] = vehicle.pads
    return facts

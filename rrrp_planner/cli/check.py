"""Validate a mission and say whether it can be sustained."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from rrrp_planner.cli.arguments import add_mission
from rrrp_planner.cli.output import print_json, print_table
from rrrp_planner.cli.plan import as_json, first_plan, on_call_facts, print_drives

if TYPE_CHECKING:
    from rrrp_planner.mission import Mission, Vehicle
    from rrrp_planner.sim.feasibility import Assessment

_MOSTLY_FLOWN = 0.95  # of the legs
_WORTH_CALLING = 0.02  # of the time on task: a trial cannot tell a smaller gain


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    add_mission(parser, plot="the site and the first plan")


def run(args: argparse.Namespace) -> int:
    """Print the vehicles and the verdict."""
    from rrrp_planner.mission import load_mission

    mission = load_mission(args.mission)
    from rrrp_planner.sim.feasibility import assess

    vehicles = {vehicle.name: _describe(mission, vehicle) for vehicle in mission.vehicles}
    on_call, origin = on_call_facts(mission), mission.origin
    plan = first_plan(mission, args.plot) if on_call or args.plot else None
    if args.json:
        verdict = assess(mission)
        facts = {
            "vehicles": vehicles,
            "origin": origin and asdict(origin),
            "notices": mission.notices,
            "on_call": on_call,
            "drives": {name: as_json(drive) for name, drive in plan.drives.items()} if plan else {},
        }
        print_json({**facts, "sustainable": verdict.sustainable, **asdict(verdict)})
        return 0
    rows: list[list[object]] = [
        ["vehicle", "nodes", "cycle (m)", "cycle (s)", "battery (s)", "pads", "up (m)"]
    ]
    for vehicle, facts in zip(mission.vehicles, vehicles.values(), strict=True):
        facts = {"pads": facts["pads"]} if vehicle.name in on_call else facts  # it has no cycle
        numbers = (facts.get(key) for key in ("nodes", "length", "cycle_time", "endurance", "pads"))
        cells = ("" if value is None else f"{value:,.0f}" for value in numbers)
        heights = vehicle.tour.heights
        span = dict.fromkeys(f"{round(float(z)):,}" for z in (heights.min(), heights.max()))
        rows.append([vehicle.name, *cells, " to ".join(span)])
    print_table(rows)
    if plan:
        print_drives(mission, plan)
    if origin:
        print(f"\nOrigin: lat {origin.lat:.7f}, lon {origin.lon:.7f}, alt {origin.alt:g} m")
    if mission.notices:
        print("\nNotices:", *(f"- {notice}" for notice in mission.notices), sep="\n")
    print(flush=True)
    verdict = assess(mission)
    print(_conclusion(verdict))
    if estimates := list(_estimates(mission, verdict)):
        print("\nEstimates, which `rrrp simulate` can test:", *estimates, sep="\n- ")
    return 0


def _conclusion(verdict: Assessment) -> str:
    if verdict.sustainable and verdict.trial_time:
        return (
            "The mission can be sustained: every leg is within reach, there are pads enough, and "
            f"every UAV kept working in a trial of {_duration(verdict.trial_time)}."
        )
    if verdict.sustainable:
        return (
            "Every leg is within reach and there are pads enough on average. The fleet is too "
            "large for a quick trial; run `rrrp simulate` to test the timing."
        )
    if (seconds := verdict.work_stops_after) is None:
        when = "It may run for a long time, but has too little in hand to count on that"
    else:
        when = "A UAV's work stops " + (
            f"after about {_duration(seconds)}" if seconds >= 60 else "at once"
        )
    lines = [f"The mission cannot be sustained. {when}:", *(f"- {p}." for p in verdict.problems)]
    if not verdict.remedies:
        return "\n".join([*lines, "\nNo small change that was tried cures it."])
    lines.append(f"\n{'Any one of these' if verdict.remedies[1:] else 'This'} cured it when tried:")
    return "\n".join(lines + [f"- {words[0].upper()}{words[1:]}." for words in verdict.remedies])


def _estimates(mission: Mission, verdict: Assessment) -> Iterator[str]:
    if limit := verdict.wind_limit:
        yield f"Every node can be served in a steady wind of up to {limit.speed:.1f} m/s. " + (
            f"That is the max_wind of {limit.uav}."
            if limit.by_max_wind
            else f"Wind is worst from {limit.from_degrees:.0f} degrees, and first cuts "
            f"{limit.uav} off from node {limit.node}."
        )
    if verdict.sustainable:
        yield (
            f"The UAVs fly for {verdict.time_flying:.0%} of the time, and are on task for "
            f"{verdict.time_on_task:.0%}. The pads are busy for {verdict.pad_use:.0%}."
        )
        if len(mission.uavs) > sum(ugv.pads for ugv in mission.ugvs):
            share = verdict.time_on_task_with_another_pad
            yield f"With one more pad they would be on task for {share:.0%}."
    if verdict.legs_flown is not None and verdict.legs_flown < _MOSTLY_FLOWN:
        yield (
            f"In the trial {1 - verdict.legs_flown:.0%} of the legs' length was not flown, since a "
            "recharge replaces a leg. If the legs are the job, add `cover: legs`."
        )
    if gain := verdict.on_call_gain:
        result = "the mission could not be sustained"
        if gain.time_on_task_on_call is not None:
            share = gain.time_on_task_on_call - gain.time_on_task
            gained = f"{100 * share:.0f} points of" if share >= _WORTH_CALLING else "little or no"
            result = f"the trial gained {gained} time on task"
        yield f"With `patrol: on_call` for {', '.join(gain.ugvs)}, {result}."
    for ugv in mission.ugvs:
        if seconds := verdict.ugv_battery_life.get(ugv.name):
            then = "goes to its depot" if ugv.depot else "charges no UAV"
            yield f"The battery of {ugv.name} lasts {_duration(seconds)}, after which it {then}."


def _duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} minutes" if seconds < 7200 else f"{seconds / 3600:,.1f} hours"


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

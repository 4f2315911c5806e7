"""UGVs on call, against a driving rule, a patrol, parked UGVs and a bound.

python benchmarks/on_call.py [STUDY ...] [--runs N] [--duration S] [--survey MISSION]

Every figure that misses its limit is listed at the end, and the exit status is then 1.
"""

from __future__ import annotations

import argparse
import random
import resource
import sys
from collections.abc import Iterator, Sequence
from statistics import median
from time import process_time
from typing import Any

from driving import bound, sites
from driving.rule import fly_rule
from studies.bench import percent, table

from rrrp_planner.mission import Mission, load_mission, mission_from_dict
from rrrp_planner.planning import Planner
from rrrp_planner.sim.run import fly, observe
from rrrp_planner.sim.score import Outcome
from rrrp_planner.sim.weather import Weather
from rrrp_planner.sim.world import World

_MARGINS = (0.02, 0.03, 0.04, 0.05, 0.06, 0.08, 0.1, 0.12)  # of a battery, for the rule
_LEVELS = (0.8, 0.9)  # that the rule may charge to, on a contact charger
_SURVEY_RUN = 60_000.0  # seconds, as for `rrrp simulate`: in less, one recharge is half a point

Misses = Iterator[str]


def calm(options: argparse.Namespace) -> Misses:
    """Compare the planner with the rule, which is tuned on the very runs that it is judged on."""
    rows = []
    for kind in options.sites:
        missions = [mission_from_dict(keys) for keys in _layouts(kind, options.runs)]
        flown = _fly(missions, options.duration)
        ruled, margin = _tuned_rule(missions, options.duration)
        most = sum(
            bound.most_task_time(m, m.roads_of(m.ugvs[0]).places, options.duration)
            for m in missions
        )
        least = sum(len(m.uavs) for m in missions) * options.duration / most - 1
        rows.append([kind, _figure(flown), _figure(ruled), percent(margin), percent(least)])
        print(*rows[-1], file=sys.stderr)
        yield from _faults(kind, flown)
        if _overhead(flown) > _overhead(ruled):
            yield f"{kind}: the planner's overhead is above the rule's"
    table("Overhead in calm air", ["Site", "Planner", "Rule", "Its margin", "Bound"], rows)


def uncalled(options: argparse.Namespace) -> Misses:
    """Fly the same sites with UGVs that patrol, and with UGVs parked at the best places."""
    rows = []
    for kind in options.sites:
        layouts = _layouts(kind, options.runs)
        patrols = [mission_from_dict(sites.on_patrol(keys)) for keys in layouts]
        places = (bound.best_parking(mission_from_dict(keys), options.duration) for keys in layouts)
        parked = list(map(mission_from_dict, map(sites.parked, layouts, places)))
        rows.append([kind, *(_figure(_fly(each, options.duration)) for each in (patrols, parked))])
        print(*rows[-1], file=sys.stderr)
    table("Overhead with no calls", ["Site", "Patrolling", "Parked"], rows)
    yield from ()


def wind(options: argparse.Namespace) -> Misses:
    """Fly in 5 m/s with gusts, from another side in each run. The planner has no forecast."""
    rows = []
    for kind in options.sites:
        flown = []
        for run, keys in enumerate(_layouts(kind, options.runs)):
            weather = Weather((5.0, 360 * run / options.runs), gusts=1.0)
            mission = mission_from_dict(keys)
            flown.append(fly(mission, duration=options.duration, seed=(0, run), weather=weather))
        rows.append([kind, _figure(flown), sum(bool(outcome.broken) for outcome in flown)])
        print(*rows[-1], file=sys.stderr)
        yield from _faults(f"{kind} in wind", flown)
    table("Overhead in 5 m/s of wind", ["Site", "Planner", "Runs with a broken promise"], rows)


def scale(options: argparse.Namespace) -> Misses:
    """Time the plans for 20 UAVs and 5 UGVs, on ever more roads."""
    rows, medians, loads = [], [], []
    for side in (33, 101):
        keys, start = sites.town(side), process_time()
        mission = mission_from_dict(keys)
        loads.append(process_time() - start)
        seconds = _plan_times(mission, 900.0)
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        medians.append(median(seconds))
        times = (f"{each:.2f}" for each in (loads[-1], medians[-1], max(seconds)))
        rows.append([2 * side * (side - 1), len(seconds), *times, round(megabytes)])
    header = ["Edges", "Plans", "Loading (s)", "Median (s)", "Slowest (s)", "Memory (MB)"]
    table("A town", header, rows)
    if loads[1] > 10 * loads[0]:
        yield f"town: ten times the roads take {loads[1] / loads[0]:.0f} times as long to load"
    if medians[1] > min(1.0, 10 * medians[0]) or megabytes > 500:
        yield "town: a plan takes too much time or memory"


def cover(options: argparse.Namespace) -> Misses:
    """Fly every metre of a survey, and of a leg that is longer than a battery."""
    survey = load_mission(options.survey) if options.survey else mission_from_dict(sites.survey())
    cases = (("survey", survey, 1 / 1.124), ("pipeline", mission_from_dict(sites.pipeline()), 0.75))
    rows = []
    for name, mission, least in cases:
        flown = _fly([mission] * -(-options.runs // 5), _SURVEY_RUN)
        share = sum(o.metres_flown for o in flown) / sum(o.metres_passed for o in flown)
        on_task = 1 / (1 + _overhead(flown))
        rows.append([name, f"{share:.2%}", _figure(flown), percent(on_task)])
        yield from _faults(name, flown)
        if share < 0.9999 or on_task < least:
            yield f"{name}: {share:.2%} is flown, with {on_task:.1%} of the time on task"
    table("Every metre", ["Site", "Legs flown", "Overhead", "On task"], rows)


def _layouts(kind: str, runs: int) -> list[sites.Keys]:
    return [sites.KINDS[kind](random.Random(f"{kind} {run}")) for run in range(runs)]


def _fly(missions: Sequence[Mission], duration: float) -> list[Outcome]:
    return [fly(mission, duration=duration, seed=(0, run)) for run, mission in enumerate(missions)]


def _tuned_rule(missions: Sequence[Mission], duration: float) -> tuple[list[Outcome], float]:
    """Return the rule's runs at its best level of charge, and their margin."""
    levels = _LEVELS if missions[0].charger(missions[0].uavs[0]).partial else (1.0,)
    tuned = (_with_least_margin(missions, duration, level) for level in levels)
    return min(tuned, key=lambda each: _overhead(each[0]))


def _with_least_margin(
    missions: Sequence[Mission], duration: float, level: float
) -> tuple[list[Outcome], float]:
    """Return the runs of the least margin that is not to blame for a lost UAV, and that margin."""
    for margin in _MARGINS:
        flown = []
        for run, mission in enumerate(missions):
            outcome, to_blame = fly_rule(mission, duration, (0, run), margin, level)
            if to_blame and margin < _MARGINS[-1]:
                break
            flown.append(outcome)
        else:
            break
    return flown, margin


def _plan_times(mission: Mission, duration: float) -> list[float]:
    planner, world, seconds = Planner(mission), World(mission), []
    while world.time < duration:
        observe(planner, world)
        if planner.due(world.time):
            start = process_time()
            plan = planner.plan(world.time)
            seconds.append(process_time() - start)
            world.deliver_plan(plan)
        world.advance(10.0)
    return seconds


def _overhead(flown: Sequence[Outcome]) -> float:
    """Return that of the runs in which no UAV was lost. The others end early, on a full battery."""
    flown = [outcome for outcome in flown if not outcome.failure] or flown
    return sum(o.uav_time for o in flown) / sum(o.task_time for o in flown) - 1


def _figure(flown: Sequence[Outcome]) -> str:
    failed = sum(outcome.failed for outcome in flown)
    return percent(_overhead(flown)) + f" ({failed} failed)" * bool(failed)


def _faults(name: str, flown: Sequence[Outcome]) -> Misses:
    for run, outcome in enumerate(flown):
        if faults := [*outcome.broken, *[outcome.failure or "work stopped"] * outcome.failed]:
            print(fault := f"{name}, run {run}: {', '.join(faults)}", file=sys.stderr)
            yield fault


def main() -> int:
    # The town is first, so that the memory of the process is its own.
    studies: dict[str, Any] = {each.__name__: each for each in (scale, calm, cover, wind, uncalled)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("studies", nargs="*", help=f"any of {', '.join(studies)} (default: all)")
    add("--sites", nargs="+", choices=sites.KINDS, default=list(sites.KINDS))
    add("--runs", type=int, default=10, help="of each site (default: 10)")
    add("--duration", type=float, default=5400.0, help="seconds in a run (default: 5400)")
    add("--survey", help="a mission file to fly in place of the generated survey")
    options = parser.parse_args()
    if unknown := set(options.studies) - set(studies):
        parser.error(f"there is no study {unknown.pop()!r}; use {', '.join(studies)}")
    if min(options.runs, options.duration) <= 0:
        parser.error("--runs and --duration must be above 0")
    misses = [miss for name in options.studies or studies for miss in studies[name](options)]
    if misses:
        print("\n## Misses\n", *(f"- {miss}" for miss in misses), sep="\n")
    return bool(misses)


if __name__ == "__main__":
    sys.exit(int(main()))

"""Search for mishaps that break a promise, on a mission or on generated sites."""

from __future__ import annotations

import argparse
import shlex
import sys
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rrrp_planner.cli import output
from rrrp_planner.cli.arguments import (
    add_jobs_and_sensors,
    count,
    file_to_write,
    seconds,
    seed,
    wind,
)
from rrrp_planner.sim.stress.mishaps import KINDS, Mishap

if TYPE_CHECKING:
    from rrrp_planner.sim.stress.search import Finding
    from rrrp_planner.sim.stress.trial import Result, Trial

_MOST_SEEDS_SHOWN = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    add = parser.add_argument
    add("mission", nargs="?", metavar="MISSION",
        help="the mission file (default: each seed draws a small site)")  # fmt: skip
    add("--runs", type=count, metavar="N", help="runs to fly (default 100, or 1 with --timeline)")
    add("--seed", type=seed, default=0, metavar="K",
        help="the seed of the first run; the others count on from it (default 0)")  # fmt: skip
    add("--duration", type=seconds, metavar="S",
        help="seconds in a run (default: about three recharges of each UAV)")  # fmt: skip
    add("--mishap", type=_mishap, action="append", metavar="M",
        help="strike this in place of random mishaps; may be repeated. Write none, or KIND,"
             f"on=VEHICLE,when=MOMENT,after=S,delay=S,for=S. KIND: {', '.join(KINDS)}")  # fmt: skip
    add("--wind", type=wind, metavar="SPEED@FROM", help="a wind that the planner is not told of")
    add("--no-shrink", action="store_true", help="do not look for the mishaps that matter")
    add("--timeline", action="store_true", help="tell the worst run line by line")
    add("--report", type=file_to_write(".html"), metavar="FILE.html",
        help="write a page that replays the worst run")  # fmt: skip
    add_jobs_and_sensors(parser)


def run(args: argparse.Namespace) -> int:
    """Fly the runs and print what broke. The status is 1 if a promise could have been kept."""
    from rrrp_planner.sim.pool import work_through
    from rrrp_planner.sim.stress.search import findings_of, fly_trial, shrink

    trials = _trials(args)
    if args.timeline and len(trials) == 1:
        results = [_tell(trials[0], args)]
    else:
        results = work_through(fly_trial, trials, args.jobs, _news)
    if not results:
        raise KeyboardInterrupt
    findings, finished = findings_of(results), len(results) == len(trials)
    if finished and not args.no_shrink and not args.mishap:
        shrunk = work_through(shrink, findings, args.jobs)
        findings[: len(shrunk)] = shrunk
    worst = findings[0].example if findings else min(results, key=lambda r: r.lowest_charge)
    if args.timeline and len(trials) > 1:
        _tell(worst.trial, args)
    if args.json:
        output.print_json(_json(results, findings, args))
    else:
        _print(results, findings, args)
    if args.report:
        _write_report(worst, args)
    return int(any(finding.seeds for finding in findings)) if finished else 130


def _mishap(text: str) -> Mishap | None:
    try:
        return None if text == "none" else Mishap.parse(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _trials(args: argparse.Namespace) -> list[Trial]:
    from rrrp_planner.mission import load_mission
    from rrrp_planner.sim.stress.trial import Trial
    from rrrp_planner.sim.weather import Weather

    mission = load_mission(args.mission) if args.mission else None
    mishaps = tuple(filter(None, args.mishap)) if args.mishap else None
    weather, runs = (
        Weather(args.wind) if args.wind else None,
        args.runs or (1 if args.timeline else 100),
    )
    return [
        Trial(number, mission, mishaps, args.duration, weather, tuple(args.sensor))
        for number in range(args.seed, args.seed + runs)
    ]


def _news(results: list[Result]) -> str:
    return f"{sum(bool(result.broken) for result in results)} broke a promise"


def _replay(trial: Trial, args: argparse.Namespace) -> str:
    """Return the command that flies a trial again, and tells what happens."""
    words = ["rrrp", "stress", *filter(None, [args.mission]), "--seed", str(trial.seed)]
    words += ["--duration", repr(args.duration)] if args.duration else []
    words += ["--wind", "{!r}@{!r}".format(*args.wind)] if args.wind else []
    words += [word for sensor in args.sensor for word in ("--sensor", sensor)]
    words += [word for mishap in trial.mishaps or ["none"] for word in ("--mishap", str(mishap))]
    return shlex.join([*words, "--timeline"])


def _tell(trial: Trial, args: argparse.Namespace) -> Result:
    import yaml

    from rrrp_planner.sim.stress.sites import random_site
    from rrrp_planner.sim.stress.timeline import Timeline
    from rrrp_planner.sim.stress.trial import Stage

    stage, say = Stage(trial), partial(print, file=sys.stderr if args.json else sys.stdout)
    if not trial.mission:
        keys = random_site(trial.seed).keys
        say(yaml.safe_dump(keys, default_flow_style=None, sort_keys=False, width=100), end="")
        say(f"# {stage.weather}; sensors: {', '.join(stage.sensors) or 'none'}\n")
    timeline = Timeline(say)
    result = stage.fly(timeline)
    timeline.tell_breaches()
    say()
    return result


def _totals(results: list[Result]) -> dict[str, Any]:
    return {
        "runs": len(results),
        "broken_runs": sum(bool(result.broken) for result in results),
        "mishaps_struck": sum(len(result.struck) for result in results),
        "recharges": sum(result.recharges for result in results),
        "field_landings": sum(result.field_landings for result in results),
        "lowest_charge": min(result.lowest_charge for result in results),
        "time_on_task": sum(result.time_on_task for result in results) / len(results),
        "mission_time": sum(result.time for result in results),
        "processor_time": sum(result.processor_time for result in results),
    }


def _json(results: list[Result], findings: list[Finding], args: argparse.Namespace) -> object:
    return _totals(results) | {
        "findings": [
            {
                "promise": finding.breach.promise,
                "kind": finding.kind,
                "seeds": finding.seeds,
                "seeds_with_no_safe_answer": finding.excused_seeds,
                "example": asdict(finding.breach),
                "replay": _replay(finding.example.trial, args),
            }
            for finding in findings
        ]
    }


def _print(results: list[Result], findings: list[Finding], args: argparse.Namespace) -> None:
    print(
        "{broken_runs} of {runs} runs broke a promise that could have been kept.\n"
        "They had {mishaps_struck} mishaps, {recharges} recharges and {field_landings} landings in "
        "a field.\nTime on task was {time_on_task:.1%}, and the lowest charge in the air "
        "{lowest_charge:.1%}. Processor time: {processor_time:,.0f} s.".format(**_totals(results))
    )
    if not findings:
        return
    rows: list[list[object]] = [["promise", "kind", "runs", "with no safe answer", "seeds"]]
    for finding in findings:
        seeds = finding.seeds or finding.excused_seeds
        shown = [*seeds[:_MOST_SEEDS_SHOWN], *["..."] * (len(seeds) > _MOST_SEEDS_SHOWN)]
        counts = len(finding.seeds), len(finding.excused_seeds)
        rows.append([finding.breach.promise, finding.kind, *counts, " ".join(map(str, shown))])
    print()
    output.print_table(rows)
    for finding in findings:
        print(f"\n{finding.kind}: at {finding.breach.time:.0f} s, {finding.breach}")
        print(f"  {_replay(finding.example.trial, args)}")


def _write_report(result: Result, args: argparse.Namespace) -> None:
    """Fly a run again, and record it for the console's page."""
    from rrrp_planner.console import Recording, write_report
    from rrrp_planner.planning import Plan
    from rrrp_planner.sim.run import Run
    from rrrp_planner.sim.stress.trial import Stage

    stage, untold = Stage(result.trial), list(result.breaches)
    title = Path(args.mission).name if args.mission else f"site {result.trial.seed}"
    recording = Recording(stage.mission, title=title)

    def record(run: Run, plan: Plan | None) -> None:
        recording.watch(run.station.planner, run.world.time, plan)
        while untold and untold[0].time <= run.world.time:
            breach = untold.pop(0)
            text, lost = f"{breach.promise}: {breach.text}", breach.kind == "under_floor"
            recording.fail(breach.time, breach.vehicle, text, lost=lost)

    stage.fly(record)
    metrics = {f"mishap {n}": str(mishap) for n, mishap in enumerate(stage.mishaps, 1)}
    metrics |= {f"{b.kind} at {b.time:.0f} s": str(b) for b in result.breaches}
    metrics["lowest charge in the air"] = f"{result.lowest_charge:.1%}"
    write_report(args.report, recording, f"The worst run: seed {result.trial.seed}", metrics)

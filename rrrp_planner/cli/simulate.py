"""Fly seeded missions in simulation and report failures and overhead."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from rrrp_planner.cli import output
from rrrp_planner.cli.arguments import (
    add_mission,
    add_runs,
    case_of,
    file_to_write,
    policy,
    tolerance,
)

if TYPE_CHECKING:
    from rrrp_planner.sim.score import Outcome
    from rrrp_planner.sim.study import Case, Summary

_FAILURES = {"ran_out": "reached its reserve in flight", "landed": "landed in a field"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    add_mission(parser, plot="the routes, the charge and the pads of the first run")
    add = parser.add_argument
    add("--report", type=file_to_write(".html"), metavar="FILE.html",
        help="write a page that replays the first failed run, or else the first run")  # fmt: skip
    add("--policy", type=policy, metavar="P",
        help="lookahead, paper, greedy-NN or queue-NN (default: the mission's)")  # fmt: skip
    add("--risk-tolerance", type=tolerance, metavar="R", help="instead of the mission's")
    add_runs(parser)


def run(args: argparse.Namespace) -> int:
    """Fly the runs and print their metrics."""
    from rrrp_planner.mission import load_mission
    from rrrp_planner.sim.study import run_cases, summarise

    mission = load_mission(args.mission)
    case = case_of(args, mission, args.policy or mission.planner.formulation, args.risk_tolerance)
    (outcomes,) = run_cases([case], args.jobs)
    if not outcomes:
        raise KeyboardInterrupt
    summary = summarise(case, outcomes)
    if args.json:
        output.print_json(output.summary_json(summary))
    else:
        print(f"{summary.label}: {summary.mission_time:,.0f} s flown; 95% intervals in brackets\n")
        output.print_table(list(_metrics(summary).items()))
        print()
        output.print_table(output.work_by_uav(summary))
        if summary.work_stopped_at is not None:
            print(
                f"\nWork stopped for good, at the earliest after {summary.work_stopped_at:,.0f} s. "
                "`rrrp check` looks for the cause."
            )
    if len(outcomes) < case.runs:
        raise KeyboardInterrupt
    if args.plot:
        from rrrp_planner.sim.plots import draw_mission, history_of

        draw_mission(case.mission, history_of(case), args.plot)
    if args.report:
        _write_report(args.report, Path(args.mission).name, case, outcomes, summary)
    return 0


def _metrics(summary: Summary) -> dict[str, str]:
    return output.metrics(summary) | output.fleet_metrics(summary) | output.audits(summary)


def _write_report(
    path: Path, title: str, case: Case, outcomes: list[Outcome], summary: Summary
) -> None:
    """Fly one run again, which gives the same run, and record it for the console's page."""
    from rrrp_planner.console import Recording, write_report
    from rrrp_planner.sim.study import fly_run

    number = next((n for n, outcome in enumerate(outcomes) if outcome.failed), 0)
    recording = Recording(case.mission, title=title)
    outcome = fly_run(
        (case, number), lambda world, planner, plan: recording.watch(planner, world.time, plan)
    )
    caption = f"Run {number + 1} of {case.runs}"
    if outcome.failure and outcome.lost_uav:
        recording.fail(outcome.time, outcome.lost_uav, _FAILURES[outcome.failure])
    if outcome.failed:
        caption += ", the first that failed"
    write_report(path, recording, caption=f"{caption}; {summary.label}", metrics=_metrics(summary))

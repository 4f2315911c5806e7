"""Simulate several policies and risk tolerances side by side."""

from __future__ import annotations

import argparse

from rrrp_planner.cli import output
from rrrp_planner.cli.arguments import add_mission, add_runs, case_of, policy, tolerance

_FOR_SWAPS = ("lookahead", "paper", "greedy-30", "greedy-40", "greedy-50")
_FOR_CURVES = ("lookahead", "queue-70", "queue-80", "queue-90", "queue-100")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    add_mission(parser, plot="overhead, failure rate, time on task and a timeline of the pads")
    add = parser.add_argument
    add("--policy", type=policy, nargs="+", action="extend", metavar="P",
        help=f"the policies (default: {' '.join(_FOR_SWAPS)}; "
             f"with a charge curve: {' '.join(_FOR_CURVES)})")  # fmt: skip
    add("--risk-tolerance", type=tolerance, nargs="+", action="extend", metavar="R",
        help="the tolerances (default: the mission's)")  # fmt: skip
    add_runs(parser)


def run(args: argparse.Namespace) -> int:
    """Fly every combination with the same seeds, and print one row for each."""
    from rrrp_planner.mission import load_mission
    from rrrp_planner.sim.run import heeds_tolerance
    from rrrp_planner.sim.study import run_cases, summarise

    mission = load_mission(args.mission)
    usual = _FOR_CURVES if any(uav.charge_curve for uav in mission.uavs) else _FOR_SWAPS
    tolerances = args.risk_tolerance or [mission.planner.risk_tolerance]
    cases = [
        case_of(args, mission, name, risk)
        for name in args.policy or usual
        for risk in (tolerances if heeds_tolerance(name) else tolerances[:1])
    ]
    flown = list(zip(cases, run_cases(cases, args.jobs), strict=True))
    summaries = [summarise(case, outcomes) for case, outcomes in flown if outcomes]
    if not summaries:
        raise KeyboardInterrupt
    if args.json:
        output.print_json({"results": [output.summary_json(summary) for summary in summaries]})
    else:
        for metrics in (output.metrics, output.fleet_metrics):
            rows = [[summary.label, *metrics(summary).values()] for summary in summaries]
            output.print_table([["policy", *metrics(summaries[0])], *rows])
            print(end="\n" if metrics is output.metrics else "")
    if any(len(outcomes) < case.runs for case, outcomes in flown):
        raise KeyboardInterrupt
    if args.plot:
        from rrrp_planner.sim.plots import draw_comparison, history_of

        draw_comparison(summaries, args.plot, [history_of(case) for case in cases])
    return 0

"""The entry point of ``rrrp``."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence

# These import what is slow to load inside `run`, so that --help answers at once.
from rrrp_planner.cli import check, compare, fit, gazebo, plan, simulate, stress

__all__ = ["main"]

_VERSION = "0.1.0"  # as in package.xml, which not every kind of install has to hand
_COMMANDS = {
    "check": check,
    "plan": plan,
    "simulate": simulate,
    "compare": compare,
    "stress": stress,
    "fit": fit,
    "gazebo": gazebo,
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a subcommand, and return the exit status: 2 for a mistake in the input."""
    args = _parser().parse_args(argv)
    try:
        return _run(args)
    except KeyboardInterrupt:
        return 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="rrrp", description="Plan when, where and on which UGV each UAV recharges."
    )
    parser.add_argument("--version", action="version", version=f"rrrp {_VERSION}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, module in _COMMANDS.items():
        # Abbreviated flags would break whenever a flag is added.
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        module.add_arguments(command)
        command.add_argument("--json", action="store_true", help="print JSON instead of text")
    return parser


def _run(args: argparse.Namespace) -> int:
    from rrrp_planner.mission import MissionError
    from rrrp_planner.solvers import ProblemError

    try:
        return int(_COMMANDS[args.command].run(args))
    except BrokenPipeError:
        return 1
    except (MissionError, ProblemError, OSError) as error:
        print(f"rrrp {args.command}: {error}", file=sys.stderr)
        return 2

"""Arguments that several subcommands share, and their checks."""

from __future__ import annotations

import argparse
import math
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from rrrp_planner.sim.faults import FAULT_SUMMARIES

if TYPE_CHECKING:
    from rrrp_planner.mission import Mission
    from rrrp_planner.sim.study import Case

_Number = TypeVar("_Number", int, float)
_FAULTS = "; ".join(f"{name} ({what})" for name, what in FAULT_SUMMARIES.items()).replace("%", "%%")
_PICTURES = (".png", ".svg", ".pdf")
_SENSORS = ("power", "flags", "wind")
_STRONGEST_WIND = 60.0  # m/s


def number(
    kind: Callable[[str], _Number], above: float, below: float, wanted: str
) -> Callable[[str], _Number]:
    """Return a parser of numbers strictly between two bounds."""

    def parse(text: str) -> _Number:
        try:
            if above < (value := kind(text)) < below:
                return value
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"{text!r} will not do; give {wanted}")

    return parse


tolerance = number(float, 0, 1, "a probability between 0 and 1, such as 0.01")
count = number(int, 0, 1_000_000, "a whole number from 1 to 999,999")
seconds = number(float, 0, math.inf, "seconds, more than 0")
seed = number(int, -1, math.inf, "a whole number, 0 or more")


def policy(text: str) -> str:
    """Check the name of a policy."""
    if not re.fullmatch(r"lookahead|paper|(greedy|queue)-[1-9][0-9]?|queue-100", text):
        raise argparse.ArgumentTypeError(
            f"there is no policy {text!r}; use lookahead, paper, greedy-NN with NN from 1 to 99, "
            "or queue-NN with NN from 1 to 100"
        )
    return text


def wind(text: str) -> tuple[float, float]:
    """Read a wind as SPEED@FROM."""
    with suppress(ValueError):
        speed, bearing = map(float, text.split("@"))
        if 0 <= speed <= _STRONGEST_WIND and 0 <= bearing <= 360:
            return speed, bearing
    raise argparse.ArgumentTypeError(
        f"{text!r} will not do; give m/s up to {_STRONGEST_WIND:g}, then @, then the degrees from "
        "north that the wind comes from, such as 8@270"
    )


def file_to_write(*suffixes: str) -> Callable[[str], Path]:
    """Return a parser that checks, before any long work, that a file can be written."""

    def parse(text: str) -> Path:
        path = Path(text)
        if path.suffix.lower() not in suffixes:
            raise argparse.ArgumentTypeError(f"{text!r} must end in {' or '.join(suffixes)}")
        if not path.parent.is_dir():
            folder = str(path.parent)
            raise argparse.ArgumentTypeError(f"the folder {folder!r} does not exist; make it")
        return path

    return parse


picture = file_to_write(*_PICTURES)


def add_mission(parser: argparse.ArgumentParser, plot: str | None = None) -> None:
    """Add the mission file and, if the command can draw, ``--plot``."""
    parser.add_argument("mission", metavar="MISSION", help="the mission file")
    if plot:
        parser.add_argument("--plot", type=picture, metavar="FILE", help=f"draw {plot}")


def add_runs(parser: argparse.ArgumentParser) -> None:
    """Add what describes a set of simulated runs."""
    add = parser.add_argument
    add("--runs", type=count, default=20, metavar="N", help="runs to fly (default 20)")
    add("--duration", type=seconds, default=60_000.0,
        metavar="S", help="seconds of mission in a run (default 60000)")  # fmt: skip
    add("--seed", type=seed, default=0,
        metavar="K", help="the same seed gives the same results (default 0)")  # fmt: skip
    add("--fault", action="append", default=[], choices=FAULT_SUMMARIES, metavar="NAME",
        help=f"inject a fault; may be repeated: {_FAULTS}")  # fmt: skip
    add("--wind", type=wind, metavar="SPEED@FROM",
        help="a steady wind that the planner is not told of, such as 8@270")  # fmt: skip
    add("--gusts", type=number(float, -1e-300, _STRONGEST_WIND, "m/s, such as 2"), default=0.0,
        metavar="SD", help="gusts, as a standard deviation in m/s")  # fmt: skip
    add("--front", type=wind, metavar="SPEED@FROM", help="the wind after a front has passed")
    add("--front-at", type=number(float, -1e-300, math.inf, "seconds, 0 or more"), metavar="S",
        help="when the front comes (default: at random, in the first half of a run)")  # fmt: skip
    add_jobs_and_sensors(parser)


def add_jobs_and_sensors(parser: argparse.ArgumentParser) -> None:
    """Add what every command that flies many runs takes."""
    add = parser.add_argument
    add("--sensor", action="append", default=[], choices=_SENSORS, metavar="NAME",
        help=f"tell the planner more; may be repeated: {', '.join(_SENSORS)}")  # fmt: skip
    add("--jobs", type=count, metavar="N", help="processes to use (default: one for each core)")


def case_of(args: argparse.Namespace, mission: Mission, name: str, risk: float | None) -> Case:
    """Return the runs that the arguments of `add_runs` ask for, with one policy and tolerance."""
    from rrrp_planner.mission import MissionError
    from rrrp_planner.sim.station import make_planner
    from rrrp_planner.sim.study import Case, with_tolerance
    from rrrp_planner.sim.weather import Weather

    if args.front_at is not None and not args.front:
        raise MissionError("--front-at needs a front; add one, such as --front 9@270")
    if args.front_at is not None and args.front_at >= args.duration:
        raise MissionError("the front would come after the run; give a --front-at below --duration")
    mission = with_tolerance(mission, risk or mission.planner.risk_tolerance)
    make_planner(mission, name)  # a policy that does not suit the mission says so before any run
    weather = Weather(args.wind, args.gusts, args.front, args.front_at)
    faults, sensors = tuple(args.fault), tuple(args.sensor)
    return Case(mission, name, args.runs, args.duration, args.seed, faults, weather, sensors)

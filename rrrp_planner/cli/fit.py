"""Fit an energy block to your aircraft's flight logs."""

from __future__ import annotations

import argparse
import json
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rrrp_planner.cli.arguments import number, picture

if TYPE_CHECKING:
    from rrrp_planner.mission.logs.fit import EnergyFit
    from rrrp_planner.mission.logs.flights import Flight

_WATTS = ("cruise_power", "hover_power", "power_sd", "climb_power", "descent_power")
_SPEEDS = ("climb_speed", "descent_speed")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument(
        "logs",
        nargs="+",
        type=Path,
        metavar="LOG",
        help="logs of one aircraft and payload, with three or more flights in all: PX4 .ulg, "
        "ArduPilot .bin, MAVLink .tlog, ROS bags or CSV",
    )
    parser.add_argument(
        "--speed",
        type=number(float, 0, 200, "a speed in m/s, above 0 and below 200"),
        help="use only cruise within 20%% of this ground speed, in m/s (default: all cruise)",
    )
    parser.add_argument(
        "--vehicle",
        metavar="NAME",
        help="the namespace or MAVLink system id to read, where a bag or a .tlog holds several",
    )
    parser.add_argument(
        "--battery",
        action="append",
        default=[],
        metavar="NAME",
        help="a battery to count; repeat it for more (default: all are added up)",
    )
    parser.add_argument(
        "--plot",
        type=picture,  # so a forgotten PATH cannot take the first log and draw over it
        default=Path("energy_fit.png"),
        metavar="PATH",
        help="where to draw the fit: a .png, .svg or .pdf (default: %(default)s)",
    )
    parser.add_argument(
        "--no-plot", dest="plot", action="store_const", const=None, help="draw nothing"
    )


def run(args: argparse.Namespace) -> int:
    """Print the block, as YAML with comments or as JSON, and draw the fit."""
    from tqdm import tqdm

    from rrrp_planner.mission import MissionError
    from rrrp_planner.mission.logs.fit import fit_energy
    from rrrp_planner.mission.logs.flights import read_flights
    from rrrp_planner.mission.logs.phases import phases_of
    from rrrp_planner.mission.logs.recording import Selection

    with tqdm(args.logs, unit="log", delay=2, leave=False, disable=None) as logs:
        flights, left_out = read_flights(logs, Selection(args.vehicle, args.battery))
    phases = [phases_of(flight, args.speed) for flight in flights]
    try:
        fit = fit_energy(phases, args.speed)
    except MissionError as error:
        reasons = [f"Left out {reason}" for reason in left_out]
        if args.speed:
            reasons.insert(0, f"Only cruise near --speed {args.speed:g} was counted.")
        raise MissionError("\n".join([str(error), *reasons, *_notes_on(flights)])) from None

    result = _result(fit, left_out, _notes_on(flights))
    # Printed first, so that a picture that cannot be saved does not cost the result.
    print(json.dumps(result, indent=2) if args.json else _as_yaml(result), flush=True)
    if args.plot:
        from rrrp_planner.mission.logs.plot import draw_fit

        draw_fit(fit, args.plot)
        if not args.json:
            print(_comment(f"The fit is drawn in {args.plot}"))
    return 0


def _notes_on(flights: list[Flight]) -> list[str]:
    """Return what the readers assumed, each note once, with the flights that it is about."""
    about: dict[str, list[str]] = {}
    for flight in flights:
        for note in dict.fromkeys(flight.notes):
            about.setdefault(note, []).append(flight.name)
    return [
        f"{'All flights' if len(names) == len(flights) > 1 else '; '.join(names)}: {note}"
        for note, names in about.items()
    ]


def _rounded(value: float | None, digits: int = 4) -> float | None:
    return value and float(f"{value:.{digits}g}")


def _result(fit: EnergyFit, left_out: list[str], notes: list[str]) -> dict[str, Any]:
    energy: dict[str, Any] = {key: _rounded(getattr(fit.energy, key)) for key in _WATTS}
    energy["power_curve"] = [[speed, _rounded(watts)] for speed, watts in fit.energy.power_curve]
    measured = {key: value for key, value in energy.items() if value}
    return {
        "energy": {**measured, "redraw": fit.energy.redraw},
        **{key: _rounded(getattr(fit, key), 3) for key in _SPEEDS},
        "hover_from": fit.hover_from,
        "flight_sd": fit.flight_sd,
        "flights": [
            {
                "name": flight.name,
                "seconds": flight.seconds,
                "cruise_seconds": len(flight.cruise),
                "speed": flight.speed,
                "energy_wh": flight.joules / 3600,
                "predicted_wh": flight.predicted_joules(fit.energy) / 3600,
            }
            for flight in fit.flights
        ],
        "left_out": left_out,
        "notes": [*notes, *fit.notes],
    }


def _as_yaml(result: dict[str, Any]) -> str:
    """Return the report with everything but the block in comments, so that all of it pastes."""
    lines = ["# in air (s)  cruise (s)  logged (Wh)  model (Wh)  flight"]
    lines += [
        f"# {flight['seconds']:10d}  {flight['cruise_seconds']:10d}  {flight['energy_wh']:11.2f}  "
        f"{flight['predicted_wh']:10.2f}  {_printable(flight['name'])}"
        for flight in result["flights"]
    ]
    lines += ["#", *(_comment(f"Left out {reason}") for reason in result["left_out"])]
    lines += map(_comment, result["notes"])
    lines += [f"{key}: {result[key]:g}  # m/s" for key in _SPEEDS if result[key]]
    energy = result["energy"]
    lines += ["energy:", *(f"  {key}: {energy[key]:g}  # W" for key in _WATTS if key in energy)]
    if "power_curve" in energy:
        lines += [f"  power_curve: {energy['power_curve']}  # m/s, W"]
    lines += [f"  redraw: {energy['redraw']}  # one error holds for a whole flight"]
    return "\n".join(lines)


def _comment(text: str) -> str:
    lines = textwrap.wrap(_printable(text), 96, break_long_words=False, break_on_hyphens=False)
    return "# " + "\n#   ".join(lines)


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else "?" for character in text)

"""How well `rrrp fit` predicts a flight that it has not seen.

    python benchmarks/energy_fit.py FOLDER

FOLDER holds CSV logs named by flight number, and a parameters.csv with `flight` and `payload`
columns, as in Rodrigues et al., "Data Collected with Package Delivery Quadcopter Drone".
Each flight is left out in turn and predicted from the others that carried the same payload.
For power against speed all payloads are fitted together, each scaled to no payload.
"""

from __future__ import annotations

import argparse
import csv
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from rrrp_planner.mission.logs.fit import FEWEST_FLIGHTS, Z_90, EnergyFit, fit_energy
from rrrp_planner.mission.logs.flights import Flight, read_flights
from rrrp_planner.mission.logs.phases import SPEED_BAND, Phases, phases_of
from rrrp_planner.mission.spec import Mission, Uav
from rrrp_planner.model.energy import MeasuredEnergy
from rrrp_planner.model.flight import FlightModel
from rrrp_planner.model.tour import Tour

SPEED = 8.0  # m/s: the middle of the speeds flown, taken as the mission's
EMPTY_MASS = 3600.0  # g, roughly; the power of a rotor goes with the mass to the power of 1.5

Trial = tuple[float, bool, float]  # relative error, inside the interval, its relative half-width


def trial(known: Sequence[Phases], unseen: Phases) -> Trial:
    """Predict a flight's energy from only how long it cruised and how long it did not."""
    energy = fit_energy(known).energy
    error = unseen.predicted_joules(energy) - unseen.joules
    margin = Z_90 * energy.power_sd * unseen.seconds
    return error / unseen.joules, abs(error) <= margin, margin / unseen.joules


def leave_one_out(flights: Sequence[Phases], cruise_only: bool = False) -> Iterator[Trial]:
    """Yield a trial for each flight, or for its cruise, fitted to all the other flights."""
    for unseen in flights:
        known = [flight for flight in flights if flight is not unseen]
        if not cruise_only:
            yield trial(known, unseen)
        elif unseen.cruises:
            yield trial(known, replace(unseen, slow=unseen.slow[:0], verticals=()))


def from_fewest(flights: Sequence[Phases]) -> Iterator[Trial]:
    """Yield a trial for each cruising flight and each smallest set of others that can be fitted."""
    cruising = [flight for flight in flights if flight.cruises][:12]
    for unseen in cruising:
        others = [flight for flight in cruising if flight is not unseen]
        for known in combinations(others, FEWEST_FLIGHTS):
            yield trial(known, unseen)


def flight_models(fit: EnergyFit) -> tuple[FlightModel, FlightModel]:
    """Return the planner's flight model with all that was fitted, and with only the first three."""
    energy = fit.energy
    plain = MeasuredEnergy(energy.cruise_power, energy.hover_power, energy.power_sd)
    uav = Uav(name="uav", speed=SPEED, tour=Tour([(0, 0, 0)]), battery_wh=100, energy=plain)
    fitted = replace(
        uav, energy=energy, climb_speed=fit.climb_speed, descent_speed=fit.descent_speed
    )
    mission = Mission(uavs=(fitted, uav), ugvs=())
    return mission.flight(fitted), mission.flight(uav)


def vertical_errors(flights: Sequence[Phases], errors: dict[str, list[list[float]]]) -> None:
    """Add the errors in the time and energy of each climb and descent, given only its height."""
    for unseen in flights:
        fit = fit_energy([flight for flight in flights if flight is not unseen])
        for vertical in unseen.verticals:
            kind = "climb" if vertical.rise > 0 else "descent"
            legs = [model.straight_up(vertical.rise) for model in flight_models(fit)]
            errors[f"{kind} time"].append([leg.time / len(vertical.power) - 1 for leg in legs])
            joules = [leg.effort * fit.energy.cruise_power for leg in legs]
            errors[f"{kind} energy"].append([part / vertical.power.sum() - 1 for part in joules])


def speed_errors(flights: Sequence[Phases]) -> Iterator[list[float]]:
    """Yield the errors in the power of steady flight at speeds other than the mission's."""
    for unseen in flights:
        others = [flight for flight in flights if flight is not unseen]
        models = flight_models(fit_energy(others))
        for part in unseen.steady.values():
            if abs(part.speed - SPEED) > SPEED_BAND * SPEED:
                yield [model.airframe.power(part.speed) / part.power.mean() - 1 for model in models]


def without_payload(flight: Flight, payload: float) -> Phases:
    """Return a flight with the power that it would have taken empty."""
    return phases_of(replace(flight, power=flight.power / (1 + payload / EMPTY_MASS) ** 1.5))


def print_manoeuvres(logs: dict[float, list[Flight]]) -> None:
    """Print the mean error and the bias of the flight model, fitted and with its defaults."""
    errors: dict[str, list[list[float]]] = defaultdict(list)
    for flights in logs.values():
        vertical_errors([*map(phases_of, flights)], errors)
    empty = [without_payload(flight, payload) for payload in logs for flight in logs[payload]]
    errors["power at other speeds"] = list(speed_errors(empty))
    print("| Quantity | Cases | Fitted | Defaults |")
    print("|---|---|---|---|")
    for label, cases in errors.items():
        cells = (f"{abs(e).mean():.1f} % ({e.mean():+.1f})" for e in 100 * np.array(cases).T)
        print(f"| {label} | {len(cases)} | {' | '.join(cells)} |")


def row(label: str, trials: Sequence[Trial]) -> str:
    """Return a line of the Markdown table."""
    errors, inside, widths = np.array(trials).T
    return (
        f"| {label} | {100 * np.abs(errors).mean():.1f} % | {100 * np.abs(errors).max():.1f} % "
        f"| {100 * errors.mean():+.1f} % | {inside.sum():.0f} of {len(trials)} "
        f"| ±{100 * widths.mean():.1f} % |"
    )


def print_flights(logs: dict[float, list[Flight]]) -> None:
    """Print the errors in the energy of whole flights."""
    groups = [[*map(phases_of, flights)] for flights in logs.values()]
    print("| Flights | Mean error | Worst | Bias | Inside the 90 % interval | Its width |")
    print("|---|---|---|---|---|---|")
    print(row("all", [result for group in groups for result in leave_one_out(group)]))
    print(row("cruise only", [result for group in groups for result in leave_one_out(group, True)]))
    fewest = [result for group in groups for result in from_fewest(group)]
    print(row(f"from only {FEWEST_FLIGHTS} others", fewest))


def main() -> None:
    """Print the tables."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    logs: dict[float, list[Flight]] = defaultdict(list)
    with (folder / "parameters.csv").open(newline="") as file:
        for entry in csv.DictReader(file):
            if (log := folder / f"{entry['flight']}.csv").exists():
                logs[float(entry["payload"])] += read_flights([log])[0]
    enough = {
        payload: flights
        for payload, flights in logs.items()
        if sum(phases_of(flight).cruises for flight in flights) > FEWEST_FLIGHTS
    }
    print_flights(enough)
    print()
    print_manoeuvres(enough)


if __name__ == "__main__":
    main()

"""From log files to flights: second by second, with time on the ground left out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from rrrp_planner.mission import limits
from rrrp_planner.mission.errors import MissionError, within
from rrrp_planner.mission.logs.formats import read_log
from rrrp_planner.mission.logs.recording import NoFlightError, Recording, Selection, Signal
from rrrp_planner.model.tour import Array

SHORTEST_FLIGHT = 30  # s
_SHORTEST_LANDING = 5  # s; a briefer dip in power is a manoeuvre
_LONGEST_DROPOUT = 60.0  # s; after a longer silence the log is of another flight
_GROUND_POWER = 0.4  # of flight power: idling motors and a payload stay below this
_RESTING_POWER = 0.75  # of flight power: no aircraft hovers on less
_CLEAR_OF_GROUND = 10.0  # m; a barometer drifts by nearly this much
_SMALL_GAP = 0.1  # of a flight: gaps in its readings that add up to less are not worth a note
_LARGE_GAP = 0.5  # of a flight: a speed or a height that is missing for longer is not used


@dataclass(frozen=True)
class Flight:
    """Take-off to landing, with one entry a second."""

    name: str
    power: Array  # W
    speed: Array | None  # horizontal, m/s
    climb: Array  # m/s; zero if the log has no altitude
    notes: Sequence[str] = ()  # what was assumed, chosen or left out in reading it


def read_flights(
    paths: Iterable[Path], selection: Selection | None = None
) -> tuple[list[Flight], list[str]]:
    """Return the flights in some logs, and why any log or flight was left out."""
    flights: dict[bytes, Flight] = {}
    left_out = []
    for path in paths:
        with within(path):
            try:
                found = _flights_in(path, selection or Selection())
            except NoFlightError as error:
                left_out.append(f"{path}: {error}")
                continue
        for flight in found:
            # The same flight twice would make flights seem more alike than they are.
            first = flights.setdefault(flight.power.tobytes(), flight)
            if first is not flight:
                left_out.append(f"{flight.name}: it is a copy of {first.name}.")
    # A log made on the bench has no flight to be compared with, except in the other logs.
    floor = _GROUND_POWER * max((np.median(flight.power) for flight in flights.values()), default=0)
    kept = []
    for flight in flights.values():
        if (power := np.median(flight.power)) >= floor:
            kept.append(flight)
        else:
            left_out.append(f"{flight.name}: at {power:.3g} W it seems never to leave the ground.")
    return kept, left_out


def _flights_in(path: Path, selection: Selection) -> list[Flight]:
    recordings = read_log(path, selection)
    if not recordings:
        raise NoFlightError("it has a header but no readings of time and power.")
    stretches = [(recording, *part) for recording in recordings for part in _stretches(recording)]
    if sum(logged[-1] for _, _, logged in stretches) > limits.LOG_SECONDS:
        raise MissionError(
            f"it passes the limit of {limits.LOG_SECONDS:,} logged seconds. "
            "Check the unit of its times, or split it."
        )
    found = [flight for stretch in stretches for flight in _airborne_parts(*stretch)]
    flights = [flight for flight in found if len(flight.power) >= SHORTEST_FLIGHT]
    if not flights:
        longest = max((len(flight.power) for flight in found), default=0)
        raise NoFlightError(
            f"it has {longest} s in the air at most, and a flight needs {SHORTEST_FLIGHT} s."
        )
    short = [len(flight.power) for flight in found if len(flight.power) < SHORTEST_FLIGHT]
    hops = [f"{sum(short)} s in the air are left out, in hops of under {SHORTEST_FLIGHT} s."]
    return [
        replace(
            flight,
            name=f"{path}, flight {number}" if len(flights) > 1 else str(path),
            notes=[*flight.notes, *hops] if sum(short) >= _SHORTEST_LANDING else flight.notes,
        )
        for number, flight in enumerate(flights, 1)
    ]


def _stretches(recording: Recording) -> Iterator[tuple[Signal, Array]]:
    """Yield the power between long silences, with a clock that stops during short ones."""
    time, power = recording.power.time, recording.power.values
    steps = np.diff(time)
    usual = float(np.median(steps[steps > 0])) if steps.any() else 0.0
    for start, end in runs(steps <= max(_LONGEST_DROPOUT, 1.5 * min(usual, _LONGEST_DROPOUT))):
        logged = np.append(0.0, np.cumsum(np.minimum(steps[start:end], max(2.0, 3 * usual))))
        if logged[-1] >= 2:
            yield Signal(time[start : end + 1], power[start : end + 1]), logged


def _airborne_parts(recording: Recording, raw: Signal, logged: Array) -> Iterator[Flight]:
    # Integrating first gives each reading its true weight, however unevenly they come.
    energy = np.append(0.0, np.cumsum(np.diff(logged) * (raw.values[1:] + raw.values[:-1]) / 2))
    edges = np.arange(int(logged[-1]) + 1)
    power = np.diff(np.interp(edges, logged, energy))
    time = np.interp(edges[1:] - 0.5, logged, raw.time)
    speed = recording.speed.at(time) if recording.speed else None
    altitude, climb = None, np.zeros(len(time))
    if recording.altitude:
        altitude = recording.altitude.at(time)
        climb = (recording.altitude.at(time + 1.5) - recording.altitude.at(time - 1.5)) / 3

    airborne = _is_airborne(power, speed, altitude)
    if recording.landed:
        latest = np.searchsorted(recording.landed.time, time, side="right") - 1
        airborne &= recording.landed.values[np.maximum(latest, 0)] == 0
    for start, end in runs(~airborne):
        airborne[start:end] = end - start < _SHORTEST_LANDING and start > 0 and end < len(time)
    for start, end in runs(airborne):
        part = slice(start, end)
        flight = Flight("", power[part], None if speed is None else speed[part], climb[part])
        yield _with_gaps_noted(flight, recording, time[part])


def _with_gaps_noted(flight: Flight, recording: Recording, time: Array) -> Flight:
    notes = list(recording.notes)
    if (lost := 1 - len(time) / (time[-1] - time[0] + 1)) > _SMALL_GAP:
        notes.append(f"Dropouts take {100 * lost:.0f} % of the flight, and are left out.")
    unused = set()
    for name, signal in (("speed", recording.speed), ("height", recording.altitude)):
        if signal and (lost := 1 - signal.covers(time).mean()) > _SMALL_GAP:
            unused |= {name} if lost > _LARGE_GAP else set()
            fate = "not used" if name in unused else "filled in"
            notes.append(
                f"The {name} is missing for {100 * lost:.0f} % of the flight, and is {fate}."
            )
    speed = None if "speed" in unused else flight.speed
    return replace(flight, speed=speed, climb=flight.climb * ("height" not in unused), notes=notes)


def _is_airborne(power: Array, speed: Array | None, altitude: Array | None) -> Array:
    """Go mainly by power: altitude drifts, and a UAV that is carried moves while it is landed."""
    peak = np.sort(power)[-SHORTEST_FLIGHT // 2 :][0]
    if peak <= 0:
        return np.zeros(len(power), dtype=bool)
    flight_power = np.median(power[power > _GROUND_POWER * peak])
    if altitude is None:
        return np.asarray(power > _GROUND_POWER * flight_power)

    ground = max(altitude[0], altitude[-1])
    # A winged aircraft cruises on a small part of what it hovers on, yet on more than avionics.
    high = (altitude > ground + _CLEAR_OF_GROUND) & (power > _GROUND_POWER**2 * flight_power)
    if high.any():  # a long wait with motors running would otherwise pass for the flight
        flight_power = max(flight_power, np.median(power[high]))
    still = np.full(len(power), True) if speed is None else speed < 0.5
    never_rises = np.abs(altitude).max() < 0.5
    resting = (altitude < ground + 2.0) & (never_rises | (power < _RESTING_POWER * flight_power))
    return np.asarray(high | ((power > _GROUND_POWER * flight_power) & ~(still & resting)))


def runs(mask: Array) -> list[tuple[int, int]]:
    """Return the start and end of each run of true values."""
    edges = np.flatnonzero(np.diff(np.concatenate(([False], mask, [False])))).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))

"""What every log reader returns."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from rrrp_planner.mission.errors import MissionError, show, show_some
from rrrp_planner.model.geodesy import LocalFrame
from rrrp_planner.model.tour import Array

_MOST_WATTS = 1e6
_SHORTEST_SILENCE = 5.0  # s; readings that come more slowly may miss two of their number


class NoFlightError(MissionError):
    """A sound file with nothing to fit in it. The other logs can still be used."""


@dataclass(frozen=True)
class Selection:
    """Which vehicle and which of its batteries the user wants from logs that hold several."""

    vehicle: str | None = None
    batteries: Collection[str] = ()

    def one_of(self, vehicles: Collection[str]) -> str:
        """Return the vehicle to read. A rover's power must not pass for an aircraft's."""
        wanted = [v for v in vehicles if self.vehicle in (None, v, v.lstrip("/"), f"{v}/")]
        names = show_some(sorted(vehicles))
        if not wanted:
            raise NoFlightError(f"it has no battery of {show(self.vehicle)}, but of {names}.")
        if len(wanted) > 1:
            raise MissionError(f"it holds the vehicles {names}. Choose one with --vehicle.")
        return wanted[0]


@dataclass(frozen=True)
class Signal:
    """Readings and their times in seconds, in order."""

    time: Array
    values: Array

    @staticmethod
    def of(time: Array, values: Array) -> Signal | None:
        """Return the readings that are numbers, or None if there are too few."""
        known = np.flatnonzero((np.abs(time) < 1e13) & (np.abs(values) < 1e13))
        known = known[np.argsort(time[known], kind="stable")]
        return Signal(time[known], values[known]) if len(known) > 1 else None

    def at(self, time: Array) -> Array:
        """Return the values at other times."""
        return np.asarray(np.interp(time, self.time, self.values))

    def covers(self, time: Array) -> Array:
        """Tell which times lie between two readings with no silence between them."""
        steps = np.diff(self.time)
        usual = np.median(steps[steps > 0]) if steps.any() else 0.0
        heard = np.concatenate(([False], steps <= max(_SHORTEST_SILENCE, 3 * usual), [False]))
        before, after = np.searchsorted(self.time, time), np.searchsorted(self.time, time, "right")
        return np.asarray(heard[before] | heard[after])


@dataclass(frozen=True)
class Recording:
    """A stretch of log on one clock. It may hold several flights, and time on the ground."""

    power: Signal  # W
    speed: Signal | None = None  # horizontal, m/s
    altitude: Signal | None = None  # m
    landed: Signal | None = None  # the autopilot's own view: 1 or 0
    notes: Sequence[str] = ()  # what was assumed, chosen or left out in reading it

    def __post_init__(self) -> None:
        if (most := np.abs(self.power.values).max()) > _MOST_WATTS:
            raise MissionError(
                f"it shows a power of {most:.3g} W. Check the units, and remove damaged readings."
            )


def signals(rows: Sequence[Sequence[float]], count: int) -> list[Signal | None]:
    """Return a signal for each of the `count` values that follow the time in each row."""
    time, *columns = np.array(rows, dtype=float).reshape(-1, count + 1).T
    return [Signal.of(time, values) for values in columns]


def velocity_speed(east: Signal, north: Signal) -> Signal:
    """Return speed from the two horizontal parts of a velocity."""
    return Signal(east.time, np.hypot(east.values, north.at(east.time)))


def track_speed(east: Signal, north: Signal) -> Signal:
    """Return speed from positions, over a few seconds so that their noise is not motion."""
    before, after = east.time - 2.0, east.time + 2.0
    moved = np.hypot(east.at(after) - east.at(before), north.at(after) - north.at(before))
    return Signal(east.time, moved / 4.0)


def fix_speed(lat: Signal, lon: Signal) -> Signal | None:
    """Return speed from latitudes and longitudes, of which zeros mean that there is no fix."""
    lats, lons = lat.values, lon.at(lat.time)
    fixed = (lats != 0) | (lons != 0)
    fixes = list(zip(lats[fixed].tolist(), lons[fixed].tolist(), strict=True))
    if not fixes:
        return None
    frame = LocalFrame(*fixes[0])
    places = np.array([frame.to_local(*fix, 0) for fix in fixes])
    east, north = (Signal.of(lat.time[fixed], places[:, axis]) for axis in (0, 1))
    return track_speed(east, north) if east and north else None

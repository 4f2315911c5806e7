"""The time and energy of a UAV's tour, summed up to each visit."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from rrrp_planner.model.flight import FlightModel, Legs
from rrrp_planner.model.risk import leg_sums
from rrrp_planner.model.tour import Array, Tour


class Timetable:
    """Everything is counted from leaving visit 0 to leaving another visit, its hold served."""

    def __init__(self, tour: Tour, flight: FlightModel) -> None:
        self.tour, self._count = tour, tour.visits_per_cycle
        speeds = tour.cycle_speeds(flight.airframe.speed) if tour.has_speeds else None
        self.legs = flight.legs(tour.places[:-1], tour.places[1:], np.diff(tour.heights), speeds)
        self._holds = tour.cycle_holds()
        stages = self.legs + flight.hover(np.roll(self._holds, -1))
        parts = (stages.time, stages.effort, stages.doubt)
        self._totals = Legs(*(np.append(0.0, np.cumsum(part)) for part in parts))
        self._sums = np.cumsum(leg_sums(np.append(0.0, stages.effort)), axis=1)
        self.lap = self._totals[-1]

    def holds(self, visits: Array) -> Array:
        """Return the seconds to stay at visits."""
        return np.asarray(self._holds[visits % self._count])

    def time(self, visits: Array | int) -> Array:
        """Return the time of `upto` alone."""
        laps, index = np.divmod(visits, self._count)
        return np.asarray(laps * self.lap.time + self._totals.time[index])

    def upto(self, visits: Array | int) -> Legs:
        """Return the flight up to visits."""
        laps, index = np.divmod(visits, self._count)
        return self.lap * laps + self._totals[index]

    def between(self, first: Array | int, last: Array | int) -> Legs:
        """Return the flight from leaving one visit to leaving another."""
        return self.upto(last) + self.upto(first) * -1.0

    def sums(self, first: Array, last: Array) -> Array:
        """Return the `Flights.legs` of `between`."""
        (laps_a, a), (laps_b, b) = (np.divmod(visits, self._count) for visits in (first, last))
        sums = (laps_b - laps_a) * self._sums[:, -1:] + self._sums[:, b] - self._sums[:, a]
        return np.asarray(np.maximum(sums, 0.0))

    def left_by(self, time: Array | float) -> Array:
        """Return the last visit that has been left at a time."""
        laps, within = np.divmod(np.add(time, 1e-9), self.lap.time)
        index = np.searchsorted(self._totals.time, within, side="right") - 1
        return np.asarray(laps.astype(np.int64) * self._count + index)

    def spaced(self, first: int, seconds: float, most: int, cost: Array | None = None) -> Array:
        """Return the visits from ``first`` to just over so long after it, thinned to ``most``.

        Thinning keeps one visit between round times, so that later calls keep the same ones. It is
        the one of least ``cost``, which has an entry for each visit of a cycle.
        """
        start = float(self.time(first))
        last = max(int(self.left_by(start + seconds)) + 1, first)
        if last - first < most:
            return np.arange(first, last + 1)
        spacing = 2.0 ** np.ceil(np.log2(max(seconds, 1.0) / most))
        times = np.arange(np.floor(start / spacing), (start + seconds) / spacing + 1) * spacing
        bounds = np.clip(self.left_by(times) + 1, first, last)
        if cost is None or last - first > most * self._count:  # each span then holds whole laps
            return np.unique(np.concatenate([[first, last], bounds]))
        visits = np.arange(first, last)
        span = np.searchsorted(bounds, visits, side="right")
        order = np.lexsort((-visits, np.rint(cost[visits % self._count]), span))
        return np.unique(
            np.concatenate([[first, last], visits[order[np.diff(span[order], prepend=-1) > 0]]])
        )


@lru_cache(maxsize=256)
def timetable(tour: Tour, flight: FlightModel) -> Timetable:
    """Return a tour's timetable, which is kept while the flight model stays the same."""
    return Timetable(tour, flight)

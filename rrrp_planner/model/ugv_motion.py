"""Where and when the UGVs can be met, moving or stopped. Nothing else works that out."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rrrp_planner.model.flight import FlightModel
from rrrp_planner.model.intervals import Interval, merged, padded
from rrrp_planner.model.tour import Array, Point, Tour, flat

_REACTION = 120.0  # seconds that a stopped or straying UGV can surprise us for, between replans
_SILENT_AND_HALTED = 0.3  # chance that a UGV stopped where it fell silent
_ON_TIME, _EARLY = 0.3, 0.7  # seconds late, and early, that a meeting may be worked out to
_STILL = 1e-6  # metres or seconds that stand for none, where something is divided by them


@dataclass(frozen=True, kw_only=True)
class Course:
    """One UGV as it was at ``time``. ``pace`` is its real speed over its stated speed."""

    time: float
    progress: float = 0.0
    held_for: float = 0.0
    pace: float = 1.0
    pace_sd: float = 0.0
    diffusion: float = 0.0  # square metres of error in its position, for each second of driving
    stopped_for: float = 0.0
    silent: bool = False
    astray_at: complex | None = None  # where it is, if its tour does not say


class Routes:
    """All the UGVs' tours end to end, by the seconds that they take at the stated speeds."""

    def __init__(
        self, tours: Sequence[Tour], speeds: Sequence[float], stop: Sequence[bool]
    ) -> None:
        self.tours, self.speeds = tours, np.array(speeds, float)
        self.moves = np.array([tour.cycle > 0 for tour in tours])
        self.stoppers = np.array(stop) & self.moves
        self.fastest = np.array(
            [t.cycle_speeds(speed).max() for t, speed in zip(tours, speeds, strict=True)]
        )
        self._times = [_times(tour, speed) for tour, speed in zip(tours, speeds, strict=True)]
        self.cycles = np.array([max(times[-1], _STILL) for times in self._times])
        self.offsets = np.cumsum(self.cycles + 1.0) - self.cycles - 1.0
        self.marks = np.concatenate([t + o for t, o in zip(self._times, self.offsets, strict=True)])
        self.places = np.concatenate([np.repeat(tour.places, 2)[:-1] for tour in tours])
        self.heights = np.concatenate([np.repeat(tour.heights, 2)[:-1] for tour in tours])
        self.has_stoppers, self.top = bool(self.stoppers.any()), float(self.heights.max())
        self.level = bool(np.ptp(self.heights) == 0.0)

    def time_at(self, ugv: int, progress: float, held_for: float) -> float:
        """Return the seconds into its cycle at which a UGV is."""
        tour, times = self.tours[ugv], self._times[ugv]
        if tour.cycle == 0.0:
            return 0.0
        within = progress % tour.cycle
        if held_for > 0:
            holding = np.flatnonzero(times[1::2] > times[:-1:2])
            apart = np.abs(
                (tour.marks[holding] - within + tour.cycle / 2) % tour.cycle - tour.cycle / 2
            )
            if len(holding):
                visit = holding[apart.argmin()]
                return float(min(times[2 * visit] + held_for, times[2 * visit + 1]))
        return float(np.interp(within, np.repeat(tour.marks, 2)[:-1], times))


def _times(tour: Tour, speed: float) -> Array:
    """Return when a UGV reaches and leaves each point of a cycle, and when it is back."""
    legs = np.diff(tour.marks) / np.maximum(tour.cycle_speeds(speed), _STILL)
    return np.append(0.0, np.cumsum(np.column_stack([tour.cycle_holds(), legs])))


def _in_turn(stops: Sequence[Sequence[Interval]]) -> list[tuple[Array, Array]]:
    """Return the start and the length of every UGV's first stop, then of its second, and so on."""
    return [(begin, end - begin) for begin, end in padded(stops).transpose(1, 2, 0)]


class UgvMotion:
    """The UGVs from now on. Methods take arrays of UGV indices and times that broadcast.

    A UGV that has stopped is expected to stand for as long again, and after some minutes for much
    longer: a pause hardly changes a plan, and a breakdown turns into a fixed charger. One that is
    off its route is expected to stay where it is, give or take how far it can drive.
    """

    def __init__(self, routes: Routes, courses: Sequence[Course], now: float) -> None:
        self.routes, self.now = routes, now

        def column(name: str) -> Array:
            return np.array([getattr(course, name) for course in courses], float)

        astray = np.array([course.astray_at is not None for course in courses])
        drives = routes.moves & ~astray
        self._time, self._stopped_for = column("time"), column("stopped_for")
        self.silent = column("silent") > 0
        self._pace, self._diffusion = column("pace") * drives, column("diffusion") * drives
        self._speed_sd = column("pace_sd") * routes.speeds * drives
        self._roaming = column("pace") * routes.speeds * (astray | (self._stopped_for > 0))
        self._along_then = np.array(
            [routes.time_at(n, c.progress, c.held_for) for n, c in enumerate(courses)]
        )
        self._shift = np.array(
            [
                0j if c.astray_at is None else c.astray_at - flat(tour.position(c.progress))
                for c, tour in zip(courses, routes.tours, strict=True)
            ]
        )
        self._pauses = [
            [(c.time, now + c.stopped_for * max(1.0, c.stopped_for / _REACTION))]
            if c.stopped_for
            else []
            for c in courses
        ]
        self._stops = _in_turn(self._pauses)

    def with_stops(self, stops: Sequence[Sequence[Interval]]) -> UgvMotion:
        """Return the motion when each UGV also stands still for these times."""
        other = copy.copy(self)
        other._stops = _in_turn(
            [
                merged([*pause, *((max(a, since), b) for a, b in planned if b > since)])
                for pause, planned, since in zip(self._pauses, stops, self._time, strict=True)
            ]
        )
        return other

    def place(self, ugv: Array, time: Array | float) -> Array:
        """Return the horizontal positions."""
        along = np.interp(self._along(ugv, time), self.routes.marks, self.routes.places)
        return np.asarray(along + self._shift[ugv])

    def height(self, ugv: Array, time: Array | float) -> Array | float:
        """Return the heights, or the one height of all the roads."""
        if self.routes.level:
            return float(self.routes.heights[0])
        return np.asarray(np.interp(self._along(ugv, time), self.routes.marks, self.routes.heights))

    def point(self, ugv: int, time: float) -> Point:
        """Return one UGV's position."""
        place = complex(self.place(np.array(ugv), time))
        return (place.real, place.imag, float(self.height(np.array(ugv), time)))

    def driven(self, ugv: Array | int, stay: Array | float) -> Array:
        """Return for how much of a stay that this motion does not yet know of the UGV drives."""
        return np.where(self.routes.stoppers[ugv], 0.0, stay)

    def release_point(self, ugv: int, start: float, end: float) -> Point:
        """Return where a stay ends that this motion does not yet know of."""
        return self.point(ugv, start + float(self.driven(ugv, end - start)))

    def variance(self, ugv: Array, time: Array) -> Array:
        """Return the variance of position, in square metres."""
        driving = np.maximum(self.driving(ugv, time), 0.0)  # a stop can round it below zero
        variance = driving * (self._diffusion[ugv] + driving * self._speed_sd[ugv] ** 2)
        if self._roaming.any():
            ahead = np.clip(time - self.now, 1e-9, _REACTION)
            moving = ahead * ahead / (ahead + self._stopped_for[ugv])
            variance = variance + (0.5 * self._roaming[ugv] * moving) ** 2
        return np.asarray(variance)

    def halted(self, ugv: Array, time: Array) -> tuple[Array, Array] | None:
        """Return the chance that a stopped or silent UGV is still where last seen, and where."""
        if not (self._stopped_for.any() or self.silent.any()):
            return None
        stopped = self._stopped_for[ugv]
        chance = stopped / np.maximum(stopped + time - self.now, 1e-9)
        chance = np.maximum(chance, _SILENT_AND_HALTED * self.silent[ugv])
        return chance, self.place(ugv, self._time[ugv])

    def meeting_time(
        self,
        ugv: Array,
        origin: Array,
        rise: Array | float,
        leave: Array,
        flight: FlightModel,
        rough: bool = False,
    ) -> Array:
        """Return the seconds that UAVs leaving ``origin`` at ``leave`` take to meet UGVs."""

        here = self.place(ugv, leave)
        first = flight.landings(origin, here, rise, rough).time
        if not self._pace[ugv].any():
            return first
        # The search takes what zones and heights add to be the same all along the way.
        added = first - flight.straight_time(here - origin)

        def flying(after: Array) -> Array:
            return np.asarray(added + flight.straight_time(self.place(ugv, leave + after) - origin))

        # The UGV may come straight on or drive straight off; a fast one comes round in a cycle.
        slowest = max(flight.slowest, flight.speed / 4)
        closing = (self._pace * self.routes.fastest)[ugv] / slowest
        half_way_round = (self.routes.cycles * self.routes.fastest)[ugv] / slowest / 2
        low = first / (1 + closing)
        high = np.minimum(first / np.maximum(1 - closing, 1e-9), first + half_way_round)
        short, spare = flying(low) - low, high - flying(high)
        for _ in range(6):
            if np.all(np.minimum(short / _ON_TIME, spare / _EARLY) < 1):
                break
            guess = low + (high - low) * np.clip(short / np.maximum(short + spare, 1e-9), 0, 1)
            gap = guess - flying(guess)
            early = gap >= 0
            low, short = np.where(early, low, guess), np.where(early, short / 2, -gap)
            high, spare = np.where(early, guess, high), np.where(early, gap, spare / 2)
        met = np.where(short < _ON_TIME, low, high)
        needed = flight.landings(origin, self.place(ugv, leave + met), rise, rough).time
        return np.asarray(np.maximum(met, needed))

    def driving(self, ugv: Array, time: Array | float) -> Array:
        """Return the seconds for which UGVs drive between their last reports and ``time``."""
        driving = time - self._time[ugv]
        for begin, length in self._stops:
            driving = driving - np.minimum(np.maximum(time - begin[ugv], 0.0), length[ugv])
        return np.asarray(driving)

    def _along(self, ugv: Array, time: Array | float) -> Array:
        along = self._along_then[ugv] + self._pace[ugv] * self.driving(ugv, time)
        return np.asarray(self.routes.offsets[ugv] + along % self.routes.cycles[ugv])

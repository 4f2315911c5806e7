"""A UGV on call, which follows the trajectory that the last plan gave it."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right

import numpy as np

from rrrp_planner.mission import Mission
from rrrp_planner.model.tour import Point, flat
from rrrp_planner.model.trajectory import Trajectory
from rrrp_planner.tracking.energy import EnergyTracker
from rrrp_planner.tracking.route.pace import Pace
from rrrp_planner.tracking.state import Cause, Event, Motion
from rrrp_planner.tracking.track import SCHEDULE_TOLERANCE, allowed_slip
from rrrp_planner.tracking.ugv.track import SPEED_DOUBT, Stops, UgvTrack

_NEAR = 10.0  # metres from a place or a path within which a UGV is there, before noise


class _Path:
    """A trajectory, addressed by the metres along it."""

    def __init__(self, trajectory: Trajectory) -> None:
        places = trajectory.points[:, 0] + 1j * trajectory.points[:, 1]
        lengths = np.abs(np.diff(places))
        marks = np.append(0.0, np.cumsum(lengths))
        self._places, self._marks = places.tolist(), marks.tolist()
        self._times = trajectory.times.tolist()
        self._stops = marks[np.append(lengths < 1e-3, True)].tolist()  # its waits, and its end

    def metres_at(self, time: float) -> float:
        """Return how far along it the UGV should be at a time."""
        return _interpolate(time, self._times, self._marks)

    def time_at(self, metres: float) -> float:
        """Return when the UGV should drive on from so far along it."""
        return (
            math.inf
            if metres >= self._marks[-1]
            else _interpolate(metres, self._marks, self._times)
        )

    def next_stop(self, metres: float) -> float:
        """Return the metres of the first wait from there on, or of the end."""
        return float(self._stops[bisect_left(self._stops, metres - 1e-3, hi=len(self._stops) - 1)])

    def match(self, place: complex, low: float, high: float, likely: float) -> tuple[float, float]:
        """Return the metres, from ``low`` to ``high``, that fit a place, and how far off it is.

        Where the path covers a road twice, the pass nearer to ``likely`` wins.
        """
        places, marks, fits = self._places, self._marks, []
        for index in range(max(bisect_right(marks, low), 1), len(marks)):
            start, span, first = (
                places[index - 1],
                places[index] - places[index - 1],
                marks[index - 1],
            )
            if span:
                metres = first + ((place - start) / span).real * abs(span)
                metres = min(max(metres, first, low), marks[index], high)
                fits.append((metres, abs(place - start - span * (metres - first) / abs(span))))
            if marks[index] > high:
                break
        end = (marks[-1], abs(place - places[-1]))
        return min(fits, key=lambda fit: fit[1] + 0.1 * abs(fit[0] - likely), default=end)


def _interpolate(x: float, xs: list[float], ys: list[float]) -> float:
    """Do as `numpy.interp` does, but faster for one number."""
    after = bisect_right(xs, x)
    if not 0 < after < len(xs):
        return ys[-1 if after else 0]
    share = (x - xs[after - 1]) / (xs[after] - xs[after - 1])
    return ys[after - 1] + share * (ys[after] - ys[after - 1])


class OnCallTrack(UgvTrack):
    """It may run early and wait. Once it is stopped, it stays so until it is seen to move.

    But a stop that began with a UAV on it or over it may be for that UAV, and ends when it goes.
    """

    pace: Pace
    _trajectory: Trajectory | None = None
    _metres: float = 0.0  # along the trajectory
    _furthest: float = 0.0  # the most that those have been
    _miss: float = 0.0  # the metres from it
    _allowed_lag: float = math.inf  # seconds
    _allowed_miss: float = math.inf  # metres
    _was_due: bool = False  # to be moving, at its last report
    _idle: float = 0.0  # the seconds for which it has been due to move from where it stands
    _stopped: bool = False
    _for_uav: bool = False  # a UAV was there when it began to be idle

    def __init__(
        self, index: int, mission: Mission, energy: EnergyTracker, news: dict[Event, None]
    ) -> None:
        super().__init__(index, mission, energy, news)
        self.pace = Pace(self.ugv.speed, SPEED_DOUBT)
        self._path: _Path | None = None

    def motion(self) -> Motion:
        """Return what has been learned of how it moves."""
        return self.pace.motion(self._idle if self._stopped else 0.0)

    def tell(self, stops: Stops, drive: Trajectory | None, next_meeting_in: float) -> None:
        """Note its trajectory, and how far behind or beside that the plan knows it to be."""
        super().tell(stops, drive, next_meeting_in)
        self._trajectory, self._path = drive, _Path(drive) if drive else None
        if path := self._path:
            due = path.metres_at(self.fix.time)
            self._metres, self._miss = path.match(self.fix.place, 0.0, math.inf, due)
            self._furthest = self._metres
            self._allowed_lag = max(0.0, self._lag(path)) + allowed_slip(next_meeting_in)
            self._allowed_miss = self._miss + 2 * _NEAR

    def resume(self) -> None:
        """Measure its trajectory again."""
        super().resume()
        self._path = _Path(self._trajectory) if self._trajectory else None
        self.pace.resume()

    @property
    def _near(self) -> float:
        return _NEAR + 3 * self.fix.noise

    def _follow(self, time: float, position: Point) -> None:
        fix, path = self.fix, self._path
        # Turns between rare reports look like noise, but they do not take it off its path.
        fix.update(time, position, 1.0 + 3 * self._miss if path else math.inf)
        if path:
            self._drive(path)
        else:
            self._watch_place(2 * _NEAR)
        self._watch_for_stop(path is not None and self._is_due_to_move(path))
        depot, stood = self.ugv.depot, time - fix.still.since
        at_depot = depot and abs(fix.still.place - flat(depot.at)) < self._near
        # Its reports may miss the start of a refill, and its end.
        if depot and at_depot and stood > max(0.0, 0.9 * depot.swap_time - 2 * fix.interval):
            self._energy.refill(self.name, time)

    def _drive(self, path: _Path) -> None:
        fix, pace, before, was_on_path = self.fix, self.pace, self._metres, self._miss < self._near
        likely = before + abs(fix.velocity) * fix.elapsed * (fix.still.since == fix.time)
        reach = 2 * self.top_speed * fix.elapsed + 2 * self._miss + self._near
        low = min(before, self._furthest - 3 * fix.noise)
        self._metres, self._miss = path.match(fix.place, low, before + reach, likely)
        self._furthest = max(self._furthest, self._metres)
        if self._miss > self._allowed_miss + 4 * fix.noise:
            self.announce(Cause.STRAYED)
        elif not self._stopped and self._lag(path) > self._allowed_lag:
            self.announce(Cause.OFF_SCHEDULE)
        near_stop = path.next_stop(before - self._near) < self._metres + self._near
        if near_stop or fix.was_silent or not was_on_path or self._miss > self._near:
            pace.interrupt()
        elif fix.is_standing(pace.speed) and not self._stopped:
            pace.note_stop()
        elif before > 0:  # or else it may have had further to go, to the start of a new trajectory
            pace.measure(self._metres - before, fix.elapsed, fix.noise, self._stopped)

    def _miss_ahead(self, place: complex, metres: float) -> float:
        if self._path is None or self._miss > self._near:
            return super()._miss_ahead(place, metres)
        return (
            self._path.match(place, self._metres, self._metres + metres, self._metres)[1]
            - self._miss
        )

    def _lag(self, path: _Path) -> float:
        """Return the seconds by which it is behind. It may stop a little short of a place."""
        stop = path.next_stop(self._metres)
        reached = stop if stop < self._metres + self._near else self._metres + 3 * self.fix.noise
        return self.fix.time - path.time_at(reached) if self.fix.heard else 0.0

    def _is_due_to_move(self, path: _Path) -> bool:
        due, near = path.metres_at(self.fix.time), self._near
        charging = self.ugv.stops_to_charge and self.occupants > 0
        return not charging and self._metres < min(due + near, path.next_stop(due) - near)

    def _watch_for_stop(self, is_due: bool) -> None:
        fix, was_stopped = self.fix, self._stopped
        has_uav = self.occupants > 0 or fix.time <= self.overflown_until
        self._for_uav = self._for_uav if self._idle else has_uav
        if fix.still.since == fix.time or (self._for_uav and not has_uav):
            self._idle, self._stopped = 0.0, False
        elif is_due and self._was_due:
            self._idle += fix.elapsed
            self._stopped |= self._idle > SCHEDULE_TOLERANCE + fix.time_to_show(self.pace.speed)
        self._was_due = is_due
        if self._stopped != was_stopped:
            self.announce(Cause.STOPPED if self._stopped else Cause.MOVING_AGAIN)

"""When each UAV that is down may take off, so that it meets no other in the air."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from rrrp_planner.model.flight import FlightModel
from rrrp_planner.model.tour import Array, Point
from rrrp_planner.planning import tuning
from rrrp_planner.planning.bookings.itinerary import Itinerary
from rrrp_planner.planning.choice import Outcome
from rrrp_planner.planning.decision import Decision
from rrrp_planner.planning.edges.sortie import Sortie
from rrrp_planner.planning.orders.paths import Paths

_MOMENT = 0.5  # seconds between the positions that are compared
_PUNCTUAL = np.arange(-2.0, tuning.TIMING_TOLERANCE)  # seconds by which a timed take-off may be off
_UNPUNCTUAL = np.arange(-tuning.TAKE_OFF_WINDOW, tuning.TAKE_OFF_WINDOW, 2.0)
_WORTH_WAITING = 1.0  # metres of extra room, where no delay gives enough


@dataclass(frozen=True)
class TakeOff:
    """When a UAV is ready to begin its take-off, and how long it must then wait for others."""

    ready: float
    delay: float = 0.0
    granted: float | None = None  # the time that it has been given, once that is near
    punctual: bool = False  # a little earlier or later, it would meet another UAV

    @property
    def time(self) -> float:
        """When it begins."""
        return self.ready + self.delay


@dataclass(frozen=True)
class _Trajectory:
    """Where a UAV is from the first time to the last. Outside those it is not in the air."""

    times: Array
    points: Array

    def at(self, times: Array) -> Array:
        axes = (np.interp(times, self.times, axis, np.nan, np.nan) for axis in self.points.T)
        return np.stack(list(axes), axis=-1)


def clear_take_offs(
    decision: Decision, paths: Mapping[str, Paths], itineraries: Mapping[str, Itinerary]
) -> dict[str, TakeOff]:
    """Return the take-off of every UAV that is down and has somewhere to go."""
    scene, sorties = decision.scene, decision.situation.sorties
    take_offs = {
        name: TakeOff(_ready(decision, sortie))
        for name, sortie in sorties.items()
        if sortie.is_down and decision.choices[name].outcome is not Outcome.STAY_DOWN
    }

    def turn(name: str) -> tuple[float, float]:
        granted = itineraries[name].take_off_at
        return math.inf if granted is None else granted, take_offs[name].ready

    soon = [n for n, t in take_offs.items() if t.ready <= scene.now + 2 * tuning.TAKE_OFF_WINDOW]
    cleared: list[_Trajectory] = []
    for name in sorted(soon, key=turn):
        sortie, ready = sorties[name], take_offs[name].ready
        way = paths[name].to_tour or paths[name].to_ground or paths[name].to_pad
        leaving = partial(_leaving, sortie, way, ready)
        if _may_be_lifting(sortie, ready, granted := itineraries[name].take_off_at):
            take_offs[name] = TakeOff(ready, granted=granted)
        else:
            others = [*cleared, *_flying_near(decision, paths, sortie, ready)]
            clear = tuning.CLEAR * scene.mission.separation
            take_offs[name] = _first_clear(leaving, ready, others, clear)
        own = leaving(take_offs[name].delay)
        cleared.append(_Trajectory(own.times + take_offs[name].time, own.points))
    return take_offs


def _leaving(sortie: Sortie, way: Sequence[Point], ready: float, delay: float) -> _Trajectory:
    """Return a take-off and the flight after it. While it is delayed, a UGV may drive on."""
    scene, start = sortie.scene, sortie.origin
    if sortie.stay and delay:
        lifted = ready + delay + scene.mission.takeoff_time
        start = scene.motion.release_point(sortie.stay.ugv, scene.now, lifted)
    return _along(sortie.flight, [start, start, *way], scene.mission.takeoff_time)


def _may_be_lifting(sortie: Sortie, ready: float, granted: float | None) -> bool:
    """Tell whether a UAV may have begun a take-off that no report has shown yet."""
    now, interval = sortie.scene.now, sortie.state.report_interval
    unseen = sortie.scene.mission.takeoff_time + interval + tuning.TIMING_TOLERANCE
    return granted is not None and now - unseen < granted <= now and ready <= now + interval


def _flying_near(
    decision: Decision, paths: Mapping[str, Paths], leaving: Sortie, ready: float
) -> list[_Trajectory]:
    seconds = ready - decision.scene.now + tuning.LAUNCH_DELAYS[-1] + tuning.LAUNCH_LOOK
    return [
        _in_flight(decision, other, paths[name], leaving)
        for name, other in decision.situation.sorties.items()
        if not other.is_down
        and math.dist(other.origin, leaving.origin) < 2 * leaving.flight.speed * seconds
    ]


def _ready(decision: Decision, sortie: Sortie) -> float:
    booking, scene = decision.choices[sortie.name].booking, decision.scene
    if sortie.stay:
        ready = decision.situation.stays[sortie.name].ready
    elif booking is None:
        ready = scene.now
    elif booking.rest and (sortie.has_left or booking.at_once):
        ready = booking.rest.until
    else:
        ready = booking.launch - scene.mission.takeoff_time
    return max(ready, scene.now)


def _along(flight: FlightModel, points: Sequence[Point], first_wait: float = 0.0) -> _Trajectory:
    """Return the flight through some points, from time zero."""
    array = np.array(points, float)
    places = array[:, 0] + 1j * array[:, 1]
    times = flight.legs(places[:-1], places[1:], np.diff(array[:, 2])).time + 1e-6
    times[0] += first_wait
    return _Trajectory(np.append(0.0, np.cumsum(times)), array)


def _in_flight(decision: Decision, sortie: Sortie, paths: Paths, leaving: Sortie) -> _Trajectory:
    """Return where a UAV in the air goes next, as far as it matters to one that is leaving."""
    scene, tour, booking = decision.scene, sortie.uav.tour, decision.choices[sortie.name].booking
    points = [sortie.state.position_now if paths.to_tour else sortie.origin, *paths.to_tour]
    last = booking.resume_visit if booking else math.inf
    if paths.tours:
        visits = range(paths.next_visit, int(min(last, paths.next_visit + 4)))
        points += [tour.point(visit) for visit in visits]
    if not paths.tours or last <= paths.next_visit + 4:
        points += paths.to_ground or paths.to_pad
    way = _along(sortie.flight, [*points, points[-1]])
    times, array = way.times + scene.now, way.points
    if booking is None or paths.to_ground or paths.tours:
        times[-1] += scene.mission.landing_time + tuning.TIMING_TOLERANCE
        return _Trajectory(times, array)
    if leaving.stay and (leaving.stay.ugv, leaving.stay.pad) == (booking.ugv, booking.pad):
        times[-1] += tuning.LAUNCH_DELAYS[-1] + 2 * tuning.TAKE_OFF_WINDOW  # it waits for this one
        return _Trajectory(times, array)
    times[-1] = max(times[-1], booking.start - tuning.TIMING_TOLERANCE)
    lands = (
        times[-1]
        + tuning.TIMING_TOLERANCE
        + np.array([0.0, scene.mission.landing_time + tuning.TIMING_TOLERANCE])
    )
    return _Trajectory(np.append(times, lands), np.vstack([array, [booking.position] * 2]))


def _first_clear(
    leaving: Callable[[float], _Trajectory],
    ready: float,
    others: Sequence[_Trajectory],
    clear: float,
) -> TakeOff:
    """Return the first take-off that keeps clear of the others, or else the best there is."""

    def room(delay: float, slips: Array) -> float:
        own = leaving(delay)
        moments = np.arange(0.0, min(own.times[-1], own.times[1] + tuning.LAUNCH_LOOK), _MOMENT)
        times, points = (ready + delay + slips)[:, None] + moments, own.at(moments)
        gaps = [np.linalg.norm(other.at(times) - points, axis=-1) for other in others]
        return float(np.nan_to_num(np.array(gaps), nan=np.inf).min(initial=clear))

    best, delay = -math.inf, 0.0
    for each in map(float, tuning.LAUNCH_DELAYS):
        gap = room(each, _PUNCTUAL)
        if gap >= clear or gap > best + _WORTH_WAITING:
            best, delay = gap, each
        if best >= clear:
            break
    punctual = delay > 0 or room(0.0, _UNPUNCTUAL) < clear
    return TakeOff(ready, delay, ready + delay, punctual)

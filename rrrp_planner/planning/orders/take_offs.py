"""When each UAV that is down may take off, so that it meets no other in the air."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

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
_EARLY_OR_LATE = np.array([-2.0, -1.0, 0.0, 1.0, 2.0, 3.0])[
    :, None
]  # seconds that a lift-off slips


@dataclass(frozen=True)
class TakeOff:
    """When a UAV is ready to begin its take-off, and how long it must then wait for others."""

    ready: float
    delay: float = 0.0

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
    soon = [n for n, t in take_offs.items() if t.ready <= scene.now + 2 * tuning.TAKE_OFF_WINDOW]
    flying = {n: s for n, s in sorties.items() if not s.is_down}
    cleared: list[_Trajectory] = []
    for name in sorted(
        soon, key=lambda n: (itineraries[n].ready_since or math.inf, take_offs[n].ready)
    ):
        sortie, ready = sorties[name], take_offs[name].ready
        reach = (
            2
            * sortie.flight.speed
            * (ready - scene.now + tuning.LAUNCH_DELAYS[-1] + tuning.LAUNCH_LOOK)
        )
        others = cleared + [
            _in_flight(decision, other, paths[other.name], sortie)
            for other in flying.values()
            if math.dist(other.origin, sortie.origin) < reach
        ]
        way = paths[name].to_tour or paths[name].to_ground or paths[name].to_pad
        own = _along(
            sortie.flight, [sortie.origin, sortie.origin, *way], scene.mission.takeoff_time
        )
        delay = _least_delay(own, ready, others, tuning.CLEAR * scene.mission.separation)
        take_offs[name] = TakeOff(ready, delay)
        cleared.append(_Trajectory(own.times + ready + delay, own.points))
    return take_offs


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
        times[-1] += scene.mission.landing_time + tuning.SLIP
        return _Trajectory(times, array)
    if leaving.stay and (leaving.stay.ugv, leaving.stay.pad) == (booking.ugv, booking.pad):
        times[-1] += tuning.LAUNCH_DELAYS[-1] + 2 * tuning.TAKE_OFF_WINDOW  # it waits for this one
        return _Trajectory(times, array)
    times[-1] = max(times[-1], booking.start - tuning.SLIP)
    lands = times[-1] + tuning.SLIP + np.array([0.0, scene.mission.landing_time + tuning.SLIP])
    return _Trajectory(np.append(times, lands), np.vstack([array, [booking.position] * 2]))


def _least_delay(
    own: _Trajectory, ready: float, others: Sequence[_Trajectory], clear: float
) -> float:
    """Return the least delay that keeps clear of the others, or else the best there is."""
    moments = np.arange(0.0, min(own.times[-1], own.times[1] + tuning.LAUNCH_LOOK), _MOMENT)
    points, best = own.at(moments), (-1.0, 0.0)
    for delay in tuning.LAUNCH_DELAYS:
        times = ready + delay + moments + _EARLY_OR_LATE
        gaps = (np.linalg.norm(other.at(times) - points, axis=-1) for other in others)
        nearest = min(
            (float(np.nan_to_num(gap, nan=np.inf).min(initial=np.inf)) for gap in gaps),
            default=np.inf,
        )
        if nearest >= clear:
            return float(delay)
        if nearest > best[0] + 1.0:
            best = (nearest, float(delay))
    return best[1]

"""A bound on overhead: the best schedule for a UAV that knows the wind and its energy in advance.

Each UAV has every pad to itself, keeps no margin, never waits in the air, and may ride a UGV for
as long as it likes. So the earliest landing on a UGV after a given task node is always the best
one, and a forward recursion over nodes finds the optimum. Its watts are the simulator's, and it
shares no code with the Planner. It is for level tours in a steady wind, and UGVs that never stop.
"""

from __future__ import annotations

import numpy as np

from rrrp_planner.mission import Mission, Uav, Ugv
from rrrp_planner.model.tour import Array
from rrrp_planner.sim.power import Rotors

_RIDES = np.arange(0.0, 900.0, 10.0)  # seconds on the pad beyond the recharge
_ANGLES = np.linspace(0.0, np.pi, 37)  # between the track and the wind
_ALONG, _TO_PAD, _FROM_PAD = range(3)


def least_overhead(mission: Mission, duration: float, draws: int, wind: complex = 0j) -> float:
    """Return the fleet's least overhead, over so many draws of every flight's energy."""
    rng = np.random.default_rng(0)
    task = [most_task_time(mission, uav, duration, wind, rng) for uav in mission.uavs * draws]
    return duration / float(np.mean(task)) - 1


class _Drain:
    """Batteries a second, drawn for each leg, or for each sortie by the visit that it begins at."""

    def __init__(self, uav: Uav, visits: int, wind: complex, rng: np.random.Generator) -> None:
        self._each_leg, self._wind = uav.energy.redraw == "leg", wind or 1 + 0j
        airspeeds, rotors = np.abs(uav.speed * np.exp(1j * _ANGLES) - abs(wind)), Rotors(uav, rng)
        if airspeeds.max() > (uav.max_airspeed or np.inf):
            raise ValueError("the bound is for a wind in which the UAV keeps its ground speed")
        watts = []
        for _ in range(3 * visits):
            rotors.redraw()
            watts.append([rotors.watts(airspeed) for airspeed in airspeeds.tolist()])
        usable = uav.battery_wh * 3600 * (1 - uav.reserve)
        self._rates = np.reshape(watts, (3, visits, -1)) / usable

    def rate(self, sortie: int, kind: int, visits: Array | int, track: Array) -> Array:
        angle = np.rint(np.abs(np.angle(track / self._wind)) / _ANGLES[1]).astype(int)
        return self._rates[kind, visits, angle] if self._each_leg else self._rates[0, sortie, angle]


def most_task_time(
    mission: Mission, uav: Uav, duration: float, wind: complex, rng: np.random.Generator
) -> float:
    """Return the most seconds of tour that a UAV can fly within the duration."""
    tour, speed = uav.tour, uav.speed
    if any(ugv.stops_to_charge for ugv in mission.ugvs):
        raise ValueError("the bound is for UGVs that never stop")
    visits = np.arange(tour.next_visit(duration * speed) + 2)
    places, times = tour.places[visits % tour.visits_per_cycle], tour.marks_of(visits) / speed
    drain = _Drain(uav, len(visits), wind, rng)
    landings = np.full((len(visits), len(mission.ugvs)), np.inf)  # after each visit, on each UGV
    best = 0.0

    def fly_on(visit: int, arrival: Array, spent: Array) -> None:
        """Go along the tour from a visit, once for each way of arriving there."""
        nonlocal best
        rates = drain.rate(visit, _ALONG, visits[visit:-1], np.diff(places[visit:]))
        used = np.append(0.0, np.cumsum(np.diff(times[visit:]) * rates))
        ahead = visits[visit:][used <= 1.0]
        progress = np.minimum(
            times[visit] + duration - arrival, np.interp(1 - spent, used, times[visit:])
        )
        best = max(best, float(progress[spent <= 1.0].max(initial=0.0)))
        leave = arrival[:, None] + times[ahead] - times[visit]
        spent = spent[:, None] + used[used <= 1.0]
        for index, ugv in enumerate(mission.ugvs):
            flight = np.zeros_like(leave)
            for _ in range(12):  # converges, since the UAV is the faster
                track = _place(ugv, leave + flight) - places[ahead]
                flight = np.abs(track) / speed
            lasts = spent + flight * drain.rate(visit, _TO_PAD, ahead, track) <= 1.0
            landing = np.where(lasts, leave + flight, np.inf)
            landings[ahead, index] = np.minimum(landings[ahead, index], landing.min(axis=0))

    fly_on(0, np.zeros(1), np.zeros(1))
    for visit in visits[1:]:
        for ugv, landing in zip(mission.ugvs, landings[visit - 1], strict=True):
            if landing < duration:
                release = landing + mission.pad_time + _RIDES
                track = places[visit] - _place(ugv, release)
                flight = np.abs(track) / speed
                fly_on(visit, release + flight, flight * drain.rate(visit, _FROM_PAD, visit, track))
    return best


def _place(ugv: Ugv, time: Array) -> Array:
    tour = ugv.tour
    along = (ugv.start_distance + ugv.speed * time) % (tour.cycle or 1.0)
    return np.asarray(np.interp(along, tour.marks, tour.places))

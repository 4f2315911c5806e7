"""The most work that UAVs could do with pads of their own, and the best places to park UGVs."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.timetable import timetable
from rrrp_planner.model.tour import Array
from rrrp_planner.planning.stations import as_planned
from rrrp_planner.sim.power import endurance

_PARKING_PLACES = 30  # that are tried for each UGV, before the best are moved about


def most_task_time(mission: Mission, pads: Array, duration: float) -> float:
    """Return the fleet's seconds on task, with a free pad at each of some places on level ground.

    Each UAV uses its mean energy, keeps no margin, and charges at its charger's fastest rate.
    """
    return sum(_task_time(mission, uav, pads, duration) for uav in as_planned(mission)[0].uavs)


def best_parking(mission: Mission, duration: float) -> list[complex]:
    """Return a place on the roads for each UGV, which together allow the most time on task."""
    places = mission.roads_of(mission.ugvs[0]).places
    spread = [0]
    while len(spread) < _PARKING_PLACES // len(mission.ugvs):
        spread.append(int(np.abs(places[:, None] - places[spread]).min(axis=1).argmax()))

    def worth(points: list[int]) -> float:
        return most_task_time(mission, places[points], duration)

    best = max(map(list, combinations(spread, len(mission.ugvs))), key=worth)
    for n, point in enumerate(best):
        near = np.argsort(np.abs(places - places[point]))[: 2 * len(places) // len(spread)]
        near = near[:: len(near) // _PARKING_PLACES + 1]
        best = max(([*best[:n], int(other), *best[n + 1 :]] for other in near), key=worth)
    return list(places[best])


def _task_time(mission: Mission, uav: Uav, pads: Array, duration: float) -> float:
    tour, flight, charger = uav.tour, mission.flight(uav), mission.charger(uav)
    table, battery = timetable(tour, flight), endurance(uav)
    first_battery = battery * (uav.start_charge - uav.reserve) / (1 - uav.reserve)
    per_effort = (
        float(charger.seconds(0.0, 0.1)) * charger.partial * 10 * (1 - uav.reserve) / battery
    )
    turnaround = mission.landing_time + mission.takeoff_time
    stay = turnaround + (0.0 if charger.partial else mission.recharge_time)

    visits = np.arange(int(table.left_by(duration)) + 2)
    resume = visits + (uav.cover == "nodes")
    here, there = (each[:, None] % tour.visits_per_cycle for each in (visits, resume))
    out = flight.landings(tour.places[here], pads, -tour.heights[here])
    back = flight.launches(pads, tour.places[there], tour.heights[there])
    flown, resumed = table.upto(visits), table.upto(resume)
    detour = (out.time + back.time).min(axis=1) - (resumed.time - flown.time)
    cost = stay + detour + per_effort * (detour + turnaround)
    needed = flown.effort + out.effort.min(axis=1) + mission.landing_time
    lasts_until = resumed.effort + battery - back.effort.min(axis=1) - mission.takeoff_time

    # The least delay with which each visit can be reached, with the charge to reach a pad.
    delay = np.where(needed <= first_battery, 0.0, np.inf)
    for visit in visits:
        later = (visits > visit) & (needed <= lasts_until[visit])
        delay[later] = np.minimum(delay[later], delay[visit] + cost[visit])
    times = flown.time + delay + per_effort * np.maximum(flown.effort - first_battery, 0.0)
    last = int(np.flatnonzero(times <= duration).max(initial=0))
    return float(min(flown.time[last] + duration - times[last], flown.time[last + 1]))

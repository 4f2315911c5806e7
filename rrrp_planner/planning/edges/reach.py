"""What each task node demands of a battery, at the best that the UGVs' routes allow."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rrrp_planner.mission import Uav
from rrrp_planner.model.flight import FlightModel, Legs
from rrrp_planner.model.timetable import timetable
from rrrp_planner.model.tour import Array, Point, Tour
from rrrp_planner.planning.scene import Scene

_ROAD_POINTS = 48  # on each UGV's cycle
_NEAREST = 6  # of those, to each node: wind and zones seldom make another the best
_NODES_AT_ONCE = 256  # which bounds the memory that a finely drawn tour takes
_PARKED = 300.0  # seconds of standing, after which a UGV's road no longer counts


@dataclass(frozen=True)
class Reach:
    """Arrays have one entry for each visit of a cycle. Efforts are seconds of calm cruising."""

    round_trip: Legs  # from the best pad to the node, through its hold, and to the best pad
    detour: float  # the effort that a good recharge wastes, with landing and take-off


class ReachCache:
    """Keeps each UAV's `Reach` for as long as the wind and the UGVs on offer stay the same."""

    def __init__(self) -> None:
        self._key: object = None
        self._roads = np.empty(0, complex), np.empty(0)
        self._known: dict[str, Reach | None] = {}

    def of(self, uav: Uav, scene: Scene) -> Reach | None:
        """Return a UAV's reach, or None if no pad is on offer."""
        if uav.name not in self._known:
            flight = scene.mission.flight(uav, scene.fleet.wind)
            roads = self._roads
            self._known[uav.name] = _reach(uav, scene, flight, *roads) if len(roads[0]) else None
        return self._known[uav.name]

    def refresh(self, scene: Scene) -> None:
        """Forget what no longer holds."""
        states = [scene.fleet.ugvs[n] for n in scene.offered]
        standing = [s.motion.stopped_for > _PARKED or not s.ugv.tour.cycle for s in states]
        places = [
            np.round(state.position, -1).tolist() if stands else None
            for state, stands in zip(states, standing, strict=True)
        ]
        key = (scene.fleet.wind, scene.offered.tolist(), places)
        if key == self._key:
            return
        points = np.array(
            [
                point
                for state, stands in zip(states, standing, strict=True)
                for point in ([state.position] if stands else _road_points(state.ugv.tour))
            ]
        ).reshape(-1, 3)
        points = points[~scene.mission.airspace.forbids(points[:, 0] + 1j * points[:, 1])]
        self._key, self._known = key, {}
        self._roads = points[:, 0] + 1j * points[:, 1], points[:, 2]


def _road_points(tour: Tour) -> list[Point]:
    marks = np.linspace(0.0, tour.cycle / (2 if tour.back_and_forth else 1), _ROAD_POINTS)
    return [tour.position(mark) for mark in marks.tolist()]


def _reach(uav: Uav, scene: Scene, flight: FlightModel, places: Array, heights: Array) -> Reach:
    tour, mission = uav.tour, scene.mission
    nodes, count = tour.places[:-1, None], min(_NEAREST, len(places))
    near = np.concatenate(
        [
            np.argpartition(np.abs(part - places), count - 1, axis=1)[:, :count]
            for part in np.split(nodes, range(_NODES_AT_ONCE, len(nodes), _NODES_AT_ONCE))
        ]
    )
    rise = tour.heights[:-1, None] - heights[near]
    there = _least(flight.transits(places[near], nodes, rise))
    back = _least(flight.transits(nodes, places[near], -rise))
    turnaround = flight.hover(mission.landing_time + mission.takeoff_time)
    wasted = back.effort + np.roll(there.effort, -1) - timetable(tour, flight).legs.effort
    return Reach(
        round_trip=there + flight.hover(tour.cycle_holds()) + back + turnaround,
        detour=max(float(np.quantile(wasted, 0.25)), 0.0) + float(turnaround.effort),
    )


def _least(legs: Legs) -> Legs:
    return legs[np.arange(len(legs.effort)), legs.effort.argmin(axis=1)]

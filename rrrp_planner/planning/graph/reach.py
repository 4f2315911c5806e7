"""What each task node demands of a battery, at the best that the UGVs' routes allow."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.flight import Legs
from rrrp_planner.model.timetable import timetable
from rrrp_planner.model.tour import Array, Point
from rrrp_planner.planning.scene import Scene
from rrrp_planner.tracking.state import UgvState

_ROAD_POINTS = 48  # on each patrol
_NEAREST = 6  # road points to try for each node: wind and zones seldom make another the best
_MOST_UGVS = 4  # that one UAV's later recharges are looked for on
_PARKED = 300.0  # seconds of standing, after which a UGV's road no longer counts


@dataclass(frozen=True)
class Reach:
    """Arrays have one entry for each visit of a cycle. Efforts are seconds of calm cruising."""

    round_trip: Legs  # from the best pad to the node, through its hold, and to the best pad
    wasted: Array  # the effort that the best recharge after that node adds to the tour
    detour: float  # the same for a good recharge, with landing and take-off
    hardest: float  # the greatest effort of a round trip
    ugvs: tuple[int, ...]  # those that come nearest to the tour


class ReachCache:
    """Keeps each UAV's `Reach` for as long as the wind and the UGVs on offer stay the same."""

    def __init__(self) -> None:
        self._scene: Scene | None = None
        self._offer: object = None
        self._wind: object = None
        self._points, self._owners = np.empty((0, 3)), np.empty(0, int)
        self._tree: cKDTree | None = None
        self._known: dict[str, Reach] = {}

    def of(self, uav: Uav, scene: Scene) -> Reach | None:
        """Return a UAV's reach, or None if no pad is on offer."""
        if scene is not self._scene:
            self._refresh(scene)
        if self._tree is not None and uav.name not in self._known:
            self._known[uav.name] = self._reach(uav, scene, self._tree)
        return self._known.get(uav.name)

    def _refresh(self, scene: Scene) -> None:
        offer = [(n, _standing_at(scene.fleet.ugvs[n])) for n in scene.offered.tolist()]
        if offer != self._offer or scene.fleet.wind != self._wind:
            self._known = {}
        if offer != self._offer:
            roads = {n: _road_points(scene.mission, n, at) for n, at in offer}
            points = np.concatenate([np.empty((0, 3)), *roads.values()])
            allowed = ~scene.mission.airspace.forbids(points[:, 0] + 1j * points[:, 1])
            self._owners = np.repeat(list(roads), [len(each) for each in roads.values()])[allowed]
            self._points = points[allowed]
            self._tree = cKDTree(self._points[:, :2]) if allowed.any() else None
        self._scene, self._offer, self._wind = scene, offer, scene.fleet.wind

    def _reach(self, uav: Uav, scene: Scene, tree: cKDTree) -> Reach:
        tour, mission = uav.tour, scene.mission
        flight, nodes = mission.flight(uav, scene.fleet.wind), tour.places[:-1, None]
        ranks = list(range(1, min(_NEAREST, len(self._points)) + 1))
        near = tree.query(np.column_stack([nodes.real, nodes.imag]), ranks)[1]
        x, y, z = np.moveaxis(self._points[near], -1, 0)
        there = _least(flight.launches(x + 1j * y, nodes, tour.heights[:-1, None] - z))
        back = _least(flight.landings(nodes, x + 1j * y, z - tour.heights[:-1, None]))
        turnaround = flight.hover(mission.landing_time + mission.takeoff_time)
        wasted = back.effort + there.effort
        if uav.cover == "nodes":
            wasted = back.effort + np.roll(there.effort, -1) - timetable(tour, flight).legs.effort
        round_trip = there + flight.hover(tour.cycle_holds()) + back + turnaround
        ugvs = scene.offered.tolist()
        if len(ugvs) > _MOST_UGVS:
            ugvs = [
                ugv
                for ugv, _ in Counter(self._owners[near].ravel().tolist()).most_common(_MOST_UGVS)
            ]
        detour = max(float(np.quantile(wasted, 0.25)), 0.0) + float(turnaround.effort)
        return Reach(
            round_trip, wasted, detour, float(round_trip.effort.max()), tuple(sorted(ugvs))
        )


def _standing_at(state: UgvState) -> Point | None:
    """Return roughly where a UGV stands, if it is not expected to move."""
    if state.ugv.is_fixed or state.motion.stopped_for > _PARKED:
        x, y, z = state.position
        return (round(x, -1), round(y, -1), round(z))
    return None


def _road_points(mission: Mission, index: int, standing_at: Point | None) -> Array:
    ugv = mission.ugvs[index]
    if standing_at or ugv.on_call:
        return np.array([standing_at]) if standing_at else mission.roads_of(ugv).points
    marks = np.linspace(0.0, ugv.tour.cycle / (2 if ugv.tour.back_and_forth else 1), _ROAD_POINTS)
    return np.array([ugv.tour.position(mark) for mark in marks.tolist()])


def _least(legs: Legs) -> Legs:
    return legs[np.arange(len(legs.effort)), legs.effort.argmin(axis=1)]

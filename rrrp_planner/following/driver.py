"""Turns the orders of a UGV on call into commands, for any base."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rrrp_planner.following.driver_lookout import Lookout
from rrrp_planner.following.driver_way import CORRIDOR, NEAR, Way, way_onto
from rrrp_planner.mission import Mission
from rrrp_planner.model.tour import Point, flat
from rrrp_planner.planning.plan import Drive, Stop, StopKind

_LOOK_AHEAD = (30.0, 8.0)  # the least metres and seconds, so that it need not slow between calls
_THERE = 0.3  # metres
_STALLED = 3.0  # seconds without headway, after which near enough will do
_LOST = 20.0  # metres off its way, at which it looks for a road back
_BRAKING = 4.0  # metres that it stops short of the berth of a UAV on the ground

_StopKey = tuple[int, StopKind]


@dataclass(frozen=True)
class DriveCommand:
    """Drive straight to ``position`` at up to ``speed``, and stop there. A speed of 0 means stand.

    ``reason`` says why, for people.
    """

    position: Point
    speed: float
    reason: str = ""


class Driver:
    """Drives one UGV on call. Give it each `Drive`, and call `command` at least every 2 s.

    Raises ValueError if the mission has no UGV on call of that name.
    """

    def __init__(self, mission: Mission, name: str) -> None:
        on_call = {ugv.name: ugv for ugv in mission.ugvs if ugv.on_call}
        if name not in on_call:
            raise ValueError(
                f"no UGV on call is named {name!r}. Give it 'patrol: on_call' in the mission"
                + (f", or use one of {', '.join(on_call)}." if on_call else ".")
            )
        self._ugv = on_call[name]
        self._roads = mission.roads_of(self._ugv)
        self._lookout = Lookout(mission, self._ugv)
        self._drive: Drive | None = None
        self._is_new = False
        self._time = -math.inf
        self._position: Point | None = None
        self._way: Way | None = None
        self._stops: list[tuple[float, Stop]] = []  # those still to make, with their marks
        self._mark = self._aim = 0.0  # where it is on its way, and where it was last sent
        self._to_go = (math.inf, -math.inf)  # the metres to that when they last changed, and when
        self._standing_at: Point | None = None
        self._arrivals: dict[_StopKey, float] = {}  # at the stops where it now stands
        self._done: set[_StopKey] = set()

    def receive(self, drive: Drive) -> None:
        """Take new orders. Raises ValueError, and keeps the old ones, if they cannot be driven."""
        if drive.ugv != self._ugv.name:
            raise ValueError(f"these orders are for {drive.ugv!r}, and not {self._ugv.name!r}")
        if len(drive.times) != len(drive.path):
            raise ValueError("orders need a time for each point of their path")
        if not np.isfinite(drive.path).all():
            raise ValueError("a point of the path is not finite")
        indices = [0, *(stop.index for stop in drive.stops), len(drive.path) - 1]
        if drive.path and indices != sorted(indices):
            raise ValueError("the stops are not at points of the path, in its order")
        if self._drive and drive.issued_at < self._drive.issued_at <= self._time:
            return  # overtaken on the way, and not made after the clock was set back
        self._drive, self._is_new = drive, True
        self._lookout.note_on_pads(drive.on_pads)
        self._done &= set(map(_key, drive.stops))

    def command(
        self,
        time: float,
        position: Sequence[float],
        uavs: Mapping[str, Sequence[float]],
        landed: Mapping[str, bool] | None = None,
    ) -> DriveCommand:
        """Return what to do now.

        ``uavs`` holds the latest position of each UAV that has been heard. ``landed`` may hold
        their own word on whether they are down, which is surer than their heights.
        """
        here = _point(position)
        if here is None:
            if self._position is None:
                raise ValueError(f"the first position must be finite numbers, not {position}")
            return DriveCommand(self._position, 0.0, "its position is not known")
        self._time, self._position = time, here
        if self._standing_at and abs(flat(self._standing_at) - flat(here)) > _LOST:
            self._standing_at = None  # it has been moved
        self._advance(here)
        road = self._way.point(self._mark) if self._way else self._roads.on_road(here)
        height = here[2] or road[2]  # a base that knows no height reports 0
        seen = {name: point for name, at in uavs.items() if (point := _point(at))}
        self._lookout.observe(time, (here[0], here[1], height), seen, landed or {})
        if self._drive is None or not self._drive.path:
            return self._stand(here, "it has no orders")
        if self._is_new or self._way is None:
            self._way, self._is_new = self._join(self._drive, here), False
        return self._follow(self._way, self._drive.reason)

    def _advance(self, here: Point) -> None:
        """Note how far it has come, which cannot be beyond where it was sent."""
        if self._way is None:
            return
        marks, distances = self._way.passes(flat(here), self._mark, self._aim)
        if distances.min() > _LOST:
            self._way = None
            return
        self._mark = float(marks[distances.argmin()])
        # A base may stop a little short, and its position may be a few metres out.
        to_go = self._aim - self._mark
        if abs(to_go - self._to_go[0]) > _THERE:
            self._to_go = (to_go, self._time)
        if to_go < (NEAR if self._time - self._to_go[1] > _STALLED else _THERE):
            self._mark = self._aim

    def _join(self, drive: Drive, position: Point) -> Way:
        """Return the way from where it is, which the planner may not have known, along a path."""
        # Its place on its last way is surer than one noisy position near a junction.
        here, slack = (self._way.point(self._mark), CORRIDOR) if self._way else (position, NEAR)
        stays = len(drive.path) == 1 and not drive.stops  # which is no reason to turn back
        path = Way([here] if stays else drive.path)
        expected = np.interp(self._time, np.maximum.accumulate(drive.times), path.marks)

        def place_on_path(last: int) -> float | None:
            marks, distances = path.passes(flat(here), 0.0, path.marks[last])
            close = marks[distances <= min(slack, distances.min() + CORRIDOR)]
            return float(close[np.abs(close - expected).argmin()]) if len(close) else None

        # Old orders, as after a restart, hold stops that it has both made and left behind.
        end = len(drive.path) - 1
        anywhere = place_on_path(end) or 0.0
        for stop in drive.stops:
            beyond = anywhere > path.marks[stop.index] + NEAR
            if beyond and drive.times[stop.index + 1] <= self._time and not self._way:
                self._done.add(_key(stop))
        stops = [stop for stop in drive.stops if _key(stop) not in self._done]
        stops = [stop for stop in stops if self._time < stop.give_up_at]
        goal = stops[0].index if stops else end
        mark = place_on_path(goal)
        if mark is None:
            to_depot = bool(stops) and stops[0].kind is StopKind.DEPOT
            lead, joined = way_onto(self._roads, here, path, goal, exactly=to_depot)
        else:
            lead, joined = [here], min(int(np.searchsorted(path.marks, mark)), goal)
        way = Way([*lead, *path.points[joined:]])
        self._stops = [(way.marks[max(s.index - joined + len(lead), 0)], s) for s in stops]
        self._mark = self._aim = 0.0
        return way

    def _follow(self, way: Way, reason: str) -> DriveCommand:
        slack = NEAR if self._standing_at else 0.0  # it does not start up for a metre or two
        while self._stops:
            mark, stop = self._stops[0]
            if self._time < stop.give_up_at:
                if mark - self._mark > slack:
                    break
                if not self._is_made(stop):
                    return self._stand(way.point(self._mark), _waiting_for(stop))
                self._done.add(_key(stop))
            del self._stops[0]
        last = self._stops[0][0] if self._stops else way.length
        if last - self._mark <= slack:
            return self._stand(way.point(self._mark), reason)
        if (self._standing_at or self._arrivals) and (uav := self._lookout.overhead()):
            return self._stand(way.point(self._mark), f"{uav} is just above it")

        enough = max(_LOOK_AHEAD[0], _LOOK_AHEAD[1] * self._ugv.speed)
        aim = way.straight_on(self._mark, enough, last)
        horizon = min(aim + _BRAKING, last)
        marks = np.append(np.arange(self._mark, horizon), horizon)
        uav, index = self._lookout.in_the_way(way.points_at(marks))
        if uav:
            aim, reason = min(aim, marks[index] - _BRAKING), f"{uav} is on the ground in its way"
            if aim - self._mark <= max(slack, 1.0):
                return self._stand(way.point(self._mark), reason)
        self._aim, self._standing_at, self._arrivals = aim, None, {}
        return DriveCommand(way.point(aim), self._ugv.speed, reason)

    def _is_made(self, stop: Stop) -> bool:
        """Tell whether a stop at which it stands is over."""
        stood = self._time - self._arrivals.setdefault(_key(stop), self._time)
        if stop.kind is StopKind.LANDING and not self._lookout.has_landed(stop.uav):
            return False
        if stop.kind is StopKind.TAKE_OFF and not self._lookout.has_left(stop.uav):
            return False
        return stood >= stop.duration and self._time >= stop.until

    def _stand(self, at: Point, reason: str) -> DriveCommand:
        self._standing_at, self._aim = self._standing_at or at, self._mark
        return DriveCommand(self._standing_at, 0.0, reason)


def _key(stop: Stop) -> _StopKey:
    return (stop.id, stop.kind)


def _waiting_for(stop: Stop) -> str:
    if stop.kind is StopKind.DEPOT:
        return "it is at its depot"
    return f"it stands for the {stop.kind.replace('_', '-')} of {stop.uav}"


def _point(values: Sequence[float]) -> Point | None:
    x, y, z = (*map(float, values), 0.0)[:3]
    return (x, y, z) if math.isfinite(x + y + z) else None

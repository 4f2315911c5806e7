"""What a UGV can tell of the UAVs: which ride on it, fly just over it, or lie in its way."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from rrrp_planner.mission import Mission, Ugv
from rrrp_planner.model.tour import Array, Point, flat

BERTH = 6.0  # metres that a UGV keeps from a UAV on the ground
_SMOOTHING = 4.0  # seconds over which positions are averaged
_MOST_NOISE = 8.0  # metres; an average is never farther than this from the latest position
_ON_PAD = (3.5, 2.5)  # metres beside and above a pad, within which a UAV is on it
_JUST_ABOVE = (8.0, 12.0)  # the same, for one that is landing or taking off
_AIRBORNE = 4.0  # metres above the ground, from which a UAV is surely flying
_SETTLING = 5.0  # seconds in which the slowest descent ends, from the height of `_ON_PAD`


@dataclass
class _Track:
    latest: Point
    average: Array
    moved_at: float  # when `latest` last changed
    seen_at: float
    near_since: float = math.inf  # over the UGV at any height
    on_pad_since: float = math.inf
    riding: bool = False
    just_above: bool = False

    def update(self, position: Point, weight: float, time: float) -> None:
        if position != self.latest:
            self.latest, self.moved_at = position, time
        lag = (1 - weight) * (self.average - position)
        self.average = position + lag * min(1.0, _MOST_NOISE / (math.hypot(*lag) or 1.0))


class Lookout:
    """Watches the UAVs for one UGV."""

    def __init__(self, mission: Mission, ugv: Ugv) -> None:
        self._reach = _reach(ugv)
        self._landing_time, self._memory = mission.landing_time, mission.planner.booking_hold
        self._docks = [
            (flat(dock.tour.points[0]), _reach(dock)) for dock in mission.ugvs if dock.is_fixed
        ]
        self._own: _Track | None = None
        self._uavs: dict[str, _Track] = {}
        self._on_pads: dict[str, float] = {}  # of other UGVs, with the lowest that each has been
        self._time = -math.inf

    def note_on_pads(self, names: Iterable[str]) -> None:
        """Take the planner's word on which UAVs are on other UGVs. It holds until one climbs."""
        self._on_pads = dict.fromkeys(names, math.inf)

    def observe(
        self, time: float, position: Point, uavs: Mapping[str, Point], landed: Mapping[str, bool]
    ) -> None:
        """Take the positions of one call. A UAV that is left out is remembered for a while."""
        if time < self._time:  # the clock has been set back
            self._own, self._uavs = None, {}
        weight, self._time = -math.expm1(-abs(time - self._time) / _SMOOTHING), time
        own = self._own = self._own or _Track(position, np.array(position), time, time)
        own.update(position, weight, time)
        for name, at in uavs.items():
            self._uavs.setdefault(name, _Track(at, np.array(at), time, time)).seen_at = time
        self._uavs = {n: uav for n, uav in self._uavs.items() if time - uav.seen_at <= self._memory}
        for name, uav in self._uavs.items():
            uav.update(uavs.get(name, uav.latest), weight, time)
            self._judge(uav, own, landed.get(name))
            if name in self._on_pads:
                lowest = self._on_pads[name] = min(self._on_pads[name], uav.average[2])
                if uav.average[2] - lowest > _ON_PAD[1]:
                    del self._on_pads[name]

    def has_landed(self, name: str) -> bool:
        """Tell whether a UAV is on the pad, and has had the time to finish landing."""
        uav = self._uavs.get(name)
        return uav is not None and self._is_settled(uav) and self._has_had_time(uav)

    def has_left(self, name: str) -> bool:
        """Tell whether a UAV is known to be off the pad and clear of it."""
        uav = self._uavs.get(name)
        return uav is not None and not (uav.riding or uav.just_above)

    def overhead(self) -> str:
        """Return the name of a UAV that is in the air just above the UGV, if there is one."""
        return next((name for name, uav in self._uavs.items() if uav.just_above), "")

    def in_the_way(self, way: Array) -> tuple[str, int]:
        """Return a UAV on the ground, and the first of some close points that is too near to it.

        The points lead on from the UGV, which is free to drive away from a UAV beside it.
        """
        assert self._own is not None
        first, ground = ("", len(way)), way[:, 2] - way[0, 2] + self._own.average[2]
        for name, uav in self._uavs.items():
            place = flat(uav.average.tolist())
            docked = any(abs(place - dock) - reach < _ON_PAD[0] for dock, reach in self._docks)
            if not (uav.riding or docked or name in self._on_pads):
                apart = np.hypot(*(way[:, :2] - uav.average[:2]).T)
                low = min(uav.average[2], uav.latest[2]) - ground < _AIRBORNE
                close = np.flatnonzero(low & (apart < min(BERTH, apart[0] - 0.5)))
                if len(close) and close[0] < first[1]:
                    first = (name, int(close[0]))
        return first

    def _judge(self, uav: _Track, own: _Track, landed: bool | None) -> None:
        east, north, height = (uav.average - own.average).tolist()
        beside, time = math.hypot(east, north) - self._reach, self._time
        down = height < _ON_PAD[1] if landed is None else landed
        on_pad, near = down and beside < _ON_PAD[0], beside < _JUST_ABOVE[0]
        uav.near_since = min(uav.near_since, time) if near else math.inf
        uav.on_pad_since = min(uav.on_pad_since, time) if on_pad else math.inf
        # A rider's reports lag while the UGV drives, and stop while its battery is swapped.
        lag = math.dist(own.latest[:2], own.average[:2])
        gone = (height > _AIRBORNE and not landed) or beside > BERTH + lag
        uav.riding = on_pad or (uav.riding and not (gone and uav.moved_at == time))
        in_the_air = not down or (on_pad and not self._is_settled(uav))
        heard = time - uav.moved_at <= self._memory
        uav.just_above = near and in_the_air and height < _JUST_ABOVE[1] and heard

    def _is_settled(self, uav: _Track) -> bool:
        return self._time - uav.on_pad_since >= _SETTLING

    def _has_had_time(self, uav: _Track) -> bool:
        return self._time - uav.near_since >= self._landing_time


def _reach(ugv: Ugv) -> float:
    """Return the metres from a UGV's position to its farthest pad."""
    return max(abs(ugv.pad_offset(pad)) for pad in range(ugv.pads))

"""Decides when a UGV with ``stops_to_charge`` must stand still. It needs no ROS and no clock."""

from __future__ import annotations

from collections.abc import Sequence

from rrrp_planner.mission import Mission, Ugv
from rrrp_planner.model.tour import Point, flat
from rrrp_planner.planning.plan import Assignment

# A UAV this near a pad is on it, landing or taking off, even by two ordinary GNSS receivers.
_BESIDE = 5.0  # metres
_ABOVE = 10.0


class Brake:
    """Holds for each rendezvous of the schedule, and then for as long as its UAV is at the pads.

    Only the first part needs a planner, so a late or slow UAV is safe without one.
    """

    def __init__(self, mission: Mission, ugv: Ugv) -> None:
        self._name, self._silence = ugv.name, mission.planner.silence_timeout
        self._reach = _BESIDE + max(abs(ugv.pad_offset(pad)) for pad in range(ugv.pads))
        # What a planar odometer, or a fix with no altitude, gives as the height everywhere.
        is_fix = ugv.position_type == "navsat"
        self._no_height = ugv.tour.points[0][2] if is_fix else ugv.odom_origin.z
        self._lowest: dict[str, float] = {}  # of each UAV, since it came beside the pads
        self._schedule: Sequence[Assignment] = ()
        self._seen: dict[str, tuple[float, Point]] = {}
        # Those that may be using a pad, as against passing over. After a restart, any may be.
        self._guests = {uav.name for uav in mission.uavs}
        self._arrived: set[int] = set()  # the ids of rendezvous whose UAV has been at the pads

    def observe(self, name: str, time: float, position: Point) -> None:
        """Take the position of this UGV or of a UAV."""
        self._seen[name] = (time, position)

    def receive(self, time: float, schedule: Sequence[Assignment]) -> None:
        """Take a new charging schedule."""
        self._schedule = schedule
        self._arrived &= {stop.id for stop in schedule}
        # A silent UAV may still be on the pad. Only a planner that has given it up says otherwise.
        silent = {name for name, (when, _) in self._seen.items() if time - when > self._silence}
        self._guests -= silent - {stop.uav for stop in schedule}

    def reason(self, time: float) -> str:
        """Return why the UGV must stand still now, or nothing if it may drive."""
        begun = [stop for stop in self._schedule if stop.rendezvous_time <= time]
        self._guests |= {stop.uav for stop in begun}
        if self._name not in self._seen:
            return f"the position of {self._name} is not known"
        present = {name for name in self._guests if self._is_at_the_pads(name)}
        self._guests = present | (self._guests - self._seen.keys())
        self._lowest = {name: low for name, low in self._lowest.items() if self._is_beside(name)}
        self._arrived |= {stop.id for stop in begun if stop.uav in present}
        if present:
            return f"{min(present)} is at its pads"
        for stop in begun:
            gone = stop.id in self._arrived and time >= stop.release_time
            if time < stop.valid_until and not gone:
                return f"it waits for {stop.uav}"
        return ""

    def _is_beside(self, uav: str) -> bool:
        here = flat(self._seen[self._name][1])
        return uav in self._seen and abs(flat(self._seen[uav][1]) - here) <= self._reach

    def _is_at_the_pads(self, uav: str) -> bool:
        if not self._is_beside(uav):
            return False
        (_, there), (_, here) = self._seen[uav], self._seen[self._name]
        lowest = self._lowest[uav] = min(self._lowest.get(uav, there[2]), there[2])
        # A UGV that reports no height may stand on a hill, so only the UAV's climb shows it gone.
        pads = lowest if abs(here[2] - self._no_height) < 1e-6 else here[2]
        return there[2] - pads <= _ABOVE

"""The one door to tracking: reports go in, and the state of the fleet comes out."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any

from rrrp_planner.mission import Mission
from rrrp_planner.model.tour import Point
from rrrp_planner.model.trajectory import Trajectory
from rrrp_planner.model.wind import Wind
from rrrp_planner.tracking import saving
from rrrp_planner.tracking.contact.ground import Ground
from rrrp_planner.tracking.energy import EnergyTracker
from rrrp_planner.tracking.inbox import Inbox
from rrrp_planner.tracking.state import Cause, Detour, Event, FleetState, VehicleStatus
from rrrp_planner.tracking.status import status_of
from rrrp_planner.tracking.track import News
from rrrp_planner.tracking.uav_track import UavTrack
from rrrp_planner.tracking.ugv_track import UgvTrack

_FARTHEST = 1e7  # metres from the origin: no vehicle on Earth reports more
_STRONGEST_WIND = 100.0  # m/s


class Tracker:
    """Follows a fleet from its reports. It is told the standing orders, and decides nothing.

    The ``observe`` methods return False for a report that is impossible or out of order.
    """

    def __init__(self, mission: Mission) -> None:
        self._mission, self._inbox, self._energy = mission, Inbox(), EnergyTracker(mission)
        self._news: News = {}
        shared, ground = (mission, self._energy, self._news), Ground(mission)
        self._ugvs = [UgvTrack(index, *shared) for index in range(len(mission.ugvs))]
        self._uavs = [UavTrack(uav, *shared, self._ugvs, ground) for uav in mission.uavs]
        self._tracks: dict[str, UavTrack | UgvTrack] = {track.name: track for track in self._uavs}
        self._tracks.update({track.name: track for track in self._ugvs})
        self._awaited = {(name, "position") for name, t in self._tracks.items() if t.tour.cycle}
        self._awaited |= {(track.name, "battery") for track in self._uavs}
        self._first_report = math.inf
        self._planned_for: set[str] = set()  # those available to the last plan
        self._all_heard_until = math.inf  # none of those falls silent before this

    @property
    def wind(self) -> Wind:
        """The wind to plan with."""
        return self._energy.wind

    @property
    def latest_report(self) -> float:
        """The time of the latest report that has been taken, or minus infinity."""
        return self._inbox.latest

    def observe_position(self, name: str, time: float, position: Sequence[float]) -> bool:
        """Take in a vehicle's position."""
        track = self._track(name)
        if len(position) not in (2, 3):
            raise ValueError(f"the position of {name} is {position!r}; give (x, y, z) in metres")
        x, y, z = (*map(float, position), 0.0)[:3]
        if not abs(x) + abs(y) + abs(z) < _FARTHEST:
            return self._inbox.drop(name)
        return self._inbox.offer((name, "position"), time, self._take_position, track, (x, y, z))

    def observe_battery(
        self, name: str, time: float, charge: float, power: float | None = None
    ) -> bool:
        """Take in a state of charge from 0 to 1, and the watts being drawn if they are measured."""
        track = self._track(name)
        if not 0.0 <= charge <= 1.0:
            return self._inbox.drop(name)
        watts = float(power) if power is not None and math.isfinite(power) else None
        topic = (name, "battery")
        return self._inbox.offer(topic, time, self._take_battery, track, float(charge), watts)

    def observe_flags(
        self, name: str, time: float, landed: bool | None = None, charging: bool | None = None
    ) -> bool:
        """Take in whether a UAV says that it is landed, and that it is charging."""
        track = self._track(name)
        if not isinstance(track, UavTrack):
            raise ValueError(f"{name} is a UGV; report the flags of UAVs only")
        flags = (None if flag is None else bool(flag) for flag in (landed, charging))
        return self._inbox.offer((name, "flags"), time, track.observe_flags, *flags)

    def observe_wind(self, time: float, velocity: Sequence[float]) -> bool:
        """Take in where the air goes, as (east, north) in m/s."""
        if len(velocity) != 2:
            raise ValueError(f"the wind is {velocity!r}; give (east, north) in m/s")
        if not math.hypot(*velocity) < _STRONGEST_WIND:
            return False
        wind = complex(*velocity)
        return self._inbox.offer(("", "wind"), time, self._energy.measure_wind, wind)

    def set_in_service(self, name: str, in_service: bool) -> None:
        """Take a vehicle out of the plans, or put it back."""
        track = self._track(name)
        if track.in_service != bool(in_service):
            track.in_service = bool(in_service)
            track.announce(Cause.OPERATOR)

    def has_heard_fleet(self, now: float) -> bool:
        """Tell whether every vehicle has reported, or the rest have had their time to."""
        self._inbox.settle(now)
        patience = self._mission.planner.silence_timeout
        return not self._awaited or now >= self._first_report + patience

    def snapshot(self, now: float) -> FleetState:
        """Return all that planning may know."""
        self._inbox.settle(now)
        return FleetState(
            now=now,
            uavs=tuple(track.state(now) for track in self._uavs),
            ugvs=tuple(track.state(now) for track in self._ugvs),
            wind=self.wind,
        )

    def status(self, now: float) -> dict[str, VehicleStatus]:
        """Return what is believed of each vehicle, for people."""
        self._inbox.settle(now)
        return {
            name: status_of(track, self._energy, self._inbox.dropped[name], now)
            for name, track in self._tracks.items()
        }

    def tell(
        self,
        now: float,
        detours: Mapping[str, Detour | None],
        stops: Mapping[str, Sequence[tuple[float, float]]],
        drives: Mapping[str, Trajectory] = MappingProxyType({}),
    ) -> None:
        """Take in a new plan, and clear `events`.

        By name: each UAV's detour, the times from and until which each patrolling UGV is to
        stand, and the trajectory that each UGV on call is to follow.
        """
        self._inbox.settle(now)
        next_start = [now + self._mission.planner.horizon] * len(self._ugvs)
        for uav in self._uavs:
            uav.tell(errand := detours.get(uav.name), now)
            if errand and errand.ugv is not None:
                next_start[errand.ugv] = min(next_start[errand.ugv], errand.start)
        for ugv, start in zip(self._ugvs, next_start, strict=True):
            ugv.tell(stops.get(ugv.name, ()), start - now)
        self._energy.expect(now)
        self._news.clear()
        self._planned_for = {name for name, t in self._tracks.items() if t.is_available(now)}
        self._all_heard_until = -math.inf

    def events(self, now: float) -> tuple[Event, ...]:
        """Return what has happened since the last plan that calls for a new one."""
        self._inbox.settle(now)
        silent = []
        if now > self._all_heard_until:
            ends = {name: self._tracks[name].silent_from for name in sorted(self._planned_for)}
            silent = [Event(Cause.FELL_SILENT, name) for name, end in ends.items() if now > end]
            self._all_heard_until = min(ends.values(), default=math.inf)
        return (*self._news, *silent, *self._energy.events(now))

    def save(self) -> dict[str, Any]:
        """Return all that is known, in the schema of `saved`."""
        return dict(saving.describe(self._uavs, self._ugvs, self._energy))

    @classmethod
    def restore(cls, mission: Mission, saved: Mapping[str, Any]) -> Tracker:
        """Return a Tracker that carries on from what `save` or `from_version_1` returned."""
        tracker = cls(mission)
        saving.resume(saved, tracker._uavs, tracker._ugvs, tracker._energy)
        for name, track in tracker._tracks.items():
            if track.fix.heard:
                tracker._inbox.note((name, "position"), track.fix.time)
            if (read_at := tracker._energy.read_at(name)) is not None:
                tracker._inbox.note((name, "battery"), read_at)
        tracker._news.clear()
        return tracker

    def _track(self, name: str) -> UavTrack | UgvTrack:
        if name not in self._tracks:
            raise ValueError(f"no vehicle is named {name!r}; use one of {', '.join(self._tracks)}")
        return self._tracks[name]

    def _take_position(self, time: float, track: UavTrack | UgvTrack, position: Point) -> None:
        first = not track.fix.heard
        track.observe(time, position)
        if first and isinstance(track, UgvTrack):
            self._all_heard_until = -math.inf  # a fixed charger could not fall silent until now
            for uav in self._uavs:
                uav.phases.on_first_ugv_position()
        self._note_heard(track, "position", time)

    def _take_battery(
        self, time: float, track: UavTrack | UgvTrack, charge: float, power: float | None
    ) -> None:
        track.observe_battery(time, charge, power)
        self._note_heard(track, "battery", time)

    def _note_heard(self, track: UavTrack | UgvTrack, kind: str, time: float) -> None:
        if self._awaited:
            self._awaited.discard((track.name, kind))
            self._first_report = min(self._first_report, time)
        if track.name not in self._planned_for and track.is_available(time):
            track.announce(Cause.HEARD_AGAIN)

"""The one door to tracking: reports go in, and the state of the fleet comes out."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any

from rrrp_planner.mission import Mission, Ugv
from rrrp_planner.model.saving import restored, saved
from rrrp_planner.model.tour import Point
from rrrp_planner.model.trajectory import Trajectory
from rrrp_planner.model.wind import Wind
from rrrp_planner.tracking import migration
from rrrp_planner.tracking.energy import EnergyTracker
from rrrp_planner.tracking.inbox import Inbox
from rrrp_planner.tracking.state import Cause, Detour, Event, FleetState, VehicleStatus
from rrrp_planner.tracking.uav_track import UavTrack
from rrrp_planner.tracking.ugv.grid import UgvGrid
from rrrp_planner.tracking.ugv.on_call import OnCallTrack
from rrrp_planner.tracking.ugv.patrolling import PatrollingTrack
from rrrp_planner.tracking.ugv.track import Stops, UgvTrack

_FARTHEST = 1e7  # metres from the origin: no vehicle on Earth reports more
_STRONGEST_WIND = 100.0  # m/s


class Tracker:
    """Follows a fleet from its reports. It is told the standing orders, and decides nothing.

    The ``observe`` methods return False for a report that is impossible or out of order.
    """

    _inbox: Inbox
    _energy: EnergyTracker
    _new_ugvs: bool = False  # one has been heard for the first time

    def __init__(self, mission: Mission) -> None:
        self._mission, self._energy = mission, EnergyTracker(mission)
        self._news: dict[Event, None] = {}  # a set that keeps its order
        shared = (mission, self._energy, self._news)
        self._ugvs = [_kind_of(ugv)(index, *shared) for index, ugv in enumerate(mission.ugvs)]
        self._grid = UgvGrid(self._ugvs)
        self._uavs = {uav.name: UavTrack(uav, *shared, self._grid) for uav in mission.uavs}
        self._tracks: dict[str, UavTrack | UgvTrack] = {**self._uavs}
        self._tracks.update({track.name: track for track in self._ugvs})
        self._inbox = Inbox(
            {
                "position": self._take_position,
                "battery": self._take_battery,
                "flags": self._take_flags,
                "wind": lambda _, time, wind: self._energy.measure_wind(time, complex(*wind)),
            }
        )
        # Who is awaited is not saved, so that the fleet is heard afresh after a restart.
        self._awaited = {(name, kind) for name in self._uavs for kind in ("position", "battery")}
        self._awaited |= {(track.name, "position") for track in self._ugvs if not track.fixed}
        self._first_report = math.inf
        self._all_heard_until = -math.inf  # nobody who is planned for falls silent before this

    @property
    def wind(self) -> Wind:
        """The wind to plan with."""
        return self._energy.wind

    @property
    def wind_source(self) -> str:
        """What the wind rests on: "assumed", "forecast", "flights" or "sensor"."""
        return self._energy.wind_source

    @property
    def latest_report(self) -> float:
        """The time of the latest report that has been taken, or minus infinity."""
        return self._inbox.latest

    def observe_position(self, name: str, time: float, position: Sequence[float]) -> bool:
        """Take in a vehicle's position."""
        self._track(name)
        if len(position) not in (2, 3):
            raise ValueError(f"the position of {name} is {position!r}; give (x, y, z) in metres")
        x, y, z = position if len(position) == 3 else (*position, 0.0)
        if not abs(x) + abs(y) + abs(z) < _FARTHEST:
            return self._inbox.drop(name)
        return self._inbox.offer((name, "position"), time, (float(x), float(y), float(z)))

    def observe_battery(
        self, name: str, time: float, charge: float, power: float | None = None
    ) -> bool:
        """Take in a state of charge from 0 to 1, and the watts being drawn if they are measured."""
        self._track(name)
        if not 0.0 <= charge <= 1.0:
            return self._inbox.drop(name)
        watts = float(power) if power is not None and math.isfinite(power) else None
        return self._inbox.offer((name, "battery"), time, (float(charge), watts))

    def observe_flags(
        self, name: str, time: float, landed: bool | None = None, charging: bool | None = None
    ) -> bool:
        """Take in whether a UAV says that it is landed, and that it is charging."""
        if not isinstance(self._track(name), UavTrack):
            raise ValueError(f"{name} is a UGV; report the flags of UAVs only")
        return self._inbox.offer((name, "flags"), time, (landed, charging))

    def observe_wind(self, time: float, velocity: Sequence[float]) -> bool:
        """Take in where the air goes, as (east, north) in m/s."""
        if len(velocity) != 2:
            raise ValueError(f"the wind is {velocity!r}; give (east, north) in m/s")
        if not math.hypot(*velocity) < _STRONGEST_WIND:
            return False
        return self._inbox.offer(("", "wind"), time, tuple(map(float, velocity)))

    def set_in_service(self, name: str, in_service: bool) -> None:
        """Take a vehicle out of the plans, or put it back."""
        track = self._track(name)
        if track.in_service != bool(in_service):
            track.in_service = bool(in_service)
            track.announce(Cause.OPERATOR)

    def has_heard_fleet(self, now: float) -> bool:
        """Tell whether every vehicle has reported, or the rest have had their time to."""
        self._settle(now)
        patience = self._mission.planner.silence_timeout
        return not self._awaited or now >= self._first_report + patience

    def snapshot(self, now: float) -> FleetState:
        """Return all that planning may know."""
        self._settle(now)
        return FleetState(
            now=now,
            uavs=tuple(track.state(now) for track in self._uavs.values()),
            ugvs=tuple(track.state(now) for track in self._ugvs),
            wind=self.wind,
        )

    def status(self, now: float) -> dict[str, VehicleStatus]:
        """Return what is believed of each vehicle, for people."""
        self._settle(now)
        return {name: t.status(now, self._inbox.dropped[name]) for name, t in self._tracks.items()}

    def tell(
        self,
        now: float,
        detours: Mapping[str, Detour | None],
        stops: Mapping[str, Stops],
        drives: Mapping[str, Trajectory] = MappingProxyType({}),
    ) -> None:
        """Take in a new plan, and clear `events`.

        By name: each UAV's detour, the times from and until which each patrolling UGV is to
        stand, and the trajectory that each UGV on call is to follow.
        """
        self._settle(now)
        next_meeting = [now + self._mission.planner.horizon] * len(self._ugvs)
        for name, uav in self._uavs.items():
            uav.tell(detour := detours.get(name), now)
            if detour and detour.ugv is not None:
                next_meeting[detour.ugv] = min(next_meeting[detour.ugv], detour.start)
        for ugv, start in zip(self._ugvs, next_meeting, strict=True):
            ugv.tell(stops.get(ugv.name, ()), drives.get(ugv.name), start - now)
        for track in self._tracks.values():
            track.planned_for = track.is_available(now)
        self._energy.expect(now)
        self._news.clear()
        self._all_heard_until = -math.inf

    def events(self, now: float) -> tuple[Event, ...]:
        """Return what has happened since the last plan that calls for a new one."""
        self._settle(now)
        silent = []
        if now > self._all_heard_until:
            ends = {name: t.silent_from for name, t in self._tracks.items() if t.planned_for}
            silent = [Event(Cause.FELL_SILENT, name) for name, end in ends.items() if now > end]
            self._all_heard_until = min(ends.values(), default=math.inf)
        return (*self._news, *silent, *self._energy.events(now))

    def save(self) -> dict[str, Any]:
        """Return all that is known, as standard JSON."""
        vehicles = {name: saved(track) for name, track in self._tracks.items()}
        return {**saved(self), "vehicles": vehicles, "news": saved(list(self._news))}

    @classmethod
    def restore(cls, mission: Mission, state: Mapping[str, Any]) -> Tracker:
        """Return a Tracker that carries on exactly from what `save` returned.

        The mission must list the same vehicles in the same order, with the same tours.
        """
        tracker: Tracker = restored(cls, state, cls(mission))
        tracker._news.update(dict.fromkeys(restored(list[Event], state["news"])))
        for name, track in tracker._tracks.items():
            restored(type(track), state["vehicles"][name], track).resume()
        for ugv in tracker._ugvs:
            tracker._grid.update(ugv)
        return tracker

    @classmethod
    def restore_released(
        cls, mission: Mission, listed: Mission, version: int, state: Mapping[str, Any]
    ) -> Tracker:
        """Return a Tracker that carries on from the "state" object of a file of version 1 or 2.

        The file's UGV indices and visits refer to ``listed``. In ``mission``, the vehicles may be
        in another order, and tours may have more points along the same legs.
        """
        tracker = cls(mission)
        migration.restore(listed, version, state, tracker._tracks, tracker._energy)
        for name, track in tracker._tracks.items():
            if track.fix.heard:
                tracker._inbox.note((name, "position"), track.fix.time)
            if (read_at := tracker._energy.read_at(name)) is not None:
                tracker._inbox.note((name, "battery"), read_at)
        for ugv in tracker._ugvs:
            tracker._grid.update(ugv)
        return tracker

    def _track(self, name: str) -> UavTrack | UgvTrack:
        if name not in self._tracks:
            raise ValueError(f"no vehicle is named {name!r}; use one of {', '.join(self._tracks)}")
        return self._tracks[name]

    def _settle(self, now: float) -> None:
        self._inbox.settle(now)
        if self._new_ugvs:
            self._new_ugvs = False
            for uav in self._uavs.values():
                uav.phases.on_new_ugvs()

    def _take_position(self, name: str, time: float, position: Point) -> None:
        track = self._tracks[name]
        first = not track.fix.heard
        track.observe(time, position)
        if isinstance(track, UgvTrack):
            self._grid.update(track)
            self._new_ugvs |= first
        if track.fix.silent_from < self._all_heard_until:
            self._all_heard_until = track.fix.silent_from
        if self._awaited or not track.planned_for:
            self._note_heard(track, "position", time)

    def _take_battery(self, name: str, time: float, values: tuple[float, float | None]) -> None:
        track = self._tracks[name]
        track.observe_battery(time, *values)
        if self._awaited or not track.planned_for:
            self._note_heard(track, "battery", time)

    def _take_flags(self, name: str, time: float, flags: tuple[float | None, ...]) -> None:
        self._uavs[name].observe_flags(time, _flag(flags[0]), _flag(flags[1]))

    def _note_heard(self, track: UavTrack | UgvTrack, kind: str, time: float) -> None:
        self._awaited.discard((track.name, kind))
        self._first_report = min(self._first_report, time)
        if not track.planned_for and track.is_available(time):
            track.announce(Cause.HEARD_AGAIN)


def _kind_of(ugv: Ugv) -> type[UgvTrack]:
    return OnCallTrack if ugv.on_call else UgvTrack if ugv.is_fixed else PatrollingTrack


def _flag(value: float | None) -> bool | None:
    return None if value is None else bool(value)

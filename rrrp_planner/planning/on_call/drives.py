"""The orders of a UGV on call: the way through its meetings, and to its depot when it must."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from rrrp_planner.model.tour import Point, flat
from rrrp_planner.model.trajectory import Trajectory
from rrrp_planner.planning.booking import Booking
from rrrp_planner.planning.on_call.roads import Logbook, UgvOnCall
from rrrp_planner.planning.plan import Drive, Stop, StopKind
from rrrp_planner.planning.scene import Scene
from rrrp_planner.planning.stays import PadStay

_PATIENCE = 180.0  # seconds past its time for which a UGV with no planner waits for a UAV
_LOW = 0.5  # of its battery: a UGV with nothing booked and less than this goes to its depot
_THERE = 6.0  # metres, which a UGV need not drive


class Route:
    """Writes one UGV's `drive`, the `trajectory` that is expected of it, and its new `logbook`."""

    def __init__(
        self,
        scene: Scene,
        ugv: UgvOnCall,
        stays: Mapping[str, PadStay],
        leaving: Mapping[str, bool],
        bookings: Mapping[str, Booking],
        ids: Iterator[int],
    ) -> None:
        """``stays`` and ``bookings`` are this UGV's, by UAV. ``leaving`` says who takes off."""
        self._ugv, self._at = ugv, None
        self._path, self._times, self._stops = [ugv.state.position], [scene.now], []
        self._course, self._reasons = [(scene.now, ugv.state.position)], []
        self._depot_id, self._ids, landing_time = 0, ids, scene.mission.landing_time
        for name, stay in sorted(stays.items(), key=lambda each: each[1].booking.end):
            # It need not wait for a UAV that is charged and does not leave.
            patience = max(_PATIENCE - 3 * stay.late, 0.0) if leaving[name] else 0.0
            self._stand(
                StopKind.TAKE_OFF, name, stay.booking, stay.booking.end, patience, f"charges {name}"
            )
        names = {booking.id: name for name, booking in bookings.items()}
        begun = [b for b in bookings.values() if b.start <= scene.now <= b.end]
        legs = ugv.legs([*(stay.booking for stay in stays.values()), *bookings.values()])
        for booking, by_depot in [
            *((b, False) for b in begun),
            *((g.booking, g.by_depot) for g in legs if g.booking),
        ]:
            if booking.id not in names or (by_depot and not self._visit_depot()):
                break
            name, lands = names[booking.id], max(booking.start, scene.now) + landing_time
            self._stand(StopKind.LANDING, name, booking, lands, _PATIENCE, f"meets {name}")
            if not (ugv.state.ugv.pads > 1 and self._shares_stop(booking, bookings)):
                self._stand(StopKind.TAKE_OFF, name, booking, booking.end, _PATIENCE, "")
        else:
            needed = max(uav.battery_wh for uav in scene.mission.uavs) * 3600.0
            idle = not bookings and (ugv.state.charge or 1.0) < _LOW
            if ugv.state.available and (idle or legs[-1].joules < needed):
                self._visit_depot()
        reason = ", then ".join(self._reasons[:3]) or "waits, with nothing booked"
        name, stops = ugv.state.ugv.name, tuple(self._stops)
        on_pads = tuple(s.uav.name for s in scene.fleet.uavs if s.stay and s.uav.name not in stays)
        heard = ugv.state.time > -math.inf
        self.drive = Drive(
            ugv=name,
            issued_at=scene.now,
            path=tuple(self._path) * heard,
            times=tuple(self._times) * heard,
            stops=stops,
            reason=reason,
            on_pads=on_pads,
        )
        self.trajectory = Trajectory(*map(np.array, zip(*self._course, strict=True)))
        ahead = (flat(point) for point in self._path if math.dist(point, self._path[0]) > _THERE)
        self.logbook: Logbook = replace(
            ugv.logbook, ahead=next(ahead, None), depot_id=self._depot_id
        )

    @staticmethod
    def _shares_stop(booking: Booking, bookings: Mapping[str, Booking]) -> bool:
        """Tell whether another UAV lands during a stay, so that its take-off holds the UGV too."""
        return any(
            booking.start < other.start < booking.end <= other.end for other in bookings.values()
        )

    def _stand(
        self, kind: StopKind, uav: str, booking: Booking, until: float, patience: float, reason: str
    ) -> None:
        place = booking.position if kind is StopKind.LANDING else booking.release_position
        self._drive_to(self._ugv.index(place))
        self._stops.append(
            Stop(
                kind=kind,
                id=booking.id,
                index=len(self._path) - 1,
                uav=uav,
                give_up_at=until + patience,
            )
        )
        self._wait(until, reason)

    def _visit_depot(self) -> bool:
        """Add a stop at the depot, unless there is none in reach or one is planned already."""
        ugv, depot = self._ugv, self._ugv.state.ugv.depot
        if (
            ugv.depot is None
            or depot is None
            or self._depot_id
            or math.isinf(ugv.seconds(self._at, ugv.depot))
        ):
            return False
        seconds, self._depot_id = ugv.swap_time(self._at), ugv.logbook.depot_id or next(self._ids)
        self._drive_to(ugv.depot)
        self._stops.append(
            Stop(
                kind=StopKind.DEPOT,
                id=self._depot_id,
                index=len(self._path) - 1,
                duration=depot.swap_time + 5.0,
            )
        )
        self._wait(self._course[-1][0] + seconds, "refills at its depot")
        return True

    def _drive_to(self, goal: int) -> None:
        ugv, roads = self._ugv, self._ugv.roads
        seconds = float(ugv.seconds(self._at, goal))
        if seconds == 0.0 or math.isinf(seconds):
            return
        if self._at is None:
            first = min(
                ugv.first_points, key=lambda each: each[1] + roads.metres_from(each[0])[goal]
            )[0]
            way = roads.path(first, goal)
        else:
            way = ugv.way(self._at, goal)[1:]
        time, self._at = self._course[-1][0], goal
        for point in map(roads.point, way):
            time += math.dist(self._path[-1], point) / ugv.speed
            self._path.append(point)
            self._times.append(time)
            self._course.append((time, point))

    def _wait(self, until: float, reason: str) -> None:
        point: Point = self._path[-1]
        self._course.append((max(until, self._course[-1][0]), point))
        self._reasons += [reason] if reason else []

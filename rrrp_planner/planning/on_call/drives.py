"""The orders of a UGV on call: the way through its meetings, and to its depot when it must."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from rrrp_planner.model.tour import flat
from rrrp_planner.model.trajectory import Trajectory
from rrrp_planner.planning.booking import Booking
from rrrp_planner.planning.on_call.logbook import BLOCKED_AFTER
from rrrp_planner.planning.on_call.roads import CLEARING, NEAR, UgvOnCall
from rrrp_planner.planning.params import TOLERANCE
from rrrp_planner.planning.plan import Alarm, Drive, Stop, StopKind
from rrrp_planner.planning.scene import Scene
from rrrp_planner.planning.stays import PadStay

_PATIENCE = 180.0  # seconds past its time for which a UGV with no planner waits for a UAV
_LOW = 0.5  # of its battery: a UGV with nothing booked and less than this goes to its depot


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
        state = ugv.state
        self._scene = scene
        self._ugv = ugv
        self._ids = ids
        self._at: int | None = None  # the point of the roads at which the path ends so far
        self._time = scene.now  # when it can drive on from there
        self._path = [(scene.now, state.position)]
        self._course = [(scene.now, state.position)]  # the same, with the end of each wait
        self._stops: list[Stop] = []
        self._reasons: list[str] = []
        self.logbook = replace(ugv.logbook, depot_id=0, depot_from=math.inf)
        self.review_at = math.inf

        for name, stay in sorted(stays.items(), key=lambda each: each[1].booking.end):
            # It need not wait for a UAV that is charged and does not leave.
            patience = max(_PATIENCE - 3 * stay.late, 0.0) if leaving[name] else 0.0
            self._reasons.append(f"charges {name}")
            self._release(name, stay.booking, patience)
        self._serve([stay.booking for stay in stays.values()], bookings)

        path = self._path if state.time > -math.inf else []
        self.drive = Drive(
            ugv=state.ugv.name,
            issued_at=scene.now,
            path=tuple(point for _, point in path),
            times=tuple(time for time, _ in path),
            stops=tuple(self._stops) if path else (),
            reason=", then ".join(self._reasons[:3]) or "waits, with nothing booked",
            on_pads=tuple(
                s.uav.name for s in scene.fleet.uavs if s.stay and s.uav.name not in stays
            ),
        )
        self.trajectory = Trajectory(*map(np.array, zip(*self._course, strict=True)))
        ahead = (flat(point) for _, point in path if math.dist(point, state.position) > NEAR)
        self.logbook = replace(self.logbook, ahead=next(ahead, None))
        if state.motion.stopped_for and self.logbook.ahead is not None:
            self.review_at = min(self.review_at, scene.now + BLOCKED_AFTER / 2)

    def alarms(self) -> Iterator[Alarm]:
        """Yield what a person should know of the UGV."""
        state = self._ugv.state
        x, y, _ = map(round, state.position)
        if state.motion.stopped_for > BLOCKED_AFTER:
            text = f"it does not drive on from ({x}, {y}); clear its road, or see to its driver"
            yield Alarm(vehicle=state.ugv.name, text=text, danger=False)
        if self._ugv.refill_is_overdue and self.logbook.depot_from <= self._scene.now:
            text = "it waits at its depot, and its battery has not been refilled"
            yield Alarm(vehicle=state.ugv.name, text=text, danger=False)

    def _serve(self, stays: list[Booking], bookings: Mapping[str, Booking]) -> None:
        """Add the bookings in their order, and the depot where it is needed."""
        state = self._ugv.state
        gaps = self._ugv.gaps([*stays, *bookings.values()])
        after_depot = [gap.booking for gap in gaps if gap.by_depot]
        if self._ugv.is_refilling:
            self._visit_depot()
        for name, booking in sorted(bookings.items(), key=lambda each: each[1].start):
            if booking in after_depot and not self._visit_depot():
                return  # its orders end before a second stop at the depot
            self._reasons.append(f"meets {name}")
            landed = max(booking.start, self._scene.now) + self._scene.mission.landing_time
            self._drive_to(self._ugv.index(booking.position))
            self._stand(
                landed, StopKind.LANDING, booking.id, uav=name, give_up_at=landed + _PATIENCE
            )
            # If another UAV lands during this stay, its take-off holds the UGV for both.
            if not any(booking.start < b.start < booking.end <= b.end for b in bookings.values()):
                self._release(name, booking, _PATIENCE)
        is_idle = not bookings and state.charge is not None and state.charge < _LOW
        if state.available and (is_idle or self._ugv.is_spent(gaps[-1])):
            self._visit_depot()

    def _release(self, uav: str, booking: Booking, patience: float) -> None:
        clear = booking.end + CLEARING * bool(patience)
        self._drive_to(self._ugv.index(booking.release_position))
        self._stand(clear, StopKind.TAKE_OFF, booking.id, uav=uav, give_up_at=clear + patience)

    def _visit_depot(self) -> bool:
        """Add a stop at the depot, unless there is none in reach or one is planned already."""
        ugv, before = self._ugv, self._ugv.logbook
        depot = ugv.state.ugv.depot
        if depot is None or ugv.depot is None or self.logbook.depot_id:
            return False
        if math.isinf(ugv.seconds(self._at, ugv.depot)):
            return False
        has_begun = ugv.refill_left is not None and self._at is None
        seconds = ugv.swap_time(self._at)
        self._drive_to(ugv.depot)
        # A Driver makes each stop once, so one that it may have made gives its id to no other.
        is_same = has_begun or self._scene.now < before.depot_from + depot.swap_time
        number = (before.depot_id if is_same else 0) or next(self._ids)
        since = before.depot_from if has_begun else self._time
        self.logbook = replace(self.logbook, depot_id=number, depot_from=since)
        self._reasons.append("refills at its depot")
        # Before it drives on, a plan sees whether it has been refilled.
        end = self._time + seconds
        self.review_at = end - TOLERANCE / 2
        self._stand(
            end, StopKind.DEPOT, number, until=end + TOLERANCE, duration=depot.swap_time + TOLERANCE
        )
        return True

    def _drive_to(self, goal: int) -> None:
        if not 0.0 < self._ugv.seconds(self._at, goal) < math.inf:
            return
        for point in map(self._ugv.roads.point, self._ugv.way(self._at, goal)):
            self._time += math.dist(self._path[-1][1], point) / self._ugv.speed
            self._path.append((self._time, point))
            self._course.append((self._time, point))
        self._at = goal

    def _stand(self, end: float, kind: StopKind, number: int, **terms: Any) -> None:
        self._stops.append(Stop(kind=kind, id=number, index=len(self._path) - 1, **terms))
        self._time = max(self._time, end)
        self._course.append((self._time, self._path[-1][1]))

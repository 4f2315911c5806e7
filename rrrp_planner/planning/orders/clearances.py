"""When a UAV may close in on its pad, and when it must be off it again.

Each time is safe even if no later plan comes. While the planner runs, it moves them as the UAVs
are seen to go.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from rrrp_planner.model.flight import OVERHEAD
from rrrp_planner.planning import tuning
from rrrp_planner.planning.bookings.booking import Booking
from rrrp_planner.planning.bookings.itinerary import Itinerary
from rrrp_planner.planning.decision import Decision
from rrrp_planner.planning.orders.paths import Paths
from rrrp_planner.planning.orders.take_offs import TakeOff
from rrrp_planner.tracking.state import Phase, UavState


@dataclass(frozen=True)
class Clearance:
    """``booked`` is when the UAV would close in, were nobody in its way."""

    booked: float
    close_in: float


@dataclass(frozen=True)
class _Use:
    """One UAV's time on one UGV."""

    state: UavState
    booking: Booking
    under_way: bool
    leaves: float  # when it is expected to begin its take-off; infinite if it is held


class Clearances:
    """``vacate_at`` is by booking id, for bookings whose pad another UAV has next."""

    def __init__(
        self,
        decision: Decision,
        paths: Mapping[str, Paths],
        take_offs: Mapping[str, TakeOff],
        itineraries: Mapping[str, Itinerary],
    ) -> None:
        self._scene, self._gap = decision.scene, decision.situation.calendar.gap
        self._in_the_air = [
            state
            for state in decision.scene.fleet.uavs
            if state.available and state.phase not in (Phase.CHARGING, Phase.RESTING)
        ]
        self.vacate_at: dict[int, float] = {}
        self.approaches: dict[str, Clearance] = {}
        for uses in _uses_by_ugv(decision, take_offs):
            for index, use in enumerate(uses):
                before = [other for other in uses[:index] if other.state is not use.state]
                if not use.under_way:
                    name = use.state.uav.name
                    was_cleared = itineraries[name].cleared_id == use.booking.id
                    self.approaches[name] = self._approach(use, before, paths[name], was_cleared)

    def _approach(
        self, use: _Use, before: list[_Use], paths: Paths, was_cleared: bool
    ) -> Clearance:
        booking, now = use.booking, self._scene.now
        booked = booking.start - float(
            paths.flight.transit(paths.to_pad[-1], booking.position).time
        )
        times = [self._out_of_the_way(other, use) for other in before]
        if was_cleared and not any(o.under_way and o.booking.pad == booking.pad for o in before):
            return Clearance(
                booked, min(booked, now)
            )  # to break off a landing is the greater danger
        if booked < now + tuning.TAKE_OFF_WINDOW and self._is_crowded(use):
            times.append(now + _notice(use.state))
        return Clearance(booked, max([booked, *times]))

    def _out_of_the_way(self, earlier: _Use, use: _Use) -> float:
        """Return when an earlier user of the same UGV is sure to have made room."""
        mission, now = self._scene.mission, self._scene.now
        slowest = min(earlier.state.uav.speed, earlier.state.uav.climb_speed)
        leaving = (
            mission.takeoff_time
            + tuning.CLEAR * mission.separation / slowest
            + tuning.TIMING_TOLERANCE
        )
        if earlier.booking.pad == use.booking.pad:
            in_time = use.booking.start - leaving - self._gap - tuning.TIMING_TOLERANCE
            held = earlier.leaves == math.inf
            vacate = max(
                in_time, now if held else max(earlier.leaves, now) + _notice(earlier.state)
            )
            return self.vacate_at.setdefault(earlier.booking.id, vacate) + leaving
        if not earlier.under_way:
            return max(earlier.booking.start, now) + mission.landing_time + _notice(earlier.state)
        return earlier.leaves + leaving if earlier.leaves < use.booking.start else -math.inf

    def _is_crowded(self, use: _Use) -> bool:
        """Tell whether another UAV is in the air over the pad."""
        pad = self._scene.motion.point(use.booking.ugv, self._scene.now)
        radius = tuning.CLEAR * self._scene.mission.separation
        above = (pad[0], pad[1], pad[2] + OVERHEAD)
        return any(
            other is not use.state
            and min(math.dist(other.position, p) for p in (pad, above)) < radius
            for other in self._in_the_air
        )


def _notice(state: UavState) -> float:
    """Return the seconds within which a running planner would have sent new orders."""
    return 2 * (state.report_interval + tuning.TIMING_TOLERANCE)


def _uses_by_ugv(decision: Decision, take_offs: Mapping[str, TakeOff]) -> list[list[_Use]]:
    """Return each UGV's stays and bookings, in order."""
    scene = decision.scene
    uses: list[list[_Use]] = [[] for _ in scene.fleet.ugvs]
    for state in scene.fleet.uavs:
        name = state.uav.name
        if stay := decision.situation.stays.get(name):
            unheard = stay.ready if name in decision.situation.unplanned else math.inf
            leaves = take_offs[name].time if name in take_offs else unheard
            uses[stay.booking.ugv].append(_Use(state, stay.booking, True, leaves))
        if booking := decision.choices[name].booking:
            leaves = booking.end - scene.mission.takeoff_time
            uses[booking.ugv].append(_Use(state, booking, False, leaves))
    return [sorted(each, key=lambda use: (not use.under_way, use.booking.start)) for each in uses]

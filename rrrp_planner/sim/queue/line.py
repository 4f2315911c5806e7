"""The line for the pads: who has which, and until when."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from rrrp_planner.mission import Mission
from rrrp_planner.model.tour import Array, Point, flat
from rrrp_planner.model.ugv_motion import Course, Routes, UgvMotion
from rrrp_planner.tracking import FleetState, UgvState

Pad = tuple[int, int]  # the UGV's index, and the pad's

_KEPT = 400.0  # seconds for which a choice may stand
_RETRY, _MOST_RETRIES = 30.0, 30  # seconds between looks for a UGV to have left a zone
_SITE_RADIUS = 10.0  # metres
_CLEARING = 5.0  # seconds for a UAV that has taken off to be out of the next one's way


@dataclass(frozen=True, kw_only=True)
class Turn:
    """One UAV's place in the line, and its way there."""

    from_node: bool  # it leaves at the visit before ``resume_visit``; or else at once
    resume_visit: int
    depart_time: float
    origin: Point
    site: Point | None  # where it rests
    rest_until: float
    pad: Pad
    place: Point  # of the UGV at ``start``
    start: float
    end: float
    charge: float  # to leave with
    chosen_at: float
    safe: bool = True

    def stands(self, line: Line, notice: float) -> bool:
        """Tell whether it is recent, and asks nothing of its UAV soon. Choosing anew is slow."""
        next_move = self.depart_time if self.from_node else self.rest_until
        idle = (self.from_node or self.site is not None) and next_move > line.now + notice
        sooner = (
            not self.from_node and min(line.free_at[p] for p in line.pads) < self.start - notice
        )
        return idle and not sooner and self.safe and line.now < self.chosen_at + _KEPT

    def put_off(self, line: Line) -> Turn:
        """Return it delayed until its pad is free."""
        delay = max(0.0, line.free_at[self.pad] - self.start)
        return replace(self, start=self.start + delay, end=self.end + delay)


class Line:
    """First come, first served: a turn begins after all that are booked on its pad."""

    def __init__(self, mission: Mission, routes: Routes, fleet: FleetState) -> None:
        self.now, self._airspace = fleet.now, mission.airspace
        largest = max(uav.battery_wh for uav in mission.uavs)
        pads = [(n, pad) for n, ugv in enumerate(mission.ugvs) for pad in range(ugv.pads)]
        self.pads = [p for p in pads if _is_usable(fleet.ugvs[p[0]], p[1], largest)] or pads
        self.free_at = dict.fromkeys(pads, fleet.now)
        self.last: dict[Pad, Point] = {}  # the node that the last UAV on a pad will fly to
        self.stops: list[list[tuple[float, float]]] = [[] for _ in mission.ugvs]
        self.sites = list(mission.landing_sites)  # those that are free
        courses = [
            Course(
                time=max(ugv.time, fleet.now - mission.planner.horizon),
                progress=ugv.progress,
                held_for=ugv.held_for,
                pace=ugv.motion.speed / ugv.ugv.speed if ugv.ugv.speed else 1.0,
                stopped_for=ugv.motion.stopped_for,
            )
            for ugv in fleet.ugvs
        ]
        self.motion = self._unstopped = UgvMotion(routes, courses, fleet.now)
        self.places = [flat(self.motion.point(n, fleet.now)) for n in range(len(courses))]

    def outside_zones(self, ugvs: Array, times: Array) -> tuple[Array, Array]:
        """Return the first times from these on at which UGVs are clear of zones, and where."""
        for _ in range(_MOST_RETRIES):
            places = self.motion.place(ugvs, times)
            if not (crowded := self._airspace.crowds(places)).any():
                break
            times = times + _RETRY * crowded
        return times, places

    def keep_site(self, position: Point) -> None:
        """Note that a UAV is down at a position."""
        self.sites = [site for site in self.sites if math.dist(site, position) > _SITE_RADIUS]

    def book(self, turn: Turn, next_node: Point) -> None:
        """Give a turn its pad and its site."""
        self.free_at[turn.pad], self.last[turn.pad] = turn.end + _CLEARING, next_node
        self.sites = [site for site in self.sites if site != turn.site]
        if self.motion.routes.stoppers[turn.pad[0]]:
            self.stops[turn.pad[0]].append((turn.start, turn.end))
            self.motion = self._unstopped.with_stops(self.stops)


def _is_usable(state: UgvState, pad: int, watt_hours: float) -> bool:
    ugv = state.ugv
    spent = ugv.battery_wh and (state.charge or 0.0) - watt_hours / ugv.battery_wh < ugv.reserve
    return state.available and not state.pads[pad].dead and not spent

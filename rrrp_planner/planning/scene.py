"""What all the UAVs of one plan have in common."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rrrp_planner.mission import Mission
from rrrp_planner.model.tour import Array, Point, flat
from rrrp_planner.model.ugv_motion import Course, Routes, UgvMotion
from rrrp_planner.tracking.state import Cause, Event, FleetState, Health, UgvState

_SITE_RADIUS = 5.0  # metres


@dataclass(frozen=True)
class Scene:
    """The mission, the fleet as it is believed to be, and the operator's settings."""

    mission: Mission
    fleet: FleetState
    routes: Routes
    risk_tolerance: float
    recalled: bool = False
    causes: tuple[Event, ...] = ()  # of this plan

    @property
    def now(self) -> float:
        """The time of the plan."""
        return self.fleet.now

    @property
    def budget(self) -> float:
        """The weight that the whole fleet may take."""
        return -math.log1p(-self.risk_tolerance)

    @cached_property
    def share(self) -> float:
        """One UAV's fair part of the budget."""
        return self.budget / max(1, sum(uav.available for uav in self.fleet.uavs))

    @cached_property
    def offered(self) -> Array:
        """The UGVs whose pads may be booked."""
        return np.flatnonzero([ugv.available for ugv in self.fleet.ugvs])

    @cached_property
    def motion(self) -> UgvMotion:
        """The UGVs from now on, if none stops for a recharge."""
        return UgvMotion(self.routes, [_course(ugv, self.now) for ugv in self.fleet.ugvs], self.now)

    @cached_property
    def slowness(self) -> Array:
        """For each UGV, how much longer than stated its slowest working pad takes."""
        working = ([pad.slowness for pad in ugv.pads if not pad.dead] for ugv in self.fleet.ugvs)
        return np.array([max(pads, default=1.0) for pads in working])

    @cached_property
    def usual_slowness(self) -> float:
        """The mean of `slowness`, for recharges whose pad is not yet chosen."""
        return float(self.slowness[self.offered].mean()) if len(self.offered) else 1.0

    @cached_property
    def spare_joules(self) -> Array:
        """What each UGV's battery holds above its reserve."""
        return np.array(
            [
                math.inf
                if state.charge is None or state.ugv.battery_wh is None
                else (state.charge - state.ugv.reserve) * state.ugv.battery_wh * 3600.0
                for state in self.fleet.ugvs
            ]
        )

    @cached_property
    def site_points(self) -> Array:
        """The landing sites, one a row."""
        return np.array(self.mission.landing_sites, float).reshape(-1, 3)

    def has_news_of(self, *vehicles: str) -> bool:
        """Tell whether one of some vehicles called for this plan, or something common to all."""
        return not self._in_the_news.isdisjoint(("", *vehicles))

    @cached_property
    def _in_the_news(self) -> set[str]:
        return {e.vehicle for e in self.causes if e.cause not in (Cause.PERIOD, Cause.REVIEW)}

    def site_at(self, point: Point) -> int | None:
        """Return the landing site that a UAV on the ground at a point takes up, if any."""
        distances = np.linalg.norm(self.site_points[:, :2] - point[:2], axis=1)
        near = len(distances) and distances.min() <= max(self.mission.separation, _SITE_RADIUS)
        return int(distances.argmin()) if near else None


def routes_of(mission: Mission) -> Routes:
    """Return the tours of a mission's UGVs."""
    ugvs = mission.ugvs
    return Routes(
        [u.tour for u in ugvs], [u.speed for u in ugvs], [u.stops_to_charge for u in ugvs]
    )


def _course(state: UgvState, now: float) -> Course:
    if state.time == -math.inf:
        return Course(time=now)
    motion, stated = state.motion, state.ugv.speed or 1.0
    anywhere = state.off_route or state.ugv.tour.cycle == 0.0
    return Course(
        time=state.time,
        progress=state.progress,
        held_for=state.held_for,
        pace=motion.speed / stated,
        pace_sd=motion.speed_sd / stated,
        diffusion=motion.diffusion,
        stopped_for=motion.stopped_for,
        silent=state.health is Health.SILENT,
        astray_at=flat(state.position) if anywhere else None,
    )

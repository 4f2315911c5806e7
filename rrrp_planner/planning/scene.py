"""What all the UAVs of one plan have in common."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from rrrp_planner.mission import Mission
from rrrp_planner.model.tour import Array, Point, Tour, flat
from rrrp_planner.model.ugv_motion import Course, Routes, UgvMotion
from rrrp_planner.planning.on_call.roads import LONGEST_PAUSE, UgvOnCall
from rrrp_planner.planning.params import PlanningParams
from rrrp_planner.planning.stations import Stations
from rrrp_planner.tracking.state import Event, FleetState, Health, UgvState


@dataclass(frozen=True)
class Scene:
    """The mission, the fleet as it is believed to be, and the operator's settings."""

    mission: Mission
    stations: Mapping[str, Stations]
    fleet: FleetState
    routes: Routes
    params: PlanningParams
    risk_tolerance: float
    recalled: bool = False
    causes: tuple[Event, ...] = ()  # of this plan
    on_call: Mapping[int, UgvOnCall] = field(default_factory=dict)  # by index in the mission

    @cached_property
    def now(self) -> float:
        """The time of the plan."""
        return self.fleet.now

    @cached_property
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
    def uavs_per_pad(self) -> float:
        """How many UAVs share each pad on offer."""
        pads = sum(len(ugv.pads) for ugv in self.fleet.ugvs if ugv.available)
        return sum(uav.available for uav in self.fleet.uavs) / max(pads, 1)

    @cached_property
    def courses(self) -> list[Course]:
        """Each UGV's place on its tour, and its pace."""
        return [_course(ugv, self.now) for ugv in self.fleet.ugvs]

    @cached_property
    def motion(self) -> UgvMotion:
        """The UGVs from now on, if none stops for a recharge and those on call stand still."""
        return UgvMotion(self.routes, self.courses, self.now)

    @cached_property
    def slowness(self) -> Array:
        """For each UGV, how much longer than stated its slowest working pad takes."""
        working = ([pad.slowness for pad in ugv.pads if not pad.dead] for ugv in self.fleet.ugvs)
        return np.array([max(pads, default=1.0) for pads in working])

    @cached_property
    def charging_delay(self) -> Array:
        """For each UGV, the seconds from touchdown until the charge begins to rise."""
        return np.array([max(pad.delay for pad in ugv.pads) for ugv in self.fleet.ugvs])

    @cached_property
    def usual_pad(self) -> tuple[float, float]:
        """The mean `slowness` and `charging_delay`, for recharges whose pad is not yet chosen."""
        if len(self.offered) == 0:
            return 1.0, 0.0
        return float(self.slowness[self.offered].mean()), float(
            self.charging_delay[self.offered].mean()
        )

    @cached_property
    def spare_joules(self) -> Array:
        """What each patrolling UGV's battery holds above its reserve."""
        return np.array(
            [
                math.inf
                if state.charge is None or state.ugv.battery_wh is None or state.ugv.on_call
                else (state.charge - state.ugv.reserve) * state.ugv.battery_wh * 3600.0
                for state in self.fleet.ugvs
            ]
        )

    def ugv_point(self, ugv: int, time: float) -> Point:
        """Return where a UGV is at a time that is near."""
        state = self.fleet.ugvs[ugv]
        if state.ugv.on_call or state.ugv.is_fixed:
            return state.position
        return self.motion.point(ugv, time)

    def is_site(self, point: Point) -> bool:
        """Tell whether a place on the ground is one of the landing sites."""
        radius = max(self.mission.separation, 5.0)
        return any(abs(flat(site) - flat(point)) <= radius for site in self.mission.landing_sites)


def routes_of(mission: Mission, ugvs: tuple[int, ...] | None = None) -> Routes:
    """Return the tours of some UGVs, or of all. One that is on call has only its start."""
    specs = mission.ugvs if ugvs is None else [mission.ugvs[index] for index in ugvs]
    tours = [Tour(ugv.tour.points[:1]) if ugv.on_call else ugv.tour for ugv in specs]
    return Routes(tours, [ugv.speed for ugv in specs], [ugv.stops_to_charge for ugv in specs])


def _course(state: UgvState, now: float) -> Course:
    if state.time == -math.inf:
        return Course(time=now)
    motion, stated, silent = state.motion, state.ugv.speed or 1.0, state.health is Health.SILENT
    if state.ugv.on_call:
        stopped_for = min(motion.stopped_for, LONGEST_PAUSE)
        here = flat(state.position)
        return Course(
            time=state.time, pace=0.0, stopped_for=stopped_for, silent=silent, astray_at=here
        )
    return Course(
        time=state.time,
        progress=state.progress,
        held_for=state.held_for,
        pace=motion.speed / stated,
        pace_sd=motion.speed_sd / stated,
        diffusion=motion.diffusion,
        stopped_for=motion.stopped_for,
        silent=silent,
        astray_at=flat(state.position) if state.off_route or state.ugv.is_fixed else None,
    )

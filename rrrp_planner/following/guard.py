"""The guard on the aircraft: it always has a way down, and no wait or landing lasts for ever.

It needs no planner, and overrules any orders. Its sums are rough and cautious on purpose, so that
it can be trusted without trusting anything else.
"""

from __future__ import annotations

import math

from rrrp_planner.following.command import LEEWAY, SAME_PLACE
from rrrp_planner.following.observation import Observation
from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.tour import Point, flat
from rrrp_planner.planning.params import AUTOPILOT_FLOOR
from rrrp_planner.planning.plan import Step, StepKind

_CAUTION = 1.5  # times the modelled energy, as a follower knows neither the wind nor its own drain
_GAUGE_ERROR = 0.01  # of a battery
_SIDESTEP = 15.0  # metres that it may have to move, to land clear of a UGV
_TOUCHING = 2.5  # metres over a pad, from where it is too late to go elsewhere
_STALLED = 5.0  # seconds with no progress, after which it keeps the charge to reach the ground
_PATIENCE = 180.0  # seconds by which a landing may overrun, whatever the planner says
_PATIENCE_ALONE = 60.0  # the same for a landing or a wait, when no orders come


class Guard:
    """Says when a UAV must stop obeying. ``charge`` is None if it is not known."""

    def __init__(self, mission: Mission, uav: Uav) -> None:
        self._mission, self._uav = mission, uav
        self._floor = min(uav.reserve, AUTOPILOT_FLOOR)
        flight = mission.flight(uav)
        watts = max(flight.airframe.power(0.0), flight.airframe.power(uav.speed))
        self.rate = float(watts) / (3600 * uav.battery_wh)  # charge for a second in the air
        self._height = flight.airframe.transit_height
        self.has_hung = False  # since it took off

    def must_land(
        self, now: Observation, charge: float | None, goal: Point | None, landing_for: float
    ) -> bool:
        """Tell whether this is the last moment to reach the ground above the autopilot's floor.

        A UAV may spend the caution in that sum on ``goal``, the pad or site that it is cleared for,
        if that is in reach and no landing of this flight has hung. ``landing_for`` is how long it
        has got no nearer to it.
        """
        landing_time = self._mission.landing_time
        self.has_hung |= goal is not None and landing_for > landing_time + LEEWAY / 2
        if charge is None or not self._is_down_to(self._floor, now, charge):
            return False
        if goal is None or self.has_hung:
            return True
        if now.position[2] - goal[2] <= _TOUCHING and math.dist(now.position, goal) <= SAME_PLACE:
            return False
        to_goal, to_ground = self._seconds(now.position, goal), self._seconds_down(now)
        seconds_left = (charge - self._floor) / self.rate
        if landing_for > _STALLED:
            return seconds_left - _GAUGE_ERROR / self.rate <= to_ground + _STALLED
        return to_goal > max(seconds_left, to_ground)

    def gives_up(
        self, step: Step, stuck_for: float, alone: bool, now: Observation, charge: float | None
    ) -> bool:
        """Tell whether a wait for a pad, or a landing, has had its time.

        ``alone`` means that no orders have come of late. Until then the planner chooses first.
        """
        if step.kind == StepKind.FLY:
            late = stuck_for if alone and step.until > now.time + LEEWAY else 0.0
        else:
            late = stuck_for - self._mission.landing_time - LEEWAY
        if late <= 0:
            return False
        keeps_reserve = charge is None or not self._is_down_to(self._uav.reserve, now, charge)
        if not alone:
            return late > (_PATIENCE if keeps_reserve else LEEWAY)
        if step.kind == StepKind.FLY and step.until < math.inf:  # this wait ends by itself
            return late > _PATIENCE if charge is None else not keeps_reserve
        return late > _PATIENCE_ALONE or not keeps_reserve

    def may_take_off(self, charge: float | None) -> bool:
        """Tell whether there is the charge to take off, and to come down again above the floor."""
        up = self._mission.takeoff_time + self._height / self._uav.climb_speed
        down = self._height / self._uav.descent_speed + self._mission.landing_time
        return charge is None or charge - (up + down) * self.rate >= self._floor

    def reaches(self, now: Observation, place: Point, charge: float | None) -> bool:
        """Tell whether the UAV can land at a place above its reserve."""
        seconds = self._seconds(now.position, place)
        if charge is None:
            return seconds <= _PATIENCE_ALONE + self._mission.landing_time
        return charge - _CAUTION * seconds * self.rate >= self._uav.reserve

    def _is_down_to(self, level: float, now: Observation, charge: float) -> bool:
        """Tell whether landing here and now would leave no more than a level of charge."""
        seconds = (charge - level - _GAUGE_ERROR) / self.rate / _CAUTION
        lowest = (now.position[0] + _SIDESTEP, now.position[1], self._mission.terrain.lowest)
        # The first sum saves looking the ground up on nearly every call.
        return seconds <= self._seconds(now.position, lowest) and seconds <= self._seconds_down(now)

    def _seconds_down(self, now: Observation) -> float:
        x, y, z = self._mission.terrain.under(now.position)
        return self._seconds(now.position, (x + _SIDESTEP, y, z))

    def _seconds(self, start: Point, ground: Point) -> float:
        drop, uav = start[2] - ground[2], self._uav
        vertical = max(drop / uav.descent_speed, -drop / uav.climb_speed)
        return abs(flat(ground) - flat(start)) / uav.speed + vertical + self._mission.landing_time

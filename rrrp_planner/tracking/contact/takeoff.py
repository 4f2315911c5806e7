"""Notices that a UAV has left a pad or the ground."""

from __future__ import annotations

import math
from typing import NamedTuple

from rrrp_planner.tracking.contact.flags import Flags
from rrrp_planner.tracking.fix import Stillness
from rrrp_planner.tracking.route.uav_patrol import UavPatrol
from rrrp_planner.tracking.ugv_track import UgvTrack

_DRIFT = 3.0  # metres by which the position of a UAV at rest may jump, beyond its noise
_GRACE = 15.0  # seconds by which a landing may outlast the time allowed for it
_TREND_LAG = 5.0  # seconds of flight that it takes for a falling charge to show


class Takeoff(NamedTuple):
    """When a UAV's motors took the load."""

    since: float


class TakeoffWatch:
    """Watches one stay or rest. It is over when the UAV moves away, or flags or battery say so."""

    def __init__(self, patrol: UavPatrol, flags: Flags, since: float, ugv: UgvTrack | None) -> None:
        self.since, self.ugv = since, ugv
        self.spot = Stillness()
        self._patrol, self._fix, self._flags = patrol, patrol.fix, flags
        self._last_down = self._noticed_at = self._fix.time
        self._apart = False
        self.height_above_pad, self._reports = 0.0, 0  # as reported, on average
        self._ugv_since = ugv.fix.still.since if ugv else 0.0
        self._leaves_spot()

    def follow(self) -> Takeoff | None:
        """Take in a position."""
        fix, ugv = self._fix, self.ugv
        place, height = self.spot.place, self.spot.height
        left = self._leaves_spot()
        if ugv:
            left = self._leaves_ugv(ugv) or (left and fix.position[2] > height)
        if not left:
            self._last_down = fix.time if not self._apart else self._last_down
            if ugv and not self._apart:
                above = fix.position[2] - ugv.fix.position[2]
                self._reports += 1
                self.height_above_pad += (above - self.height_above_pad) / self._reports
            return None
        self._flags.landed.refute(True)
        self._flags.charging.refute(True)
        flown = (
            ugv.distance_from(fix) if ugv else abs(fix.place - place)
        ) / self._patrol.pace.speed
        climbed = (fix.position[2] - height) / self._patrol.uav.climb_speed
        return self._takeoff(max(fix.time - max(flown, climbed), self._last_down - 2.0))

    def judge(self, time: float, trend: int | None) -> Takeoff | None:
        """Tell whether a UAV that has not moved is in the air."""
        flagged, landed = self._flags.down(time), self._flags.landed
        if flagged is False and landed.since > self.since:
            return self._takeoff(landed.since)
        if trend == -1 and not flagged and time > self._noticed_at + _GRACE:
            return Takeoff(max(self.since, time - _TREND_LAG))
        return None

    def _takeoff(self, airborne: float) -> Takeoff:
        return Takeoff(max(self.since, airborne - self._patrol.takeoff_time))

    def _leaves_spot(self) -> bool:
        """Tell whether it has left its spot on the ground, or changed height over its pad."""
        fix, ugv = self._fix, self.ugv
        if ugv and ugv.fix.still.since != self._ugv_since:  # the road may climb
            self.spot, self._ugv_since = Stillness(), ugv.fix.still.since
        drift = _DRIFT * (3 if self._flags.down(fix.time) else 1)
        up = drift + fix.still_height
        if ugv and not ugv.fixed and ugv.fix.heard:
            up += 0.3 * ugv.ugv.speed * abs(fix.time - ugv.fix.time)
        radius = math.inf if ugv else drift + fix.still_radius
        return self.spot.update(fix.time, fix.place, fix.position[2], radius, up)

    def _leaves_ugv(self, ugv: UgvTrack) -> bool:
        fix, reach = self._fix, ugv.reach(self._fix)
        was_apart, self._apart = self._apart, not ugv.is_within(1.5 * reach, fix)
        if not ugv.fixed and fix.time > ugv.silent_from:
            # A silent UGV may be anywhere on its road, so only a speed beyond its own tells.
            noise = 2 * fix.still_radius / max(fix.elapsed, 1e-3)
            self._apart = abs(fix.velocity) > 1.5 * ugv.patrol.speed + noise
            return self._apart and was_apart
        return self._apart and (was_apart or not ugv.is_within(3 * reach, fix))

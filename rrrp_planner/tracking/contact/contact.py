"""Whether a UAV is down, on what, and when it leaves."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from rrrp_planner.model.tour import Point
from rrrp_planner.tracking.contact.flags import Flags
from rrrp_planner.tracking.contact.landing import (
    BIAS,
    FALLING,
    LEVEL,
    RISING,
    TREND_LAG,
    LandingDetector,
    Touchdown,
)
from rrrp_planner.tracking.detour import Outbound
from rrrp_planner.tracking.energy import EnergyTracker
from rrrp_planner.tracking.fix import Spot
from rrrp_planner.tracking.route.uav_patrol import UavPatrol
from rrrp_planner.tracking.state import Detour
from rrrp_planner.tracking.ugv.grid import UgvGrid
from rrrp_planner.tracking.ugv.track import UgvTrack

_DRIFT = 3.0  # metres by which the position of a UAV at rest may jump, beyond its noise
_GRACE = 15.0  # seconds by which a landing may outlast the time allowed for it
_GLITCH = 3.0  # seconds for which a receiver may be far out


class Takeoff(NamedTuple):
    """When a UAV's motors took the load, and whether it was seen to climb."""

    since: float
    climbed: bool = False


@dataclass(slots=True)
class Down:
    """A stay on a pad of the UGV with the index ``ugv``, or with None a rest on the ground."""

    since: float
    ugv: int | None
    noticed_at: float
    seen_at: float  # when it was last seen to be there
    site: Point | None = None  # the landing site that it is nearest to
    spot: Spot = field(default_factory=Spot)  # on a pad, only its height over the UGV
    evidence: int = FALLING  # the highest trend of its charge so far; a landed flag is LEVEL
    fell_to: float = -math.inf  # the reading with which its charge began to fall
    offsets: complex = 0j  # the sum of its positions less the UGV's, while it has stood
    count: int = 0
    pad: int | None = None  # as its orders say
    target: float = 1.0  # the charge that it is to leave with


class Contact:
    """Watches for landings and take-offs, and passes them on to the UGVs and the batteries."""

    flags: Flags
    landing: LandingDetector
    down: Down | None = None
    reading: float = math.inf  # its last state of charge

    def __init__(
        self, patrol: UavPatrol, outbound: Outbound, ugvs: UgvGrid, energy: EnergyTracker
    ) -> None:
        self.flags, self.landing = Flags(), LandingDetector(patrol, outbound, ugvs)
        self._patrol, self._fix, self._name = patrol, patrol.fix, patrol.uav.name
        self._outbound, self._ugvs, self._energy = outbound, ugvs, energy

    @property
    def ugv(self) -> UgvTrack | None:
        """The UGV that it is on."""
        return None if not self.down or self.down.ugv is None else self._ugvs.tracks[self.down.ugv]

    @property
    def booking(self) -> Detour | None:
        """The detour that it has left for, if it is on the UGV which that leads to."""
        detour = self._outbound.detour
        return detour if detour and self.ugv and detour.ugv == self.ugv.index else None

    @property
    def resting_point(self) -> Point:
        """Where it is on the ground: the mean of its reports, or a site that they agree with."""
        assert self.down
        site, point = self.down.site, self.down.spot.point
        agree = site and math.dist(site[:2], point[:2]) < _DRIFT + self._fix.still_radius
        return site if site and agree else point

    def follow(self, down: Down) -> Touchdown | Takeoff | None:
        """Take in a position of a UAV that is down. A `Touchdown` says it is not on the pad."""
        fix, ugv, uav = self._fix, self.ugv, self._patrol.uav
        drift = _DRIFT * (3 if self.flags.down(fix.time) else 1)
        place, height, up = down.spot.place, down.spot.height, drift + fix.still_height
        if ugv is None:
            above, radius = fix.position[2], drift + fix.still_radius
            left = down.spot.update(fix, fix.place, above, radius, up)
            apart, climbed = False, left and above > height + up
        else:
            place, above = ugv.fix.place, fix.position[2] - ugv.fix.position[2]
            if ugv.fix.heard:  # the road may have climbed since the UGV's report
                up += ugv.fix.still_height + 0.3 * ugv.top_speed * abs(fix.time - ugv.fix.time)
            climbed = down.spot.update(fix, 0j, above, 1.0, up) and above > height
            apart = self._gap(ugv) > BIAS
            # One report that is apart may be a glitch, unless there has been time to fly there.
            confirmed = fix.time - down.seen_at > min(1.5 * fix.elapsed, _GLITCH)
            left = climbed or (apart and confirmed and fix.still.since == fix.time)
            if not left and self._stands_beside(down, ugv, apart):
                self.flags.charging.refute()
                return Touchdown(down.since, None)
        if not left:
            down.seen_at = down.seen_at if apart else fix.time
            return None
        self.flags.landed.refute()
        self.flags.charging.refute()
        flown = max(abs(fix.place - place) / uav.speed, (above - height) / uav.climb_speed)
        return self._takeoff(down, max(fix.time - flown, down.seen_at - 2.0), climbed)

    def judge(self, time: float) -> Touchdown | Takeoff | None:
        """Return any change that the flags, the battery or the time now show."""
        down, flags, flagged = self.down, self.flags, self.flags.down(time)
        if down is None:
            if flagged or self.landing.hover:
                return self.landing.judge(time, flags, self._energy.trend(self._name))
            return None
        if flagged is False and flags.landed.since > down.since:
            return self._takeoff(down, flags.landed.since, False)
        trend = self._energy.trend(self._name)
        down.evidence = max(down.evidence, FALLING if trend is None else trend)
        down.evidence = max(down.evidence, LEVEL) if flagged else down.evidence
        # Idling takes a coarse gauge down a step now and then. Only flight takes it further.
        down.fell_to = max(down.fell_to, self.reading) if trend == FALLING else -math.inf
        flies = trend == FALLING and (down.evidence == FALLING or self.reading < down.fell_to)
        if flies and not flagged and time > down.noticed_at + _GRACE:
            return Takeoff(max(down.since, time - TREND_LAG / 2))
        charging = down.ugv is None and (trend == RISING or flags.charging.at(time))
        if charging and (ugv := self.landing.surface(charging=True)):
            passing = not (ugv.fixed or ugv.fix.is_standing(ugv.ugv.speed))
            return None if passing else Touchdown(max(down.since, time - TREND_LAG), ugv)
        return None

    def set_down(self, since: float, ugv: UgvTrack | None) -> None:
        """Take a UAV that was in the air, or on the ground, to be on a pad or on the ground."""
        fix = self._fix
        down = self.down = Down(float(since), ugv.index if ugv else None, fix.time, fix.time)
        above = fix.position[2] - (ugv.fix.position[2] if ugv else 0.0)
        down.spot.update(fix, 0j if ugv else fix.place, above, 1.0, 1.0)
        if ugv:
            ugv.occupants += 1
            down.evidence = RISING if self._energy.trend(self._name) == RISING else FALLING
            self._dock(down, ugv)
        else:
            down.site = self.landing.site(math.inf)
            self._energy.land(self._name, down.since)
        self.note_orders()

    def note_orders(self) -> None:
        """Match the place where the UAV is down with the detour that it has left for."""
        down, ugv, booking = self.down, self.ugv, self.booking
        if down and ugv and booking and (booking.pad, booking.charge) != (down.pad, down.target):
            self._dock(down, ugv)
        elif down and not ugv:
            self._outbound.rested |= self._outbound.is_at_site()

    def leave(self, takeoff: Takeoff | None) -> bool:
        """End its time down, and tell whether that was a real stay on a pad, and not a hover.

        With no ``takeoff``, it has turned out to be on the ground beside the pad.
        """
        down, ugv, booking = self.down, self.ugv, self.booking
        assert down
        since, stayed = takeoff.since if takeoff else self._fix.time, down.evidence == RISING
        if takeoff and not stayed:
            long = booking is None or since - down.since > (booking.end - booking.start) / 2
            stayed = long or takeoff.climbed or down.evidence == LEVEL
        self._energy.take_off(self._name, since if stayed or not ugv else down.since)
        self.down, self.landing.hover, self.landing.lifting = None, None, not self._fix.was_silent
        if ugv:
            ugv.occupants -= 1
        return stayed and ugv is not None

    def _dock(self, down: Down, ugv: UgvTrack) -> None:
        if booking := self.booking:
            down.pad, down.target = int(booking.pad), float(booking.charge)
        self._energy.dock(self._name, down.since, ugv.index, down.pad, down.target)

    def _takeoff(self, down: Down, airborne: float, climbed: bool) -> Takeoff:
        return Takeoff(max(down.since, airborne - self._patrol.mission.takeoff_time), climbed)

    def _gap(self, ugv: UgvTrack) -> float:
        """Return `UgvTrack.gap`. A silent UGV may be anywhere, so only a higher speed tells."""
        fix = self._fix
        if ugv.fixed or fix.time <= ugv.silent_from:
            return ugv.gap(fix)
        return (abs(fix.velocity) - 1.2 * ugv.top_speed) * fix.elapsed - 2 * fix.still_radius

    def _stands_beside(self, down: Down, ugv: UgvTrack, apart: bool) -> bool:
        """Tell whether the UAV stands where the UGV does not, averaging out their noise."""
        fix = self._fix
        if not fix.is_standing(self._patrol.uav.speed if ugv.fixed else ugv.ugv.speed):
            return False
        if apart:
            return True
        if down.evidence == RISING or not (ugv.fixed or ugv.fix.time >= fix.still.since):
            return False
        down.offsets, down.count = down.offsets + fix.place - ugv.fix.place, down.count + 1
        doubt = 3 * ugv.noise_with(fix) / math.sqrt(down.count)
        return abs(down.offsets) / down.count > ugv.deck + BIAS + doubt

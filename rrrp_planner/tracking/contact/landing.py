"""Notices that a UAV has come down, on a pad or on the ground."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from rrrp_planner.model.tour import Point, flat
from rrrp_planner.tracking.contact.flags import Flags
from rrrp_planner.tracking.detour import Outbound
from rrrp_planner.tracking.fix import Spot
from rrrp_planner.tracking.route.uav_patrol import UavPatrol
from rrrp_planner.tracking.ugv.grid import UgvGrid
from rrrp_planner.tracking.ugv.track import UgvTrack

RISING, LEVEL, FALLING = 1, 0, -1  # what `EnergyTracker.trend` says of the charge
TREND_LAG = 10.0  # seconds that it takes for a level or a rising charge to show
BIAS = 5.0  # metres by which two receivers may differ for good, where a UAV is expected on a pad
_LOW = 3.5  # metres above a surface that may be on it, before noise
_CLEAR = 5.0  # metres above the ground from which height tells a flight from a rest
_SURELY_HIGH = 20.0  # metres above a surface that no error of height explains
_LEVEL_WAIT = 30.0  # seconds of level charge that outweigh a height
_ASIDE = 22.0  # metres from its pad, within which a UAV does not wait
_AT_SITE = 20.0  # metres from its start or a site, allowing for a poor receiver


class Touchdown(NamedTuple):
    """When a UAV came down, and on which UGV if not on the ground."""

    since: float
    ugv: UgvTrack | None


@dataclass(slots=True)
class _Hover:
    """A time of keeping over one UGV, or over one spot if ``ugv`` is None."""

    ugv: int | None
    since: float
    ground: float  # the height of the ground there
    clearance: float  # and of the tour above that
    reports: int = 0
    height: float = 0.0  # above the UGV or the ground, smoothed
    low_since: float = math.inf  # from when it may have been on the surface
    steady: Spot = field(default_factory=Spot)  # the height; its mean starts anew when low
    surely_low: bool = False


class LandingDetector:
    """Weighs, in this order: the flags, a charge that rises or is level, and height and orders.

    Height alone cannot do it: it may be metres out, and in some missions everything has z = 0.
    """

    hover: _Hover | None = None
    lifting: bool = False  # it has taken off, and has not yet been seen to get clear

    def __init__(self, patrol: UavPatrol, outbound: Outbound, ugvs: UgvGrid) -> None:
        self._patrol, self._fix, self._mission = patrol, patrol.fix, patrol.mission
        self._outbound, self._ugvs = outbound, ugvs

    def first_sight(self, flags: Flags) -> Touchdown | None:
        """Tell from its first position whether the UAV is down."""
        fix, locator, start = self._fix, self._patrol.locator, self._patrol.uav.start_at
        ugv, down = self.surface(charging=False), flags.down(fix.time)
        if down is None:
            ground, clearance = self._ground(None)
            above = fix.position[2] - ground
            at_start = start is not None and abs(fix.place - flat(start)) < _AT_SITE
            if clearance > _CLEAR:
                down = above < min(clearance / 2, 30.0 if at_start else 15.0)
            elif down := above < 15.0 and (ugv is not None or self.site(_AT_SITE) is not None):
                passes = locator.passes(fix.place, fix.position[2], 0.0)
                down = at_start or all(guess.miss > locator.tolerance for guess in passes)
        return Touchdown(fix.time, ugv) if down else None

    def follow(self) -> None:
        """Take in a position."""
        fix, patrol, hover = self._fix, self._patrol, self.hover
        cruising = hover is None and abs(fix.velocity) > 0.8 * patrol.speed
        ugv = self._outbound.pad()
        if not cruising or patrol.locator.lost:
            ugv = self._ugv_under(0.0)
        elif ugv and ugv.gap(fix) > BIAS:
            ugv = None
        if ugv is None and not fix.is_standing(patrol.speed):
            self.hover, self.lifting = None, self.lifting and fix.time > fix.still.since
            return
        if ugv:
            ugv.overflown_until = fix.time + 2 * fix.interval
        index, since = (ugv.index, fix.time) if ugv else (None, fix.still.since)
        if hover is None or hover.ugv != index or (ugv is None and since > hover.since):
            hover = self.hover = _Hover(index, since, *self._ground(ugv))
        above = fix.position[2] - (ugv.fix.position[2] if ugv else hover.ground)
        noise = math.hypot(fix.height_noise, ugv.fix.height_noise if ugv and ugv.fix.heard else 0.0)
        hover.reports += 1
        # A mean lags behind a descent, so precise heights are hardly smoothed at all.
        gain = min(1.0, max(2 * fix.elapsed / noise, 1 / hover.reports))
        hover.height += gain * (above - hover.height)
        doubt = noise * math.sqrt(gain / (2 - gain))
        if hover.height < _LOW + 2 * doubt and hover.low_since == math.inf:
            hover.low_since = fix.time if hover.reports > 1 else since
            hover.steady.height, hover.steady.count = above, min(hover.steady.count, 1)
        elif hover.height > _LOW + 4 * doubt:
            hover.low_since, self.lifting = math.inf, False
        hover.steady.update(fix, 0j, above, 1.0, 1.0 + 3.5 * noise)
        hover.surely_low = hover.steady.height + 2 * noise / math.sqrt(hover.steady.count) < _LOW

    def judge(self, time: float, flags: Flags, trend: int | None) -> Touchdown | None:
        """Tell whether the UAV is down."""
        hover, flagged, charging = self.hover, flags.down(time), bool(flags.charging.at(time))
        if flagged:
            since = (flags.charging if charging else flags.landed).since
            # Only a position from after the landing can say where it was.
            return Touchdown(since, self.surface(charging)) if self._fix.time >= since else None
        if hover is None or (flagged is False and trend != RISING):
            return None
        ordered = self._ordered_touchdown(hover)
        if self._has_settled(hover, trend, ordered < math.inf):
            since = min(hover.steady.since + self._mission.landing_time, time)
            since = max(since, time - TREND_LAG - self._fix.interval)
            return Touchdown(since, self.surface(trend == RISING))
        # The trend lags, so one that is low where it was told to land is down when that is due.
        may_hang = hover.clearance > _CLEAR and not hover.surely_low
        if self.lifting or self._fix.time < ordered or may_hang:
            return None
        return Touchdown(ordered, self.surface(False) if self._outbound.pad() else None)

    def surface(self, charging: bool) -> UgvTrack | None:
        """Return the UGV that a UAV is on if it is down, or None for the ground."""
        fix, booked = self._fix, self._outbound.pad()
        ugv = self._ugv_under(BIAS if charging else 0.0)
        if charging:  # a silent UGV may be anywhere
            return ugv or (booked if booked and fix.time > booked.silent_from else None)
        if ugv is None:
            return None
        on_site = ugv is not booked and self.site(abs(fix.place - ugv.fix.place) - ugv.deck / 2)
        return ugv if ugv.has_room and not on_site else None

    def site(self, metres: float) -> Point | None:
        """Return the nearest of the landing sites and the UAV's start, if it is so near."""
        place, start = self._fix.place, self._patrol.uav.start_at
        sites = (site for site in (*self._mission.landing_sites, start) if site)
        site = min(sites, key=lambda site: abs(place - flat(site)), default=None)
        return site if site and abs(place - flat(site)) < metres else None

    def _ugv_under(self, margin: float) -> UgvTrack | None:
        fix, booked = self._fix, self._outbound.pad()
        if booked and booked.gap(fix) <= BIAS:
            return booked
        silent = booked and fix.time > booked.silent_from and abs(fix.velocity) < booked.top_speed
        if booked and silent and not fix.is_standing(booked.ugv.speed):
            return booked  # it may be riding, and nothing else says where that UGV is
        under = [ugv for ugv in self._ugvs.near(fix.place) if ugv.gap(fix) <= margin]
        return min(under, key=lambda ugv: abs(fix.place - ugv.fix.place)) if under else None

    def _ground(self, ugv: UgvTrack | None) -> tuple[float, float]:
        """Return the height of the ground here, and of the nearest part of the tour over it."""
        place, tour = self._fix.place, self._patrol.tour
        ground = ugv.fix.position[2] if ugv else float(self._mission.terrain.heights(place))
        apart = np.abs(tour.places - place)
        return ground, float(tour.heights[apart <= apart.min() + _AT_SITE].min()) - ground

    def _ordered_touchdown(self, hover: _Hover) -> float:
        """Return when its landing should end, if it is low where it was told to land."""
        outbound, detour, ugv = self._outbound, self._outbound.detour, self._outbound.pad()
        if detour is None:
            return math.inf
        if ugv is None:
            there = outbound.is_at_site() or detour.ugv is None
            there = there and self._fix.is_standing(self._patrol.speed)
            return hover.low_since + self._mission.landing_time if there else math.inf
        if hover.ugv != ugv.index or hover.low_since == math.inf:
            return math.inf
        if not ugv.has_room:
            hover.low_since = self._fix.time  # its landing cannot begin until a pad is free
            return math.inf
        return max(detour.start, hover.low_since - self._fix.interval) + self._mission.landing_time

    def _has_settled(self, hover: _Hover, trend: int | None, ordered: bool) -> bool:
        """Tell whether it is down by its charge and its height, whatever it was told to do."""
        fix, patrol, outbound = self._fix, self._patrol, self._outbound
        steady, low = fix.time - hover.steady.since, hover.low_since < math.inf
        over_pad, height_tells = hover.ugv is not None, hover.clearance > _CLEAR
        if trend == FALLING or (over_pad and hover.steady.height > _SURELY_HIGH):
            return False
        if over_pad and steady < fix.time_to_show(patrol.speed):
            return False  # it may only be flying across
        if trend is None:
            return height_tells and hover.surely_low and not (self.lifting or ordered)
        if trend == RISING and over_pad:
            return low or steady > fix.time_to_show(patrol.uav.descent_speed)
        # A gauge that has just frozen looks level too, so a hover that is due gets the doubt.
        pad = outbound.pad()
        aside = pad is not None and not over_pad and abs(fix.still.place - pad.fix.place) > _ASIDE
        waits = aside and outbound.is_near_goal()
        due = waits or (outbound.detour is None and patrol.held_for > 0)
        if low:
            return height_tells or not due or self.site(BIAS + fix.still_radius) is not None
        below_tour = max(_SURELY_HIGH, hover.clearance - _CLEAR)
        return hover.height < below_tour and not due and steady > _LEVEL_WAIT

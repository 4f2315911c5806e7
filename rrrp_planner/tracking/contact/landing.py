"""Notices that a UAV has come down, on a pad or on the ground."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rrrp_planner.tracking.contact.flags import Flags
from rrrp_planner.tracking.contact.ground import CLEARANCE, Ground
from rrrp_planner.tracking.errand import Trip
from rrrp_planner.tracking.fix import Stillness
from rrrp_planner.tracking.route.uav_patrol import UavPatrol
from rrrp_planner.tracking.ugv_track import UgvTrack

_LOW = 3.5  # metres above a surface that may be on it, before noise
_LEVEL_WAIT = 30.0  # seconds of level charge that outweigh a height
TREND_LAG = 10.0  # seconds that it takes for a level or a rising charge to show
_SURELY_HIGH = 20.0  # metres above a pad that no error of height explains


class Touchdown(NamedTuple):
    """When a UAV came down, and on which UGV if not on the ground."""

    since: float
    ugv: UgvTrack | None


@dataclass
class _Spell:
    """A time of keeping with one UGV, or to one spot if ``ugv`` is None."""

    ugv: UgvTrack | None
    since: float
    unseen: float  # the seconds before ``since`` in which it may have begun
    surface: float = 0.0  # the height of the ground
    height: float = 0.0  # above the surface, smoothed
    low_since: float = math.inf
    level: Stillness = field(default_factory=Stillness)  # of the height above the surface
    offset: complex = 0j  # the sum of its reports less the UGV's
    count: int = 0


class LandingWatch:
    """Weighs, in this order: the flags, a charge that rises or is level, and height and orders.

    Height alone cannot do it: it may be metres out, and in some missions everything has z = 0.
    """

    def __init__(
        self, patrol: UavPatrol, flags: Flags, ugvs: Sequence[UgvTrack], ground: Ground
    ) -> None:
        self.pad_height = 0.0  # what its height above a pad read when it was last on one
        self._patrol, self._fix, self._flags = patrol, patrol.fix, flags
        self._ugvs, self._ground = ugvs, ground
        self._spell: _Spell | None = None
        self._rising = False  # it has taken off, and is still where it did

    def restart(self, pad_height: float | None) -> None:
        """Watch anew after a take-off, and learn from a stay how far out the UAV's height is."""
        self._spell, self._rising = None, True
        if pad_height is not None and abs(pad_height) < _SURELY_HIGH:
            self.pad_height = pad_height

    def is_possible(self, time: float) -> bool:
        """Tell whether there is anything to `judge`."""
        return self._spell is not None or bool(self._flags.down(time))

    def ugv_under(self, trip: Trip | None = None) -> UgvTrack | None:
        """Return the UGV that the UAV is at, seen from above."""
        fix, spell = self._fix, self._spell
        booked = trip.ugv if trip else None
        before = spell.ugv if spell else None
        if before and booked in (None, before) and before.is_within(1.5 * before.reach(fix), fix):
            return before
        if booked and booked.is_under(fix):
            return booked
        patrol = self._patrol
        if abs(fix.velocity) > 0.8 * patrol.speed and not (spell or patrol.locator.lost):
            return None
        return self.nearest_under()

    def nearest_under(self) -> UgvTrack | None:
        """Return `ugv_under`, from the last position alone."""
        near = [ugv for ugv in self._ugvs if ugv.is_under(self._fix)]
        return min(near, key=lambda ugv: ugv.distance_from(self._fix), default=None)

    def follow(self, trip: Trip | None) -> None:
        """Take in a position."""
        fix, ugv, spell = self._fix, self.ugv_under(trip), self._spell
        if ugv and not (trip and ugv is trip.ugv) and self.is_passing(ugv):
            ugv = None
        if ugv is None and fix.time - fix.still.since <= fix.standing_time(self._patrol.speed):
            self._rising &= fix.time > fix.still.since
            self._spell = None
            return
        if spell is None or spell.ugv is not ugv or (ugv is None and fix.still.since > spell.since):
            spell = self._spell = _Spell(ugv, fix.time if ugv else fix.still.since, fix.elapsed)
            site = trip.site_near(fix.place) if trip else None
            spell.surface = site[2] if site else self._ground.height(fix.place)
        self._follow_height(spell)
        spell.offset += fix.place - ugv.fix.place if ugv else 0j
        spell.count += 1

    def judge(self, time: float, trip: Trip | None, trend: int | None) -> Touchdown | None:
        """Tell whether the UAV is down."""
        spell, flagged = self._spell, self._flags.down(time)
        if flagged:
            charging = self._flags.charging.at(time)
            since = (self._flags.charging if charging else self._flags.landed).since
            if self._fix.time < since:
                return None  # only the next position can say where
            ugv = spell.ugv if spell else self.ugv_under(trip)
            return Touchdown(since, ugv if charging or self._is_on_deck(ugv, trip) else None)
        if spell is None:
            return None
        if self._is_resting(spell, trend, flagged, trip):
            since = min(spell.level.since + self._patrol.landing_time, time)
            since = max(since, time - TREND_LAG - self._fix.interval)
            if trip and trip.ugv and trip.ugv is spell.ugv:
                since = max(since, min(trip.errand.start + self._patrol.landing_time, time))
            on_pad = trend == 1 or self._is_on_deck(spell.ugv, trip)
            return Touchdown(since, spell.ugv if on_pad else None)
        if flagged is False or self._rising or spell.low_since == math.inf:
            return None
        return self._as_ordered(spell, trip) if trip else None

    def _follow_height(self, spell: _Spell) -> None:
        fix, ugv = self._fix, spell.ugv
        above = fix.position[2] - (ugv.fix.position[2] if ugv else spell.surface) - self.pad_height
        noise = math.hypot(fix.height_noise, ugv.fix.height_noise if ugv and ugv.fix.heard else 0.0)
        spell.level.update(fix.time, 0j, above, 1.0, 1.0 + 3.5 * noise)
        # Averaging lags a descent, so it is worth as many seconds as the noise has metres.
        gain = min(1.0, max(2 * fix.elapsed / noise, 1 / (spell.count + 1)))
        spell.height += gain * (above - spell.height)
        doubt = noise * (gain / (2 - gain)) ** 0.5
        if spell.height < _LOW + 2 * doubt:
            spell.low_since = min(spell.low_since, fix.time if spell.count else spell.since)
        elif spell.height > _LOW + 4 * doubt and spell.low_since < math.inf:
            spell.low_since, self._rising = math.inf, False

    def is_passing(self, ugv: UgvTrack) -> bool:
        """Tell whether the UGV is only driving by a UAV that has been still for some time."""
        if ugv.fixed or not ugv.fix.heard:
            return False
        return ugv.fix.still.since > self._fix.still.since + self._fix.standing_time(ugv.ugv.speed)

    def _is_resting(
        self, spell: _Spell, trend: int | None, flagged: bool | None, trip: Trip | None
    ) -> bool:
        """Tell whether it is down, whatever it was told to do."""
        fix, patrol, low = self._fix, self._patrol, spell.low_since < math.inf
        passing = 2.0 + 3 * spell.ugv.reach(fix) / patrol.speed if spell.ugv else 0.0
        steady = fix.time - spell.level.since
        if trend == -1 or steady < passing or (spell.ugv and spell.level.height > _SURELY_HIGH):
            return False
        if trend == 1 and spell.ugv:
            return low or steady > fix.standing_time(patrol.uav.descent_speed)
        if flagged is False:
            return False
        # A gauge that has just frozen looks level too, so a hover that is due gets the doubt.
        due = patrol.holding if trip is None else not (spell.ugv or trip.is_for_site(fix.time))
        clearance = self._ground.clearance(patrol.uav, fix.place)
        if trend is None:
            unordered = low and not (self._rising or trip or due)
            return unordered and (spell.ugv is not None or clearance > CLEARANCE)
        if low:
            return not due or clearance > CLEARANCE
        below_tour = spell.height < max(_SURELY_HIGH, clearance + patrol.lift - CLEARANCE)
        return below_tour and not due and steady > _LEVEL_WAIT

    def _as_ordered(self, spell: _Spell, trip: Trip) -> Touchdown | None:
        """Take a UAV that is low where it was told to land to be down when that should be over."""
        ugv, errand = spell.ugv, trip.errand
        if trip.is_for_site(self._fix.time):
            standing = self._fix.time - self._fix.still.since
            if ugv and standing <= self._fix.standing_time(self._patrol.speed):
                return None
            if trip.ugv and not trip.site_near(self._fix.place):
                return None  # it may be serving the hold of the node that it leaves from
            began, ugv = spell.low_since, None
        elif ugv and ugv is trip.ugv and ugv.has_room:
            on_time = errand.start >= spell.low_since - spell.unseen
            began = max(errand.start if on_time else spell.low_since, ugv.vacated_at)
        else:
            return None
        since = began + self._patrol.landing_time
        return Touchdown(since, ugv) if self._fix.time >= since else None

    def _is_on_deck(self, ugv: UgvTrack | None, trip: Trip | None) -> bool:
        """Tell a pad from the ground beside it, where the charge does not."""
        spell, fix = self._spell, self._fix
        if ugv is None or not ugv.has_room:
            return False
        if trip and trip.ugv is ugv and not trip.is_for_site(fix.time):
            return True
        if spell is None or ugv.fix.still.since > spell.since:  # then it is being carried along
            return True
        doubt = (ugv.reach(fix) - ugv.deck) / math.sqrt(spell.count)
        return abs(spell.offset) / spell.count <= ugv.deck + doubt

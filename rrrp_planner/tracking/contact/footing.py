"""What a UAV stands on: nothing, a pad or the ground."""

from __future__ import annotations

import math
from collections.abc import Sequence

from rrrp_planner.mission import Mission
from rrrp_planner.model.tour import Point, flat
from rrrp_planner.tracking.contact.flags import Flags
from rrrp_planner.tracking.contact.ground import Ground
from rrrp_planner.tracking.contact.landing import TREND_LAG, LandingWatch, Touchdown
from rrrp_planner.tracking.contact.takeoff import Takeoff, TakeoffWatch
from rrrp_planner.tracking.energy import EnergyTracker
from rrrp_planner.tracking.errand import Trip
from rrrp_planner.tracking.route.uav_patrol import UavPatrol
from rrrp_planner.tracking.state import Detour
from rrrp_planner.tracking.ugv_track import UgvTrack

_RISE = 0.03  # of charge: more than a battery regains by resting
_ON_SITE = 3.0  # metres by which a landing may miss its mark
_SETTLING = 10.0  # seconds after a first sight in which the UGVs' first reports may come


class Footing:
    """Watches for landings and take-offs, and passes them on to the UGVs and the batteries."""

    def __init__(
        self,
        patrol: UavPatrol,
        mission: Mission,
        energy: EnergyTracker,
        ugvs: Sequence[UgvTrack],
        ground: Ground,
    ) -> None:
        self.flags = Flags(mission.planner.silence_timeout)
        self.landing = LandingWatch(patrol, self.flags, ugvs, ground)
        self.down: TakeoffWatch | None = None
        self.settled_at = math.inf  # until then, the first sight may be corrected
        self._patrol, self._fix, self._name = patrol, patrol.fix, patrol.uav.name
        self._energy, self._ground = energy, ground
        self._berth: tuple[int | None, float] | None = None  # the pad and the charge to leave with
        self._trend: tuple[float | None, int | None] = (None, None)  # as of which reading

    @property
    def ugv(self) -> UgvTrack | None:
        """The UGV that it is on."""
        return self.down.ugv if self.down else None

    @property
    def resting_point(self) -> Point:
        """Where it is on the ground: the mean of its reports, or a site that they agree with."""
        assert self.down
        spot = self.down.spot
        site = self._ground.nearest_spot(self._patrol.uav, spot.place)
        if site and abs(flat(site) - spot.place) < _ON_SITE + self._fix.still_radius:
            return site
        return spot.point

    def first_sight(self) -> Touchdown | None:
        """Tell from its first position whether the UAV is down."""
        fix, locator = self._fix, self._patrol.locator
        self.settled_at = min(self.settled_at, fix.time + _SETTLING)
        ugv, down = self.landing.nearest_under(), self.flags.down(fix.time)
        if down is None:
            passes = locator.search(fix.place, fix.position[2], 0.0)
            on_tour = any(guess.miss < locator.tolerance for guess in passes)
            down = self._ground.holds(self._patrol.uav, fix.position, on_tour, ugv is not None)
        return Touchdown(fix.time, ugv if ugv and self._may_hold(ugv) else None) if down else None

    def judge(self, time: float, trip: Trip | None) -> Touchdown | Takeoff | None:
        """See whether the flags, the battery or the time now show a change."""
        down, landing = self.down, self.landing
        if down is None:
            return landing.judge(time, trip, self.trend()) if landing.is_possible(time) else None
        takeoff = down.judge(time, self.trend())
        if takeoff or down.ugv:
            return takeoff
        charging = self.trend() == 1 or self.flags.charging.at(time)
        ugv = landing.ugv_under() if charging else None
        if ugv and not landing.is_passing(ugv):
            return Touchdown(max(down.since, time - TREND_LAG), ugv)
        return None

    def trend(self) -> int | None:
        """Return whether the readings since it last landed or took off rise, are level or fall."""
        if (read_at := self._energy.read_at(self._name)) != self._trend[0]:
            self._trend = (read_at, self._energy.trend(self._name))
        return self._trend[1]

    def set_down(self, touchdown: Touchdown, trip: Trip | None) -> None:
        """Take the UAV to be on a pad or on the ground."""
        self.down = TakeoffWatch(self._patrol, self.flags, float(touchdown.since), touchdown.ugv)
        self._berth, self._trend = None, (None, None)
        self._patrol.stopped_for = 0.0
        if touchdown.ugv:
            touchdown.ugv.occupants.add(self._name)
        else:
            self._energy.land(self._name, self.down.since)
        self.note_trip(trip)

    def note_trip(self, trip: Trip | None) -> None:
        """Match the place where the UAV is down with its errand."""
        down = self.down
        if down and down.ugv:
            booked = self.booking(trip)
            berth = (
                (int(booked.pad), float(booked.charge)) if booked else self._berth or (None, 1.0)
            )
            if berth != self._berth:
                self._energy.dock(self._name, down.since, down.ugv.index, *berth)
            self._berth = berth
        elif down and trip:
            trip.rested |= trip.site_near(self._fix.place) is not None

    def booking(self, trip: Trip | None) -> Detour | None:
        """Return the trip's errand, if the UAV is on the UGV that it leads to."""
        return trip.errand if trip and trip.ugv and trip.ugv is self.ugv else None

    def lift_off(self, takeoff: Takeoff, trip: Trip | None) -> bool:
        """Take the UAV to be in the air, and tell whether that ends a real stay on a pad."""
        down, ugv = self.down, self.ugv
        assert down
        stayed = ugv is not None and self._has_stayed(takeoff, self.booking(trip))
        self._energy.take_off(self._name, down.since if ugv and not stayed else takeoff.since)
        self.down, self._trend = None, (None, None)
        self.landing.restart(down.height_above_pad if stayed else None)
        if ugv:
            ugv.vacate(self._name, self._fix.time if stayed else -math.inf)
        return stayed

    def _has_stayed(self, takeoff: Takeoff, booked: Detour | None) -> bool:
        """Tell a stay on a pad from a hover over it."""
        stay = self._energy.stay(self._name, self._fix.time)
        if booked is None or stay is None or self.flags.landed.since >= stay.since:
            return True
        charge = self._energy.battery(self._name, self._fix.time).charge
        risen = charge > min(stay.charge_on_arrival + _RISE, booked.charge - _RISE)
        return risen or takeoff.since - stay.since > (booked.end - booked.start) / 2

    def _may_hold(self, ugv: UgvTrack) -> bool:
        """Tell whether a UGV has a pad free, and is nearer than any spot meant for resting."""
        nearest_spot = self._ground.distance_to_spot(self._patrol.uav, self._fix.place)
        return ugv.has_room and ugv.distance_from(self._fix) <= nearest_spot + ugv.deck / 2

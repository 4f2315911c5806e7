"""What is known of a UGV or a fixed charger."""

from __future__ import annotations

import math
from collections.abc import Sequence

from rrrp_planner.mission import Mission
from rrrp_planner.model.tour import Point, distance_to_segment, flat
from rrrp_planner.tracking.energy import EnergyTracker
from rrrp_planner.tracking.fix import Fix
from rrrp_planner.tracking.route.course import FlownTour
from rrrp_planner.tracking.route.expectation import SCHEDULE_TOLERANCE, allowed_slip
from rrrp_planner.tracking.route.patrol import Patrol
from rrrp_planner.tracking.state import Cause, Health, UgvState
from rrrp_planner.tracking.track import News, Track

_DOUBT = 0.12  # of the stated speed, which terrain changes
_FAR = 200.0  # metres: more than the worst noise and a second of driving
_PAD_RADIUS = 5.0  # metres between the reports of a pad and of a UAV on it, before noise


class UgvTrack(Track):
    """A UGV, or a fixed charger."""

    def __init__(self, index: int, mission: Mission, energy: EnergyTracker, news: News) -> None:
        self.index, self.ugv = index, mission.ugvs[index]
        super().__init__(self.ugv, mission, energy, news)
        self.fixed = self.tour.cycle == 0.0
        self.patrol = Patrol(self.ugv, self.fix, FlownTour(self.tour), None, _DOUBT)
        self.stops: Sequence[tuple[float, float]] = ()  # as its schedule asks
        self.occupants: set[str] = set()
        self.vacated_at = -math.inf  # when a UAV last left it with all its pads taken
        self.deck = _PAD_RADIUS + max(abs(self.ugv.pad_offset(n)) for n in range(self.ugv.pads))
        self._top_speed = (
            0.0 if self.fixed else 2 * float(self.tour.cycle_speeds(self.ugv.speed).max())
        )
        self._planned = (self.fix.place, math.inf)  # its place, and how far it may stray

    @property
    def off_route(self) -> bool:
        """Whether it is somewhere that its tour does not go."""
        return self.patrol.locator.approach is not None

    @property
    def silent_from(self) -> float:
        """A fixed charger need not report; one that does must keep it up."""
        return math.inf if self.fixed and not self.fix.heard else self.fix.silent_from

    @property
    def progress(self) -> float:
        """Metres along the tour. During a hold, exactly those of the node."""
        patrol = self.patrol
        if self.off_route or not patrol.schedule.has_holds:
            return patrol.locator.distance
        return patrol.schedule.distance(patrol.clock)

    @property
    def has_room(self) -> bool:
        """Whether one of its pads is free."""
        return len(self.occupants) < self.ugv.pads

    def health(self, time: float) -> Health:
        """Return the most serious thing that is wrong."""
        health = super().health(time)
        if health is Health.OK and self.patrol.stopped_for:
            return Health.STOPPED
        return Health.OFF_ROUTE if health is Health.OK and self.off_route else health

    def observe(self, time: float, position: Point) -> None:
        """Take in a position."""
        fix, patrol, first, was_off_route = (
            self.fix,
            self.patrol,
            not self.fix.heard,
            self.off_route,
        )
        fix.update(time, position, math.inf if self.fixed else patrol.noise_bound)
        self._energy.move(self.name, time, fix.velocity, fix.climb_rate)
        if fix.was_silent:
            self.announce(Cause.HEARD_AGAIN)
        if not self.fixed:
            if first:
                patrol.start()
            else:
                self.announce(patrol.advance(excused=self._may_stand(time)))
        if self.off_route != was_off_route:
            self.announce(Cause.STRAYED if self.off_route else Cause.MOVING_AGAIN)
        elif self.off_route or self.fixed:
            if abs(fix.still.place - self._planned[0]) > max(self._planned[1], 6 * fix.noise):
                self.announce(Cause.STRAYED)
        elif patrol.is_off_schedule(self.stops):
            self.announce(Cause.OFF_SCHEDULE)

    def observe_battery(self, time: float, charge: float, power: float | None) -> None:
        """Take in a state of charge."""
        if self.ugv.battery_wh is not None:
            self._energy.read(self.name, time, charge, power)

    def tell(self, stops: Sequence[tuple[float, float]], next_event_in: float) -> None:
        """Note what a plan has assumed."""
        self.stops = tuple(stops)
        self.patrol.expect(next_event_in)
        roaming = 0.0 if self.fixed else self.patrol.pace.speed * allowed_slip(next_event_in)
        place = self.fix.still.place if self.fix.heard else self.fix.place
        self._planned = (place, max(roaming, self.patrol.locator.tolerance))

    def state(self, now: float) -> UgvState:
        """Return what planning may know."""
        fix = self.fix
        return UgvState(
            ugv=self.ugv,
            health=self.health(now),
            available=self.is_available(now),
            time=fix.time,
            position=fix.still.point if self.fixed and fix.heard else fix.position,
            report_interval=fix.interval,
            motion=self.patrol.motion,
            progress=self.progress,
            held_for=0.0 if self.fixed or self.off_route else self.patrol.held_for,
            off_route=self.off_route,
            charge=self._energy.ugv_charge(self.index),
            pads=self._energy.pads(self.index, now),
        )

    def vacate(self, uav: str, time: float) -> None:
        """Note that a UAV has left its pad."""
        if not self.has_room:
            self.vacated_at = max(self.vacated_at, time)
        self.occupants.discard(uav)

    def reach(self, uav: Fix) -> float:
        """Return how far from the UGV a UAV may be reported while it is on one of the pads."""
        return self.deck + 3 * math.hypot(uav.noise, self.fix.noise if self.fix.heard else 0.0)

    def is_under(self, uav: Fix) -> bool:
        """Tell whether a UAV is on or over one of the pads."""
        if abs(uav.place - self.fix.place) > _FAR and uav.time < self.fix.time + 1.0:
            return False  # most are, and this is asked of every pair
        return self.is_within(self.reach(uav), uav)

    def is_within(self, metres: float, uav: Fix) -> bool:
        """Tell whether a UAV is so near to where the UGV can be, given the age of its report."""
        if not self.fix.heard:
            return self.fixed and abs(uav.place - self.fix.place) <= metres
        apart = abs(uav.place - self.fix.place) - metres
        if apart > self._top_speed * abs(uav.time - self.fix.time):
            return False
        return apart <= 0 or self.distance_from(uav) <= metres

    def distance_from(self, uav: Fix) -> float:
        """Return how far a UAV is from wherever the UGV can be at the time of its position."""
        here, patrol = self.fix.place, self.patrol
        if self.fixed or not self.fix.heard:
            return abs(uav.place - here)
        travel = patrol.speed * (uav.time - self.fix.time)
        if travel == 0.0 or self.off_route:
            return max(0.0, abs(uav.place - here) - abs(travel))
        progress, nearest = patrol.locator.distance, math.inf
        offset = here - flat(self.tour.position(progress))
        for share in (0.4, 0.8, 1.0, 1.2):
            there = offset + flat(self.tour.position(progress + share * travel))
            nearest, here = min(nearest, distance_to_segment(uav.place, here, there)), there
        return nearest

    def _may_stand(self, time: float) -> bool:
        if not self.ugv.stops_to_charge:
            return False
        slack = SCHEDULE_TOLERANCE + self.fix.interval
        return bool(self.occupants) or any(a - slack <= time <= b + slack for a, b in self.stops)

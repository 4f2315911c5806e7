"""Takes in a UAV's reports, and says what is known of it."""

from __future__ import annotations

import math
from collections.abc import Sequence

from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.tour import Point
from rrrp_planner.tracking.contact.footing import Footing
from rrrp_planner.tracking.contact.ground import Ground
from rrrp_planner.tracking.energy import EnergyTracker
from rrrp_planner.tracking.phases import Phases
from rrrp_planner.tracking.route.uav_patrol import UavPatrol
from rrrp_planner.tracking.state import Cause, Detour, Health, Phase, UavState
from rrrp_planner.tracking.track import News, Track
from rrrp_planner.tracking.ugv_track import UgvTrack


class UavTrack(Track):
    """A UAV."""

    def __init__(
        self,
        uav: Uav,
        mission: Mission,
        energy: EnergyTracker,
        news: News,
        ugvs: Sequence[UgvTrack],
        ground: Ground,
    ) -> None:
        super().__init__(uav, mission, energy, news)
        self.uav = uav
        self.patrol = UavPatrol(uav, self.fix, mission, energy)
        self.footing = Footing(self.patrol, mission, energy, ugvs, ground)
        self.phases = Phases(self.patrol, self.footing, ugvs, self.announce)
        self._leg = -math.inf  # the furthest visit that it has made for, since it joined its tour
        self._missed_at = -math.inf  # the position after which it was last lost from sight

    @property
    def next_visit(self) -> int:
        """The first visit that had not been served at the last report."""
        touring = self.phases.on_tour and self.fix.heard
        return self.patrol.next_visit if touring else self.phases.resume_visit

    @property
    def progress(self) -> float:
        """Metres along the tour. They stand still while the UAV is away from it."""
        locator, left_at = self.patrol.locator, self.phases.left_tour_at
        if not self.phases.on_tour:
            return left_at
        progress = self.patrol.course.progress(locator.distance)
        return max(progress, left_at) if locator.approach else progress

    def is_available(self, time: float) -> bool:
        """Tell whether the UAV can be planned for."""
        return super().is_available(time) and self._energy.read_at(self.name) is not None

    def health(self, time: float) -> Health:
        """Return the most serious thing that is wrong."""
        health = super().health(time)
        if health is not Health.OK:
            return health
        read_at = self._energy.read_at(self.name)
        if read_at is None or time - read_at > self.fix.patience:
            return Health.NO_BATTERY
        if self._energy.faults(self.name):
            return Health.GAUGE_FAULT
        if not self.phases.on_tour:
            return Health.OK
        if self.patrol.stopped_for:
            return Health.STOPPED
        return Health.OFF_ROUTE if self.patrol.locator.lost else Health.OK

    def observe(self, time: float, position: Point) -> None:
        """Take in a position."""
        fix, patrol, phases, first = self.fix, self.patrol, self.phases, not self.fix.heard
        self._watch_for_gap(time)
        fix.update(time, position, patrol.noise_bound if phases.on_tour else math.inf)
        if fix.was_silent:
            self.announce(Cause.HEARD_AGAIN)
        phase = phases.phase
        if first:
            phases.on_first_position()
        else:
            phases.on_position()
        wanted = patrol.wanted_speed if phases.on_tour and self.uav.max_airspeed else None
        self._energy.move(self.name, time, fix.velocity, fix.climb_rate, wanted)
        if not phases.on_tour:
            if self._leg > -math.inf or phases.phase is not phase:
                self._begin_leg(-math.inf)
        elif patrol.leg > self._leg:
            self._begin_leg(patrol.leg)

    def observe_battery(self, time: float, charge: float, power: float | None) -> None:
        """Take in a state of charge."""
        self._watch_for_gap(time)
        self._energy.read(self.name, time, charge, power)
        if self.fix.heard:
            self.phases.on_evidence(time)
        sortie = self.phases.sortie
        if sortie and sortie.charge is None:
            sortie.charge = self._charge_at(sortie.since, time)

    def observe_flags(self, time: float, landed: bool | None, charging: bool | None) -> None:
        """Take in what the autopilot says."""
        self.footing.flags.landed.set(time, landed)
        self.footing.flags.charging.set(time, charging)
        if self.fix.heard:
            self.phases.on_evidence(time)

    def tell(self, errand: Detour | None, now: float) -> None:
        """Note the standing errand, and what the plan has assumed."""
        self.phases.on_orders(errand, now)
        self.patrol.expect(errand.depart_time - now if errand else self._mission.planner.horizon)
        if self.phases.trip and not self.footing.down:
            self.phases.trip.expect()

    def state(self, now: float) -> UavState:
        """Return what planning may know."""
        fix, energy, phases, sortie = self.fix, self._energy, self.phases, self.phases.sortie
        position, visit, hold_left = self._reckon(now)
        since, charge = (sortie.since, sortie.charge) if sortie else (now, None)
        return UavState(
            uav=self.uav,
            health=self.health(now),
            available=self.is_available(now),
            time=fix.time,
            position=position if phases.phase is Phase.RESTING else fix.position,
            report_interval=fix.interval,
            motion=self.patrol.motion,
            phase=phases.phase,
            position_now=position,
            next_visit=visit,
            hold_left=hold_left,
            battery=energy.battery(self.name, now),
            recharged=energy.recharged(self.name),
            faults=energy.faults(self.name),
            detour_id=phases.trip.errand.id if phases.trip else None,
            finished_id=phases.finished_id,
            stay=energy.stay(self.name, now) if self.footing.ugv else None,
            took_off_at=since,
            took_off_with=self._charge_at(since, now) if charge is None else charge,
            idle_sorties=sortie.repeats if sortie and sortie.first_visit == visit else 0,
        )

    def _reckon(self, now: float) -> tuple[Point, int, float]:
        """Return the position, the next visit and its hold left, as they should be by now."""
        fix, phases, position = self.fix, self.phases, self.fix.position
        errand, trip = phases.errand, phases.trip
        seconds = max(0.0, min(now, fix.silent_from) - fix.time) if fix.heard else 0.0
        if fix.heard and phases.on_tour:
            last = errand.resume_visit - 1 if errand and errand.from_node else None
            return self.patrol.reckon(seconds, last)
        if phases.phase is Phase.RESTING:
            position = self.footing.resting_point
        elif trip and not self.footing.down and not trip.is_near_goal():
            position = self.patrol.onward(trip.way, seconds)
        return position, phases.resume_visit, self.tour.hold(phases.resume_visit)

    def _charge_at(self, since: float, now: float) -> float:
        battery = self._energy.battery(self.name, now)
        return min(1.0, battery.charge + battery.rate * max(0.0, now - since))

    def _begin_leg(self, leg: float) -> None:
        self._leg = leg
        self._energy.begin_leg(self.name)

    def _watch_for_gap(self, time: float) -> None:
        """Say so, once, if the positions have left time for a recharge that nobody saw."""
        fix, trip = self.fix, self.phases.trip
        gap = time > fix.silent_from or (trip and trip.could_hide_stay(fix.time, time))
        if gap and fix.heard and self._missed_at != fix.time:
            self._missed_at = fix.time
            self._energy.lose_sight(self.name)

"""Takes in a UAV's reports, and says what is known of it."""

from __future__ import annotations

import math

from rrrp_planner.model.tour import Point
from rrrp_planner.tracking.phases import Phases
from rrrp_planner.tracking.state import Cause, Errand, Health, UavState


class UavTrack(Phases):
    """A UAV."""

    _leg: int | None = None
    _missed_at = -math.inf  # the position after which it was last lost from sight

    @property
    def next_visit(self) -> int:
        """The first visit that had not been served at the last report."""
        away = self.trip or self.down or not self.fix.heard
        return self.resume_visit if away else self.patrol.next_visit

    @property
    def progress(self) -> float:
        """Metres along the tour. They stand still while the UAV is away from it."""
        if self.trip or self.down:
            return self.left_tour_at
        progress = self.patrol.course.progress(self.patrol.locator.distance)
        return max(progress, self.left_tour_at) if self.patrol.locator.approach else progress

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
        if self.trip or self.down:
            return Health.OK
        if self.patrol.stopped_for:
            return Health.STOPPED
        return Health.OFF_ROUTE if self.patrol.locator.lost else Health.OK

    def observe(self, time: float, position: Point) -> None:
        """Take in a position."""
        fix, patrol, first = self.fix, self.patrol, not self.fix.heard
        self._watch_for_gap(time)
        on_tour = not (first or self.trip or self.down)
        fix.update(time, position, patrol.noise_bound if on_tour else math.inf)
        if fix.was_silent:
            self.announce(Cause.HEARD_AGAIN)
        if first:
            self._on_first_position()
        else:
            self._on_position()
        on_tour = on_tour and not (self.trip or self.down)
        wanted = patrol.wanted_speed if on_tour and self.uav.max_airspeed else None
        self._energy.move(self.name, time, fix.velocity, fix.climb_rate, wanted)
        if on_tour and (self._leg is None or patrol.leg > self._leg):
            self._energy.begin_leg(self.name)
            self._leg = patrol.leg
        self._note_sortie_charge()

    def observe_battery(self, time: float, charge: float, power: float | None) -> None:
        """Take in a state of charge."""
        self._watch_for_gap(time)
        self._energy.read(self.name, time, charge, power)
        self._reading = charge
        if self.fix.heard:
            self._weigh_evidence(time)
        self._note_sortie_charge()

    def observe_flags(self, time: float, landed: bool | None, charging: bool | None) -> None:
        """Take in what the autopilot says."""
        self.flags.landed.set(time, landed)
        self.flags.charging.set(time, charging)
        if self.fix.heard:
            self._weigh_evidence(time)

    def tell(self, errand: Errand | None, now: float) -> None:
        """Note the standing errand, and what the plan has assumed."""
        self.assign(errand, now)
        horizon = self._mission.planner.horizon
        self.patrol.expect(errand.depart_time - now if errand else horizon)
        if self.trip and not self.down:
            self.trip.expect()

    def state(self, now: float) -> UavState:
        """Return what planning may know."""
        fix, energy, sortie = self.fix, self._energy, self.sortie
        position, visit, hold_left = self._reckon(now)
        battery = energy.battery(self.name, now)
        idle = sortie is not None and sortie.first_visit == visit
        return UavState(
            uav=self.uav,
            health=self.health(now),
            available=self.is_available(now),
            time=fix.time,
            position=fix.position,
            report_interval=fix.interval,
            motion=self.patrol.motion,
            phase=self.phase,
            position_now=position,
            next_visit=visit,
            hold_left=hold_left,
            battery=battery,
            recharged=energy.recharged(self.name),
            faults=energy.faults(self.name),
            errand_id=self.trip.errand.id if self.trip else None,
            finished_id=self.finished_id,
            stay=energy.stay(self.name, now) if self.down and self.down.ugv else None,
            took_off_at=sortie.since if sortie else now,
            took_off_with=battery.charge if not sortie or sortie.charge is None else sortie.charge,
            idle_sorties=sortie.repeats if sortie and idle else 0,
        )

    def _reckon(self, now: float) -> tuple[Point, int, float]:
        """Return the position, the next visit and its hold left, as they should be by now."""
        fix, errand, position = self.fix, self.errand, self.fix.position
        seconds = max(0.0, min(now, fix.silent_from) - fix.time) if fix.heard else 0.0
        if fix.heard and not (self.trip or self.down):
            last = errand.resume_visit - 1 if errand and errand.from_node else None
            return self.patrol.reckon(seconds, last)
        if self.trip and not self.down and seconds > 0 and not self.trip.is_near_goal():
            place = self.trip.way.onward(fix.place, self.patrol.pace.speed * seconds)
            position = (place.real, place.imag, position[2])
        return position, self.resume_visit, self.tour.hold(self.resume_visit)

    def _watch_for_gap(self, time: float) -> None:
        """Say so, once, if the positions have left time for a recharge that nobody saw."""
        fix, errand = self.fix, self.errand
        if not fix.heard or self._missed_at == fix.time:
            return
        booked = errand is not None and errand.ugv is not None and time > errand.start
        if time > fix.silent_from or (
            errand
            and booked
            and not self.down
            and time - fix.time > (errand.end - errand.start) / 2
        ):
            self._missed_at = fix.time
            self._energy.lose_sight(self.name)

    def _note_sortie_charge(self) -> None:
        sortie = self.sortie
        if sortie and sortie.charge is None:
            read_at = self._energy.read_at(self.name)
            if read_at is not None and read_at >= sortie.since:
                battery = self._energy.battery(self.name, read_at)
                sortie.charge = min(1.0, battery.charge + battery.rate * (read_at - sortie.since))

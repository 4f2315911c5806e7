"""Takes in a UAV's reports, and says what is known of it."""

from __future__ import annotations

import math
from dataclasses import dataclass

from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.tour import Point
from rrrp_planner.tracking.energy import EnergyTracker
from rrrp_planner.tracking.phases import Phases
from rrrp_planner.tracking.route.uav_patrol import UavPatrol
from rrrp_planner.tracking.state import Cause, Detour, Event, Health, Phase, UavState, VehicleStatus
from rrrp_planner.tracking.track import Track
from rrrp_planner.tracking.ugv.grid import UgvGrid

_RECHARGED = 0.1  # a rise in the charge that no rest explains


@dataclass
class _Gap:
    """A time with no positions, which was long enough to hide a stay on a pad."""

    since: float
    reading: float  # the last before it
    detour_id: int | None  # that was standing
    until: float = math.inf


class UavTrack(Track):
    """A UAV."""

    patrol: UavPatrol
    phases: Phases
    _gap: _Gap | None = None  # the last, until the UAV is seen to be down
    _leg: int | None = None  # the furthest visit that it has made for, since it joined its tour

    def __init__(
        self,
        uav: Uav,
        mission: Mission,
        energy: EnergyTracker,
        news: dict[Event, None],
        ugvs: UgvGrid,
    ) -> None:
        super().__init__(uav, mission, energy, news)
        self.uav = uav
        self.patrol = UavPatrol(uav, self.fix, mission, energy)
        self.phases = Phases(self.patrol, ugvs, energy, self.announce)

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
        return max(locator.progress, left_at) if locator.way else locator.progress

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
        if self.patrol.stopped_for:
            return Health.STOPPED
        return Health.OFF_ROUTE if self.patrol.locator.lost and self.phases.on_tour else Health.OK

    def observe(self, time: float, position: Point) -> None:
        """Take in a position."""
        fix, patrol, phases = self.fix, self.patrol, self.phases
        first, phase = not fix.heard, phases.phase
        self._watch_for_gap(time)
        fix.update(time, position, patrol.noise_bound if phases.on_tour else math.inf)
        if fix.was_silent:
            self.announce(Cause.HEARD_AGAIN)
        if first:
            phases.on_first_position()
        else:
            phases.on_position()
        if self._gap:
            self._look_for_unseen_stay(self._gap)
        leg = patrol.visit if phases.on_tour else None
        wanted = patrol.wanted_speed if self.uav.max_airspeed and leg is not None else None
        self._energy.move(self.name, time, fix.velocity, fix.climb_rate, wanted)
        if leg is None or self._leg is None:
            turned = leg != self._leg or phases.phase is not phase
        else:
            turned = leg > self._leg
        if turned:
            self._leg = leg
            self._energy.begin_leg(self.name)

    def observe_battery(self, time: float, charge: float, power: float | None) -> None:
        """Take in a state of charge."""
        self._watch_for_gap(time)
        self._energy.read(self.name, time, charge, power)
        self.phases.contact.reading = charge
        if self.phases.contact.down or self.phases.contact.landing.hover:
            self.phases.on_evidence(time)
        if self._gap:
            self._look_for_unseen_stay(self._gap)
        sortie = self.phases.sortie
        if sortie and sortie.charge is None:
            sortie.charge = self._charge_at(sortie.since, time)

    def observe_flags(self, time: float, landed: bool | None, charging: bool | None) -> None:
        """Take in what the autopilot says."""
        flags, timeout = self.phases.contact.flags, self._mission.planner.silence_timeout
        news = flags.landed.set(time, landed, timeout) | flags.charging.set(time, charging, timeout)
        if news and self.fix.heard:
            self.phases.on_evidence(time)

    def tell(self, detour: Detour | None, now: float) -> None:
        """Note the standing detour, and what the plan has assumed."""
        self.phases.on_orders(detour, now)
        self.patrol.expect(detour.depart_time - now if detour else self._mission.planner.horizon)

    def resume(self) -> None:
        """Make its schedule again."""
        super().resume()
        self.patrol.resume()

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
            motion=self.patrol.pace.motion(self.patrol.stopped_for),
            phase=phases.phase,
            position_now=position,
            next_visit=visit,
            hold_left=hold_left,
            battery=energy.battery(self.name, now),
            recharged=energy.recharged(self.name),
            faults=energy.faults(self.name),
            detour_id=phases.outbound.detour.id if phases.outbound.detour else None,
            finished_id=phases.finished_id,
            stay=energy.stay(self.name, now) if phases.phase is Phase.CHARGING else None,
            took_off_at=since,
            took_off_with=self._charge_at(since, now) if charge is None else charge,
            idle_sorties=sortie.repeats if sortie and sortie.first_visit == visit else 0,
        )

    def status(self, now: float, dropped: int) -> VehicleStatus:
        """Return what is believed of it as of its last reports, for people."""
        fix, energy, charge, drain = self.fix, self._energy, None, None
        if (read_at := energy.read_at(self.name)) is not None:
            charge = min(max(energy.battery(self.name, read_at).charge, 0.0), 1.0)
            drain = energy.drain(self.name)
        return VehicleStatus(
            health=self.health(now),
            position=fix.position if fix.heard else None,
            progress=self.progress if fix.heard else None,
            next_node=self.tour.node(self.next_visit) if fix.heard else None,
            speed=0.0 if self.patrol.stopped_for else self.patrol.pace.speed,
            dropped=dropped,
            phase=self.phases.phase if fix.heard else None,
            charge=charge,
            drain=drain,
            age=max(0.0, now - fix.time) if fix.heard else None,
            faults=energy.explain(self.name),
        )

    def _reckon(self, now: float) -> tuple[Point, int, float]:
        """Return the position, the next visit and its hold left, as they should be by now."""
        fix, phases, position, detour = self.fix, self.phases, self.fix.position, self.phases.orders
        seconds = max(0.0, min(now, fix.silent_from) - fix.time) if fix.heard else 0.0
        if fix.heard and phases.on_tour:
            last = detour.resume_visit - 1 if detour and detour.from_node else None
            return self.patrol.reckon(seconds, last)
        if phases.phase is Phase.RESTING:
            position = phases.contact.resting_point
        elif seconds and phases.phase is Phase.OUTBOUND and not phases.outbound.is_near_goal():
            position = self.patrol.onward(phases.outbound.way(), seconds)
        return position, phases.resume_visit, self.tour.hold(phases.resume_visit)

    def _charge_at(self, since: float, now: float) -> float:
        battery = self._energy.battery(self.name, now)
        return min(1.0, battery.charge + battery.rate * max(0.0, now - since))

    def _watch_for_gap(self, time: float) -> None:
        """Note it, once, if the positions have left time for a recharge that nobody saw."""
        fix, detour = self.fix, self.phases.orders
        is_gap = time > fix.silent_from or (
            detour and time > detour.start and time - fix.time > (detour.end - detour.start) / 2 > 0
        )
        if is_gap and fix.heard and not (self._gap and self._gap.since == fix.time):
            self._gap = _Gap(fix.time, self.phases.contact.reading, detour.id if detour else None)
            self._energy.lose_sight(self.name)

    def _look_for_unseen_stay(self, gap: _Gap) -> None:
        """Decide that a stay fell in a gap, if its booking did or if the charge has risen."""
        fix, phases, detour = self.fix, self.phases, self.phases.orders
        if fix.time == gap.since:
            return
        gap.until = min(gap.until, fix.time)
        if not (detour and detour.id == gap.detour_id and detour.ugv is not None):
            detour = None  # a stay cannot have finished orders that came later
        recharged = phases.contact.reading > gap.reading + _RECHARGED
        ended = detour and gap.since <= detour.end <= gap.until == fix.time
        if phases.contact.down:
            self._gap = None
        elif recharged and not phases.contact.landing.surface(charging=True):
            self._gap = None
            phases.on_unseen_stay(detour, min(detour.end, gap.until) if detour else gap.until)
        elif detour and ended and not phases.outbound.is_near_any_part(detour):
            self._gap = None
            phases.on_unseen_stay(detour, detour.end)

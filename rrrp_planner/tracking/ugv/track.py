"""What is known of any vehicle with pads. By itself, it is a fixed charger."""

from __future__ import annotations

import math
from collections.abc import Sequence

from rrrp_planner.mission import Mission
from rrrp_planner.model.tour import Point
from rrrp_planner.model.trajectory import Trajectory
from rrrp_planner.tracking.energy import EnergyTracker
from rrrp_planner.tracking.fix import Fix
from rrrp_planner.tracking.state import Cause, Event, Health, Motion, UgvState, VehicleStatus
from rrrp_planner.tracking.track import Track

Stops = Sequence[tuple[float, float]]

SPEED_DOUBT = 0.12  # of the stated speed, which terrain changes
_PAD_RADIUS = 5.0  # metres between the reports of a pad and of a UAV on it, before noise
_MOVED = 15.0  # metres by which a charger may turn out to stand elsewhere, with no new plan


class UgvTrack(Track):
    """A UGV or a fixed charger."""

    occupants: int = 0  # the UAVs on its pads
    overflown_until: float = -math.inf  # a UAV has been seen over them
    _planned_place: complex | None = None  # where the last plan took it to be

    def __init__(
        self, index: int, mission: Mission, energy: EnergyTracker, news: dict[Event, None]
    ) -> None:
        self.index, self.ugv = index, mission.ugvs[index]
        super().__init__(self.ugv, mission, energy, news)
        self.fixed = self.ugv.is_fixed
        self.deck = _PAD_RADIUS + max(abs(self.ugv.pad_offset(n)) for n in range(self.ugv.pads))
        fastest = max(speed or self.ugv.speed for speed in self.tour.speeds)
        self.top_speed = 0.0 if self.fixed else 1.3 * fastest

    @property
    def silent_from(self) -> float:
        """A fixed charger need not report; one that does must keep it up."""
        return math.inf if self.fixed and not self.fix.heard else self.fix.silent_from

    @property
    def has_room(self) -> bool:
        """Whether one of its pads is free."""
        return self.occupants < self.ugv.pads

    def motion(self) -> Motion:
        """Return what has been learned of how it moves."""
        return Motion(speed=self.ugv.speed)

    def place_on_tour(self) -> tuple[float, float, bool]:
        """Return the ``progress``, ``held_for`` and ``off_route`` of a `UgvState`."""
        return 0.0, 0.0, False

    def observe(self, time: float, position: Point) -> None:
        """Take in a position."""
        fix = self.fix
        self._follow(time, position)
        self._energy.move(self.name, time, fix.velocity, fix.climb_rate)
        if fix.was_silent:
            self.announce(Cause.HEARD_AGAIN)

    def observe_battery(self, time: float, charge: float, power: float | None) -> None:
        """Take in a state of charge."""
        if self.ugv.battery_wh is not None:
            self._energy.read(self.name, time, charge, power)

    def tell(self, stops: Stops, drive: Trajectory | None, next_meeting_in: float) -> None:
        """Note what a plan has assumed."""
        self._planned_place = self.fix.still.place if self.fix.heard else self.fix.place

    def state(self, now: float) -> UgvState:
        """Return what planning may know."""
        fix, motion, health = self.fix, self.motion(), self.health(now)
        progress, held_for, off_route = self.place_on_tour()
        if health is Health.OK and (motion.stopped_for or off_route):
            health = Health.STOPPED if motion.stopped_for else Health.OFF_ROUTE
        return UgvState(
            ugv=self.ugv,
            health=health,
            available=self.is_available(now),
            time=fix.time,
            position=fix.still.point if self.fixed and fix.heard else fix.position,
            report_interval=fix.interval,
            motion=motion,
            progress=progress,
            held_for=held_for,
            off_route=off_route,
            charge=self._energy.ugv_charge(self.index),
            pads=self._energy.pads(self.index, now),
        )

    def status(self, now: float, dropped: int) -> VehicleStatus:
        """Return what is believed of it, for people."""
        state, heard = self.state(now), self.fix.heard
        return VehicleStatus(
            health=state.health,
            position=self.fix.position if heard else None,
            progress=state.progress if heard else None,
            next_node=self._next_node() if heard else None,
            speed=0.0 if state.motion.stopped_for else state.motion.speed,
            dropped=dropped,
            charge=state.charge,
            age=max(0.0, now - state.time) if heard else None,
            faults=self._energy.explain(self.name),
        )

    def gap(self, uav: Fix) -> float:
        """Return the least metres that can lie between a UAV and the deck, seen from above.

        That allows for the noise of both, and for driving between the times of their reports.
        """
        fix = self.fix
        if not (fix.heard or self.fixed):
            return math.inf
        apart, reach = abs(uav.place - fix.place), self.deck + 3 * self.noise_with(uav)
        was_here = uav.still.since <= fix.time <= uav.time  # when the UGV reported
        if self.fixed or was_here or uav.time > fix.silent_from:
            return apart - reach
        driven = self.top_speed * abs(uav.time - fix.time)
        if reach < apart < driven + 3 * reach and uav.time > fix.time:
            return self._miss_ahead(uav.place, driven) - reach
        return apart - driven - reach

    def noise_with(self, uav: Fix) -> float:
        """Return the standard deviation of a UAV's position relative to the UGV's."""
        return math.hypot(uav.noise, self.fix.noise) if self.fix.heard else uav.noise

    def _miss_ahead(self, place: complex, metres: float) -> float:
        """Return how near to a place the UGV may come in so many metres, as far as is known."""
        return abs(place - self.fix.place) - metres

    def _follow(self, time: float, position: Point) -> None:
        self.fix.update(time, position)
        self._watch_place(_MOVED)

    def _watch_place(self, metres: float) -> None:
        """Call for a new plan if it is further than this from where the last one took it to be."""
        fix, planned = self.fix, self._planned_place
        if planned is not None and abs(fix.still.place - planned) > max(metres, 6 * fix.noise):
            self.announce(Cause.STRAYED)

    def _next_node(self) -> int | None:
        return 0 if self.fixed else None

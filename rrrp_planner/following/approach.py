"""The steps that lead from the tour down to a pad or the ground."""

from __future__ import annotations

import math

from rrrp_planner.following.command import SAME_PLACE, Command, CommandKind
from rrrp_planner.following.observation import Observation, Observer
from rrrp_planner.following.route import PathFlyer
from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.tour import Point, flat
from rrrp_planner.planning.plan import Step, StepKind

_RETIMING = 5.0  # seconds by which a wait may be put off without breaking off an approach
_GAIN = 3.0  # metres nearer to where it lands that count as progress
_LINED_UP = 3.0  # metres from over a landing place within which it comes straight down
_FINAL_APPROACH = 30.0  # metres from a pad, beyond which it keeps to the transit height


class Approach:
    """Flies FLY, LAND and DOCK steps. A LAND or a DOCK goes on until the UAV is down."""

    def __init__(self, mission: Mission, uav: Uav, observer: Observer) -> None:
        self._observer = observer
        self._mission, self._flight = mission, mission.flight(uav)
        self._route: PathFlyer | None = None
        self._path: tuple[Point, ...] = ()  # what the route was made from
        self._closing: Step | None = None  # the LAND or DOCK that is under way
        self.is_descending = False  # onto the ground
        self._gap = math.inf  # the least distance so far to where it lands
        self._stuck_since: float | None = None

    def reset(self) -> None:
        """Forget the approach, because it has ended or been withdrawn."""
        self._route = self._closing = self._stuck_since = None
        self._gap, self.is_descending = math.inf, False

    @property
    def is_waiting(self) -> bool:
        """Whether it hovers at the end of a path."""
        return self._route is not None and not self._route.waypoints

    def stuck_for(self, time: float) -> float:
        """Return for how long the UAV has waited, or got no nearer to where it lands."""
        return 0.0 if self._stuck_since is None else time - self._stuck_since

    def is_closing_on(self, step: Step) -> bool:
        """Tell whether a LAND or a DOCK is the one under way. A DOCK with a new id is a new try."""
        closing = self._closing
        if closing is None or closing.kind != step.kind:
            return False
        if step.kind == StepKind.LAND and step.path:
            return abs(flat(closing.path[-1]) - flat(step.path[-1])) <= SAME_PLACE
        return (closing.id, closing.ugv, closing.pad) == (step.id, step.ugv, step.pad)

    def fly(self, step: Step, then: Step | None, now: Observation) -> Command | None:
        """Fly a path and wait at its end. Return None once that is over."""
        if then and self.is_closing_on(then) and step.until <= now.time + _RETIMING:
            return None
        if self._closing:
            self.reset()
        route = self._follow(step.path or self._path[-1:] or (now.position,), now)
        if route.waypoints:
            self._stuck_since = None
        elif self._stuck_since is None:
            self._stuck_since = now.time
        if now.time >= step.until and route.ends_within_a_call(now):
            return None
        return route.command(now)

    def land(self, step: Step, now: Observation) -> Command:
        """Fly a path and land at its end."""
        *way, spot = self._close_on(step).path
        self._note_gap(spot, now)
        aside = now.landed or abs(flat(spot) - flat(now.position)) > _LINED_UP
        if aside and not self.is_descending:
            lined_up = way and abs(flat(way[-1]) - flat(spot)) <= _LINED_UP
            route = self._follow(
                tuple(way if lined_up else [*way, self._flight.overhead(spot)]), now
            )
            if not route.ends_within_a_call(now):
                self._stuck_since = now.time
                return route.command(now)
        self.is_descending = True
        return Command(CommandKind.LAND, spot, self._flight.speed)

    def dock(self, step: Step, now: Observation) -> Command:
        """Close on a UGV, round any zone, and wait outside while it is in one or soon will be."""
        closing = self._closing
        if closing and closing.ugv == step.ugv and step.until > -math.inf:
            step = closing  # the planner takes it to be down already, and may not know on which pad
        self._close_on(step)
        ugv, speed = now.ugvs.get(step.ugv, now.position), self._flight.speed
        self._note_gap(ugv, now)
        gap, top = abs(flat(ugv) - flat(now.position)), self._flight.overhead(ugv)
        landing_for = self.stuck_for(now.time) if gap <= SAME_PLACE else 0.0
        exposed = max(self._mission.landing_time - landing_for, 0.0) + now.interval
        if self._observer.in_zone(step.ugv, math.dist(now.position, ugv) / speed + exposed):
            if self._observer.velocity(step.ugv) != (0.0, 0.0, 0.0):
                self._stuck_since = now.time  # it will come out again
            if self._route is None or len(self._path) > 1:
                x, y, z = now.position
                self._route, self._path = None, ((x, y, max(z, top[2])),)
            return self._follow(self._path, now).command(now)
        if not self._is_clear(flat(now.position), flat(ugv)):
            path = self._path
            moved = not path or abs(flat(path[-1]) - flat(ugv)) > SAME_PLACE
            if moved or not (self._route and self._route.waypoints):
                path = tuple(self._flight.crossing_path(now.position, top))
            return self._follow(path, now).command(now)
        self._route = None
        velocity = flat(self._observer.velocity(step.ugv))
        if top != ugv and gap > _FINAL_APPROACH + abs(velocity) * now.interval:
            ahead = flat(ugv) + velocity * min(gap / speed, _RETIMING)
            return Command(CommandKind.FLY, (ahead.real, ahead.imag, top[2]), speed)
        return self._observer.docking(step.ugv, step.pad, now, speed)

    def _close_on(self, step: Step) -> Step:
        if self._closing is None or not self.is_closing_on(step):
            self.reset()
            self._closing = step
        return self._closing

    def _note_gap(self, goal: Point, now: Observation) -> None:
        if (gap := math.dist(now.position, goal)) < self._gap - _GAIN:
            self._gap, self._stuck_since = gap, now.time

    def _is_clear(self, start: complex, end: complex) -> bool:
        airspace = self._mission.airspace
        if airspace.crossed(start, end):
            return False
        # From afar the line must keep the margin too, because it swings as the UGV drives.
        near = abs(end - start) <= 3 * self._mission.zone_margin
        return near or len(airspace.way(start, end) or ()) == 1

    def _follow(self, path: tuple[Point, ...], now: Observation) -> PathFlyer:
        if self._route is None or path != self._path:
            self._route, self._path = PathFlyer.along(self._flight, now.position, path), path
        while self._route.advance(now):
            pass
        return self._route

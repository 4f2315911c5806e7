"""The steps that lead from the tour down to a pad or the ground."""

from __future__ import annotations

import math

from rrrp_planner.following.command import SAME_PLACE, Command, CommandKind, above
from rrrp_planner.following.route import PathFlyer, stop_overhead
from rrrp_planner.following.situation import Observation, Observer
from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.tour import Point, flat
from rrrp_planner.planning.plan import Step, StepKind

_RETIMING = 5.0  # seconds by which a wait may be put off without breaking off an approach
_GAIN = 10.0  # metres nearer to a UGV that count as progress
_LINED_UP = 3.0  # metres from over a landing place within which it comes straight down


class Approach:
    """Flies FLY, LAND and DOCK steps. A LAND or a DOCK goes on until the UAV is down."""

    def __init__(self, mission: Mission, uav: Uav, observer: Observer) -> None:
        self._observer = observer
        self._mission, self._flight = mission, mission.flight(uav)
        self._route: PathFlyer | None = None
        self._path: tuple[Point, ...] = ()  # what the route was made from
        self._closing: Step | None = None  # the LAND or DOCK that is under way
        self._spot: Point | None = None  # where it is coming down on the ground
        self._gap = math.inf  # the least distance to the UGV so far
        self._stuck_since: float | None = None

    def reset(self) -> None:
        """Forget the approach, because it has ended or been withdrawn."""
        self._route = self._closing = self._spot = self._stuck_since = None
        self._gap = math.inf

    @property
    def is_waiting(self) -> bool:
        """Whether it hovers at the end of a path."""
        return self._route is not None and not self._route.waypoints

    def stuck_for(self, time: float) -> float:
        """Return for how long the UAV has waited, or got no nearer to its UGV."""
        return 0.0 if self._stuck_since is None else time - self._stuck_since

    def fly(self, step: Step, then: Step | None, now: Observation) -> Command | None:
        """Fly a path and wait at its end. Return None once that is over."""
        if then and self._is_closing_on(then) and step.until <= now.time + _RETIMING:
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

    def land(self, step: Step, ground: Point, now: Observation) -> Command:
        """Fly a path and land at its end. With no path, land at ``ground``."""
        if not self._is_closing_on(step):
            self.reset()
        self._closing = step
        if self._spot is None:
            end = step.path[-1] if step.path else ground
            if now.landed or abs(flat(end) - flat(now.position)) > _LINED_UP:
                route = self._follow(stop_overhead(above(end), step.path or (end,)), now)
                if not route.ends_within_a_call(now):
                    return route.command(now)
            self._spot = end
        return Command(CommandKind.LAND, self._spot, self._flight.speed)

    def dock(self, step: Step, now: Observation) -> Command:
        """Close on a UGV, round any zone, and wait outside while it is in one or soon will be."""
        if not self._is_closing_on(step):
            self.reset()
        self._closing = step
        ugv = now.ugvs.get(step.ugv, now.position)
        gap = math.dist(now.position, ugv)
        if gap < self._gap - _GAIN:
            self._gap, self._stuck_since = gap, now.time
        landing_for = self.stuck_for(now.time) if gap <= _GAIN else 0.0
        exposed = max(self._mission.landing_time - landing_for, 0.0) + now.interval
        if self._observer.in_zone(step.ugv, gap / self._flight.speed + exposed):
            return self._wait_outside(ugv, now)
        if self._is_clear(flat(now.position), flat(ugv)):
            self._route = None
            return Command(CommandKind.DOCK, ugv, self._flight.speed, step.ugv, step.pad)
        path = self._path
        if not (self._route and self._route.waypoints) or abs(flat(path[-1]) - flat(ugv)) > _GAIN:
            path = stop_overhead(now.position, self._flight.transit_path(now.position, ugv))
        return self._follow(path, now).command(now)

    def _is_clear(self, start: complex, end: complex) -> bool:
        airspace = self._mission.airspace
        if airspace.crossed(start, end):
            return False
        # From afar the line must keep the margin too, because it swings as the UGV drives.
        near = abs(end - start) <= 3 * self._mission.zone_margin
        return near or len(airspace.way(start, end) or ()) == 1

    def _wait_outside(self, ugv: Point, now: Observation) -> Command:
        if self._route is None or len(self._path) > 1:
            x, y, z = now.position
            self._route, self._path = None, ((x, y, max(z, above(ugv)[2])),)
        return self._follow(self._path, now).command(now)

    def _is_closing_on(self, step: Step) -> bool:
        closing = self._closing
        if closing is None or (closing.kind, closing.ugv) != (step.kind, step.ugv):
            return False
        if step.kind == StepKind.DOCK:
            return closing.pad == step.pad
        if not step.path:
            return self._spot is not None and (closing.id == step.id or not closing.path)
        end = self._spot or (closing.path[-1] if closing.path else None)
        return end is not None and abs(flat(end) - flat(step.path[-1])) <= SAME_PLACE

    def _follow(self, path: tuple[Point, ...], now: Observation) -> PathFlyer:
        if self._route is None or path != self._path:
            self._route, self._path = PathFlyer.along(self._flight, now.position, path), path
        while self._route.advance(now):
            pass
        return self._route

"""When a UGV on call can be at each place on its roads, between the meetings that it has."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rrrp_planner.mission import Mission
from rrrp_planner.model.road_graph import SAME_PLACE, Link, RoadGraph
from rrrp_planner.model.terrain import VERGE
from rrrp_planner.model.tour import Array, Point, flat
from rrrp_planner.planning.booking import Booking
from rrrp_planner.planning.on_call.logbook import Blockage, Logbook
from rrrp_planner.planning.params import TOLERANCE
from rrrp_planner.tracking.state import UgvState

LONGEST_PAUSE = 90.0  # seconds for which a UGV that has stopped is expected to stand on, at most
NEAR = 6.0  # metres from a point of the road, within which a UGV may be there already
CLEARING = 12.0  # seconds after a take-off, before the UAV is clear and the UGV drives on
_MARGIN = 0.03  # of its battery, left by a new booking so that no depot is needed after all
_SETTING_OFF = 15.0  # seconds after a touchdown, before the UGV is sure of it and drives on
_SLIP = 60.0  # seconds by which a booking or a refill may be late, and still keep its turn
_LEAST_GAIN = 0.3  # metres of flight that a metre of carrying must save
_LONGEST_DRIVE = 3600.0  # seconds between two meetings, which bounds the search on large maps

Points = Array | int  # indices of the road graph


@dataclass(frozen=True)
class Gap:
    """A UGV's free time before one booking, or after the last."""

    origin: Points | None  # None is where the UGV is now
    free_from: Array | float
    joules: Array | float  # that it then has above its reserve
    parked_since: float = math.inf  # at the origin, for a stay that another pad could share
    booking: Booking | None = None
    by_depot: bool = False


class Trips(NamedTuple):
    """Drives to some points, each for a recharge there."""

    arrival: Array
    driving: Array  # seconds
    joules: Array  # left after the recharge; negative if the UGV cannot afford it
    by_depot: Array


class UgvOnCall:
    """One UGV on call as one plan sees it: at its measured pace, on the roads that are open."""

    def __init__(
        self,
        mission: Mission,
        state: UgvState,
        logbook: Logbook,
        now: float,
        blockages: Iterable[Blockage],
        grounded_uavs: Iterable[complex],
    ) -> None:
        self.state = state
        self.logbook = logbook
        self.speed = max(state.motion.speed, 0.05)
        self._mission = mission
        self._now = now
        self._ugv = ugv = state.ugv
        self._indices: dict[Point, int] = {}
        self.roads = roads = mission.roads_of(ugv)
        self.here = self.index(state.position)
        closed = [link for place in grounded_uavs for link in roads.links_near(place, VERGE)]
        self.roads = roads.without(closed + _blocked_links(roads, logbook.blockages, now))
        # What stopped another UGV may be a fault of its own, so it is avoided only by a way round.
        if (wary := self.roads.without(_blocked_links(roads, blockages, now))) != self.roads:
            cut_off = np.isinf(wary.metres_from(self.here)) & np.isfinite(
                self.roads.metres_from(self.here)
            )
            self.roads = self.roads if cut_off.any() else wary
        self.refill_left = logbook.refill_left(state, now)
        self.depot = self.index(ugv.depot.at) if ugv.depot and ugv.battery_wh else None
        self._capacity = 3600.0 * (ugv.battery_wh or math.inf)
        self._full = self._capacity * (1 - ugv.reserve)

    def index(self, point: Point) -> int:
        """Return the point of the roads that is nearest to a position."""
        if point not in self._indices:
            self._indices[point] = int(self.roads.nearest(flat(point))[0])
        return self._indices[point]

    def seconds(self, origin: Points | None, goal: Points | slice) -> Array:
        """Return how long drives take. Only one end may be several points, and None is here."""
        if origin is None:
            return np.asarray(self._seconds_from_here[goal])
        limit = self._limit(origin, goal)
        if isinstance(goal, int):
            return np.asarray(self.roads.metres_to(goal, limit)[origin] / self.speed)
        return np.asarray(self.roads.metres_from(int(origin), limit)[goal] / self.speed)

    def way(self, origin: int | None, goal: int) -> list[int]:
        """Return the points to drive through on the shortest way, which must exist."""
        if origin is not None:
            return self.roads.path(origin, goal, self._limit(origin, goal))[1:]
        first = min(self._first_points, key=lambda p: p[1] + self.roads.metres_from(p[0])[goal])
        return self.roads.path(first[0], goal)

    def gaps(self, bookings: Iterable[Booking]) -> list[Gap]:
        """Return its free times. It goes by the depot before a booking that it cannot afford."""
        charge = self.state.charge
        joules = math.inf if charge is None else (charge - self._ugv.reserve) * self._capacity
        gaps = []
        gap = Gap(None, self._now, joules)
        if self.is_refilling:
            gap = Gap(self.depot, self._now + self.swap_time(None), self._full)
        for booking in sorted(bookings, key=lambda b: b.start):
            place = self.index(booking.position)
            release = self.index(booking.release_position)
            if booking.start <= self._now:  # the stay has begun, so only its end is still to come
                carrying = float(self.seconds(None, release))
                if math.isinf(carrying):
                    release, carrying = self.here, 0.0
                arrival, left = self._now, gap.joules - booking.joules
                free_from = max(booking.end, self._now + carrying)
            else:
                trip = self._trips(gap, place, booking.joules, _MARGIN)
                if trip.by_depot and trip.arrival > booking.start + TOLERANCE:
                    trip = self._trips(gap, place, booking.joules, 0.0)  # rather than be late
                gaps.append(replace(gap, booking=booking, by_depot=bool(trip.by_depot)))
                carrying = math.dist(booking.position, booking.release_position) / self.speed
                arrival, left = float(trip.arrival), float(trip.joules)
                free_from = booking.end
            gap = Gap(
                origin=release,
                free_from=max(free_from + CLEARING, float(gap.free_from)),
                joules=left - self._ugv.power * carrying,
                parked_since=arrival if self._ugv.pads > 1 else math.inf,
            )
        return [*gaps, gap]

    def earliest(
        self,
        gaps: Sequence[Gap],
        points: Array,
        wanted: Array,
        stay: Array,
        joules: Array,
        own: Booking | None,
    ) -> tuple[Array, Array, Array]:
        """Return the first start of stays at some points, the UGV's arrival, and its drive.

        They are for a UAV that may already have a booking with this UGV, its ``own``.
        """
        start = arrival = driving = np.full(np.shape(wanted), np.inf)
        for gap in reversed(gaps):
            trips = self._trips(gap, points, joules, 0.0 if own else _MARGIN)
            begins = np.maximum(wanted, trips.arrival)
            fits = (trips.joules >= 0) & np.isfinite(begins)
            if booking := gap.booking:
                place = self.index(booking.position)
                # A UGV that carries its UAV is on its way while that charges.
                after = Gap(points, begins + stay + CLEARING - self._carrying(stay), trips.joules)
                onward = self._trips(after, place, booking.joules, 0.0)
                in_time = np.maximum(onward.arrival, begins + stay) <= booking.start
                shares = (points == place) & (self._ugv.pads > 1) & (begins <= booking.start)
                if own and own.start < booking.start:  # it came first, so the later one slips
                    in_time |= (points == self.index(own.position)) & (begins <= own.start + _SLIP)
                fits &= (in_time | shares) & (onward.joules >= 0)
            start = np.where(fits, begins, start)
            arrival = np.where(fits, trips.arrival, arrival)
            driving = np.where(fits, trips.driving, driving)
        return start, arrival, driving

    def can_keep(self, bookings: Iterable[Booking]) -> bool:
        """Tell whether it can be at every one of some bookings in time, and afford them."""
        for gap in self.gaps(bookings):
            if booking := gap.booking:
                trip = self._trips(gap, self.index(booking.position), booking.joules, 0.0)
                if trip.arrival > booking.start + TOLERANCE or trip.joules < 0:
                    return False
        return True

    def is_spent(self, gap: Gap) -> bool:
        """Tell whether it could not give any UAV a whole charge, and still get to its depot."""
        charge = 3600.0 * max(uav.battery_wh for uav in self._mission.uavs)
        place = self.here if gap.origin is None else gap.origin
        return bool(self._trips(gap, place, charge, _MARGIN).by_depot)

    def lateness_sd(self, driving: Array) -> Array:
        """Return the standard deviation of the time that drives of so many seconds really take."""
        motion = self.state.motion
        metres = np.sqrt(motion.diffusion * driving + (motion.speed_sd * driving) ** 2)
        return np.asarray(metres / self.speed)

    def carries_to(
        self, place: Point, goal: Point, start: float, end: float, others: Iterable[Booking]
    ) -> Point:
        """Return how near its goal a charging UAV can be carried, with no booking missed."""
        first = self.index(place)
        seconds = self.seconds(first, slice(None))
        points = np.flatnonzero(seconds <= self._carrying(end - start))
        crowded = self._mission.airspace.crowds(self.roads.places[points])
        points = points[~crowded | (points == first)]
        if later := [booking for booking in others if booking.start >= end]:
            following = min(later, key=lambda booking: booking.start)
            onward = self.seconds(points, self.index(following.position))
            points = points[onward <= max(onward.min(), 0.8 * (following.start - end))]
        metres = np.abs(self.roads.places[points] - flat(goal))
        best = points[(metres + _LEAST_GAIN * self.speed * seconds[points]).argmin()]
        return place if best == first else self.roads.point(best)

    @property
    def is_refilling(self) -> bool:
        """Whether its stop at the depot has begun, and has not yet had its time."""
        return self.refill_left is not None and self.refill_left > -TOLERANCE

    @property
    def refill_is_overdue(self) -> bool:
        """Whether it has waited at its depot for too long to count on a refill."""
        return self.refill_left is not None and self.refill_left < -_SLIP

    def swap_time(self, origin: Points | None) -> float:
        """Return how long the next stop at the depot takes, for a UGV that comes from an origin.

        A refill that is late is taken to need as long again.
        """
        assert self._ugv.depot
        if origin is None and self.refill_left is not None:
            return abs(self.refill_left + TOLERANCE) + TOLERANCE
        return self._ugv.depot.swap_time + 2 * TOLERANCE

    def _carrying(self, stay: Array | float) -> Array:
        """Return the seconds of a stay for which it can drive."""
        held = self.state.motion.stopped_for or self.refill_is_overdue
        stands = held or self._ugv.stops_to_charge or self._ugv.pads > 1
        handling = self._mission.landing_time + self._mission.takeoff_time + _SETTING_OFF
        return np.asarray(np.maximum(stay - handling, 0.0) * (not stands))

    def _trips(self, gap: Gap, goal: Points, joules: Array | float, margin: float) -> Trips:
        """Return the drives from a gap's origin. They go by the depot if the battery is short."""
        driving = self.seconds(gap.origin, goal)
        arrival = gap.free_from + driving
        if gap.parked_since < math.inf:
            arrival = np.where(goal == gap.origin, gap.parked_since, arrival)
        left = gap.joules - joules - self._joules_for(driving)
        spare = margin * self._capacity if self._ugv.battery_wh else 0.0
        if self.depot is None:
            return Trips(arrival, driving, np.where(left < spare, -1.0, left), np.asarray(False))
        home = self._joules_for(self.seconds(goal, self.depot))
        short = left < home + spare
        to_depot = self.seconds(gap.origin, self.depot)
        onward = self.seconds(self.depot, goal)
        by_depot = gap.free_from + to_depot + self.swap_time(gap.origin) + onward
        refilled = self._full - joules - self._joules_for(onward)
        fails = (refilled < home) | self.refill_is_overdue
        return Trips(
            arrival=np.where(short, by_depot, arrival),
            driving=np.where(short, to_depot + onward, driving),
            joules=np.where(short, np.where(fails, -1.0, refilled), left),
            by_depot=short,
        )

    def _joules_for(self, seconds: Array) -> Array:
        return np.asarray(self._ugv.power * np.where(np.isfinite(seconds), seconds, 0.0))

    def _limit(self, *ends: Points | slice) -> float:
        by_depot = any(isinstance(end, int) and end == self.depot for end in ends)
        return math.inf if by_depot else _LONGEST_DRIVE * self._ugv.speed

    @cached_property
    def _first_points(self) -> list[tuple[int, float]]:
        return self.roads.ahead_of(self.state.position, NEAR) if len(self.roads.links) else []

    @cached_property
    def _seconds_from_here(self) -> Array:
        metres = np.full(len(self.roads.points), np.inf)
        for point, to_point in self._first_points:
            np.minimum(metres, self.roads.metres_from(point) + to_point, out=metres)
        stopped_for = self.state.motion.stopped_for
        seconds = metres / self.speed + min(stopped_for, LONGEST_PAUSE)
        if stopped_for or math.isinf(metres[self.here]) or metres[self.here] < NEAR:
            seconds[self.here] = 0.0  # it can always be met where it stands
        return seconds


def _blocked_links(roads: RoadGraph, blockages: Iterable[Blockage], now: float) -> list[Link]:
    return [
        link
        for blockage in blockages
        if now < blockage.until
        for link in roads.links_near(blockage.place, 2 * NEAR)
        if abs(roads.places[link[1]] - blockage.ahead) < SAME_PLACE
    ]

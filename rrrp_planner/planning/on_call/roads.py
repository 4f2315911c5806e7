"""When a UGV on call can be at each place on its roads, between the meetings that it has."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rrrp_planner.mission import Mission
from rrrp_planner.model.terrain import VERGE
from rrrp_planner.model.tour import Array, Point, flat
from rrrp_planner.planning.booking import Booking
from rrrp_planner.planning.params import TOLERANCE
from rrrp_planner.tracking.state import UgvState

LONGEST_PAUSE = 90.0  # seconds for which a UGV that has stopped is expected to stand on, at most
_BLOCKED_AFTER = 45.0  # seconds of standing, after which the road ahead is taken to be blocked
_BLOCKED_FOR = 1800.0  # seconds, after which such a road is tried again
_SLACK = 6.0  # metres from a point of the road, within which a UGV may be there already
_AT_DEPOT = 10.0  # metres
_LONGEST_DRIVE = 3600.0  # seconds between two meetings, which bounds the search on large maps
_SETTING_OFF = 15.0  # seconds after a touchdown, before the UGV is sure of it and drives on
_MARGIN = 0.03  # of its battery, left by a new booking so that no depot is needed after all


@dataclass(frozen=True)
class Blockage:
    """A road that a UGV could not drive along, from ``place`` towards the point ``ahead``."""

    place: complex
    ahead: complex
    since: float


@dataclass(frozen=True)
class Logbook:
    """What the Planner remembers of one UGV on call."""

    ahead: complex | None = None  # the point that it was last told to drive to first
    blockages: tuple[Blockage, ...] = ()
    stopped_for: float = 0.0  # when the last of those was noted
    depot_id: int = 0  # of the stop at the depot, while one is planned
    at_depot_since: float | None = None
    charge: float = 1.0

    def caught_up(self, state: UgvState, now: float) -> Logbook:
        """Return the logbook with what the UGV has done since the last plan."""
        here, depot, stopped_for = flat(state.position), state.ugv.depot, state.motion.stopped_for
        blockages = tuple(b for b in self.blockages if now < b.since + _BLOCKED_FOR)
        noted = min(self.stopped_for, stopped_for)
        if self.ahead is not None and stopped_for > noted + _BLOCKED_AFTER:
            blockages, noted = (*blockages, Blockage(here, self.ahead, now)), stopped_for
        charge = 1.0 if state.charge is None else state.charge
        depot_id = self.depot_id if charge < self.charge + _MARGIN else 0
        there = depot_id and depot and abs(here - flat(depot.at)) <= _AT_DEPOT
        since = (now if self.at_depot_since is None else self.at_depot_since) if there else None
        return replace(
            self,
            blockages=blockages,
            stopped_for=noted,
            depot_id=depot_id,
            at_depot_since=since,
            charge=charge,
        )


@dataclass(frozen=True)
class Leg:
    """The free time before one booking, or after the last. Points are indices of the graph."""

    origin: int | None  # None is where the UGV is now
    free_from: float
    joules: float  # that it then has above its reserve
    booking: Booking | None
    parked_since: float = math.inf  # at the origin, for a stay that another pad could share
    by_depot: bool = False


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
        self.state, self.logbook, self.now, self._mission = state, logbook, now, mission
        self.speed, ugv = max(state.motion.speed, 0.05), state.ugv
        roads = mission.roads_of(ugv)
        closed = [link for place in grounded_uavs for link in roads.links_near(place, VERGE)]
        for blockage in blockages:
            near = roads.links_near(
                flat(roads.on_road((blockage.place.real, blockage.place.imag))), _SLACK
            )
            closed += [link for link in near if abs(roads.places[link[1]] - blockage.ahead) < 1e-3]
        self.roads = roads.without(closed) if closed else roads
        self.here = self.index(state.position)
        self.depot = self.index(ugv.depot.at) if ugv.depot and ugv.battery_wh else None
        self.capacity = 3600.0 * (ugv.battery_wh or math.inf)
        self._full = self.capacity * (1 - ugv.reserve)
        self._joules = (
            math.inf if state.charge is None else (state.charge - ugv.reserve) * self.capacity
        )

    def index(self, point: Point) -> int:
        """Return the point of the roads that is nearest to a position."""
        return int(self.roads.nearest(flat(point))[0])

    @cached_property
    def first_points(self) -> list[tuple[int, float]]:
        """The points that it can drive to first, with the metres to each."""
        return self.roads.ahead_of(self.state.position, _SLACK) if len(self.roads.links) else []

    def seconds(self, origin: int | None, points: Array | int | slice) -> Array:
        """Return how long it takes to drive to some points, from one or from where it is now."""
        if origin is None:
            return np.asarray(self._seconds_from_here[points])
        return np.asarray(self.roads.metres_from(origin, self._limit(origin))[points] / self.speed)

    def way(self, origin: int, goal: int) -> list[int]:
        """Return the points of the shortest way between two, with both ends."""
        return self.roads.path(origin, goal, self._limit(origin))

    def legs(self, bookings: Iterable[Booking]) -> list[Leg]:
        """Return its free times. It goes by the depot before a booking that it cannot afford."""
        legs, leg = [], Leg(None, self.now, self._joules, None)
        for booking in sorted(bookings, key=lambda b: b.start):
            place, release = self.index(booking.position), self.index(booking.release_position)
            if booking.start <= self.now:  # the stay has begun, so only its end is still to come
                free = max(
                    booking.end, leg.free_from, self.now + self._finite(self.seconds(None, release))
                )
                parked = self.now if self._stays_put(booking) else math.inf
                leg = Leg(release, free, leg.joules - booking.joules, None, parked)
                continue
            arrival, _, left, short = self._drive(leg, place, booking.joules, _MARGIN)
            if (
                short and arrival > booking.start + TOLERANCE
            ):  # the margin is not worth being late for
                arrival, _, left, short = self._drive(leg, place, booking.joules, 0.0)
            legs.append(replace(leg, booking=booking, by_depot=bool(short)))
            parked = float(arrival) if self._stays_put(booking) else math.inf
            left = (
                left
                - self.state.ugv.power
                * math.dist(booking.position, booking.release_position)
                / self.speed
            )
            leg = Leg(release, max(booking.end, leg.free_from), float(left), None, parked)
        return [*legs, leg]

    def earliest(
        self,
        legs: Sequence[Leg],
        points: Array,
        wanted: Array,
        stay: Array,
        joules: Array,
        is_new: Array | bool,
    ) -> tuple[Array, Array, Array]:
        """Return the first start of stays at some points, the UGV's arrival, and its drive."""
        start, arrival, driving = (np.full(np.shape(wanted), np.inf) for _ in range(3))
        for leg in reversed(legs):
            there, drive, left, _ = self._drive(leg, points, joules, _MARGIN * is_new)
            begins = np.maximum(wanted, there)
            fits = (left >= 0) & np.isfinite(begins)
            if leg.booking:
                place = self.index(leg.booking.position)
                onward = self._seconds_to(place)[points]
                shares = (points == place) & self._stays_put(leg.booking)
                fits &= (begins + stay + onward <= leg.booking.start) | (
                    shares & (begins <= leg.booking.start)
                )
            start, arrival, driving = (
                np.where(fits, new, old)
                for new, old in ((begins, start), (there, arrival), (drive, driving))
            )
        return start, arrival, driving

    def can_keep(self, bookings: Iterable[Booking]) -> bool:
        """Tell whether it can be at every one of some bookings in time, and afford them."""
        for leg in self.legs(bookings):
            if booking := leg.booking:
                arrival, _, left, _ = self._drive(
                    leg, self.index(booking.position), booking.joules, 0.0
                )
                if arrival > booking.start + TOLERANCE or left < 0:
                    return False
        return True

    def lateness_sd(self, driving: Array) -> Array:
        """Return the standard deviation of the time that drives of so many seconds really take."""
        motion = self.state.motion
        return np.asarray(
            np.sqrt(motion.diffusion * driving + (motion.speed_sd * driving) ** 2) / self.speed
        )

    def carries_to(
        self, start: Point, goal: Point, seconds: float, end: float, others: Iterable[Booking]
    ) -> Point:
        """Return how near its goal a charging UAV can be carried, with no booking missed."""
        ugv, reach = self.state.ugv, (seconds - _SETTING_OFF) * self.speed
        if ugv.stops_to_charge or ugv.pads > 1 or reach <= 0 or self.state.motion.stopped_for:
            return start
        points = np.flatnonzero(self.seconds(self.index(start), slice(None)) * self.speed <= reach)
        points = points[~self._mission.airspace.crowds(self.roads.places[points])]
        if following := min(
            (b for b in others if b.start >= end), key=lambda b: b.start, default=None
        ):
            onward = self._seconds_to(self.index(following.position))
            points = points[
                onward[points] <= max(onward[self.index(start)], 0.8 * (following.start - end))
            ]
        gains = abs(flat(goal) - flat(start)) - np.abs(self.roads.places[points] - flat(goal))
        return (
            self.roads.point(points[gains.argmax()])
            if gains.max(initial=0.0) > 2 * _SLACK
            else start
        )

    def swap_time(self, origin: int | None) -> float:
        """Return how long the next stop at the depot takes, for a UGV that comes from an origin."""
        depot, since = self.state.ugv.depot, self.logbook.at_depot_since
        waited = self.now - since if origin is None and since is not None else 0.0
        return max((depot.swap_time if depot else 0.0) - waited, 0.0) + 2 * TOLERANCE

    def _drive(
        self, leg: Leg, points: Array | int, joules: Array | float, margin: Array | float
    ) -> tuple[Array, Array, Array, Array]:
        """Return the arrival at points, the drive, the joules left, and if that is by the depot."""
        watts, drive = self.state.ugv.power, self.seconds(leg.origin, points)
        arrival = np.where(
            (points == leg.origin) & (leg.parked_since < math.inf),
            leg.parked_since,
            leg.free_from + drive,
        )
        if self.capacity == math.inf:
            return (
                arrival,
                drive,
                np.full(np.shape(arrival), np.inf),
                np.zeros(np.shape(arrival), bool),
            )
        home = (
            0.0
            if self.depot is None
            else watts * self._finite(self._seconds_to(self.depot)[points])
        )
        left = leg.joules - joules - watts * self._finite(drive)
        short = left < home + margin * self.capacity
        if self.depot is None:
            return arrival, drive, np.where(short, -1.0, left), short & False
        to_depot, onward = self.seconds(leg.origin, self.depot), self.seconds(self.depot, points)
        refilled = self._full - joules - watts * self._finite(onward)
        return (
            np.where(
                short, leg.free_from + to_depot + self.swap_time(leg.origin) + onward, arrival
            ),
            np.where(short, to_depot + onward, drive),
            np.where(short, np.where(refilled < home, -1.0, refilled), left),
            short,
        )

    def _seconds_to(self, point: int) -> Array:
        return np.asarray(self.roads.metres_to(point, self._limit(point)) / self.speed)

    def _limit(self, point: int) -> float:
        return math.inf if point == self.depot else _LONGEST_DRIVE * self.state.ugv.speed

    @cached_property
    def _seconds_from_here(self) -> Array:
        metres = np.full(len(self.roads.points), np.inf)
        for point, to_point in self.first_points:
            np.minimum(metres, self.roads.metres_from(point) + to_point, out=metres)
        stopped_for = self.state.motion.stopped_for
        seconds = metres / self.speed + min(stopped_for, LONGEST_PAUSE)
        if stopped_for or math.isinf(metres[self.here]) or metres[self.here] < _SLACK:
            seconds[self.here] = 0.0  # it can always be met where it stands
        return seconds

    def _stays_put(self, booking: Booking) -> bool:
        return self.state.ugv.pads > 1 and booking.position == booking.release_position

    @staticmethod
    def _finite(seconds: Array) -> Array:
        return np.where(np.isfinite(seconds), seconds, 0.0)

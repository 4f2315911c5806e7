"""The places from which a UAV can set out for a pad: on its tour, or after a rest on the ground."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from rrrp_planner.model.flight import Legs
from rrrp_planner.model.risk import leg_sums
from rrrp_planner.model.tour import Array, Point, flat
from rrrp_planner.planning.graph.columns import Columns
from rrrp_planner.planning.params import LATENCY, TOLERANCE
from rrrp_planner.planning.sortie import Sortie
from rrrp_planner.tracking.state import Phase

AT_ONCE, SCOUTING = -1, -2  # in place of a visit
NO_REST, RESTS_HERE = -2, -1  # in place of an index into `Search.spots`
_BEYOND_REACH = 1.1  # batteries: a longer flight is not worth pricing
_NODES_BEFORE_REST = 6  # the last in reach are tried, and as many of the earlier ones
_UNLEARNED = 0.06  # a doubt about the drain this large is from too little flying
_SCOUTING = 0.25  # of a battery: enough flight to learn it, and little enough to turn back after


@dataclass(frozen=True, kw_only=True)
class Search:
    """Which detours to consider. Slots begin every ``pitch`` seconds from each UGV's anchor."""

    ugvs: Array
    slots: int  # how many to try, from the first that can be reached
    pitch: float
    anchors: Mapping[int, float] = field(default_factory=dict)  # the rest have time zero
    off_grid: bool = True  # also meet the UGV at the first possible moment
    not_before: float = -math.inf
    visits: Array | None = None  # those to leave from; by default all that are in reach
    spots: tuple[Point, ...] = ()  # to rest at


@dataclass(frozen=True)
class Departures(Columns):
    """At ``ready``, the UAV can be in the air at ``place``, having flown and hovered so much."""

    visit: Array  # after which it leaves its tour
    resume_visit: Array
    depart_time: Array
    spot: Array  # where it rests on the way
    rest_from: Array
    place: Array
    height: Array
    ready: Array
    sums: Array  # `Flights.legs`, a column for each departure
    doubt: Array
    hovering: Array
    airborne: Array  # seconds
    off_tour: Array  # the effort since it left the tour

    def after(self, legs: Legs) -> Departures:
        """Return the departures with some more flight behind them."""
        return replace(
            self,
            ready=self.ready + legs.time,
            sums=self.sums + leg_sums(legs.effort),
            doubt=self.doubt + legs.doubt,
            airborne=self.airborne + legs.time,
            off_tour=self.off_tour + legs.effort,
        )


def find_departures(sortie: Sortie, search: Search) -> tuple[Departures, bool]:
    """Return a UAV's departures, and whether any node in reach was left out."""
    visits, thinned = np.empty(0, int), False
    if sortie.may_tour:
        visits, thinned = _visits(sortie) if search.visits is None else (search.visits, False)
    parts = [flying := _along_tour(sortie, visits)]
    if _may_scout(sortie, search) and (turn := turning_point(sortie)):
        there = flying.take([0]).after(
            sortie.flight.crossings(flying.place[:1], flat(turn), turn[2] - sortie.origin[2])
        )
        x, y, z = np.array([turn]).T
        parts.append(
            replace(
                there,
                visit=np.array([SCOUTING]),
                depart_time=there.ready,
                place=x + 1j * y,
                height=z,
            )
        )
    if search.spots:
        leaving = flying.take(_before_a_rest(sortie, flying))
        parts += [_rested(sortie, leaving, index, spot) for index, spot in enumerate(search.spots)]
    if sortie.on_ground:
        flying.spot[0] = RESTS_HERE
    return Departures.joined(parts), thinned


def usable_effort(sortie: Sortie) -> float:
    """Return the seconds of cruising beyond which a flight is not worth pricing."""
    usable = max(sortie.battery.charge - sortie.rescue_floor, 0.0) / sortie.battery.rate
    return _BEYOND_REACH * usable + 2 * TOLERANCE


def turning_point(sortie: Sortie) -> Point | None:
    """Return where to turn back on the way to a far node, after flying enough to learn the drain.

    By then the node will often have become safe, and the UAV is told to go on.
    """
    seconds, booking = _SCOUTING * sortie.endurance, sortie.booking
    if _is_scouting(sortie) and booking and not sortie.is_down:
        seconds = booking.depart_time - sortie.begins
    share = seconds / max(
        float(sortie.to_next.time) - sortie.uav.tour.hold(sortie.next_visit), 1e-9
    )
    if not 0.0 < share < 1.0:
        return None
    node = sortie.uav.tour.point(sortie.next_visit)
    path = np.array([sortie.origin, *sortie.flight.crossing_path(sortie.origin, node)])
    marks = np.append(0.0, np.cumsum(np.linalg.norm(np.diff(path, axis=0), axis=1)))
    x, y, z = (float(np.interp(share * marks[-1], marks, axis)) for axis in path.T)
    return (x, y, z)


def _is_scouting(sortie: Sortie) -> bool:
    booking = sortie.booking
    return booking is not None and booking.depart_visit is None and not booking.at_once


def _may_scout(sortie: Sortie, search: Search) -> bool:
    unsure = sortie.battery.drain_variance > _UNLEARNED**2 and search.visits is None
    tried = sortie.state.idle_sorties > (0 if sortie.stay else 1)
    free = sortie.may_tour and not (tried or sortie.has_left or sortie.itinerary.urgent)
    return free and (unsure or _is_scouting(sortie))


def _visits(sortie: Sortie) -> tuple[Array, bool]:
    most, table, booking = usable_effort(sortie), sortie.timetable, sortie.booking
    seconds = min(
        most * max(1.0, float(table.lap.time / table.lap.effort)), max(sortie.seconds_allowed, 0.0)
    )
    wasted = sortie.reach.wasted if sortie.reach else None
    spaced = table.spaced(sortie.next_visit, seconds, sortie.scene.params.most_departures, wasted)
    flown = sortie.along_tour(spaced)
    visits = spaced[((flown.time >= LATENCY) | sortie.is_down) & (flown.effort < most)]
    if sortie.uav.cover == "legs":  # it would rejoin there, and serve the hold again
        visits = visits[table.holds(visits) == 0]
    if (
        booking
        and booking.depart_visit is not None
        and booking.depart_visit >= sortie.next_visit
        and not sortie.has_left
    ):
        visits = np.union1d(visits, [booking.depart_visit])
    return visits, bool(spaced[-1] - spaced[0] >= len(spaced))


def _along_tour(sortie: Sortie, visits: Array) -> Departures:
    """Return leaving at once, and then leaving after each of the visits."""
    tour, flown, first = sortie.uav.tour, sortie.along_tour(visits), sortie.next_visit
    index, count = visits % tour.visits_per_cycle, len(visits) + 1
    sums = np.zeros((4, count))
    sums[:, 1:] = leg_sums(sortie.to_next.effort)[:, None] + sortie.timetable.sums(
        np.array([first]), visits
    )
    airborne, nothing = np.append(0.0, flown.time), np.zeros(count)
    resume_visit, depart_time = np.append(first, visits + 1), sortie.begins + airborne
    if sortie.uav.cover == "legs":  # it comes back to where it left
        resume_visit[sortie.is_down or sortie.state.phase is not Phase.TOURING :] -= 1
    if sortie.booking and sortie.has_left:
        resume_visit[0], depart_time[0] = sortie.booking.resume_visit, sortie.booking.depart_time
    return Departures(
        visit=np.append(AT_ONCE, visits),
        resume_visit=resume_visit,
        depart_time=depart_time,
        spot=np.full(count, NO_REST),
        rest_from=nothing + sortie.scene.now,
        place=np.append(flat(sortie.origin), tour.places[index]),
        height=np.append(sortie.origin[2], tour.heights[index]),
        ready=sortie.begins + airborne,
        sums=sums,
        doubt=np.append(0j, flown.doubt),
        hovering=nothing,
        airborne=airborne,
        off_tour=nothing,
    )


def _before_a_rest(sortie: Sortie, flying: Departures) -> Array:
    """Tell which departures to try for a rest. A UAV that must wait should first fly all it can."""
    usable = (sortie.battery.charge - sortie.uav.reserve) / sortie.battery.rate
    in_reach = np.flatnonzero(flying.sums[0, 1:] < usable - sortie.mishap_time) + 1
    earlier, last = np.split(in_reach, [max(len(in_reach) - _NODES_BEFORE_REST, 0)])
    chosen = flying.visit == (sortie.booking.depart_visit if sortie.booking else AT_ONCE)
    chosen[last] = chosen[earlier[:: -(len(earlier) // _NODES_BEFORE_REST + 1)]] = True
    chosen[0] = not sortie.on_ground
    return np.asarray(chosen)


def _rested(sortie: Sortie, departures: Departures, index: int, spot: Point) -> Departures:
    """Return the departures, flown on to a spot, landed there, and at once back above it."""
    flight, mission, count = sortie.flight, sortie.scene.mission, len(departures)
    landed = departures.after(
        flight.landings(departures.place, flat(spot), spot[2] - departures.height)
    )
    above = landed.after(flight.climb * np.ones(count))
    turnaround = mission.landing_time + mission.takeoff_time
    return replace(
        above,
        spot=np.full(count, index),
        rest_from=landed.ready,
        place=np.full(count, flat(spot)),
        height=np.full(count, flight.overhead(spot)[2]),
        ready=above.ready + turnaround,
        hovering=above.hovering + turnaround,
        airborne=above.airborne + turnaround,
        off_tour=above.off_tour + flight.hover(turnaround).effort,
    )

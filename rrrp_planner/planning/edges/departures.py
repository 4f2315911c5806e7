"""The places from which a UAV can set out for a pad."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from rrrp_planner.model.flight import Legs
from rrrp_planner.model.risk import leg_sums
from rrrp_planner.model.tour import Array, flat
from rrrp_planner.planning import tuning
from rrrp_planner.planning.edges.columns import Columns
from rrrp_planner.planning.edges.sortie import Sortie

BESIDE_PAD, NO_REST, RESTS_HERE = -3, -2, -1  # in place of a site's index


@dataclass(frozen=True)
class Search:
    """Which detours to consider."""

    ugvs: Array
    slots: int  # how many start times to try, from the first that can be reached
    off_grid: bool  # also meet the UGV at the first possible moment
    visits: Array | None = None  # the nodes to leave from; by default all that are in reach
    sites: tuple[int, ...] | None = None  # to rest at; by default the most promising


@dataclass(frozen=True)
class Departures(Columns):
    """At ``ready``, the UAV can be in the air at ``place``, having flown and hovered so much."""

    from_node: Array
    scouts: Array  # it turns back part of the way to its next node; with neither, it leaves at once
    resume_visit: Array
    launch: Array
    depart_time: Array  # from the tour
    site: Array
    rest_from: Array
    lift_off: Array  # seconds from the end of a rest to being at ``place``
    place: Array
    height: Array
    ready: Array
    sums: Array  # `Flights.legs`, a column for each departure
    doubt: Array
    hovering: Array
    airborne: Array  # seconds
    off_tour: Array  # the effort since it left the tour

    @property
    def at_once(self) -> Array:
        """Whether the UAV flies no more of its tour."""
        return np.asarray(~(self.from_node | self.scouts))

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
    """Return a UAV's departures from its tour, and whether any node in reach was left out."""
    visits, thinned = _visits(sortie) if search.visits is None else (search.visits, False)
    flying = _along_tour(sortie, visits if sortie.may_tour else visits[:0])
    if search.visits is None and sortie.may_scout:
        flying = Departures.joined([flying, *_scouting(sortie, flying.take([0]))])
    return flying, thinned


def usable_effort(sortie: Sortie) -> float:
    """Return the seconds of cruising beyond which a flight is not worth pricing."""
    usable = max(sortie.battery.charge - rescue_floor(sortie), 0.0) / sortie.battery.rate
    return tuning.BEYOND_REACH * usable + 2 * tuning.TIMING_TOLERANCE


def rescue_floor(sortie: Sortie) -> float:
    """Return the charge down to which a rescue may go."""
    # One that is still up with so little charge has no autopilot to stop it there.
    return min(sortie.uav.reserve, tuning.AUTOPILOT_FLOOR, max(sortie.battery.charge, 0.0) / 2)


def _visits(sortie: Sortie) -> tuple[Array, bool]:
    most = usable_effort(sortie)
    lap = sortie.timetable.lap
    seconds = most * max(1.0, float(lap.time / lap.effort))
    spaced = sortie.timetable.spaced(sortie.next_visit, seconds, tuning.MOST_DEPARTURES)
    flown = sortie.along_tour(spaced)
    visits = spaced[((flown.time >= tuning.LATENCY) | sortie.is_down) & (flown.effort < most)]
    booking = sortie.booking
    if booking and booking.from_node and booking.resume_visit > sortie.next_visit:
        visits = np.union1d(visits, [booking.resume_visit - 1])
    return visits, bool(spaced[-1] - spaced[0] >= len(spaced))


def _along_tour(sortie: Sortie, visits: Array) -> Departures:
    """Return leaving at once, and then leaving at each of the visits."""
    tour, flown = sortie.uav.tour, sortie.along_tour(visits)
    index, count = visits % tour.visits_per_cycle, len(visits) + 1
    sums = leg_sums(sortie.to_next.effort)[:, None]
    sums = sums + sortie.timetable.sums(np.array([sortie.next_visit]), visits)
    airborne, nothing = np.append(0.0, flown.time), np.zeros(count)
    return Departures(
        from_node=np.arange(count) > 0,
        scouts=np.zeros(count, bool),
        resume_visit=np.append(sortie.next_visit, visits + 1),
        launch=nothing + sortie.begins,
        depart_time=sortie.begins + airborne,
        site=np.full(count, NO_REST),
        rest_from=nothing,
        lift_off=nothing,
        place=np.append(flat(sortie.origin), tour.places[index]),
        height=np.append(sortie.origin[2], tour.heights[index]),
        ready=sortie.begins + airborne,
        sums=np.column_stack([np.zeros(4), sums]),
        doubt=np.append(0j, flown.doubt),
        hovering=nothing,
        airborne=airborne,
        off_tour=nothing,
    )


def _scouting(sortie: Sortie, here: Departures) -> list[Departures]:
    """Return turning back on the way to a far node, after flying enough to learn the drain.

    By then the node will often have become safe, and the UAV is told to go on.
    """
    seconds, booking = tuning.SCOUTING * sortie.endurance, sortie.booking
    if booking and booking.turns_at and not sortie.is_down:
        seconds = booking.depart_time - sortie.begins
    node = sortie.uav.tour.point(sortie.next_visit)
    share = seconds / max(float(sortie.flight.transit(sortie.origin, node).time), 1e-9)
    if not 0.0 < share < 1.0:
        return []
    path = np.array([sortie.origin, *sortie.flight.transit_path(sortie.origin, node)])
    marks = np.append(0.0, np.cumsum(np.linalg.norm(np.diff(path, axis=0), axis=1)))
    x, y, z = (np.interp([share * marks[-1]], marks, axis) for axis in path.T)
    there = here.after(sortie.flight.transits(here.place, x + 1j * y, z - here.height))
    return [
        replace(there, scouts=~here.scouts, depart_time=there.ready, place=x + 1j * y, height=z)
    ]

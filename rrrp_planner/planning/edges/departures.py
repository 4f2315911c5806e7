"""The places from which a UAV can set out for a pad: here, a task node, or a landing site."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from rrrp_planner.model.flight import Legs
from rrrp_planner.model.risk import leg_sums
from rrrp_planner.model.tour import Array, Point, flat
from rrrp_planner.planning import tuning
from rrrp_planner.planning.bookings.calendar import Calendar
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
    """At ``ready``, the UAV can be in the air at ``place``, having flown ``effort`` and hovered."""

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


def find_departures(sortie: Sortie, calendar: Calendar, search: Search) -> tuple[Departures, bool]:
    """Return a UAV's departures, and whether any node in reach was left out."""
    visits, thinned = _visits(sortie) if search.visits is None else (search.visits, False)
    flying = _along_tour(sortie, visits if sortie.may_tour else visits[:0])
    if search.visits is None and sortie.may_scout:
        flying = Departures.joined([flying, *_scouting(sortie, flying.take([0]))])
    parts = [flying]
    if sortie.on_ground:
        parts = [_resting(sortie, flying.take(flying.at_once), RESTS_HERE)]
        flying = flying.take(~flying.at_once)
        parts += [_delayed(flying, wait) for wait in _launch_waits(sortie, calendar, search)]
    sites = _promising_sites(sortie, calendar) if search.sites is None else search.sites
    places = {site: sortie.scene.mission.landing_sites[site] for site in sites}
    if sortie.beside_pad:
        places[BESIDE_PAD] = sortie.beside_pad
    if places and search.visits is None:
        flying = flying.take(flying.at_once | _before_a_rest(sortie, flying))
    parts += [_resting(sortie, _landed(sortie, flying, at), site) for site, at in places.items()]
    return Departures.joined(parts), thinned


def usable_effort(sortie: Sortie) -> float:
    """Return the seconds of cruising beyond which a flight is not worth pricing."""
    usable = max(sortie.battery.charge - rescue_floor(sortie), 0.0) / sortie.battery.rate
    return tuning.BEYOND_REACH * usable + 2 * tuning.SLIP


def rescue_floor(sortie: Sortie) -> float:
    """Return the charge down to which a rescue may go."""
    # One that is still up with so little charge has no autopilot to stop it there.
    return min(sortie.uav.reserve, tuning.AUTOPILOT_FLOOR, max(sortie.battery.charge, 0.0) / 2)


def hop_height(top_of_tour: float, ground: float) -> float:
    """Return how far above the ground a UAV flies between a place on it and a pad."""
    return float(np.clip(top_of_tour - ground, 0.0, tuning.HOP_HEIGHT))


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


def _before_a_rest(sortie: Sortie, flying: Departures) -> Array:
    """Tell which nodes to try leaving for a rest: the last in reach, and a few earlier ones."""
    usable = (sortie.battery.charge - sortie.uav.reserve) / sortie.battery.rate
    in_reach = np.flatnonzero(flying.from_node & (flying.sums[0] < usable))
    earlier, last = np.split(in_reach, [max(len(in_reach) - tuning.LAST_NODES_TO_REST, 0)])
    chosen = np.zeros(len(flying), bool)
    chosen[last] = chosen[earlier[:: -(len(earlier) // tuning.LAST_NODES_TO_REST + 1)]] = True
    if sortie.booking:
        chosen |= flying.from_node & (flying.resume_visit == sortie.booking.resume_visit)
    return chosen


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
    there = _after(here, sortie.flight.transits(here.place, x + 1j * y, z - here.height))
    return [
        replace(there, scouts=~here.scouts, depart_time=there.ready, place=x + 1j * y, height=z)
    ]


def _launch_waits(sortie: Sortie, calendar: Calendar, search: Search) -> list[float]:
    """Return how long a UAV on the ground might wait, so as to need a pad when one is free."""
    sortie_time = max(sortie.battery.charge - sortie.uav.reserve, 0.0) / sortie.battery.rate
    wanted = np.full(len(search.ugvs), sortie.begins + sortie_time / 2)
    free = calendar.openings(search.ugvs, wanted, sortie.tariff.stay).start
    frees = [float(free.min(initial=np.inf)), float(wanted[:1].sum()) + calendar.pitch]
    waits = {
        f - sortie.begins - ahead * sortie_time for f in frees for ahead in tuning.LAUNCH_AHEAD
    }
    if sortie.booking:
        waits.add(sortie.booking.launch - sortie.begins)
    return [0.0, *sorted(wait for wait in waits if tuning.SLIP < wait < np.inf)]


def _delayed(departures: Departures, wait: float) -> Departures:
    times = ("launch", "depart_time", "ready")
    return replace(departures, **{name: getattr(departures, name) + wait for name in times})


def _promising_sites(sortie: Sortie, calendar: Calendar) -> list[int]:
    """Return the standing site, and those that are free soonest and lie best."""
    scene = sortie.scene
    points = scene.site_points
    if len(points) == 0 or len(scene.offered) == 0 or scene.recalled:
        return []
    places = points[:, 0] + 1j * points[:, 1]
    to_pad = np.abs(places[:, None] - scene.motion.place(scene.offered, scene.now)).min(axis=1)
    from_tour = np.abs(places[:, None] - sortie.uav.tour.places).min(axis=1)
    needed = sortie.begins + sortie.endurance / 2
    busy = np.array([calendar.site_free_from(sortie.name, n) for n in range(len(points))])
    score = (to_pad + from_tour) / sortie.flight.speed + np.maximum(busy - needed, 0.0)
    best = [int(n) for n in np.argsort(score)[: tuning.MOST_SITES] if score[n] < np.inf]
    rest = sortie.booking and sortie.booking.rest
    return best if not rest or rest.site is None or rest.site in best else [*best, rest.site]


def _landed(sortie: Sortie, departures: Departures, point: Point) -> Departures:
    """Return the departures, flown on to a point, landed there and at once airborne again."""
    x, y, z = point
    there = sortie.flight.transits(departures.place, complex(x, y), z - departures.height)
    mission = sortie.scene.mission
    turnaround = mission.landing_time + mission.takeoff_time
    moved = _after(departures, there)
    return replace(
        moved,
        place=np.full(len(departures), complex(x, y)),
        height=np.full(len(departures), z),
        rest_from=moved.ready,
        ready=moved.ready + turnaround,
        hovering=moved.hovering + turnaround,
        off_tour=moved.off_tour + sortie.flight.hover(turnaround).effort,
    )


def _resting(sortie: Sortie, departures: Departures, site: int) -> Departures:
    """Return departures from the ground, which climb before they fly on."""
    rise = hop_height(sortie.uav.tour.top, float(departures.height[:1].sum()))
    climb = sortie.flight.straight_up(rise)
    return replace(
        _after(departures, climb * np.ones(len(departures))),
        site=np.full(len(departures), site),
        height=departures.height + rise,
        lift_off=departures.lift_off + sortie.scene.mission.takeoff_time + climb.time,
    )


def _after(departures: Departures, legs: Legs) -> Departures:
    return replace(
        departures,
        ready=departures.ready + legs.time,
        sums=departures.sums + leg_sums(legs.effort),
        doubt=departures.doubt + legs.doubt,
        airborne=departures.airborne + legs.time,
        off_tour=departures.off_tour + legs.effort,
    )

"""Ways of waiting for a pad on the ground: a later launch, or a rest on the way there."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from rrrp_planner.model.tour import Array, Point
from rrrp_planner.planning import tuning
from rrrp_planner.planning.bookings.calendar import Calendar
from rrrp_planner.planning.edges.departures import BESIDE_PAD, RESTS_HERE, Departures, Search
from rrrp_planner.planning.edges.sortie import Sortie


def with_rests(
    sortie: Sortie, flying: Departures, calendar: Calendar, search: Search
) -> Departures:
    """Return a UAV's departures from its tour, and those from the ground."""
    parts = [flying]
    if sortie.on_ground:
        parts = [_resting(sortie, flying.take(flying.at_once), RESTS_HERE, sortie.origin[2])]
        flying = flying.take(~flying.at_once)
        parts += [_delayed(flying, wait) for wait in _launch_waits(sortie, calendar, search)]
    sites = _promising_sites(sortie, calendar) if search.sites is None else search.sites
    places = {site: sortie.scene.mission.landing_sites[site] for site in sites}
    if sortie.beside_pad:
        places[BESIDE_PAD] = sortie.beside_pad
    if places and search.visits is None:
        flying = flying.take(flying.at_once | _before_a_rest(sortie, flying))
    for site, point in places.items():
        parts.append(_resting(sortie, _landed(sortie, flying, point), site, point[2]))
    return Departures.joined(parts)


def hop_height(top_of_tour: float, ground: float) -> float:
    """Return how far above the ground a UAV flies between a place on it and a pad."""
    return float(np.clip(top_of_tour - ground, 0.0, tuning.HOP_HEIGHT))


def _launch_waits(sortie: Sortie, calendar: Calendar, search: Search) -> list[float]:
    """Return how long a UAV on the ground might wait, so as to need a pad when one is free."""
    sortie_time = max(sortie.battery.charge - sortie.uav.reserve, 0.0) / sortie.battery.rate
    half_way = sortie.begins + sortie_time / 2
    wanted = np.full(len(search.ugvs), half_way)
    free = calendar.openings(search.ugvs, wanted, sortie.tariff.stay).start
    frees = [float(free.min(initial=np.inf)), half_way + calendar.pitch]
    waits = {
        f - sortie.begins - ahead * sortie_time for f in frees for ahead in tuning.LAUNCH_AHEAD
    }
    if sortie.booking:
        waits.add(sortie.booking.launch - sortie.begins)
    return [0.0, *sorted(wait for wait in waits if tuning.TIMING_TOLERANCE < wait < np.inf)]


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


def _landed(sortie: Sortie, departures: Departures, point: Point) -> Departures:
    """Return the departures, flown on to a point, landed there and at once airborne again."""
    x, y, z = point
    there = sortie.flight.transits(departures.place, complex(x, y), z - departures.height)
    mission = sortie.scene.mission
    turnaround = mission.landing_time + mission.takeoff_time
    moved = departures.after(there)
    return replace(
        moved,
        place=np.full(len(departures), complex(x, y)),
        height=np.full(len(departures), z),
        rest_from=moved.ready,
        ready=moved.ready + turnaround,
        hovering=moved.hovering + turnaround,
        off_tour=moved.off_tour + sortie.flight.hover(turnaround).effort,
    )


def _resting(sortie: Sortie, departures: Departures, site: int, ground: float) -> Departures:
    """Return departures from the ground, which climb before they fly on."""
    rise = hop_height(sortie.uav.tour.top, ground)
    climb = sortie.flight.straight_up(rise)
    return replace(
        departures.after(climb * np.ones(len(departures))),
        site=np.full(len(departures), site),
        height=departures.height + rise,
        lift_off=departures.lift_off + sortie.scene.mission.takeoff_time + climb.time,
    )

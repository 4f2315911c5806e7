"""What stops a mission whatever the timing. No more sites, pads or battery can add to it."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count, pairwise, product
from typing import Literal

import numpy as np

from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.timetable import timetable
from rrrp_planner.model.tour import Array, flat
from rrrp_planner.model.wind import CALM, Wind
from rrrp_planner.sim.feasibility.capacity import pads_needed
from rrrp_planner.sim.feasibility.reach import Gap, RoundTrips, Route, round_trips, routes_of

_FORECAST_ERROR = 2.0  # standard deviations by which the wind may be worse than its forecast
_BUSIEST = 0.7  # of the time, for pads at which UAVs with nowhere to wait must take turns
_BUSIEST_IN_A_QUEUE = 0.5  # with more than two of them to a pad, one delay holds up several
_STRONGEST_WIND = 28.0  # m/s: no search goes further, since no energy model holds in a storm
_PRECISION = 0.02  # m/s: finer than the limit is stated, to tell the bearings apart
# The Planner never knows the wind exactly, and launches only if a stronger one would do too.
_IN_HAND = 3.0  # m/s: twice the usual error of a forecast
_BEARINGS = range(0, 360, 15)

Kind = Literal[
    "zone", "ugv_battery", "reach", "sortie", "wind", "max_wind", "pads", "start", "timing"
]


@dataclass(frozen=True)
class Problem:
    """A cause in words, with the UAV and the place that it concerns, if any.

    ``stops_after`` is about when the work stops, or None if the cause may never strike.
    """

    kind: Kind
    text: str
    uav: str | None = None
    place: complex | None = None
    stops_after: float | None = None


@dataclass(frozen=True)
class WindLimit:
    """The strongest steady wind from any direction that leaves no dead end, with some in hand.

    As it rises further, a wind from ``from_degrees`` is the first to cut ``uav`` off from ``node``.
    If ``by_max_wind``, the limit is only that UAV's ``max_wind``.
    """

    speed: float
    from_degrees: float
    uav: str
    node: int
    by_max_wind: bool = False


def problems_of(mission: Mission) -> list[Problem]:
    """Return what stops the UGVs that never run flat, and if it is only that, their batteries."""
    if all(ugv.battery_wh is None for ugv in mission.ugvs):
        return _problems(mission)
    lasting = tuple(ugv for ugv in mission.ugvs if ugv.battery_wh is None or ugv.depot)
    if lasting and not _problems(replace(mission, ugvs=lasting)):
        return []
    endless = tuple(replace(ugv, battery_wh=None, depot=None) for ugv in mission.ugvs)
    others = _problems(replace(mission, ugvs=endless))
    flat_ugvs = [ugv for ugv in mission.ugvs if ugv not in lasting]
    if others and lasting:
        return others
    causes = [
        f"{ugv.name}: its battery of {ugv.battery_wh:,.0f} Wh "
        + (
            "is too small to drive from its depot to where it is needed, recharge a UAV and return"
            if ugv.depot
            else "runs flat, and it has no depot to refill it"
        )
        for ugv in flat_ugvs or [ugv for ugv in lasting if ugv.battery_wh]
    ]
    return [Problem("ugv_battery", text) for text in causes] + others


def wind_limit(reaches: Sequence[RoundTrips]) -> WindLimit | None:
    """Return the limit for UAVs that manage in calm air, or None if no wind tried stops them."""
    limit = None
    for reach, bearing in product(reaches, _BEARINGS):
        low, high = 0.0, limit.speed if limit else _STRONGEST_WIND
        gap = reach.gap(Wind.blowing(high, bearing))
        if gap is None:
            continue
        while high - low > _PRECISION:
            middle = (low + high) / 2
            if found := reach.gap(Wind.blowing(middle, bearing)):
                high, gap = middle, found
            else:
                low = middle
        limit = WindLimit(low, bearing, reach.uav.name, reach.stations.node_ahead(gap.visit))
    limits = [replace(limit, speed=max(limit.speed - _IN_HAND, limit.speed / 2))] if limit else []
    uavs = (reach.uav for reach in reaches)
    limits += [WindLimit(uav.max_wind, 0, uav.name, 0, True) for uav in uavs if uav.max_wind]
    return min(limits, key=lambda each: each.speed, default=None)


def _problems(mission: Mission) -> list[Problem]:
    if not (routes := routes_of(mission)):
        text = "every pad is in a keep-out zone. Move a charger, a route or the zone"
        return [Problem("zone", text, stops_after=0.0)]
    reaches = round_trips(mission, routes)
    found = [*(_dead_end(reach) for reach in reaches), _shortage(mission, reaches, routes)]
    return list(filter(None, found))


def _winds(mission: Mission) -> Iterator[tuple[Wind, str]]:
    """Yield calm air, the forecast, and the worst that it allows, each with its name."""
    yield CALM, "calm air"
    if forecast := mission.wind:
        error, mean = _FORECAST_ERROR * forecast.sd, forecast.wind.velocity
        errors = [cmath.rect(error, cmath.phase(mean) + n * math.tau / 8) for n in range(8)]
        for n, wind in enumerate(Wind(mean + each) for each in [0j, *errors]):
            size = f"wind of {wind.speed:.1f} m/s from {wind.from_degrees:.0f} degrees"
            yield wind, f"a {size}, which the forecast's sd allows" if n else f"the forecast {size}"


def _dead_end(reach: RoundTrips) -> Problem | None:
    uav = reach.uav
    for n, (wind, weather) in enumerate(_winds(reach.mission)):
        is_expected = n < 2
        if wind.speed > (uav.max_wind or math.inf) + 1e-9:
            text = f"{uav.name}: its max_wind of {uav.max_wind:g} m/s keeps it down in {weather}"
            return Problem("max_wind", text, uav.name, stops_after=0.0 if is_expected else None)
        if not (gap := reach.gap(wind)):
            continue
        stations, visit = reach.stations, gap.visit
        last = next(each for each in count(visit - 1, -1) if stations.node_at(each) >= 0)
        leg = f"the leg from node {stations.node_at(last)} to node {stations.node_ahead(visit)}"
        kind: Kind = "sortie" if gap.measure == "time" else "wind" if n else "reach"
        if wind.speed >= (uav.max_airspeed or math.inf):
            why = (
                f"{leg}, or the way from there to a pad, cannot be flown upwind: {weather} leaves "
                f"no headway at a max_airspeed of {uav.max_airspeed:g} m/s"
            )
        else:
            why = f"in {weather}, " * bool(n) + f"{leg} {_too_far(reach, gap)}"
        most = reach.endurance if gap.measure == "effort" else uav.longest_sortie or math.inf
        certain = is_expected and gap.needed > most
        stops_after = _time_to(reach, visit) if certain else None
        return Problem(kind, f"{uav.name}: {why}", uav.name, uav.tour.place(visit), stops_after)
    return None


def _too_far(reach: RoundTrips, gap: Gap) -> str:
    mission, uav, metres = reach.mission, reach.uav, 0.0
    node = f"node {reach.stations.node_ahead(gap.visit)}"
    for start, end in pairwise(gap.places):
        way = mission.airspace.way(start, end)
        if way is None:
            return (
                f"has no way round the keep-out zones from a pad and back, so {node} is a "
                "dead end. Move the node or the zone"
            )
        metres += sum(abs(b - a) for a, b in pairwise([start, *way]))
    place = uav.tour.place(gap.visit)
    nearest = float(_metres_to(reach.routes, np.array([place]))[0])
    if 2 * nearest / uav.speed > 0.8 * reach.limits[gap.measure]:
        what = node if reach.stations.node_at(gap.visit) >= 0 else f"its point {shown(place)}"
        cause = f"No road or charger comes nearer to {what} than {nearest:,.0f} m."
    else:
        cause = f"The nearest road or charger is {nearest:,.0f} m away."
    size = (
        f"{gap.needed / reach.endurance:.0%} of a charge, and "
        f"{reach.limits['effort'] / reach.endurance:.0%} can be counted on"
        if gap.measure == "effort"
        else f"{gap.needed:,.0f} s, and its longest_sortie of {uav.longest_sortie:g} s can be "
        f"counted on for {reach.limits['time']:,.0f} s"
    )
    return (
        f"takes at least {metres:,.0f} m of flight between pads, so {node} is a dead end. {cause} "
        f"With its climbs and holds the sortie takes {size}"
    )


def _time_to(reach: RoundTrips, visit: int) -> float:
    """Return about when a UAV first sets out for a visit, with its recharges on the way."""
    mission, uav = reach.mission, reach.uav
    first = uav.tour.next_visit(uav.start_distance)
    before = first - 1 + (visit - first) % uav.tour.visits_per_cycle
    flying = float(timetable(uav.tour, mission.flight(uav)).between(first - 1, before).time)
    return flying + flying // reach.longest * stay_time(mission, uav)


def _shortage(mission: Mission, reaches: list[RoundTrips], routes: list[Route]) -> Problem | None:
    """Return the problem if the UAVs that no landing site can hold are too many for the pads."""
    places = np.array([flat(site) for site in mission.landing_sites], complex)
    in_reach = _metres_to(routes, places) < min(r.longest * r.uav.speed for r in reaches) / 2
    uavs, sites = len(reaches), int((in_reach & ~mission.airspace.forbids(places)).sum())
    needed, pads = pads_needed(reaches), sum(route.ugv.pads for route in routes)
    busy = needed * (uavs - sites) / uavs / pads
    busiest = _BUSIEST if uavs - sites <= 2 * pads else _BUSIEST_IN_A_QUEUE
    if uavs <= pads + sites or busy <= busiest:
        return None
    text = (
        f"too few pads: {uavs} UAVs keep at least {needed:.1f} busy, and the mission has {pads}, "
        f"with {sites} landing sites in reach to wait at"
    )
    first_battery = min(r.endurance * r.uav.start_charge for r in reaches)
    return Problem("pads", text, stops_after=first_battery if busy > 1 else None)


def _metres_to(routes: list[Route], places: Array) -> Array:
    return np.asarray(np.min([route.nearest(places)[0][:, 0] for route in routes], axis=0))


def stay_time(mission: Mission, uav: Uav) -> float:
    """Return the seconds for which a full recharge holds a pad."""
    charging = float(mission.charger(uav).seconds(uav.reserve, 1.0))
    return mission.landing_time + charging + mission.takeoff_time


def shown(place: complex) -> str:
    """Return a place as a mission file has it."""
    return f"[{round(place.real)}, {round(place.imag)}]"

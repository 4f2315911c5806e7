"""Why a UAV cannot get round its tour, in words, and the wind in which that begins."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product

from rrrp_planner.mission import Uav
from rrrp_planner.model.wind import CALM, Wind
from rrrp_planner.sim.feasibility.reach import Gap, RoundTrips

_STRONGEST_WIND = 28.0  # m/s: no search goes further, since no energy model holds in a storm
_PRECISION = 0.02  # m/s: finer than the limit is stated, to tell the bearings apart
# The Planner never knows the wind exactly, and launches only if a stronger one would do too.
_IN_HAND = 3.0  # m/s: twice the usual error of a forecast
_BEARINGS = range(0, 360, 15)


@dataclass(frozen=True)
class WindLimit:
    """The strongest steady wind from any direction that leaves no dead end, with some in hand.

    As it rises further, a wind from ``from_degrees`` is the first to cut ``uav`` off from ``node``.
    """

    speed: float
    from_degrees: float
    uav: str
    node: int


def leg_name(uav: Uav, visit: int) -> str:
    """Return the leg that leads to a visit, in words."""
    return f"the leg from node {uav.tour.node(visit - 1)} to node {uav.tour.node(visit)}"


def dead_end(reach: RoundTrips, wind: Wind) -> str | None:
    """Return what stops a UAV in calm air, or else in this wind, with the remedy."""
    uav = reach.uav
    if gap := reach.gap(CALM):
        return f"{uav.name}: {leg_name(uav, gap.visit)} {_too_far(reach, gap)}"
    if not (gap := reach.gap(wind)):
        return None
    weather = f"the forecast wind of {wind.speed:.1f} m/s from {wind.from_degrees:.0f} degrees"
    if uav.max_airspeed is not None and wind.speed >= uav.max_airspeed:
        return (
            f"{uav.name}: {leg_name(uav, gap.visit)}, or the way from there to a pad, cannot be "
            f"flown upwind: {weather} leaves no headway at a max_airspeed of "
            f"{uav.max_airspeed:g} m/s. Wait for less wind, or use a faster aircraft"
        )
    return f"{uav.name}: in {weather}, {leg_name(uav, gap.visit)} {_too_far(reach, gap)}"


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
        limit = WindLimit(low, bearing, reach.uav.name, reach.uav.tour.node(gap.visit))
    return limit and replace(limit, speed=max(limit.speed - _IN_HAND, limit.speed / 2))


def _too_far(reach: RoundTrips, gap: Gap) -> str:
    metres, node = 0.0, reach.uav.tour.node(gap.visit)
    for start, end in pairwise(gap.places):
        way = reach.mission.airspace.way(start, end)
        if way is None:
            return (
                f"has no way round the keep-out zones from a pad and back, so node {node} is a "
                "dead end. Move the node or the zone"
            )
        metres += sum(abs(b - a) for a, b in pairwise([start, *way]))
    return (
        f"takes at least {metres:,.0f} m of flight between pads, so node {node} is a dead end. "
        f"With its climbs and holds that is {gap.effort / reach.endurance:.0%} of a charge, and "
        f"{reach.safe_effort / reach.endurance:.0%} is safe. Bring a route or a fixed charger "
        "closer, or use a larger battery"
    )

"""What becomes of a UAV that takes no pad. The decision to land is made here and nowhere else."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from rrrp_planner.model.risk import leg_sums
from rrrp_planner.model.tour import Array, Point, flat
from rrrp_planner.planning import tuning
from rrrp_planner.planning.bookings.calendar import Calendar
from rrrp_planner.planning.choice import HEAVIEST, RANKS, Choice, Outcome, Spot, weight_of
from rrrp_planner.planning.edges.approaches import Approaches
from rrrp_planner.planning.edges.departures import rescue_floor
from rrrp_planner.planning.edges.sortie import Sortie
from rrrp_planner.planning.scene import Scene


def worth_flying(sortie: Sortie, approach: Approaches, end: Array) -> Array:
    """Tell which detours are better than coming down, or staying down."""
    if sortie.is_down or sortie.landing:  # once that is settled, only a safe detour undoes it
        return np.asarray(weight_of(approach.risk) * sortie.repeats(end) <= sortie.scene.budget)
    return np.asarray(
        (approach.risk < _hopeless(sortie)) | (approach.last_risk < tuning.RESCUE_RISK)
    )


def without_a_pad(
    sortie: Sortie, calendar: Calendar, no_recharge_risk: float | None, ranks: Array
) -> Choice:
    """Return the best that a UAV can do with no recharge booked. ``ranks`` are its detours'."""
    scene, has_detours = sortie.scene, len(ranks) > 0
    if no_recharge_risk is not None and sortie.may_tour and not sortie.urgent:
        settled = sortie.is_down or sortie.landing
        other_way = tuning.UNLIKELY if has_detours else _hopeless(sortie)
        if no_recharge_risk <= (scene.risk_tolerance if settled else other_way):
            weight = float(weight_of(no_recharge_risk))
            return Choice(Outcome.FLY_ON, weight=weight, rank=weight)
    if sortie.is_down:
        return Choice(Outcome.STAY_DOWN, cost=tuning.GROUNDED_COST)
    may_need_site = scene.recalled or ranks.min(initial=np.inf) > scene.share
    if may_need_site and (parked := park(sortie, calendar)):
        return parked
    may_return = len(scene.offered) < len(scene.fleet.ugvs) and not (
        sortie.landing or scene.recalled
    )
    hopes = may_return and seconds_to_land(sortie) > tuning.LAST_HOPE * sortie.endurance
    outcome = Outcome.AWAIT_UGV if hopes else Outcome.LAND
    return Choice(outcome, cost=tuning.GROUNDED_COST, weight=HEAVIEST, rank=RANKS[outcome])


def needs_to_wait_beside(sortie: Sortie, calendar: Calendar, best_rank: float) -> Point | None:
    """Return a place by a pad, if the UAV can do no better than land there and wait its turn."""
    scene, rest = sortie.scene, sortie.booking and sortie.booking.rest
    has_way = best_rank <= tuning.SET_DOWN_RISK + scene.budget
    if has_way or sortie.is_down or sortie.beside_pad or scene.recalled:
        return None
    if rest and rest.site is None:
        return rest.point
    taken = [ugv for ugv in scene.offered.tolist() if calendar.is_booked(ugv)]
    pads = (scene.motion.point(ugv, scene.now) for ugv in taken)
    pad = min(pads, key=lambda point: math.dist(point, sortie.origin), default=None)
    return pad and set_down_spot(scene, scene.mission.uavs.index(sortie.uav), pad).point


def park(sortie: Sortie, calendar: Calendar) -> Choice | None:
    """Return the flight to the nearest free place to wait on the ground, if one is in reach."""
    scene, battery = sortie.scene, sortie.battery
    spots = [
        Spot(point, site)
        for site, point in enumerate(scene.mission.landing_sites)
        if calendar.site_is_free(sortie.name, site, scene.now, np.inf)
    ]
    if scene.recalled and not spots:
        spots = _beside_pads(sortie)
    if not spots:
        return None
    x, y, z = np.array([spot.point for spot in spots]).T
    legs = sortie.flight.transits(flat(sortie.origin), x + 1j * y, z - sortie.origin[2])
    best = int(legs.effort.argmin())
    leg = legs[best : best + 1]
    flights = sortie.flights(leg_sums(leg.effort), scene.mission.landing_time)
    spare, variance = battery.spare(flights, sortie.uav.reserve)
    variance += np.abs(leg.doubt) ** 2 + tuning.LATENCY**2
    deeper = (sortie.uav.reserve - rescue_floor(sortie)) / battery.rate
    risk, last_risk = (float(battery.risk(flights, spare + s, variance)[0]) for s in (0.0, deeper))
    if last_risk >= tuning.RESCUE_RISK and risk >= tuning.UNLIKELY:
        return None
    weight, depth = (
        float(weight_of(risk)),
        1.0 - sortie.uav.reserve - float(spare[0]) * battery.rate,
    )
    rank = (
        weight
        if risk < tuning.UNLIKELY
        else RANKS[Outcome.RESCUE] + float(weight_of(last_risk)) + depth
    )
    if scene.recalled:  # a pad is better, if it is not much further
        cost = float(leg.time[0]) + tuning.MISHAP_TIME
        return Choice(Outcome.PARK, None, cost, weight, rank, spots[best])
    # It ends the patrol, so it must be safer than a pad by more than a UAV's share of the risk.
    return Choice(Outcome.PARK, None, tuning.GROUNDED_COST, weight, rank + scene.share, spots[best])


def seconds_to_land(sortie: Sortie) -> float:
    """Return how long the UAV can fly on before it must come down wherever it is."""
    battery = sortie.battery
    usable = battery.charge - sortie.uav.reserve - 2 * battery.charge_variance**0.5
    ground = min(float(sortie.scene.routes.heights.min()), sortie.origin[2])
    down = sortie.flight.straight_up(ground - sortie.origin[2])
    down += sortie.flight.hover(sortie.scene.mission.landing_time)
    return usable / battery.rate - float(down.effort) - sortie.scaled(tuning.LAST_CALL)


def set_down_spot(scene: Scene, uav: int, pad: Point, waiters: Sequence[complex] = ()) -> Spot:
    """Return a place beside a pad: this UAV's own, unless a zone or a waiting UAV is in the way.

    ``waiters`` are offsets from the pad.
    """
    around, spacing = 8, tuning.SET_DOWN * max(scene.mission.separation, 3.0)
    ring, place = divmod(uav, around)
    turns = (place + 0.5 + 3 * np.arange(around)) / around
    offsets = spacing * (1 + ring / 2) * np.exp(2j * np.pi * turns)
    barred = 2 * scene.mission.airspace.crowds(flat(pad) + offsets)
    for waiter in waiters:
        barred |= (offsets / waiter).real > 0.3 * np.abs(offsets / waiter)
    best = flat(pad) + offsets[barred.argmin()]
    return Spot((float(best.real), float(best.imag), pad[2]))


def _beside_pads(sortie: Sortie) -> list[Spot]:
    scene, uav = sortie.scene, sortie.scene.mission.uavs.index(sortie.uav)
    if sortie.spot:
        return [sortie.spot]  # a moving UGV must not drag it along
    return [set_down_spot(scene, uav, scene.motion.point(n, scene.now)) for n in scene.offered]


def _hopeless(sortie: Sortie) -> float:
    """A poor chance is worth taking only while there is still charge to give up and land."""
    return tuning.HOPELESS if seconds_to_land(sortie) > 0 else tuning.UNLIKELY

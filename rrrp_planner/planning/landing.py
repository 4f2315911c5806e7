"""Where a UAV comes down when it has no pad. The decision to land is made here and nowhere else."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from rrrp_planner.model.risk import leg_sums
from rrrp_planner.model.tour import Array, Point, flat
from rrrp_planner.planning.booking import (
    CERTAIN,
    FIELD_REST,
    FORCED_LANDING,
    RESCUE,
    Choice,
    Outcome,
    weight_of,
)
from rrrp_planner.planning.calendar import Calendar
from rrrp_planner.planning.params import LATENCY
from rrrp_planner.planning.plan import Action
from rrrp_planner.planning.scene import Scene
from rrrp_planner.planning.sortie import Sortie

WAITING_RINGS = (2.5, 4.5, 6.5, 8.5, 12.0)  # times the separation: distances from a pad to wait at
UNLIKELY = 0.5  # from this risk on, a flight is judged as a rescue that uses the reserve
_HOPELESS = 0.99  # a detour this risky is no better than landing now
_RESCUE_RISK = 0.1  # of reaching the autopilot's floor: a riskier rescue is not worth a crash
_FIELD_REST_LATER = 3.0
_LAST_HOPE = 0.1  # of a battery: with no more than this, stop waiting for a missing UGV
# Seconds. Taking no pad costs more than any recharge, and more in the air than on the ground.
_STAYING_DOWN, _COMING_DOWN = 1e6, 1e7
_TURNS = np.exp(1j * np.radians([0, 30, -30, 60, -60, 90, -90, 120, -120, 150, -150, 180]))
_MOST_SITES = 2  # to rest at; more only repeat the same choice


def worth_flying(sortie: Sortie, risk: Array, last_risk: Array, end: Array) -> Array:
    """Tell which detours are better than coming down, or staying down.

    ``risk`` is that of reaching the reserve, and ``last_risk`` that of the autopilot's floor.
    """
    if _is_settled(sortie):
        safe = weight_of(risk) * sortie.repeats(end) <= sortie.scene.budget
        return np.asarray(safe | (sortie.itinerary.urgent & (last_risk < _RESCUE_RISK)))
    return np.asarray((risk < _hopeless(sortie)) | (last_risk < _RESCUE_RISK))


def severity_of(risk: Array, last_risk: Array, charge: Array, weight: Array) -> Array:
    """Return the weight of a likely flight. Of two rescues, the better uses less of the reserve."""
    return np.where(risk < UNLIKELY, weight, RESCUE + weight_of(last_risk) + (1.0 - charge))


def field_severity(sortie: Sortie, spot: Point) -> float:
    """Return the severity of a wait on open ground.

    While the UAV has the charge to make that choice later, even a poor chance of a pad is better.
    """
    flight = math.dist(sortie.origin, spot) / sortie.flight.speed
    return (
        _FIELD_REST_LATER
        if sortie.seconds_to_last_call - flight > 2 * sortie.mishap_time
        else FIELD_REST
    )


def without_a_pad(
    sortie: Sortie, calendar: Calendar, flying_on: float | None, severities: Array
) -> Choice:
    """Return the best that a UAV can do with no recharge booked.

    ``flying_on`` is the risk of that, if the policy allows it. ``severities`` are its detours'.
    """
    scene, has_detours = sortie.scene, len(severities) > 0
    if flying_on is not None and sortie.may_tour and not sortie.itinerary.urgent:
        most = UNLIKELY if has_detours else _hopeless(sortie)
        if flying_on <= (scene.risk_tolerance if _is_settled(sortie) else most):
            weight = float(weight_of(flying_on))
            return Choice(Outcome.FLY_ON, weight=weight, severity=weight)
    asked = sortie.itinerary.urgent and has_detours
    if sortie.is_down:
        return Choice(Outcome.STAY_DOWN, cost=_STAYING_DOWN, severity=FORCED_LANDING * asked)
    spends_reserve = asked and sortie.seconds_to_last_call < sortie.mishap_time
    if not spends_reserve and (sortie.grounded or severities.min(initial=np.inf) > scene.share):
        parked = park(sortie, calendar)
        if parked and (parked.outcome is Outcome.PARK or not _hopes(sortie)):
            return parked
    outcome = Outcome.AWAIT_UGV if _hopes(sortie) else Outcome.LAND
    return Choice(outcome, cost=_COMING_DOWN, weight=CERTAIN, severity=FORCED_LANDING)


def park(sortie: Sortie, calendar: Calendar) -> Choice | None:
    """Return the flight to a free site, or else to open ground beside a pad, if one is in reach."""
    scene, told = sortie.scene, sortie.itinerary.spot
    sites = [p for p in scene.mission.landing_sites if _is_free(sortie, calendar, p)]
    if told and _is_free(sortie, calendar, told) and (told in sites or not sites):
        choice = _flight_to(sortie, [told])  # a moving UGV must not drag it along
        if choice and choice.severity < RESCUE:
            return choice
    at_site = _flight_to(sortie, sites)
    if at_site and at_site.severity < RESCUE:
        return at_site
    beside = _flight_to(sortie, open_ground(sortie, calendar))
    return beside if beside and beside.weight < _RESCUE_RISK else at_site


def resting_sites(sortie: Sortie, calendar: Calendar) -> list[Point]:
    """Return the sites worth trying for a wait: those that nobody else wants, and lie best."""
    scene, sites = sortie.scene, sortie.scene.mission.landing_sites
    if not sites or len(scene.offered) == 0:
        return []
    places = np.array([flat(site) for site in sites])[:, None]
    to_pad = np.abs(places - scene.motion.place(scene.offered, scene.now)).min(axis=1)
    metres = to_pad + np.abs(places - sortie.uav.tour.places).min(axis=1)
    claims = (calendar.claims_on(site, sortie.name) for site in sites)
    taken = [max((claim.end - scene.now for claim in each), default=0.0) for each in claims]
    seconds = metres / sortie.flight.speed + taken
    best = (sites[n] for n in np.argsort(seconds, kind="stable") if seconds[n] < np.inf)
    return list(islice((site for site in best if not _has_failed(sortie, site)), _MOST_SITES))


def open_ground(sortie: Sortie, calendar: Calendar) -> list[Point]:
    """Return a free place beside the nearest pad, where it will be when it is next free."""
    scene, ugvs = sortie.scene, sortie.scene.offered
    if len(ugvs) == 0:
        return []
    free = calendar.openings(ugvs, np.full(len(ugvs), scene.now), 0.0)
    places = calendar.motion().place(ugvs, np.minimum(free, scene.now + sortie.endurance))
    places = np.where(np.isfinite(free), places, scene.motion.place(ugvs, scene.now))
    pad = complex(places[np.abs(places - flat(sortie.origin)).argmin()])
    points = (
        (place.real, place.imag, float(scene.mission.terrain.heights(place)))
        for place in places_beside(scene, pad, flat(sortie.origin), WAITING_RINGS[1:])
    )
    return list(islice((point for point in points if _is_free(sortie, calendar, point)), 1))


def places_beside(
    scene: Scene, pad: complex, towards: complex, rings: tuple[float, ...]
) -> Iterator[complex]:
    """Return places round a pad that are clear of zones and roads, the handiest first."""
    side = (towards - pad) / abs(towards - pad) if towards != pad else 1.0
    places = pad + np.outer(rings, _TURNS).ravel() * side * max(scene.mission.separation, 4.0)
    return (place for place in places.tolist() if is_clear_ground(scene, pad, place))


def is_clear_ground(scene: Scene, pad: complex, place: complex) -> bool:
    """Tell whether a place near a pad is off the roads, with no zone on it or on the way."""
    airspace, terrain = scene.mission.airspace, scene.mission.terrain
    return not (airspace.crowds(place) or airspace.crossed(pad, place) or terrain.is_on_road(place))


def _flight_to(sortie: Sortie, spots: list[Point]) -> Choice | None:
    if not spots:
        return None
    scene, battery = sortie.scene, sortie.battery
    x, y, z = np.array(spots).T
    legs = sortie.flight.landings(flat(sortie.origin), x + 1j * y, z - sortie.origin[2])
    best = int(legs.effort.argmin())
    leg, spot = legs[best : best + 1], spots[best]
    flights = sortie.flights(leg_sums(leg.effort), scene.mission.landing_time)
    spare, variance = battery.spare(flights, sortie.uav.reserve)
    variance += np.abs(leg.doubt) ** 2 + LATENCY**2
    deeper = (sortie.uav.reserve - sortie.rescue_floor) / battery.rate
    risk, last_risk = (battery.risk(flights, spare + more, variance) for more in (0.0, deeper))
    if last_risk[0] >= _RESCUE_RISK and risk[0] >= UNLIKELY:
        return None
    weight = weight_of(risk)
    severity = float(
        severity_of(risk, last_risk, sortie.uav.reserve + spare * battery.rate, weight)[0]
    )
    if sortie.grounded:  # a pad is better, if it is not much further
        cost = float(leg.time[0]) + sortie.mishap_time + _STAYING_DOWN * (not scene.is_site(spot))
        cost *= spot != sortie.itinerary.spot  # it may be making way for another UAV
        return Choice(Outcome.PARK, None, cost, float(weight[0]), severity, spot)
    makes_way = spot == sortie.itinerary.spot and sortie.is_charged
    if not (scene.is_site(spot) or makes_way):
        return Choice(Outcome.LAND, None, _COMING_DOWN, float(weight[0]), FORCED_LANDING, spot)
    # It ends the patrol, so it must be safer than a pad by more than a UAV's share of the risk.
    return Choice(Outcome.PARK, None, _COMING_DOWN, float(weight[0]), severity + scene.share, spot)


def _is_free(sortie: Sortie, calendar: Calendar, point: Point) -> bool:
    free = calendar.ground_is_free(sortie.name, point, sortie.scene.now, math.inf)
    return bool(free) and not _has_failed(sortie, point)


def _has_failed(sortie: Sortie, point: Point) -> bool:
    places = (setback.place for setback in sortie.itinerary.setbacks if setback.place)
    return any(math.dist(place, point) < sortie.scene.mission.separation for place in places)


def _is_settled(sortie: Sortie) -> bool:
    """Tell whether a UAV is down, or told to come down. Only a safe detour then changes that."""
    published = sortie.itinerary.published
    return sortie.is_down or (published is not None and published.action is Action.LAND)


def _hopes(sortie: Sortie) -> bool:
    """Tell whether to fly on in the hope that a missing UGV returns."""
    missing = len(sortie.scene.offered) < len(sortie.scene.fleet.ugvs)
    may_fly = (
        sortie.may_tour and not _is_settled(sortie) and sortie.seconds_allowed > sortie.mishap_time
    )
    return missing and may_fly and sortie.seconds_to_last_call > _LAST_HOPE * sortie.endurance


def _hopeless(sortie: Sortie) -> float:
    """Return the risk at which to give up. A poor chance is for those who can still land."""
    return _HOPELESS if sortie.seconds_to_last_call > 0 else UNLIKELY

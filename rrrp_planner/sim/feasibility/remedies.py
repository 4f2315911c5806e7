"""The least changes that make a mission sustainable. Each is tried before it is offered."""

from __future__ import annotations

import cmath
import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

from rrrp_planner.mission import Depot, Mission, Uav, Ugv
from rrrp_planner.model.tour import Point, Tour, flat
from rrrp_planner.sim.feasibility.problems import Kind, Problem, problems_of, shown
from rrrp_planner.sim.feasibility.reach import routes_of
from rrrp_planner.sim.feasibility.trial import fly_trial, trial_time

_MOST_OFFERED = 2
_MOST_TRIALS = 5.0  # so that the answer still comes in seconds; each counts by how long it ran
_MOST_JOINED = 3  # changes in one remedy, for a mission with several problems
_MOST_PLACES = 4  # that a remedy names
_FACTORS = (1.05, 1.1, 1.15, 1.2, 1.3, 1.4, 1.5, 1.75, 2.0, 2.5, 3.0, 4.0, 6.0)
_TRIAL_FACTORS = (1.2, 1.5, 2.0, 4.0)  # fewer, where each takes a trial
_SWAP_TIME = 300.0  # seconds, at a depot that is proposed

# Changes of one sort, least first: each in words, and the mission with it made.
Changes = Iterator[tuple[str, Mission]]


def remedies(mission: Mission, problems: list[Problem], with_trial: bool) -> list[str]:
    """Return some changes, any one of which cures all that is wrong with a mission."""
    sorts = deque(_cures(mission, problems, sort) for sort in _SORTS[problems[0].kind])
    found: list[str] = []
    trials = 0.0
    while sorts and len(found) < _MOST_OFFERED and trials < _MOST_TRIALS:
        cures = sorts.popleft()
        for words, changed in islice(cures, 1):
            if duration := trial_time(changed) * with_trial:
                trial = fly_trial(changed, duration)
                trials += trial.time / duration
                if trial.problem:
                    sorts.append(cures)
                    continue
            found.append(words)
    return found


def on_call(mission: Mission, ugv: Ugv) -> Ugv:
    """Return a patrolling UGV as ``patrol: on_call`` makes it, and any other as it is."""
    if ugv.on_call or ugv.is_fixed or mission.planner.formulation == "paper":
        return ugv
    tour = Tour(ugv.tour.points[: 1 if mission.roads else None], back_and_forth=not mission.roads)
    return replace(ugv, on_call=True, tour=tour, start_distance=0.0)


def _cures(mission: Mission, problems: list[Problem], sort: _Sort, joined: int = 1) -> Changes:
    """Yield the changes of one sort that end the first problem, with what any others then need."""
    first = problems[0]
    if len(_alike(first, problems)) > 1:
        first = replace(first, uav=None)
    for words, changed in sort(mission, first):
        if not (left := problems_of(changed)):
            yield words, changed
        elif not _alike(first, left):
            sorts = _SORTS[left[0].kind] if joined < _MOST_JOINED else []
            rest = (cure for each in sorts for cure in _cures(changed, left, each, joined + 1))
            if not (cure := next(rest, None)):
                return
            yield f"{words}, and {cure[0]}", cure[1]


def _alike(problem: Problem, others: list[Problem]) -> list[Problem]:
    kinds = {"reach", "wind"} if problem.kind in ("reach", "wind") else {problem.kind}
    return [other for other in others if other.kind in kinds]


def _counts(most: int) -> list[int]:
    """Return the numbers from 1 up, thinned out as they grow."""
    return sorted({min(math.ceil(1.2**n), most) for n in range(60)} - {0}) if most > 0 else []


def _scaled(mission: Mission, problem: Problem, key: str) -> Iterator[tuple[float, Mission]]:
    """Yield ever larger values of one key, for the UAV with the problem or else for all."""
    for factor in _TRIAL_FACTORS if problem.kind in ("start", "timing") else _FACTORS:
        uavs = [
            replace(uav, **{key: getattr(uav, key) * factor})
            if problem.uav in (None, uav.name) and getattr(uav, key)
            else uav
            for uav in mission.uavs
        ]
        if tuple(uavs) != mission.uavs:
            yield factor, replace(mission, uavs=tuple(uavs))


def _uav(mission: Mission, problem: Problem) -> Uav:
    uavs = (uav for uav in mission.uavs if problem.uav in (None, uav.name))
    return max(uavs, key=lambda uav: uav.longest_sortie or 0.0)


def _battery(mission: Mission, problem: Problem) -> Changes:
    for factor, changed in _scaled(mission, problem, "battery_wh"):
        uav, who = _uav(changed, problem), problem.uav or "every UAV"
        known = problem.uav and uav.battery_wh_known
        size = f" ({math.ceil(uav.battery_wh - 1e-9):,} Wh at the same power)" if known else ""
        yield f"give {who} a battery that lasts {factor - 1:.0%} longer{size}", changed


def _sortie(mission: Mission, problem: Problem) -> Changes:
    for _, changed in _scaled(mission, problem, "longest_sortie"):
        seconds = math.ceil((_uav(changed, problem).longest_sortie or 0.0) - 1e-9)
        yield f"give {problem.uav or 'every UAV'} a longest_sortie of {seconds:,} s", changed


def _calmer(mission: Mission, problem: Problem) -> Changes:
    if forecast := mission.wind:
        for speed in range(math.ceil(forecast.speed) - 1, -1, -1):
            calmer = replace(forecast, speed=float(speed))
            yield f"wait for a forecast of {speed} m/s", replace(mission, wind=calmer)


def _pads(mission: Mission, problem: Problem) -> Changes:
    ugvs = [route.ugv for route in routes_of(mission)]
    for more in _counts(len(mission.uavs) - sum(ugv.pads for ugv in ugvs)):
        shares = {ugv.name: len(range(n, more, len(ugvs))) for n, ugv in enumerate(ugvs[:more])}
        new = [
            replace(ugv, pads=ugv.pads + shares[ugv.name], pad_offsets=())
            if ugv.name in shares
            else ugv
            for ugv in mission.ugvs
        ]
        words = ", ".join(f"{ugv.name} {ugv.pads} pads" for ugv in new if ugv.name in shares)
        yield f"give {words}", replace(mission, ugvs=tuple(new))


def _sites(mission: Mission, problem: Problem) -> Changes:
    routes = routes_of(mission)
    points, most = routes[0].points, len(mission.uavs) - sum(route.ugv.pads for route in routes)
    middle = flat(points[0 if routes[0].ugv.on_call else len(points) // 2])
    spots = list(islice(_clear_ground(mission, middle), max(most, 0)))
    for more in _counts(len(spots)):
        places = ", ".join(shown(flat(spot)) for spot in spots[:more])
        words = f"landing_sites at {places}"
        if more > _MOST_PLACES:
            words = f"{more} landing_sites round {shown(middle)}"
        sites = (*mission.landing_sites, *spots[:more])
        yield f"add {words}, if that is clear ground", replace(mission, landing_sites=sites)


def _chargers(mission: Mission, problem: Problem) -> Changes:
    """Yield a fixed charger at the place of the problem, then another where that moves to."""
    places: list[str] = []
    left = [problem]
    while left and left[0].place is not None and len(places) < _MOST_PLACES:
        if not (point := next(_clear_ground(mission, left[0].place), None)):
            return
        places.append(shown(flat(point)))
        name = f"new charger {len(mission.ugvs)}"  # no name in a file has a space
        charger = Ugv(name=name, speed=1.0, tour=Tour([point]))
        mission = replace(mission, ugvs=(*mission.ugvs, charger))
        yield f"add a fixed charger at {' and at '.join(places)}", mission
        left = _alike(problem, problems_of(mission))


def _clear_ground(mission: Mission, near: complex) -> Iterator[Point]:
    """Yield places on the ground that are off the roads, the zones and the sites, nearest first."""
    spacing, terrain = 3 * mission.separation + 10, mission.terrain
    for n in range(1, 2000):  # along a sunflower's spiral, which spaces its points evenly
        exact = near + cmath.rect(spacing * n**0.5, 2.4 * n)
        spot = complex(round(exact.real), round(exact.imag))
        taken = any(abs(spot - flat(site)) < spacing for site in mission.landing_sites)
        if not (taken or terrain.is_on_road(spot) or mission.airspace.crowds(spot)):
            yield (spot.real, spot.imag, float(terrain.heights(spot)))


def _faster(mission: Mission, problem: Problem) -> Changes:
    if movers := [ugv.name for ugv in mission.ugvs if not ugv.is_fixed]:
        for factor in (1.5, 2.0, 4.0):
            ugvs = tuple(replace(ugv, speed=ugv.speed * factor) for ugv in mission.ugvs)
            words = f"use UGVs {factor:g} times as fast as {', '.join(movers)}"
            yield words, replace(mission, ugvs=ugvs)


def _on_call(mission: Mission, problem: Problem) -> Changes:
    ugvs = tuple(on_call(mission, ugv) for ugv in mission.ugvs)
    if names := [ugv.name for ugv in ugvs if ugv not in mission.ugvs]:
        yield f"give {', '.join(names)} `patrol: on_call`", replace(mission, ugvs=ugvs)


def _depots(mission: Mission, problem: Problem) -> Changes:
    """Yield a depot for each UGV that can drive to one, and the mains for any other."""
    for factor in (1.0, 1.25, 1.5, 2.0, 3.0, 5.0, 10.0):
        ugvs, words = [], []
        for old in mission.ugvs:
            ugv, keys = on_call(mission, old) if old.battery_wh else old, []
            if ugv.battery_wh and ugv.on_call:
                depot = ugv.depot or Depot(ugv.tour.points[0], _SWAP_TIME)
                watt_hours = float(math.ceil(ugv.battery_wh * factor))
                ugv = replace(ugv, depot=depot, battery_wh=watt_hours)
                keys += ["`patrol: on_call`"] * (not old.on_call)
                at = f"{{at: {shown(flat(depot.at))}, swap_time: {depot.swap_time:g}}}"
                keys += [f"`depot: {at}`"] * (not old.depot)
                keys += [f"a battery of {watt_hours:,.0f} Wh"] * (factor > 1)
            elif ugv.battery_wh:
                ugv, keys = replace(ugv, battery_wh=None), ["a power supply in place of battery_wh"]
            ugvs.append(ugv)
            words += [f"{ugv.name} {' and '.join(keys)}"] * bool(keys)
        if words:
            yield f"give {', and '.join(words)}", replace(mission, ugvs=tuple(ugvs))


_Sort = Callable[[Mission, Problem], Changes]
_SORTS: dict[Kind, list[_Sort]] = {
    "zone": [],
    "ugv_battery": [_depots],
    "reach": [_on_call, _battery, _chargers],
    "sortie": [_on_call, _sortie, _chargers],
    "wind": [_calmer, _battery, _chargers],
    "max_wind": [_calmer],
    "start": [_on_call, _faster, _battery, _chargers],
    "pads": [_sites, _pads, _battery],
    "timing": [_on_call, _sites, _pads, _faster, _battery, _chargers],
}

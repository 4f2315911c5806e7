"""Whether a UAV can get round its tour from pad to pad, if it waits for the best moments."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.spatial import cKDTree

from rrrp_planner.mission import Mission, Uav, Ugv
from rrrp_planner.model.flight import Legs
from rrrp_planner.model.risk import Flights, risk_model
from rrrp_planner.model.timetable import timetable
from rrrp_planner.model.tour import Array, Tour, flat
from rrrp_planner.model.wind import Wind
from rrrp_planner.planning.params import CHARGING_EFFICIENCY
from rrrp_planner.planning.stations import Stations, as_planned

_ROUTE_SPACING = 25.0  # metres between the places on a patrol at which a pad is looked for
_NEAREST_POINTS = 8  # of those, to each node: wind and zones seldom make another the best
_NEAREST_UGVS = 3  # a UGV counts if it is among these for any node
_SHARES = np.linspace(0.0, 1.0, 201)  # of a charge, among which the longest safe sortie is found
# The Planner also allows for what it cannot know: the gauge, the drain, and who will be late.
_IN_HAND = 0.1  # of a sortie, or of a UGV's battery
# A few thirsty sorties raise the drain that it believes in, and a UAV held down learns no better.
_UNLUCKY = 1.3  # standard deviations of the power

Measure = Literal["effort", "time"]


@dataclass(frozen=True)
class Gap:
    """The least sortie that gets a UAV to a visit and then to a pad, which is too long for it."""

    visit: int
    measure: Measure
    needed: float
    places: list[complex]  # from pad to pad


class Route:
    """The ``points`` at which one UGV can recharge a UAV, and the ``marks`` of a patrol there."""

    def __init__(self, mission: Mission, ugv: Ugv) -> None:
        if ugv.on_call:
            points = mission.roads_of(ugv).points
            marks = np.zeros(len(points))
        else:
            length = ugv.tour.cycle / (2 if ugv.tour.back_and_forth else 1)
            marks = np.linspace(0.0, length, math.ceil(length / _ROUTE_SPACING) + 1)
            points = _along(ugv.tour, marks)
        usable = ~mission.airspace.forbids(places_of(points)) & _is_affordable(mission, ugv)
        self.ugv, self.points, self.marks = ugv, points[usable], marks[usable]
        self._tree = cKDTree(self.points[:, :2])

    def nearest(self, places: Array, count: int = 1) -> tuple[Array, Array]:
        """Return the metres to the points nearest to some places, and their indices."""
        ranks = (np.arange(count) % len(self.points) + 1).tolist()
        metres, indices = self._tree.query(np.column_stack([places.real, places.imag]), ranks)
        return metres, indices


class RoundTrips:
    """One UAV among the pads. Efforts are in seconds of cruising in calm air.

    ``uav`` has the tour that the Planner flies, with a point wherever it may be left.
    """

    def __init__(self, mission: Mission, uav: Uav, stations: Stations, routes: list[Route]) -> None:
        self.mission, self.uav, self.stations = mission, uav, stations
        model, settings = risk_model(uav.energy, uav.speed), mission.planner
        self.whole_battery = uav.battery_wh * 3600 / model.cruise_power
        self.endurance = self.whole_battery * max(mission.charger(uav).full - uav.reserve, 1e-6)
        there_and_back = Flights.of(np.outer(_SHARES * self.endurance, [0.5, 0.5]))
        risks = model.shortfall(there_and_back, self.endurance * model.cruise_power)
        sorties = len(mission.uavs) * max(settings.horizon / self.endurance, 1.0)
        safe = float(_SHARES[risks * sorties <= settings.risk_tolerance].max(initial=_SHARES[1]))
        spread = model.cruise_variance**0.5 / model.cruise_power
        safe *= (1 - _IN_HAND) / (1 + _UNLUCKY * spread)
        self.limits: dict[Measure, float] = {"effort": self.endurance * safe}
        if uav.longest_sortie:
            self.limits["time"] = uav.longest_sortie * (1 - _IN_HAND)
        self.longest = min(self.limits.values())
        gaps = [route.nearest(uav.tour.places)[0] for route in routes]
        self.routes = [routes[n] for n in np.unique(np.argsort(gaps, axis=0)[:_NEAREST_UGVS])]
        meetings = np.array([_meetings(mission, uav, route) for route in self.routes])
        self._take_offs, self._landings = meetings.transpose(1, 2, 0, 3, 4)  # by visit, UGV, choice

    def gap(self, wind: Wind) -> Gap | None:
        """Return the first place that no sortie can serve, for its battery or its length."""
        mission, tour = self.mission, self.uav.tour
        flight, nodes = mission.flight(self.uav, wind), _nodes(tour)[:, None, None]
        holds = flight.hover(tour.cycle_holds())
        out = flight.launches(*_between(self._take_offs, nodes)) + holds[:, None, None]
        back = flight.landings(*_between(nodes, self._landings))
        out, back = (
            out + flight.hover(mission.takeoff_time),
            back + flight.hover(mission.landing_time),
        )
        legs = timetable(tour, flight).legs + flight.hover(np.roll(tour.cycle_holds(), -1))
        gaps = (self._gap(measure, out, back, legs) for measure in self.limits)
        return next(filter(None, gaps), None)

    def _gap(self, measure: Measure, ways_out: Legs, ways_back: Legs, stages: Legs) -> Gap | None:
        """Follow two laps from the easiest visit, keeping the least that a UAV can have spent."""
        tour, count, limit = self.uav.tour, self.uav.tour.visits_per_cycle, self.limits[measure]
        out, starts = _least(getattr(ways_out, measure), self._take_offs)
        back, ends = _least(getattr(ways_back, measure), self._landings)
        legs = getattr(stages, measure)
        if self.uav.cover == "legs":  # it comes back to where it left
            out, starts = np.roll(out + legs[:, None], 1, axis=0), np.roll(starts, 1, axis=0)
        if (out + back).max(axis=0).min() <= limit:  # one UGV can serve every node
            return None
        first, ugv = divmod(int((out + back).argmin()), out.shape[1])
        spent, places = out[first, ugv], [starts[first, ugv], tour.place(first)]
        for visit in range(first + 1, first + 2 * count + 1):
            here, there = (visit - 1) % count, visit % count
            recharged = np.where(spent + back[here] <= limit, out[there], math.inf)
            spent += legs[here]
            if recharged.min() < spent:
                spent, places = recharged.min(), [starts[there, recharged.argmin()]]
            places.append(tour.place(visit))
            if (needed := spent + back[there].min()) > limit:
                pad = ends[there, back[there].argmin()]
                return Gap(visit, measure, float(needed), [*places, pad])
        return None


def round_trips(mission: Mission, routes: list[Route]) -> list[RoundTrips]:
    """Return those of each UAV."""
    planned, stations = as_planned(mission)
    return [RoundTrips(planned, uav, stations[uav.name], routes) for uav in planned.uavs]


def routes_of(mission: Mission) -> list[Route]:
    """Return the route of each UGV that can recharge a UAV anywhere."""
    return [route for ugv in mission.ugvs if len((route := Route(mission, ugv)).points)]


def _is_affordable(mission: Mission, ugv: Ugv) -> Array | bool:
    """Tell at which points of its roads a UGV can give one recharge between visits to its depot."""
    if not (ugv.on_call and ugv.depot and ugv.battery_wh):
        return True
    roads = mission.roads_of(ugv)
    depot = int(roads.nearest(flat(ugv.depot.at))[0])
    driving = (roads.metres_from(depot) + roads.metres_to(depot)) / ugv.speed * ugv.power / 3600
    charging = max(uav.battery_wh * (1 - uav.reserve) for uav in mission.uavs) / CHARGING_EFFICIENCY
    return np.asarray(driving + charging <= ugv.battery_wh * (1 - ugv.reserve - _IN_HAND))


def _meetings(mission: Mission, uav: Uav, route: Route) -> tuple[Array, Array]:
    """Return where sorties to each visit may begin and end on one UGV, by visit and choice.

    A patrol drives on while the UAV is away, so the best sortie has it nearest half way through.
    """
    ugv, nodes = route.ugv, _nodes(uav.tour)
    nearest = route.nearest(places_of(nodes), _NEAREST_POINTS)[1]
    passing = start = end = route.points[nearest]
    if ugv.on_call or ugv.is_fixed:
        return start, end
    for _ in range(3):  # which lengthens the sortie, and so the drive
        metres = sum(np.linalg.norm(each - nodes[:, None], axis=2) for each in (start, end))
        driven = ugv.speed * (metres / uav.speed + uav.tour.cycle_holds()[:, None])
        start, end = (
            _along(ugv.tour, route.marks[nearest] + driven * half) for half in (-0.5, 0.5)
        )
    barred = mission.airspace.forbids(places_of(start)) | mission.airspace.forbids(places_of(end))
    return np.where(barred[..., None], passing, start), np.where(barred[..., None], passing, end)


def _along(tour: Tour, marks: Array) -> Array:
    parts = (tour.places.real, tour.places.imag, tour.heights)
    return np.stack([np.interp(marks % (tour.cycle or 1.0), tour.marks, p) for p in parts], axis=-1)


def _nodes(tour: Tour) -> Array:
    return np.column_stack([tour.places.real, tour.places.imag, tour.heights])[:-1]


def places_of(points: Array) -> Array:
    """Return east + i north for points on a last axis."""
    return np.asarray(points[..., 0] + 1j * points[..., 1])


def _between(start: Array, end: Array) -> tuple[Array, Array, Array]:
    return places_of(start), places_of(end), end[..., 2] - start[..., 2]


def _least(costs: Array, pads: Array) -> tuple[Array, Array]:
    """Return the least cost among the choices, and the place of its pad."""
    best = costs.argmin(axis=2)[..., None]
    return costs.min(axis=2), np.take_along_axis(places_of(pads), best, 2)[..., 0]

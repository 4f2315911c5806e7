"""Whether a UAV can get round its tour from pad to pad, with each UGV always at the best spot."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from rrrp_planner.mission import Mission, Uav, Ugv
from rrrp_planner.model.risk import Flights, risk_model
from rrrp_planner.model.timetable import timetable
from rrrp_planner.model.tour import Array
from rrrp_planner.model.wind import Wind

_ROAD_POINTS = 128  # on each UGV's route
_NEAREST_POINTS = 8  # of those, to each node: wind and zones seldom make another the best
_NEAREST_UGVS = 3  # a UGV counts if it is among these for any node
_RANDOM_SPOTS = 32
_SHARES = np.linspace(0.0, 1.0, 201)  # of a charge, among which the longest safe sortie is found

_Road = tuple[Array, Array]  # places and heights


@dataclass(frozen=True)
class Gap:
    """The least sortie that gets a UAV to a visit and then to a pad, which is too long for it."""

    visit: int
    effort: float
    places: list[complex]  # from pad to pad


@dataclass(frozen=True)
class _Transits:
    """The best flights between each visit of a cycle (a row) and each UGV (a column)."""

    effort: Array
    pads: Array


class RoundTrips:
    """One UAV among the pads. Efforts are in seconds of cruising in calm air."""

    def __init__(self, mission: Mission, uav: Uav) -> None:
        self.mission, self.uav = mission, uav
        model = risk_model(uav.energy, uav.speed)
        self.whole_battery = uav.battery_wh * 3600 / model.cruise_power
        self.endurance = self.whole_battery * max(mission.charger(uav).full - uav.reserve, 1e-6)
        there_and_back = Flights.of(np.outer(_SHARES * self.endurance, [0.5, 0.5]))
        risks = model.shortfall(there_and_back, self.endurance * model.cruise_power)
        safe = _SHARES[risks <= mission.planner.risk_tolerance]
        self.safe_effort = self.endurance * float(safe.max(initial=0.0))
        self._roads = _roads_near(mission, uav)
        self._pads, self._rises = _nearest_pads(uav, self._roads)

    def gap(self, wind: Wind) -> Gap | None:
        """Return the first gap in two laps, which begin at the node that is easiest to serve."""
        tour, count = self.uav.tour, self.uav.tour.visits_per_cycle
        out, back, legs = self._efforts(wind)
        round_trips = out.effort + back.effort
        if round_trips.max(axis=0).min() <= self.safe_effort:  # one UGV can serve every node
            return None
        first, ugv = divmod(int(round_trips.argmin()), round_trips.shape[1])
        spent, places = out.effort[first, ugv], [out.pads[first, ugv], tour.place(first)]
        for visit in range(first + 1, first + 2 * count + 1):
            here, there = (visit - 1) % count, visit % count
            in_reach = spent + back.effort[here] <= self.safe_effort
            recharged = np.where(in_reach, out.effort[there], math.inf)
            spent += legs[here]
            if recharged.min() < spent:
                spent, places = recharged.min(), [out.pads[there, recharged.argmin()]]
            places.append(tour.place(visit))
            if (effort := spent + back.effort[there].min()) > self.safe_effort:
                pad = back.pads[there, back.effort[there].argmin()]
                return Gap(visit, float(effort), [*places, pad])
        return None

    def detours(self, wind: Wind) -> Array:
        """Return the effort that a recharge adds after each visit, with UGVs at random spots."""
        mission, tour, rng = self.mission, self.uav.tour, np.random.default_rng(0)
        flight, least = mission.flight(self.uav, wind), np.inf
        for places, heights in self._roads:
            spots = rng.integers(len(places), size=_RANDOM_SPOTS)
            nodes, rises = tour.places[:, None], tour.heights[:, None] - heights[spots]
            back = flight.landings(nodes[:-1], places[spots], -rises[:-1])
            out = flight.launches(places[spots], nodes[1:], rises[1:])
            least = np.minimum(least, back.effort + out.effort)
        turnaround = flight.hover(mission.landing_time + mission.takeoff_time).effort
        return np.asarray(least + turnaround - timetable(tour, flight).legs.effort[:, None])

    def _efforts(self, wind: Wind) -> tuple[_Transits, _Transits, Array]:
        """Return the ways out, the ways back and the tour's legs. Arriving includes the hold."""
        mission, tour = self.mission, self.uav.tour
        flight, nodes = mission.flight(self.uav, wind), tour.places[:-1, None, None]
        holds = flight.hover(tour.cycle_holds()).effort
        out = flight.launches(self._pads, nodes, self._rises) + flight.hover(mission.takeoff_time)
        back = flight.landings(nodes, self._pads, -self._rises) + flight.hover(mission.landing_time)
        legs = timetable(tour, flight).legs.effort + np.roll(holds, -1)
        return self._least(out.effort + holds[:, None, None]), self._least(back.effort), legs

    def _least(self, efforts: Array) -> _Transits:
        best = efforts.argmin(axis=2)[..., None]
        return _Transits(efforts.min(axis=2), np.take_along_axis(self._pads, best, 2)[..., 0])


def _roads_near(mission: Mission, uav: Uav) -> list[_Road]:
    roads = [_road(mission, ugv) for ugv in usable_ugvs(mission)]
    gaps = [np.abs(uav.tour.places[:, None] - places).min(axis=1) for places, _ in roads]
    return [roads[n] for n in np.unique(np.argsort(gaps, axis=0)[:_NEAREST_UGVS])]


def _nearest_pads(uav: Uav, roads: list[_Road]) -> tuple[Array, Array]:
    """Return places on the roads, and how far below the node each is: by visit, UGV and choice."""
    nodes, pads, below = uav.tour.places[:-1, None], [], []
    for places, heights in roads:
        ranks = np.arange(_NEAREST_POINTS) % len(places)
        nearest = np.argsort(np.abs(nodes - places), axis=1)[:, ranks]
        pads.append(places[nearest])
        below.append(heights[nearest])
    return np.stack(pads, axis=1), uav.tour.heights[:-1, None, None] - np.stack(below, axis=1)


def usable_ugvs(mission: Mission) -> list[Ugv]:
    """Return the UGVs that are outside the zones for some of their route."""
    return [ugv for ugv in mission.ugvs if len(_road(mission, ugv)[0])]


def _road(mission: Mission, ugv: Ugv) -> _Road:
    tour = ugv.tour
    length = tour.cycle / 2 if tour.back_and_forth else tour.cycle
    marks = np.linspace(0.0, length, _ROAD_POINTS if length else 1)
    places, heights = (np.interp(marks, tour.marks, each) for each in (tour.places, tour.heights))
    allowed = ~mission.airspace.forbids(places)
    return places[allowed], heights[allowed]

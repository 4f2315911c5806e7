"""What is expected of a UAV's later sorties, and the cost-to-go tables that are made from it."""

from __future__ import annotations

import math

import numpy as np

from rrrp_planner.model.risk import Flights
from rrrp_planner.model.tour import Array
from rrrp_planner.planning.graph.cost_to_go import EFFORT_STEPS, CostToGo, Outlook
from rrrp_planner.planning.sortie import Sortie

_DRIFT = 0.04  # a relative change in what a table assumed, which makes it out of date
_CAUTIOUS_TOLERANCE = 0.01  # above this the user accepts more risk, and mishaps count for less
_MANY_NODES = 24  # to a cycle, from which on only the best of them may be tried


class Outlooks:
    """Keeps each UAV's table for as long as what it assumed holds. Only its `Outlook` is saved."""

    _outlooks: dict[str, Outlook]

    def __init__(self) -> None:
        self._outlooks = {}
        self._tables: dict[str, CostToGo] = {}
        self._checked: dict[str, Sortie] = {}

    def table(self, sortie: Sortie) -> CostToGo:
        """Return the table of a UAV to which some pad is on offer."""
        name, mission = sortie.name, sortie.scene.mission
        if name in self._outlooks and name not in self._tables:
            self._tables[name] = CostToGo(mission, sortie.uav, self._outlooks[name])
        table = self._tables.get(name)
        if table is None or not (self._checked.get(name) is sortie or _holds(table, sortie)):
            self._outlooks[name] = _outlook(sortie, table.recharge_cost if table else None)
            table = self._tables[name] = CostToGo(mission, sortie.uav, self._outlooks[name])
        self._checked[name] = sortie
        return table


def mishap_cost(sortie: Sortie) -> float:
    """Return the cost, in typical recharges, of a sortie with nothing to spare for a mishap."""
    return sortie.scene.params.mishap_cost * min(
        1.0, _CAUTIOUS_TOLERANCE / sortie.scene.risk_tolerance
    )


def later_risk(sortie: Sortie, effort: Array, doubt: Array) -> tuple[Array, Array]:
    """Return the risk of later sorties with legs like the tour's, and their effort's spread."""
    scene, limit, battery = sortie.scene, sortie.endurance, sortie.recharged
    lap = sortie.timetable.sums(np.array([0]), np.array([sortie.uav.tour.visits_per_cycle]))
    leg = np.clip(lap[1] / lap[0], limit / 20, np.maximum(effort, limit / 20))
    flights = Flights(effort * leg ** np.arange(4)[:, None], np.zeros(len(effort)))
    spare, variance = battery.spare(flights, sortie.uav.reserve)
    # By then there will have been plans, so a UGV is unsure only over the flight to it.
    ugvs = np.array(sortie.reach.ugvs if sortie.reach else [0])
    chase = scene.motion.variance(ugvs, np.array(scene.now + limit / 4)).mean()
    variance += chase / sortie.flight.speed**2 + sortie.timing_variance(effort) + doubt**2 + 1.0
    risk = battery.risk(flights, spare, variance)
    return np.where(effort > 0.95 * (sortie.uav.longest_sortie or math.inf), 1.0, risk), np.sqrt(
        variance
    )


def _outlook(sortie: Sortie, recharge_cost: float | None) -> Outlook:
    scene, reach, limit, legs = sortie.scene, sortie.reach, sortie.endurance, sortie.timetable.legs
    assert reach
    effort = np.linspace(0.0, limit, EFFORT_STEPS)
    # Legs on different headings feel an error in the wind differently, and partly cancel.
    risk, sd = later_risk(
        sortie, effort, effort * np.abs(legs.doubt).sum() / (legs.effort.sum() + 1e-9) / 2
    )
    allowed = scene.share * min(1.0, limit / scene.mission.planner.horizon)
    detour, charging = min(reach.detour + limit / 20, limit), sortie.charging
    many = len(reach.wasted) > _MANY_NODES
    return Outlook(
        time=scene.now,
        first_visit=sortie.next_visit,
        leaves_at=sortie.begins + float(sortie.to_next.time),
        batteries=scene.params.look_ahead,
        wind=sortie.flight.wind,
        pace=sortie.flight.pace,
        endurance=limit,
        safe_effort=float(effort[min(int(np.searchsorted(risk, allowed)), EFFORT_STEPS - 2)]),
        spread=float(sd[-1] / limit),
        mishap_time=sortie.mishap_time,
        mishap_cost=mishap_cost(sortie),
        charging=charging,
        detour=reach.detour,
        wasted=tuple(np.rint(reach.wasted).tolist()) if many else (),
        recharge_cost=recharge_cost or detour + float(charging.overhead(detour)),
        ugvs=reach.ugvs,
        courses=tuple(scene.courses[ugv] for ugv in reach.ugvs),
    )


def _holds(table: CostToGo, sortie: Sortie) -> bool:
    """Tell whether a table still describes what lies ahead of a UAV."""
    then, scene, flight = table.outlook, sortie.scene, sortie.flight
    changes = (
        math.log(sortie.endurance / then.endurance),
        math.log(sortie.charging.stay / then.charging.stay),
        flight.pace - then.pace,
        abs(flight.wind.velocity - then.wind.velocity) / flight.speed / 3,
        (mishap_cost(sortie) - then.mishap_cost) / 5,
        # The first table is made while the drain is still unknown.
        min(sortie.recharged.drain_variance**0.5 - then.spread / 2, 0.0) * 2,
    )
    if max(map(abs, changes)) > _DRIFT or sortie.reach is None or sortie.reach.ugvs != then.ugvs:
        return False
    if not table.covers(sortie.next_visit, sortie.begins + float(sortie.to_next.time)):
        return False
    # A table knows nothing of the stops for other UAVs, so a new one would be as far out.
    routes = table.motion.routes
    patrols = np.flatnonzero(routes.moves & ~(routes.stoppers & (scene.uavs_per_pad > 1)))
    times = scene.now + np.array([[0.3], [1.0]]) * then.endurance
    apart = scene.motion.place(np.array(then.ugvs)[patrols], times) - table.motion.place(
        patrols, times
    )
    return bool(np.abs(apart).max(initial=0.0) < _DRIFT / 2 * then.endurance * flight.speed)

"""The formulation of Asghar et al.: least delay, with the risk of the whole horizon."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from rrrp_planner.model.battery import Battery
from rrrp_planner.model.risk import leg_sums
from rrrp_planner.model.tour import Array
from rrrp_planner.planning.booking import weight_of
from rrrp_planner.planning.graph.departures import Search
from rrrp_planner.planning.graph.detours import Detours
from rrrp_planner.planning.graph.policy import Prices
from rrrp_planner.planning.sortie import Sortie

_TIE = 1e-3  # seconds; an equally good edge does not displace the standing one
_MOST_SLOTS = 200


class PaperPolicy:
    """Detours meet slots within the horizon, and a UAV may go without a recharge."""

    equal_slots = True

    def search(self, sortie: Sortie, usual: Search) -> Search:
        """Consider every slot of the horizon, and no rests."""
        slots = min(int(sortie.scene.mission.planner.horizon / usual.pitch) + 1, _MOST_SLOTS)
        return replace(usual, slots=slots, off_grid=False, spots=())

    def price(self, sortie: Sortie, detours: Detours) -> Prices:
        """Weigh each edge by the detour and by the rest of the horizon after it."""
        reaching = weight_of(detours.approach.risk)
        if sortie.committed:  # it is past replanning, and only reaching the pad matters
            return Prices(detours.delay, reaching)
        mission, resume = sortie.scene.mission, detours.departure.resume_visit
        horizon, holds = mission.planner.horizon, sortie.timetable.holds(resume)
        back = detours.back_time + holds, detours.back_effort + sortie.flight.hover(holds).effort
        left = np.maximum(sortie.begins + horizon - detours.end, 0.0)
        after = _tour_risk(sortie, sortie.recharged, resume, back, left, mission.takeoff_time)
        visit, ahead = np.array([sortie.next_visit]), (sortie.to_next.time, sortie.to_next.effort)
        without = _tour_risk(sortie, sortie.battery, visit, ahead, np.array([horizon]), 0.0)
        within = detours.start <= sortie.begins + max(horizon, sortie.charging.stay)
        return Prices(
            cost=np.where(within, detours.delay - _TIE * detours.standing, np.inf),
            weight=reaching + weight_of(after),
            no_recharge_risk=float(without[0]) if horizon < sortie.seconds_allowed else None,
        )

    def review_in(self, sortie: Sortie) -> float:
        """The replan period is enough."""
        return math.inf


def _tour_risk(
    sortie: Sortie,
    battery: Battery,
    visit: Array,
    ahead: tuple[Array, Array],
    duration: Array,
    hovering: float,
) -> Array:
    """Return the risk of flying for so long: to a visit, in a time and an effort, and then on."""
    table, (time, effort) = sortie.timetable, ahead
    end = table.time(visit) + np.maximum(duration - time, 0.0)
    last = np.maximum(table.left_by(end), visit)
    unfinished = table.between(last, last + 1)
    sums = (
        leg_sums(effort * np.minimum(duration / np.maximum(time, 1e-9), 1.0))
        + table.sums(visit, last)
        + leg_sums(unfinished.effort * (end - table.time(last)) / np.maximum(unfinished.time, 1e-9))
    )
    flights = sortie.flights(np.maximum(sums, 0.0), hovering)
    spare, variance = battery.spare(flights, sortie.uav.reserve)
    return battery.risk(flights, spare, variance + np.abs(table.between(visit, last).doubt) ** 2)

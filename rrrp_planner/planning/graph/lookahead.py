"""The policy for long missions: the risk until the pad, and the delay of all that follows."""

from __future__ import annotations

import math

import numpy as np
from scipy.special import ndtr

from rrrp_planner.model.tour import Array
from rrrp_planner.planning.booking import CERTAIN, weight_of
from rrrp_planner.planning.deadlines import is_uncharged
from rrrp_planner.planning.graph.cost_to_go import DEAD_END, CostToGo
from rrrp_planner.planning.graph.departures import AT_ONCE, SCOUTING, Search
from rrrp_planner.planning.graph.detours import Detours
from rrrp_planner.planning.graph.outlooks import Outlooks, mishap_cost
from rrrp_planner.planning.graph.policy import Prices
from rrrp_planner.planning.sortie import Sortie

_IDLE_SORTIE = 4 * DEAD_END  # going from pad to pad with no task done is for safety alone
_TOPPING_UP, _LEAST_GAIN = 6.0, 0.5  # typical recharges, for gaining none of that share of one
_WORTH_A_HOP = 0.2  # of a battery
_MOST_EXCESS = 3.0  # seconds of delay for each second of work


class LookaheadPolicy:
    """Plans each UAV's next recharge, however far off, with an eye on the ones after it."""

    equal_slots = False

    def __init__(self, outlooks: Outlooks) -> None:
        self._outlooks = outlooks

    def search(self, sortie: Sortie, usual: Search) -> Search:
        """Meeting at the first moment is cheapest; later slots help when pads or legs demand it."""
        return usual

    def price(self, sortie: Sortie, detours: Detours) -> Prices:
        """Add to each detour's delay the cost of where and how it leaves the UAV."""
        approach, scene = detours.approach, sortie.scene
        # Sorties shorter than the horizon recur within it, and each one runs its risk again.
        ends = sortie.begins + approach.airborne + detours.end - detours.start  # rests aside
        weight = np.minimum(weight_of(approach.risk) * sortie.repeats(ends), CERTAIN)
        if sortie.reach is None or len(detours) == 0:
            return Prices(detours.delay, weight)
        table, resume = self._outlooks.table(sortie), detours.departure.resume_visit
        # While a UGV stands for the recharge, no time passes as far as its position goes.
        arrival = detours.start + scene.motion.driven(detours.ugv, detours.end - detours.start)
        later = table.after(resume, arrival + detours.back_time, detours.back_effort)
        if not scene.params.look_ahead:
            later = -sortie.along_tour(resume).effort / sortie.endurance * table.recharge_cost
        mishap = mishap_cost(sortie) * ndtr(
            (sortie.mishap_time - approach.spare) / approach.spare_sd
        )
        penalty = mishap + _idleness(sortie, detours, later / table.recharge_cost)
        to_others = sortie.charging.pad_price * sortie.charging.stay
        change = _change(sortie, detours) * (table.recharge_cost + to_others)
        cost = _own_cost(sortie, detours) + later + penalty * table.recharge_cost
        if scene.on_call and scene.params.look_ahead:
            cost -= _recharges_saved(sortie, detours, table, cost, weight <= scene.share)
        return Prices(cost + change, weight)

    def review_in(self, sortie: Sortie) -> float:
        """The replan period is enough."""
        return math.inf


def _own_cost(sortie: Sortie, detours: Detours) -> Array:
    """Return a detour's delay, less the time that it takes to put back what the tasks have used."""
    charging = sortie.charging
    pad_time = charging.overhead(detours.wasted_effort)
    pad_time += np.minimum(detours.idle, charging.stay) / 2
    own = detours.delay - charging.per_effort * _task_effort(sortie, detours)
    return np.asarray(own + charging.pad_price * pad_time)


def _task_effort(sortie: Sortie, detours: Detours) -> Array:
    """Return how much of the charge that each recharge puts back has gone into tasks."""
    used = (sortie.charging.target - detours.approach.charge) / sortie.battery.rate
    return np.asarray(used - detours.wasted_effort)


def _recharges_saved(
    sortie: Sortie, detours: Detours, table: CostToGo, cost: Array, safe: Array
) -> Array:
    """Return what a longer sortie gains, where recharges cost more than the table knows.

    The table has a UGV on call wherever it is wanted. If this recharge costs more than that, so
    will the next ones, and the best is the one with the least excess for the work that it allows.
    """
    used = (sortie.charging.target - sortie.battery.charge) / sortie.battery.rate
    arrival = sortie.begins + sortie.to_next.time
    ideal = table.after(np.array(sortie.next_visit), arrival, used + sortie.to_next.effort)
    work = np.maximum(_task_effort(sortie, detours), 1.0)
    excess = np.min((cost - ideal) / work, where=safe, initial=np.inf)
    return np.asarray(work * np.clip(excess, 0.0, _MOST_EXCESS) * safe.any())


def _change(sortie: Sortie, detours: Detours) -> Array | float:
    """Return the cost of going back on what was published, in whole recharges."""
    if (booking := sortie.booking) is None:
        return 0.0
    moved = np.abs(detours.start - booking.start) / sortie.charging.stay
    # Half is for leaving from another place, and half for meeting at another time or UGV.
    moved = np.where(detours.ugv == booking.ugv, np.minimum(moved, 1.0), 1.0)
    return np.asarray(sortie.scene.params.change_cost * (~detours.standing + moved) / 2)


def _idleness(sortie: Sortie, detours: Detours, later: Array) -> Array | float:
    """Return the cost of going to a pad with a charge that has done no task."""
    visit, state = detours.departure.visit, sortie.state
    if sortie.has_left or is_uncharged(state):
        return 0.0
    fresh = (
        sortie.is_charged or bool(sortie.stay) or (state.idle_sorties > 0 and not sortie.is_down)
    )
    # One that scouts may yet reach its node.
    cost = np.where(visit == SCOUTING, _IDLE_SORTIE / 2, _IDLE_SORTIE * fresh * (visit == AT_ONCE))
    if sortie.charger.partial:  # a stay that adds little only puts off the wait for a real one
        gain = (sortie.charging.target - detours.approach.charge) / sortie.recharged.rate
        cost = cost + _TOPPING_UP * np.maximum(1 - gain / (_LEAST_GAIN * sortie.endurance), 0.0)
    if sortie.is_down or sortie.itinerary.spot:  # it is safe there, so to move must lead somewhere
        charge = sortie.stay.charge if sortie.stay else state.battery.charge
        topped_up = (sortie.charging.target - charge) / sortie.battery.rate
        gain = topped_up + sortie.to_next.effort - detours.back_effort  # as it reaches its tour
        futile = (later > DEAD_END / 2) | bool(sortie.stay and state.idle_sorties)
        futile |= (visit == AT_ONCE) & (gain < _WORTH_A_HOP * sortie.endurance)
        cost[futile & (cost >= _IDLE_SORTIE / 2)] = np.inf
    return cost

"""The policy for long missions: the risk until the pad, and the delay of all that follows."""

from __future__ import annotations

import math

import numpy as np
from scipy.special import ndtr

from rrrp_planner.model.tour import Array
from rrrp_planner.model.ugv_motion import UgvMotion
from rrrp_planner.planning import tuning
from rrrp_planner.planning.choice import HEAVIEST, weight_of
from rrrp_planner.planning.edges.cost_to_go import CostToGo
from rrrp_planner.planning.edges.departures import Search
from rrrp_planner.planning.edges.detours import Detours, is_standing
from rrrp_planner.planning.edges.policy import Prices
from rrrp_planner.planning.edges.sortie import Sortie
from rrrp_planner.planning.edges.tables import Tables, caution
from rrrp_planner.planning.scene import Scene


class LookaheadPolicy:
    """Plans each UAV's next recharge, however far off, with an eye on the ones after it."""

    equal_slots = False

    def __init__(self) -> None:
        self._tables = Tables()

    def begin(self, scene: Scene) -> None:
        """Start on a new plan."""
        self._tables.begin()

    def search(self, sortie: Sortie, pitch: float) -> Search:
        """Meeting at the first moment is cheapest; later times help when pads or legs demand it."""
        return Search(sortie.scene.offered, tuning.START_TIMES, off_grid=True)

    def price(self, sortie: Sortie, detours: Detours, motion: UgvMotion) -> Prices:
        """Add to each detour's delay the cost of where and how it leaves the UAV."""
        # Sorties shorter than the horizon recur within it, and each one runs its risk again.
        weight = weight_of(detours.approach.risk) * sortie.repeats(detours.stay.end)
        weight = np.minimum(weight, HEAVIEST)
        if sortie.reach is None or len(detours) == 0:
            return Prices(detours.delay, weight)
        table = self._tables.of(sortie)
        later = _later(sortie, detours, motion, table)
        penalty = _fragility(sortie, detours) + _change(sortie, detours)
        penalty += _topping_up(sortie, detours) + _idleness(
            sortie, detours, later / table.recharge_cost
        )
        return Prices(_own_cost(sortie, detours) + later + penalty * table.recharge_cost, weight)

    def review_in(self, sortie: Sortie) -> float:
        """The replan period is enough."""
        return math.inf


def _own_cost(sortie: Sortie, detours: Detours) -> Array:
    """Return the delay and the pad time of a detour, but not of recharging what tasks have used."""
    tariff, stay = sortie.tariff, detours.stay
    length = stay.end - detours.start
    # After a short stay the pad may stand empty again, and a long gap can take another UAV.
    idle = np.minimum(stay.idle_before + np.maximum(tariff.stay - length, 0.0) / 2, tariff.stay)
    cost = detours.delay + tariff.pad_price * tuning.IDLE_PRICE * idle
    cost += tuning.LATE_LAUNCH * (detours.departure.launch - sortie.begins)
    if not sortie.charger.partial:
        return np.asarray(cost + tariff.pad_price * length)
    # A slow pad takes longer over all of the charge.
    slowness = sortie.scene.slowness[detours.ugv]
    slow = length * (1 - sortie.scene.usual_slowness / slowness)
    return np.asarray(cost - length + slow + tariff.cost(detours.wasted_effort))


def _later(sortie: Sortie, detours: Detours, motion: UgvMotion, table: CostToGo) -> Array:
    driven = motion.driven(detours.ugv, detours.stay.end - detours.start)
    short = np.maximum(sortie.tariff.target - detours.stay.charge, 0.0) / sortie.recharged.rate
    arrival = detours.start + driven + detours.back_time
    return table.after(detours.departure.resume_visit, arrival, detours.back_effort + short)


def _fragility(sortie: Sortie, detours: Detours) -> Array:
    """Return the cost of faults that the stated risk does not cover."""
    approach = detours.approach
    mishap = sortie.mishap_cost(approach.spare, approach.spare_sd)
    halt = ndtr((approach.further_if_halted - approach.spare) / approach.spare_sd)
    return np.asarray(caution(sortie.scene) * (mishap + tuning.HALT * halt))


def _change(sortie: Sortie, detours: Detours) -> Array | float:
    """Return the cost of going back on what was published."""
    if sortie.booking is None or sortie.is_down:
        return 0.0
    shared_stops = len(sortie.scene.mission.uavs) > 1 and sortie.scene.routes.stoppers.any()
    moved = np.minimum(np.abs(detours.start - sortie.booking.start) / sortie.tariff.stay, 1.0)
    change = np.where(is_standing(sortie, detours), moved / 2, 1.0)
    if sortie.charger.partial:
        return tuning.CHANGE_ON_A_CURVE * change
    return (tuning.CHANGE_AMONG_STOPS if shared_stops else tuning.CHANGE) * change


def _topping_up(sortie: Sortie, detours: Detours) -> Array | float:
    """Return the cost of a stay that adds little: it only puts off the wait for a real one."""
    if sortie.has_left or not sortie.charger.partial:
        return 0.0
    gain = (
        (detours.stay.charge - detours.approach.charge) / sortie.recharged.rate / sortie.endurance
    )
    return np.asarray(tuning.TOPPING_UP * np.maximum(1 - gain / tuning.WORTHWHILE_GAIN, 0.0))


def _idleness(sortie: Sortie, detours: Detours, later: Array) -> Array | float:
    """Return the cost of going to a pad with a charge that has done no task."""
    departure, state = detours.departure, sortie.state
    fresh = sortie.is_charged or sortie.stay or (state.idle_sorties > 0 and not sortie.is_down)
    if not sortie.has_left and fresh:
        cost = np.full(len(detours), tuning.IDLE_SORTIE)
    else:
        cost = np.where(departure.scouts, tuning.IDLE_SORTIE, 0.0)
    cost[departure.scouts] /= 2  # it may yet reach its node
    if sortie.is_down:  # it is safe where it is, so to move must lead somewhere
        futile = (later > tuning.DEAD_END / 2) & (cost > 0)
        if sortie.stay:
            futile |= (state.idle_sorties > 0) | (
                departure.at_once & (detours.ugv == sortie.stay.ugv)
            )
        cost[futile] = np.inf
    return np.where(departure.from_node, 0.0, cost)

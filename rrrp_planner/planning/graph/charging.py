"""How far a UAV charges, and what a recharge costs in time on the pad."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rrrp_planner.model.battery import Battery
from rrrp_planner.model.charger import Charger
from rrrp_planner.model.tour import Array
from rrrp_planner.planning.graph.reach import Reach
from rrrp_planner.planning.params import CHARGING_EFFICIENCY
from rrrp_planner.planning.scene import Scene
from rrrp_planner.tracking.state import UavState

_LEVELS = np.linspace(0.0, 1.0, 101)
_USUAL_MARGIN = 0.05  # of charge above the reserve, with which a UAV reaches a pad
_UNLUCKY = 0.05  # of a battery, lost as the best node is seldom just where the charge runs low
_QUEUES_FORM = 0.6  # the share of the time for which pads are then wanted
_DEMAND_SCORE = 4.0  # standard deviations of charge to spare, on the way to the hardest node


@dataclass(frozen=True)
class ChargingPlan:
    """One UAV's recharges take ``fixed`` seconds, and ``per_effort`` for each second that it flew.

    That is exact for a swap, and for a curve wherever its lower part is straight.
    """

    target: float  # the charge to leave with
    stay: float  # the usual time on a pad, with landing and take-off
    fixed: float
    per_effort: float
    pad_price: float = 0.0  # the delay to other UAVs, for each second of a stay

    def overhead(self, wasted: Array | float) -> Array:
        """Return the part of a stay that buys no task time, if its detour wastes some effort."""
        return np.asarray(self.fixed + self.per_effort * wasted)


def plan_charging(state: UavState, scene: Scene, reach: Reach | None) -> ChargingPlan:
    """Return the recharges that give a UAV most time on task."""
    mission, battery, reserve = scene.mission, state.recharged, state.uav.reserve
    charger, (slowness, delay) = mission.charger(state.uav), scene.usual_pad
    full = min(charger.full, battery.charge)
    turnaround = mission.landing_time + mission.takeoff_time + delay
    if not charger.partial:
        stay = max(turnaround + slowness * mission.recharge_time, 1.0)
        price = _pad_price(scene, stay, max(full - reserve, 0.01) / battery.rate)
        return ChargingPlan(full, stay, stay, 0.0, price)
    low = reserve + min(_USUAL_MARGIN, (full - reserve) / 4)
    targets = np.append(_LEVELS[(low < _LEVELS) & (full > _LEVELS)], full)
    flights = np.maximum(targets - low, 1e-3) / battery.rate
    flights = np.minimum(flights, state.uav.longest_sortie or np.inf)
    stays = turnaround + slowness * charger.seconds(low, targets)
    tasks = flights - _UNLUCKY * flights[-1] - (reach.detour if reach else 0.0)
    # Where UAVs queue, a round lasts as long as all their stays.
    best = int((tasks / np.maximum(flights + stays, scene.uavs_per_pad * stays)).argmax())
    if reach:
        trip = reach.round_trip
        spread = np.hypot(trip.effort * battery.drain_variance**0.5, np.abs(trip.doubt))
        demand = low + float((trip.effort + _DEMAND_SCORE * spread).max()) * battery.rate
        best = min(max(best, int(np.searchsorted(targets, demand))), len(targets) - 1)
    per_effort = slowness * _seconds_per_charge(charger, low) * battery.rate
    fixed = max(float(stays[best] - per_effort * flights[best]), turnaround, 1.0)
    stay = max(float(stays[best]), 1.0)
    price = _pad_price(scene, stay, float(flights[best]))
    return ChargingPlan(float(targets[best]), stay, fixed, per_effort, price)


def joules_to_charge(battery: Battery, charge: Array | float, target: float) -> Array:
    """Return what recharges take from a UGV's own battery."""
    return np.asarray(np.maximum(target - charge, 0.0) * battery.capacity / CHARGING_EFFICIENCY)


def _pad_price(scene: Scene, stay: float, flight: float) -> float:
    load = scene.uavs_per_pad * stay / (stay + flight) * (scene.uavs_per_pad > 1)
    return scene.params.pad_price * min(max(load - _QUEUES_FORM, 0.0), 1.0)


def _seconds_per_charge(charger: Charger, charge: float) -> float:
    return float(charger.seconds(charge, charge + 0.05)) / 0.05

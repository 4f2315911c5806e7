"""How far each UAV charges, and what a second of pad time is worth."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from rrrp_planner.model.tour import Array
from rrrp_planner.planning import tuning
from rrrp_planner.planning.edges.reach import Reach
from rrrp_planner.planning.scene import Scene
from rrrp_planner.tracking.state import UavState

_LEVELS = np.linspace(0.0, 1.0, 101)
_DEMAND_SCORE = 4.0  # standard deviations of charge to spare, on the hardest leg


@dataclass(frozen=True)
class Tariff:
    """One UAV's recharges, which take ``fixed`` seconds and ``per_effort`` for what it has used.

    That is exact for a swap, and for a curve wherever its lower part is straight.
    """

    target: float  # the charge to leave with
    stay: float  # the usual time on a pad, with landing and take-off
    fixed: float
    per_effort: float
    pad_price: float  # seconds of the fleet's delay, for a second of pad time
    overrun: float  # seconds by which another's stay may keep it waiting, with nowhere else to go

    def cost(self, wasted_effort: Array) -> Array:
        """Return the cost of the pad time that a recharge adds to the mission."""
        return (self.fixed + self.per_effort * wasted_effort) * (1.0 + self.pad_price)


def tariffs(scene: Scene, reaches: Mapping[str, Reach | None]) -> dict[str, Tariff]:
    """Return each UAV's tariff."""
    uavs = [state for state in scene.fleet.uavs if state.uav.name in reaches]
    pads = sum(not pad.dead for n in scene.offered for pad in scene.fleet.ugvs[n].pads)
    sharing = len(uavs) / max(pads, 1)
    cycles = [_Cycle(state, scene, reaches[state.uav.name]) for state in uavs]
    targets = [cycle.best_target(sharing) for cycle in cycles]
    load = sum(c.busy_share(t) for c, t in zip(cycles, targets, strict=True)) / max(pads, 1)
    if load > 1.0:
        # The UAVs take turns, so a large battery must not make for a far longer turn.
        turn = tuning.LONGEST_TURN * min(c.task(t) for c, t in zip(cycles, targets, strict=True))
        targets = [c.limited(t, turn) for c, t in zip(cycles, targets, strict=True)]
    # A stay on a curve can be cut short, and a second pad or a site is somewhere else to go.
    alone = pads == 1 and len(uavs) > 1 and not scene.mission.landing_sites
    exposure = min(load / tuning.CROWDED_LOAD, 1.0) ** 2 if alone else 0.0
    price = round(tuning.PAD_PRICE * max(load - tuning.UNCONTENDED_LOAD, 0.0), 1)
    return {
        state.uav.name: cycle.tariff(cycle.enough(target), price, exposure)
        for state, cycle, target in zip(uavs, cycles, targets, strict=True)
    }


class _Cycle:
    """A UAV's usual round of flying and charging, for any target."""

    def __init__(self, state: UavState, scene: Scene, reach: Reach | None) -> None:
        mission, self._battery = scene.mission, state.recharged
        self._charger, self._reach = mission.charger(state.uav), reach
        self._full = min(self._charger.full, self._battery.charge)
        self._reserve = state.uav.reserve
        self._low = self._reserve + min(tuning.USUAL_MARGIN, (self._full - self._reserve) / 4)
        self._turnaround = mission.landing_time + mission.takeoff_time
        self._slowness = scene.usual_slowness

    def flight(self, target: Array | float) -> Array:
        return np.asarray(np.maximum(target - self._low, 1e-3) / self._battery.rate)

    def task(self, target: Array | float) -> Array:
        # The best node and the UGV are seldom just where and when they are wanted.
        unlucky = tuning.SMALL_SHARE * self.flight(self._full)
        return self.flight(target) - unlucky - (self._reach.detour if self._reach else 0.0)

    def stay(self, target: Array | float) -> Array:
        return self._turnaround + self._slowness * self._charger.seconds(self._low, target)

    def busy_share(self, target: float) -> float:
        stay = float(self.stay(target))
        return stay / (stay + float(self.flight(target)))

    def best_target(self, sharing: float) -> float:
        """Return the target that gives most time on task, with so many UAVs to a pad."""
        if not self._charger.partial:
            return self._full
        targets = np.append(_LEVELS[(self._low < _LEVELS) & (self._full > _LEVELS)], self._full)
        stay = self.stay(targets)
        share = self.task(targets) / np.maximum(self.flight(targets) + stay, sharing * stay)
        return float(targets[share.argmax()])

    def limited(self, target: float, task: Array) -> float:
        """Return the target, or a lower one that gives so many seconds on task."""
        excess = float(self.task(target) - task) * self._battery.rate
        return (
            round(target - excess, 2)
            if self._charger.partial and excess > 0 and task > 0
            else target
        )

    def enough(self, target: float) -> float:
        """Return the target, or a higher one if the tour's hardest node demands it."""
        if not (self._charger.partial and self._reach):
            return target
        trip = self._reach.round_trip
        spread = np.hypot(trip.effort * self._battery.drain_variance**0.5, np.abs(trip.doubt))
        effort = float((trip.effort + _DEMAND_SCORE * spread).max())
        demand = round(self._low + effort * self._battery.rate, 2)
        return min(max(target, demand), self._full)

    def tariff(self, target: float, pad_price: float, exposure: float) -> Tariff:
        step, charger = 0.05, self._charger
        steepness = charger.seconds(self._low, self._full) - charger.seconds(
            self._low + step, self._full
        )
        per_effort = self._slowness * float(steepness) / step * self._battery.rate
        stay = float(self.stay(target))
        fixed = max(stay - per_effort * float(self.flight(target)), self._turnaround, 1.0)
        overrun = min(
            tuning.OVERRUN * exposure * stay, tuning.MOST_SLACK * float(self.flight(target))
        )
        return Tariff(
            target, max(stay, 1.0), fixed, per_effort, pad_price, overrun * (not charger.partial)
        )

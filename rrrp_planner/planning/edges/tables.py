"""Keeps each UAV's cost-to-go table for as long as what it assumed holds."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtr

from rrrp_planner.model.tour import Array
from rrrp_planner.planning import tuning
from rrrp_planner.planning.edges.cost_to_go import PENALTY_STEPS, CostToGo, Penalties
from rrrp_planner.planning.edges.later_sorties import prospect
from rrrp_planner.planning.edges.sortie import Sortie
from rrrp_planner.planning.scene import Scene

# Batteries of tour that may have been flown, in a table that is good and in one that will do.
_FRESH, _USABLE = 0.8, 1.5
_ROUGHER = 3  # times the usual drift, for a rough table


def caution(scene: Scene) -> float:
    """Return how much faults outside the energy model count."""
    return min(1.0, tuning.CAUTIOUS_TOLERANCE / scene.risk_tolerance)


class Tables:
    """A table takes far longer to make than the rest of a plan, so few are made at a time."""

    def __init__(self) -> None:
        self._tables: dict[str, tuple[CostToGo, Array]] = {}
        self._checked: set[str] = set()
        self._made = 0

    def begin(self) -> None:
        """Start on a new plan."""
        self._checked, self._made = set(), 0

    def of(self, sortie: Sortie) -> CostToGo:
        """Return a UAV's table."""
        table, assumed = self._tables.get(sortie.name, (None, np.empty(0)))
        if table and sortie.name in self._checked:
            return table
        self._checked.add(sortie.name)
        facts, has_time = _facts(sortie), self._made < tuning.FINE_TABLES_A_PLAN
        # At busy pads the queue decides when and where, so a table can tell only roughly.
        busy = sortie.tariff.pad_price > 0
        shape = tuning.FINE_TABLE if has_time and not busy else tuning.COARSE_TABLE
        if table and table.covers(sortie, _USABLE):
            drift = np.abs(facts - assumed).max() / tuning.TABLE_DRIFT / (_ROUGHER if busy else 1)
            good = drift <= 1 and table.shape == shape and table.covers(sortie, _FRESH)
            same_ugvs = np.array_equal(table.ugvs, sortie.scene.offered)
            if good and same_ugvs and (busy or _ugvs_agree(table, sortie.scene)):
                return table
            if not has_time and len(table.ugvs) <= len(sortie.scene.offered):
                return table
        self._made += 1
        table = CostToGo(sortie, _penalties(sortie), shape, table.recharge_cost if table else None)
        self._tables[sortie.name] = (table, facts)
        return table


def _facts(sortie: Sortie) -> Array:
    """Return what a table rests on, scaled so that equal changes matter about equally."""
    battery, tariff, wind = sortie.recharged, sortie.tariff, sortie.flight.wind
    spread = (battery.drain_variance + battery.leg_variance / 4) ** 0.5
    sizes = [sortie.endurance, sortie.flight.speed, tariff.stay, (1 + spread) ** 2]
    winds = np.array([wind.velocity.real, wind.velocity.imag, wind.sd]) / sortie.flight.speed / 3
    others = [sortie.scene.risk_tolerance**-0.1, np.log1p(tariff.pad_price) / 5]
    return np.concatenate([np.log(sizes), winds, others])


def _ugvs_agree(table: CostToGo, scene: Scene) -> bool:
    times = scene.now + np.array([[0.3], [1.0]]) * table.limit
    drift = np.abs(scene.motion.place(table.ugvs, times) - table.motion.place(table.ugvs, times))
    return bool(drift.max() < tuning.TABLE_DRIFT / 2 * table.limit * table.flight.speed)


def _penalties(sortie: Sortie) -> Penalties:
    """Return what a later sortie costs beyond its delay, by its effort."""
    scene, limit, legs = sortie.scene, sortie.endurance, sortie.timetable.legs
    effort = np.linspace(0.0, limit, PENALTY_STEPS)
    # Legs on different headings feel an error in the wind differently, and partly cancel.
    doubt = effort * np.abs(legs.doubt).sum() / legs.effort.sum() / 2
    risk, spare, sd = prospect(sortie, sortie.recharged, effort, doubt)
    allowed = scene.share * min(1.0, limit / scene.mission.planner.horizon)
    # Past its allowance, a sortie's penalty climbs to a dead end's as the charge runs out.
    unsafe = effort[min(int(np.searchsorted(risk, allowed)), PENALTY_STEPS - 2)]
    penalty = tuning.DEAD_END * np.clip((effort - unsafe) / (limit - unsafe), 0.0, 1.0) ** 2
    mishap = sortie.mishap_cost(spare, sd)
    halt = tuning.HALT * np.minimum(2 * ndtr(-spare / sd), 1.0)
    return Penalties(penalty + caution(scene) * mishap, caution(scene) * halt)

"""Named faults, given their victims and their times for one run."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rrrp_planner.mission import Mission
from rrrp_planner.sim.conditions import PLANNER, Fault
from rrrp_planner.sim.faults import FAULTS, LOW_START


def inject(
    mission: Mission, names: Sequence[str], duration: float, seed: Sequence[int]
) -> tuple[Mission, list[Fault]]:
    """Return the mission and the faults of one run, with victims and times drawn from a seed."""
    rng, faults = np.random.default_rng([*seed, 1]), []
    for name in names:
        if name == LOW_START:
            mission = _start_low(mission)
            continue
        kind = FAULTS[name]
        vehicles = {"ugv": mission.ugvs, "all": mission.vehicles}.get(kind.victim, mission.uavs)
        victims = [PLANNER] if kind.victim == "planner" else [v.name for v in vehicles]
        if kind.victim in ("uav", "ugv"):
            victims = [victims[rng.integers(len(victims))]]
        changes = dict(kind.changes)
        if "drift" in changes:
            changes["drift"] *= cmath.rect(1.0, rng.uniform(0, 2 * math.pi))
        start = rng.uniform(0, duration / 2) if kind.sudden else 0.0
        timing = (start, kind.duration, kind.period, kind.cue, kind.cure)
        faults += [Fault(victim, changes, *timing) for victim in victims]
    return mission, faults


def _start_low(mission: Mission) -> Mission:
    """Start the first UAV and the first UGV where their tours come closest."""
    uav, ugv = mission.uavs[0], mission.ugvs[0]
    air, ground = (np.linspace(0, v.tour.cycle, 1000, endpoint=False) for v in (uav, ugv))
    gaps = np.abs(
        np.interp(air, uav.tour.marks, uav.tour.places)[:, None]
        - np.interp(ground, ugv.tour.marks, ugv.tour.places)
    )
    above, below = np.unravel_index(gaps.argmin(), gaps.shape)
    charge = 0.9 * uav.reserve or 0.05
    low = replace(uav, start_distance=float(air[above]), start_charge=charge, start_at=None)
    near = replace(ugv, start_distance=float(ground[below]))
    return replace(mission, uavs=(low, *mission.uavs[1:]), ugvs=(near, *mission.ugvs[1:]))

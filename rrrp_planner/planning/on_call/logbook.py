"""What the Planner remembers of a UGV on call: where it was blocked, and its trip to the depot."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from rrrp_planner.model.tour import flat
from rrrp_planner.tracking.state import FleetState, UgvState

BLOCKED_AFTER = 45.0  # seconds of standing, after which the road ahead is taken to be blocked
_BLOCKED_FOR = 600.0  # seconds until it is tried again, which double each time that it is blocked
_REMEMBERED = 7200.0  # seconds after that
_HELD_BY = 30.0  # metres from a UAV, for which a UGV may stand though its road is clear
_AT_DEPOT = 10.0  # metres


@dataclass(frozen=True)
class Blockage:
    """A road that a UGV could not drive along, from ``place`` towards the point ``ahead``."""

    place: complex
    ahead: complex
    until: float  # when it may be tried again


@dataclass(frozen=True)
class Logbook:
    """One UGV's record, as of the last plan."""

    ahead: complex | None = None  # the point that it was told to drive to first
    blockages: tuple[Blockage, ...] = ()
    stopped_for: float = 0.0  # when the last of those was noted
    depot_id: int = 0  # of the stop at the depot, while one is planned
    depot_from: float = math.inf  # when that stop begins

    def caught_up(self, state: UgvState, fleet: FleetState) -> Logbook:
        """Return the logbook with a new blockage, if the UGV has stood long enough for one."""
        now, flying = fleet.now, (uav for uav in fleet.uavs if uav.stay is None)
        blockages = [b for b in self.blockages if now < b.until + _REMEMBERED]
        stopped_for = state.motion.stopped_for
        noted = min(self.stopped_for, stopped_for)
        if stopped_for and any(math.dist(u.position, state.position) < _HELD_BY for u in flying):
            noted = stopped_for
        elif self.ahead is not None and stopped_for > noted + BLOCKED_AFTER:
            seconds = _BLOCKED_FOR * 2 ** sum(b.ahead == self.ahead for b in blockages)
            blockages.append(Blockage(flat(state.position), self.ahead, now + seconds))
            noted = stopped_for
        return replace(self, blockages=tuple(blockages), stopped_for=noted)

    def refill_left(self, state: UgvState, now: float) -> float | None:
        """Return the seconds left of a stop at the depot that has begun; negative if it is over."""
        depot = state.ugv.depot
        if depot is None or now < self.depot_from:
            return None
        is_there = abs(flat(state.position) - flat(depot.at)) <= _AT_DEPOT
        return self.depot_from + depot.swap_time - now if is_there else None

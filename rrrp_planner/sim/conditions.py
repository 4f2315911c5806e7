"""The ways in which a simulated vehicle can differ from its mission file."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

PLANNER = ""  # in place of a vehicle's name

# A state of a UAV. A UGV is in it when a UAV that it serves is, and the planner when any UAV is.
Cue = Literal[
    "any", "cruising", "half_empty", "outbound", "approach", "on_pad", "on_ground", "take_off"
]


@dataclass(frozen=True)
class Conditions:
    """The defaults describe a vehicle that is exactly as stated."""

    speed: float = 1.0  # times the stated speed; 0 stops a UGV
    descent: float = 1.0  # times the stated descent speed
    drift: complex = 0j  # metres east + i north that it strays from its route
    silent: bool = False  # a planner that is silent is dead
    cut_off: bool = False  # no orders reach it
    clock_error: float = 0.0  # seconds by which its reports are dated ahead
    in_service: bool = True  # what the operator tells the planner
    position_noise: float = 0.0  # standard deviation, m
    drain: float = 1.0  # times the modelled power
    capacity: float = 1.0  # times the stated battery
    gauge_noise: float = 0.0
    gauge_step: float = 0.0  # 0.01 reports whole percent
    gauge_sag: float = 0.0  # how far the reading dips early in a flight
    gauge_offset: float = 0.0  # -1 reads zero
    gauge_by_voltage: bool = False
    gauge_frozen: bool = False
    gauge_misses_charging: bool = False
    gauge_waits_for_swap: bool = False  # it shows a swap only once that is over
    recharge_share: float = 1.0  # below 1, recharges are cut short
    recharge_slowdown: float = 1.0
    pad_rate: float = 1.0  # of a UGV's first pad, times the stated rate
    pinned: bool = False  # cannot leave its pad
    deaf: bool = False  # forgets its assignment and takes no new one
    misses_departure: bool = False  # flies on past the next departure node, once
    by_hand: bool = False  # a pilot holds it at `drift` from where it was
    restarting: bool = False  # the planner or a Follower starts afresh once it runs again
    keeps_state: bool = False  # unless the planner has its state file
    drops_site: bool = False  # the last landing site was taken out of its mission meanwhile
    hangs: Literal["", "pads", "first"] = ""  # no landing ends there; "first" is one pad or site
    misses_pad: complex = 0j  # metres from its pad at which it comes down
    charge_delay: float = 0.0  # seconds from each touch-down until charging starts
    idle_drain: float = 0.0  # on the ground, as a share of the power to hover
    autopilot: Literal["", "holds", "returns"] = ""  # what it does, whatever its Follower says
    blind: bool = False  # its Follower gets no new positions of the UGVs
    road_closed: bool = False  # just ahead of a UGV on call
    recalled: bool = False  # the operator has called the fleet down
    urgent: bool = False  # the operator asks for a recharge now, once
    risk_tolerance: float = 0.0  # what the operator sets, if not 0


@dataclass(frozen=True)
class Fault:
    """Changed conditions for one vehicle, for a time, and perhaps again every ``period``.

    With a ``cue``, the start is put off until the first step that finds the victim so, and then
    by ``delay``. The fault is over for good at the first step that finds it as ``cure`` says.
    """

    vehicle: str
    changes: Mapping[str, Any]
    start: float = 0.0
    duration: float = math.inf
    period: float = math.inf
    cue: Cue | None = None
    cure: Cue | None = None
    delay: float = 0.0
    name: str = ""

    def is_active(self, time: float) -> bool:
        """Tell whether the fault applies at this time."""
        begun = self.cue is None and time >= self.start
        return begun and (time - self.start) % self.period < self.duration

    def after_seeing(self, time: float, victim_is: Callable[[Cue], bool]) -> Fault:
        """Return the fault with its cue or its cure taken, if that has come."""
        if self.cue and time >= self.start and victim_is(self.cue):
            return replace(self, start=time + self.delay, cue=None)
        if self.cure and self.is_active(time) and victim_is(self.cure):
            return replace(self, start=math.inf)
        return self


_AS_STATED = Conditions()


def conditions_of(faults: Iterable[Fault]) -> Conditions:
    """Return the conditions that some faults make together."""
    conditions = _AS_STATED
    for fault in faults:
        conditions = replace(conditions, **fault.changes)
    return conditions

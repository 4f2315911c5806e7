"""The named faults that a simulation can inject. It is light, since ``--help`` lists them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from rrrp_planner.sim.conditions import Cue

_ONE_STEP = 1e-3  # seconds: a fault with a cue begins on a step, so this lasts for just that one


@dataclass(frozen=True)
class FaultKind:
    """A fault with its victim and its start left open.

    One that is ``sudden`` begins at a random time in the first half of a run.
    """

    summary: str
    victim: Literal["uav", "ugv", "every uav", "all", "planner"]
    changes: Mapping[str, Any]
    sudden: bool = False
    duration: float = math.inf
    period: float = math.inf
    cue: Cue | None = None
    cure: Cue | None = None


FAULTS = {
    "drain-fast": FaultKind("every UAV drains 20 % faster", "every uav", {"drain": 1.2}),
    "drain-slow": FaultKind("every UAV drains 20 % slower", "every uav", {"drain": 0.8}),
    "drain-step": FaultKind("a UAV starts to drain 20 % faster", "uav", {"drain": 1.2}, True),
    "rough-gauge": FaultKind(
        "charge in whole percent, with 1 % noise and an 8 % sag",
        "every uav",
        {"gauge_step": 0.01, "gauge_noise": 0.01, "gauge_sag": 0.08},
    ),
    "noisy-odometry": FaultKind("5 m of noise on every position", "all", {"position_noise": 5.0}),
    "short-recharge": FaultKind(
        "a UAV's recharges stop half way, for a spell", "uav", {"recharge_share": 0.5}, True, 4000
    ),
    "slow-recharge": FaultKind(
        "recharges take 80 % longer", "every uav", {"recharge_slowdown": 1.8}
    ),
    "ugv-slow": FaultKind("a UGV slows by 25 %", "ugv", {"speed": 0.75}, True),
    "ugv-fast": FaultKind("a UGV speeds up by 15 %", "ugv", {"speed": 1.15}, True),
    "ugv-pauses": FaultKind("a UGV pauses for 120 s in 900", "ugv", {"speed": 0.0}, True, 120, 900),
    "ugv-strays": FaultKind(
        "a UGV goes 400 m off its route for 600 s in 4,000", "ugv", {"drift": 400}, True, 600, 4000
    ),
    "ugv-stops": FaultKind("a UGV stops for good", "ugv", {"speed": 0.0}, True),
    "missed-departure": FaultKind(
        "a UAV misses a departure", "uav", {"misses_departure": True}, True
    ),
    "ignored-orders": FaultKind(
        "a UAV ignores its assignments for 120 s in 3,000", "uav", {"deaf": True}, True, 120, 3000
    ),
    "manual-flight": FaultKind(
        "a pilot takes a UAV 300 m aside for 60 s", "uav", {"by_hand": True, "drift": 300}, True, 60
    ),
    "uav-silent": FaultKind(
        "a UAV is unheard for 400 s in 5,000", "uav", {"silent": True}, True, 400, 5000
    ),
    "ugv-silent": FaultKind(
        "a UGV is unheard for 900 s in 5,000", "ugv", {"silent": True}, True, 900, 5000
    ),
    "ugv-unheard": FaultKind("a UGV is never heard from", "ugv", {"silent": True}),
    "ugv-out-of-service": FaultKind(
        "a UGV is out of service for 5,000 s", "ugv", {"in_service": False}, True, 5000
    ),
    "voltage-gauge": FaultKind(
        "every gauge goes by voltage: a sag, a plateau, a knee",
        "every uav",
        {"gauge_by_voltage": True},
    ),
    "zero-readings": FaultKind(
        "a gauge reads 0 for 15 s in 1,700", "uav", {"gauge_offset": -1.0}, True, 15, 1700
    ),
    "gauge-jump": FaultKind(
        "a reading jumps up 40 points in cruise, until the next recharge",
        "uav",
        {"gauge_offset": 0.4},
        True,
        cue="half_empty",
        cure="on_pad",
    ),
    "gauge-frozen": FaultKind(
        "a reading freezes in cruise, for good", "uav", {"gauge_frozen": True}, True, cue="cruising"
    ),
    "gauge-no-rise": FaultKind(
        "a gauge stops counting what goes in", "uav", {"gauge_misses_charging": True}, True
    ),
    "worn-battery": FaultKind("a battery holds 75 % of what it says", "uav", {"capacity": 0.75}),
    "slow-descent": FaultKind("every UAV descends at half speed", "every uav", {"descent": 0.5}),
    "long-stay": FaultKind(
        "a UAV is once stuck on its pad for 600 s",
        "uav",
        {"pinned": True, "recharge_slowdown": 3.0},
        True,
        600,
        cue="on_pad",
    ),
    "dead-pad": FaultKind("a pad stops giving charge", "ugv", {"pad_rate": 0.0}, True),
    "slow-pad": FaultKind("a pad drops to half its rate", "ugv", {"pad_rate": 0.5}, True),
    "ugv-out-under-uav": FaultKind(
        "a UGV is out of service for 5,000 s, from when a UAV is on it",
        "ugv",
        {"in_service": False},
        True,
        5000,
        cue="on_pad",
    ),
    "report-from-future": FaultKind(
        "one report is dated a year ahead", "uav", {"clock_error": 3e7}, True, _ONE_STEP, cue="any"
    ),
    "link-lost": FaultKind(
        "a UAV is unheard and gets no orders for 400 s in 5,000",
        "uav",
        {"silent": True, "cut_off": True},
        True,
        400,
        5000,
    ),
    "planner-restart": FaultKind(
        "the planner restarts with no state while a UAV is on a pad",
        "planner",
        {"restarting": True},
        True,
        _ONE_STEP,
        cue="on_pad",
    ),
    "planner-killed": FaultKind("the planner dies for good", "planner", {"silent": True}, True),
}
LOW_START = "low-start"
FAULT_SUMMARIES = {name: kind.summary for name, kind in FAULTS.items()} | {
    LOW_START: "a UAV starts below its reserve, with a UGV beneath it"
}

"""What the search can do to a run, and how that is written. It is light, for ``--help``."""

from __future__ import annotations

import cmath
import math
import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, get_args

from rrrp_planner.sim.conditions import PLANNER, Cue, Fault
from rrrp_planner.sim.faults import FAULTS

Victim = Literal["uav", "ugv", "ugv on call", "planner"]

EVER = math.inf
_USUAL = {"after": 0.0, "delay": 0.0, "for": EVER}  # the times that a text may leave out
_BRIEF = (1.0, 10.0, 25.0)  # seconds
_SPELLS = (15.0, 45.0, 120.0, 300.0, 600.0)
_LATE_OR_NEVER = (*_SPELLS, EVER, EVER)
_AWKWARD: tuple[Cue, ...] = ("any", "outbound", "approach", "on_pad", "on_ground", "take_off")
_FLYING: tuple[Cue, ...] = ("cruising", "outbound", "approach", "take_off")
_DELAYS = (0.0, 0.0, 0.0, 5.0, 15.0, 40.0, 90.0)  # seconds after the cue
_TOGETHER = 0.7  # how often a further mishap comes at about the time of the first


@dataclass(frozen=True)
class Kind:
    """A change of conditions, with the moments and the spells that the search draws from."""

    victim: Victim
    changes: Mapping[str, Any]
    cues: Sequence[Cue] = _AWKWARD
    spells: Sequence[float] = _LATE_OR_NEVER
    cure: Cue | None = None
    weight: float = 1.0


def _named_fault(name: str, spells: Sequence[float] = (EVER,), cues: Sequence[Cue] = ()) -> Kind:
    fault = FAULTS[name]
    victim: Victim = "ugv" if fault.victim == "ugv" else "uav"
    return Kind(victim, fault.changes, cues or _AWKWARD, spells, fault.cure, weight=0.3)


_UNHEARD, _DEAF = {"silent": True}, {"cut_off": True}
_DIES = {"restarting": True, "silent": True}
_EDITED = _DIES | {"keeps_state": True, "drops_site": True}
KINDS = {
    # Steps that are late or never end
    "landing-hangs": Kind("uav", {"hangs": "first"}, ("any", "approach")),
    "cannot-dock": Kind("uav", {"hangs": "pads"}, ("any", "approach")),
    "pads-blocked": Kind("ugv", {"hangs": "pads"}, ("any", "approach")),
    "take-off-hangs": Kind("uav", {"pinned": True}, ("on_pad", "on_pad", "on_ground"), weight=2),
    "no-contact": Kind("uav", {"recharge_slowdown": EVER}, ("approach",), (EVER,), "take_off"),
    "charge-stalls": Kind("uav", {"recharge_slowdown": EVER}, ("approach", "on_pad"), weight=0.5),
    "hot-pack": Kind("uav", {"charge_delay": 400.0}, ("any",), (EVER,), weight=0.5),
    # Links
    "uav-unheard": Kind("uav", _UNHEARD, weight=1.5),
    "uav-deaf": Kind("uav", _DEAF, weight=1.5),
    "uav-link-lost": Kind("uav", _UNHEARD | _DEAF, weight=1.5),
    "uav-blind": Kind("uav", {"blind": True}, weight=0.5),
    "ugv-unheard": Kind("ugv", _UNHEARD),
    "ugv-deaf": Kind("ugv", _DEAF, weight=0.5),
    # Processes
    "planner-restores": Kind("planner", _DIES | {"keeps_state": True}, weight=1.5),
    "planner-forgets": Kind("planner", _DIES, spells=(*_BRIEF, *_SPELLS), weight=1.5),
    "site-removed": Kind("planner", _EDITED, spells=_BRIEF, weight=0.5),
    "follower-restarts": Kind("uav", {"restarting": True, "autopilot": "holds"}, spells=_BRIEF),
    "follower-dies": Kind("uav", {"restarting": True, "autopilot": "returns"}),
    "reboots": Kind("uav", _DIES | _DEAF | {"pinned": True}, ("on_pad",), (20.0, 60.0), weight=0.5),
    # Aircraft
    "returns-home": Kind("uav", {"autopilot": "returns"}, _FLYING),
    "misses-pad": Kind("uav", {"misses_pad": 20j}, ("approach",), (EVER,), "on_ground"),
    "idle-drain": Kind("uav", {"idle_drain": 0.2}, ("any",), (EVER,), weight=0.5),
    "swap-unseen": Kind("uav", {"gauge_waits_for_swap": True}, ("any",), (EVER,), weight=0.5),
    # UGVs on call
    "road-closed": Kind("ugv on call", {"road_closed": True}, weight=4),
    "ugv-crawls": Kind("ugv on call", {"speed": 0.4}, weight=3),
    "ugv-cut-off": Kind("ugv on call", _UNHEARD | _DEAF, weight=3),
    "driver-restarts": Kind("ugv on call", {"restarting": True, "speed": 0.0}, spells=_BRIEF),
    # The operator
    "recall": Kind("planner", {"recalled": True}, weight=2),
    "recharge-now": Kind("uav", {"urgent": True}, spells=(10.0,)),
    "uav-out-of-service": Kind("uav", {"in_service": False}),
    "ugv-out-of-service": Kind("ugv", {"in_service": False}),
    "less-risk": Kind("planner", {"risk_tolerance": 1e-4}, spells=(EVER,), weight=0.3),
    "more-risk": Kind("planner", {"risk_tolerance": 0.2}, spells=(EVER,), weight=0.3),
    # The faults of `rrrp simulate`
    "manual-flight": _named_fault("manual-flight", (20.0, 60.0), _FLYING),
    "zero-readings": _named_fault("zero-readings", (1.0, 15.0)),
    "report-from-future": _named_fault("report-from-future", (1.0,)),
    "gauge-jump": _named_fault("gauge-jump", cues=("half_empty",)),
    "gauge-frozen": _named_fault("gauge-frozen", cues=("cruising",)),
    **{
        name: _named_fault(name, _LATE_OR_NEVER)
        for name in ("ugv-slow", "ugv-stops", "ugv-strays", "dead-pad", "slow-pad")
    },
    **{
        name: _named_fault(name)
        for name in (
            *("drain-step", "rough-gauge", "noisy-odometry", "short-recharge", "slow-recharge"),
            *("missed-departure", "gauge-no-rise", "slow-descent", "ugv-fast"),
        )
    },
}


@dataclass(frozen=True)
class Mishap:
    """One of the `KINDS`, to strike ``delay`` seconds after the first ``cue`` from ``after``."""

    kind: str
    vehicle: str = PLANNER
    cue: Cue = "any"
    after: float = 0.0
    delay: float = 0.0
    lasts: float = EVER

    @classmethod
    def parse(cls, text: str) -> Mishap:
        """Read what `str` writes. Raises ValueError."""
        kind, *parts = text.split(",")
        if kind not in KINDS:
            raise ValueError(f"there is no mishap {kind!r}; use one of {', '.join(KINDS)}")
        keys = dict(part.partition("=")[::2] for part in parts)
        vehicle, cue = keys.pop("on", PLANNER), keys.pop("when", "any")
        if cue not in get_args(Cue):
            raise ValueError(f"there is no moment {cue!r}; use one of {', '.join(get_args(Cue))}")
        try:
            times = [float(keys.pop(key, value)) for key, value in _USUAL.items()]
        except ValueError:
            times = [math.nan]
        if keys or not all(time >= 0 for time in times) or EVER in times[:2]:
            raise ValueError(
                f"{text!r} will not do; write KIND,on=VEHICLE,when=MOMENT,after=S,delay=S,for=S "
                "with seconds of 0 or more, and leave out what you do not need"
            )
        return cls(kind, vehicle, cue, *times)  # type: ignore[arg-type]

    def __str__(self) -> str:
        times = {"after": self.after, "delay": self.delay, "for": self.lasts}
        parts = [self.kind, *[f"on={self.vehicle}"] * bool(self.vehicle)]
        parts += [f"when={self.cue}"] * (self.cue != "any")
        parts += [f"{key}={time:.15g}" for key, time in times.items() if time != _USUAL[key]]
        return ",".join(parts)

    def fault(self, step: float) -> Fault:
        """Return it as a fault that lasts for one step at least."""
        kind = KINDS[self.kind]
        changes = dict(kind.changes)
        if "drift" in changes:  # in a direction that the text of the mishap fixes
            changes["drift"] *= cmath.rect(1.0, self.after)
        timing = (self.after, max(self.lasts, step), EVER, self.cue, kind.cure, self.delay)
        return Fault(self.vehicle, changes, *timing, name=self.kind)


def draw_mishaps(
    seed: int, victims: Mapping[Victim, Sequence[str]], latest: float, has_sites: bool
) -> tuple[Mishap, ...]:
    """Return one to three mishaps, which wait for their cues from no later than ``latest``."""
    rng = random.Random(f"mishaps {seed}")
    first, mishaps = rng.uniform(0, latest), []
    weights = [kind.weight * bool(victims[kind.victim]) for kind in KINDS.values()]
    for name in rng.choices(list(KINDS), weights, k=rng.randint(1, 3)):
        kind = KINDS[name]
        cue = rng.choice([cue for cue in kind.cues if has_sites or cue != "on_ground"])
        after = first if rng.random() < _TOGETHER else rng.uniform(0, latest)
        # A delay would carry a mishap that suits only some moments past them.
        delay = rng.choice(_DELAYS) if kind.cues is _AWKWARD and cue != "any" else 0.0
        victim, lasts = rng.choice(victims[kind.victim]), rng.choice(kind.spells)
        mishaps.append(Mishap(name, victim, cue, round(after), delay, lasts))
    return tuple(mishaps)

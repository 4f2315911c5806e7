"""The banner: whether every aircraft is safe, and with what odds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from rrrp_planner.console.alerts import Alert, Level
from rrrp_planner.console.snapshot import Snapshot, silence
from rrrp_planner.console.wording import duration, percent
from rrrp_planner.mission import Mission

SAFE = "ok"


@dataclass(frozen=True)
class Verdict:
    """``level`` is SAFE or a `Level`."""

    level: str
    headline: str
    odds: str


def verdict_on(mission: Mission, snapshot: Snapshot, alerts: Sequence[Alert]) -> Verdict:
    """Return the banner. It says "safe" only while no alert is above a notice."""
    level, headline = next(
        (at, words) for at, words in _headlines(mission, snapshot, alerts) if words
    )
    return Verdict(level, headline, _odds(mission, snapshot, alerts))


def _headlines(
    mission: Mission, snapshot: Snapshot, alerts: Sequence[Alert]
) -> list[tuple[str, str | None]]:
    """Return what the banner could say, gravest first. What does not apply has no words."""
    uavs, ugvs = ([each.name for each in fleet] for fleet in (mission.uavs, mission.ugvs))
    every = {1: "The aircraft is", 2: "Both aircraft are"}.get(len(uavs))
    every = every or f"All {len(uavs)} aircraft are"
    of_fleet = {alert.kind: alert.level for alert in alerts if not alert.vehicle}
    critical, warning, stopped = Level.CRITICAL, Level.WARNING, Level.STOPPED

    def among(names: list[str], level: Level) -> list[str]:
        return [n for n in names if any((a.vehicle, a.level) == (n, level) for a in alerts)]

    def aircraft(level: Level, one: str, several: str) -> str | None:
        if len(names := among(uavs, level)) > 1:
            return f"{len(names)} of {len(uavs)} aircraft {several}"
        return f"{names[0]} {one}" if names else None

    def chargers(level: Level, words: str) -> str | None:
        if len(names := among(ugvs, level)) > 1:
            return f"{words} {len(names)} chargers"
        return f"{words} {names[0]}" if names else None

    def when(condition: object, words: str) -> str | None:
        return words if condition else None

    all_down, parked = _all_down(mission, snapshot), warning if among(uavs, warning) else stopped
    halted = any(alert.level is stopped for alert in alerts) or not any(map(snapshot.counts, uavs))
    return [
        (critical, next((f"{a.vehicle} was lost" for a in alerts if a.kind == "lost"), None)),
        (critical, when(any(a.kind.startswith("breach ") for a in alerts), "A promise was broken")),
        (critical, aircraft(critical, "is in danger", "are in danger")),
        (critical, chargers(critical, "An aircraft is in danger: check")),
        (critical, when(of_fleet.get("over budget") is critical, "The risk is over the limit")),
        (critical, when(critical in of_fleet.values(), "The planner is in trouble")),
        (warning, when("no plan" in of_fleet, "Waiting for the first plan")),
        (warning, when(of_fleet.get("over budget") is warning, "The risk is over the limit")),
        (warning, when("high risk" in of_fleet, "The risk is high")),
        (warning, when("wind" in of_fleet, "The wind may be strong")),
        (warning, when(warning in of_fleet.values(), "The planner needs attention")),
        (parked, when(all_down and snapshot.recalled, f"{every} down, and recalled")),
        (parked, when(all_down and halted, f"{every} down, and work has stopped")),
        (warning, aircraft(warning, "needs attention", "need attention")),
        (stopped, aircraft(stopped, "has stopped work", "have stopped work")),
        (warning, chargers(warning, "No aircraft is in danger, but check")),
        (stopped, when(halted, "Not all of the work can go on")),
        (stopped, when(snapshot.recalled, "The fleet is recalled, and coming down")),
        (SAFE, f"{every} safe"),
    ]


def _all_down(mission: Mission, snapshot: Snapshot) -> bool:
    """Return whether every UAV is seen to be down. One that is silent may have taken off."""
    return all(
        snapshot.is_down(uav.name) and not silence(mission, uav, snapshot.statuses[uav.name])
        for uav in mission.uavs
    )


def _odds(mission: Mission, snapshot: Snapshot, alerts: Sequence[Alert]) -> str:
    if (plan := snapshot.plan) is None:
        return ""
    uavs = [uav.name for uav in mission.uavs]
    # The plan's risk counts an aircraft that is held on the ground as a certain failure.
    held = any(alert.kind == "over budget" and alert.level is Level.STOPPED for alert in alerts)
    left_out = [name for name in uavs if not snapshot.counts(name)]
    if _all_down(mission, snapshot) and (held or snapshot.recalled or left_out == uavs):
        return "No aircraft is in the air."
    if left_out == uavs:
        return "The plan covers no aircraft."
    if held:
        event, risk = "runs out before its next pad", snapshot.flight_risk()
    else:
        event = f"runs out or is stranded within {duration(mission.planner.horizon)}"
        risk = 1.0 - plan.success_probability
    names = " or ".join(left_out) if len(left_out) <= 2 else f"{len(left_out)} aircraft"
    return (
        f"In the wind as estimated, the chance that any {event} is {percent(risk)}; "
        f"the limit is {percent(plan.risk_tolerance)}."
    ) + (f" It does not fully count {names}." if names else "")

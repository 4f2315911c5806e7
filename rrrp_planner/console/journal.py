"""The log of events: what has changed from one snapshot to the next, and why."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence

from rrrp_planner.console.alerts import Alert, Level
from rrrp_planner.console.frames import Json, number
from rrrp_planner.console.snapshot import DOWN, Snapshot
from rrrp_planner.console.wording import (
    describe_causes,
    describe_orders,
    describe_uav,
    special_reason,
)
from rrrp_planner.mission import Mission
from rrrp_planner.planning.plan import Assignment, Plan

_KEPT = 5000  # entries: about 1 MB
_RETIMED = 60.0  # seconds by which a recharge must have moved for that to be news


class Journal:
    """The newest entries. Each has a number, counted from 1."""

    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self._entries: deque[Json] = deque(maxlen=_KEPT)
        self._alerts: dict[tuple[str, str, Level], Alert] = {}
        self._told: dict[str, Assignment] = {}  # each UAV's orders as last logged
        self.count = 0

    def add(self, time: float, level: Level, text: str, vehicle: str = "", why: str = "") -> None:
        """Log an event."""
        self.count += 1
        entry = {"time": number(time, 1), "level": level, "vehicle": vehicle, "text": text}
        self._entries.append(entry | {"why": why, "number": self.count})

    def since(self, count: int) -> list[Json]:
        """Return the entries after the first ``count``, oldest first."""
        return list(self._entries)[count - self.count :] if count < self.count else []

    def compare(self, before: Snapshot | None, now: Snapshot, alerts: Sequence[Alert]) -> None:
        """Log what is new in a snapshot."""
        if before:
            self._note_landings(before, now)
        else:
            for notice in self._mission.notices:
                self.add(now.time, Level.WARNING, f"Mission file: {notice}")
        self._note_alerts(now.time, alerts)
        if now.plan and (before is None or now.plan is not before.plan):
            self._note_plan(now.time, now.plan)

    def _note_landings(self, before: Snapshot, now: Snapshot) -> None:
        for uav in self._mission.uavs:
            old, new = before.statuses[uav.name], now.statuses[uav.name]
            if old.position and old.phase != new.phase and {old.phase, new.phase} & set(DOWN):
                text = describe_uav(new, now.orders(uav.name)) if new.phase in DOWN else "Took off"
                charge = "" if new.charge is None else f" with {new.charge:.0%}"
                self.add(now.time, Level.NOTICE, text + charge, uav.name)

    def _note_alerts(self, time: float, alerts: Sequence[Alert]) -> None:
        before, self._alerts = self._alerts, {(a.vehicle, a.kind, a.level): a for a in alerts}
        for key, alert in before.items():
            if key not in self._alerts:
                self.add(time, Level.NOTICE, f"Cleared: {alert.text}", alert.vehicle)
        for key, alert in self._alerts.items():
            if key not in before:
                self.add(time, alert.level, alert.text, alert.vehicle)

    def _note_plan(self, time: float, plan: Plan) -> None:
        causes = describe_causes(plan.causes)
        for name, orders in plan.assignments.items():
            if name not in self._told or _differ(self._told[name], orders):
                text = describe_orders(self._mission, orders, self._told.get(name), time)
                self._told[name] = orders
                why = "; ".join(filter(None, (causes, special_reason(orders))))
                self.add(time, Level.NOTICE, text, name, why)


def _differ(old: Assignment, new: Assignment) -> bool:
    if (old.action, old.ugv, old.pad) != (new.action, new.ugv, new.pad):
        return True
    return abs(old.rendezvous_time - new.rendezvous_time) > _RETIMED

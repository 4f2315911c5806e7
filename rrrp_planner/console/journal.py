"""The log of events: what has changed from one snapshot to the next, and why."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from datetime import datetime, timezone

from rrrp_planner.console.alerts import Alert, Level
from rrrp_planner.console.event_file import EventFile
from rrrp_planner.console.frames import Json, number
from rrrp_planner.console.snapshot import DOWN, Snapshot
from rrrp_planner.console.wording import (
    describe_causes,
    describe_orders,
    describe_uav,
    percent,
    special_reason,
)
from rrrp_planner.mission import Mission
from rrrp_planner.planning.plan import Assignment, Plan
from rrrp_planner.tracking.state import Health

_KEPT = 5000  # entries: about 1 MB
_RETIMED = 60.0  # seconds by which a recharge must have moved for that to be news
_ACKNOWLEDGED = "Acknowledged: "


class Journal:
    """The newest entries. Each has a number, counted from 1.

    With a file, it begins with what that holds, and adds to it.
    """

    def __init__(self, mission: Mission, file: EventFile | None = None) -> None:
        self._mission, self.file = mission, file
        self._entries: deque[Json] = deque(maxlen=_KEPT)
        self._alerts: dict[tuple[str, str], Alert] = {}  # both by vehicle and kind
        self._unacknowledged: dict[tuple[str, str], Json] = {}
        self._told: dict[str, Assignment] = {}  # each UAV's orders as last logged
        self._errands: dict[str, str] = {}  # and why each UGV on call drives
        self._limit = mission.planner.risk_tolerance
        self.count = 0
        if file:
            for entry in file.read():
                self._keep(entry)
            self.add(None, Level.NOTICE, "The console started")

    @property
    def unacknowledged(self) -> list[Json]:
        """The last entry of each critical alert that no operator has acknowledged yet."""
        return list(self._unacknowledged.values())

    def add(
        self,
        time: float | None,
        level: Level,
        text: str,
        vehicle: str = "",
        why: str = "",
        kind: str = "",
        by: str = "",
    ) -> None:
        """Log an event. ``kind`` is that of its alert, and ``by`` is an operator's address."""
        entry = {"time": number(time, 1), "level": level, "vehicle": vehicle, "text": text}
        entry |= {"why": why, "kind": kind} | ({"by": by} if by else {})
        if self.file:
            entry = {"utc": datetime.now(timezone.utc).isoformat(timespec="seconds")} | entry
            self.file.append(entry, sync=bool(by) or level is Level.CRITICAL)
        self._keep(entry)

    def acknowledge(self, time: float | None, seen: int, by: str) -> None:
        """Acknowledge the critical alerts up to an entry's number. Any that came later stay."""
        for entry in self.unacknowledged:
            if entry["number"] <= seen:
                text = _ACKNOWLEDGED + entry["text"]
                self.add(time, Level.NOTICE, text, entry["vehicle"], kind=entry["kind"], by=by)

    def _keep(self, entry: Json) -> None:
        self.count += 1
        self._entries.append(entry | {"number": self.count})
        key = (entry["vehicle"], entry["kind"])
        if entry["level"] == Level.CRITICAL:
            self._unacknowledged[key] = self._entries[-1]
        elif entry.get("by") and entry["text"].startswith(_ACKNOWLEDGED):
            self._unacknowledged.pop(key, None)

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
        self._note_alerts(now, alerts)
        if now.plan and (before is None or now.plan is not before.plan):
            self._note_plan(now.time, now.plan)

    def _note_landings(self, before: Snapshot, now: Snapshot) -> None:
        for uav in self._mission.uavs:
            old, new = before.statuses[uav.name], now.statuses[uav.name]
            if old.position and old.phase != new.phase and {old.phase, new.phase} & set(DOWN):
                text = describe_uav(new, now.orders(uav.name)) if new.phase in DOWN else "Took off"
                charge = "" if new.charge is None else f" with {new.charge:.0%}"
                self.add(now.time, Level.NOTICE, text + charge, uav.name)

    def _note_alerts(self, now: Snapshot, alerts: Sequence[Alert]) -> None:
        standing = {(alert.vehicle, alert.kind): alert for alert in reversed(alerts)}
        new = {
            (alert.vehicle, alert.level)
            for key, alert in standing.items()
            if key not in self._alerts
        }
        for key, alert in list(self._alerts.items()):
            if key not in standing and _would_show(now, alert):
                if (alert.vehicle, alert.level) not in new:  # or else it has only become another
                    self.add(now.time, Level.NOTICE, f"Cleared: {alert.text}", alert.vehicle)
                del self._alerts[key]
        for key, alert in reversed(standing.items()):
            if key not in self._alerts or self._alerts[key].level is not alert.level:
                self.add(now.time, alert.level, alert.text, alert.vehicle, kind=alert.kind)
        self._alerts |= standing

    def _note_plan(self, time: float, plan: Plan) -> None:
        causes = describe_causes(plan.causes)
        if plan.risk_tolerance != self._limit:
            self._limit = plan.risk_tolerance
            self.add(time, Level.NOTICE, f"The risk limit is now {percent(self._limit)}")
        for name, drive in plan.drives.items():
            if drive.reason != self._errands.get(name, ""):
                self._errands[name] = drive.reason
                if drive.reason:
                    self.add(time, Level.NOTICE, drive.reason, name, causes)
        for name, orders in plan.assignments.items():
            if name not in self._told or _differ(self._told[name], orders):
                text = describe_orders(self._mission, orders, self._told.get(name), time)
                self._told[name] = orders
                why = "; ".join(filter(None, (causes, special_reason(orders))))
                self.add(time, Level.NOTICE, text, name, why)


def _would_show(now: Snapshot, alert: Alert) -> bool:
    """Return whether an alert would be seen if it still stood. If not, it has not cleared."""
    status = now.statuses.get(alert.vehicle)
    return bool(now.plan) and not (status and status.health in (Health.SILENT, Health.UNHEARD))


def _differ(old: Assignment, new: Assignment) -> bool:
    if (old.action, old.ugv, old.pad) != (new.action, new.ugv, new.pad):
        return True
    return abs(old.rendezvous_time - new.rendezvous_time) > _RETIMED

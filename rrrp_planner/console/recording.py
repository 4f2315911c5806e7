"""A mission so far, in bounded memory: the source of both the live page and the report."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, replace

from rrrp_planner.console.alerts import Alert, Level, find_alerts, gravest_first
from rrrp_planner.console.doubts import Doubts
from rrrp_planner.console.event_file import EventFile
from rrrp_planner.console.frames import encode, frame_json, plan_json, site_json
from rrrp_planner.console.halts import Halts
from rrrp_planner.console.journal import Journal
from rrrp_planner.console.snapshot import Snapshot
from rrrp_planner.console.visits import Visits
from rrrp_planner.mission import Mission
from rrrp_planner.planning import Plan, Planner

# A vehicle takes up to 1 kB in a moment, so these keep a report small enough to send.
_VEHICLE_MOMENTS = 15_000
_FEWEST_MOMENTS, _MOST_MOMENTS = 100, 2000
_RECENT_SHARE = 0.2  # of the moments, which are not thinned: they show how a run ended


@dataclass(frozen=True)
class Moment:
    """A frame and the plan that stood then, as JSON. Moments with one plan share its text."""

    number: int
    time: float
    frame: str
    plan_number: int
    plan: str
    charges: tuple[float | None, ...]


class Recording:
    """Keeps the latest moments, and a sample of the others that thins as the mission grows."""

    def __init__(self, mission: Mission, title: str = "", events: EventFile | None = None) -> None:
        self.mission = mission
        self.site = encode(site_json(mission, title))
        self.journal = Journal(mission, events)
        self.visits = Visits(mission)
        self._doubts, self._halts = Doubts(mission), Halts(mission)
        self.snapshot: Snapshot | None = None
        room = min(_MOST_MOMENTS, max(_FEWEST_MOMENTS, _VEHICLE_MOMENTS // len(mission.vehicles)))
        self._recent: deque[Moment] = deque(maxlen=round(room * _RECENT_SHARE))
        self._older: list[Moment] = []
        self._older_room, self._stride = room - round(room * _RECENT_SHARE), 1
        self._failures: list[Alert] = []

    @property
    def latest(self) -> Moment | None:
        """The newest moment."""
        return self._recent[-1] if self._recent else None

    @property
    def moments(self) -> list[Moment]:
        """All that are kept, oldest first."""
        return [*self._older, *self._recent]

    def watch(self, planner: Planner, time: float, plan: Plan | None = None) -> None:
        """Record a planner. ``plan`` is the one that it has just made, if it has."""
        self.add(
            Snapshot(
                time=time,
                statuses=planner.status(time),
                plan=plan or (self.snapshot.plan if self.snapshot else None),
                wind=planner.wind,
                wind_source=getattr(planner, "wind_source", ""),  # a baseline may have none
                recalled=planner.recalled,
            )
        )

    def fail(self, time: float, uav: str, what: str, lost: bool = True) -> None:
        """Record what a simulator knows and the planner may not: a loss, or a broken promise."""
        kind = "lost" if lost else f"breach {len(self._failures)}"
        self._failures.append(Alert(Level.CRITICAL, uav, kind, what[:1].upper() + what[1:]))
        if self.snapshot:
            self.add(replace(self.snapshot, time=max(time, self.snapshot.time)))

    def add(self, snapshot: Snapshot) -> None:
        """Record a moment."""
        before, self.snapshot, last = self.snapshot, snapshot, self.latest
        alerts = [*self._failures, *find_alerts(self.mission, snapshot)]
        alerts = gravest_first([*alerts, *self._doubts.remaining(snapshot, alerts)])
        self.journal.compare(before, snapshot, alerts)
        self._halts.see(snapshot)
        serial = last.number + 1 if last else 0
        if before:
            self.visits.compare(before, snapshot, serial)
        if last and before and snapshot.plan is before.plan:
            plan_number, plan = last.plan_number, last.plan
        else:
            plan_number = serial
            plan = encode(snapshot.plan and plan_json(self.mission, snapshot.plan, snapshot))
        frame = frame_json(self.mission, snapshot, alerts, self._halts.standing)
        frame |= {"number": serial, "plan": plan_number, "logged": self.journal.count}
        # The last reading of a silent vehicle is no part of a plot of its charge.
        charges = tuple(None if each["silent"] else each["charge"] for each in frame["vehicles"])
        self._keep(Moment(serial, snapshot.time, encode(frame), plan_number, plan, charges))

    def _keep(self, moment: Moment) -> None:
        if len(self._recent) == self._recent.maxlen and self._recent[0].number % self._stride == 0:
            self._older.append(self._recent[0])
        self._recent.append(moment)
        if len(self._older) > self._older_room:
            self._stride *= 2
            self._older = [kept for kept in self._older if kept.number % self._stride == 0]

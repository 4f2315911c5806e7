"""What the live page is told: the recording, and whether the planner is still there."""

from __future__ import annotations

import secrets
import time
from collections.abc import Callable
from dataclasses import replace

from rrrp_planner.console.alerts import Level
from rrrp_planner.console.frames import Json, encode, join, number
from rrrp_planner.console.recording import Recording
from rrrp_planner.console.snapshot import Snapshot

_PATIENCE = 3.0  # real seconds without a heartbeat, of which there is one a second
_MOST_ENTRIES = 1000  # of the log, in one answer
_MOST_PAST = 400  # moments, for the plot of charge
_UNIX_TIMES = 1e9  # a simulator's clock starts near 0, and need not keep pace with ours


class Feed:
    """Keeps nothing for any browser: each says what it has, and gets what is newer."""

    def __init__(self, recording: Recording, clock: Callable[[], float] = time.monotonic) -> None:
        self.recording, self._clock = recording, clock
        self._session = secrets.token_hex(8)  # tells a page that the console has restarted
        self._heard_at: float | None = None
        self.trouble = "The planner has not been heard yet"  # why the latest frame is not live

    def hear(self, snapshot: Snapshot) -> None:
        """Take a heartbeat of the planner's."""
        if snapshot.time == 0.0 and snapshot.plan is None:  # it has not heard its clock yet
            snapshot = replace(snapshot, time=self._planner_time() or 0.0)
        if self.trouble and self._heard_at is not None:
            self.recording.journal.add(snapshot.time, Level.NOTICE, "The planner is back")
        self._heard_at, self.trouble = self._clock(), ""
        self.recording.add(snapshot)

    def lose(self, trouble: str) -> None:
        """Stop calling the latest frame live, until the next heartbeat."""
        if trouble != self.trouble:
            self.trouble = trouble
            self.recording.journal.add(self._planner_time(), Level.CRITICAL, trouble, kind="link")

    def check(self) -> None:
        """Notice if the heartbeats have stopped."""
        if not self.trouble and self._clock() - (self._heard_at or 0.0) > _PATIENCE:
            self.lose("The planner is not answering")

    def log(self, level: Level, text: str, vehicle: str = "", why: str = "", by: str = "") -> None:
        """Log an event that happens now. ``by`` is the address of an operator."""
        self.recording.journal.add(self._planner_time(), level, text, vehicle, why, by=by)

    def acknowledge(self, seen: int, by: str) -> None:
        """Acknowledge the critical alerts up to the log entry with this number."""
        self.recording.journal.acknowledge(self._planner_time(), seen, by)

    def start(self, may_command: bool, wrong_token: bool, base_map: Json | None) -> str:
        """Return the JSON that a page needs once."""
        moments = self.recording.moments
        past = [(number(m.time, 1), m.charges) for m in moments[:: 1 + len(moments) // _MOST_PAST]]
        return join(
            session=encode(self._session),
            operator=encode(may_command),
            wrong_token=encode(wrong_token),
            base_map=encode(base_map),
            site=self.recording.site,
            past=encode(past),
        )

    def update(self, frame: int, plan: int, logged: int) -> str:
        """Return the JSON for a page that has the frame, plan and log entry with these numbers."""
        self.check()
        journal, latest = self.recording.journal, self.recording.latest
        age = None if self._heard_at is None else self._clock() - self._heard_at
        news = {
            "session": encode(self._session),
            "trouble": encode(self.trouble),
            "age": encode(number(age, 1)),
            "log": encode(journal.since(max(logged, journal.count - _MOST_ENTRIES))),
            "unacknowledged": encode(journal.unacknowledged),
            "unsaved": encode(journal.file.trouble if journal.file else ""),
        }
        if latest and latest.number != frame:
            news["frame"] = latest.frame
            news["visits"] = encode(self.recording.visits.after(frame))
        if latest and latest.plan_number != plan:
            news["plan"] = latest.plan
        return join(**news)

    def _planner_time(self) -> float | None:
        """Return what the planner's clock should read now, or None if it was never heard."""
        if (latest := self.recording.latest) is None or self._heard_at is None:
            return None
        return latest.time + (self._clock() - self._heard_at if latest.time > _UNIX_TIMES else 0.0)

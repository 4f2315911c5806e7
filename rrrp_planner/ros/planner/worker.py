"""The one thread that touches the Planner, so that solving never holds up a callback."""

from __future__ import annotations

import threading
import time
import traceback
from collections import deque
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from rrrp_planner.mission import Mission
from rrrp_planner.planning import Planner
from rrrp_planner.planning.plan import Plan
from rrrp_planner.ros.intake import Report
from rrrp_planner.ros.planner.belief import Belief
from rrrp_planner.ros.planner.outputs import Outputs
from rrrp_planner.tracking.state import Phase

_BACKLOG = 50_000  # reports; a solve that never ends must not fill the memory
_RETRY_PERIOD = 1.0  # these are real seconds
_STATUS_PERIOD = 0.2
_SAVE_PERIOD = 5.0
_EXIT_WAIT = 3.0

Change = Callable[[Planner], None]
Reply = Callable[[str], None]  # is given what went wrong, or nothing


class Worker:
    """Takes reports and requests from any thread, and publishes each new plan.

    The public attributes may be read from any thread: each is replaced, never changed.
    """

    def __init__(
        self,
        mission: Mission,
        outputs: Outputs,
        state_file: Path | None,
        logger: Any,
    ) -> None:
        self.plan: Plan | None = None
        self.belief = Belief.of(Planner(mission), 0.0)
        self.plans_made = 0
        self.solve_error = ""
        self.save_error = ""
        self.last_solve = 0.0  # real seconds
        self._outputs, self._state_file, self._logger = outputs, state_file, logger
        self._lock = threading.Lock()  # keeps the time and the reports in step
        self._now: float | None = None
        # A number among the reports is the time to which the clock was set back.
        self._reports: deque[Report | float] = deque(maxlen=_BACKLOG)
        self._changes: deque[Change] = deque()
        self._requests: deque[tuple[Change, Reply]] = deque()
        self._wake = threading.Event()
        self._thread: threading.Thread | None = None
        self._stopping = False
        self._solving_since: float | None = None
        self._retry_at = self._status_at = self._save_at = 0.0

    @property
    def solving_for(self) -> float:
        """The real seconds that the solve under way has taken, or zero."""
        since = self._solving_since
        return 0.0 if since is None else time.monotonic() - since

    def start(self, planner: Planner) -> None:
        """Take the planner over. What was submitted until now is not lost."""
        self._thread = threading.Thread(target=self._run, args=(planner,), daemon=True)
        self._thread.start()

    def stop(self) -> None:
        """Save the state and end, unless a solve is stuck."""
        self._stopping = True
        self._wake.set()
        if self._thread:
            self._thread.join(_EXIT_WAIT)

    def submit(self, now: float, reports: Sequence[Report]) -> None:
        """Pass on the time, and the reports that came up to then."""
        with self._lock:
            if self._now is not None and now < self._now:
                self._reports.append(min([now, *(report.time for report in reports)]))
            self._now = now
            self._reports.extend(reports)
        self._wake.set()

    def change(self, apply: Change) -> None:
        """Have something done to the planner."""
        self._changes.append(apply)
        self._wake.set()

    def request(self, apply: Change, reply: Reply) -> None:
        """Have something done and then a plan made, unless it is refused with a ValueError."""
        self._requests.append((apply, reply))
        self._wake.set()

    def _run(self, planner: Planner) -> None:
        while not self._stopping:
            self._wake.wait()
            self._wake.clear()
            requests = [self._requests.popleft() for _ in range(len(self._requests))]
            refusals = [""] * len(requests)
            try:
                now, changed = self._catch_up(planner)
                refusals = [_attempt(apply, planner) for apply, _ in requests]
                if now is not None:
                    self._step(planner, now, changed, asked="" in refusals)
                    self._outputs.caught_up(now)
            except Exception as error:  # whatever it is, the fleet needs the next attempt
                self._note_failure(error)
            for (_, reply), refusal in zip(requests, refusals, strict=True):
                reply(refusal or self.solve_error)
        if self.plan:
            self._save(planner)

    def _catch_up(self, planner: Planner) -> tuple[float | None, bool]:
        """Pass on all that is waiting. Return the time, and whether a setting has changed."""
        with self._lock:
            now, reports = self._now, list(self._reports)
            self._reports.clear()
        changed = bool(self._changes)
        while self._changes:
            self._changes.popleft()(planner)
        for report in reports:
            if isinstance(report, Report):
                self._observe(planner, report)
            else:
                planner.due(report)  # or it would take what follows for late messages
        return now, changed

    def _observe(self, planner: Planner, report: Report) -> None:
        name, kind, when = report.feed.vehicle, report.feed.kind, report.time
        phase = self.belief.statuses[name].phase
        if kind == "position":
            planner.observe_position(name, when, report.value)
        elif kind == "battery":
            planner.observe_battery(name, when, report.value, power=report.supply.power)
            if report.supply.charging is not None and not report.feed.optional:  # not a UGV's
                planner.observe_flags(name, when, charging=report.supply.charging)
        elif kind == "landed":
            planner.observe_flags(name, when, landed=report.value)
        elif phase not in (Phase.CHARGING, Phase.RESTING):  # there it repeats its last estimate
            planner.observe_wind(when, report.value)

    def _step(self, planner: Planner, now: float, changed: bool, asked: bool) -> None:
        moment = time.monotonic()
        if changed or moment >= self._status_at:
            self.belief, self._status_at = Belief.of(planner, now), moment + _STATUS_PERIOD
        if asked or (moment >= self._retry_at if self.solve_error else planner.due(now)):
            self._solve(planner, now)
        elif self.plan and (changed or moment >= self._save_at):
            self._save(planner)

    def _solve(self, planner: Planner, now: float) -> None:
        self._solving_since = time.monotonic()
        try:
            plan = planner.plan(now)
        finally:
            self.last_solve, self._solving_since = self.solving_for, None
        # Saved first, so that no vehicle ever holds a booking that a restart would forget.
        self._save(planner)
        self._outputs.publish(plan, planner.wind_source)
        self.plan, self.belief, self.solve_error = plan, Belief.of(planner, now), ""
        self.plans_made += 1

    def _note_failure(self, error: Exception) -> None:
        if not self.solve_error:
            self._logger.error(f"planning failed; the last plan stands\n{traceback.format_exc()}")
        self.solve_error = f"{type(error).__name__}: {error}"
        self._retry_at = time.monotonic() + _RETRY_PERIOD

    def _save(self, planner: Planner) -> None:
        if self._state_file is None:
            return
        self._save_at = time.monotonic() + _SAVE_PERIOD
        try:
            planner.save(self._state_file)
        except Exception as error:  # a full disk must not keep a plan from the fleet
            if not self.save_error:
                self._logger.warning(f"cannot save the state to {self._state_file}: {error}")
            self.save_error = str(error)
        else:
            self.save_error = ""


def _attempt(apply: Change, planner: Planner) -> str:
    """Return why the planner refuses a request, or nothing if it has taken it."""
    try:
        apply(planner)
    except ValueError as refusal:
        return str(refusal)
    return ""

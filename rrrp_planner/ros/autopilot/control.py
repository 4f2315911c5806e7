"""When a node takes command of a vehicle, and when it lets go. Knows nothing of ROS."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod

from rrrp_planner.ros.autopilot.link import Output, Request, Telemetry

_RETRY = 1.0  # seconds between repeats of a request
_PATIENCE = 15.0  # seconds for the autopilot to obey, so that it never arms long after it was asked
_LAG = 3.0  # seconds within which the telemetry shows what the autopilot has done


class Control(ABC):
    """Sends nothing until `start`, and nothing more once anyone else takes the vehicle."""

    def __init__(self, autopilot: str) -> None:
        self._autopilot = autopilot
        self.active = False
        self._idle_because = "not started"
        self._in_command = False  # the autopilot has obeyed setpoints since the start
        self._found_in: int | None = None  # the mode at the start
        self._armed = False  # as of the last cycle in command
        self._time = self._started_at = self._asking_since = 0.0
        self._asking: Request | None = None
        self._sent: dict[Request, float] = {}  # when each request last went out

    @property
    def state(self) -> str:
        """What is going on, in a few words."""
        if not self.active:
            return f"idle: {self._idle_because}"
        arming = not self._in_command or self._asking is Request.ARM
        return "arming" if arming else self._activity()

    def obstacle(self, time: float, telemetry: Telemetry) -> str:
        """Return why `start` must not be called now, or nothing."""
        if self.active:
            return "already started"
        if telemetry.armed and telemetry.failsafe and not telemetry.abandoned:
            return self._failsafe_remedy
        return ""

    def start(self, time: float) -> None:
        """Take command: change the mode, and arm and move when the orders say so."""
        self.active, self._in_command, self._asking = True, False, None
        self._found_in = None
        self._time = self._started_at = time
        self._sent = {Request.GUIDE: time}  # PX4 must hear the heartbeat for a while first

    def cycle(self, time: float, telemetry: Telemetry | None) -> Output:
        """Run one cycle. The telemetry is None when the autopilot is silent or has no position."""
        duration, self._time = time - self._time, time
        if not self.active:
            return Output()
        if duration < 0.0:
            return self._let_go("the clock jumped back")
        if telemetry is None:
            return self._let_go(f"lost the position or status of {self._autopilot}")
        if not telemetry.guided:
            return self._outside_command(telemetry)
        if not self._in_command:
            self._in_command, self._armed = True, telemetry.armed
        was_armed, self._armed = self._armed, telemetry.armed
        if telemetry.armed and not was_armed and not self._has_just_asked(Request.ARM):
            return self._let_go("someone else armed the vehicle")
        # Whoever disarms a vehicle, even on its pad, may be about to walk up to it.
        if was_armed and not telemetry.armed and not self._expects_disarming(telemetry):
            return self._let_go("the vehicle was disarmed")
        return self._command(time, duration, telemetry)

    @abstractmethod
    def _activity(self) -> str:
        """Return what the vehicle is doing under this node's command."""

    @abstractmethod
    def _command(self, time: float, duration: float, telemetry: Telemetry) -> Output:
        """Return the output of a cycle in command."""

    def _expects_disarming(self, telemetry: Telemetry) -> bool:
        return False

    def _outside_command(self, telemetry: Telemetry) -> Output:
        # A pilot may act between two reports, so that the mode asked for is never seen.
        self._found_in = telemetry.mode if self._found_in is None else self._found_in
        if self._in_command or (telemetry.armed and telemetry.mode != self._found_in):
            cause = f"a failsafe of {self._autopilot}" if telemetry.failsafe else "a change of mode"
            return self._let_go(f"gave way to {cause}")
        if not (telemetry.armed and telemetry.failsafe):
            return self._ask(Request.GUIDE, telemetry)
        # The heartbeat alone ends a failsafe for a lost follower. A change of mode would end any.
        if self._time - self._started_at > _LAG:
            return self._let_go(self._failsafe_remedy)
        return Output(heartbeat=True)

    @property
    def _failsafe_remedy(self) -> str:
        return f"{self._autopilot} is in a failsafe: end it yourself, and then call ~/start"

    def _ask(self, request: Request | None, telemetry: Telemetry) -> Output:
        """Repeat a request until it is obeyed, withdrawn with None, or plainly refused."""
        if request is not self._asking:
            self._asking, self._asking_since = request, self._time
        if request and self._time - self._asking_since > _PATIENCE:
            why = telemetry.complaint or "its ground station may say why"
            self._let_go(f"{self._autopilot} refused to {request.value}: {why}")
            return Output(request=Request.DISARM if telemetry.idling else None)
        if request is None or self._since(request) < _RETRY:
            return Output(heartbeat=True)
        self._sent[request] = self._time
        return Output(heartbeat=True, request=request)

    def _has_just_asked(self, request: Request) -> bool:
        return self._since(request) <= _LAG

    def _since(self, request: Request) -> float:
        return self._time - self._sent.get(request, -math.inf)

    def _let_go(self, reason: str) -> Output:
        # Without the heartbeat, PX4 cannot return to Offboard when a failsafe clears.
        self.active, self._idle_because = False, reason
        return Output()

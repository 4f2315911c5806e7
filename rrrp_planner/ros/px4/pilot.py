"""When to arm, when to command and when to let go. Knows nothing of ROS or px4_msgs."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple

from rrrp_planner.model.tour import Point
from rrrp_planner.planning.plan import Action
from rrrp_planner.ros.px4.flight import Flight
from rrrp_planner.ros.px4.guidance import Setpoint

_RETRY = 1.0  # seconds between commands; the first waits too, as Offboard needs a heartbeat first
_PATIENCE = 15.0  # seconds for PX4 to obey, so that it never arms long after it was asked
_LONGEST_CYCLE = 0.5  # seconds; after a stall, the path must not leap ahead


class Request(Enum):
    """A request to PX4."""

    OFFBOARD = auto()
    ARM = auto()
    LAND = auto()


class Telemetry(NamedTuple):
    """What PX4 has said lately."""

    position: Point
    armed: bool
    offboard: bool
    failsafe: bool = False
    landed: bool = False  # the latest disarming was PX4's own, on detecting a landing
    charge: float | None = None


class Output(NamedTuple):
    """What to send to PX4 in one cycle."""

    heartbeat: bool = False
    setpoint: Setpoint | None = None
    request: Request | None = None


class Pilot:
    """Sends nothing until `start`, and nothing more once anyone else takes the aircraft."""

    def __init__(self, flight: Flight) -> None:
        self._flight = flight
        self.active = False
        self._idle_because = "not started"
        self._had_offboard = self._flying = self._arming = False
        self._time = self._asked_since = self._asked_last = 0.0

    @property
    def state(self) -> str:
        """What is going on, in a few words."""
        if not self.active:
            return f"idle: {self._idle_because}"
        if not self._flying and (self._arming or not self._had_offboard):
            return "arming"
        flight = self._flight
        words = "touching down" if flight.descending else flight.follower.activity
        return f"{words}, waiting for {flight.waiting_for}" if flight.waiting_for else words

    def obstacle(self, time: float, telemetry: Telemetry | None) -> str:
        """Return why `start` must not be called now, or nothing."""
        if self.active:
            return "already started"
        if telemetry is None:
            return "no position or status from PX4"
        if telemetry.armed and telemetry.failsafe:
            return "PX4 is in a failsafe"
        if self._flight.orders is None:
            return "no assignment from the planner yet"
        if not self._flight.may_start(time):
            return "the assignment has expired, or is to land"
        return ""

    def start(self, time: float) -> None:
        """Take command: switch to Offboard, and arm and fly when the orders say so."""
        self.active = True
        self._had_offboard = self._flying = self._arming = False
        self._time = self._asked_since = self._asked_last = time

    def cycle(self, time: float, telemetry: Telemetry | None) -> Output:
        """Run one control cycle; telemetry is None when PX4 is silent or has no position."""
        duration, self._time = time - self._time, time
        if not self.active:
            return Output()
        if duration < 0.0:
            return self._let_go("the clock jumped back")
        if telemetry is None:
            return self._let_go("lost the position or status of PX4")
        if not telemetry.offboard:
            return self._outside_offboard(time, telemetry)
        flight = self._flight
        if not self._had_offboard and telemetry.armed:
            self._flying = True
            flight.begin(telemetry.position)
        self._had_offboard = True
        if not telemetry.armed:
            return self._on_ground(time, telemetry)
        if not (self._flying or self._arming):
            return self._let_go("someone else armed the aircraft")
        self._flying, self._arming = True, False
        duration = min(duration, _LONGEST_CYCLE)
        setpoint = flight.fly(time, duration, telemetry.position, telemetry.charge)
        request = self._at_intervals(time, Request.LAND) if flight.wants_land_mode else None
        return Output(True, setpoint, request)

    def _outside_offboard(self, time: float, telemetry: Telemetry) -> Output:
        if telemetry.failsafe and (telemetry.armed or self._had_offboard):
            return self._let_go("gave way to a PX4 failsafe")
        if not self._had_offboard:
            return self._ask(time, Request.OFFBOARD)
        if self._flight.wants_land_mode:
            orders = self._flight.orders
            told = orders is not None and orders.action == Action.LAND
            return self._let_go("landing, " + ("as told" if told else "its orders have run out"))
        return self._let_go("gave way to a change of mode")

    def _on_ground(self, time: float, telemetry: Telemetry) -> Output:
        flight = self._flight
        if self._flying:
            # Whoever disarms an aircraft, even on its pad, may be about to walk up to it.
            if not (telemetry.landed and flight.descending):
                return self._let_go("the aircraft was disarmed")
            self._flying = False
        self._arming = flight.rest(time, telemetry.position, telemetry.charge)
        if not self._arming:
            self._asked_since = time
            return Output(heartbeat=True)
        return self._ask(time, Request.ARM)

    def _ask(self, time: float, request: Request) -> Output:
        if time - self._asked_since > _PATIENCE:
            return self._let_go(f"PX4 refused {request.name}; its console or QGC says why")
        return Output(heartbeat=True, request=self._at_intervals(time, request))

    def _at_intervals(self, time: float, request: Request) -> Request | None:
        if time - self._asked_last < _RETRY:
            return None
        self._asked_last = time
        return request

    def _let_go(self, reason: str) -> Output:
        # Without the heartbeat, PX4 cannot return to Offboard when a failsafe clears.
        self.active, self._idle_because = False, reason
        return Output()

"""When a multicopter arms, takes off and disarms."""

from __future__ import annotations

from rrrp_planner.planning.plan import Action
from rrrp_planner.ros.autopilot.control import Control
from rrrp_planner.ros.autopilot.flight import Flight
from rrrp_planner.ros.autopilot.link import Output, Request, Telemetry

_LONGEST_CYCLE = 0.5  # seconds; after a stall, the path must not leap ahead


class Pilot(Control):
    """The Control of an aircraft. Its Flight says where it goes."""

    def __init__(self, autopilot: str, flight: Flight) -> None:
        super().__init__(autopilot)
        self._flight = flight
        self._flying = False  # from the take-off until it is disarmed
        self._was_down = False  # at any time since the start

    def obstacle(self, time: float, telemetry: Telemetry) -> str:
        if obstacle := super().obstacle(time, telemetry):
            return obstacle
        if self._flight.orders is None:
            return "no assignment from the planner yet"
        if not self._flight.may_start(time):
            return "the assignment has expired, or is to land"
        return ""

    def _activity(self) -> str:
        flight = self._flight
        words = "touching down" if flight.descending else flight.follower.activity
        return f"{words}, waiting for {flight.waiting_for}" if flight.waiting_for else words

    def start(self, time: float) -> None:
        super().start(time)
        self._flying = self._was_down = False

    def _expects_disarming(self, telemetry: Telemetry) -> bool:
        return telemetry.landed and (self._flight.descending or not self._flying)

    def _command(self, time: float, duration: float, telemetry: Telemetry) -> Output:
        flight, position, charge = self._flight, telemetry.position, telemetry.charge
        self._was_down |= telemetry.idling or not telemetry.armed
        if not telemetry.armed:
            self._flying = False
            return self._ask(
                Request.ARM if flight.rest(time, position, charge) else None, telemetry
            )
        if telemetry.idling:
            leaves = not self._flying and flight.rest(time, position, charge)
            return self._ask(Request.TAKE_OFF if leaves else Request.DISARM, telemetry)
        if not (self._flying or self._was_down):
            flight.begin(position)
        self._flying = True
        setpoint = flight.fly(time, min(duration, _LONGEST_CYCLE), position, charge)
        output = self._ask(Request.LAND if flight.wants_land_mode else None, telemetry)
        return output._replace(setpoint=setpoint) if self.active else output

    def _outside_command(self, telemetry: Telemetry) -> Output:
        if not self._has_just_asked(Request.LAND):
            return super()._outside_command(telemetry)
        orders = self._flight.orders
        told = orders is not None and orders.action == Action.LAND
        return self._let_go("landing, " + ("as told" if told else "with no pad or site to go to"))

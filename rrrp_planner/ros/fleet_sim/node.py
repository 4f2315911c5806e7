"""The ``fleet_sim`` executable: a simulated fleet that obeys only what is published."""

from __future__ import annotations

import math
import time
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rosgraph_msgs.msg import Clock as ClockMessage

from rrrp_planner.mission import Uav, Ugv
from rrrp_planner.msg import RendezvousPlan
from rrrp_planner.planning import Assignment
from rrrp_planner.ros import messages
from rrrp_planner.ros.fleet_sim.telemetry import Telemetry
from rrrp_planner.ros.orders_inbox import OrdersInbox, listen_for_drives
from rrrp_planner.ros.polling import Mailbox
from rrrp_planner.ros.process import UsageError, declare, declare_mission, run_node
from rrrp_planner.ros.wording import describe_assignment
from rrrp_planner.sim.plots import History, draw_mission
from rrrp_planner.sim.world import World

__all__ = ["main"]

_LONGEST_STEP = 1.0  # simulated seconds
_LONGEST_TICK = 0.1  # real seconds
_LONGEST_LEAD = 5.0  # simulated seconds ahead of the planner: about the delay of a real one
_FASTEST = 1000.0
_PICTURES = (".png", ".pdf", ".svg")
_EVENTS = {
    "departed": "leaves its tour",
    "docked": "is on the pad of {}",
    "recharged": "has recharged on {}",
    "rested": "rests at a landing site",
    "set_down": "has set down beside the pad",
    "took_off": "takes off",
    "landed": "HAS LANDED IN A FIELD",
    "ran_out": "HAS RUN OUT",
}


class FleetSim(Node):
    """Steps a World on a timer. A busy machine slows the simulation; it never skips ahead."""

    def __init__(self) -> None:
        super().__init__("fleet_sim")
        mission = self._mission = declare_mission(self)
        speedup = declare(self, "speedup", 20.0, "Simulated seconds in one real second.")
        seed = declare(self, "seed", 0, "Seeds the wind and the payloads.")
        self._ugvs_only = declare(
            self, "ugvs_only", False, "Simulate only the UGVs, on the wall clock, with no /clock."
        )
        self._waits = declare(
            self, "wait_for_planner", False, "Slow to real time whenever the planner is behind."
        )
        self._goal = declare(
            self, "recharges", 0, "Exit once every UAV has recharged this often, or one is lost."
        )
        self._picture = declare(self, "picture", "", "Draw the mission in this file on exit.")
        if not 0.0 < speedup <= _FASTEST:
            raise UsageError(f"speedup is {speedup:g}; give a number above 0, up to {_FASTEST:g}")
        if min(seed, self._goal) < 0:
            raise UsageError("seed and recharges cannot be negative")
        picture = Path(self._picture)
        if self._picture and not (picture.suffix in _PICTURES and picture.parent.is_dir()):
            raise UsageError(
                f"cannot draw {picture}: name a {', '.join(_PICTURES)} file in a folder that exists"
            )

        start = time.time() if self._ugvs_only else 0.0
        self._world = World(mission, seed, start_time=start, with_uavs=not self._ugvs_only)
        self._history = History() if self._picture else None
        vehicles: list[Uav | Ugv] = [*(() if self._ugvs_only else mission.uavs), *mission.ugvs]
        self._telemetry = {v.name: Telemetry(self, v, mission) for v in vehicles}
        self._recharges = Counter(dict.fromkeys(self._world.aircraft, 0))
        self._ordered_at = dict.fromkeys(self._world.aircraft, -math.inf)
        self._orders: dict[str, Assignment] = {}
        for name in self._world.aircraft:
            OrdersInbox(self, name, partial(self._on_orders, name))
        for name in self._world.on_call:
            listen_for_drives(self, name, self._world.deliver_drive)
        for name in self._world.rovers:
            topic, deliver = messages.schedule_topic(name), partial(self._on_schedule, name)
            self.create_subscription(RendezvousPlan, topic, deliver, messages.ORDERS_QOS)
        if self._ugvs_only:
            speedup = 1.0
        else:
            self._clock_out = self.create_publisher(ClockMessage, "/clock", 10)
            self._planner_times = Mailbox(self, ClockMessage, messages.PLANNER_TIME_TOPIC, 1)
        self._planner_time = math.inf  # another planner may not tell it
        self._step = min(_LONGEST_STEP, speedup * _LONGEST_TICK)
        self._start, self._last_tick = start, time.monotonic()
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(self._step / speedup, self._tick, clock=steady)

    def destroy_node(self) -> None:
        """Draw the picture, however the run has ended."""
        super().destroy_node()
        if self._history:
            draw_mission(self._mission, self._history, self._picture)
            print(f"drew {self._picture}", flush=True)

    def _on_orders(self, name: str, orders: Assignment) -> None:
        world = self._world
        world.aircraft[name].receive(orders)
        if name not in self._orders or self._orders[name].id != orders.id:
            self._say(world.time, f"{name} is told: {describe_assignment(orders, world.time)}")
        self._orders[name], self._ordered_at[name] = orders, world.time

    def _on_schedule(self, name: str, message: Any) -> None:
        try:
            self._world.deliver_schedule(name, messages.assignments_from_message(message))
        except ValueError as error:
            self.get_logger().warning(f"ignored a schedule for {name}: {error}")

    def _tick(self) -> None:
        world, moment = self._world, time.monotonic()
        if self._ugvs_only:
            step = max(0.0, time.time() - world.time)
        elif self._waits and self._planner_is_behind():
            step = moment - self._last_tick
            if step < _LONGEST_TICK:
                return
            step = min(step, self._step)
        else:
            step = self._step
        self._last_tick = moment
        world.advance(step)
        if not self._ugvs_only:
            self._clock_out.publish(ClockMessage(clock=messages.to_stamp(world.time)))
        for report in world.reports(with_wind=False):
            self._telemetry[report.name].publish(report)
        if self._history:
            self._history.record(world)
        self._tell_events()

    def _planner_is_behind(self) -> bool:
        """At a high speed, a solve of a second would make every order minutes late."""
        for arrival in self._planner_times.take():
            self._planner_time = messages.from_stamp(self._planner_times.open(arrival).clock)
        due = min(self._ordered_at.values()) + self._mission.planner.replan_period
        return self._world.time > min(due, self._planner_time + _LONGEST_LEAD)

    def _tell_events(self) -> None:
        world = self._world
        for event in world.events:
            what = _EVENTS[event.kind].format(event.ugv)
            self._say(event.time, f"{event.uav} {what}, with {max(0.0, event.charge):.0%} charge")
            self._recharges[event.uav] += event.kind == "recharged"
        world.events.clear()
        if self._goal and world.failed:
            raise SystemExit(1)
        if self._goal and min(self._recharges.values(), default=0) >= self._goal:
            self._say(world.time, f"every UAV has recharged {self._goal} times or more")
            raise SystemExit(0)

    def _say(self, when: float, text: str) -> None:
        self.get_logger().info(f"{when - self._start:6.0f} s  {text}")


def main() -> int:
    """Run the simulation until it is interrupted, or has reached ``recharges``."""
    return run_node(FleetSim)

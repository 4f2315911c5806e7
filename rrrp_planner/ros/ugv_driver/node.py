"""The ``ugv_driver`` executable: drives a UGV on call through Nav2."""

from __future__ import annotations

from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from rrrp_planner.model.tour import flat
from rrrp_planner.ros.driver_feed import DriverFeed
from rrrp_planner.ros.process import UsageError, declare, declare_mission, run_node
from rrrp_planner.ros.ugv_driver.navigator import Navigator

__all__ = ["main"]

_PERIOD = 0.2  # real seconds


class UgvDriver(Node):
    """Keeps Nav2's goal at the place to which the Driver sends the UGV."""

    def __init__(self) -> None:
        super().__init__("ugv_driver")
        mission = declare_mission(self)
        name = declare(self, "ugv", "", "The UGV's name in the mission file.")
        if not name:
            raise UsageError("no UGV was given: add -p ugv:=NAME")
        self._feed = DriverFeed(self, mission, name)
        namespace = declare(self, "nav2_namespace", name, "Where Nav2 runs; / for no namespace.")
        frame_id = declare(self, "frame_id", "map", "The name of the mission frame in Nav2's TF.")
        self._navigator = Navigator(self, namespace, frame_id)
        self.create_timer(_PERIOD, self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def destroy_node(self) -> None:
        """Stop the UGV, as nobody would watch for UAVs in its way."""
        self._navigator.close()
        super().destroy_node()

    def _tick(self) -> None:
        command, here = self._feed.command(), self._feed.position
        if command.speed and here:
            self._navigator.go(command.position, flat(command.position) - flat(here), command.speed)
        else:
            self._navigator.stop()


def main() -> int:
    """Drive until interrupted."""
    return run_node(UgvDriver)

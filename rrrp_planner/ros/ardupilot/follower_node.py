"""The ``ardupilot_follower`` executable: flies one ArduPilot Copter, and publishes its reports."""

from __future__ import annotations

from rrrp_planner.ros.ardupilot.copter import CopterLink
from rrrp_planner.ros.autopilot.follower_node import FollowerNode
from rrrp_planner.ros.process import declare_mission, run_node

__all__ = ["main"]


class ArduPilotFollower(FollowerNode):
    """Follows one UAV's orders over MAVLink."""

    def __init__(self) -> None:
        super().__init__("ardupilot_follower")
        mission = declare_mission(self)
        uav = self.choose("uav", mission.uavs, "UAVs")
        self.fly(mission, uav, CopterLink(self, uav, mission))


def main() -> int:
    """Run the node. When it ends in flight, Copter hovers until its failsafe acts."""
    return run_node(ArduPilotFollower)

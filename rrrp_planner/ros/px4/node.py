"""The ``px4_follower`` executable: flies one PX4 multicopter in Offboard mode."""

from __future__ import annotations

import math

from rrrp_planner.mission import Mission
from rrrp_planner.ros.autopilot.follower_node import FollowerNode
from rrrp_planner.ros.process import UsageError, declare, declare_mission, run_node
from rrrp_planner.ros.px4.link import Px4Link

__all__ = ["main"]

# Shares of LNDMC_XY_VEL_MAX, the ground speed above which PX4 detects no landing.
_PLANNED = 0.8  # for a UGV's speed in the mission
_MEASURED = 0.9  # for its speed as the descent begins, which is noisy


class Px4Follower(FollowerNode):
    """Follows the orders of a UAV that has ``source: px4``."""

    def __init__(self) -> None:
        super().__init__("px4_follower")
        mission = declare_mission(self)
        uavs = [uav for uav in mission.uavs if uav.source == "px4"]
        if not uavs:
            raise UsageError("no UAV in the mission has source: px4")
        uav = self.choose("uav", uavs, "PX4 UAVs")
        limit = declare(self, "lndmc_xy_vel_max", 1.5, "What that parameter of PX4 is set to.")
        check_pad_speeds(mission, limit)
        self.fly(mission, uav, Px4Link(self, uav, mission), _MEASURED * limit)


def check_pad_speeds(mission: Mission, limit: float) -> None:
    """Raise UsageError if a UGV drives on too fast for PX4 to detect a landing on it."""
    if not 0.0 < limit < math.inf:
        raise UsageError("the parameter lndmc_xy_vel_max must be a speed above 0, in m/s")
    for ugv in mission.ugvs:
        drives_on = not (ugv.is_fixed or ugv.on_call or ugv.stops_to_charge)
        needed = round(ugv.speed / _PLANNED, 2)
        if drives_on and needed > limit:
            raise UsageError(
                f"PX4 would detect no landing on {ugv.name} at {ugv.speed:g} m/s: give it "
                f"stops_to_charge: true, or raise PX4's LNDMC_XY_VEL_MAX to {needed:g} and say so "
                f"with -p lndmc_xy_vel_max:={needed:g}"
            )


def main() -> int:
    """Run the node. When it ends in flight, PX4's Offboard-loss failsafe takes over."""
    return run_node(Px4Follower)

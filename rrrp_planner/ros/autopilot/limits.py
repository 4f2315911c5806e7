"""The missions that a multicopter cannot fly."""

from __future__ import annotations

import math

from rrrp_planner.mission import Mission, Uav

_LOWEST = 2.0  # metres above the ground


def check_flyable(uav: Uav, mission: Mission, approach_height: float) -> None:
    """Raise ValueError, with the remedy, if a UAV would fly too low."""
    if not _LOWEST <= approach_height < math.inf:
        raise ValueError(f"approach_height must be a number of metres, {_LOWEST:g} or more")
    # A point given as [x, y] has a height of zero, and would be flown along the ground.
    ground = min(point[2] for ugv in mission.ugvs for point in ugv.tour.points)
    for index, (_, _, height) in enumerate(uav.tour.points):
        if height == 0.0 or height < ground + _LOWEST:
            raise ValueError(
                f"point {index} of {uav.name}'s tour is at a height of {height:g} m, too low to "
                f"fly: give each point as [x, y, z], at least {_LOWEST:g} m above the ground"
            )

"""Readers of what only some vehicles report: whether they have landed, and the wind."""

from __future__ import annotations

import math
from typing import Any

from rrrp_planner.ros.sources.feed import Unknown

# An estimator that has not converged says so by its variance, here of east and north together.
_MOST_WIND_VARIANCE = 3.0**2


def read_flag(message: Any) -> bool:
    """Read std_msgs/Bool."""
    return bool(message.data)


def read_px4_landed(message: Any) -> bool:
    """Read VehicleLandDetected."""
    return bool(message.landed)


def read_mavros_landed(message: Any) -> bool:
    """Read ExtendedState. A UAV that is taking off or landing is in the air."""
    if message.landed_state == message.LANDED_STATE_UNDEFINED:
        raise Unknown("the autopilot does not say whether it has landed")
    return bool(message.landed_state == message.LANDED_STATE_ON_GROUND)


def read_px4_wind(message: Any) -> tuple[float, float]:
    """Read Wind."""
    variance = message.variance_east + message.variance_north
    return _wind(message.windspeed_east, message.windspeed_north, variance)


def read_mavros_wind(message: Any) -> tuple[float, float]:
    """Read TwistWithCovarianceStamped. ArduPilot gives no variance, which arrives as -1."""
    air = message.twist.twist.linear
    return _wind(air.x, air.y, message.twist.covariance[0])


def _wind(east: float, north: float, variance: float) -> tuple[float, float]:
    # An autopilot that does not estimate the wind sends exact zeros, or NaN.
    if not 0.0 < math.hypot(east, north) < math.inf or variance > _MOST_WIND_VARIANCE:
        raise Unknown("the autopilot has no estimate of the wind")
    return (float(east), float(north))

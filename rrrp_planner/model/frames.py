"""The rigid move from a vehicle's own odometry frame to the mission frame."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rrrp_planner.model.tour import Array, Point


class OdomFrame:
    """A level frame whose zero is at (x, y, z), and whose x axis is yaw radians left of east.

    Raises ImportError, with the remedy, if it is turned and transforms3d does not work.
    """

    def __init__(self, x: float = 0.0, y: float = 0.0, z: float = 0.0, yaw: float = 0.0) -> None:
        self._zero = np.array((x, y, z))
        self._rotation = _rotation(yaw) if yaw else np.eye(3)

    def to_mission(self, point: Sequence[float]) -> Point:
        """Return where a point of this frame lies in the mission frame."""
        x, y, z = (self._zero + self._rotation @ point).tolist()
        return (x, y, z)


def _rotation(yaw: float) -> Array:
    try:
        from transforms3d.axangles import axangle2mat
    except (ImportError, AttributeError) as error:  # old releases use names that numpy has dropped
        raise ImportError(
            f"a yaw in odom_origin needs transforms3d, which does not load beside numpy "
            f"{np.__version__} ({str(error).splitlines()[0]}). Install transforms3d 0.4.2 or later "
            "in the way that you installed this numpy, or go back to your system's numpy."
        ) from error
    return np.asarray(axangle2mat((0, 0, 1), yaw))

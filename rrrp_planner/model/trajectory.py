"""A timed path: where a vehicle is expected to be, and when."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rrrp_planner.model.tour import Array


@dataclass(frozen=True)
class Trajectory:
    """Straight lines between ``points``, one a row, which are passed at rising ``times``."""

    times: Array
    points: Array

    def at(self, times: Array | float, outside: float | None = None) -> Array:
        """Return the positions at some times. Beyond its ends they are ``outside``, or the ends."""
        axes = [np.interp(times, self.times, axis, outside, outside) for axis in self.points.T]
        return np.stack(axes, axis=-1)

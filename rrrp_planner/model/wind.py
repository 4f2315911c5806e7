"""The wind, and how well it is known."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass

import numpy as np

from rrrp_planner.model.tour import Array


@dataclass(frozen=True)
class Wind:
    """Where the air goes, as east + i north in m/s.

    ``axes`` are two independent errors of that, each one standard deviation long.
    """

    velocity: complex = 0j
    axes: tuple[complex, complex] = (0j, 0j)

    @classmethod
    def blowing(cls, speed: float, from_degrees: float, sd: float = 0.0) -> Wind:
        """Return a wind as a forecast gives it: by the bearing that it comes from."""
        towards = -math.pi / 2 - math.radians(from_degrees)
        return cls(cmath.rect(speed, towards), (complex(sd), 1j * sd))

    @classmethod
    def estimated(cls, velocity: complex, covariance: Array) -> Wind:
        """Return a wind with the 2 by 2 covariance of its east and north parts."""
        variances, directions = np.linalg.eigh(covariance)
        east, north = directions * np.sqrt(np.maximum(variances, 0.0))
        return cls(complex(velocity), (complex(east[0], north[0]), complex(east[1], north[1])))

    @property
    def speed(self) -> float:
        """Metres a second."""
        return abs(self.velocity)

    @property
    def from_degrees(self) -> float:
        """The bearing that it comes from."""
        return math.degrees(-math.pi / 2 - cmath.phase(self.velocity)) % 360

    @property
    def sd(self) -> float:
        """The standard deviation in the direction that is least well known."""
        return max(map(abs, self.axes))


CALM = Wind()

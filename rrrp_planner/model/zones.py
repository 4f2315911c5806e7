"""Places where UAVs must not fly, at any height."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass

_CIRCLE_CORNERS = 32


@dataclass(frozen=True)
class Zone:
    """A polygon to keep out of or, if ``inclusion`` is set, a fence to stay inside."""

    outline: tuple[tuple[float, float], ...]
    inclusion: bool = False
    name: str = ""  # for messages

    @classmethod
    def circle(
        cls, centre: complex, radius: float, inclusion: bool = False, name: str = ""
    ) -> Zone:
        """Return a polygon that forbids all that the circle does."""
        half_step = math.pi / _CIRCLE_CORNERS
        reach = radius if inclusion else radius / math.cos(half_step)
        corners = (centre + cmath.rect(reach, 2 * half_step * n) for n in range(_CIRCLE_CORNERS))
        return cls(tuple((corner.real, corner.imag) for corner in corners), inclusion, name)

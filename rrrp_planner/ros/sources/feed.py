"""One topic of one vehicle, with the reader that understands it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from rrrp_planner.model.tour import Point

Kind = Literal["position", "battery", "landed", "wind"]


class SourceError(ValueError):
    """A source cannot be used; the text says what to install or set."""


class BadMessage(ValueError):
    """A message is not finite, out of range or out of order."""


class Unknown(Exception):
    """A sound message says that the vehicle does not know the value."""


class Supply(NamedTuple):
    """What a battery message says besides the charge. None means that it does not say."""

    power: float | None = None  # watts drawn, and negative while it charges
    charging: bool | None = None


@dataclass
class Feed:
    """A topic to subscribe to, best effort and volatile, with a queue of ``depth`` messages."""

    vehicle: str
    kind: Kind
    topic: str
    message_type: Any
    reader: Callable[[Any], Any]
    depth: int = 1
    hint: str = ""  # what to check when nothing publishes the topic
    supply: Callable[[Any], Supply] | None = None  # reads a battery message after ``reader``
    optional: bool = False  # nothing waits for it, or misses it
    problem: str = ""  # why the latest message was of no use

    def read(self, message: Any) -> Any:
        """Return a mission-frame position, a charge of 0..1, a flag or the wind's (east, north).

        None means that the vehicle does not know. Raises BadMessage.
        """
        try:
            value = self.reader(message)
        except Unknown as unknown:
            self.problem = str(unknown)
            return None
        except BadMessage as error:
            self.problem = str(error)
            raise
        self.problem = ""
        return value


def finite(x: float, y: float, z: float) -> Point:
    """Return the coordinates as plain floats, or raise BadMessage."""
    point = (float(x), float(y), float(z))
    if not all(map(math.isfinite, point)):
        raise BadMessage(f"position {point} is not finite")
    return point


def check_geographic(lat: float, lon: float) -> None:
    """Raise BadMessage unless these are degrees on Earth."""
    if not (abs(lat) <= 90.0 and abs(lon) <= 180.0):
        raise BadMessage(f"latitude {lat} and longitude {lon} are out of range")

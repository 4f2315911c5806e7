"""What passes between a node and an autopilot. Each autopilot implements `Link`."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple, Protocol

from rrrp_planner.model.tour import Point

PERIOD = 0.05  # seconds from one cycle to the next
# Silence is counted in our own cycles, so that a stall of this process is not blamed on the link.
SILENT_CYCLES = round(3.0 / PERIOD)


class Setpoint(NamedTuple):
    """Where to be and how fast to move, in the mission frame.

    A NaN in the position leaves the height, or all three axes, to the velocity.
    """

    position: Point
    velocity: Point


class Request(Enum):
    """A request to the autopilot. The value completes "it refused to"."""

    GUIDE = "change its mode"  # to the one that obeys setpoints: Offboard or Guided
    ARM = "arm"
    TAKE_OFF = "take off"
    LAND = "land"
    DISARM = "disarm"


class Telemetry(NamedTuple):
    """What the autopilot has said lately."""

    position: Point
    armed: bool
    guided: bool  # in the mode that obeys setpoints
    failsafe: bool = False
    landed: bool = False  # the latest disarming ended a landing, and was not a person's doing
    charge: float | None = None
    idling: bool = False  # armed on the ground, where it stays until told to take off or disarm
    abandoned: bool = False  # the failsafe may be only for want of a follower
    complaint: str = ""  # its own words on why it refuses something
    mode: int | None = None  # its number, for an autopilot that does not change it unasked


class Output(NamedTuple):
    """What to send to the autopilot in one cycle."""

    heartbeat: bool = False  # the node is in command, or asks to be
    setpoint: Setpoint | None = None
    request: Request | None = None


class Link(Protocol):
    """The messages of one autopilot, as telemetry and output. It decides nothing."""

    autopilot: str  # its name, for people

    def receive(self) -> None:
        """Collect what the autopilot has sent. Call it once on every cycle."""

    def telemetry(self) -> Telemetry | None:
        """Return the latest state, or None if there is none that is fit to steer by."""

    def explain_silence(self) -> str:
        """Return the likely reason why there is no telemetry."""

    def send(self, output: Output) -> None:
        """Send one cycle's output."""

    @property
    def ready_to_arm(self) -> bool:
        """Whether the autopilot's own checks pass."""

    @property
    def warnings(self) -> list[str]:
        """What is wrong with the way it is set up, each with its remedy."""

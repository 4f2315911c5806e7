"""What an operator can ask for, checked before any of it reaches the planner."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from rrrp_planner.console.wording import percent
from rrrp_planner.mission import Mission
from rrrp_planner.model.word import Word


class Verb(Word):
    """The controls."""

    RECHARGE_NOW = "recharge_now"
    OUT_OF_SERVICE = "out_of_service"
    IN_SERVICE = "in_service"
    RISK_TOLERANCE = "risk_tolerance"
    RECALL = "recall"
    RESUME = "resume"


class Refusal(ValueError):
    """A command was not carried out; the text says why."""


@dataclass(frozen=True)
class OperatorCommand:
    """``vehicle`` is empty for the whole fleet, and ``value`` is the new risk tolerance."""

    verb: Verb
    vehicle: str = ""
    value: float = 0.0

    def __str__(self) -> str:
        words = self.verb.replace("_", " ")
        return f"{words} {percent(self.value)}" if self.verb is Verb.RISK_TOLERANCE else words


def read_command(body: Any, mission: Mission) -> OperatorCommand:
    """Return the command in a request's JSON. Raises ValueError, with the reason, for any other."""
    if not isinstance(body, dict) or body.get("command") not in list(Verb):
        raise ValueError(f'send a JSON object whose "command" is one of {", ".join(Verb)}')
    verb = Verb(body["command"])
    if verb in (Verb.RECALL, Verb.RESUME):
        return OperatorCommand(verb)
    if verb is Verb.RISK_TOLERANCE:
        value = body.get("value")
        if not isinstance(value, float) or not 0.0 < value < 1.0:
            raise ValueError('"value" must be a number between 0 and 1, such as 0.01')
        return OperatorCommand(verb, value=value)
    kind, fleet = (
        ("UAV", mission.uavs) if verb is Verb.RECHARGE_NOW else ("vehicle", mission.vehicles)
    )
    if body.get("vehicle") not in [vehicle.name for vehicle in fleet]:
        raise ValueError(f'"vehicle" must name a {kind} of the mission')
    return OperatorCommand(verb, body["vehicle"])

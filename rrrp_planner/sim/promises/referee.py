"""Runs every check at every step, and keeps what they find."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from rrrp_planner.mission import Mission
from rrrp_planner.sim.events import Event
from rrrp_planner.sim.hazards import Separation
from rrrp_planner.sim.promises.apart import Height, OwnPlace, near_misses
from rrrp_planner.sim.promises.breach import Breach
from rrrp_planner.sim.promises.candour import Candour
from rrrp_planner.sim.promises.driving import driving_breaches
from rrrp_planner.sim.promises.limits import Limits
from rrrp_planner.sim.promises.silence import Silence
from rrrp_planner.sim.promises.steps import LandingsEnd, StaysEnd
from rrrp_planner.sim.promises.take_offs import TakeOffs
from rrrp_planner.sim.promises.turns import RunningFlat, Turns
from rrrp_planner.sim.promises.way_down import WayDown
from rrrp_planner.sim.station import Station
from rrrp_planner.sim.world import World

_CHECKS = (
    *(WayDown, LandingsEnd, StaysEnd, TakeOffs, Silence, OwnPlace, Height),
    *(Turns, RunningFlat, Candour, Limits),
)


class Referee:
    """``breaches`` holds the first breach of each kind by each vehicle, in order of time."""

    def __init__(
        self, mission: Mission, world: World, station: Station, separation: Separation
    ) -> None:
        self.breaches: list[Breach] = []
        self._mission, self._world, self._separation = mission, world, separation
        self._seen: set[tuple[str, str, bool]] = set()
        self._checks = {
            name: [check(mission, world, station, uav) for check in _CHECKS]
            for name, uav in world.aircraft.items()
        }

    def look(self, seconds: float, events: Sequence[Event]) -> None:
        """Check the step that the world has just made."""
        found: list[Breach] = []
        for name, checks in self._checks.items():
            own = [event for event in events if event.uav == name]
            for check in checks:
                found += check.look(seconds, own)
        found += near_misses(
            self._separation.encounters, self._mission.separation, self._world.time
        )
        for rover in self._world.on_call.values():
            found += driving_breaches(self._mission, self._world, rover)
        self.note(found)

    def note(self, breaches: Iterable[Breach]) -> None:
        """Keep those that are new."""
        for breach in breaches:
            if (key := (breach.kind, breach.vehicle, bool(breach.excuse))) not in self._seen:
                self._seen.add(key)
                self.breaches.append(breach)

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

# For speed, a check that is about one state sits out the steps spent wholly in the other.
_ALWAYS = (WayDown, TakeOffs, Candour)
_IN_THE_AIR = (LandingsEnd, Silence, OwnPlace, Height, Limits)
_DOWN = (StaysEnd, Turns, RunningFlat)


class Referee:
    """``breaches`` holds the first breach of each kind by each vehicle, in order of time."""

    def __init__(
        self, mission: Mission, world: World, station: Station, separation: Separation
    ) -> None:
        self.breaches: list[Breach] = []
        self._mission, self._world, self._separation = mission, world, separation
        self._seen: set[tuple[str, str, bool]] = set()
        self._checks = {
            name: [
                [check(mission, world, station, uav) for check in group]
                for group in (_ALWAYS, _IN_THE_AIR, _DOWN)
            ]
            for name, uav in world.aircraft.items()
        }

    def look(self, seconds: float, events: Sequence[Event]) -> None:
        """Check the step that the world has just made."""
        found: list[Breach] = []
        for name, (always, in_the_air, down) in self._checks.items():
            own = events and [event for event in events if event.uav == name]
            if own:
                checks = always + in_the_air + down
            else:
                checks = always + (down if self._world.aircraft[name].landed else in_the_air)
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

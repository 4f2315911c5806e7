"""Apart, and above: UAVs keep their distance near pads and sites, and their height between."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

from rrrp_planner.model.tour import distance_to_segment, flat
from rrrp_planner.sim.aircraft import Aircraft
from rrrp_planner.sim.events import Event
from rrrp_planner.sim.hazards import Encounter
from rrrp_planner.sim.promises.breach import Breach
from rrrp_planner.sim.promises.check import LANDINGS, Check

_ROUNDING = 0.05  # of the separation
_HEIGHT_SLACK = 2.0  # metres: a Follower cuts its turns
_LAST_METRES = 60.0  # that may be flown low, on an approach or a hop
_ON_TOUR = 10.0  # metres from a leg within which the height is the user's choice
_REGAINING = 30.0  # seconds to put a UAV right, once its Follower flies it again
_NOT_OURS = "a pilot or the autopilot was flying one of them"


def _was_overridden(uav: Aircraft, time: float) -> bool:
    return time <= uav.overridden_at + _REGAINING


def near_misses(encounters: list[Encounter], separation: float, time: float) -> Iterator[Breach]:
    """Yield a breach for each pair of UAVs that came too close in the air."""
    for gap, one, other in encounters:
        if gap < separation * (1 - _ROUNDING):
            excuse = ""
            if _was_overridden(one, time) or _was_overridden(other, time):
                excuse = _NOT_OURS
            elif _on_tour(one) and _on_tour(other):
                excuse = "their tours come that close"
            first, second = sorted((one.spec.name, other.spec.name))
            yield Breach("too_close", first, time, f"is {gap:.1f} m from {second}", excuse)


def _on_tour(uav: Aircraft) -> bool:
    tour, visit = uav.spec.tour, uav.task.visit
    leg = tour.place(visit - 1), tour.place(visit)
    lowest = min(tour.point(visit - 1)[2], tour.point(visit)[2])
    near = distance_to_segment(flat(uav.position), *leg) <= _ON_TOUR
    return uav.touring and near and uav.position[2] >= lowest - _HEIGHT_SLACK


class OwnPlace(Check):
    """A UAV does not come down to a pad, a site or a spot where another is."""

    def look(self, seconds: float, events: Sequence[Event]) -> Iterator[Breach]:
        uav = self.uav
        if uav.gear.over_taken and not uav.overridden:
            deaf = uav.conditions.cut_off or not self.station.alive
            kind = "unheard_at_taken_pad" if deaf else "taken_pad"
            yield self.breach(kind, "comes down on a pad or a site that another UAV holds")
        if not any(event.kind in LANDINGS for event in events):
            return
        for other in self.world.aircraft.values():
            gap = abs(flat(other.position) - flat(uav.position))
            apart = other is uav or not other.landed or (uav.pad and other.pad)
            if not apart and gap < self.mission.separation / 2:
                astray = uav.overridden or uav.conditions.misses_pad
                text = f"lands {gap:.1f} m from {other.spec.name}"
                yield self.breach("one_spot", text, _NOT_OURS if astray else "")


class Height(Check):
    """Off its tour, a UAV covers no distance to speak of below the transit height."""

    _low = 0.0  # metres flown since it was last high enough, or down

    @cached_property
    def _least(self) -> float:
        return self.mission.transit_height_of(self.uav.spec) - _HEIGHT_SLACK

    def look(self, seconds: float, events: Sequence[Event]) -> Iterator[Breach]:
        uav, ground = self.uav, self.world.ground
        here = uav.position
        height = math.inf
        if not uav.gear.berth and here[2] < ground.highest + self._least:
            height = here[2] - ground.terrain.under(here)[2]
        if height >= self._least or _on_tour(uav) or _was_overridden(uav, self.world.time):
            self._low = 0.0
            return
        command = uav.command
        if command and command.kind != "fly":
            goal = ground.rovers[command.ugv].position if command.ugv else command.position
            if abs(flat(goal) - flat(here)) <= _LAST_METRES:
                return
        self._low += sum(abs(flat(s.stop) - flat(s.start)) for s in uav.body.stretches)
        if self._low > _LAST_METRES:
            text = f"has flown {self._low:.0f} m below its transit height, and is {height:.0f} m up"
            yield self.breach("low_transit", text)

"""What the checks of one UAV have in common: the truth about it, and what that makes possible."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from rrrp_planner.mission import Mission
from rrrp_planner.model.tour import Point
from rrrp_planner.sim.aircraft import Aircraft
from rrrp_planner.sim.events import Event
from rrrp_planner.sim.promises.breach import Breach
from rrrp_planner.sim.station import Station
from rrrp_planner.sim.world import World

AUTOPILOT_FLOOR = 0.07  # the charge at which autopilots take over
TAKE_OFFS = ("recharged", "took_off")
LANDINGS = ("docked", "rested", "set_down", "landed")
_CAUTION = 1.5  # times the true energy of a hop: what a planner that must estimate it may ask for
_IN_HAND = 0.04  # of a battery, on top of that


class Check:
    """Watches one UAV for breaches of one promise."""

    def __init__(self, mission: Mission, world: World, station: Station, uav: Aircraft) -> None:
        self.mission, self.world, self.station, self.uav = mission, world, station, uav
        self.name, self.reserve = uav.spec.name, uav.spec.reserve
        self.floor = min(AUTOPILOT_FLOOR, self.reserve)

    def look(self, seconds: float, events: Sequence[Event]) -> Iterator[Breach]:
        """Yield the breaches of a step of so many seconds, in which the UAV had these events."""
        raise NotImplementedError

    def breach(self, kind: str, text: str, excuse: str = "") -> Breach:
        """Return a breach by this UAV, now."""
        return Breach(kind, self.name, self.world.time, text, excuse)

    @property
    def heard(self) -> bool:
        """Whether a living planner hears it."""
        return self.station.alive and not self.uav.conditions.silent

    @property
    def in_hand(self) -> bool:
        """Whether the planner hears it, may plan for it, and would be obeyed."""
        conditions = self.uav.conditions
        deaf = conditions.cut_off or conditions.deaf or conditions.pinned or self.uav.overridden
        return self.heard and conditions.in_service and not deaf

    @property
    def may_fly(self) -> bool:
        """Whether neither a recall nor the wind is a reason to keep it down."""
        limit = self.uav.spec.max_wind or math.inf
        return not self.world.planner_conditions.recalled and abs(self.world.wind) < limit / 2

    @property
    def least_charge(self) -> float:
        """What it must keep: its reserve, unless the operator has since urged it to recharge."""
        urged = self.station.urged.get(self.name, -math.inf) >= max(self.uav.gear.down_at, 0.0)
        return self.floor if urged else self.reserve

    def hop(self, goal: Point) -> float:
        """Return the charge that it takes from where it stands to land somewhere else."""
        mission, start = self.mission, self.uav.position
        top = max(start[2], goal[2]) + mission.transit_height_of(self.uav.spec)
        turns = mission.airspace.way(complex(*start[:2]), complex(*goal[:2]))
        if turns is None:
            return math.inf
        way = [start, (*start[:2], top), *((turn.real, turn.imag, top) for turn in turns), goal]
        return self.uav.body.charge_for(way, mission.takeoff_time + mission.landing_time)

    def easily_reaches(self, goal: Point, keeping: float) -> bool:
        """Tell whether any planner would agree that it can hop somewhere and keep some charge."""
        return self.uav.charge - _CAUTION * self.hop(goal) - _IN_HAND >= keeping

    @property
    def gauge_lies(self) -> bool:
        """Whether its gauge is faulty enough for a planner to be unsure of its charge."""
        conditions = self.uav.conditions
        stuck = conditions.gauge_frozen or conditions.gauge_misses_charging
        return stuck or conditions.gauge_by_voltage or bool(conditions.gauge_offset)

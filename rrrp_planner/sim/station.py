"""The simulated ground station: a planner that may die and restart, and its operator."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import cast

from rrrp_planner.mission import Mission
from rrrp_planner.mission.spec import Formulation
from rrrp_planner.planning import Plan, Planner
from rrrp_planner.sim.conditions import Conditions
from rrrp_planner.sim.greedy import GreedyPlanner
from rrrp_planner.sim.queue import QueuePlanner
from rrrp_planner.sim.world import Report, World

_IDS_PER_LIFE = 1_000_000  # a planner that restarts begins above the ids of the one before


def make_planner(mission: Mission, policy: str, first_id: int = 1) -> Planner:
    """Return the planner for ``lookahead``, ``paper``, ``greedy-NN`` or ``queue-NN``."""
    rule, _, percent = policy.partition("-")
    if rule == "greedy":
        return GreedyPlanner(mission, int(percent) / 100, first_id)
    if rule == "queue":
        # It has all of a Planner that a simulation, or whoever watches one, makes use of.
        return cast(Planner, QueuePlanner(mission, int(percent) / 100, first_id))
    formulations: dict[str, Formulation] = {"lookahead": "lookahead", "paper": "paper"}
    settings = replace(mission.planner, formulation=formulations[policy])
    return Planner(replace(mission, planner=settings), first_id)


def pass_on(reports: Iterable[Report], planner: Planner, sensors: Collection[str]) -> None:
    """Show a planner the parts of some reports that it has the sensors for."""
    for report in reports:
        name, time = report.name, report.time
        if "flags" in sensors and report.landed is not None:
            planner.observe_flags(name, time, report.landed, report.charging)
        planner.observe_position(name, time, report.position)
        if "power" in sensors and report.charge is not None:
            planner.observe_battery(name, time, report.charge, report.power)
        elif report.charge is not None:
            planner.observe_battery(name, time, report.charge)
        if report.wind:
            planner.observe_wind(time, report.wind)


class Station:
    """Shows the planner the reports and the operator's wishes, and asks it for plans.

    A ``twin`` is shown the same and plans at the same moments, but nobody acts on its plans.
    """

    def __init__(self, mission: Mission, policy: str, sensors: Collection[str] = ()) -> None:
        self.mission, self.sensors = mission, sensors
        self.planner = make_planner(mission, policy)
        self.plan: Plan | None = None  # the latest
        self.twin: Planner | None = None
        self.twin_plan: Plan | None = None
        self.alive = True
        self.lives = 1
        self.urged: dict[str, float] = {}  # when `recharge_now` was last accepted for a UAV
        self._policy = policy
        self._restart: Conditions | None = None  # how, once it runs again
        self._urgent: set[str] = set()

    def consult(self, world: World) -> Plan | None:
        """Return a new plan, if the planner lives and one is due."""
        conditions, time = world.planner_conditions, world.time
        self.alive = not conditions.silent
        if conditions.restarting:
            self._restart, self.twin = conditions, None
        if not self.alive:
            return None
        if self._restart:
            if self._restart.drops_site:
                self.mission = replace(self.mission, landing_sites=self.mission.landing_sites[:-1])
            afresh = not self._restart.keeps_state
            self.planner = self._successor() if afresh else self.restored(self.mission)
            self._restart, self.lives = None, self.lives + 1
        reports = world.reports(with_wind="wind" in self.sensors)
        for planner in self._planners:
            pass_on(reports, planner, self.sensors)
            _operate(planner, world)
        urgent = {name for name, a in world.aircraft.items() if a.conditions.urgent}
        for name in sorted(urgent - self._urgent):
            self.recharge_now(name, time)
        self._urgent = urgent
        due, *_ = [planner.due(time) for planner in self._planners]
        if not due:
            return None
        self.plan = self.planner.plan(time)
        self.twin_plan = self.twin.plan(time) if self.twin else None
        return self.plan

    def restored(self, mission: Mission) -> Planner:
        """Return a new planner, restored from the file that the present one saves."""
        planner = make_planner(mission, self._policy)
        with TemporaryDirectory() as folder:
            self.planner.save(path := Path(folder, "state.json"))
            planner.restore(path)
        return planner

    def recharge_now(self, name: str, time: float) -> None:
        """Press that control. The planner may refuse."""
        for planner in self._planners:
            with suppress(ValueError):
                planner.recharge_now(name)
                self.urged[name] = time

    def has_alarm(self, name: str) -> bool:
        """Tell whether the latest plan calls a person to a vehicle."""
        return self.plan is not None and any(alarm.vehicle == name for alarm in self.plan.alarms)

    @property
    def _planners(self) -> list[Planner]:
        return [self.planner, self.twin] if self.twin else [self.planner]

    def _successor(self) -> Planner:
        return make_planner(self.mission, self._policy, self.lives * _IDS_PER_LIFE)


def _operate(planner: Planner, world: World) -> None:
    """Set the controls that stay as they are set."""
    wishes = world.planner_conditions
    for name in world.active.keys() & world.vehicles.keys():
        planner.set_in_service(name, world.vehicles[name].conditions.in_service)
    if wishes.recalled != planner.recalled:
        (planner.recall if wishes.recalled else planner.resume)()
    if wishes.risk_tolerance:
        planner.set_risk_tolerance(wishes.risk_tolerance)

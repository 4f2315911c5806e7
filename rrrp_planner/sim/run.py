"""One simulated mission: a planner and a world, stepped together."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np

from rrrp_planner.mission import Mission
from rrrp_planner.planning import Plan, Planner
from rrrp_planner.sim.conditions import Fault
from rrrp_planner.sim.power import endurance
from rrrp_planner.sim.promises import Referee
from rrrp_planner.sim.score import Outcome, Score
from rrrp_planner.sim.station import Station, pass_on
from rrrp_planner.sim.weather import Weather
from rrrp_planner.sim.world import World

Watcher = Callable[[World, Planner, Plan | None], None]


def heeds_tolerance(policy: str) -> bool:
    """Tell a formulation of the Planner from a simple rule, which has a number instead."""
    return "-" not in policy


def report_period(mission: Mission) -> float:
    """Return a time step that is short beside a recharge, a battery and the replan period."""
    shortest = min(endurance(uav) for uav in mission.uavs)
    recharge = min(
        uav.charge_curve[-1][1] - uav.charge_curve[0][1]
        if uav.charge_curve
        else mission.recharge_time
        for uav in mission.uavs
    )
    stay, settings = mission.landing_time + recharge + mission.takeoff_time, mission.planner
    limits = (stay / 10, shortest / 200, settings.silence_timeout / 3)
    return max(0.5, min(10.0, settings.replan_period, *limits))


def observe(planner: Planner, world: World, sensors: Collection[str] = ()) -> None:
    """Show the planner positions, charge, and any ``sensors``: "power", "flags" or "wind"."""
    pass_on(world.reports(with_wind="wind" in sensors), planner, sensors)


class Run:
    """A world and its ground station, with a score and a referee that see every step."""

    def __init__(self, mission: Mission, world: World, station: Station) -> None:
        self.world, self.station, self.score = world, station, Score(mission)
        self.referee = Referee(mission, world, station, self.score.separation)

    def step(self, seconds: float, watch: Watcher | None = None) -> None:
        """Plan if that is due, and move the world on."""
        world, station = self.world, self.station
        if plan := station.consult(world):
            self.score.note_plan(plan)
            world.deliver_plan(plan)
        world.advance(seconds)
        if watch:
            watch(world, station.planner, plan)
        events = list(world.events)
        self.score.note_step(world, not station.alive)
        self.referee.look(seconds, events)

    def outcome(self) -> Outcome:
        """Return the score so far."""
        broken = {breach.kind for breach in self.referee.breaches if not breach.excuse}
        return replace(self.score.finish(self.world), broken=tuple(sorted(broken)))


def fly(
    mission: Mission,
    policy: str = "lookahead",
    duration: float = 60_000.0,
    seed: int | Sequence[int] = 0,
    faults: Iterable[Fault] = (),
    step: float | None = None,
    watch: Watcher | None = None,
    weather: Weather | None = None,
    sensors: Collection[str] = (),
) -> Outcome:
    """Fly a mission until ``duration`` or the first failure. ``watch`` sees every step."""
    if weather and weather.front and weather.front_at is None:
        share = np.random.default_rng(seed).uniform(0.05, 0.5)
        weather = replace(weather, front_at=share * duration)
    world = World(mission, seed, faults, weather=weather)
    run = Run(mission, world, Station(mission, policy, sensors))
    step = step or report_period(mission)
    while world.time < duration and not world.failed:
        run.step(min(step, duration - world.time), watch)
    return run.outcome()

"""One simulated mission: a planner and a world, stepped together."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from rrrp_planner.mission import Mission, Uav
from rrrp_planner.mission.spec import Formulation
from rrrp_planner.planning import Plan, Planner
from rrrp_planner.sim.conditions import Fault
from rrrp_planner.sim.greedy import GreedyPlanner
from rrrp_planner.sim.power import cruise_watts
from rrrp_planner.sim.queue import QueuePlanner
from rrrp_planner.sim.score import Outcome, Score
from rrrp_planner.sim.weather import Weather
from rrrp_planner.sim.world import World

Watcher = Callable[[World, Planner, Plan | None], None]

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


def heeds_tolerance(policy: str) -> bool:
    """Tell a formulation of the Planner from a simple rule, which has a number instead."""
    return "-" not in policy


def endurance(uav: Uav) -> float:
    """Return about the seconds of cruising in calm air, from full to the reserve."""
    return uav.battery_wh * 3600 * (1 - uav.reserve) / cruise_watts(uav)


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
    for report in world.reports(with_wind="wind" in sensors):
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
    world, score = World(mission, seed, faults, weather=weather), Score(mission)
    planner, lives, step = make_planner(mission, policy), 1, step or report_period(mission)
    while world.time < duration and not world.failed:
        if world.planner_conditions.restarting:
            planner, lives = make_planner(mission, policy, lives * _IDS_PER_LIFE), lives + 1
        dead = world.planner_conditions.silent
        plan = None if dead else _consult(planner, world, sensors)
        if plan:
            score.note_plan(plan)
            world.deliver_plan(plan)
        world.advance(min(step, duration - world.time))
        if watch:
            watch(world, planner, plan)
        score.note_step(world, dead)
    return score.finish(world)


def _consult(planner: Planner, world: World, sensors: Collection[str]) -> Plan | None:
    observe(planner, world, sensors)
    for name, vehicle in world.vehicles.items():
        planner.set_in_service(name, vehicle.conditions.in_service)
    return planner.plan(world.time) if planner.due(world.time) else None

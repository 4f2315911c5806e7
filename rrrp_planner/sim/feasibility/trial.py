"""A short simulated flight, which finds what only the timing of UAVs and UGVs shows."""

from __future__ import annotations

import math
from dataclasses import dataclass

from rrrp_planner.mission import Mission
from rrrp_planner.model.tour import flat
from rrrp_planner.sim.aircraft import Aircraft
from rrrp_planner.sim.feasibility.capacity import ugv_cycle_time
from rrrp_planner.sim.feasibility.problems import Problem, stay_time
from rrrp_planner.sim.power import endurance
from rrrp_planner.sim.run import Run, report_period
from rrrp_planner.sim.station import Station
from rrrp_planner.sim.weather import Weather
from rrrp_planner.sim.world import World

_MOST_UAVS = 12  # a larger fleet's trial takes too long to wait for
_SORTIES = 8.0  # flown by the whole fleet, which takes a few seconds
_ROUNDS = (1.5, 4.0)  # for each UAV: the fewest that say anything, and the most needed
_LONGEST_ROUND = 3600.0  # seconds, of a UAV or a patrol, that a trial sits through


@dataclass(frozen=True)
class Trial:
    """``problem`` is why the work stopped, if it did. The shares are of the whole fleet."""

    time: float
    time_on_task: float
    legs_flown: float
    problem: Problem | None


def trial_time(mission: Mission) -> float:
    """Return how long a trial lasts, or 0 if the fleet is too large for one."""
    if len(mission.uavs) > _MOST_UAVS:
        return 0.0
    rounds = min(max(_SORTIES / len(mission.uavs), _ROUNDS[0]), _ROUNDS[1])
    return rounds * min(_round_time(mission), _LONGEST_ROUND)


def fly_trial(mission: Mission, duration: float) -> Trial:
    """Fly in the forecast wind, and on until every UAV has shown that it is still at work."""
    wind = (mission.wind.speed, mission.wind.from_degrees) if mission.wind else None
    world = World(mission, weather=Weather(wind))
    run = Run(mission, world, Station(mission, mission.planner.formulation))
    step, patience = report_period(mission), _patience(mission)
    progress = dict.fromkeys(world.aircraft, (0.0, 0.0))  # how far, and since when
    outcome, idle = None, min(progress)
    while not world.failed and world.time < progress[idle][1] + patience:
        run.step(step)
        for name, aircraft in world.aircraft.items():
            if (done := _work_done(aircraft)) > progress[name][0]:
                progress[name] = (done, world.time)
        idle = min(progress, key=lambda name: progress[name][1])
        if world.time >= duration:
            outcome = outcome or run.outcome()
            if progress[idle][1] >= duration:
                break
    lost = next((aircraft for aircraft in world.aircraft.values() if aircraft.failed), None)
    problem = None
    if lost or progress[idle][1] < duration:
        aircraft = lost or world.aircraft[idle]
        problem = _problem(mission, run, aircraft, world.time if lost else progress[idle][1])
    outcome = outcome or run.outcome()
    flown = outcome.metres_flown / outcome.metres_passed if outcome.metres_passed else 1.0
    return Trial(world.time, outcome.task_time / outcome.uav_time, flown, problem)


def _work_done(aircraft: Aircraft) -> float:
    """Return a count that only rises, and that flying the start of one leg again does not raise."""
    task = aircraft.task
    return task.nodes_visited + task.metres[0] * (aircraft.spec.cover == "legs")


def _round_time(mission: Mission) -> float:
    return max(
        min(endurance(uav), uav.longest_sortie or math.inf) + stay_time(mission, uav)
        for uav in mission.uavs
    )


def _pads(mission: Mission) -> int:
    return sum(ugv.pads for ugv in mission.ugvs)


def _patience(mission: Mission) -> float:
    """Return how long a UAV may wait for its turn at a pad, and for a UGV to come round."""
    turns = math.ceil(len(mission.uavs) / _pads(mission))
    return (1 + turns) * _round_time(mission) + min(_patrol_time(mission), _LONGEST_ROUND)


def _patrol_time(mission: Mission) -> float:
    return max(ugv_cycle_time(ugv) * (not ugv.on_call) for ugv in mission.ugvs)


def _problem(mission: Mission, run: Run, aircraft: Aircraft, time: float) -> Problem:
    uav, visit = aircraft.spec, aircraft.task.visit
    what = "had to land away from any pad" if aircraft.failed else "got no further"
    if aircraft.failed and not run.outcome().rendezvous and len(mission.uavs) <= _pads(mission):
        start = uav.start_at or uav.tour.position(uav.start_distance)
        text = (
            f"{uav.name}: in a trial it {what}. From its start, no UGV comes within reach in time"
        )
        return Problem("start", text, uav.name, flat(start), time)
    if len(mission.uavs) > _pads(mission) + len(mission.landing_sites):
        cause = "No pad is both free and near enough at the right time"
    elif not all(ugv.is_fixed for ugv in mission.ugvs):
        cause = "No UGV is near enough at the right time"
        if (patrol := _patrol_time(mission)) > _round_time(mission):
            cause += f": a patrol takes up to {patrol / 60:,.0f} minutes to come round"
    else:
        cause = "No sortie there is safe enough"
    alarms = run.station.plan.alarms if run.station.plan else ()
    said = "".join(f' (the alarm says "{a.text}")' for a in alarms if a.vehicle == uav.name)
    text = f"{uav.name}: in a trial it {what} on its way to node {uav.tour.node(visit)}. {cause}"
    return Problem("timing", text + said, uav.name, uav.tour.place(visit), time)

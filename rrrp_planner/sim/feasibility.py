"""Whether a mission can be sustained, and if not, why."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.tour import Array
from rrrp_planner.planning import Action, Plan, Planner
from rrrp_planner.sim.run import endurance, fly
from rrrp_planner.sim.world import World

_ROAD_POINTS = 300
_TRIAL_WORK = 600  # batteries flown in the trial, times the square of the number of UAVs
_BATTERIES = (1.5, 12.0)  # the shortest trial that says anything, and the longest needed


@dataclass(frozen=True)
class Verdict:
    """``trial_time`` is how long a simulated trial was; 0 if there was none."""

    problems: list[str]
    pads_needed: float  # at the least, on average
    trial_time: float

    @property
    def sustainable(self) -> bool:
        """Whether nothing was found against the mission."""
        return not self.problems


def assess(mission: Mission) -> Verdict:
    """Look for legs and pad shortages that no timing could overcome, then fly a trial."""
    stay, pads = mission.pad_time, sum(ugv.pads for ugv in mission.ugvs)
    needed = sum(stay / (stay + endurance(uav)) for uav in mission.uavs)
    problems = [text for uav in mission.uavs if (text := _impossible_leg(mission, uav))]
    if needed > pads:
        problems.append(
            f"too few pads: {len(mission.uavs)} UAVs keep at least {needed:.1f} busy, and there "
            f"are {pads}. Add pads, shorten the recharge or fly fewer UAVs"
        )
    batteries = min(_TRIAL_WORK / len(mission.uavs) ** 2, _BATTERIES[1])
    if problems or batteries < _BATTERIES[0]:
        return Verdict(problems, needed, 0.0)
    duration = batteries * min(max(endurance(uav) for uav in mission.uavs) + stay, 3600.0)
    if trouble := _trial(mission, duration):
        uav, visit, time = trouble
        if len(mission.uavs) > 1 and not _trial(replace(mission, uavs=(uav,)), duration):
            problems.append(
                f"too few pads: in a trial {uav.name} found none free in time after {time:.0f} s, "
                f"though it manages alone. Add pads near {_leg(uav, visit)}, or fly fewer UAVs"
            )
        else:
            problems.append(
                f"{uav.name}: in a trial, no UGV was near enough at the right time for "
                f"{_leg(uav, visit)}, after {time:.0f} s. Bring a route or a fixed charger "
                "closer, or use a larger battery"
            )
    return Verdict(problems, needed, duration)


def _impossible_leg(mission: Mission, uav: Uav) -> str | None:
    """Fly two laps with mean energy and a UGV always at the best spot on its route."""
    tour = uav.tour
    reach = (endurance(uav) - mission.landing_time - mission.takeoff_time) * uav.speed
    pads, releases = _pad_places(mission)
    flown = 0.0
    for visit in range(1, 2 * tour.visits_per_cycle + 1):
        here, there = tour.place(visit - 1), tour.place(visit)
        reachable = flown + np.abs(pads - here) <= reach
        by_pad = np.abs(releases[reachable] - there).min(initial=math.inf)
        flown = min(flown + tour.mark(visit) - tour.mark(visit - 1), by_pad)
        if (least := flown + np.abs(pads - there).min()) > reach:
            return (
                f"{uav.name}: {_leg(uav, visit)} takes at least {least:,.0f} m of flight between "
                f"pads, and a battery gives {max(reach, 0):,.0f} m. Bring a route or a fixed "
                "charger closer, add a task node on the way, or use a larger battery"
            )
    return None


def _pad_places(mission: Mission) -> tuple[Array, Array]:
    """Return places where a recharge can start, and where it then ends."""
    starts, ends = [], []
    for ugv in mission.ugvs:
        tour = ugv.tour
        marks = np.linspace(0.0, tour.cycle, _ROAD_POINTS if tour.cycle else 1, endpoint=False)
        driven = 0.0 if ugv.stops_to_charge else ugv.speed * mission.pad_time
        starts.append(np.interp(marks, tour.marks, tour.places))
        ends.append(np.interp((marks + driven) % (tour.cycle or 1.0), tour.marks, tour.places))
    return np.concatenate(starts), np.concatenate(ends)


def _trial(mission: Mission, duration: float) -> tuple[Uav, int, float] | None:
    """Return the UAV, the visit and the time of the first loss or unsafe departure."""
    uavs = {uav.name: uav for uav in mission.uavs}
    found: list[tuple[Uav, int, float]] = []

    def watch(world: World, planner: Planner, plan: Plan | None) -> None:
        names = [event.uav for event in world.events if event.kind == "ran_out"]
        for name, orders in plan.assignments.items() if plan else ():
            risky = 1 - orders.success_probability > mission.planner.risk_tolerance
            rescue = world.time == 0 or world.aircraft[name].task.nodes_visited == 0
            if orders.action is Action.LAND or (orders.committed and risky and not rescue):
                names.append(name)
        found.extend((uavs[n], world.aircraft[n].follower.visit, world.time) for n in names)

    fly(mission, "lookahead", duration, watch=watch)
    return found[0] if found else None


def _leg(uav: Uav, visit: int) -> str:
    return f"the leg from node {uav.tour.node(visit - 1)} to node {uav.tour.node(visit)}"

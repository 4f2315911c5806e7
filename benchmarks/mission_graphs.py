"""The paper's graphs from generated sites, at a chosen size, for the solver benchmark."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from rrrp_planner.mission import Mission
from rrrp_planner.planning.graph.departures import Search
from rrrp_planner.planning.graph.edges import edges_of
from rrrp_planner.planning.graph.paper import PaperPolicy
from rrrp_planner.planning.graph.reach import ReachCache
from rrrp_planner.planning.itinerary import Itinerary
from rrrp_planner.planning.params import PlanningParams
from rrrp_planner.planning.rrrp import make_problem
from rrrp_planner.planning.scene import Scene, routes_of
from rrrp_planner.planning.situation import assess
from rrrp_planner.sim.sites import generate_site
from rrrp_planner.sim.world import World
from rrrp_planner.solvers import Problem
from rrrp_planner.tracking import Tracker


def mission_problem(edges: int, seed: int) -> Problem:
    """Return the graph of a fleet in mid-patrol, thinned at random to this many edges."""
    rng = np.random.default_rng(seed)
    uavs = max(2, round((edges / 40) ** 0.5))
    nodes = 9
    while True:
        problem = _whole_problem(generate_site(seed, uavs, math.ceil(uavs / 4), nodes, 110.0), rng)
        if len(problem.uav) >= edges:
            break
        nodes = math.ceil(nodes * min(2.0, 1.1 * edges / len(problem.uav)))
        uavs += nodes > 60 and math.ceil(uavs / 10)
    # Each UAV's last resort stays, so that there is always an assignment.
    order = np.argsort(np.where(problem.slot < 0, -1.0, rng.random(len(problem.uav))))
    kept = np.sort(order[:edges])
    columns = (problem.uav, problem.slot, problem.cost, problem.weight)
    return Problem(*(column[kept] for column in columns), problem.capacity, problem.budget)


def _whole_problem(site: Mission, rng: np.random.Generator) -> Problem:
    uavs = tuple(
        replace(
            uav, start_distance=rng.uniform(0, uav.tour.cycle), start_charge=rng.uniform(0.6, 1)
        )
        for uav in site.uavs
    )
    mission = replace(site, uavs=uavs)
    tracker, world = Tracker(mission), World(mission)
    for _ in range(30):
        world.advance(2.0)
        for report in world.reports(with_wind=False):
            tracker.observe_position(report.name, world.time, report.position)
            if report.charge is not None:
                tracker.observe_battery(report.name, world.time, report.charge)
    fleet, itineraries = tracker.snapshot(world.time), {uav.name: Itinerary() for uav in uavs}
    scene = Scene(mission, {}, fleet, routes_of(mission), PlanningParams(), 0.1)
    situation = assess(scene, itineraries, ReachCache(), gap=0.0)
    calendar, search = (
        situation.calendar,
        Search(ugvs=scene.offered, slots=1, pitch=mission.pad_time),
    )
    edges = [
        edges_of(s, PaperPolicy(), calendar, search, (), ()) for s in situation.sorties.values()
    ]
    kept = [np.arange(len(each.cost)) for each in edges]
    weights = [each.weight for each in edges]
    return make_problem(edges, kept, weights, calendar, search, scene.budget)

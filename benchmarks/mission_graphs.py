"""The paper's graphs from generated sites, at a chosen size, for the solver benchmark."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from rrrp_planner.mission import Mission
from rrrp_planner.planning.bookings.itinerary import Itinerary
from rrrp_planner.planning.edges.edges import make_edges
from rrrp_planner.planning.edges.paper import PaperPolicy
from rrrp_planner.planning.edges.reach import ReachCache
from rrrp_planner.planning.scene import Scene, routes_of
from rrrp_planner.planning.selection import make_problem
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
    fleet, cache = tracker.snapshot(world.time), ReachCache()
    scene = Scene(mission, fleet, routes_of(mission), 0.1, False, ())
    cache.refresh(scene)
    reaches = {uav.name: cache.of(uav, scene) for uav in uavs}
    itineraries = {uav.name: Itinerary() for uav in uavs}
    situation = assess(scene, itineraries, reaches, equal_slots=True, patience=1.0)
    calendar = situation.calendar
    edges = [make_edges(sortie, PaperPolicy(), calendar) for sortie in situation.sorties.values()]
    kept = [np.arange(len(each.cost)) for each in edges]
    return make_problem(edges, kept, [each.weight for each in edges], calendar, scene.budget)

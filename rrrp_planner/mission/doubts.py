"""What is allowed in a mission, but cannot be meant or is dangerous."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from rrrp_planner.mission.crowding import crowded_sites, crowded_tours
from rrrp_planner.mission.routes.remarks import Remark, sentences, some_of
from rrrp_planner.mission.spec import Mission, Uav, Ugv
from rrrp_planner.mission.zoning import where
from rrrp_planner.model.road_graph import line_of
from rrrp_planner.model.tour import Array

_BELOW = 2.0  # metres under the lowest pad that are more than an error of survey
_ABOVE = 300.0  # metres over the highest pad; most countries allow 120 m over the ground
_FASTER = 2  # times a vehicle's own speed, which suggests a route made for another vehicle
_TOO_FAST = (
    f"a leg is planned at over {_FASTER} times the vehicle's speed. Check that it can go so fast."
)
_HEIGHTS = "Check the heights of the tours, and the alt of 'origin'."


def doubts_about(mission: Mission) -> list[str]:
    """Return a notice for each kind of doubt, naming the vehicles that it concerns."""
    ground = np.concatenate(
        [
            *(mission.roads_of(ugv).points[:, 2] for ugv in mission.ugvs if ugv.on_call),
            *(ugv.tour.heights for ugv in mission.ugvs),
            [z for *_, z in mission.landing_sites],
        ]
    )
    remarks = [
        Remark(uav.name, problem)
        for uav in mission.uavs
        for problem in (*_heights(uav, ground), *_abilities(uav, mission))
    ]
    remarks += (
        Remark(ugv.name, problem) for ugv in mission.ugvs for problem in _battery(ugv, mission)
    )
    remarks += _far_from_roads(mission)
    remarks += (
        Remark(vehicle.name, _TOO_FAST)
        for vehicle in mission.vehicles
        if max(speed or 0.0 for speed in vehicle.tour.speeds) > _FASTER * vehicle.speed
    )
    in_zones = sentences("", _in_zones(mission)) if mission.zones else []
    return [*sentences("", remarks), *in_zones, *crowded_tours(mission), *crowded_sites(mission)]


def _heights(uav: Uav, ground: Array) -> Iterator[str]:
    lowest = uav.tour.heights.min()
    if (depth := ground.min() - lowest) > _BELOW:
        yield f"the tour goes {depth:,.0f} m below every pad, perhaps under the ground. {_HEIGHTS}"
    if lowest - ground.max() > _ABOVE:
        yield f"the whole tour is more than {_ABOVE:g} m above every pad. {_HEIGHTS}"


def _abilities(uav: Uav, mission: Mission) -> Iterator[str]:
    if limit := uav.max_airspeed:
        if max(speed or 0.0 for speed in uav.tour.speeds) > limit:
            yield "a leg's speed is above max_airspeed, so it is flown slower. Correct one of them."
        if mission.wind and mission.wind.speed >= limit:
            yield "the forecast wind reaches max_airspeed, so upwind legs fail. Check both."
    if uav.max_wind and mission.wind and mission.wind.speed > uav.max_wind:
        yield "the forecast wind is above max_wind, so it will be kept down. Check both."
    if hold := max(uav.tour.holds):
        if hold > (uav.longest_sortie or math.inf):
            yield f"a hold of {hold:,.0f} s is longer than longest_sortie. Correct one of them."
        hover = uav.energy.mixture(0.0)
        usable = 3600 * uav.battery_wh * (1 - uav.reserve)
        if hold * (hover.probability @ hover.mean) > usable:
            yield (
                f"the hold of {hold:,.0f} s at node {uav.tour.holds.index(hold)} is longer than a "
                "full battery lasts. Shorten it, or split it among repeats of the node."
            )


def _battery(ugv: Ugv, mission: Mission) -> Iterator[str]:
    if ugv.battery_wh is None and (ugv.power or ugv.reserve != Ugv.reserve):
        yield "power and reserve have no effect on an endless battery. Add battery_wh."
    if ugv.battery_wh is not None and not ugv.is_fixed and not ugv.power:
        yield "driving takes nothing from its battery. Add power, in watts."
    if ugv.battery_wh is None and ugv.depot:
        yield "an endless battery needs no depot. Add battery_wh."
    if ugv.battery_wh is not None and not all(uav.battery_wh_known for uav in mission.uavs):
        yield "what a recharge takes from its battery is a guess. Give each UAV its battery_wh."


def _far_from_roads(mission: Mission) -> Iterator[Remark]:
    """Yield the nodes that are beyond a round trip from every pad, even in calm air."""
    graphs = {mission.roads_of(ugv) for ugv in mission.ugvs if ugv.on_call}
    if not graphs:
        return
    others = [line_of(ugv.tour).through([]) for ugv in mission.ugvs if not ugv.on_call]
    for uav in mission.uavs:
        places = uav.tour.places[: len(uav.tour.points)]
        nearest = [roads.places[roads.nearest(places)[:, 0]] for roads in (*graphs, *others)]
        metres = np.abs(np.array(nearest) - places).min(axis=0)
        power = uav.energy.mixture(uav.speed)
        seconds = 3600 * uav.battery_wh * (1 - uav.reserve) / (power.probability @ power.mean)
        reach = uav.speed * min(seconds, uav.longest_sortie or math.inf) / 2
        if len(nodes := np.flatnonzero(metres > reach)):
            yield Remark(
                f"{uav.name}, {some_of([f'node {node}' for node in nodes])}",
                f"no road comes near enough. The nearest that a UGV can reach is up to "
                f"{metres.max():,.0f} m away, and a sortie can go {reach:,.0f} m and back at most. "
                "Add a road or a charger, or move the node.",
            )


def _in_zones(mission: Mission) -> Iterator[Remark]:
    from shapely.geometry import LinearRing  # slow to import, and most missions have no zones

    from rrrp_planner.model.walls import Walls

    airspace = mission.airspace
    walls = Walls([np.array(zone.outline) @ np.array([1, 1j]) for zone in mission.zones])
    for zone in mission.zones:
        if not LinearRing(zone.outline).is_simple:
            yield Remark(zone.name, "the outline crosses itself. Put its corners in order.")
    for vehicle in mission.vehicles:
        tour, places = vehicle.tour, np.array(vehicle.tour.places)
        inside = airspace.forbids(places)
        crossing = walls.block(places[:-1], places[1:])
        if isinstance(vehicle, Ugv):
            if vehicle.on_call and inside.all():
                inside = airspace.forbids(mission.roads_of(vehicle).places)
            if inside.all() and not crossing.any():
                problem = "so no UAV can recharge on it. Move it, or change the zone."
                yield Remark(vehicle.name, f"it is always {_breach(mission, places[0])}, {problem}")
            continue
        if len(nodes := np.flatnonzero(inside[: len(tour.points)])):
            yield Remark(
                f"{vehicle.name}, {some_of([f'node {node}' for node in nodes])}",
                f"the UAV will fly {_breach(mission, places[nodes[0]])}. Move it, or the zone.",
            )
        # A patrol that turns back flies each leg twice.
        once = slice(len(tour.points) - tour.back_and_forth)
        if len(legs := np.flatnonzero((crossing & ~inside[:-1] & ~inside[1:])[once])):
            named = [f"the leg from node {leg} to {tour.node(leg + 1)}" for leg in legs.tolist()]
            yield Remark(
                f"{vehicle.name}, {some_of(named)}",
                f"the straight line passes {_breach(mission, *places[legs[0] : legs[0] + 2])}. The "
                "plan takes the UAV round, but an autopilot's own mission will not. Add nodes.",
            )


def _breach(mission: Mission, start: complex, end: complex | None = None) -> str:
    zones = mission.airspace.crossed(start, start if end is None else end)
    return " and ".join(map(where, zones[:2])) or "on the edge of a zone"

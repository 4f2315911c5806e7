"""A UGV on call keeps to the roads, drives onto no UAV, and gets to its depot in time."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from rrrp_planner.mission import Mission
from rrrp_planner.model.tour import distance_to_segment, flat
from rrrp_planner.sim.aircraft import Aircraft
from rrrp_planner.sim.called_rover import CalledRover
from rrrp_planner.sim.promises.breach import Breach
from rrrp_planner.sim.world import World

_ROADSIDE = 5.0  # metres from the middle of a road
_TOO_NEAR = 2.5  # metres from the middle of a UGV to a UAV on the ground


def driving_breaches(mission: Mission, world: World, rover: CalledRover) -> Iterator[Breach]:
    """Yield the breaches of a UGV in the last step."""
    name, time, here = rover.spec.name, world.time, rover.position
    if rover.charge == 0.0 and rover.spec.depot:
        excuse = "a mishap struck it" * any(victim == name for _, victim in world.struck)
        yield Breach(
            "ugv_flat", name, time, "has run its battery flat, though it has a depot", excuse
        )
    began, start = rover.trail[0]
    if start == here:
        return
    off = abs(flat(mission.all_roads_of(rover.spec).on_road(here)) - flat(here))
    if off > _ROADSIDE:
        yield Breach("off_road", name, time, f"is {off:.0f} m off the roads")
    for uav in world.aircraft.values():
        if uav.landed and not uav.pad and uav.gear.down_at <= began and _hits(rover, uav):
            excuse = "it could not hear that UAV" * uav.conditions.silent
            yield Breach("run_over", name, time, f"drives onto {uav.spec.name}", excuse)


def _hits(rover: CalledRover, uav: Aircraft) -> bool:
    """Tell whether it has come too near. It may drive away from a UAV that landed beside it."""
    spot, way = flat(uav.position), [flat(point) for _, point in rover.trail]
    nearest = min(distance_to_segment(spot, *move) for move in pairwise(way))
    return nearest < min(_TOO_NEAR, abs(way[0] - spot) - 0.5)

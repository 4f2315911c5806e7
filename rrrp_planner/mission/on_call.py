"""A UGV on call: its start and its depot on the roads, and the roads that it can use."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from rrrp_planner.mission.entry import Block, Entry
from rrrp_planner.mission.planner_block import DAY
from rrrp_planner.mission.road_keys import SNAP_DISTANCE
from rrrp_planner.mission.site import Site
from rrrp_planner.mission.spec import Depot, Mission, Ugv
from rrrp_planner.model.road_graph import SAME_PLACE, RoadGraph, line_of
from rrrp_planner.model.tour import Point, Tour, flat

_JOINING = "Add a road that joins them. Lines that cross meet only where they share a point."


def depot_place(block: Block) -> Entry:
    """Return the point of a UGV's depot, as it is written."""
    return _depot_block(block).require("at", "[0, 0]")


def put_on_call(ugv: Ugv, block: Block, site: Site) -> Ugv:
    """Return a UGV with its start and its depot moved onto its roads."""
    roads = site.road_map.graph if site.road_map else line_of(ugv.tour)
    if roads is None or not len(roads.links):
        raise block["patrol"].error(
            "a UGV on call has nowhere to drive. Add 'roads' that a rover may use, or leave "
            "'roads' out and give its tour the points of a line to drive along."
        )
    reach = site.road_map.snap_distance if site.road_map else SNAP_DISTANCE

    def snapped(entry: Entry, point: Point) -> Point:
        on_road = roads.on_road(point)
        if (metres := abs(flat(on_road) - flat(point))) > reach + SAME_PLACE:
            remedy = f"add a road, or raise roads.snap_distance from {reach:g}"
            raise entry.error(
                f"{ugv.name} cannot reach {_shown(point)}, which is {metres:,.1f} m from the "
                f"nearest road. Move it, {remedy if site.road_map else 'or extend the tour'}."
            )
        return on_road

    start = snapped(block["tour"], ugv.tour.points[0])
    depot = None
    if "depot" in block:
        at = depot_place(block)
        swap_time = _depot_block(block).require("swap_time", "300").number(0, DAY, "s")
        depot = Depot(snapped(at, site.point(at)), swap_time)
    tour = Tour([start] if site.road_map else ugv.tour.points, back_and_forth=not site.road_map)
    return replace(ugv, on_call=True, tour=tour, depot=depot, start_distance=0.0)


def check_roads(mission: Mission, ugv: Ugv, block: Block) -> list[str]:
    """Refuse a UGV on call that cannot move or use its depot, and return notices on the rest."""
    if mission.planner.formulation == "paper":
        raise block["patrol"].error(
            "under 'formulation: paper' every UGV patrols. Remove formulation, or on_call."
        )
    every, own = mission.all_roads_of(ugv), mission.roads_of(ugv)
    start = _index(every, ugv.tour.points[0])
    if ugv.depot:
        depot = _index(every, ugv.depot.at)
        if cause := _why_apart(every, start, depot):
            raise depot_place(block).error(
                f"{ugv.name} cannot use the depot at {_shown(ugv.depot.at)}: {cause}"
            )
    if not len(own.links):
        raise block["tour"].error(
            f"{ugv.name} starts at {_shown(every.point(start))}, on a one-way road to which no "
            "road leads back. Move its start, or add a road back."
        )
    notices = []
    usable = np.isfinite(every.metres_from(start) + every.metres_to(start))
    if len(ends := every.links[~usable[every.links]]):
        example = int(ends[np.abs(every.places[ends] - every.places[start]).argmin()])
        notices.append(
            f"{ugv.name}: the roads fall apart, so it can use only {_length(own):,.0f} m of "
            f"{_length(every):,.0f} m. One part that it cannot use is at "
            f"{_shown(every.point(example))}: {_why_apart(every, start, example)}"
        )
    if "start_distance" in block:
        notices.append(
            f"{block['start_distance'].place}: this is not used, as a UGV on call starts at the "
            "first point of its tour. Remove it."
        )
    return notices


def _depot_block(block: Block) -> Block:
    return block["depot"].block(("at", "swap_time"))


def _index(roads: RoadGraph, point: Point) -> int:
    return int(roads.nearest(flat(point))[0])


def _why_apart(roads: RoadGraph, start: int, other: int) -> str:
    """Return why a UGV cannot drive from its start to another point and back, if it cannot."""
    there, back = roads.metres_from(start)[other], roads.metres_to(start)[other]
    if math.isfinite(there + back):
        return ""
    home = f"its start at {_shown(roads.point(start))}"
    matrix = coo_matrix((np.ones(len(roads.links)), roads.links.T), (len(roads.points),) * 2)
    pieces = connected_components(matrix, directed=False)[1]
    if pieces[start] != pieces[other]:
        return f"no road leads there from {home}. {_JOINING}"
    way = f"there from {home}" if math.isinf(there) else f"back from there to {home}"
    return f"the one-way roads leave no way {way}. Add a road, or make one two-way."


def _length(roads: RoadGraph) -> float:
    """Return the metres of road, with a two-way road counted once."""
    once = np.unique(np.sort(roads.links, axis=1) @ [len(roads.points), 1], return_index=True)[1]
    return float(roads.lengths[once].sum())


def _shown(point: Point) -> str:
    return f"[{round(point[0])}, {round(point[1])}]"

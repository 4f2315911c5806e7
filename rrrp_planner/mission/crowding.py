"""Tours, landing sites and pads that are closer together than the mission's ``separation``."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from rrrp_planner.mission.spec import Mission
from rrrp_planner.model.tour import Array, Tour, flat

_SAMPLES_PER_GAP = 4  # so a closest approach is overstated by 2 % of the separation at most
_MOST_SAMPLES = 200_000  # of all tours together, which keeps the search under a second
_ENOUGH = 5  # pairs, after which the user has more to mend than a notice can hold
_ROUNDING = 1e-6  # metres


def crowded_tours(mission: Mission) -> list[str]:
    """Return a notice if the tours of two UAVs come close."""
    gap = mission.separation - _ROUNDING
    corners = [np.array(uav.tour.points) for uav in mission.uavs]
    low, high = (np.array([end(points, axis=0) for points in corners]) for end in (np.min, np.max))
    boxes_meet = ((low[:, None] - high < gap) & (low - high[:, None] < gap)).all(axis=2)
    uavs = [uav for uav, row in zip(mission.uavs, boxes_meet, strict=True) if row.sum() > 1]
    if gap <= 0 or not uavs:
        return []
    step = max(gap / _SAMPLES_PER_GAP, sum(uav.tour.cycle for uav in uavs) / _MOST_SAMPLES)
    pairs = _close_pairs([_samples(uav.tour, step) for uav in uavs], gap)
    named = [
        f"{uavs[a].name} with {uavs[b].name} near {_shown(flat(pairs[a, b].tolist()))}"
        for a, b in sorted(pairs)
    ]
    problem = (
        f"the tours come closer than the separation of {mission.separation:g} m, and the planner "
        "keeps UAVs apart only near pads. Fly the tours at different heights."
    )
    return _notice(named, problem)


def crowded_sites(mission: Mission) -> list[str]:
    """Return a notice if UAVs would stand close to each other, or in the way of a UGV."""
    gap = mission.separation - _ROUNDING
    sites = [(f"the landing site {_shown(flat(at))}", flat(at)) for at in mission.landing_sites]
    starts = [(f"the start of {u.name}", flat(u.start_at)) for u in mission.uavs if u.start_at]
    pads = [(ugv.name, ugv.tour.place(0)) for ugv in mission.ugvs if ugv.is_fixed]
    in_the_way = (
        f"{name} with the tour of {ugv.name}"
        for ugv in mission.ugvs
        if ugv.tour.cycle and not ugv.on_call
        for name, place in sites
        if _distance(ugv.tour, place) < gap
    )
    named = chain(_neighbours(sites + pads, gap), _neighbours(starts, gap), in_the_way)
    problem = f"these are closer than the separation of {mission.separation:g} m. Move them apart."
    return _notice(list(islice(named, _ENOUGH + 1)), problem)


def _notice(pairs: list[str], problem: str) -> list[str]:
    others = ["and others"] * (len(pairs) > _ENOUGH)
    return [f"{'; '.join(pairs[:_ENOUGH] + others)}: {problem}"] if pairs else []


def _shown(place: complex) -> str:
    return f"[{round(place.real)}, {round(place.imag)}]"


def _neighbours(spots: list[tuple[str, complex]], gap: float) -> Iterator[str]:
    places = np.array([place for _, place in spots], complex)
    for index, (name, place) in enumerate(spots):
        for other in np.flatnonzero(np.abs(places[:index] - place) < gap):
            yield f"{spots[other][0]} with {name}"


def _distance(tour: Tour, place: complex) -> float:
    offsets, spans = place - tour.places[:-1], np.diff(tour.places)
    shares = np.clip((offsets / np.where(spans == 0, 1, spans)).real, 0, 1)
    return float(np.abs(offsets - shares * spans).min())


def _samples(tour: Tour, step: float) -> Array:
    along = np.arange(0.0, tour.cycle, step)
    places = np.interp(along, tour.marks, tour.places)
    return np.column_stack([places.real, places.imag, np.interp(along, tour.marks, tour.heights)])


def _close_pairs(clouds: list[Array], gap: float) -> dict[tuple[int, int], Array]:
    """Return some pairs of clouds with points closer than `gap`, if any, each with such a point."""
    from scipy.spatial import KDTree  # slow to import

    points = np.concatenate(clouds)
    owners = np.repeat(np.arange(len(clouds)), [len(cloud) for cloud in clouds])
    pairs: dict[tuple[int, int], Array] = {}
    # Any two numbers differ in some bit, so a search for each bit tries every pair of clouds.
    for bit in range((len(clouds) - 1).bit_length()):
        ones, zeros = (np.flatnonzero(owners >> bit & 1 == value) for value in (1, 0))
        tree = KDTree(points[ones], balanced_tree=False)
        distance, nearest = tree.query(points[zeros], distance_upper_bound=gap)
        here, there = zeros[distance < gap], ones[nearest[distance < gap]]
        for at in np.unique(owners[here] * len(clouds) + owners[there], return_index=True)[1]:
            a, b = sorted((int(owners[here[at]]), int(owners[there[at]])))
            pairs.setdefault((a, b), points[here[at]])
        if len(pairs) > _ENOUGH:
            break
    return pairs

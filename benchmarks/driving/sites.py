"""Sites with UGVs on call. Each seed gives other tours, and so a run is also a new layout."""

from __future__ import annotations

import cmath
import math
import random
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

Keys = dict[str, Any]  # the content of a mission file

_HANDLING = {"landing_time": 20, "takeoff_time": 8, "approach": "glide"}
_SWAPS = {**_HANDLING, "recharge_time": 100}
_CONTACTS = {**_HANDLING, "charge_curve": [[0, 0], [0.8, 500], [1, 900]]}


def track(rng: random.Random) -> Keys:
    """Two UAVs fly the rows on either side of a 7 km track."""
    tours = [_rows(7000, rng.uniform(450, 600), side * rng.uniform(700, 1100)) for side in (1, -1)]
    roads = {"nodes": [[0, 0], [7000, 0]], "edges": [[0, 1]]}
    return _site(rng, roads, tours, [[0, 7000]], _SWAPS)


def grid(rng: random.Random) -> Keys:
    """Three UAVs fly loops over a 6 km grid of roads, which has two UGVs."""
    middle = 3000 + 3000j
    centres = (middle + cmath.rect(900, math.tau * n / 3) for n in range(3))
    tours = [_loop(rng, centre, 1200, 2200, 14) for centre in centres]
    square = [1500 + 1500j, 4500 + 1500j, 4500 + 4500j, 1500 + 4500j]
    return _site(rng, _streets(5, 1500), tours, [square, square[2:] + square[:2]], _SWAPS)


def ring(rng: random.Random) -> Keys:
    """Two UAVs patrol a boundary, in opposite directions, outside a ring road of 11 km."""
    places = [cmath.rect(1800, math.tau * n / 24) for n in range(24)]
    roads = {"nodes": _points(places), "edges": [[*range(24), 0]]}
    tours = [_loop(rng, 0, 1900, 2600, 20), _loop(rng, 0, 1900, 2600, 20)[::-1]]
    return _site(rng, roads, tours, [places], _SWAPS)


def one_way(rng: random.Random) -> Keys:
    """Two UAVs fly loops over 4 km of streets, which run in turn one way and the other."""
    tours = [_loop(rng, 2000 + 2000j + shift, 1100, 2000, 12) for shift in (-500, 500)]
    square = [800 + 800j, 3200 + 800j, 3200 + 3200j, 800 + 3200j]
    return _site(rng, _streets(6, 800, one_way=True), tours, [square], _SWAPS)


def contact(rng: random.Random) -> Keys:
    """Two UAVs have two UGVs on a 6 km track, which stand still for a slow charge."""
    tours = [_rows(6000, rng.uniform(450, 600), side * rng.uniform(700, 1100)) for side in (1, -1)]
    roads = {"nodes": [[0, 0], [6000, 0]], "edges": [[0, 1]]}
    keys = _site(rng, roads, tours, [[1000, 5000], [5000, 1000]], _CONTACTS)
    return keys | {"ugvs": [ugv | {"stops_to_charge": True} for ugv in keys["ugvs"]]}


KINDS = {kind.__name__: kind for kind in (track, grid, ring, one_way, contact)}


def town(side: int) -> Keys:
    """Return 20 UAVs and 5 UGVs on 8 km of streets, with ``2 * side * (side - 1)`` edges."""
    rng, block = random.Random("town"), 8000 / (side - 1)
    centres = [complex(1200 + 1400 * (n % 5), 1300 + 1800 * (n // 5)) for n in range(20)]
    tours = [_loop(rng, centre, 500, 1000, 10) for centre in centres]
    starts = [[block * (round((1200 + 1400 * n) / block) + side // 2 * 1j)] for n in range(5)]
    keys = _site(rng, _streets(side, block), tours, starts, _SWAPS)
    uavs = [uav | {"battery_wh": 100, "start_charge": rng.uniform(0.6, 1)} for uav in keys["uavs"]]
    return keys | {"uavs": uavs}


def survey() -> Keys:
    """Return two UAVs that must fly every metre of the rows beside a 6 km track."""
    nodes = {"yard": [0, 0], "fork": [4000, 0], "end": [6000, 0], "hill": [4000, 900]}
    tours = [_rows(6000, 500, depth) for depth in (1400, -1400)]
    uavs = [_uav(n, tour) | {"battery_wh": 80, "cover": "legs"} for n, tour in enumerate(tours)]
    return {
        **_SWAPS,
        "roads": {"nodes": nodes, "edges": [["yard", "fork", "end"], ["fork", "hill"]]},
        "uavs": uavs,
        "ugvs": [{"name": "truck", "speed": 3, "patrol": "on_call", "tour": [[0, 0]]}],
    }


def pipeline() -> Keys:
    """Return a leg of 14 km, a battery that lasts for 12 km, and three chargers beside the leg."""
    uav = {
        "name": "uav",
        "speed": 10,
        "battery_wh": 200 * 1200 / 3600 / 0.85,
        "reserve": 0.15,
        "cover": "legs",
        "tour": [[0, 0, 50], [14_000, 0, 50]],
    }
    return {
        **_SWAPS,
        "energy": {"cruise_power": 200, "hover_power": 220, "power_sd": 5},
        "uavs": [uav],
        "ugvs": [{"name": f"dock{x}", "tour": [[x, 150]]} for x in (2000, 7000, 12_000)],
    }


def on_patrol(keys: Keys) -> Keys:
    """Return a site with each UGV driving its tour, as it would with no calls."""
    return keys | {"ugvs": [ugv | {"patrol": "loop"} for ugv in keys["ugvs"]]}


def parked(keys: Keys, places: Iterable[complex]) -> Keys:
    """Return a site with fixed chargers in place of its UGVs."""
    ugvs = [{"name": f"ugv{n}", "tour": _points([place])} for n, place in enumerate(places)]
    return keys | {"ugvs": ugvs}


def _site(
    rng: random.Random,
    roads: Keys,
    tours: Sequence[list[complex]],
    patrols: Sequence[Sequence[complex]],
    charging: Keys,
) -> Keys:
    """Each UAV starts near the first UGV, so that any policy can serve it."""
    uavs = []
    for number, tour in enumerate(tours):
        first = min(range(len(tour)), key=lambda n: abs(tour[n] - patrols[0][0]))
        uav = _uav(number, tour[first:] + tour[:first])
        uavs.append(uav | {"start_charge": round(rng.uniform(0.6, 1.0), 2)})
    ugvs = [
        {"name": f"ugv{n}", "speed": 3, "patrol": "on_call", "tour": _points(patrol)}
        for n, patrol in enumerate(patrols)
    ]
    return {**charging, "roads": roads, "uavs": uavs, "ugvs": ugvs}


def _uav(number: int, tour: Sequence[complex]) -> Keys:
    """Return the paper's quadcopter, with a battery that lasts for about 13 km."""
    return {
        "name": f"uav{number}",
        "speed": 9.8,
        "max_airspeed": 18,
        "battery_wh": 60,
        "reserve": 0.15,
        "tour": [[*point, 50 + 15 * (number % 4)] for point in _points(tour)],
    }


def _rows(length: float, spacing: float, depth: float) -> list[complex]:
    """Return rows at right angles to the east axis: every other one out, and the rest back."""
    out = [spacing * n for n in range(int(length / spacing) + 1)]
    back = [(a + b) / 2 for a, b in pairwise(out)][::-1]
    ends = (math.copysign(120, depth), depth)
    return [complex(x, y) for n, x in enumerate(out + back) for y in ends[:: -1 if n % 2 else 1]]


def _loop(
    rng: random.Random, centre: complex, low: float, high: float, nodes: int
) -> list[complex]:
    turns = (math.tau * (n + rng.uniform(-0.3, 0.3)) / nodes for n in range(nodes))
    return [centre + cmath.rect(rng.uniform(low, high), turn) for turn in turns]


def _streets(side: int, block: float, one_way: bool = False) -> Keys:
    """Return a square grid. With an even side, its one-way streets all lead to one another."""
    places = [block * complex(x, y) for y in range(side) for x in range(side)]
    rows = [list(range(y * side, (y + 1) * side))[:: -1 if y % 2 else 1] for y in range(side)]
    columns = [list(range(x, side * side, side))[:: 1 if x % 2 else -1] for x in range(side)]
    return {"nodes": _points(places), "one_way" if one_way else "edges": rows + columns}


def _points(places: Iterable[complex]) -> list[list[float]]:
    return [[round(place.real, 1), round(place.imag, 1)] for place in places]

"""The verdict of `rrrp check` against a long simulation, on random sites.

    python benchmarks/studies/verdicts.py [--sites N] [--seed K] [--jobs N] [--show]

Odd seeds are near a limit, which is set from the geometry alone and not by the verdict: the
farthest node, the load on the pads, `longest_sortie`, or the battery of a UGV with a depot. The
long run has its own random numbers, and a wind that is off the forecast by its `sd`.
"""

from __future__ import annotations

import argparse
import cmath
import math
import random
import sys
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import yaml

from rrrp_planner.mission import Mission, mission_from_dict
from rrrp_planner.model.tour import distance_to_segment
from rrrp_planner.sim.feasibility.verdict import judge
from rrrp_planner.sim.pool import work_through
from rrrp_planner.sim.power import endurance
from rrrp_planner.sim.run import fly
from rrrp_planner.sim.world import World

_ROUNDS = 10  # of a whole battery and a whole recharge, in a long run
_WATTS, _SPEED, _USABLE = 250.0, 10.0, 0.85
_CLIMBS = 45.0  # seconds of a sortie that go on getting up and down


@dataclass(frozen=True)
class Row:
    seed: int
    problem: str | None  # the kind that the verdict names first
    stop: str | None  # how the long run ended, if not at work
    recharges: float  # of the mean UAV


def site(seed: int) -> dict[str, Any]:
    """Return the content of a mission file."""
    rng = random.Random(f"verdict {seed}")
    limit = rng.choice(("reach", "reach", "reach", "pads", "pads", "sortie", "depot"))
    limit = limit if seed % 2 else None
    count = rng.choice((2, 2, 3) if limit == "pads" else (1, 1, 1, 1, 2, 2))
    spread = 400 if limit == "pads" else 1300
    roads = [
        _road(rng, n) for n in range(1 if limit in ("pads", "depot") else rng.choice((1, 1, 2)))
    ]
    tours = [_tour(rng, spread) for _ in range(count)]
    ugvs = [_ugv(rng, n, road, limit == "depot") for n, road in enumerate(roads)]
    lines = [line for ugv, road in zip(ugvs, roads, strict=True) for line in _lines(ugv, road)]
    farthest = max(min(distance_to_segment(p, *line) for line in lines) for t in tours for p in t)
    hardest = 2 * farthest / _SPEED + _CLIMBS
    battery = max(hardest * rng.uniform(1.6, 2.6), rng.uniform(300, 450))
    if limit == "reach":
        battery = hardest * rng.uniform(0.95, 1.5)
    stay = rng.choice((40, 80, 150))
    if limit == "pads":
        ugvs[0]["pads"], load = 1, rng.uniform(0.5, 1.1) / count
        stay = max(round(battery * load / (1 - load)) - 15, 20)
    keys: dict[str, Any] = {"landing_time": 10, "takeoff_time": 5, "approach": "glide"}
    keys |= rng.choice(
        ({"recharge_time": stay}, {"charge_curve": [[0, 0], [0.8, round(0.7 * stay)], [1, stay]]})
    )
    keys["energy"] = {"cruise_power": _WATTS, "hover_power": 270, "power_sd": 6}
    keys["cover"] = rng.choice(("nodes", "nodes", "legs"))
    if rng.random() < 0.3:
        keys["wind"] = {"speed": rng.choice((2, 3, 4)), "from": rng.randrange(360), "sd": 0.5}
    if sites := rng.choice((0, 0, 1) if limit == "pads" else (0, 1, count)):
        keys["landing_sites"] = [[40 * n, -60] for n in range(sites)]
    watt_hours = round(battery * _WATTS / _USABLE / 3600, 1)
    usual = {"speed": _SPEED, "max_airspeed": 18, "battery_wh": watt_hours}
    if limit != "depot" and rng.random() < 0.15:  # a rated time is far less certain
        usual["flight_time"] = round(1.5 * battery / _USABLE)
    if limit == "sortie":
        usual["longest_sortie"] = round(hardest * rng.uniform(0.95, 1.5))
    if limit == "depot":
        depot = {"at": _pair(roads[0][0]), "swap_time": 60}
        ugvs[0] |= {"battery_wh": round(watt_hours * rng.uniform(1.1, 4)), "power": 50}
        ugvs[0]["depot"] = depot
    elif not limit and rng.random() < 0.12:
        ugvs[-1] |= {"battery_wh": round(watt_hours * rng.uniform(2, 5)), "power": 50}
    uavs = [
        {"name": f"uav{n + 1}", **usual, "tour": [[*_pair(p), 25 + 12 * n] for p in tour]}
        for n, tour in enumerate(tours)
    ]
    return keys | {"uavs": uavs, "ugvs": ugvs}


def _road(rng: random.Random, number: int) -> list[complex]:
    start = complex(0, -150 * number)
    return [start, start + cmath.rect(rng.uniform(300, 1200), math.pi * number + rng.uniform(0, 1))]


def _lines(ugv: dict[str, Any], road: list[complex]) -> list[tuple[complex, complex]]:
    return list(pairwise(road)) if "patrol" in ugv else [(road[0], road[0])]


def _ugv(rng: random.Random, number: int, road: list[complex], on_call: bool) -> dict[str, Any]:
    ugv = {"name": f"ugv{number + 1}", "pads": rng.choice((1, 1, 2))}
    patrol = rng.choice((None, "back_and_forth", "back_and_forth", "on_call"))
    if not (patrol := "on_call" if on_call else patrol):
        return ugv | {"tour": [_pair(road[0])]}
    moves = {"speed": rng.choice((1, 2, 4)), "stops_to_charge": rng.random() < 0.4}
    return ugv | moves | {"patrol": patrol, "tour": list(map(_pair, road))}


def _tour(rng: random.Random, spread: float) -> list[complex]:
    """Return a loop that starts near the first UGV, as a UAV that is launched there would."""
    centre, nodes = (
        cmath.rect(rng.uniform(0.4, 0.6) * spread, rng.uniform(0, math.tau)),
        rng.randint(3, 7),
    )
    turns = (cmath.rect(rng.uniform(0.6, 0.9), math.tau * n / nodes) for n in range(nodes))
    return [centre - centre * turn for turn in turns]


def _pair(place: complex) -> list[int]:
    return [round(place.real), round(place.imag)]


def long_run(mission: Mission, seed: int) -> tuple[str | None, float]:
    """Return how the work stopped, if it did, and the recharges of the mean UAV."""
    uav = mission.uavs[0]
    sortie = min(endurance(uav), uav.longest_sortie or math.inf)
    stay = float(mission.charger(uav).seconds(0.0, 1.0)) + 15
    pads = sum(ugv.pads for ugv in mission.ugvs)
    duration = _ROUNDS * max(sortie + stay, stay * len(mission.uavs) / pads)
    served: dict[str, dict[int, float]] = {}  # when each UAV reached each count of nodes

    def watch(world: World, *_: object) -> None:
        for name, aircraft in world.aircraft.items():
            served.setdefault(name, {}).setdefault(aircraft.task.nodes_visited, world.time)

    outcome = fly(mission, duration=duration, seed=[seed, 1], watch=watch)
    stop = outcome.failure or ("stopped" if outcome.stopped_at is not None else None)
    # A UAV that keeps setting out for a node, and never gets there, has stopped too.
    if not stop and min(max(times.values()) for times in served.values()) < duration / 2:
        stop = "no_progress"
    return stop, outcome.rendezvous / len(mission.uavs)


def compare(seed: int) -> Row:
    mission = mission_from_dict(site(seed))
    problems, _ = judge(mission)
    return Row(seed, problems[0].kind if problems else None, *long_run(mission, seed))


def _differing(rows: list[Row]) -> dict[int, str]:
    return {
        row.seed: f"verdict {row.problem or 'yes'}, run {row.stop or 'went on'}"
        for row in rows
        if bool(row.problem) != bool(row.stop)
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sites", type=int, default=100, help="how many (default: 100)")
    parser.add_argument("--seed", type=int, default=0, help="of the first site (default: 0)")
    parser.add_argument("--jobs", type=int, help="processes (default: one for each core)")
    parser.add_argument("--show", action="store_true", help="print the first site's mission file")
    options = parser.parse_args()
    if options.show:
        print(yaml.safe_dump(site(options.seed), default_flow_style=None, sort_keys=False))
        return 0
    seeds = range(options.seed, options.seed + options.sites)
    rows = work_through(compare, seeds, options.jobs, lambda done: f"{_differing(done)} differ")
    print("| sites | yes, kept working | yes, stopped | no, stopped | no, kept working |")
    print("| --- | --- | --- | --- | --- |")
    for name, remainders in (("ordinary", [0]), ("near a limit", [1]), ("all", [0, 1])):
        cells = Counter((not r.problem, not r.stop) for r in rows if r.seed % 2 in remainders)
        counts = (cells[True, True], cells[True, False], cells[False, False], cells[False, True])
        print(f"| {name} | {' | '.join(map(str, counts))} |")
    if recharges := sorted(row.recharges for row in rows if not row.stop):
        median = recharges[len(recharges) // 2]
        print(
            f"\nWhere work went on, a UAV recharged {median:.0f} times (least: {recharges[0]:.0f})."
        )
    causes = Counter(row.problem for row in rows if row.problem)
    print(f"The causes of a no: {', '.join(f'{kind} {n}' for kind, n in causes.most_common())}.")
    for seed, words in _differing(rows).items():
        print(f"- seed {seed}: {words}")
    return any(row.stop and not row.problem for row in rows)


if __name__ == "__main__":
    sys.exit(int(main()))

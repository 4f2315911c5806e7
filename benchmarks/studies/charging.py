"""Contact charging, from spare pads to three UAVs a pad, beside the best queue and a bound."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from rrrp_planner.mission import Mission, load_mission
from rrrp_planner.model.timetable import timetable
from rrrp_planner.model.wind import CALM, Wind
from rrrp_planner.sim.power import cruise_watts
from rrrp_planner.sim.sites import generate_farm
from rrrp_planner.sim.study import Case
from studies.baselines import rule, tuned
from studies.bench import Bench, Result, closest_of, percent, table

DURATION = 30_000.0
FLEETS = ((2, 3), (2, 2), (3, 2), (2, 1), (3, 1))  # UAVs and pads
_QUEUE_RUNS = 4  # as long as ours, since the first battery is free, and so fewer
_FAIR = 0.75  # of the mean share, for every UAV
_NEAR_BOUND = 0.85


def run(bench: Bench, duration: float) -> None:
    sites = {bench.options.farm.stem: load_mission(bench.options.farm)}
    for seed, (uavs, pads) in enumerate(FLEETS, start=1):
        sites[f"site {seed}"] = generate_farm(seed, uavs, pads, zones=0)
    rows = []
    for name, mission in sites.items():
        case = Case(mission, "lookahead", bench.runs, duration)
        levels = rule(replace(case, runs=min(_QUEUE_RUNS, bench.runs)), "queue", (70, 80, 90, 100))
        ours, queue = bench.fly([case, tuned(bench, levels, 1, duration * 2 / 3)])
        rows.append([name, *_judge(bench, f"charging, {name}", ours, queue)])
    header = ["site", "UAVs", "pads", "failed runs", "double bookings", "closest (m)"]
    header += ["least / mean share", "on task", "best queue", "on task", "failed runs", "bound"]
    table(f"Charging: {bench.runs} runs of {duration:,.0f} s", header, rows)
    print(
        "\nThe bound is the time on task if the pads were under the tours, in the forecast wind: "
        "each UAV "
        "flies its first battery, and after that only the charge that pads which are never idle "
        "can give it, at the charge level that makes most of their time."
    )


def _judge(bench: Bench, name: str, ours: Result, queue: Result) -> list[object]:
    mission, s, theirs = ours.case.mission, ours.summary, queue.summary
    share, rival = s.time_on_task.value, theirs.time_on_task.value
    fairness = min(s.time_on_task_by_uav.values()) / max(share, 1e-9)
    bound = most_time_on_task(mission, ours.case.duration)
    bench.expect_safe(name, ours)
    bench.expect(fairness >= _FAIR, f"{name}: a UAV has {fairness:.2f} of the mean share")
    bench.expect(share >= rival, f"{name}: {share:.1%} on task, and {theirs.policy} {rival:.1%}")
    bench.expect(share >= _NEAR_BOUND * bound, f"{name}: {share / bound:.0%} of the bound")
    fleet = [len(mission.uavs), sum(ugv.pads for ugv in mission.ugvs)]
    safety = [s.failures, s.double_bookings, closest_of(s), f"{fairness:.2f}"]
    rule_of_thumb = [theirs.policy, percent(rival), f"{theirs.failures} of {theirs.runs}"]
    return [*fleet, *safety, percent(share), *rule_of_thumb, percent(bound)]


def most_time_on_task(mission: Mission, duration: float) -> float:
    """Return the share that charging rate and pad time allow, with no detour and no wait."""
    wind = Wind(mission.wind.wind.velocity) if mission.wind else CALM
    firsts, yields = [], []  # seconds of flight: on the first battery, and for a second on a pad
    for uav in mission.uavs:
        calm, windy = (timetable(uav.tour, mission.flight(uav, w)).lap for w in (CALM, wind))
        watts = cruise_watts(uav) * float(windy.effort / calm.time)
        battery, charger = uav.battery_wh * 3600 / watts, mission.charger(uav)
        levels = np.linspace(uav.reserve, charger.full, 200)[1:]
        stays = mission.landing_time + charger.seconds(uav.reserve, levels) + mission.takeoff_time
        firsts.append(min((uav.start_charge - uav.reserve) * battery, duration))
        yields.append(float(((levels - uav.reserve) * battery / stays).max()))
    # A UAV cannot fly while it charges, and a pad holds one at a time.
    alone = sum((duration - first) * y / (1 + y) for first, y in zip(firsts, yields, strict=True))
    shared = sum(ugv.pads for ugv in mission.ugvs) * duration * max(yields)
    return (sum(firsts) + min(alone, shared)) / (len(mission.uavs) * duration)

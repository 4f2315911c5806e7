"""Every fault, on a site where either UGV can serve all three UAVs, and some on other sites."""

from __future__ import annotations

from dataclasses import replace

from rrrp_planner.mission import Mission
from rrrp_planner.model.tour import Tour
from rrrp_planner.sim.faults import FAULT_SUMMARIES
from rrrp_planner.sim.sites import generate_farm, generate_site
from rrrp_planner.sim.study import Case
from studies.bench import Bench, closest_of, percent, table

DURATION = 4_000.0  # two batteries: a fault strikes in the first, and is lived with in the second
_NONE = "none"


def run(bench: Bench, duration: float) -> None:
    level = generate_site(7, uavs=3, ugvs=2, battery_wh=80, size=0.6)
    crowded = _stacked(generate_site(7, uavs=4, ugvs=1, battery_wh=80, size=0.4))
    road = crowded.ugvs[0].tour.points
    beside = tuple((x + 40.0, y + 40.0, z) for x, y, z in (road[0], road[len(road) // 2], road[-1]))
    with_sites = replace(crowded, landing_sites=beside)
    farm = generate_farm(2, uavs=2, pads=2, zones=0)
    sites = {
        "3 UAVs and 2 pads, all at one height": (level, duration, list(FAULT_SUMMARIES)),
        "4 UAVs at 40 to 76 m, and 1 pad": (crowded, duration, ["slow-descent", "long-stay"]),
        "the same, and 3 landing sites": (with_sites, duration, ["long-stay"]),
        "2 UAVs and 2 contact chargers": (farm, 2 * duration, ["dead-pad", "slow-pad"]),
    }
    for site, (mission, seconds, names) in sites.items():
        sound, rows = Case(mission, "lookahead", bench.runs, seconds), []
        results = bench.fly([sound, *(replace(sound, faults=(name,)) for name in names)])
        for name, result in zip([_NONE, *names], results, strict=True):
            s = result.summary
            rows.append([f"`{name}`", FAULT_SUMMARIES.get(name, ""), s.failures, s.skipped_nodes])
            rows[-1] += [closest_of(s), percent(s.overhead.value)]
            bench.expect_safe(f"fault {name} with {site}", result)
        table(
            f"Faults with {site}: {bench.runs} runs of {seconds:,.0f} s",
            ["fault", "what happens", "failed runs", "skipped nodes", "closest (m)", "overhead"],
            rows,
        )


def _stacked(mission: Mission) -> Mission:
    """Return a mission whose tours each have a height of their own."""
    uavs = (
        replace(uav, tour=Tour([(x, y, 40 + 12 * n) for x, y, _ in uav.tour.points]))
        for n, uav in enumerate(mission.uavs)
    )
    return replace(mission, uavs=tuple(uavs))

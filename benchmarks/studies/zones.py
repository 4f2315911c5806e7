"""Seconds in a zone, on generated sites with stars and horseshoes between tours and roads."""

from __future__ import annotations

from dataclasses import replace

from rrrp_planner.mission import WindForecast
from rrrp_planner.sim.sites import generate_site, with_zones
from rrrp_planner.sim.study import Case
from studies.bench import Bench, percent, table

DURATION = 4_000.0
_SITES = ((8, 12), (12, 24), (6, 50))  # zones, and the corners of each


def run(bench: Bench, duration: float) -> None:
    rows = []
    for seed, (count, corners) in enumerate(_SITES, start=1):
        site = generate_site(seed, uavs=2, ugvs=2, battery_wh=70, size=0.7)
        mission = replace(with_zones(site, seed, count, corners), wind=WindForecast(3, 120 * seed))
        (result,) = bench.fly([Case(mission, "lookahead", bench.runs, duration)])
        s, recharges = result.summary, sum(outcome.rendezvous for outcome in result.outcomes)
        rows.append([seed, count, corners, recharges, f"{s.zone_time:.1f}", s.failures])
        rows[-1].append(percent(s.overhead.value))
        bench.expect_safe(f"zones, site {seed}", result)
        bench.expect(recharges > 0, f"zones, site {seed}: no detour was flown")
    table(
        f"Zones: {bench.runs} runs of {duration:,.0f} s",
        ["site", "zones", "corners", "recharges", "seconds in a zone", "failed runs", "overhead"],
        rows,
    )

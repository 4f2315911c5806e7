"""The processor time of plans and of ``rrrp --help``, each in a process of its own."""

from __future__ import annotations

import json
import math
import resource
from pathlib import Path
from statistics import median

from studies import release
from studies.bench import Bench, table

DURATION = 10_000.0
_LARGE_SHARE = 0.18  # of the duration, for the large fleet: into its first round of recharges
_FLEETS = {"ridge": "2 UAVs, 2 UGVs", "large": "100 UAVs, 25 UGVs"}
_ZONED_LIMITS = {"ridge": 0.05, "large": 1.5}  # seconds for the median replan
_FIRST_PLAN_LIMIT = 2.0


def run(bench: Bench, duration: float) -> None:
    rows = []
    with release.unpacked() as released:
        for site, fleet in _FLEETS.items():
            seconds = duration * (_LARGE_SHARE if site == "large" else 1.0)
            then, now = (_plans(code, site, seconds) for code in (released, release.ROOT))
            zoned = _plans(release.ROOT, site, seconds, "zones")
            kinds = {
                "calm, first release": then,
                "calm": now,
                "wind, 20 zones of 50 corners": zoned,
            }
            for kind, times in kinds.items():
                rows.append([fleet, kind, *(f"{1000 * time:,.0f} ms" for time in times)])
            bench.expect(
                zoned[1] <= _ZONED_LIMITS[site], f"{fleet}, zones: median {zoned[1]:.3f} s"
            )
            if site == "large":
                bench.expect(now[0] <= _FIRST_PLAN_LIMIT, f"{fleet}: first plan in {now[0]:.1f} s")
                bench.expect(now[1] <= then[1], f"{fleet}: the median replan is slower than it was")
        helps = [min(_help(code) for _ in range(3)) for code in (release.ROOT, released)]
    header = ["fleet", "site", "first plan", "median replan", "slowest replan"]
    table(f"Speed, over {duration:,.0f} s and {duration * _LARGE_SHARE:,.0f} s", header, rows)
    print(
        f"\n`rrrp --help` takes {helps[0]:.2f} s, and took {helps[1]:.2f} s in the first release."
    )


def _plans(code: Path, *arguments: object) -> tuple[float, float, float]:
    """Return the seconds of the first plan, and of the median and the slowest of the rest."""
    script = Path(__file__).resolve().with_name("replan.py")
    first, *rest = json.loads(release.python(code, script, *arguments))
    replans = rest or [math.nan]  # which meets no limit
    return first, median(replans), max(replans)


def _help(code: Path) -> float:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    release.python(code, *release.RRRP, "--help")
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before

"""The processor time of plans and of ``rrrp --help``, each in a process of its own."""

from __future__ import annotations

import math
import resource
from pathlib import Path
from statistics import median
from typing import NamedTuple

from studies import release
from studies.bench import MISSIONS, Bench, table

DURATION = 10_000.0
_FIRST_PLAN_LIMIT = 2.0  # seconds, for 100 UAVs


class _Fleet(NamedTuple):
    site: str
    share: float  # of the duration: a large fleet is flown only into its first round of recharges
    most_ratio: float  # of its median replan to the release's
    zoned_limit: float | None  # seconds for its median replan among zones, if that is measured


_FLEETS = {
    "2 UAVs, 2 UGVs": _Fleet(str(MISSIONS.resolve() / "ridge.yaml"), 1.0, 1.0, 0.05),
    "100 UAVs, 25 UGVs": _Fleet("fleet:100:25", 0.18, 1.0, 1.5),
    "1,000 UAVs, 250 UGVs": _Fleet("fleet:1000:250", 0.015, 0.5, None),
}


def run(bench: Bench, duration: float) -> None:
    rows = []
    with release.unpacked() as released:
        for name, fleet in _FLEETS.items():
            seconds = duration * fleet.share
            then, now = (_plans(code, fleet.site, seconds) for code in (released, release.ROOT))
            kinds = {"calm, last release": then, "calm": now}
            miss = f"{name}: the median replan takes {now[1] / then[1]:.2f} of the release's time"
            bench.expect(now[1] <= fleet.most_ratio * then[1], miss)
            if fleet.zoned_limit:
                zoned = _plans(release.ROOT, fleet.site, seconds, zones=True)
                kinds["wind, 20 zones of 50 corners"] = zoned
                bench.expect(zoned[1] <= fleet.zoned_limit, f"{name}, zones: {zoned[1]:.3f} s")
                bench.expect(now[0] <= _FIRST_PLAN_LIMIT, f"{name}: first plan in {now[0]:.1f} s")
            for kind, times in kinds.items():
                cells = (f"{1000 * time:,.0f} ms" for time in times)
                rows.append([name, f"{seconds:,.0f}", kind, *cells])
        helps = [min(_help(code) for _ in range(3)) for code in (release.ROOT, released)]
    header = ["fleet", "seconds flown", "site", "first plan", "median replan", "slowest replan"]
    table("Speed", header, rows)
    print(f"\n`rrrp --help` takes {helps[0]:.2f} s, and took {helps[1]:.2f} s in the last release.")


def _plans(code: Path, site: str, seconds: float, zones: bool = False) -> tuple[float, ...]:
    """Return the seconds of the first plan, and of the median and the slowest of the rest."""
    first, *rest = release.flight(code, site, seconds, zones=zones)["plan_times"]
    replans = rest or [math.nan]  # which meets no limit
    return first, median(replans), max(replans)


def _help(code: Path) -> float:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    release.python(code, *release.RRRP, "--help")
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before

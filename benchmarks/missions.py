"""The mission studies of docs/results.md, as Markdown tables and plots.

python benchmarks/missions.py [STUDY ...] [--runs N] [--duration S] [--cache FOLDER]

Every figure that misses its limit is listed at the end, and the exit status is then 1.
"""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from studies import calibration, charging, faults, mechanisms, reference, ridge, speed, wind, zones
from studies.bench import MISSIONS, Bench

STUDIES = {
    study.__name__.removeprefix("studies."): study
    for study in (reference, ridge, faults, calibration, wind, zones, charging, speed, mechanisms)
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("studies", nargs="*", help=f"any of {', '.join(STUDIES)} (default: all)")
    add("--runs", type=int, default=20, help="of each case (default: 20)")
    add("--duration", type=float, help="seconds in a run (default: each study's own)")
    add("--jobs", type=int, help="processes (default: one for each core)")
    add("--plots", type=Path, default=Path(), help="the folder for the plots")
    add("--cache", type=Path, help="a folder that keeps each finished case, to resume from")
    add("--farm", type=Path, default=MISSIONS / "farm.yaml", help="the charging study's first site")
    options = parser.parse_args()
    if unknown := set(options.studies) - set(STUDIES):
        parser.error(f"there is no study {unknown.pop()!r}; use {', '.join(STUDIES)}")
    if min(n for n in (options.runs, options.duration, options.jobs) if n is not None) <= 0:
        parser.error("--runs, --duration and --jobs must be above 0")
    with Bench(options) as bench:
        for name in options.studies or STUDIES:
            STUDIES[name].run(bench, options.duration or STUDIES[name].DURATION)
    if bench.stale:
        print(f"\n{bench.stale} cases from the cache were flown by other code than this.")
    if bench.misses:
        print("\n## Misses\n", *(f"- {miss}" for miss in bench.misses), sep="\n")
    return bool(bench.misses)


if __name__ == "__main__":
    sys.exit(int(main()))

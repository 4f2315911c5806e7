"""Times the solvers, and prints the tables of docs/solvers.md.

    python benchmarks/solvers.py scale RESULTS [--families F ...] [--sizes N ...]
    python benchmarks/solvers.py hard RESULTS
    python benchmarks/solvers.py published RESULTS FOLDER
    python benchmarks/solvers.py report RESULTS [--plot FILE.png]

RESULTS gathers one JSON line for each run. A study that is stopped goes on where it left off.
FOLDER holds one JSON file for each published instance, with the Problem's arrays and `optima`, a
list of `{"budget": ..., "cost": ...}`.
"""

from __future__ import annotations

import argparse
import json
import multiprocessing
import re
import signal
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from pathlib import Path

import numpy as np
from solver_instances import HARD, opposed_problem, random_problem

from rrrp_planner.solvers import ALGORITHMS, Problem, solve

SIZES = (100, 1000, 10_000, 60_500, 600_000)
FAMILIES = ("mission", "random", "opposed")
CAPS = {"scale": 30.0, "hard": 5.0, "published": 60.0}  # seconds of CPU for one run
FIELDS = ("uav", "slot", "cost", "weight", "capacity", "budget")


def measure(arrays: list, algorithm: str, cap: float) -> dict:
    """Build and solve one Problem. At the cap the timer's signal ends this process."""
    signal.setitimer(signal.ITIMER_PROF, cap)
    start = time.thread_time()  # while that timer runs, the clock of the process only counts ticks
    solution = solve(Problem(*arrays), algorithm)
    seconds = time.thread_time() - start
    signal.setitimer(signal.ITIMER_PROF, 0)
    return {"seconds": seconds, "cost": solution.cost, "status": solution.status}


def memory(arrays: list) -> dict:
    """Return this process's peak resident MB before and after an exact solve."""

    def peak() -> float:
        return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1e3

    before = peak()
    solve(Problem(*arrays))
    return {"before": before, "peak": peak()}


def warm_up() -> None:
    for algorithm in ALGORITHMS:
        solve(opposed_problem(1000, 0), algorithm)


def new_worker(initializer=None) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), initializer)


def instances(options: argparse.Namespace) -> Iterator[tuple[dict, partial]]:
    """Yield each instance's name, and a function that makes it."""
    if options.study == "scale":
        from mission_graphs import mission_problem  # here, to keep it out of the workers' memory

        makers = {"mission": mission_problem, "random": random_problem, "opposed": opposed_problem}
        for family in options.families:
            for size in options.sizes:
                for seed in range(20 if size <= 60_500 else 1):
                    name = {"family": family, "size": size, "seed": seed}
                    yield name, partial(makers[family], size, seed)
    elif options.study == "hard":
        for family, make in HARD.items():
            for seed in range(10, 12):
                yield {"family": family, "seed": seed}, partial(make, np.random.default_rng(seed))
    else:
        for path in sorted(options.folder.glob("*.json")):
            arrays = json.loads(path.read_text())
            for published in arrays.pop("optima"):
                name = {
                    "family": path.stem,
                    "seed": published["budget"],
                    "known": published["cost"],
                }
                yield name, partial(Problem, **arrays, budget=published["budget"])


def run_study(options: argparse.Namespace) -> None:
    done, cap, worker = read(options.results), CAPS[options.study], new_worker(warm_up)
    algorithms: Sequence[str] = ALGORITHMS if options.study == "scale" else ("exact", "ilp")
    for name, make in instances(options):
        row = {"study": options.study, **name}
        if any(row.items() <= other.items() for other in done):
            continue
        problem = make()
        arrays = [getattr(problem, field) for field in FIELDS]
        for algorithm in algorithms:
            try:
                row[algorithm] = worker.submit(measure, arrays, algorithm, cap).result()
            except BrokenProcessPool:
                row[algorithm] = {"seconds": cap, "cost": None, "status": "stopped"}
                worker = new_worker(warm_up)
        if name.get("size", 0) >= 60_500 and name["seed"] < 3 and row["exact"]["cost"] is not None:
            with new_worker() as fresh:
                row["memory"] = fresh.submit(memory, arrays).result()
        with options.results.open("a") as results:
            print(json.dumps(row), file=results)
    worker.shutdown()


def read(path: Path) -> list[dict]:
    return [json.loads(line) for line in path.read_text().splitlines()] if path.exists() else []


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    commands = parser.add_subparsers(dest="study", required=True)
    parsers = {name: commands.add_parser(name) for name in (*CAPS, "report")}
    for each in parsers.values():
        each.add_argument("results", type=Path)
    parsers["scale"].add_argument("--families", nargs="+", choices=FAMILIES, default=FAMILIES)
    parsers["scale"].add_argument("--sizes", nargs="+", type=int, default=SIZES)
    parsers["published"].add_argument("folder", type=Path)
    parsers["report"].add_argument("--plot", type=Path)
    options = parser.parse_args()
    if options.study == "published" and not any(options.folder.glob("*.json")):
        parser.error(f"there are no .json instances in {options.folder}")
    if options.study != "report":
        run_study(options)
    elif rows := read(options.results):
        from solver_report import report

        report(rows, options.plot)
    else:
        parser.error(f"there are no results in {options.results}; run a study first")


if __name__ == "__main__":
    main()

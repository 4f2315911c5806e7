"""What the studies share: flying cases once, printing tables, and noting what misses its limit."""

from __future__ import annotations

import argparse
import hashlib
import json
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass, replace
from multiprocessing import get_context
from pathlib import Path

import rrrp_planner
from rrrp_planner.mission import Mission
from rrrp_planner.sim.score import Outcome
from rrrp_planner.sim.study import Case, Summary, fly_run, summarise

MISSIONS = Path(__file__).parents[1] / "missions"


@dataclass(frozen=True)
class Result:
    case: Case
    outcomes: list[Outcome]
    summary: Summary


class Bench:
    """Flies on all cores. With a cache folder, a case that is finished is never flown again."""

    def __init__(self, options: argparse.Namespace) -> None:
        self.options, self.runs = options, options.runs
        self.misses: list[str] = []
        self.stale = 0
        sources = sorted(Path(rrrp_planner.__file__).parent.rglob("*.py"))
        self._code = _digest("".join(path.read_text() for path in sources))
        self._pool = ProcessPoolExecutor(options.jobs, get_context("spawn"))
        for folder in filter(None, (options.plots, options.cache)):
            folder.mkdir(parents=True, exist_ok=True)

    def __enter__(self) -> Bench:
        return self

    def __exit__(self, *error: object) -> None:
        self._pool.shutdown(cancel_futures=True)

    def fly(self, cases: Sequence[Case]) -> list[Result]:
        """Return the result of each case."""
        known = [self._recall(case) for case in cases]
        new = [case for case, outcomes in zip(cases, known, strict=True) if outcomes is None]
        flights = self._pool.map(fly_run, [(case, n) for case in new for n in range(case.runs)])
        flown = [each or self._keep(case, flights) for case, each in zip(cases, known, strict=True)]
        return [Result(c, o, summarise(c, o)) for c, o in zip(cases, flown, strict=True)]

    def expect(self, holds: bool, miss: str) -> None:
        """Note a miss, and carry on."""
        if not holds:
            self.misses.append(miss)

    def expect_safe(self, name: str, result: Result) -> None:
        """Expect failures within the tolerance, clean audits, and separation near the pads."""
        summary, mission = result.summary, result.case.mission
        failed = [n for n, outcome in enumerate(result.outcomes) if outcome.failure]
        rate = summary.failures_per_horizon.value
        self.expect(
            rate <= summary.risk_tolerance,
            f"{name}: {rate:.4f} failures per horizon, in runs {failed} of seed {result.case.seed}",
        )
        self.expect(not summary.broken_promises, f"{name}: broke {summary.broken_promises}")
        for audit in ("double_bookings", "zone_time"):
            self.expect(not (count := getattr(summary, audit)), f"{name}: {audit} is {count:g}")
        # Tours at one height cross wherever their user drew them, which no plan can change.
        if len({uav.tour.top for uav in mission.uavs}) == len(mission.uavs):
            closest = summary.closest_approach
            kept = closest is None or closest >= mission.separation
            self.expect(kept, f"{name}: the closest approach was {closest_of(summary)} m")

    def _path(self, case: Case) -> Path | None:
        stays = [(vehicle.tour.holds, vehicle.tour.speeds) for vehicle in case.mission.vehicles]
        return self.options.cache and self.options.cache / f"{_digest(repr((case, stays)))}.json"

    def _recall(self, case: Case) -> list[Outcome] | None:
        if not ((path := self._path(case)) and path.exists()):
            return None
        kept = json.loads(path.read_text())
        self.stale += kept["code"] != self._code
        return [Outcome(**outcome) for outcome in kept["outcomes"]]

    def _keep(self, case: Case, flights: Iterator[Outcome]) -> list[Outcome]:
        outcomes = [next(flights) for _ in range(case.runs)]
        if path := self._path(case):
            kept = {"code": self._code, "outcomes": list(map(asdict, outcomes))}
            path.with_suffix(".part").write_text(json.dumps(kept, default=lambda n: n.item()))
            path.with_suffix(".part").replace(path)
        return outcomes


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n## {title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def percent(share: float | None) -> str:
    return "-" if share is None else f"{share:.1%}"


def closest_of(summary: Summary) -> str:
    return "-" if summary.closest_approach is None else f"{summary.closest_approach:.1f}"


def with_uavs(mission: Mission, **changes: object) -> Mission:
    return replace(mission, uavs=tuple(replace(uav, **changes) for uav in mission.uavs))

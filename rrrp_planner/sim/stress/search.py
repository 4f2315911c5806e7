"""Many trials, and the least mishaps that still break each promise."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

from rrrp_planner.sim.promises import KINDS, Breach
from rrrp_planner.sim.stress.trial import Result, Stage, Trial


@dataclass(frozen=True)
class Finding:
    """One kind of breach: the seeds that have it with and without a safe answer, and an example."""

    kind: str
    seeds: tuple[int, ...]
    excused_seeds: tuple[int, ...]
    example: Result

    @property
    def breach(self) -> Breach:
        """The breach of this kind in the example."""
        return min((b for b in self.example.breaches if b.kind == self.kind), key=lambda b: b.rank)


def fly_trial(trial: Trial) -> Result:
    """Fly one trial."""
    return Stage(trial).fly()


def findings_of(results: Iterable[Result]) -> list[Finding]:
    """Sort the breaches by kind, the gravest first. An example has as few mishaps as any."""
    results, findings = list(results), []
    for kind in KINDS:
        having = [r for r in results if any(breach.kind == kind for breach in r.breaches)]
        broken = [result for result in having if kind in result.broken]
        if having:
            seeds = tuple(result.trial.seed for result in broken)
            excused = tuple(r.trial.seed for r in having if kind not in r.broken)
            example = min(broken or having, key=lambda result: len(result.struck))
            findings.append(Finding(kind, seeds, excused, example))
    return sorted(findings, key=lambda finding: not finding.seeds)


def shrink(finding: Finding) -> Finding:
    """Take from the example each mishap without which its promise is still broken."""
    if not finding.seeds:
        return finding
    # A mishap that never struck has changed nothing.
    best = finding.example
    best = replace(best, trial=replace(best.trial, mishaps=best.struck))
    for mishap in best.struck:
        fewer = tuple(other for other in best.trial.mishaps or () if other != mishap)
        result = fly_trial(replace(best.trial, mishaps=fewer))
        if finding.kind in result.broken:
            best = result
    return replace(finding, example=best)

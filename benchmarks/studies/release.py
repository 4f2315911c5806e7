"""The last release, unpacked from this repository's history, to measure beside today's code."""

from __future__ import annotations

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from studies.bench import Bench

COMMIT = "28350ef"
ROOT = Path(__file__).resolve().parents[2]
RRRP = ("-c", "import sys; from rrrp_planner.cli.main import main; sys.exit(main())")


@contextmanager
def unpacked() -> Iterator[Path]:
    """Yield a temporary folder with the release's package in it."""
    with TemporaryDirectory() as folder:
        command = ["git", "-C", ROOT, "archive", COMMIT, "rrrp_planner"]
        archive = subprocess.run(command, capture_output=True, check=False)
        if archive.returncode:
            sys.exit(f"this study needs commit {COMMIT}: run it in a clone with the whole history")
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        yield Path(folder)


def python(code: Path, *arguments: object) -> str:
    """Run Python on the package that is in a folder, and return what it prints."""
    command = [sys.executable, *map(str, arguments)]
    environment = {**os.environ, "PYTHONPATH": str(code)}
    return subprocess.check_output(command, cwd=code, env=environment, text=True)


def flight(code: Path, site: str, duration: float, seed: int = 0, zones: bool = False) -> Any:
    """Return what ``one_flight.py`` measures with the package that is in a folder."""
    script = Path(__file__).resolve().with_name("one_flight.py")
    return json.loads(python(code, script, site, duration, seed, *["zones"] * zones))


def simulate(bench: Bench, mission_text: str, duration: float) -> tuple[float, int]:
    """Return the overhead and the failed runs of the release's `lookahead`, in its simulator."""
    jobs = ["--jobs", bench.options.jobs] if bench.options.jobs else []
    with unpacked() as code:
        (code / "mission.yaml").write_text(mission_text)
        flags = ["--json", "--runs", bench.runs, "--duration", duration, *jobs]
        report = json.loads(python(code, *RRRP, "simulate", "mission.yaml", *flags))
    return report["overhead"], report["failures"]

import subprocess
import sys
from pathlib import Path

import pytest

import rrrp_planner

SLOW_TO_LOAD = {"matplotlib", "networkx", "numpy", "pyproj", "scipy", "shapely"}
ASK = """
import contextlib, sys
from rrrp_planner.cli.main import main
with contextlib.suppress(SystemExit):
    main(sys.argv[1:])
print(*sys.modules, file=sys.stderr)
"""


@pytest.mark.parametrize("command", ["", "check", "plan", "simulate", "compare", "fit"])
def test_help_loads_no_numerical_library(command):
    answer = subprocess.run(
        [sys.executable, "-c", ASK, *command.split(), "--help"],
        cwd=Path(rrrp_planner.__file__).parents[1],
        capture_output=True,
        check=True,
        text=True,
    )
    assert answer.stdout.startswith(f"usage: rrrp {command}")
    assert SLOW_TO_LOAD.intersection(answer.stderr.split()) == set()

"""What the launch files for simulated autopilots have in common."""

from __future__ import annotations

import atexit
import shutil
import tempfile
from functools import partial
from typing import Any

from rrrp_planner.ros.launching import Restarter, node


def planner_of_one_flight(parameters: dict[str, Any]) -> Any:
    """Return a planner whose bookings outlive its restarts, but not the launch."""
    folder = tempfile.mkdtemp(prefix="rrrp_sitl_")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    planner = partial(node, "planner", {**parameters, "state_file": f"{folder}/state.json"})
    return Restarter(planner).start()

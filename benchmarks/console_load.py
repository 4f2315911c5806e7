"""The console's share of a core and its traffic, with a large fleet and one browser.

The planner, fleet_sim and the console run as processes, and headless Chromium shows the page.
It needs chromium and Playwright. Run it as: ./run python benchmarks/console_load.py
"""

from __future__ import annotations

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
from ament_index_python.packages import get_package_prefix
from playwright.sync_api import Request, sync_playwright

from rrrp_planner.ros.private_domain import enter_private_domain
from rrrp_planner.sim.sites import generate_site

CPU_TARGET, TRAFFIC_TARGET = 0.05, 50.0  # of a core, and kB/s


def write_mission(path: Path, uavs: int, ugvs: int, seed: int) -> None:
    """Write a generated site whose UAVs are in mid-patrol, so that recharges come at once."""
    site, rng = generate_site(seed, uavs, ugvs), np.random.default_rng(seed)
    fleet = {
        vehicle.name: {"name": vehicle.name, "speed": vehicle.speed, "tour": vehicle.tour.points}
        for vehicle in site.vehicles
    }
    for uav in site.uavs:
        fleet[uav.name] |= {
            "battery_wh": uav.battery_wh,
            "start_distance": rng.uniform(0, uav.tour.cycle),
            "start_charge": rng.uniform(0.55, 1),
        }
    rovers = [fleet.pop(ugv.name) | {"patrol": "back_and_forth"} for ugv in site.ugvs]
    path.write_text(json.dumps({"version": 1, "uavs": list(fleet.values()), "ugvs": rovers}))


@contextmanager
def running(executable: str, mission: Path, *parameters: str) -> Iterator[subprocess.Popen[str]]:
    path = Path(get_package_prefix("rrrp_planner"), "lib", "rrrp_planner", executable)
    command = [sys.executable, str(path), "--ros-args", "--log-level", "error"]
    for parameter in (f"mission:={mission}", *parameters):
        command += ["-p", parameter]
    environment = {**os.environ, "ROS_HOME": str(mission.parent)}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.terminate()


def usage(pid: int) -> tuple[float, float]:
    """Return a process's seconds of processor time, over all its threads, and its resident MB."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    seconds = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
    return seconds, int(fields[21]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--uavs", type=int, default=25)
    parser.add_argument("--ugvs", type=int, default=7)
    parser.add_argument("--seconds", type=float, default=180.0, help="after the first plan")
    parser.add_argument("--speedup", type=float, default=1.0)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    enter_private_domain()
    with ExitStack() as stack:
        mission = Path(stack.enter_context(tempfile.TemporaryDirectory()), "mission.yaml")
        write_mission(mission, args.uavs, args.ugvs, args.seed)
        stack.enter_context(running("planner", mission, "use_sim_time:=true"))
        pace = (f"speedup:={args.speedup}", "wait_for_planner:=true")
        stack.enter_context(running("fleet_sim", mission, *pace))
        console = stack.enter_context(running("console", mission, "port:=0"))
        browser = stack.enter_context(sync_playwright()).chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-gpu", "--disable-quic"]
        )
        page = browser.new_page()
        page.goto(console.stdout.readline().split()[-1])
        page.wait_for_selector(".booking", state="attached", timeout=120_000)

        requests: list[Request] = []
        page.on("requestfinished", lambda request: requests.append(request))
        began, (before, _) = time.monotonic(), usage(console.pid)
        first = page.evaluate("scene.frame")
        page.wait_for_timeout(1000 * args.seconds)
        seconds, (after, resident) = time.monotonic() - began, usage(console.pid)
        last, counted = page.evaluate("scene.frame"), list(requests)
        traffic = sum(sum(request.sizes().values()) for request in counted) / seconds / 1000

    print(f"{args.uavs} UAVs and {args.ugvs} UGVs for {seconds:.0f} s")
    print(f"{last['time'] - first['time']:.0f} s flown, {last['number'] - first['number']} frames")
    print(f"resident memory: {resident:.0f} MB")
    print(f"CPU: {(after - before) / seconds:.1%} of a core (target: under {CPU_TARGET:.0%})")
    print(f"traffic, both ways: {traffic:.1f} kB/s (target: under {TRAFFIC_TARGET:.0f})")


if __name__ == "__main__":
    main()

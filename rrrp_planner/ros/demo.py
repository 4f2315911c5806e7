"""Flies a simulated mission, with the planner, fleet_sim and the console as ROS 2 processes."""

from __future__ import annotations

import argparse
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_prefix, get_package_share_directory

from rrrp_planner.mission import MissionError, load_mission
from rrrp_planner.ros.private_domain import enter_private_domain

_EXIT_WAIT = 30.0  # fleet_sim draws its picture on the way out
_WATCHING_SPEEDUP = 10.0


def main() -> int:
    """Return 0 once every UAV has recharged, 1 if one is lost, and 2 for a mistake."""
    parser, args = _parse_arguments()
    try:
        load_mission(args.mission)
        domain = enter_private_domain()
    except (MissionError, OSError) as error:
        parser.exit(2, f"error: {error}\n")
    print(f"The planner and fleet_sim are starting, in ROS domain {domain}.", flush=True)
    if not args.watch:
        print("To follow the flight in the console at an easy pace, add --watch.", flush=True)

    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda received, _: signals.append(received))
    mission = str(args.mission)
    # fleet_sim tells the story, so the planner speaks only of trouble.
    planner = _start("planner", "warn", mission=mission, use_sim_time=True, state_file="none")
    # It prints its own address. The flight does not depend on it.
    console = _start("console", "warn", mission=mission, port=args.port, events_file="none")
    fleet = _start(
        "fleet_sim",
        "info",
        mission=mission,
        picture=str(Path(args.picture).absolute()),
        recharges=args.recharges,
        speedup=args.speedup,
        seed=args.seed,
        wait_for_planner=True,
    )
    try:
        while not signals and planner.poll() is None and fleet.poll() is None:
            time.sleep(0.1)
        status = fleet.returncode
    finally:
        for process in (console, planner, fleet):
            _stop(process)
    if signals:
        return 128 + signals[0]
    if status is None:
        print(f"error: the planner ended with status {planner.returncode}", file=sys.stderr)
        return 2 if planner.returncode == 2 else 1
    return status


def _parse_arguments() -> tuple[argparse.ArgumentParser, argparse.Namespace]:
    example = Path(get_package_share_directory("rrrp_planner"), "config", "mission.yaml")
    parser = argparse.ArgumentParser(prog="./run demo", description=__doc__)
    add = parser.add_argument
    add("mission", nargs="?", default=example, help="default: config/mission.yaml")
    add("--watch", action="store_true", help="fly slowly enough to follow, until Ctrl-C")
    add("--picture", default="demo.png", help="default: %(default)s")
    add("--recharges", type=int, help="per UAV, or 0 for no end; default: 2, or 0 with --watch")
    add("--speedup", type=float, help=f"default: 100, or {_WATCHING_SPEEDUP:g} with --watch")
    add("--seed", type=int, default=0, help="for the wind and the payloads")
    add("--port", type=int, default=0, help="of the console; default: any free one")
    watching = parser.parse_args().watch
    parser.set_defaults(
        recharges=0 if watching else 2, speedup=_WATCHING_SPEEDUP if watching else 100.0
    )
    return parser, parser.parse_args()


def _start(executable: str, log_level: str, **parameters: Any) -> subprocess.Popen[bytes]:
    path = Path(get_package_prefix("rrrp_planner"), "lib", "rrrp_planner", executable)
    command = [sys.executable, str(path), "--ros-args", "--disable-external-lib-logs"]
    command += ["--log-level", log_level]
    for name, value in parameters.items():
        # ROS reads a value as YAML, so a path must be quoted to stay a path.
        command += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
    plain = {"RCUTILS_CONSOLE_OUTPUT_FORMAT": "{message}", "RCUTILS_LOGGING_USE_STDOUT": "1"}
    unbuffered = {"RCUTILS_LOGGING_BUFFERED_STREAM": "0"}
    return subprocess.Popen(command, env={**os.environ, **plain, **unbuffered})


def _stop(process: subprocess.Popen[bytes]) -> None:
    process.terminate()
    try:
        process.wait(_EXIT_WAIT)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


if __name__ == "__main__":
    sys.exit(main())

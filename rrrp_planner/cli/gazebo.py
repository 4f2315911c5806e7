"""Write a Gazebo world for a mission, and the file that bridges its topics."""

from __future__ import annotations

import argparse
import shlex
from pathlib import Path

from rrrp_planner.cli.arguments import add_mission, number
from rrrp_planner.cli.output import print_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    add_mission(parser)
    add = parser.add_argument
    add("--out", required=True, type=Path, metavar="FOLDER", help="where to write the files")
    add("--speedup", type=number(float, 0, 1000, "a number between 0 and 1000"), default=5.0,
        metavar="X", help="simulated seconds in a real second (default 5)")  # fmt: skip


def run(args: argparse.Namespace) -> int:
    """Write the files, and say how to fly them."""
    from rrrp_planner.mission import load_mission
    from rrrp_planner.sim.gazebo.folder import write_world

    world, bridge, notices = write_world(load_mission(args.mission), args.out, args.speedup)
    if args.json:
        print_json({"world": str(world), "bridge": str(bridge), "notices": notices})
        return 0
    paths = {"mission": Path(args.mission).absolute(), "world": world, "bridge": bridge}
    arguments = shlex.join(f"{name}:={path}" for name, path in paths.items())
    print(f"Wrote the world and its bridge in {world.parent}. To fly them:")
    print(f"  ros2 launch rrrp_planner gazebo.launch.py {arguments}")
    if notices:
        print("\nNotices:", *(f"- {notice}" for notice in notices), sep="\n")
    return 0

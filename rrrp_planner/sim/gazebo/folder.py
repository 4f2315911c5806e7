"""Writes all the files of a mission's world."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

from rrrp_planner.mission import Mission, MissionError, Vehicle
from rrrp_planner.sim.gazebo.bridge import bridge_text
from rrrp_planner.sim.gazebo.conventions import CHARGER_STOPS_AT, WRITTEN_BY, as_model
from rrrp_planner.sim.gazebo.meshes import as_stl, meshes_of
from rrrp_planner.sim.gazebo.world import world_text


class Written(NamedTuple):
    """The two files to start Gazebo with, and where its physics will differ from the mission."""

    world: Path
    bridge: Path
    notices: list[str]


def write_world(mission: Mission, folder: Path, speedup: float) -> Written:
    """Write the world, its meshes and its bridge.

    Raises MissionError for a vehicle that can have no model, and FileExistsError rather than
    replace a file that something else wrote. Nothing is written then.
    """
    for vehicle in mission.vehicles:
        _check(vehicle)
    meshes = meshes_of(mission)
    world, bridge = folder.absolute() / "world.sdf", folder.absolute() / "bridge.yaml"
    files = {world.with_name(f"{name}.stl"): as_stl(mesh) for name, mesh in meshes.items()}
    files[world] = world_text(mission, meshes, speedup).encode()
    files[bridge] = bridge_text(mission).encode()
    for path in files:
        if path.exists() and WRITTEN_BY.encode() not in path.read_bytes()[:200]:
            raise FileExistsError(
                f"{path} is not from rrrp gazebo. Move it, or use another folder."
            )
    if folder.is_file():
        raise FileExistsError(f"{folder} is a file. Name a folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for path, content in files.items():
        path.write_bytes(content)
    return Written(world, bridge, _notices(mission))


def _check(vehicle: Vehicle) -> None:
    name = vehicle.name
    if re.fullmatch(r"world|__\w*__", name):
        raise MissionError(f"Gazebo keeps the name {name} for itself. Rename that vehicle.")
    if vehicle.source == "px4":
        raise MissionError(
            f"{name} has source px4, and PX4 brings its own Gazebo model: see docs/autopilots.md. "
            "To fly the mission without PX4, remove source and px4_instance."
        )
    if vehicle.source == "gazebo" and vehicle != as_model(vehicle):
        raise MissionError(
            f"with source gazebo, {name}'s position_type, topics and odom_origin describe a world "
            "of your own. Remove them or source, or launch with world:=PATH bridge:=PATH."
        )


def _notices(mission: Mission) -> list[str]:
    notices = [
        f"Gazebo stops charging {uav.name} at {CHARGER_STOPS_AT:.0%}, but the mission goes higher. "
        "End its charge_curve there, or remove 'source: gazebo'."
        for uav in mission.uavs
        if uav.source == "gazebo" and mission.charger(uav).full > CHARGER_STOPS_AT
    ]
    if mission.wind:
        notices.append("The world has no wind.")
    return notices

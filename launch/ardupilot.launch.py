"""The planner, and a node for each vehicle that moves. You start ArduPilot's SITL for each.

SITL's instance numbers follow the mission's order, with the UAVs first.
"""

from pathlib import Path

from launch import LaunchDescription
from launch.actions import OpaqueFunction
from launch.substitutions import LaunchConfiguration
from launch_ros.parameter_descriptions import ParameterValue

from rrrp_planner.mission import load_mission
from rrrp_planner.ros.autopilot.launching import planner_of_one_flight
from rrrp_planner.ros.launching import CONFIG, declarations, displays, node, value

ARGUMENTS = {
    "mission": (str(CONFIG / "sitl_ardupilot.yaml"), "The mission file."),
    "arm": ("false", "Start each vehicle when it is ready, with no call to its node's start."),
    "rviz": ("false", "Open RViz."),
    "console": ("false", "Serve the operator's console, and print its address."),
    "console_port": ("8642", "The console's port; 0 takes any free one."),
}


def nodes(context):
    path = Path(LaunchConfiguration("mission").perform(context)).expanduser().resolve()
    mission, shared = load_mission(path), {"mission": ParameterValue(str(path), value_type=str)}
    moving = [*mission.uavs, *(ugv for ugv in mission.ugvs if not ugv.is_fixed)]
    actions = [planner_of_one_flight(shared)]
    for instance, vehicle in enumerate(moving):
        kind, job = ("uav", "follower") if vehicle in mission.uavs else ("ugv", "driver")
        own = {
            kind: ParameterValue(vehicle.name, value_type=str),
            "connection": f"tcp:127.0.0.1:{5760 + 10 * instance}",
            "cells": 3,  # SITL's pack shows a full voltage whenever it rests
            "auto_start": value("arm", bool),
        }
        actions.append(node(f"ardupilot_{job}", shared | own, name=f"{vehicle.name}_{job}"))
    return actions


def generate_launch_description():
    return LaunchDescription(
        [*declarations(ARGUMENTS), OpaqueFunction(function=nodes), *displays("sitl.rviz")]
    )

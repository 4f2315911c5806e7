"""The user's files, read into a validated and immutable `Mission`."""

from rrrp_planner.mission.errors import MissionError
from rrrp_planner.mission.loader import load_mission, mission_from_dict
from rrrp_planner.mission.spec import (
    Depot,
    GeoOrigin,
    Mission,
    OdomOrigin,
    PlannerSettings,
    Topics,
    Uav,
    Ugv,
    Vehicle,
    WindForecast,
)
from rrrp_planner.model.geodesy import LocalFrame
from rrrp_planner.model.zones import Zone

__all__ = [
    "Depot",
    "GeoOrigin",
    "LocalFrame",
    "Mission",
    "MissionError",
    "OdomOrigin",
    "PlannerSettings",
    "Topics",
    "Uav",
    "Ugv",
    "Vehicle",
    "WindForecast",
    "Zone",
    "load_mission",
    "mission_from_dict",
]

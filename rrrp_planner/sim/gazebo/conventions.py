"""What the world, its bridge and ``gazebo_driver`` must agree on."""

from __future__ import annotations

from dataclasses import replace

from rrrp_planner.mission import OdomOrigin, Topics, Uav, Vehicle

WRITTEN_BY = "Written by rrrp gazebo"  # at the top of every file, which may then be replaced
BATTERY_NAME = "linear_battery"
CHARGER_STOPS_AT = 0.9  # of the capacity; Gazebo has no setting for it
DECK_HEIGHT = 0.5  # metres from a UGV's position up to its pads


def as_model(vehicle: Vehicle) -> Vehicle:
    """Return a vehicle as its model in the written world reports."""
    return replace(
        vehicle,
        source="gazebo",
        position_type="odometry",
        topics=Topics(),
        odom_origin=OdomOrigin(),
    )


def usable_share(uav: Uav) -> float:
    """Return the share of Gazebo's capacity that is a full battery to the planner.

    With ``source: gazebo`` the planner reads Gazebo's own figure. Otherwise the driver reports the
    charge, so the battery is made larger, and the charger can fill it.
    """
    return 1.0 if uav.source == "gazebo" else CHARGER_STOPS_AT


def model_topic(name: str, ending: str) -> str:
    """Return one of a model's topics."""
    return f"/model/{name}/{ending}"


def battery_topic(name: str, ending: str) -> str:
    """Return one of the topics of a model's battery."""
    return model_topic(name, f"battery/{BATTERY_NAME}/{ending}")

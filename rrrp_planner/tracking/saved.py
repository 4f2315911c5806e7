"""The schema in which a Tracker is saved. It is standard JSON, and a released format.

Times are seconds on the Planner's clock, lengths are metres, and UGVs are given by their index in
the mission. A visit counts arrivals at nodes, over all laps.
"""

from __future__ import annotations

from typing import Any, TypedDict


class Seen(TypedDict):
    """A vehicle's last position, and what its positions have shown."""

    time: float
    position: list[float]
    report_interval: float
    noise: float
    height_noise: float
    route_noise: float  # how far its reports lie from its route
    progress: float
    heading_for: int | None  # the visit that it makes for from off its route
    held_for: float
    speed: float
    diffusion: float
    measured_time: float


class SavedErrand(TypedDict):
    """A `Detour`. A time of None is never."""

    id: int
    from_node: bool
    resume_visit: int
    depart_time: float | None
    site: list[float] | None
    rest_until: float | None
    ugv: int | None
    pad: int
    position: list[float]
    start: float | None
    end: float | None
    charge: float


class SavedSortie(TypedDict):
    """The flight since the last pad."""

    since: float
    charge: float | None
    first_visit: int | None
    repeats: int  # how many sorties running have left a pad for that visit


class Down(TypedDict):
    """A stay on the pad of ``ugv``, or with None a rest on the ground."""

    since: float
    ugv: int | None


class SavedUgv(TypedDict):
    """A UGV or a fixed charger."""

    in_service: bool
    seen: Seen | None


class SavedUav(SavedUgv):
    """A UAV."""

    phase: str
    down: Down | None
    errand: SavedErrand | None
    has_left: bool  # for the errand
    has_rested: bool  # at the errand's site
    finished_id: int | None
    resume_visit: int
    left_tour_at: float  # progress
    sortie: SavedSortie | None
    height_above_tour: float
    height_on_pad: float


class Saved(TypedDict):
    """A Tracker. ``energy`` has the schema of `tracking.energy`, or is that of a version 1 file."""

    uavs: dict[str, SavedUav]
    ugvs: dict[str, SavedUgv]
    energy: dict[str, Any] | None
    energy_version_1: dict[str, Any] | None  # "gauges" by name, and "stays"

"""The map of a site that the pictures share: tours, roads, zones, landing sites and wind."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon

from rrrp_planner.mission import Mission

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#8c564b")
_ROAD = "#b5b5b5"
_ZONE = {"facecolor": "#f6d5d5", "edgecolor": "#b22222", "linewidth": 0.8}
_FENCE = {"facecolor": "none", "edgecolor": "#b22222", "linestyle": "-."}
_SITE: dict[str, Any] = {
    "marker": "v",
    "color": "white",
    "markeredgecolor": "black",
    "linestyle": "",
}
_DEPOT: dict[str, Any] = _SITE | {"marker": "D"}
DRIVEN: dict[str, Any] = {"color": "black", "linewidth": 1.6, "zorder": 1}
_MOST_WIDE_ROADS = 2000  # links; more are drawn thin
_MOST_NAMED = 8  # vehicles in a legend
_MOST_NUMBERED = 40  # task nodes on a map
_LIGHT_AIR = 0.3  # m/s below which no wind is drawn


def colour(index: int) -> str:
    """Return the colour of a UAV or a policy."""
    return _COLOURS[index % len(_COLOURS)]


def as_text(name: str) -> str:
    """Return a name so that matplotlib neither hides it nor reads it as a formula."""
    return " " + name.replace("$", r"\$")


def mark(axes: Axes, x: float, y: float, marker: str, shade: str) -> None:
    """Draw one marker on top of all else."""
    size = 14 if marker == "*" else 9
    axes.plot(x, y, marker, color=shade, markersize=size, markeredgecolor="black", zorder=5)


def draw_site(axes: Axes, mission: Mission, title: str, wind: complex, wind_name: str) -> None:
    """Draw what the mission file says, and a wind given as east + i north."""
    for zone in mission.zones:
        axes.add_patch(Polygon(zone.outline, zorder=0, **_FENCE if zone.inclusion else _ZONE))
    for roads in dict.fromkeys(mission.all_roads_of(ugv) for ugv in mission.ugvs if ugv.on_call):
        lines = roads.points[roads.links][:, :, :2]
        width = 5 if len(lines) <= _MOST_WIDE_ROADS else 1
        axes.add_collection(LineCollection(list(lines), colors=_ROAD, linewidths=width, zorder=0))
    for ugv in mission.ugvs:
        places = ugv.tour.places
        if ugv.depot:
            axes.plot(*ugv.depot.at[:2], zorder=4, **_DEPOT)
        axes.plot(places.real, places.imag, "-" if ugv.tour.cycle else "s", color=_ROAD,
                  linewidth=5, markersize=11, zorder=0, solid_capstyle="round")  # fmt: skip
    for east, north, _ in mission.landing_sites:
        axes.plot(east, north, zorder=4, **_SITE)
    numbered = sum(len(uav.tour.points) for uav in mission.uavs) <= _MOST_NUMBERED
    for index, uav in enumerate(mission.uavs):
        places = uav.tour.places
        axes.plot(places.real, places.imag, "o--" if numbered else "--", color=colour(index),
                  linewidth=0.7, markersize=4)  # fmt: skip
        for node, point in enumerate(uav.tour.points if numbered else ()):
            axes.annotate(str(node), point[:2], (4, 4), textcoords="offset points", fontsize=8,
                          color=colour(index))  # fmt: skip
    if abs(wind) > _LIGHT_AIR:
        title += f"\narrow: {wind_name} {_draw_wind(axes, wind)}"
    _draw_legend(axes, mission)
    axes.set(xlabel="east (m)", ylabel="north (m)", title=title)
    axes.set_aspect("equal", adjustable="datalim")


def _draw_wind(axes: Axes, wind: complex) -> str:
    """Draw an arrow, and return the wind in words."""
    unit = wind / abs(wind)
    axes.quiver(0.07, 0.93, unit.real, unit.imag, transform=axes.transAxes, pivot="middle",
                scale=2.5, scale_units="inches", zorder=6)  # fmt: skip
    bearing = np.degrees(np.arctan2(-wind.real, -wind.imag)) % 360
    return f"{abs(wind):.1f} m/s from {bearing:.0f}°"


def _draw_legend(axes: Axes, mission: Mission) -> None:
    keys: dict[str, Line2D | Patch] = {
        as_text(uav.name): Line2D([], [], color=colour(index))
        for index, uav in enumerate(mission.uavs[:_MOST_NAMED])
    }
    keys["tour"] = Line2D([], [], color="black", linestyle="--", linewidth=0.7)
    keys["UGV route"] = Line2D([], [], color=_ROAD, linewidth=5)
    keys["rendezvous"] = Line2D([], [], color="black", marker="*", markersize=11, linestyle="")
    if any(ugv.on_call for ugv in mission.ugvs):
        keys["driven on call"] = Line2D([], [], **DRIVEN)
    if any(ugv.depot for ugv in mission.ugvs):
        keys["depot"] = Line2D([], [], **_DEPOT)
    if mission.landing_sites:
        keys["landing site"] = Line2D([], [], **_SITE)
    for zone in mission.zones:
        name, style = ("fence", _FENCE) if zone.inclusion else ("keep out", _ZONE)
        keys[name] = Patch(**style)
    axes.legend(list(keys.values()), list(keys), loc="upper center", bbox_to_anchor=(0.5, -0.11),
                ncol=5, frameon=False, fontsize=9, columnspacing=1)  # fmt: skip

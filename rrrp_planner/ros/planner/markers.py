"""The mission and its plan as RViz markers."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from geometry_msgs.msg import Vector3
from scipy.spatial import cKDTree
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from rrrp_planner.mission import Mission, Uav, Ugv, Vehicle
from rrrp_planner.model.tour import Point, flat
from rrrp_planner.model.wind import Wind
from rrrp_planner.planning.plan import Action, Assignment, Drive, StepKind
from rrrp_planner.ros.fleet_status import FleetStatus
from rrrp_planner.ros.messages import to_point, to_stamp
from rrrp_planner.tracking.state import Health, VehicleStatus

Colour = tuple[float, float, float]

_UAV_COLOURS: tuple[Colour, ...] = (
    (0.34, 0.71, 0.91),
    (0.90, 0.62, 0.00),
    (0.80, 0.47, 0.65),
    (0.94, 0.89, 0.26),
    (0.00, 0.62, 0.45),
)
_UGV_COLOUR: Colour = (0.75, 0.75, 0.75)
_ROAD_COLOUR: Colour = (0.4, 0.4, 0.4)
_SITE_COLOUR: Colour = (0.45, 0.85, 0.55)
_WIND_COLOUR: Colour = (1.0, 1.0, 1.0)
_ALARM_COLOUR: Colour = (1.0, 0.2, 0.2)
# Where labels go, in marker sizes east and north. All three meet when a UAV is on a pad.
_UAV_LABEL, _UGV_LABEL, _BOOKING_LABEL = 2j, 2.5 + 0j, -2.5j
_MOST_ROADS = 2000  # pieces, those nearest to the tours: all are sent again each second
_LABEL_WIDTH = 24  # characters
_LIGHTEST_WIND = 0.5  # m/s; below this its direction means nothing


def make_markers(mission: Mission, fleet: FleetStatus, frame_id: str) -> MarkerArray:
    """Return the whole picture. It replaces the previous one, so no old booking lingers."""
    canvas, plan = _Canvas(mission), fleet.plan
    _draw_site(canvas, mission)
    _draw_wind(canvas, fleet.wind)
    for index, vehicle in enumerate(mission.vehicles):
        flies = isinstance(vehicle, Uav)
        colour = _UAV_COLOURS[index % len(_UAV_COLOURS)] if flies else _UGV_COLOUR
        tour, status = vehicle.tour, fleet.vehicles.get(vehicle.name)
        orders = plan.assignments.get(vehicle.name) if plan else None
        closing = () if tour.back_and_forth else tour.points[:1]
        if isinstance(vehicle, Ugv) and vehicle.on_call:
            if plan and (drive := plan.drives.get(vehicle.name)):
                _draw_drive(canvas, index, drive)
        elif tour.cycle > 0.0:
            canvas.line("tours", index, (*tour.points, *closing), colour, width=0.12)
        elif status is not None and status.position is None:  # a fixed charger need not report
            status = replace(status, position=tour.points[0])
        if status is not None and status.position is not None:
            alarm = status.health != Health.OK or (orders and orders.action == Action.LAND)
            tint = _ALARM_COLOUR if alarm else colour
            shape = Marker.SPHERE if flies else Marker.CUBE
            canvas.shape("vehicles", index, shape, status.position, tint)
            text, side = _label(vehicle, status, orders), _UAV_LABEL if flies else _UGV_LABEL
            canvas.text("charge", index, text, status.position, tint, side)
        if orders and len(detour := _detour(vehicle, status, orders)) > 1:
            canvas.line("detours", index, detour, colour, width=0.3)
        if plan and orders and orders.action == Action.RENDEZVOUS:
            canvas.shape("slots", index, Marker.CYLINDER, orders.rendezvous_position, colour, 0.5)
            text = _booking(orders, plan.time)
            canvas.text("bookings", index, text, orders.rendezvous_position, colour, _BOOKING_LABEL)
    for marker in canvas.markers:
        marker.header.stamp, marker.header.frame_id = to_stamp(fleet.time), frame_id
    return MarkerArray(markers=canvas.markers)


def _draw_site(canvas: _Canvas, mission: Mission) -> None:
    for index, zone in enumerate(mission.zones):
        outline = [(east, north, 0.0) for east, north in (*zone.outline, zone.outline[0])]
        colour = _SITE_COLOUR if zone.inclusion else _ALARM_COLOUR
        canvas.line("zones", index, outline, colour, width=0.2)
    for index, site in enumerate(mission.landing_sites):
        canvas.shape("sites", index, Marker.CYLINDER, site, _SITE_COLOUR, 0.5)
    if ends := _road_ends(mission):
        canvas.pieces("roads", ends, _ROAD_COLOUR, width=0.12)
    for index, ugv in enumerate(mission.ugvs):
        if ugv.depot:
            canvas.shape("depots", index, Marker.CUBE, ugv.depot.at, _SITE_COLOUR, 0.5)


@lru_cache(maxsize=1)
def _road_ends(mission: Mission) -> list[Any]:
    """Return both ends of each piece of road that UGVs on call may use, as Point messages."""
    tours = cKDTree([point[:2] for vehicle in mission.vehicles for point in vehicle.tour.points])
    ends: list[Any] = []
    for roads in dict.fromkeys(mission.roads_of(ugv) for ugv in mission.ugvs if ugv.on_call):
        pieces = roads.points[np.unique(np.sort(roads.links, axis=1), axis=0)]
        nearest = tours.query(pieces[:, 0, :2])[0].argsort()[:_MOST_ROADS]
        ends += map(to_point, pieces[nearest].reshape(-1, 3))
    return ends


def _draw_drive(canvas: _Canvas, index: int, drive: Drive) -> None:
    if len(drive.path) > 1:
        canvas.line("drives", index, drive.path, _UGV_COLOUR, width=0.3)
    if drive.path and drive.reason:
        goal = drive.path[drive.stops[0].index if drive.stops else -1]
        lines = textwrap.wrap(drive.reason, _LABEL_WIDTH)
        text = "\n".join(line.replace(" ", "_") for line in lines)  # see `_label`
        canvas.text("reasons", index, text, goal, _UGV_COLOUR, 2.5 * _BOOKING_LABEL)


def _draw_wind(canvas: _Canvas, wind: Wind) -> None:
    if wind.speed >= _LIGHTEST_WIND:
        canvas.arrow("wind", 0, canvas.corner, wind.velocity, _WIND_COLOUR)
        text = f"wind\n{wind.speed:.1f}m/s"
        canvas.text("wind", 1, text, canvas.corner, _WIND_COLOUR, -2.5 * wind.velocity / wind.speed)


def _label(vehicle: Vehicle, status: VehicleStatus, orders: Assignment | None) -> str:
    words = [vehicle.name]
    if status.charge is not None:
        words.append(f"{status.charge:.0%}")
    if orders and orders.action == Action.LAND:
        words.append("LAND")
    if status.health != Health.OK:
        words.append(str(status.health))
    # RViz draws a space far too wide in large text.
    return "\n".join(words)


def _booking(orders: Assignment, now: float) -> str:
    wait = max(0.0, orders.rendezvous_time - now)
    return f"{orders.uav}@{orders.ugv}/{orders.pad}\n+{wait:.0f}s"


def _detour(uav: Vehicle, status: VehicleStatus | None, orders: Assignment) -> list[Point]:
    """Return the way through the steps, up to the end of the next stay."""
    here = [status.position] if status and status.position else []
    way, steps = here, list(orders.steps)
    if steps and steps[0].kind is StepKind.TOUR:
        last_node = steps.pop(0).last_node
        way = [uav.tour.points[last_node]] if last_node >= 0 else here
    for step in steps:
        if step.kind is not StepKind.DOCK:  # whose own path is only for making room
            way = [*way, *step.path]
        elif step.id == orders.id:
            meeting = [] if step is orders.steps[0] else [orders.rendezvous_position]
            way = [*way, *meeting, orders.release_position]
        if step.kind is StepKind.TOUR:
            break
    return way


class _Canvas:
    """Collects markers whose size follows the site's, which may be 100 m or 10 km across."""

    def __init__(self, mission: Mission) -> None:
        east, north, _ = zip(*(p for v in mission.vehicles for p in v.tour.points), strict=True)
        self._unit = max(max(east) - min(east), max(north) - min(north), 50.0) / 50.0
        self.corner = (min(east) - 6 * self._unit, max(north), 0.0)
        self.markers = [Marker(action=Marker.DELETEALL)]

    def line(
        self, layer: str, index: int, points: Iterable[Point], colour: Colour, width: float
    ) -> None:
        marker = self._add(layer, index, Marker.LINE_STRIP, colour)
        marker.scale.x = width * self._unit
        marker.points = [to_point(point) for point in points]

    def pieces(self, layer: str, ends: list[Any], colour: Colour, width: float) -> None:
        marker = self._add(layer, 0, Marker.LINE_LIST, colour)
        marker.scale.x, marker.points = width * self._unit, ends

    def arrow(self, layer: str, index: int, at: Point, vector: complex, colour: Colour) -> None:
        marker = self._add(layer, index, Marker.ARROW, colour)
        tip = flat(at) + 4 * self._unit * vector / abs(vector)
        marker.points = [to_point(at), to_point((tip.real, tip.imag, at[2]))]
        marker.scale = Vector3(x=0.3 * self._unit, y=self._unit, z=self._unit)

    def shape(
        self, layer: str, index: int, kind: int, at: Point, colour: Colour, opacity: float = 1.0
    ) -> None:
        marker = self._add(layer, index, kind, colour, opacity)
        marker.pose.position = to_point(at)
        # UGVs and slots are flat, so that a UAV shows on top of them.
        wide, high = (1.0, 1.0) if kind == Marker.SPHERE else (1.4, 0.3)
        marker.scale = Vector3(x=wide * self._unit, y=wide * self._unit, z=high * self._unit)

    def text(
        self, layer: str, index: int, text: str, at: Point, colour: Colour, side: complex
    ) -> None:
        marker = self._add(layer, index, Marker.TEXT_VIEW_FACING, colour)
        place = flat(at) + side * self._unit
        marker.pose.position = to_point((place.real, place.imag, at[2] + self._unit))
        marker.scale.z = self._unit
        marker.text = text

    def _add(
        self, layer: str, index: int, kind: int, colour: Colour, opacity: float = 1.0
    ) -> Marker:
        red, green, blue = colour
        marker = Marker(ns=layer, id=index, type=kind, action=Marker.ADD)
        marker.color = ColorRGBA(r=red, g=green, b=blue, a=opacity)
        self.markers.append(marker)
        return marker

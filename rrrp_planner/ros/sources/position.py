"""Readers of the standard position messages."""

from __future__ import annotations

import math
from dataclasses import astuple
from typing import Any

from rrrp_planner.mission import GeoOrigin, Vehicle
from rrrp_planner.model.frames import OdomFrame
from rrrp_planner.model.geodesy import LocalFrame
from rrrp_planner.model.tour import Point
from rrrp_planner.ros.sources.feed import SourceError, Unknown, check_geographic, finite
from rrrp_planner.ros.sources.stamps import StampOrder


class PoseReader:
    """Reads Odometry or PoseStamped, given in the vehicle's ``odom_origin`` frame."""

    def __init__(self, vehicle: Vehicle) -> None:
        try:
            self._frame = OdomFrame(*astuple(vehicle.odom_origin))
        except ImportError as error:
            raise SourceError(f"{vehicle.name}: {error}") from error
        self._with_covariance = vehicle.position_type == "odometry"
        self._order = StampOrder()

    def __call__(self, message: Any) -> Point:
        position = (message.pose.pose if self._with_covariance else message.pose).position
        point = finite(position.x, position.y, position.z)
        self._order.check(message.header)
        return self._frame.to_mission(point)


class NavSatReader:
    """Reads NavSatFix.

    Its altitude is above the ellipsoid and the mission's is above the sea. The difference is the
    same all over a site, so ``odom_origin.z`` corrects it.
    """

    def __init__(self, vehicle: Vehicle, origin: GeoOrigin) -> None:
        self._frame = LocalFrame(*astuple(origin))
        self._correction = vehicle.odom_origin.z
        self._usual_altitude = origin.alt + vehicle.tour.points[0][2]
        self._order = StampOrder()

    def __call__(self, message: Any) -> Point:
        lat, lon = message.latitude, message.longitude
        # Receivers send zeros before their first fix, and not all of them set the status.
        if message.status.status == message.status.STATUS_NO_FIX or lat == lon == 0.0:
            raise Unknown("the receiver has no fix")
        check_geographic(lat, lon)
        altitude = message.altitude + self._correction
        place = finite(lat, lon, self._usual_altitude if math.isnan(altitude) else altitude)
        self._order.check(message.header)
        return self._frame.to_local(*place)

"""The JSON that the page draws: the site once, each plan, and a frame for each moment.

Lists of vehicles are in the mission's order. Metres, seconds and charges are rounded to what a
screen can show, and a number that is not known is null.
"""

from __future__ import annotations

import json
import math
from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np
from shapely.ops import linemerge

from rrrp_planner.console.alerts import Alert, Level, faulty_pad, highest_wind
from rrrp_planner.console.fallback import uav_fallback, ugv_fallback
from rrrp_planner.console.itinerary import NextSteps, drive_itinerary, itinerary
from rrrp_planner.console.snapshot import Snapshot, silence
from rrrp_planner.console.verdict import verdict_on
from rrrp_planner.console.wording import (
    describe_offer,
    describe_uav,
    describe_ugv,
    pad_name,
    special_reason,
)
from rrrp_planner.mission import Mission, Uav, Ugv
from rrrp_planner.model.geodesy import LocalFrame
from rrrp_planner.planning.plan import Plan, PlanStatus
from rrrp_planner.tracking.state import Health, VehicleStatus

Json = dict[str, Any]


def encode(value: object) -> str:
    """Return compact JSON that is also safe inside a script element."""
    return json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def join(**members: str) -> str:
    """Return a JSON object whose members are already encoded."""
    return "{" + ",".join(f'"{key}":{text}' for key, text in members.items()) + "}"


def number(value: float | None, digits: int) -> float | None:
    """Return a rounded number, or None for one that JSON cannot hold."""
    return round(float(value), digits) if value is not None and math.isfinite(value) else None


def site_json(mission: Mission, title: str) -> Json:
    """Return what does not change in a mission."""

    def vehicle(each: Uav | Ugv) -> Json:
        tour = each.tour
        line = tour.points if tour.back_and_forth else (*tour.points, tour.points[0])
        return {"name": each.name, "reserve": each.reserve, "tour": _places(line)}

    def charger(ugv: Ugv) -> Json:
        return vehicle(ugv) | {
            "pads": [pad_name(mission, ugv.name, pad) for pad in range(ugv.pads)],
            "on_call": ugv.on_call,
            "depot": _places([ugv.depot.at])[0] if ugv.depot else None,
        }

    return {
        "title": title,
        "horizon": mission.planner.horizon,
        "uavs": [vehicle(uav) | {"points": len(uav.tour.points)} for uav in mission.uavs],
        "ugvs": [charger(ugv) for ugv in mission.ugvs],
        "roads": _roads(mission),
        "origin": mission.origin and (mission.origin.lat, mission.origin.lon),
        "zones": [{"outline": _places(z.outline), "fence": z.inclusion} for z in mission.zones],
        "sites": _places(mission.landing_sites),
    }


def plan_json(mission: Mission, plan: Plan, snapshot: Snapshot) -> Json:
    """Return a plan, given the first snapshot that holds it."""
    return {
        "time": number(plan.time, 1),
        "risk": number(1.0 - plan.success_probability, 9),
        "tolerance": plan.risk_tolerance,
        "over": plan.status is PlanStatus.OVER_BUDGET,
        "orders": [
            _orders(mission, uav, plan, snapshot.statuses[uav.name]) for uav in mission.uavs
        ],
        "drives": {
            name: _way(drive_itinerary(drive)) | {"reason": drive.reason}
            for name, drive in plan.drives.items()
        },
        "bookings": [
            {
                "uav": stay.uav,
                "pad": pad_name(mission, stay.ugv, stay.pad),
                "start": number(stay.start, 1),
                "end": number(stay.end, 1),
                "firm": bool(stay.committed),
            }
            for stay in sorted(plan.reservations, key=lambda stay: stay.start)
        ],
    }


def frame_json(
    mission: Mission, snapshot: Snapshot, alerts: Sequence[Alert], standing: Collection[str]
) -> Json:
    """Return the state of the fleet. ``standing`` names the UGVs that are not moving."""
    vehicles = []
    for uav in mission.uavs:
        status = snapshot.statuses[uav.name]
        vehicles.append(
            _vehicle(mission, uav, status, describe_uav(status, snapshot.orders(uav.name)))
            | {
                "needs": number(snapshot.charge_needed(uav.name), 3),
                "counted": snapshot.counts(uav.name),
                "risk": number(snapshot.risk(uav.name), 9),
                "down": snapshot.is_down(uav.name),
                "fallback": uav_fallback(mission, uav.name, snapshot),
            }
        )
    for ugv in mission.ugvs:
        status = snapshot.statuses[ugv.name]
        in_doubt = any(a.vehicle == ugv.name and faulty_pad(a) is not None for a in alerts)
        vehicles.append(
            _vehicle(mission, ugv, status, describe_ugv(ugv, status, ugv.name in standing))
            | {
                "offer": describe_offer(ugv, snapshot, in_doubt),
                "fallback": ugv_fallback(ugv, snapshot),
            }
        )
    wind = snapshot.wind
    stopped = {alert.vehicle for alert in alerts if alert.level is Level.STOPPED}
    return {
        "time": number(snapshot.time, 1),
        "verdict": vars(verdict_on(mission, snapshot, alerts)),
        "wind": {
            "speed": number(wind.speed, 1),
            "from": number(wind.from_degrees, 0),
            "highest": number(highest_wind(wind), 1),
            "source": snapshot.wind_source,
        },
        "recalled": snapshot.recalled,
        # On the ground the UAVs cannot tell that a wind has dropped, so the operator must say so.
        "wind_bound": any(uav.max_wind and uav.name in stopped for uav in mission.uavs),
        "vehicles": vehicles,
        "alerts": [vars(alert) for alert in alerts],
    }


def _vehicle(mission: Mission, vehicle: Uav | Ugv, status: VehicleStatus, doing: str) -> Json:
    position, degrees = status.position, None
    if position and (origin := mission.origin):
        lat, lon, _ = LocalFrame(origin.lat, origin.lon).to_geographic(position)
        degrees = (number(lat, 6), number(lon, 6))
    return {
        "at": _places([position])[0] if position else None,
        "degrees": degrees,
        "height": number(position[2], 0) if position else None,
        "age": number(status.age, 1),
        "doing": doing,
        "in_service": status.health is not Health.OUT_OF_SERVICE,
        "silent": number(silence(mission, vehicle, status), 0),
        "charge": number(status.charge, 3),
    }


def _orders(mission: Mission, uav: Uav, plan: Plan, status: VehicleStatus) -> Json | None:
    if (orders := plan.assignments.get(uav.name)) is None:
        return None
    return _way(itinerary(mission, uav, plan, status)) | {
        "reason": special_reason(orders),
        "expected": [(number(t, 0), number(charge, 3)) for t, charge in orders.expected_charge],
    }


def _way(way: NextSteps) -> Json:
    return {
        "legs": [_places(leg) for leg in way.legs],
        "stops": _places(way.stops),
        "agenda": [(number(time, 1), text) for time, text in way.agenda],
    }


def _roads(mission: Mission) -> list[Any]:
    """Return the mission's roads as few lines, each with no more corners than a map can show."""
    if mission.roads is None or len(mission.roads.links) == 0:
        return []
    links = np.unique(np.sort(mission.roads.links), axis=0)  # either direction will do
    merged = linemerge(mission.roads.points[links, :2].tolist())
    merged = merged.simplify(0.5, preserve_topology=False)
    return [_places(line.coords) for line in getattr(merged, "geoms", [merged])]


def _places(points: Iterable[Sequence[float]]) -> list[tuple[float | None, float | None]]:
    return [(number(point[0], 1), number(point[1], 1)) for point in points]

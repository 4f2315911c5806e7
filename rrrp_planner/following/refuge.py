"""Where a UAV sets down when it has to choose for itself."""

from __future__ import annotations

import cmath
import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from rrrp_planner.following.agenda import OWN
from rrrp_planner.following.command import LEEWAY, SAME_PLACE, above
from rrrp_planner.following.situation import Observation
from rrrp_planner.following.stay import TimeDown
from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.tour import Array, Point, Tour, flat
from rrrp_planner.planning.plan import Assignment, Step, StepKind

_CAUTION = 1.3  # times the modelled energy, as a follower knows neither the wind nor its own drain
_SPARE = 0.02  # of a battery, kept over the reserve for the gauge's error
_BLIND_FLIGHT = 60.0  # seconds that it dares to fly on with no reading of its charge
_PATIENCE = 180.0  # seconds that it waits for a pad with no planner to say how long that will be
_NEAR = 100.0  # metres within which a pad is worth returning to, or chasing on a low battery
_ASIDE = 1.5  # times the separation: how far from a UGV it sets down
_BEARINGS = (0, 180, 45, -45, 135, -135, 90, -90)  # degrees from the side that it would prefer


class Refuge:
    """Makes the steps that a follower gives itself."""

    def __init__(self, mission: Mission, uav: Uav) -> None:
        self._mission, self._uav, self._flight = mission, uav, mission.flight(uav)

    def steps(self, now: Observation, charge: float | None, dock: Step | None) -> list[Step]:
        """Return the way to the first in reach of ``dock``'s pad, a landing site and the ground."""
        if dock and dock.ugv in now.ugvs and self._reaches(now, now.ugvs[dock.ugv], charge):
            return [dock]
        sites = (site for site in self._sites(now) if self._reaches(now, site, charge))
        place = next(sites, None) or self._clear_ground(now, 0j)
        path = self._flight.transit_path(now.position, place)
        return [Step(kind=StepKind.LAND, id=OWN, path=tuple(path))]

    def vacate(self, now: Observation, path: tuple[Point, ...]) -> list[Step]:
        """Return the hop off a pad. ``path`` starts over where the UGV was expected to be."""
        here, top = flat(now.position), above(now.position)
        if len(path) < 2 or abs(flat(path[0]) - here) > SAME_PLACE / 2:
            offset = flat(path[-1]) - flat(path[0]) if path else 0j
            to_site = path and path[-1] in self._mission.landing_sites
            place = path[-1] if to_site else self._clear_ground(now, offset or 1j * self._aside)
            path = (top, *self._flight.leg_path(top, above(place)), place)
        return [Step(kind=StepKind.LAND, id=OWN, path=path)]

    def own_pad(
        self, now: Observation, left: TimeDown | None, orders: Assignment | None
    ) -> Step | None:
        """Return the pad that the UAV has only just left, or else one booked and not yet used."""
        dock = Step(kind=StepKind.DOCK, id=OWN, duration=self._mission.recharge_time)
        if left and left.ugv in now.ugvs and math.dist(now.position, now.ugvs[left.ugv]) <= _NEAR:
            return replace(dock, ugv=left.ugv, pad=max(left.pad, 0), duration=0.0)
        if orders and orders.ugv and not (left and left.step and left.step.id == orders.id):
            return replace(dock, ugv=orders.ugv, pad=orders.pad)
        return None

    def gives_up(
        self, step: Step, stuck_for: float, now: Observation, charge: float | None
    ) -> bool:
        """Tell whether to stop waiting for a pad, when there is no planner to say so."""
        if step.kind == StepKind.FLY and stuck_for > 0 and step.until > now.time + LEEWAY:
            return stuck_for > _PATIENCE if charge is None else self._must_land(now, charge)
        if step.kind != StepKind.DOCK:
            return False
        far = math.dist(now.position, now.ugvs.get(step.ugv, now.position)) > _NEAR
        late = stuck_for - self._mission.landing_time
        return late > _PATIENCE or ((far or late > LEEWAY) and self._must_land(now, charge))

    @property
    def _aside(self) -> float:
        return max(_ASIDE * self._mission.separation, 1.5 * SAME_PLACE)

    def _must_land(self, now: Observation, charge: float | None) -> bool:
        """Tell whether there is only just the charge to set down above the reserve."""
        return charge is not None and not self._reaches(
            now, ground_under(self._mission, now.position), charge
        )

    def _sites(self, now: Observation) -> list[Point]:
        """Return the sites, nearest first, but led by one that no other UAV will prefer."""
        sites, uavs = self._mission.landing_sites, self._mission.uavs
        homes = [uav.start_at for uav in uavs]
        free = (site for site in sites if site not in homes)
        homes = [home if home in sites else next(free, None) for home in homes]
        own = homes[uavs.index(self._uav)]
        return sorted(sites, key=lambda site: (site != own, math.dist(site, now.position)))

    def _reaches(self, now: Observation, place: Point, charge: float | None) -> bool:
        flight, uav = self._flight, self._uav
        way = flight.transit(now.position, place) + flight.hover(self._mission.landing_time)
        if charge is None:
            return bool(way.time <= _BLIND_FLIGHT + self._mission.landing_time)
        needed = float(way.effort * flight.airframe.power(uav.speed)) / (3600 * uav.battery_wh)
        return charge - _CAUTION * needed >= uav.reserve + _SPARE

    def _clear_ground(self, now: Observation, offset: complex) -> Point:
        """Return the ground at an offset, turned if need be to be clear of zones and UGVs."""
        here, sideways = flat(now.position), offset or 1j * self._aside
        turned = (sideways * cmath.rect(1.0, math.radians(angle)) for angle in _BEARINGS)
        places = [here + offset, *(here + turn for turn in turned)]

        def faults(place: complex) -> tuple[bool, bool, bool]:
            airspace, room = self._mission.airspace, self._mission.separation
            in_the_way = any(abs(flat(ugv) - place) < room for ugv in now.ugvs.values())
            return bool(airspace.crossed(here, place)), in_the_way, bool(airspace.crowds(place))

        place = min(places, key=faults)
        return ground_under(self._mission, (place.real, place.imag, now.position[2]))


def ground_under(mission: Mission, point: Point) -> Point:
    """Return the ground under a point, taken to be as high as the nearest road or site."""
    places, heights = _known_ground(tuple(ugv.tour for ugv in mission.ugvs), mission.landing_sites)
    height = float(heights[np.abs(places - flat(point)).argmin()])
    return (point[0], point[1], min(height, point[2]))


@lru_cache(maxsize=4)
def _known_ground(roads: tuple[Tour, ...], sites: tuple[Point, ...]) -> tuple[Array, Array]:
    east, north, up = np.transpose([*(point for road in roads for point in road.points), *sites])
    return east + 1j * north, up

"""Where a UAV sets down when it has to choose for itself."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from dataclasses import replace

from rrrp_planner.following.agenda import OWN
from rrrp_planner.following.command import SAME_PLACE
from rrrp_planner.following.guard import Guard
from rrrp_planner.following.observation import Observation
from rrrp_planner.following.stay import Stay
from rrrp_planner.mission import Mission, Uav
from rrrp_planner.model.tour import Point, flat
from rrrp_planner.planning.plan import Assignment, Step, StepKind

_NEAR = 100.0  # metres within which a pad, or a place beside one, is worth going back to
_ASIDE = 1.5  # times the separation: how far from a UGV it sets down
_GOLDEN_ANGLE = 2.4  # radians
_BEARINGS = (0, 180, 45, -45, 135, -135, 90, -90)  # degrees from the side that it would prefer


class Refuge:
    """Makes the steps that a follower gives itself."""

    def __init__(self, mission: Mission, uav: Uav, guard: Guard) -> None:
        self._mission, self._uav, self._guard = mission, uav, guard
        self._flight = mission.flight(uav)
        self._aside = max(_ASIDE * mission.separation, 1.5 * SAME_PLACE)
        # Each UAV prefers another side, as two may have to give up over one pad.
        self._side = cmath.rect(self._aside, math.pi / 2 + _GOLDEN_ANGLE * mission.uavs.index(uav))
        self.failed: list[Point] = []  # where landings of this flight did not end

    def landing(self, now: Observation, charge: float | None, steps: list[Step]) -> Step:
        """Return a landing at the place that some steps keep for it, at a site, or just here."""
        places = (p for p in self._places(now, steps) if not self._has_failed(flat(p)))
        place = next((p for p in places if self._guard.reaches(now, p, charge)), None)
        return self._way_to(place or self._clear_ground(now, 0j), now.position)

    def landing_here(self, now: Observation) -> Step:
        """Return a landing on the nearest clear ground."""
        return self._way_to(self._clear_ground(now, 0j), now.position)

    def vacate(self, now: Observation, path: tuple[Point, ...]) -> Step:
        """Return the hop off a pad. ``path`` starts over where the UGV was expected to be."""
        if len(path) > 1 and abs(flat(path[0]) - flat(now.position)) <= SAME_PLACE / 2:
            return Step(kind=StepKind.LAND, id=OWN, path=path)
        offset = flat(path[-1]) - flat(path[0]) if path else 0j
        to_site = path and path[-1] in self._mission.landing_sites
        place = path[-1] if to_site else self._clear_ground(now, offset or 1j * self._aside)
        return self._way_to(place, self._flight.overhead(now.position))

    def own_pad(
        self, now: Observation, charge: float | None, left: Stay | None, orders: Assignment
    ) -> Step | None:
        """Return the pad that the UAV has only just left, or else one booked and not yet used."""
        dock = Step(kind=StepKind.DOCK, id=OWN, duration=self._mission.recharge_time)
        if left and left.ugv in now.ugvs and math.dist(now.position, now.ugvs[left.ugv]) <= _NEAR:
            dock = replace(dock, ugv=left.ugv, pad=max(left.pad, 0), duration=0.0)
        elif not (orders.steps or (left and left.step and left.step.id == orders.id)):
            dock = replace(dock, ugv=orders.ugv, pad=orders.pad)
        pad = now.ugvs.get(dock.ugv)
        return dock if pad and self._guard.reaches(now, pad, charge) else None

    def _places(self, now: Observation, steps: list[Step]) -> Iterator[Point]:
        sites, uavs = self._mission.landing_sites, self._mission.uavs
        kept = [s.path[-1] for s in steps if s.kind == StepKind.DOCK and s.path]
        if kept or (self.failed and len(uavs) > 1):  # other UAVs may have the other sites
            yield from (p for p in kept[:1] if p in sites or math.dist(p, now.position) <= _NEAR)
            return
        # Each UAV prefers a site that no other does.
        free = (site for site in sites if all(site != uav.start_at for uav in uavs))
        homes = [uav.start_at if uav.start_at in sites else next(free, None) for uav in uavs]
        own = homes[uavs.index(self._uav)]
        yield from sorted(sites, key=lambda site: (site != own, math.dist(site, now.position)))

    def _way_to(self, place: Point, start: Point) -> Step:
        x, y, z = self._flight.overhead(place)
        near = abs(flat(place) - flat(start)) <= 2 * self._aside
        path = self._flight.crossing_path(start, (x, y, min(z, start[2]) if near else z))
        return Step(kind=StepKind.LAND, id=OWN, path=(*path, place))

    def _has_failed(self, place: complex) -> bool:
        return any(abs(flat(failed) - place) <= SAME_PLACE for failed in self.failed)

    def _clear_ground(self, now: Observation, offset: complex) -> Point:
        """Return the ground at an offset, turned if need be to be clear of zones and UGVs."""
        here, sideways = flat(now.position), offset or self._side
        turned = (sideways * cmath.rect(1.0, math.radians(angle)) for angle in _BEARINGS)
        airspace, room = self._mission.airspace, self._mission.separation

        def faults(place: complex) -> tuple[bool, ...]:
            return (
                bool(airspace.crossed(here, place)),
                any(abs(flat(ugv) - place) < room for ugv in now.ugvs.values()),
                self._has_failed(place),
                self._mission.terrain.is_on_road(place),
                bool(airspace.crowds(place)),
            )

        place = min([here + offset, *(here + turn for turn in turned)], key=faults)
        return self._mission.terrain.under((place.real, place.imag, now.position[2]))

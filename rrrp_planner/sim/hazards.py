"""Near misses and trespasses, measured along the paths flown and not only at the steps."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from rrrp_planner.mission import Mission
from rrrp_planner.model.tour import Point, flat
from rrrp_planner.model.zones import Zone
from rrrp_planner.sim.aircraft import Aircraft
from rrrp_planner.sim.body import Segment, between
from rrrp_planner.sim.rover import Berth, Rover
from rrrp_planner.sim.world import World

_NEAR_PAD = 30.0  # level metres from a pad or site, or three times the separation if more
_FASTEST = 1.5  # times the top speeds of a UAV and a UGV: room for a fault and for drift

_Move = Sequence[Sequence[float]]  # its start and its end


class Encounter(NamedTuple):
    """The least metres between two UAVs in one step, of which the first was near a pad or site."""

    gap: float
    one: Aircraft
    other: Aircraft


class Separation:
    """Measures how close UAVs in the air come near pads and sites. ``closest`` is for the pads."""

    def __init__(self, mission: Mission) -> None:
        self.closest = math.inf
        self.encounters: list[Encounter] = []  # of the last step
        self._radius = max(_NEAR_PAD, 3 * mission.separation)
        self._closing_speed = _FASTEST * sum(
            max(speed or v.speed for v in vehicles for speed in (None, *v.tour.speeds))
            for vehicles in (mission.uavs, mission.ugvs)
        )
        self._far_until = dict.fromkeys((uav.name for uav in mission.uavs), -math.inf)

    def note(self, world: World) -> None:
        """Take in the last step."""
        self.encounters = []
        places: list[Rover | Berth] = [*world.rovers.values(), *world.ground.sites]
        for name, aircraft in world.aircraft.items():
            if world.time < self._far_until[name] or not aircraft.body.stretches:
                continue
            gaps = {
                p: abs(flat(aircraft.position) - flat(p.position_at(world.time))) for p in places
            }
            room = min(gaps.values()) - self._radius
            self._far_until[name] = world.time + room / self._closing_speed
            stretches = aircraft.body.stretches
            reach = self._radius + self._closing_speed * (world.time - stretches[0].begin)
            others = [a for a in world.aircraft.values() if a is not aircraft and a.body.stretches]
            for place in (place for place, gap in gaps.items() if others and gap <= reach):
                near = [part for stretch in stretches if (part := self._near(stretch, place))]
                for other in others if near else ():
                    gap = min(least_gap(n, s) for n in near for s in other.body.stretches)
                    self.encounters.append(Encounter(gap, aircraft, other))
                    if isinstance(place, Rover):
                        self.closest = min(self.closest, gap)

    def _near(self, stretch: Segment, place: Rover | Berth) -> Segment | None:
        """Return the part of a stretch that is near a UGV's pads or a site, at any height."""
        begin, end, start, stop = stretch
        below = [place.position_at(begin)[:2], place.position_at(end)[:2]]
        a, b, c = _squared_gap([start[:2], stop[:2]], below)
        c -= self._radius**2
        if a < 1e-12:
            return stretch if c <= 0 else None
        if (root := b * b - a * c) < 0:
            return None
        first, last = max(0.0, (-b - root**0.5) / a), min(1.0, (-b + root**0.5) / a)
        if first >= last:
            return None
        times = (begin + first * (end - begin), begin + last * (end - begin))
        return Segment(*times, between(start, stop, first), between(start, stop, last))


def least_gap(one: Segment, other: Segment) -> float:
    """Return how close two flights come while both last; infinity if they share no time."""
    begin, end = max(one.begin, other.begin), min(one.end, other.end)
    if end <= begin:
        return math.inf
    a, b, c = _squared_gap(_ends(one, begin, end), _ends(other, begin, end))
    share = min(1.0, max(0.0, -b / a)) if a else 0.0
    return math.sqrt(max(0.0, c + share * (2 * b + share * a)))


def _ends(stretch: Segment, begin: float, end: float) -> list[Point]:
    shares = ((time - stretch.begin) / (stretch.end - stretch.begin) for time in (begin, end))
    return [between(stretch.start, stretch.stop, share) for share in shares]


def _squared_gap(one: _Move, other: _Move) -> tuple[float, float, float]:
    """Return a, b and c: a share s along two moves, their squared distance is a s² + 2 b s + c."""
    a = b = c = 0.0
    for start, stop, other_start, other_stop in zip(*one, *other, strict=True):
        gap = start - other_start
        change = stop - other_stop - gap
        a, b, c = a + change * change, b + change * gap, c + gap * gap
    return a, b, c


class Trespass:
    """Sums the seconds flown inside zones, or outside a fence."""

    def __init__(self, zones: Iterable[Zone]) -> None:
        self.seconds = 0.0
        self._outlines = [_Outline(zone) for zone in zones]

    def note(self, stretch: Segment) -> None:
        """Take in a piece of flight."""
        start, stop = flat(stretch.start), flat(stretch.stop)
        reach = abs(stop - start)
        near = [o for o in self._outlines if o.fence or abs(start - o.centre) <= o.radius + reach]
        if not near:
            return
        cuts = sorted({0.0, 1.0, *(cut for o in near for cut in o.cuts(start, stop))})
        for first, last in pairwise(cuts):
            middle = start + (stop - start) * (first + last) / 2
            if any(outline.holds(middle) != outline.fence for outline in near):
                self.seconds += (last - first) * (stretch.end - stretch.begin)


def in_zone(zones: Iterable[Zone], point: Point) -> bool:
    """Tell whether a point is inside a zone, or outside a fence."""
    return any(_Outline(zone).holds(flat(point)) != zone.inclusion for zone in zones)


class _Outline:
    def __init__(self, zone: Zone) -> None:
        corners = [complex(*corner) for corner in zone.outline]
        self.fence = zone.inclusion
        self.centre = sum(corners) / len(corners)
        self.radius = max(abs(corner - self.centre) for corner in corners)
        self._edges = list(pairwise([*corners, corners[0]]))

    def cuts(self, start: complex, stop: complex) -> list[float]:
        """Return the shares of a move at which it crosses an edge."""
        return (
            [x for x in self._crossings(start, stop - start) if 0 < x < 1] if stop != start else []
        )

    def holds(self, place: complex) -> bool:
        """Tell whether a ray from a place crosses an odd number of edges."""
        return sum(x > 0 for x in self._crossings(place, 1 + 0j)) % 2 == 1

    def _crossings(self, origin: complex, unit: complex) -> Iterable[float]:
        """Yield where the edges cross a line, in units along it."""
        for first, second in self._edges:
            a, b = (first - origin) / unit, (second - origin) / unit
            if (a.imag > 0) != (b.imag > 0):
                yield a.real + (b.real - a.real) * a.imag / (a.imag - b.imag)

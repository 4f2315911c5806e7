"""The mission's origin, and places in metres from it."""

from __future__ import annotations

import math
from collections.abc import Sequence

from rrrp_planner.mission import limits
from rrrp_planner.mission.drawing import Drawing
from rrrp_planner.mission.entry import Block
from rrrp_planner.mission.errors import MissionError, within
from rrrp_planner.mission.route_keys import read_geographic
from rrrp_planner.mission.routes.route import Place
from rrrp_planner.mission.spec import GeoOrigin
from rrrp_planner.model.geodesy import LocalFrame
from rrrp_planner.model.tour import Point

_IF_METRES = "If these are metres, not degrees, add 'units: metres' beside 'file'."
_IF_SWAPPED = "Check that latitude and longitude are not swapped."
_TOO_SMALL = 0.5  # metres across; as degrees it would be some 50 km


class Placement:
    """Puts drawings into the mission frame, having refused those that cannot be what was meant."""

    def __init__(self, top: Block, drawings: Sequence[Drawing]) -> None:
        for drawing in drawings:
            with within(drawing.place):
                _check_units(drawing)
        self._given = "origin" in top
        places = [place for drawing in drawings for place in drawing.places]
        homes = [route.home for drawing in drawings for route in drawing.routes if route.home]
        homes = [home for home in homes if _is_on_earth(home) and abs(home.z) <= limits.HEIGHT]
        if self._given:
            zero = read_geographic(top["origin"].block(("lat", "lon", "alt")))
        else:
            zero = _default_origin(drawings, homes)
        known = [place.z for place in (zero, *homes) if place.above_sea][:1]
        known = known or [place.z for place in places if place.above_sea]
        self.has_altitude = bool(known)
        zero = zero._replace(z=min(known, default=0.0))
        self._frame = LocalFrame(zero.y, zero.x, zero.z)
        self.origin = GeoOrigin(zero.y, zero.x, zero.z) if zero.degrees else None

    def points(self, drawing: Drawing, places: Sequence[Place]) -> list[Point]:
        """Return some of a drawing's places in the mission frame."""
        with within(drawing.place):
            return [self.point(drawing, place) for place in places]

    def placed(self, drawing: Drawing, places: Sequence[Place]) -> list[Place]:
        """Return `points` as places, which keep their holds and speeds."""
        pairs = zip(self.points(drawing, places), places, strict=True)
        return [Place(*at, False, False, p.hold, p.speed, p.circling, p.arc) for at, p in pairs]

    def point(self, drawing: Drawing, place: Place) -> Point:
        """Return one place in the mission frame. An error does not name the drawing."""
        _check_on_earth(place)
        point = self._point(place)
        deliberate = not place.degrees and (drawing.units_given or not drawing.file)
        if math.hypot(*point[:2]) > (2 * limits.COORDINATE if deliberate else limits.DISTANCE):
            raise MissionError(self._too_far(place, drawing))
        return point

    def _point(self, place: Place) -> Point:
        x, y = self._frame.to_local(place.y, place.x, 0.0)[:2] if place.degrees else place[:2]
        return (x, y, place.z - self._frame.alt if place.above_sea else place.z)

    def _too_far(self, place: Place, drawing: Drawing) -> str:
        distance = math.hypot(*self._point(place)[:2])
        source = "" if self._given or not self.origin else ", which is taken from the first route"
        problem = (
            f"{_named(place)} lies {distance / 1000:,.6g} km from the origin{source}, and the "
            f"limit is {limits.DISTANCE / 1000:g} km."
        )
        if not place.degrees:
            return (
                f"{problem} Export projected coordinates, such as UTM, as latitude and longitude. "
                "If they really are in the mission frame, add 'units: metres' beside 'file'."
            )
        if math.hypot(*self._point(place._replace(x=place.y, y=place.x))[:2]) <= limits.DISTANCE:
            return f"{problem} Latitude and longitude seem swapped, here or in 'origin'."
        return f"{problem} Correct the point or 'origin'. {_IF_METRES * bool(drawing.file)}".strip()


def _default_origin(drawings: Sequence[Drawing], homes: Sequence[Place]) -> Place:
    """Return the first route's home or first point, if everything is geographic."""
    first = next((place for d in drawings for place in d.places if place.degrees), None)
    if first is None:
        return Place(0.0, 0.0)
    # A plan made at a desk may still have its home on another continent.
    frame = LocalFrame(first.y, first.x)
    near = (h for h in homes if math.hypot(*frame.to_local(h.y, h.x, 0.0)) < limits.DISTANCE / 10)
    zero = next(near, first._replace(above_sea=False))
    for drawing in drawings:
        if not all(place.degrees for place in drawing.places):
            raise MissionError(
                f"{drawing.place}: these points are metres and others are latitude and longitude, "
                "so the mission must say where [0, 0] is. To put it where the first geographic "
                f"route starts, add 'origin: {{lat: {zero.y:.7f}, lon: {zero.x:.7f}}}'."
            )
    return zero


def _check_units(drawing: Drawing) -> None:
    places = list(drawing.places)
    for place in places:
        _check_on_earth(place)
    metres = [place for place in places if not place.degrees]
    if metres and not drawing.units_given and all(map(_is_on_earth_either_way, metres)):
        across = max(math.dist(place[:2], metres[0][:2]) for place in metres)
        if 0 < across < _TOO_SMALL and math.hypot(*metres[0][:2]) > 1:
            remedy = (
                "Add 'units: degrees' (x is longitude) or 'units: metres' beside 'file'."
                if drawing.file
                else "Write each point as {lat: ..., lon: ...}."
            )
            raise MissionError(
                f"as metres these points span only {across:.2g} m, so they look like degrees. "
                + remedy
            )


def _check_on_earth(place: Place) -> None:
    if place.degrees and not _is_on_earth(place):
        raise MissionError(f"{_named(place)} is not on Earth. {_IF_SWAPPED} {_IF_METRES}")
    if abs(place.z) > limits.HEIGHT:
        raise MissionError(
            f"{_named(place)} has a height of {place.z:g} m, and the limit is "
            f"{limits.HEIGHT:g} m. Correct it, or replace the heights with 'height'."
        )


def _is_on_earth(place: Place) -> bool:
    # Some tools keep longitude rising past 180 so that a line crosses the date line unbroken.
    return abs(place.y) <= 90 and abs(place.x) <= 360


def _is_on_earth_either_way(place: Place) -> bool:
    return max(abs(place.x), abs(place.y)) <= 180


def _named(place: Place) -> str:
    if place.degrees:
        return f"the point at latitude {place.y:.8g}, longitude {place.x:.8g}"
    return f"the point [{place.x:.8g}, {place.y:.8g}]"

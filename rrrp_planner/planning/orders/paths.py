"""The points that a UAV flies through, between its tour, a site and a pad."""

from __future__ import annotations

from dataclasses import dataclass

from rrrp_planner.model.flight import OVERHEAD, FlightModel
from rrrp_planner.model.tour import Point
from rrrp_planner.planning.bookings.booking import Booking
from rrrp_planner.planning.choice import Choice
from rrrp_planner.planning.edges.rests import hop_height
from rrrp_planner.planning.edges.sortie import Sortie, has_left
from rrrp_planner.planning.scene import Scene
from rrrp_planner.tracking.state import Phase, UavState

Path = tuple[Point, ...]


@dataclass(frozen=True)
class Paths:
    """A path is empty if the UAV does not go that way. One to the ground ends just above it."""

    flight: FlightModel
    origin: Point
    next_visit: int
    tours: bool  # it flies some of its tour before it comes down
    to_tour: Path = ()
    to_ground: Path = ()
    to_pad: Path = ()


def paths_of(scene: Scene, state: UavState, sortie: Sortie | None, choice: Choice) -> Paths:
    """Return the paths of a choice. A silent UAV has no sortie."""
    uav, booking = state.uav, choice.booking
    flight = sortie.flight if sortie else scene.mission.flight(uav, scene.fleet.wind)
    origin = sortie.origin if sortie else state.position_now
    visit = sortie.next_visit if sortie else state.next_visit
    down = sortie.is_down if sortie else state.phase is Phase.RESTING
    tours = not (booking.at_once or has_left(state, booking)) if booking else choice.spot is None
    joins = tours and sortie is not None and (down or state.phase is not Phase.TOURING)
    to_tour = tuple(flight.transit_path(origin, uav.tour.point(visit))) if joins else ()
    here = origin
    if booking and tours:
        here = booking.turns_at or uav.tour.point(booking.resume_visit - 1)
    on_ground = down and not tours
    ground = booking.rest.point if booking and booking.rest else choice.spot and choice.spot.point
    to_ground: Path = ()
    if ground and not (on_ground and state.phase is Phase.RESTING):
        to_ground = way_down(flight, state.uav.tour.top, here, ground, on_ground)
    if ground:
        here, on_ground = ground, True
    to_pad = (
        way_down(flight, state.uav.tour.top, here, waiting_place(booking), on_ground)
        if booking
        else ()
    )
    return Paths(flight, origin, visit, tours, to_tour, to_ground, to_pad)


def waiting_place(booking: Booking) -> Point:
    """Return the ground under the place at which a UAV waits for its pad."""
    (x, y, z), (east, north) = booking.position, booking.aside or (0.0, 0.0)
    return (x + east, y + north, z)


def way_down(flight: FlightModel, top: float, start: Point, end: Point, from_ground: bool) -> Path:
    """Return the path to just above a place on the ground; on a flat site, to the place."""
    path = []
    if from_ground and (rise := hop_height(top, start[2])) > 0:
        start = (start[0], start[1], start[2] + rise)
        path = [start]
    above = (end[0], end[1], min(end[2] + OVERHEAD, max(top, end[2])))
    if start[2] > end[2] + OVERHEAD:
        return (*path, *flight.transit_path(start, end)[:-1])
    return (*path, *flight.leg_path(start, above))

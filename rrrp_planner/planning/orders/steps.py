"""Each UAV's orders as steps. `Step` says what they mean."""

from __future__ import annotations

import math
from dataclasses import replace

from rrrp_planner.model.flight import FlightModel
from rrrp_planner.model.tour import Point
from rrrp_planner.planning.booking import Booking, Choice, Outcome
from rrrp_planner.planning.deadlines import is_uncharged
from rrrp_planner.planning.params import GAUGE_SLACK, TOLERANCE
from rrrp_planner.planning.plan import Step, StepKind
from rrrp_planner.planning.sortie import Sortie
from rrrp_planner.planning.stations import Stations
from rrrp_planner.planning.stays import PadStay
from rrrp_planner.tracking.state import Phase


def flight_steps(
    sortie: Sortie, choice: Choice, stations: Stations, number: int, until: float
) -> list[Step]:
    """Return the steps from a UAV's take-off, or from now if it is flying.

    Steps that belong to no booking get the id ``number``, and end by ``until``.
    """
    if choice.booking:
        return _recharge(sortie, choice.booking, stations)
    land = Step(kind=StepKind.LAND, id=number, until=math.inf)
    if choice.spot:
        way = _way(sortie, _start(sortie), choice.spot, sortie.is_down)
        return [Step(kind=StepKind.FLY, id=number, path=way), replace(land, path=(choice.spot,))]
    if choice.outcome in (Outcome.FLY_ON, Outcome.AWAIT_UGV):
        return [_tour(sortie, stations, number, -1, until), land]
    return [land] if choice.outcome is Outcome.LAND else []


def stay_step(sortie: Sortie, stay: PadStay, must_leave: bool) -> Step:
    """Return the rest of a stay on a pad."""
    seen, booking = sortie.state.stay, stay.booking
    assert seen
    return Step(
        kind=StepKind.DOCK,
        id=booking.id,
        ugv=sortie.scene.mission.ugvs[booking.ugv].name,
        pad=booking.pad,
        duration=stay.duration,
        # For a follower that has restarted. One that saw its own touchdown times the stay better.
        until=seen.since + stay.duration - TOLERANCE - sortie.state.report_interval,
        charge=0.0 if must_leave or is_uncharged(sortie.state) else stay.threshold,
    )


def standing_steps(
    steps: tuple[Step, ...], booking: Booking | None, flight: FlightModel
) -> tuple[Step, ...]:
    """Return a silent UAV's last steps. Only whether it may close in on its pad can change."""
    for index, step in enumerate(steps[:-1]):
        leads_to_pad = step.kind is StepKind.FLY and steps[index + 1].kind is StepKind.DOCK
        if booking and leads_to_pad and step.id == booking.id:
            if booking.cleared == (step.until < math.inf):
                break
            changed = replace(step, until=closing_time(booking, flight))
            return (*steps[:index], changed, *steps[index + 1 :])
    return steps


def closing_time(booking: Booking, flight: FlightModel) -> float:
    """Return when a UAV above its pad starts down, which is never until it is cleared."""
    return booking.start - float(flight.descent.time) if booking.cleared else math.inf


def waiting_place(booking: Booking) -> Point:
    """Return the ground over which a UAV waits for its pad."""
    return _beside(booking.position, None if booking.cleared else booking.aside)


def has_left_for(sortie: Sortie, booking: Booking) -> bool:
    """Tell whether a UAV has no more of its tour to fly before a booking of this plan."""
    return booking.at_once or (
        sortie.has_left and sortie.booking is not None and sortie.booking.id == booking.id
    )


def _recharge(sortie: Sortie, booking: Booking, stations: Stations) -> list[Step]:
    number, flight, steps = booking.id, sortie.flight, []
    if booking.depart_from and not has_left_for(sortie, booking):
        # With `cover: legs` it comes back to where it left, so it may leave by the clock.
        last_node = stations.node_at(booking.depart_visit) if sortie.uav.cover == "nodes" else -1
        steps.append(_tour(sortie, stations, number, last_node, booking.depart_time))
        here, down = booking.depart_from, False
    else:
        here, down = _start(sortie), sortie.is_down
    window = math.inf
    if booking.rest and (steps or not sortie.on_ground):
        site, until = booking.rest.point, booking.rest.until
        way = _way(sortie, here, _beside(site, booking.rest.aside), down)
        wait = -math.inf if booking.rest.aside is None else math.inf
        steps.append(Step(kind=StepKind.FLY, id=number, path=way, until=wait))
        steps.append(Step(kind=StepKind.LAND, id=number, path=(site,), until=until))
        here, down, window = site, True, -math.inf  # leave to take off comes later
    until = closing_time(booking, flight)
    if (
        sortie.is_landing
        and has_left_for(sortie, booking)
        and until <= sortie.scene.now + TOLERANCE
    ):
        until = -math.inf  # the landing is under way
    fly = Step(
        kind=StepKind.FLY,
        id=number,
        path=_way(sortie, here, waiting_place(booking), down),
        until=until,
        take_off_by=window,
    )
    charger = sortie.charger
    dock = Step(
        kind=StepKind.DOCK,
        id=number,
        ugv=sortie.scene.mission.ugvs[booking.ugv].name,
        pad=booking.pad,
        duration=0.0 if charger.partial else sortie.scene.mission.recharge_time,
        charge=booking.target_charge - (0.0 if charger.partial else GAUGE_SLACK),
        path=(booking.alternate,) if booking.alternate else (),
        take_off_by=-math.inf,
    )
    return [*steps, fly, dock]


def _tour(sortie: Sortie, stations: Stations, number: int, last_node: int, until: float) -> Step:
    path, node = [], sortie.uav.tour.point(sortie.next_visit)
    if sortie.is_down:
        path = sortie.flight.launch_path(sortie.ground, node)
    elif sortie.state.phase is not Phase.TOURING:
        path = sortie.flight.crossing_path(_start(sortie), node)
    first_node = stations.node_ahead(sortie.next_visit)
    return Step(
        kind=StepKind.TOUR,
        id=number,
        path=tuple(path),
        first_node=first_node,
        last_node=last_node,
        until=until,
    )


def _beside(point: Point, offset: complex | None) -> Point:
    return (point[0] + offset.real, point[1] + offset.imag, point[2]) if offset else point


def _start(sortie: Sortie) -> Point:
    """Return where a UAV's path begins. One that is low climbs to the transit height first."""
    if sortie.is_down:
        return sortie.ground
    below = sortie.scene.mission.terrain.under(sortie.origin)
    return max(sortie.origin, sortie.flight.overhead(below))


def _way(sortie: Sortie, start: Point, ground: Point, from_ground: bool) -> tuple[Point, ...]:
    """Return the path to the transit height above a place on the ground."""
    flight = sortie.flight
    start = flight.overhead(start) if from_ground else start
    path = [start, *flight.crossing_path(start, flight.overhead(ground))]
    path = sortie.scene.mission.terrain.cleared(path, flight.airframe.transit_height)
    return tuple(path if from_ground and flight.airframe.transit_height else path[1:])

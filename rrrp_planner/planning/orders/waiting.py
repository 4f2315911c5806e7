"""Where a UAV waits for a pad that may not be clear: aside, and out of everyone's way."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from rrrp_planner.model.tour import Array, distance_to_segment, flat
from rrrp_planner.planning import tuning
from rrrp_planner.planning.bookings.booking import Booking
from rrrp_planner.planning.choice import Choice
from rrrp_planner.planning.decision import Decision
from rrrp_planner.planning.edges.sortie import has_left
from rrrp_planner.planning.orders.paths import waiting_place
from rrrp_planner.tracking.state import UavState

# Off the side that it comes from. Any further round, and its way there would cross the pad.
_TURNS = np.exp(1j * np.radians([0, 30, -30, 60, -60, 90, -90]))
# Seconds before a booking. If the stay before it overruns, a UGV carries that take-off this near.
_LATE_TAKE_OFFS = (0.0, 3.0, 6.0, 9.0, 12.0)
Lane = tuple[complex, complex]


def with_waiting_places(decision: Decision) -> dict[str, Choice]:
    """Return the choices, with a place aside for each booking that closely follows another."""
    scene, choices = decision.scene, dict(decision.choices)
    states = {state.uav.name: state for state in scene.fleet.uavs}
    uses: dict[int, list[tuple[str, Booking]]] = {}
    for name, stay in decision.situation.stays.items():
        uses.setdefault(stay.booking.ugv, []).append((name, stay.booking))
    booked = [(name, c.booking) for name, c in choices.items() if c.booking]
    for name, booking in sorted(booked, key=lambda pair: pair[1].start):
        before = [
            (other, earlier)
            for other, earlier in uses.get(booking.ugv, ())
            if other != name and _crowds(decision, other, earlier, booking)
        ]
        if before and booking.aside is None and scene.mission.separation > 0:
            late = [
                flat(scene.motion.point(booking.ugv, booking.start - seconds))
                for seconds in _LATE_TAKE_OFFS
            ]
            lanes = [lane for n, b in before for lane in _lanes(decision, states[n], b, late)]
            later = scene.motion.point(booking.ugv, booking.start + tuning.CROWDED_WITHIN / 3)
            lanes.append((flat(booking.position), flat(later)))  # the UGV's own way
            offset = _aside(decision, _comes_from(states[name], booking), booking, lanes)
            booking = replace(booking, aside=(offset.real, offset.imag))
            choices[name] = replace(choices[name], booking=booking)
        uses.setdefault(booking.ugv, []).append((name, booking))
    return choices


def _crowds(decision: Decision, name: str, earlier: Booking, booking: Booking) -> bool:
    held = decision.choices[name].booking is None and name in decision.situation.stays
    return held or earlier.end > booking.start - tuning.CROWDED_WITHIN


def _comes_from(state: UavState, booking: Booking) -> complex:
    if booking.rest:
        return flat(booking.rest.point)
    if booking.from_node and not has_left(state, booking):
        return state.uav.tour.place(booking.resume_visit - 1)
    return flat(state.position_now)


def _lanes(
    decision: Decision, state: UavState, booking: Booking, late: list[complex]
) -> list[Lane]:
    """Return the straight ways by which a UAV comes to its pad, and leaves it on time or late."""
    airspace, pad = decision.scene.mission.airspace, flat(booking.release_position)
    node = state.uav.tour.place(booking.resume_visit)
    heads_for = (airspace.way(pad, node) or [node])[0]
    lanes = [(start, heads_for) for start in {pad, *late}]
    if state.stay is None:
        waits = flat(waiting_place(booking))
        lanes += [(_comes_from(state, booking), waits), (waits, flat(booking.position))]
    return lanes


def _aside(decision: Decision, comes_from: complex, booking: Booking, lanes: list[Lane]) -> complex:
    """Return the nearest offset from the pad that is clear of the lanes, or else the clearest."""
    mission, pad = decision.scene.mission, flat(booking.position)
    side = (comes_from - pad) / abs(comes_from - pad) if comes_from != pad else 1.0
    offsets: Array = np.outer(tuning.WAITING_RINGS, _TURNS).ravel() * side * mission.separation
    room = np.array(
        [min(distance_to_segment(pad + offset, *lane) for lane in lanes) for offset in offsets]
    )
    room = np.minimum(room, 1.5 * tuning.CLEAR * mission.separation)
    if not mission.airspace.is_open:
        room[[bool(mission.airspace.crossed(pad, pad + 1.2 * o)) for o in offsets]] -= 1e3
    return complex(offsets[room.argmax()])

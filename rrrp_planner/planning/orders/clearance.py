"""Who may close in on a pad, where the others wait, and where each lands if it cannot have its pad.

A UAV is cleared only for a pad that is seen to be free, and only if no other UAV comes first. So a
UAV that hears nothing more never closes on a pad that may be taken.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

from rrrp_planner.model.tour import Point, distance_to_segment, flat
from rrrp_planner.planning.allocation import Allocation
from rrrp_planner.planning.booking import Booking
from rrrp_planner.planning.landing import WAITING_RINGS, places_beside
from rrrp_planner.planning.sortie import Sortie

_CLOSE_BEHIND = 120.0  # seconds between two landings on one UGV, below which the later waits
_SOON = 300.0  # seconds before its turn, from which a UAV's waiting place is looked after
_ROOM = 2.1  # times the separation, between a waiting place and another UAV's way
Lane = tuple[complex, complex]


def confirm(allocation: Allocation, ids: Iterator[int]) -> None:
    """Give each booking its id, commit it if its time has come, and clear it or not."""
    situation, choices, now = allocation.situation, allocation.choices, allocation.scene.now
    for name, stay in situation.stays.items():
        situation.stays[name] = (
            stay if stay.booking.id else replace(stay, booking=replace(stay.booking, id=next(ids)))
        )
    lines: dict[int, list[tuple[str, Booking]]] = {}  # each UGV's users, in order
    for name, stay in situation.stays.items():
        lines.setdefault(stay.booking.ugv, []).append((name, stay.booking))
    for name in situation.unplanned:
        for withdrawn in situation.itineraries[name].withdrawn:
            lines.setdefault(withdrawn.ugv, []).append((name, withdrawn))
    booked = ((name, choice.booking) for name, choice in choices.items() if choice.booking)
    alternates: list[Point] = []
    for name, booking in sorted(booked, key=lambda each: (each[1].start, each[0])):
        line, sortie = lines.setdefault(booking.ugv, []), situation.sorties.get(name)
        ahead = [
            (other, b)
            for other, b in line
            if other != name and _is_in_the_way(allocation, other, b, booking)
        ]
        if sortie is None:  # it is silent, so only a wait at a known place can be ended or begun
            cleared = not ahead or (booking.cleared and booking.aside is None)
            booking = booking if cleared == booking.cleared else replace(booking, cleared=cleared)
        else:
            due = (
                sortie.on_ground and booking.at_once
                if sortie.is_down
                else booking.depart_time - now <= sortie.commit_lead
            )
            aside = _waiting_place(allocation, sortie, booking, ahead) if ahead else None
            facts = (
                booking.id or next(ids),
                booking.committed or due,
                not ahead,
                aside,
                _alternate(allocation, sortie, booking, alternates),
            )
            if facts != (
                booking.id,
                booking.committed,
                booking.cleared,
                booking.aside,
                booking.alternate,
            ):
                booking = replace(
                    booking,
                    **dict(
                        zip(
                            ("id", "committed", "cleared", "aside", "alternate"), facts, strict=True
                        )
                    ),
                )
        if booking is not choices[name].booking:
            choices[name] = replace(choices[name], booking=booking)
        alternates += [booking.alternate] if booking.alternate else []
        line.append((name, booking))


def _is_in_the_way(allocation: Allocation, name: str, earlier: Booking, booking: Booking) -> bool:
    stay = allocation.situation.stays.get(name)
    has_landed = stay is not None and earlier is stay.booking
    close = (
        max(earlier.start, allocation.scene.now * (name in allocation.situation.sorties))
        > booking.start - _CLOSE_BEHIND
    )
    return earlier.pad == booking.pad or (close and not has_landed)


def _waiting_place(
    allocation: Allocation, sortie: Sortie, booking: Booking, ahead: Sequence[tuple[str, Booking]]
) -> complex:
    """Return the nearest offset from the pad that is clear of the others' ways, or the clearest."""
    scene, pad = allocation.scene, flat(booking.position)
    if booking.aside is not None and booking.start > scene.now + _SOON:
        return booking.aside
    lanes = [
        lane for name, earlier in ahead[-3:] for lane in _lanes(allocation, name, earlier, pad)
    ]
    enough = _ROOM * scene.mission.separation
    best = (-math.inf, pad + WAITING_RINGS[0] * scene.mission.separation)
    standing = [] if booking.aside is None else [pad + booking.aside]
    usable = [
        p
        for p in standing
        if not (scene.mission.airspace.crowds(p) or scene.mission.terrain.is_on_road(p))
    ]
    for place in chain(
        usable, places_beside(scene, pad, _comes_from(sortie, booking), WAITING_RINGS[:3])
    ):
        room = min(distance_to_segment(place, *lane) for lane in lanes)
        best = max(best, (room, place), key=lambda each: each[0])
        if room >= enough:
            break
    return best[1] - pad


def _comes_from(sortie: Sortie, booking: Booking) -> complex:
    if booking.rest:
        return flat(booking.rest.point)
    return flat(
        sortie.origin if sortie.has_left or booking.depart_from is None else booking.depart_from
    )


def _lanes(allocation: Allocation, name: str, booking: Booking, late: complex) -> list[Lane]:
    """Return the lines by which a UAV comes to its pad, and leaves it on time or ``late``."""
    situation = allocation.situation
    choice = allocation.choices[name]
    pad = flat(booking.release_position)
    uav = (
        next(uav for uav in allocation.scene.mission.uavs if uav.name == name)
        if name not in situation.sorties
        else situation.sorties[name].uav
    )
    goal, lanes = uav.tour.place(booking.resume_visit), []
    if (
        booking is not choice.booking
    ):  # it is on the pad, and may be going elsewhere than to its tour
        onward = choice.booking if choice.booking and choice.booking.at_once else None
        spot = choice.spot or (onward and (onward.rest.point if onward.rest else onward.position))
        goal = flat(spot) if spot else goal
    else:
        waits = flat(booking.position) + (booking.aside or 0j)
        lanes = [(waits, flat(booking.position))]
        lanes += (
            [(_comes_from(situation.sorties[name], booking), waits)]
            if name in situation.sorties
            else []
        )
    heads_for = (allocation.scene.mission.airspace.way(pad, goal) or [goal])[0]
    return [*lanes, (pad, heads_for), (late, heads_for)]


def _alternate(
    allocation: Allocation, sortie: Sortie, booking: Booking, taken: Sequence[Point]
) -> Point | None:
    """Return a site that no other UAV will land at, or else open ground, if there are sites."""
    scene, calendar, pad = allocation.scene, allocation.calendar, flat(booking.position)
    if not scene.mission.landing_sites:
        return None
    sites = sorted(
        scene.mission.landing_sites,
        key=lambda site: (site != booking.alternate, abs(flat(site) - pad)),
    )
    for site in sites:
        # With no planner, a UAV that rests there before would never be told to leave.
        if site not in taken and not calendar.claims_on(site, sortie.name):
            return site
    place = (
        pad + booking.aside
        if booking.aside
        else next(places_beside(scene, pad, flat(sortie.origin), WAITING_RINGS), pad)
    )
    return (place.real, place.imag, float(scene.mission.terrain.heights(place)))
